"""A skid: a piece of equipment with its PLC, as signals and a step function."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from runtime.core.values import TagType, Value
from runtime.equipment.tags import Tag

NAMESPACE = "urn:phaseline:demo-plant"
FAULTS = "Faults"


@dataclass(frozen=True)
class Signal:
    name: str  # Within its skid. Dots make folders: "Inlet.Open".
    type: TagType
    description: str = ""
    unit: str = ""
    initial: Value | None = None
    writable: bool = False  # By a client.
    minimum: float | None = None
    maximum: float | None = None


def fault(name: str, description: str) -> Signal:
    """A switch that the demo's fault screen offers. Read it as `io.fault(name)`."""
    return Signal(f"{FAULTS}.{name}", TagType.BOOL, description, writable=True)


class Io:
    """The plant's memory, seen from one place in it. A name that is no signal is private, and starts as 0."""

    def __init__(self, values: dict[str, Value], bad: set[str], prefix: str) -> None:
        self._values = values
        self._bad = bad
        self._prefix = prefix

    def __getitem__(self, name: str) -> Any:
        return self._values.get(self._prefix + name, 0)

    def __setitem__(self, name: str, value: Value) -> None:
        self._values[self._prefix + name] = value

    def within(self, name: str) -> "Io":
        return Io(self._values, self._bad, f"{self._prefix}{name}.")

    def other(self, skid: str) -> "Io":
        return Io(self._values, self._bad, f"{skid}.")

    def fault(self, name: str) -> bool:
        return bool(self[f"{FAULTS}.{name}"])

    def sensor_fails(self, name: str, failing: bool) -> None:
        """Clients get a bad status in place of the signal's value."""
        (self._bad.add if failing else self._bad.discard)(self._prefix + name)


class Skid(ABC):
    """Keeps all its state in `io`, so that the plant can be saved and copied as plain JSON."""

    name: str

    @abstractmethod
    def signals(self) -> Iterable[Signal]: ...

    @abstractmethod
    def step(self, io: Io, dt_s: float) -> None: ...

    def tags(self, station: str | None) -> tuple[Tag, ...]:
        """The tags that bind every signal, named like their nodes: "R1.Level"."""
        return tuple(
            Tag(
                name=f"{self.name}.{each.name}",
                type=each.type,
                description=each.description,
                unit=each.unit,
                minimum=each.minimum,
                maximum=each.maximum,
                station=station,
                node=f"nsu={NAMESPACE};s={self.name}.{each.name}" if station else "",
                writable=each.writable,
            )
            for each in self.signals()
        )


def toward(value: float, target: float, most: float) -> float:
    """Move by at most `most`, and land exactly."""
    return target if abs(target - value) <= most else value + most if target > value else value - most


@dataclass(frozen=True)
class Valve:
    """A valve that takes time, with a limit switch at each end."""

    name: str
    description: str
    travel_s: float = 0.5
    writable: bool = False  # Whether a client drives `Open`, rather than the skid's own logic.

    def signals(self) -> list[Signal]:
        return [
            Signal(f"{self.name}.Open", TagType.BOOL, f"{self.description}: command", writable=self.writable),
            Signal(f"{self.name}.IsOpen", TagType.BOOL, f"{self.description} is open"),
            Signal(f"{self.name}.IsClosed", TagType.BOOL, f"{self.description} is closed", initial=True),
        ]

    def step(self, io: Io, dt_s: float, *, stuck: bool = False) -> float:
        """Gives the opening, from 0 to 1. A stuck valve does not open, but its spring still closes it."""
        own = io.within(self.name)
        opening = own["opening"] = toward(
            own["opening"], float(own["Open"] and not stuck), dt_s / self.travel_s
        )
        own["IsOpen"], own["IsClosed"] = opening == 1, opening == 0
        own["late_s"] = own["late_s"] + dt_s if own["Open"] and opening < 1 else 0
        return opening

    def overdue(self, io: Io) -> bool:
        return bool(io.within(self.name)["late_s"] > self.travel_s + 1.5)
