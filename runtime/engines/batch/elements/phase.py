"""An active phase: its states, conditions, durations and events."""

import weakref
from typing import Any

from runtime import st
from runtime.core.values import MISSING, Json, Quality, Reading
from runtime.engines.batch.batch import Batch
from runtime.engines.batch.elements import phase_view, resources
from runtime.engines.batch.elements.carrier import Carrier
from runtime.engines.batch.elements.handshake import HandshakeCarrier
from runtime.engines.batch.elements.logic import LogicCarrier
from runtime.engines.batch.elements.reactions import react
from runtime.engines.batch.elements.reporting import report
from runtime.engines.batch.elements.requests import Requests
from runtime.engines.batch.elements.stages import STAGES
from runtime.engines.batch.elements.step import StepRun
from runtime.engines.batch.elements.watch import Watch
from runtime.engines.batch.elements.writes import Debts, WriteSet
from runtime.engines.batch.equipment import Slot
from runtime.engines.batch.model import PhaseStep
from runtime.engines.batch.names import phase_condition
from runtime.engines.batch.options import MINIMUM
from runtime.engines.batch.plan import Node
from runtime.engines.batch.states import BY_ITSELF, ENDING, FINAL, UNDER_WAY, State
from runtime.engines.protocol import Command, Read, Restart, Wait
from runtime.equipment.phases import DurationName, Durations, Phase

# Stands in until the unit is chosen, and for good in the simulation of a step that is not mapped.
STAND_IN = Phase(name="Unmapped", durations=Durations(minimum=0.001))
TIMEOUTS = {
    "allocation": ("alloc_timeout", "It has waited too long for its unit."),
    "interlock": ("interlock_timeout", "It has waited too long for its interlock."),
    "maximum": ("max_exceeded", "It has exceeded its maximum duration."),
    "following": ("follow_timeout", "It has waited too long for the next step."),
}
EXCEPTIONS = {
    "value_missing",
    "invalid",
    "comm_lost",
    "plc_error",
    *(event for event, _ in TIMEOUTS.values()),
}
# The conditions whose operands raise `invalid`.
VIGILANT = frozenset({"interlock", "done", "paused", "held", "restarted", "stopped", "aborted"})


