"""The protocol of all engines.

An engine is deterministic and does no I/O: everything it learns or does passes through `Scan`.
So production, simulation, tests and replay run the same code.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Literal

from runtime.core.model import Model
from runtime.core.values import Json, Quality, Reading, Value

if TYPE_CHECKING:
    from runtime.engines.kinds import RunSpec
    from runtime.engines.scan import Scan

Read = Callable[[str], Reading]

# Never refused for being outdated, and their writes go out even when the journal is down.
PROTECTIVE = frozenset({"Hold", "Stop", "Abort"})


@dataclass(frozen=True, slots=True)
class Command:
    name: str  # "Start", "GoTo"
    args: Json = field(default_factory=dict)  # {"step": "Drain"}. From outside: check before use.
    id: str = ""
    actor: str = "System"
    source: Literal["operator", "outside"] = "operator"  # Outside: a token, OPC UA or another run.


@dataclass(frozen=True, slots=True)
class CommandRule:
    """What the portal must know of a command before it stores it."""

    permission: str = "runs.operate"
    confirm: str = ""  # The effect, for a confirmation dialog; empty if it takes one click.
    exception: bool = False  # Departs from the released document, so a reviewer must see it.
    needs_reason: bool = False


@dataclass(frozen=True, slots=True)
class Restart:
    """Why an engine is being restored. Its restart policy decides what follows."""

    cause: Literal["crash", "shutdown", "offscan"]
    now_ms: int


class PhaseState(StrEnum):
    IDLE = "Idle"
    RUNNING = "Running"
    COMPLETE = "Complete"
    PAUSING = "Pausing"
    PAUSED = "Paused"
    HOLDING = "Holding"
    HELD = "Held"
    RESTARTING = "Restarting"
    STOPPING = "Stopping"
    STOPPED = "Stopped"
    ABORTING = "Aborting"
    ABORTED = "Aborted"


class Criterion(Model):
    """One thing that keeps a condition false."""

    text: str  # "Level >= 80"
    name: str | None = None  # The operand to show with it.
    tag: str | None = None  # The plant tag behind that operand, so that a screen can show it live.
    value: Value | None = None
    quality: Quality = Quality.GOOD
    unit: str = ""


class Wait(Model):
    """Why a step does not go on."""

    element: str
    step: str
    reason: str  # "Waiting for unit R1"
    criteria: tuple[Criterion, ...] = ()
    until_ms: int | None = None  # On the clock of `Scan.now_ms`, so that a screen can count down.
    operator: bool = False  # A person must act.
    authored: bool = False  # The reason is the author's own text, and is never translated.


class Engine(ABC):
    """One run of one document."""

    @property
    @abstractmethod
    def state(self) -> str: ...

    @property
    @abstractmethod
    def active(self) -> list[str]:
        """The names of the active steps."""

    @property
    def flags(self) -> list[str]:
        return []

    @property
    def finished(self) -> bool:
        """True once the run is over for good: its controller then lets go of it and its units."""
        return False

    @property
    def at_rest(self) -> bool:
        """True while nothing is under way, so that the run may be taken off its controller."""
        return self.finished

    @abstractmethod
    def command(self, command: Command, scan: "Scan") -> None:
        """Take a command, just before `scan`. Answer it by `scan.accept` or `scan.refuse`, now or later."""

    @abstractmethod
    def scan(self, scan: "Scan") -> None:
        """Advance one cycle."""

    @abstractmethod
    def snapshot(self) -> Json:
        """All state, as plain JSON that shares nothing with the engine."""

    @abstractmethod
    def restore(self, snapshot: Json, restart: Restart | None = None) -> None:
        """Go on from `snapshot`: exactly as before, or after a restart as the policy says."""

    def update(self, spec: "RunSpec", scan: "Scan") -> str | None:
        """Take over another version of the document between scans, or say why not and change nothing.

        Afterwards `snapshot` must restore into an engine made from the new spec.
        """
        return "This kind of run cannot be changed."

    def shutdown(self, scan: "Scan") -> None:  # noqa: B027
        """Last words before an orderly stop of the host."""

    def discard(self) -> None:  # noqa: B027
        """It is never used again. Untie what refers to itself: a host rarely collects such garbage."""

    @abstractmethod
    def explain(self, read: Read) -> list[Wait]:
        """What each waiting step waits for. Changes nothing."""

    @abstractmethod
    def allowed(self) -> list[str]:
        """The commands that the present state accepts."""

    def view(self, read: Read) -> Json:
        """What live screens draw. Changes nothing.

        Only the keys whose values changed are sent, so use one key per element, and give times as
        instants on the clock of `Scan.now_ms` rather than as running counters.
        """
        return {}

    def variables(self) -> Mapping[str, Value]:
        """The scalar variables that the engine holds itself, as opposed to tags."""
        return {}

    def set_variable(self, name: str, value: Value) -> None:
        """Set one of `variables`. Raises ValueError if the value does not fit."""
        raise ValueError(f"{name} cannot be set")


class PhaseLogic(Engine):
    """An engine that can carry out a recipe's phase, when `RunSpec.as_phase` is set.

    It then stays Idle until Start, leaves units to the batch, and is made anew for each activation.
    """

    @property
    @abstractmethod
    def phase_state(self) -> PhaseState: ...

    @abstractmethod
    def drive(self, command: str, scan: "Scan") -> None:
        """Follow the phase's Start, Pause, Resume, Hold, Restart, Stop or Abort, from the next `scan` on."""


class Alarm(Model):
    key: str  # Unique in its run.
    active: bool
    message: str = ""
    priority: int = 500  # 0 to 999; lower is more urgent.
    advice: str = ""


@dataclass(slots=True)
class Event:
    action: str  # Dotted; the wording is made at display time.
    element: str = ""  # The ID of the element concerned.
    object: str = ""  # Its name.
    data: Json = field(default_factory=dict)
    exception: bool = False  # A departure from the document, which a reviewer must see.
    actor: str = "System"
