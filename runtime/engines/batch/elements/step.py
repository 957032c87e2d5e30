"""The state machine that all steps share."""

from typing import TYPE_CHECKING, ClassVar

from runtime.core.values import Json
from runtime.engines.batch.batch import Batch
from runtime.engines.batch.elements.base import Active
from runtime.engines.batch.plan import Node
from runtime.engines.batch.states import BY_ITSELF, ON_STEP_COMMAND, State
from runtime.engines.protocol import PROTECTIVE, Command, Read, Restart, Wait

if TYPE_CHECKING:
    from runtime.engines.batch.elements.requests import Requests

STEP_COMMANDS = {
    "PausePhase": "Pause",
    "ResumePhase": "Resume",
    "HoldPhase": "Hold",
    "RestartPhase": "Restart",
}


class StepRun(Active):
    """An element that takes commands: a phase, or a step for people, time or synchronisation."""

    INNER: ClassVar[dict[str, int]] = {"values": 2, "running": 8, "recipe": 12, "following": 13}

    def __init__(self, batch: Batch, node: Node) -> None:
        super().__init__(batch, node)
        self.state: str = State.IDLE
        self.origin = ""
        self.stage = "values"
        self.since_ms = 0
        self.stage_ms: dict[str, int] = {}
        self.handed_on = False  # Its path has gone on from it.

    def as_step(self) -> "StepRun":
        return self

    def activate(self) -> None:
        super().activate()
        self.since_ms = self.started_ms
        self.begin()
        self.enter(State.RUNNING)

    def begin(self) -> None:
        self.emit("step.entered", type=self.node.type)

    def deactivate(self, complete: bool = True) -> None:
        self.move("idle")
        if complete:
            self.enter(State.COMPLETE)
        self.leave()
        super().deactivate(complete)

    def leave(self) -> None:
        self.emit("step.left", type=self.node.type, state=self.state)

    def move(self, stage: str) -> None:
        now_ms = self.batch.now_ms
        self.stage_ms[self.stage] = self.stage_ms.get(self.stage, 0) + now_ms - self.since_ms
        self.stage, self.since_ms, self.skipping = stage, now_ms, False
        self.batch.moved()

    # States

    def enter(self, state: str) -> None:
        self.origin, self.state = self.state, state
        self.skipping = False
        self.batch.moved()

    def takes(self, command: str) -> bool:
        return (self.state, command) in ON_STEP_COMMAND

    def obey(self, command: str) -> bool:
        if not self.takes(command):
            return False
        if command in PROTECTIVE:
            self.batch.io.protect()
        self.enter(ON_STEP_COMMAND[self.state, command])
        return True

    def serve(self) -> None:
        """One cycle."""
        self.supervise()
        self.settle()
        while self.state == State.RUNNING and not self.handed_on:
            stage = self.stage
            self.work()
            if self.stage == stage:
                break

    def supervise(self) -> None:
        """What goes on in every state."""

    def settle(self) -> None:
        if self.state in BY_ITSELF and (self.skipped() or self.settled()):
            restarted = self.state == State.RESTARTING
            self.enter(BY_ITSELF[self.state])
            if restarted:
                self.restarted()

    def settled(self) -> bool:
        return True

    def restarted(self) -> None:
        self.clear_errors()

    def work(self) -> None:
        """Take the present stage as far as it goes."""
        if self.stage == "recipe" and self.batch.state == State.RUNNING:
            self.finished = True
            self.move("following")

    def delays(self, arrived: frozenset[str]) -> bool:
        """Whether the batch must wait for it before it ends a transient state."""
        return self.state not in arrived

    def come_back(self, state: str, restart: Restart) -> None:
        """After a restart of the service, before any scan."""
        if state != self.state:
            self.origin, self.state = self.state, state

    def shut_down(self) -> None:
        """Before an orderly stop of the service."""

    @property
    def unverified(self) -> bool:
        """True after a restart until the PLC has shown whether anything was missed."""
        return False

    # For people

    def skippable(self) -> bool:
        return self.state in BY_ITSELF or (self.state == State.RUNNING and self.stage == "running")

    def commands(self) -> list[str]:
        offered = [name for name, command in STEP_COMMANDS.items() if self.refusal(command) is None]
        return [*offered, *super().commands(), *(["Answer"] if self.question() else [])]

    def refusal(self, command: str) -> str | None:
        """Why a command for this step alone is not accepted."""
        # A step that went on while its batch is on the way to rest would keep it from getting there.
        resting = self.batch.state in (State.HOLDING, State.PAUSING)
        if self.batch.ending or (resting and command in ("Resume", "Restart")):
            return f"The batch is {self.batch.state}."
        return None if self.takes(command) else f"{self.node.name} is {self.state}."

    def requests(self) -> "Requests | None":
        """What its PLC asks for, while that carries it out."""
        return None

    def question(self) -> Json | None:
        return None

    def answer(self, command: Command) -> str | None:
        """Take an operator's answer, or say why not."""
        return f"{self.node.name} asks nothing."

    def shown_state(self) -> str:
        return self.state

    def last_state(self) -> str:
        return self.state

    def inner(self) -> int:
        return self.INNER.get(self.stage, 1)

    def facts(self) -> Json:
        return {**super().facts(), "stage": self.stage, "stage_ms": self.stage_ms, "inner": self.inner()}

    def view(self, read: Read) -> Json:
        return {**super().view(read), "origin": self.origin, "question": self.question()}

    def waits(self, read: Read) -> list[Wait]:
        if self.state in (State.PAUSED, State.HELD):
            at_position = any(token.gate and self.serial in token.behind for token in self.batch.tokens)
            if at_position and self.state == State.PAUSED:
                return []
            why = " ".join(text for _, text in sorted(self.errors.items()))
            go_on = "resumed" if self.state == State.PAUSED else "restarted"
            return self.wait(f"{self.state} until it is {go_on}. {why}".strip(), operator=True)
        if self.stage == "recipe":
            return self.wait("Finished; waiting for the batch to be Running")
        return []
