"""Batches on a real controller in virtual time, behind a station that can be cut off."""

import json
from itertools import count

from portal.demo import cell, recipes
from runtime.controller.controller import Controller
from runtime.core.field import FailedWrite
from runtime.core.values import Quality, Reading, TagType
from runtime.engines.batch.building import chart
from runtime.engines.batch.kind import KIND
from runtime.engines.batch.model import PhaseStep, Recipe, Setting, Transition
from runtime.engines.batch.stand_in import StandIn, at_rest
from runtime.engines.kinds import Context, RunSpec
from runtime.engines.protocol import Command, Restart
from runtime.equipment.handshakes import PROFILES, Handshake
from runtime.equipment.phases import Conditions, Durations, Phase, PhaseTag
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from runtime.simulation.plant.process import Process
from runtime.simulation.plant.skids.cell import skids

CYCLE_MS = 100
TYPES = {
    "binary": TagType.BOOL,
    "numeric": TagType.LREAL,
    "duration": TagType.LREAL,
    "string": TagType.STRING,
}


def tag(name, kind="return", value=None, **more):
    """A phase tag on a plant tag of the same name."""
    kind_of = "binary" if isinstance(value, bool) else "numeric"
    return PhaseTag(**{"name": name, "tag": name, "kind": kind, "value": value, "type": kind_of, **more})


def flag(name):
    return tag(name, type="binary")


def phase(name, *tags, durations=None, reactions=(), **conditions):
    return Phase(
        name=name,
        tags=tags,
        conditions=Conditions(**conditions),
        durations=Durations(**durations or {}),
        reactions=reactions,
    )


def gated(name, **more):
    """A phase that is done when the flag `<name>_done` is."""
    return phase(name, flag(f"{name}_done"), done=f"{name}_done", **more)


def plc_phase(name, profile="phaseline", signals=(), tags=None, **more):
    names = {each: f"{name}.{each}" for each in (*PROFILES[profile].required_signals, *signals)}
    amount = PhaseTag(name="Amount", tag=f"{name}.Amount", value=10)
    dosed = PhaseTag(name="Dosed", tag=f"{name}.Dosed", kind="return", actual_of="Amount")
    return Phase(
        name=name,
        tags=(amount, dosed) if tags is None else tags,
        handshake=Handshake(profile=profile, signals=names, **more),
    )


def plant_of(*units, tags=()):
    """With a tag for each name that the units use. Bare phases stand on a unit U."""
    if isinstance(units[0], Phase):
        units = (Unit(name="U", phases=units),)
    kinds = {}
    for each in (each for unit in units for each in unit.phases):
        kinds |= {own.tag: TYPES[own.type] for own in each.tags if own.tag}
        for signal, name in each.handshake.signals.items() if each.handshake else ():
            kinds[name] = TagType.BOOL if signal == "trigger" else TagType.DINT
    made = {name: Tag(name=name, type=kind, station="PLC") for name, kind in kinds.items()}
    return Plant(tags=tuple((made | {each.name: each for each in tags}).values()), units=units)


def step(name, id=None, unit="", **values):
    settings = {
        key: each if isinstance(each, Setting) else Setting(value=each) for key, each in values.items()
    }
    return PhaseStep(id=id or name, name=id or name, phase=name, unit=unit, settings=settings)


def when(condition, id="T"):
    return Transition(id=id, condition=condition)


def recipe(*parts, unit="U", units=(), name="R", **more):
    parts = [step(part) if isinstance(part, str) else part for part in parts]
    return Recipe(name=name, unit=unit, units=units, body=chart(*parts, **more))


def findings(document, plant, *documents):
    return [
        (each.code, each.element)
        for each in KIND.validate(document, Context(plant, documents))
        if each.severity == "error"
    ]


