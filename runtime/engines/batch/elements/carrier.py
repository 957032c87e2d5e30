"""What carries a phase out. This base stands for the PLC behind plain tags, which needs no commands."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

from runtime.core.values import Json, Reading
from runtime.engines.batch.elements.base import Saved
from runtime.engines.batch.states import ENDING, UNDER_WAY, State
from runtime.engines.protocol import Command, Read, Restart, Wait

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

# The carrier's states in which a command still has something to do.
CALLS_FOR: Mapping[str, frozenset[str]] = {
    "Start": frozenset({State.IDLE}),
    "Pause": frozenset({State.RUNNING}),
    "Resume": frozenset({State.PAUSED}),
    "Hold": frozenset({State.RUNNING, State.PAUSING, State.PAUSED, State.RESTARTING}),
    "Restart": frozenset({State.HELD}),
    "Stop": UNDER_WAY,
    "Abort": UNDER_WAY | {State.STOPPING},
}
# The carrier's states that end a transient state of its phase.
_OVER = frozenset({State.IDLE, State.COMPLETE, State.STOPPED, State.ABORTED, "Resetting"})
SETTLES: Mapping[str, frozenset[str]] = {
    State.PAUSING: _OVER | {State.PAUSED},
    State.HOLDING: _OVER | {State.HELD},
    State.RESTARTING: frozenset({State.RUNNING, State.COMPLETE}),
    State.STOPPING: _OVER,
    State.ABORTING: _OVER,
}


class Carrier(Saved):
    supervised: ClassVar[bool] = False  # A loss of communication holds the whole batch.

    def __init__(self, step: "PhaseRun") -> None:
        self.step = step

    @property
    def engaged(self) -> bool:
        """It has been started, so a restart goes on where it was rather than from the beginning."""
        return False

    @property
    def reporting(self) -> bool:
        """Its return tags tell of this run of the phase, rather than of an earlier one."""
        return self.step.stage == "running"

    def prepare(self, force: bool) -> bool:
        """Get ready for parameters and Start."""
        return True

    def start(self) -> None:
        pass

    def serve(self) -> None:
        pass

    def complete(self) -> bool:
        return True

    def abandon(self) -> bool:
        """End it unfinished. True once it has ended."""
        return True

    def release(self) -> bool:
        """Make it ready for the next use, once its reports are stored."""
        return True

    def close(self) -> None:
        """The phase is deactivated."""

    def entered(self) -> None:
        """The phase has changed its state."""

    def settled(self) -> bool:
        return True

    def restarted(self) -> None:
        pass

    def silence(self) -> str | None:
        """What has no valid value, of that which it needs."""
        return None

    def loss(self) -> str | None:
        return None

    def obstacle(self) -> str | None:
        """Why a restart cannot go on with it."""
        return None

    def come_back(self, restart: Restart) -> None:
        pass

    def difference(self) -> str | None:
        """After a restart of the service: what keeps it from proving that nothing was missed."""
        step = self.step
        if step.started and not step.done:
            return "Plain tags cannot prove that nothing was missed."
        return None

    def variable(self, name: str) -> Reading | None:
        """A report that has no plant tag."""
        return None

    def question(self) -> Json | None:
        return None

    def answer(self, command: Command) -> str | None:
        return f"{self.step.node.name} asks nothing."

    def waits(self, read: Read) -> list[Wait]:
        return []

    def view(self, read: Read) -> Json:
        return {}


class Follower(Carrier):
    """A carrier with states of its own. It is steered towards its phase's state, whatever was missed."""

    def __init__(self, step: "PhaseRun") -> None:
        super().__init__(step)
        self.abandoned = False
        self.paused = False  # By us. A carrier may also suspend itself, and then resumes by itself.
        self.restart_sent = False

    def entered(self) -> None:
        self.restart_sent = False

    def aim(self) -> str | None:
        """The command that the phase's state stands for."""
        state = self.step.state
        if state in (State.ABORTING, State.ABORTED):
            return "Abort"
        if state in ENDING or self.abandoned:
            return "Stop"
        if state in (State.HOLDING, State.HELD):
            return "Hold"
        return "Pause" if state in (State.PAUSING, State.PAUSED) else None

    def wanted(self, actual: str) -> str | None:
        command = self.aim()
        if command is None and self.step.state == State.RESTARTING:
            command = "Resume" if actual == State.PAUSED else None if self.restart_sent else "Restart"
        elif command is None and self.paused:
            command = "Resume"
        return command if command and actual in CALLS_FOR[command] else None

    def note_sent(self, command: str) -> None:
        self.paused = command == "Pause"
        self.restart_sent |= command == "Restart"
        if command in ("Hold", "Stop", "Abort"):
            self.step.batch.io.protect()
        self.step.batch.moved()

    def follow(self, actual: str, who: str, why: str = "") -> None:
        """Take over a state that nobody here commanded."""
        step = self.step
        aborts = actual in (State.ABORTING, State.ABORTED)
        if self.abandoned:
            return
        if step.state in ENDING:
            if aborts and step.state in (State.STOPPING, State.STOPPED):
                step.enter(State.ABORTING)
        elif actual in ENDING:
            step.enter(State.ABORTING if aborts else State.STOPPING)
            message = f"{who} {'aborted' if aborts else 'stopped'} the phase by itself{why}."
            step.fail("ended", message, "Stop or abort the batch, or rerun or escape the phase.")
        elif actual in (State.HOLDING, State.HELD) and (
            step.state in (State.RUNNING, State.PAUSING, State.PAUSED)
            or (step.state == State.RESTARTING and self.restart_sent)
        ):
            step.fail("held", f"{who} held the phase by itself{why}.", "Clear the cause, then restart.")
