"""A phase that a chart, a step program or a unit sequence carries out."""

from dataclasses import replace
from typing import TYPE_CHECKING

from runtime.core.values import MISSING, Json, Reading, Value
from runtime.engines.batch.elements.carrier import SETTLES, Follower
from runtime.engines.batch.equipment import wire
from runtime.engines.batch.states import State
from runtime.engines.kinds import RunSpec, create_engine, kind_named
from runtime.engines.protocol import Command, PhaseLogic, Read, Restart, Wait
from runtime.engines.scan import Scan

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

ANSWER_MS = 1000


class LogicCarrier(Follower):
    def __init__(self, step: "PhaseRun") -> None:
        super().__init__(step)
        batch = step.batch
        self._wiring = wire(step.phase, batch.plant.unit_named[step.unit], batch.spec.context)
        self._engine: PhaseLogic | None = None
        self.driven = ""  # The last command, and the state that it was given in.
        self.driven_ms = 0

    def save(self) -> Json:
        return {**super().save(), "engine": self._engine.snapshot() if self._engine else None}

    def load(self, data: Json) -> None:
        super().load({name: value for name, value in data.items() if name != "engine"})
        if data["engine"] is not None:
            self._create().restore(data["engine"])

    def _create(self) -> PhaseLogic:
        outer, document = self.step.batch.spec, self._wiring.document
        assert document
        spec = RunSpec(
            outer.id,
            outer.name,
            document,
            outer.context,
            self.step.unit,
            self._wiring.tags,
            zone=outer.zone,
            as_phase=True,
        )
        engine = create_engine(spec)
        assert isinstance(engine, PhaseLogic)
        self._engine = engine
        return engine

    def _constants(self) -> dict[str, Value]:
        values, tags = self.step.values, self.step.phase.tag_named
        assert self._wiring.document
        kinds = {
            alias.name: alias.type
            for alias in kind_named(self._wiring.document.kind).aliases(self._wiring.document)
        }
        return {
            alias: round(values[name] * 1000)
            if tags[name].type == "duration" and kinds[alias] == "TIME"
            else values[name]
            for alias, name in self._wiring.constants.items()
            if name in values
        }

    def _scan(self) -> Scan:
        return self.step.batch.io.within(self.step.path, self._wiring.tags, self._constants())

    def _reader(self, read: Read) -> Read:
        tags, constants = self._wiring.tags, self._constants()
        return lambda name: (
            read(tags[name]) if name in tags else Reading(constants[name]) if name in constants else MISSING
        )

    def _variable_for(self, name: str) -> str | None:
        """The document's own variable that a tag of the phase stands for."""
        assert self.step.phase.logic
        spelt = {each.casefold(): each for each in self._engine.variables()} if self._engine else {}
        mapped = (alias for alias, tag in self.step.phase.logic.aliases.items() if tag == name)
        return spelt.get(next(mapped, name).casefold())

    @property
    def engaged(self) -> bool:
        return self._engine is not None

    @property
    def actual(self) -> str:
        return self._engine.phase_state if self._engine else State.IDLE

    def start(self) -> None:
        step, engine = self.step, self._create()
        for tag in step.phase.tags:
            variable = None if tag.tag or tag.name not in step.values else self._variable_for(tag.name)
            if variable and variable not in self._wiring.constants:
                value = step.values[tag.name]
                # Variables show TIME as whole milliseconds, and seconds as a real.
                timed = tag.type == "duration" and isinstance(engine.variables()[variable], int)
                try:
                    engine.set_variable(variable, round(value * 1000) if timed else value)
                except ValueError as fault:
                    self._engine = None
                    step.fail("value", f"{tag.name}: {fault}.")
                    return
        self._drive("Start")

    def _drive(self, command: str) -> None:
        assert self._engine
        self.driven, self.driven_ms = f"{command} {self.actual}", self.step.batch.now_ms
        self.note_sent(command)
        self._engine.drive(command, self._scan())

    def entered(self) -> None:
        super().entered()
        self.driven = ""

    def serve(self) -> None:
        if self._engine is None:
            return
        batch = self.step.batch
        command = self.wanted(self.actual)
        if command and self.driven != f"{command} {self.actual}":
            self._drive(command)
        before, scan = self.actual, self._scan()
        self._engine.scan(scan)
        batch.wake_ms = min(batch.wake_ms, scan.wake_ms)
        if self.actual != before:
            batch.moved()
        unanswered = self.driven == f"Restart {self.actual}" and not batch.due(self.driven_ms + ANSWER_MS)
        if not unanswered and self.step.phase.logic:
            self.follow(self.actual, self.step.phase.logic.name)

    def command(self, command: Command) -> None:
        """Pass on a command for the document itself, which answers it."""
        assert self._engine
        args = command.args.get("args")
        inner = replace(command, name=command.args["name"], args=args if isinstance(args, dict) else {})
        self._engine.command(inner, self._scan())

    def allowed(self) -> list[str]:
        return self._engine.allowed() if self._engine else []

    def complete(self) -> bool:
        return self.actual == State.COMPLETE

    def abandon(self) -> bool:
        self.abandoned = True
        return self.actual in SETTLES[State.STOPPING]

    def release(self) -> bool:
        self._engine = None
        return True

    def settled(self) -> bool:
        return self._engine is None or self.actual in SETTLES[self.step.state]

    def come_back(self, restart: Restart) -> None:
        if self._engine:
            saved = self._engine.snapshot()
            self._create().restore(saved, restart)
            self.driven, self.restart_sent = "", False

    def difference(self) -> str | None:
        return "A document cannot prove that nothing was missed." if self._engine else None

    def variable(self, name: str) -> Reading | None:
        variable = self._variable_for(name)
        if variable is None or self._engine is None:
            return None
        value = self._engine.variables()[variable]
        timed = self.step.phase.tag_named[name].type == "duration" and isinstance(value, int)
        return Reading(float(value) / 1000 if timed else value)

    def waits(self, read: Read) -> list[Wait]:
        step = self.step
        return [
            wait.model_copy(
                update={
                    "element": step.path,
                    "step": f"{step.node.name} › {wait.step}",
                    "criteria": tuple(
                        each.model_copy(update={"tag": each.tag or self._wiring.tags.get(each.name or "")})
                        for each in wait.criteria
                    ),
                }
            )
            for wait in (self._engine.explain(self._reader(read)) if self._engine else ())
        ]

    def view(self, read: Read) -> Json:
        engine, logic = self._engine, self.step.phase.logic
        if engine is None or logic is None:
            return {}
        shown = {"state": str(engine.state), "active": engine.active, "allowed": engine.allowed()}
        return {
            "logic": {
                "kind": logic.kind,
                "name": logic.name,
                **shown,
                "view": engine.view(self._reader(read)),
            }
        }
