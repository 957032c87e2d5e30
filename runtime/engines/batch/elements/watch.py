"""Watching a phase's communication and its PLC error, in every state."""

from typing import TYPE_CHECKING

from runtime.core.values import Quality
from runtime.engines.batch.elements.base import Saved
from runtime.engines.batch.states import UNDER_WAY, State

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

FIRST_VALUES_MS = 60_000


class Watch(Saved):
    def __init__(self, step: "PhaseRun") -> None:
        self.step = step
        self.communication = ""  # Or lost, restored, acknowledged.
        self.grace_ms: int | None = None  # Until when the first values may take.
        self.overruled = False  # The operator has skipped a loss that still stands.
        self.plc_error = False

    @property
    def blocked(self) -> bool:
        return self.communication in ("lost", "restored")

    def expect_values(self, now_ms: int) -> None:
        self.grace_ms = now_ms + FIRST_VALUES_MS

    def patient(self) -> bool:
        return self.grace_ms is not None and not self.step.batch.due(self.grace_ms)

    def serve(self) -> None:
        step = self.step
        silence = self._silence()
        if silence and self.patient():
            return
        if self.grace_ms is not None and step.stage != "values":
            self.grace_ms = None
            step.batch.moved()
        verdict = step.condition("comm_lost", absent=False)
        cause = silence or step.carrier.loss() or ("Its loss condition is met." if verdict else None)
        if self.overruled:
            if cause is None and verdict is False:
                self.overruled = False
                step.batch.moved()
        elif cause and self.communication != "lost":
            self.lose(cause)
        elif cause is None and verdict is False and self.communication == "lost":
            self._reach("restored", "comm_restored")
        if self.communication == "restored" and step.condition("comm_acked"):
            self._reach("acknowledged", "comm_acked")
        if step.started and not self.blocked:
            self._plc_error()

    def lose(self, cause: str) -> None:
        step, batch = self.step, self.step.batch
        self.communication = "lost"
        step.writes.reset()
        step.complain(
            "communication", f"Communication is lost. {cause}", "Restart the phase once it is back.", 200
        )
        step.raise_event("comm_lost", cause=cause)
        held = step.carrier.supervised or batch.rules.on_communication_loss == "hold"
        if step.state in UNDER_WAY:
            state = State.HELD if held or step.state in (State.HOLDING, State.HELD) else State.PAUSED
            if state != step.state:
                step.enter(state)
        # The PLC holds its side by itself, so the rest of the batch must not run on without it.
        if step.carrier.supervised:
            batch.obey("Hold")

    def overrule(self) -> None:
        if self.communication == "lost":
            self._reach("restored", "comm_restored")
        self._reach("acknowledged", "comm_acked")
        self.overruled = True

    def _reach(self, stage: str, event: str) -> None:
        self.communication = stage
        if stage == "acknowledged":
            self.step.clear_errors("communication")
        self.step.raise_event(event)

    def _silence(self) -> str | None:
        step = self.step
        expression = step.expression("comm_lost")
        for name in expression.names if expression else ():
            if step.read(name).quality is Quality.MISSING:
                return f"{name} has no value."
        return step.carrier.silence()

    def _plc_error(self) -> None:
        step = self.step
        verdict = step.condition("plc_error", absent=False)
        if verdict is None or verdict == self.plc_error:
            return
        self.plc_error = verdict
        if verdict:
            step.complain("plc", "The PLC reports an error.")
        else:
            step.clear_errors("plc")
        step.raise_event("plc_error" if verdict else "plc_ok")
