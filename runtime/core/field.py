"""What the host needs from the field. `runtime.opcua` is the real one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from runtime.core.values import Reading, Value


@dataclass(frozen=True, slots=True)
class Write:
    tag: str
    value: Value
    run: str = ""  # Who hears of it if the station refuses.
    urgent: bool = False  # Part of a Hold, Stop, Abort or safe state: goes out even if the commit fails.


@dataclass(frozen=True, slots=True)
class FailedWrite:
    write: Write
    reason: str


@dataclass(frozen=True, slots=True)
class Link:
    connected: bool
    since_ms: int
    reason: str = ""


@dataclass(slots=True)
class FieldNews:
    """What has changed since the last poll."""

    readings: dict[str, Reading] = field(default_factory=dict)
    links: dict[str, Link] = field(default_factory=dict)
    failed: list[FailedWrite] = field(default_factory=list)


class Field(Protocol):
    """No method waits for the network."""

    def poll(self) -> FieldNews:
        """Hand over the news. When a link drops, all its tags turn stale in the same poll."""

    def write(self, writes: Sequence[Write], permitted: Callable[[], bool]) -> None:
        """Send in order, station by station, asking `permitted` just before each request.

        A write that cannot go out now fails. It is never kept for later, nor sent twice.
        """

    def close(self) -> None:
        """Send what is queued, for a bounded time, and disconnect."""
