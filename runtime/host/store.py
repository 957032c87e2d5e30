"""What the host needs from the database. `apps.sequencer.store` is the real one."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from runtime.controller.run import Ending
from runtime.core.field import Write
from runtime.core.values import Json
from runtime.engines.protocol import Alarm, Command, Event
from runtime.equipment.stations import Station
from runtime.equipment.tags import Tag

LEASE_MS = 2000


class Deposed(Exception):
    """Another host has, or may have, this controller."""


class StoreDown(Exception):
    """No answer, or a refusal to write. What was asked may have been done all the same."""


@dataclass(frozen=True)
class Configuration:
    revision: int
    cycle_ms: int
    stations: Sequence[Station]
    tags: Sequence[Tag]


@dataclass(frozen=True)
class Order:
    """A stored command on its way to the scan."""

    run: str  # Empty: for the controller itself.
    command: Command
    age_ms: int = 0
    spec: Json | None = None  # With the first commands of a run that no host has had yet.


@dataclass(frozen=True)
class Saved:
    configuration: Configuration
    controller: Json | None
    runs: Sequence[tuple[Json, Json]]  # Spec and checkpoint, oldest first.


@dataclass
class RunRecord:
    events: list[Event] = field(default_factory=list)
    alarms: list[Alarm] = field(default_factory=list)
    answers: list[tuple[Command, str | None]] = field(default_factory=list)
    checkpoint: Json | None = None
    frames: list[Json] = field(default_factory=list)
    live: Json | None = None  # State, active steps, waits and view at the checkpoint.
    spec: Json | None = None  # If it has changed.
    ended: Ending | None = None


@dataclass
class Commit:
    """One scan."""

    number: int
    now_ms: int
    wall_ms: int
    runs: dict[str, RunRecord] = field(default_factory=dict)  # "" is the controller itself.
    controller: Json | None = None
    mode: str = "RUN"
    queued_ms: int = 0  # On the steady clock. A slow scan is not the database's fault.
    # Not stored, but held back until the rest is:
    writes: list[Write] = field(default_factory=list)
    views: dict[str, Json] = field(default_factory=dict)

    @property
    def durable(self) -> bool:
        return bool(self.runs or self.controller)


class Store(Protocol):
    """One controller's share of the database, under a lease that is already held. Raises StoreDown."""

    def renew(self) -> None:
        """Extend the lease by LEASE_MS. Raises Deposed."""

    def release(self) -> None: ...

    def load(self) -> Saved: ...

    def configuration(self, unless_revision: int) -> Configuration | None: ...

    def orders(self, without: Collection[str]) -> list[Order]:
        """The commands that have no answer yet, oldest first."""

    def commit(self, commits: Sequence[Commit]) -> None:
        """All or nothing, skipping numbers that are stored already; renews the lease. Raises Deposed."""


class Clock(Protocol):
    def steady_ms(self) -> int: ...

    def wall_ms(self) -> int: ...
