"""One cycle as an engine sees it: time and inputs in, writes and events out."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Protocol

from runtime.core.values import MISSING, Json, Reading, Value
from runtime.engines.protocol import Alarm, Command, Event

NEVER = 1 << 62


class World(Protocol):
    """What lies outside a run: its controller, or the recording of one."""

    def read(self, tag: str) -> Reading: ...

    def ask(self, question: str, *args: Any) -> Any:
        """Answer in plain JSON, so that the answer can be recorded. `Scan` lists the questions."""


@dataclass(slots=True)
class Effects:
    writes: list[tuple[str, str, Value]] = field(default_factory=list)  # Name, tag, value.
    events: list[Event] = field(default_factory=list)
    alarms: list[Alarm] = field(default_factory=list)
    answers: list[tuple[Command, str | None]] = field(default_factory=list)  # None: accepted.
    sent: list[tuple[str, Command]] = field(default_factory=list)
    shown: Json | None = None
    changed: bool = False
    urgent: bool = False
    wake_ms: int = 0  # 0: scan again in the next cycle.


class Scan:
    def __init__(
        self,
        world: World,
        bindings: Mapping[str, str],
        now_ms: int,
        wall_ms: int,
        failed_writes: Mapping[str, str] | None = None,
    ) -> None:
        self.now_ms = now_ms  # Never steps back and includes downtime: for durations.
        self.wall_ms = wall_ms  # UTC, which may be set: for calendars and records.
        self.effects = Effects()
        self._world = world
        self._bindings = bindings
        self._failed = failed_writes or {}
        self._constants: Mapping[str, Value] = {}
        self._prefix = ""
        self.wake_ms = 0

    @property
    def previous_ms(self) -> int:
        """When the controller's last cycle ran, whether or not this engine slept through it."""
        return self.now_ms - int(self._world.ask("cycle_ms") or 0)

    # Tags

    def tag_of(self, name: str) -> str | None:
        return self._bindings.get(name)

    def rebind(self, bindings: Mapping[str, str]) -> None:
        """For the controller, once the engine has taken over another version."""
        self._bindings = bindings

    def read(self, name: str) -> Reading:
        """The value as the scan began. A write is readable in the next scan at the earliest."""
        tag = self._bindings.get(name)
        if tag is not None:
            return self._world.read(tag)
        return Reading(self._constants[name]) if name in self._constants else MISSING

    def write(self, name: str, value: Value) -> None:
        """Write once this scan is committed. A refusal shows in a later scan's `failed_writes`."""
        self.effects.writes.append((name, self._bindings[name], value))

    @property
    def failed_writes(self) -> dict[str, str]:
        """Name to reason, for each earlier write whose refusal arrived since the last scan."""
        if not self._failed:
            return {}
        return {name: self._failed[tag] for name, tag in self._bindings.items() if tag in self._failed}

    def protect(self) -> None:
        """This scan's writes bring the plant to a safe state: send them even if the journal is down."""
        self.effects.urgent = True

    # The journal

    def emit(
        self,
        action: str,
        element: str = "",
        name: str = "",
        /,
        *,
        exception: bool = False,
        actor: str = "System",
        **data: Any,
    ) -> None:
        self.effects.events.append(Event(action, self._prefix + element, name, data, exception, actor))

    def alarm(self, key: str, active: bool, message: str = "", priority: int = 500, advice: str = "") -> None:
        """Raise or clear an alarm. Repeating its present state does nothing."""
        alarm = Alarm(
            key=self._prefix + key, active=active, message=message, priority=priority, advice=advice
        )
        self.effects.alarms.append(alarm)

    def accept(self, command: Command) -> None:
        self.effects.answers.append((command, None))

    def refuse(self, command: Command, reason: str) -> None:
        self.effects.answers.append((command, reason))

    # Scanning

    def touch(self) -> None:
        """Checkpoint this scan. Any write, event or answer does so too; other changes wait up to 1 s."""
        self.effects.changed = True

    def sleep(self, until_ms: int = NEVER) -> None:
        """Promise that scans change nothing before `until_ms`, so that they may be skipped.

        The engine wakes early for a command, a failed write, a change of any tag it read in this scan,
        and, if it asked about units or peers in this scan, any change of those.
        """
        self.wake_ms = until_ms
        if not self._prefix:
            self.effects.wake_ms = until_ms

    def within(self, element: str, aliases: Mapping[str, str], constants: Mapping[str, Value]) -> "Scan":
        """The scan for an engine inside `element`, whose aliases stand for our names or for constants.

        Its sleep does not put us to sleep: read its `wake_ms` after scanning it.
        """
        inner = copy(self)
        inner._bindings = {
            alias: self._bindings[name] for alias, name in aliases.items() if name in self._bindings
        }
        inner._constants = constants
        inner._prefix = f"{self._prefix}{element}/"
        inner.wake_ms = 0
        return inner

    # Units. A run can hold a unit under several keys; it is free when the last one is released.

    def acquire(self, key: str, units: Sequence[str], since_ms: int, *, force: bool = False) -> bool:
        """Take all of `units` at once, or none and queue for them until this run's next scan.

        The longest wait (`since_ms`) that can proceed is served first. Force shares a taken unit.
        """
        return bool(self._world.ask("acquire", self._prefix + key, list(units), since_ms, force))

    def acquire_any(self, key: str, units: Sequence[str], since_ms: int) -> str | None:
        """Take the first of `units` that is free, or queue for whichever comes first."""
        unit: str | None = self._world.ask("acquire_any", self._prefix + key, list(units), since_ms)
        return unit

    def claim(self, key: str, resource: str, since_ms: int) -> bool:
        """Take a resource that not even two keys of one run can share, such as "R1/Heat"."""
        return bool(self._world.ask("claim", self._prefix + key, resource, since_ms))

    def release(self, key: str, unit: str | None = None) -> None:
        """Give up one unit or resource held under `key`, or all of them."""
        self._world.ask("release", self._prefix + key, unit)

    def holders(self, unit: str) -> list[Json]:
        """The runs that hold `unit`, as `{"id", "name", "own"}`, the owner first."""
        return list(self._world.ask("holders", unit))

    # Other runs of the controller

    def show(self, facts: Json) -> None:
        """Replace what the runs on other units can see of this one, from the next cycle on."""
        if not self._prefix:
            self.effects.shown = facts

    def peer(self, unit: str) -> Json | None:
        """What the run that stands on `unit` showed after the previous cycle."""
        facts: Json | None = self._world.ask("peer", unit)
        return facts

    def send(self, unit: str, name: str, **args: Any) -> None:
        """Command the run that stands on `unit`, in the next cycle. A refusal raises an alarm on us."""
        self.effects.sent.append((unit, Command(name, args, source="outside")))

    def next_batch_number(self) -> int:
        """A number that is positive, rising and unique across units, controllers and restarts."""
        return int(self._world.ask("next_batch_number"))
