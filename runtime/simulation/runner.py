"""A document on a controller of its own, in virtual time, with every tag in memory."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from runtime.controller.controller import Controller, ScanOutput
from runtime.controller.run import Run, RunOutput
from runtime.core.documents import Document
from runtime.core.values import Json, Quality, Reading, Value, fit
from runtime.engines.kinds import Context, kind_named
from runtime.engines.protocol import Alarm, Command, Engine, Event, Restart, Wait

START_MS = 1_767_225_600_000  # 2026-01-01T00:00:00Z
DOWNTIME_MS = 60_000


@dataclass(frozen=True, slots=True)
class ScanResult:
    scan: int
    state: str
    active: list[str]
    writes: list[tuple[str, Value]]
    values: dict[str, Value | None]
    flags: list[str]
    refused: list[str]  # The names of the commands.
    reasons: list[str] = field(default_factory=list)  # For each of `refused`.
    events: list[Event] = field(default_factory=list)
    alarms: list[Alarm] = field(default_factory=list)

    def to_json(self) -> Json:
        shown = ("scan", "state", "active", "writes", "values", "flags", "refused", "reasons")
        return {key: getattr(self, key) for key in shown}


class Simulation:
    def __init__(
        self,
        document: Document,
        context: Context | None = None,
        *,
        cycle_ms: int = 100,
        start_ms: int = START_MS,
        scenario: Json | None = None,
        recorded: bool = False,
    ) -> None:
        """Scan 1 runs at `start_ms`. The `scenario` is only shown to the kind; `play` carries one out."""
        scenario = scenario or {}
        self.rehearsal = kind_named(document.kind).rehearse(document, context or Context(), scenario)
        self.cycle_ms = cycle_ms
        self.now_ms = start_ms - cycle_ms
        self.scans = 0
        self.controller = Controller(recorded=recorded)
        specs = (self.rehearsal.spec, *self.rehearsal.companions)
        self.controller.tags.configure(
            tag.model_copy(update={"station": None})
            for spec in reversed(specs)
            for tag in spec.context.plant.tags
        )
        self.run: Run = self.controller.add(self.rehearsal.spec)
        self.companions = [self.controller.add(spec) for spec in self.rehearsal.companions]
        self.output = ScanOutput(self.now_ms, self.now_ms)
        self._late: list[tuple[Command, str | None]] = []
        self._answering = False
        self.watchers: list[Callable[[list[Event]], None]] = []  # Hear the events of each scan that is run.
        given = {stimulus.get("command") for stimulus in scenario.get("stimuli", ())}
        for command in self.rehearsal.commands:
            if command.name not in given:
                self.controller.command(self.run.id, command)

    @property
    def engine(self) -> Engine:
        return self.run.engine

    def resolve(self, name: str) -> str:
        """The document's spelling of `name`."""
        names = [*self.run.spec.bindings, *self.engine.variables(), *self.controller.tags.tags]
        if name in names:
            return name
        for known in names:
            if known.casefold() == name.casefold():
                return known
        raise ValueError(f"{self.run.spec.document.name} has no variable or alias {name}")

    def set(self, values: dict[str, Value] | None = None, /, **more: Value) -> None:
        for name, value in {**(values or {}), **more}.items():
            if tag := self._tag(name := self.resolve(name)):
                self.controller.tags.store(tag, fit(value, self.controller.tags.tags[tag].type), self.now_ms)
            else:
                self.engine.set_variable(name, value)
                self.run.wake_ms = 0

    def quality(self, name: str, quality: Quality | str) -> None:
        tag = self._tag(self.resolve(name))
        if tag is None:
            raise ValueError(f"{name} is no tag, so it has no quality")
        tags = self.controller.tags
        tags.update({tag: Reading(tags.actual[tag].value, Quality(quality), self.now_ms)})

    def command(self, name: str, /, **args: Any) -> None:
        """`source="outside"` stands for the API or another unit; `on_unit` addresses a companion."""
        run = self.run
        if unit := args.pop("on_unit", None):
            standing = [each for each in (self.run, *self.companions) if each.spec.unit == unit]
            if not standing:
                raise ValueError(f"no run stands on unit {unit}")
            run = standing[0]
        command = Command(
            name, source="outside" if args.pop("source", None) == "outside" else "operator", args=args
        )
        if run.id in self.controller.runs:
            self.controller.command(run.id, command)
        else:
            self._late.append((command, f"The run has ended: it is {run.engine.state}."))

    def restart(self, cause: Any = "crash", downtime_ms: int = DOWNTIME_MS) -> None:
        """Engines come back from their snapshots, by way of JSON, as they would from the database."""
        if cause == "shutdown":
            self.output = self.controller.scan(self.now_ms, self.now_ms, last=True)
        self.now_ms += downtime_ms
        for run in self.controller.runs.values():
            snapshot = json.loads(json.dumps(run.engine.snapshot(), sort_keys=True))
            run.revive(snapshot, Restart(cause, self.now_ms + self.cycle_ms))

    def scan(self, count: int = 1) -> ScanResult:
        """Run `count` scans and report the last."""
        self.advance(count - 1)
        report = self.step()
        refused = [(command.name, reason) for command, reason in report.answers if reason is not None]
        return ScanResult(
            scan=self.scans,
            state=str(self.engine.state),
            active=list(self.engine.active),
            writes=report.writes,
            values=self.values(),
            flags=list(self.engine.flags),
            refused=[name for name, _ in refused],
            reasons=[reason for _, reason in refused],
            events=report.events,
            alarms=report.alarms,
        )

    def step(self) -> RunOutput:
        self.scans += 1
        self.controller.scanned_ms = self.now_ms  # Also after a leap.
        self.now_ms += self.cycle_ms
        self._respond()
        self.output = self.controller.scan(self.now_ms, self.now_ms)
        report = self.output.runs[self.run.id]
        report.answers += self._late
        self._late = []
        for watcher in self.watchers:
            watcher(report.events)
        return report

    def advance(self, count: int) -> list[Event]:
        """Run `count` scans, leaping over those in which nothing can happen."""
        events: list[Event] = []
        last = self.scans + count
        while self.scans < last:
            events += self.step().events
            if not self._answering:
                idle = (self.controller.idle_until() - self.now_ms - 1) // self.cycle_ms
                if self.rehearsal.responder and self.controller.runs:
                    idle = min(idle, self._responder_idle())
                leap = max(0, min(idle, last - self.scans))
                self.scans += leap
                self.now_ms += leap * self.cycle_ms
        return events

    def values(self) -> dict[str, Value | None]:
        read = self.controller.tags.read
        return {
            **self.engine.variables(),
            **{name: read(tag).value for name, tag in self.run.spec.bindings.items()},
        }

    def explain(self) -> list[Wait]:
        return self.engine.explain(self.run.reader(self.controller.tags.read))

    def view(self) -> Json:
        return self.engine.view(self.run.reader(self.controller.tags.read))

    def _tag(self, name: str) -> str | None:
        if name in self.run.spec.bindings:
            return self.run.spec.bindings[name]
        return name if name in self.controller.tags.tags and name not in self.engine.variables() else None

    def _respond(self) -> None:
        if responder := self.rehearsal.responder:
            changes = responder(self.controller.tags.read, self.now_ms)
            for tag, value in changes.items():
                self.controller.tags.store(tag, value, self.now_ms)
            self._answering = bool(self.controller.tags.changed)

    def _responder_idle(self) -> int:
        """A responder that can say when it next acts by itself has a `wake_ms`."""
        wake_ms: int = getattr(self.rehearsal.responder, "wake_ms", 0)
        return (wake_ms - self.now_ms - 1) // self.cycle_ms