class Rig:
    def __init__(self, plant, *documents, process=None):
        self.plant, self.documents, self.process = plant, documents, process
        self.controller = Controller()
        self.controller.tags.configure(plant.tags)
        self.values = {each.name: each.start_value() for each in plant.tags if each.station}
        self.values |= at_rest(each for unit in plant.units for each in unit.phases)
        self.plc = StandIn(plant)
        self.plc_runs = True
        self.connected = True
        self.qualities = {}
        self.deaf = set()  # Tags whose writes vanish.
        self.now_ms = 1_000_000
        self.batches = []
        self.written = []
        self._ids = count(1)

    @classmethod
    def demo(cls):
        return cls(cell.plant(), *recipes.contribution().bundle.documents, process=Process(skids()))

    def batch(self, document, name=None, start=True, **options):
        context = Context(self.plant, self.documents)
        document = context.find("recipe", document) if isinstance(document, str) else document
        number = str(next(self._ids))
        batch = Batch(
            self, KIND.prepare(RunSpec(number, name or f"B{number}", document, context, options=options))
        )
        self.batches.append(batch)
        if start:
            assert batch.command("Start") is None
        return batch

    def value(self, name):
        return self.process.read(name).value if self.process else self.values[name]

    def put(self, name, value):
        (self.process.values if self.process else self.values)[name] = value

    def set(self, values=None, **more):
        for name, value in {**(values or {}), **more}.items():
            self.put(name, value)
        self.scan(4)

    def _read(self, name):
        if not self.connected:
            return Reading(self.controller.tags.read(name).value, Quality.STALE)
        if name in self.qualities:
            return Reading(None, self.qualities[name])
        return self.process.read(name) if self.process else Reading(self.values[name])

    def step_plant(self):
        self.now_ms += CYCLE_MS
        if self.process and self.plc_runs:
            self.process.step(CYCLE_MS / 1000)
        elif self.plc_runs:
            self.values |= self.plc(lambda name: Reading(self.values[name]), self.now_ms)

    def scan(self, count=1, last=False, lose_writes=False):
        for _ in range(count):
            self.step_plant()
            self.controller.tags.update({name: self._read(name) for name in self.values})
            out = self.controller.scan(self.now_ms, self.now_ms, last=last)
            for batch in self.batches:
                if batch.run.id in out.runs:
                    batch.take(out.runs[batch.run.id])
            if not self.connected:
                self.controller.writes_failed(
                    FailedWrite(each, "The station is down.") for each in out.writes
                )
            for write in out.writes if self.connected and not lose_writes else ():
                self.written.append((write.tag, write.value))
                if write.tag not in self.deaf:
                    self.put(write.tag, write.value)
        return out

    def wait(self, seconds):
        self.scan(round(seconds * 1000 / CYCLE_MS))

    def until(self, condition, seconds=60):
        for _ in range(round(seconds * 1000 / CYCLE_MS)):
            if condition():
                return
            self.scan()
        raise AssertionError([(each.state, each.waits()) for each in self.batches])

    def restart(self, cause="crash", seconds=3):
        """The plant runs on meanwhile. Without a cause, engines go on exactly as they were."""
        if cause == "shutdown":
            self.scan(last=True)
        for _ in range(round(seconds * 1000 / CYCLE_MS) if cause else 0):
            self.step_plant()
        for run in self.controller.runs.values():
            saved = json.loads(json.dumps(run.engine.snapshot(), sort_keys=True))
            run.revive(saved, Restart(cause, self.now_ms) if cause else None)


class Batch:
    def __init__(self, rig, spec):
        self.rig = rig
        self.run = rig.controller.add(spec)
        self.events, self.answers, self._log = [], [], []

    def take(self, report):
        self.events += report.events
        self.answers += report.answers
        self._log += [
            f"{each.object}:{each.action[6:]}"
            for each in report.events
            if each.action.startswith("phase.") and each.action not in ("phase.reported", "phase.rewritten")
        ]
        self._log += [
            f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in report.writes
        ]

    def send(self, command, /, actor="operator", **args):
        self.rig.controller.command(self.run.id, Command(command, args, actor=actor))

    def command(self, command, /, scans=4, **args):
        """Why it was refused, or None."""
        self.send(command, **args)
        self.rig.scan(scans)
        return self.answers[-1][1]

    def log(self):
        """The phase events and the writes since the last call. Within a scan, writes come last."""
        taken, self._log = self._log, []
        return " ".join(taken)

    def data(self, action):
        return [each.data for each in self.events if each.action == action]

    @property
    def state(self):
        return self.run.engine.state

    @property
    def active(self):
        return self.run.engine.active

    @property
    def alarms(self):
        return [alarm.message for alarm in self.run.alarms.values()]

    def view(self, path=None):
        shown = self.run.engine.view(self.run.reader(self.rig.controller.tags.read))
        return shown["batch"] if path is None else shown.get(f"element:{path}", {"state": "Idle"})

    def explain(self):
        return self.run.engine.explain(self.run.reader(self.rig.controller.tags.read))

    def waits(self):
        return [each.reason for each in self.explain()]

    def finish(self, seconds=60):
        self.rig.until(lambda: self.run.engine.finished, seconds)
        return self.state