class PhaseRun(StepRun):
    def __init__(self, batch: Batch, node: Node) -> None:
        super().__init__(batch, node)
        assert isinstance(node.element, PhaseStep)
        self._element = node.element
        self._phase = STAND_IN
        self._expressions: dict[str, st.Expression | None] = {}
        self.started = False
        self.done = False
        self.tried = False  # The present stage has failed at its first try.
        self.escaping = False
        self.abandoning = False
        self.reported = False
        self.rerunning = False
        self.reconciling = False
        self.minimum_ms = 0
        self.deadlines: dict[str, int] = {}
        self.invalid: list[str] = []
        # Its parts refer to it weakly, so that it is freed when it ends, and not by a rare full collection.
        self._own: PhaseRun = weakref.proxy(self)
        self.writes = WriteSet(self._own)
        self.debts = Debts(self._own)
        self.watch = Watch(self._own)
        self.carrier = Carrier(self._own)

    def load(self, data: Json) -> None:
        self.unit = data["unit"]
        self.bind()
        super().load(data)

    @property
    def element(self) -> PhaseStep:
        return self._element

    @property
    def phase(self) -> Phase:
        return self._phase

    def bind(self) -> None:
        unit = self.batch.plant.unit_named.get(self.unit)
        phase = unit.phase(self._element.phase) if unit else None
        if phase and phase is not self._phase:
            self._phase, self._expressions = phase, {}
            self.carrier = self._new_carrier()

    def _new_carrier(self) -> Carrier:
        if self.phase.handshake:
            return HandshakeCarrier(self._own)
        return LogicCarrier(self._own) if self.phase.logic else Carrier(self._own)

    # Tags and conditions

    def slots(self) -> list[Slot]:
        return self.batch.layout.slots(self.node, self.batch.plant.unit_named.get(self.unit))

    def read(self, name: str, read: Read | None = None) -> Reading:
        if tag := self.phase.tag_named[name].tag:
            return (read or self.batch.io.read)(tag)
        value = {**self.values, **self.reports}.get(name)
        return self.carrier.variable(name) or (MISSING if value is None else Reading(value))

    def checked(self, name: str) -> Reading:
        """Read a tag that the phase depends on, and tell once if it is invalid."""
        reading = self.read(name)
        if reading.quality in (Quality.BAD, Quality.STALE) and name not in self.invalid:
            self.invalid.append(name)
            self.raise_event("invalid", tag=name)
        return reading

    def expression(self, name: str) -> "st.Expression | None":
        if name not in self._expressions:
            text = getattr(self.phase.conditions, name).strip()
            self._expressions[name] = phase_condition(text, self.phase, self.batch.plant) if text else None
        return self._expressions[name]

    def condition(self, name: str, absent: bool = True) -> bool | None:
        """None if an operand has no valid value."""
        expression = self.expression(name)
        if expression is None:
            return absent
        result = expression.evaluate(self.read)
        if not result.good and name in VIGILANT:
            for operand in expression.names:
                self.checked(operand)
        return bool(result.value) if result.good else None

    def raise_event(self, event: str, /, **data: Any) -> None:
        self.emit(f"phase.{event}", exception=event in EXCEPTIONS, **data)
        react(self, event)

    # Durations

    def duration_ms_of(self, name: DurationName) -> int:
        phase = self.phase
        if phase is STAND_IN and self._element.phase:
            phase = (
                self.batch.layout.equipment.candidates(self.node.unit)[0].phase(self._element.phase) or phase
            )
        own = self.values.get(MINIMUM) if name == "minimum" else None
        seconds = self._element.durations.get(name, getattr(phase.durations, name)) if own is None else own
        return round(float(seconds) * 1000)

    def start_timeout(self, name: DurationName) -> None:
        if duration_ms := self.duration_ms_of(name):
            self.deadlines[name] = self.batch.now_ms + duration_ms

    def _mind_deadlines(self) -> None:
        for name in sorted(self.deadlines):
            if self.batch.due(self.deadlines[name]):
                del self.deadlines[name]
                event, message = TIMEOUTS[name]
                self.complain(name, message)
                self.raise_event(event)

    # Beginning and end

    def begin(self) -> None:
        batch, name = self.batch, self.node.unit if self._element.phase else ""
        self.unit = batch.unit_for(name) or ""
        # Before its predecessor lets go, so that no other batch gets in between.
        if name and (not self.unit or batch.holds(self.unit)):
            self.take_unit()
        self.bind()
        self.watch.expect_values(batch.now_ms)
        self.raise_event(
            "activated",
            unit=self.unit or name,
            phase=self._element.phase or self.node.name,
            strategy=self._element.strategy,
        )

    def deactivate(self, complete: bool = True) -> None:
        report(self)
        self.carrier.close()
        resources.release(self)
        super().deactivate(complete)

    def leave(self) -> None:
        if self.watch.plc_error:
            self.raise_event("plc_ok_by_deactivation")
        self.raise_event("deactivated", state=self.state, unit=self.unit)

    def move(self, stage: str) -> None:
        super().move(stage)
        self.tried = False
        self.writes.reset()

    # States

    def enter(self, state: str) -> None:
        resumed = (self.state, state) == (State.PAUSED, State.RUNNING)
        if state in ENDING and self.escaping and self.batch.ending:
            self.escaping = False
        quiet = (self.escaping or self.watch.blocked) and state not in ENDING and state != State.COMPLETE
        if resumed and not quiet:
            self.raise_event("st_resuming")
        super().enter(state)
        self.writes.reset()
        self.carrier.entered()
        if state in (State.RUNNING, State.RESTARTING):
            self.debts.forget()
            if self.watch.communication == "acknowledged":
                self.watch.communication = ""
        if not quiet:
            self.raise_event(f"st_{state.lower()}")

    def takes(self, command: str) -> bool:
        if command in ("Resume", "Restart") and (self.watch.blocked or self.carrier.obstacle()):
            return self.escaping and super().takes(command)
        return super().takes(command)

    def refusal(self, command: str) -> str | None:
        if self.watch.blocked:
            back = self.watch.communication == "restored"
            until = "its return is not yet acknowledged" if back else "it is not back yet"
            return f"{self.node.name} has lost communication, and {until}."
        if command == "Restart" and (obstacle := self.carrier.obstacle()):
            return f"{obstacle} Rerun or escape the phase."
        return super().refusal(command)

    def supervise(self) -> None:
        if self.invalid and (valid := [name for name in self.invalid if self.read(name).good]):
            self.invalid = [name for name in self.invalid if name not in valid]
            self.batch.moved()
        if self.reconciling:
            self._reconcile()
        self.watch.serve()
        self.carrier.serve()
        self.debts.collect()
        if self.stage == "escape" and self.escaping and not self.watch.blocked:
            self._escape()

    def serve(self) -> None:
        super().serve()
        if self.deadlines and self.state not in FINAL:
            self._mind_deadlines()

    def settled(self) -> bool:
        if self.escaping:
            return True
        if not self.carrier.settled():
            return False
        return (
            not self.started or self.watch.blocked or bool(self.condition(phase_view.CONDITIONS[self.state]))
        )

    def restarted(self) -> None:
        self.invalid = []
        self._clear_faults()
        self.carrier.restarted()
        if self.stage in ("escape", "recipe", "following") and not self.rerunning:
            return
        self.count += 1
        self.deadlines = {}
        carried = type(self.carrier) is not Carrier and (self.carrier.engaged or self.done)
        if carried and not self.rerunning:
            if self.stage == "running":
                self.start_timeout("maximum")
            return
        self.done = self.finished = self.handed_on = self.reported = self.rerunning = self.abandoning = False
        self.asked_ms = self.batch.now_ms
        self.move("allocation")

    def _clear_faults(self) -> None:
        """A PLC error stands until the PLC withdraws it."""
        for key in sorted(self.errors.keys() - {"plc"}):
            self.clear_errors(key)

    def delays(self, arrived: frozenset[str]) -> bool:
        if self.batch.ending and self.debts.open:
            return True
        return not self.escaping and super().delays(arrived)

    # The stages

    def work(self) -> None:
        if self.stage in ("recipe", "following"):
            if self.stage == "recipe" and self.batch.state == State.RUNNING:
                self.escaping = False
            super().work()
        elif self.stage != "escape":
            STAGES[self.stage](self)

    # Departures from the recipe

    def skippable(self) -> bool:
        if self.watch.blocked or self.state in BY_ITSELF or self.stage == "escape" or self.debts.open:
            return True
        return self.state == State.RUNNING and self.stage not in ("values", "recipe", "following")

    def skip(self) -> None:
        self.forced = True
        if self.batch.ending and self.state in FINAL:
            self.debts.forget()
        elif self.watch.blocked and self.state not in ENDING:
            self.watch.overrule()
        else:
            self.skipping = True

    def may_escape(self) -> bool:
        return not (self.batch.ending or self.escaping or self.finished or self.state in ENDING - FINAL)

    def escape(self) -> None:
        self.escaping = self.forced = True
        self.deadlines = {}
        self.raise_event("escape_started")
        if type(self.carrier) is Carrier:
            report(self)
        self.move("escape")

    def _escape(self) -> None:
        if not self.skipped():
            if not self.carrier.abandon():
                return
            report(self)
            if not (self.carrier.release() and self.condition("escape")):
                return
        self.raise_event("escape_met")
        self._clear_faults()
        self.carrier = self._new_carrier()
        self.enter(State.RUNNING)
        self.move("recipe")
        self.start_timeout("following")

    def may_rerun(self) -> bool:
        at_rest = self.state in (State.HELD, State.STOPPED, State.ABORTED)
        at_rest &= self.batch.state not in (State.HOLDING, State.PAUSING)
        return at_rest and self.started and not (self.batch.ending or self.escaping or self.watch.blocked)

    def rerun(self) -> None:
        report(self)
        self.carrier = self._new_carrier()
        if isinstance(self.carrier, HandshakeCarrier):
            self.carrier.takeover = True
        self.rerunning = self.forced = True
        self.finished = self.handed_on = False
        self.move("allocation")
        self.enter(State.RESTARTING)

    # Restarts of the service

    def shut_down(self) -> None:
        self.raise_event("shutdown")

    def come_back(self, state: str, restart: Restart) -> None:
        super().come_back(state, restart)
        self.writes.reset()
        self.debts.doubt()
        self.watch.expect_values(restart.now_ms)
        self.carrier.come_back(restart)

    @property
    def unverified(self) -> bool:
        return self.reconciling

    def _reconcile(self) -> None:
        silence = self.carrier.silence()
        if silence and self.watch.patient():
            return
        self.reconciling = False
        difference = silence or self.carrier.difference()
        self.emit("phase.reconciled", difference=difference)
        if difference and self.state in UNDER_WAY - {State.HELD}:
            self.fail("reconcile", difference, "Check the plant, then restart.")

    # For people

    def commands(self) -> list[str]:
        escape = ["Escape"] if self.batch.mode == "manual" and self.may_escape() else []
        return [*super().commands(), *escape, *(["Rerun"] if self.may_rerun() else [])]

    def requests(self) -> Requests | None:
        carrier = self.carrier
        return carrier.requests if isinstance(carrier, HandshakeCarrier) and carrier.engaged else None

    def question(self) -> Json | None:
        return self.carrier.question()

    def answer(self, command: Command) -> str | None:
        return self.carrier.answer(command)

    def inner(self) -> int:
        return phase_view.inner_state(self)

    def facts(self) -> Json:
        return {**super().facts(), "phase": self._element.phase, "strategy": self._element.strategy}

    def view(self, read: Read) -> Json:
        return {**super().view(read), **phase_view.details(self), **self.carrier.view(read)}

    def waits(self, read: Read) -> list[Wait]:
        return phase_view.waits(self, read) or super().waits(read)
