"""Any document with steps, as a net of places and moves. Verification and coverage both work on it."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field

from runtime.core.findings import Finding, warning
from runtime.core.values import TagType
from runtime.engines.protocol import Event
from runtime.verification.budget import Budget


@dataclass(frozen=True)
class Operand:
    type: TagType
    minimum: float | None = None
    maximum: float | None = None


@dataclass(eq=False)
class Part:
    element: str  # What the editor marks.
    name: str
    where: str
    shown: bool = True  # A step or transition that the user drew, not a connector.

    def warning(self, code: str, message: str, path: tuple[str, ...] = ()) -> Finding:
        way = " › ".join(path if len(path) <= 8 else (*path[:2], "…", *path[-5:]))
        finding = warning(
            code, self.where, f"{message} The way there: {way}." if way else message, self.element
        )
        return finding.model_copy(update={"path": path})


@dataclass(eq=False)
class Place(Part):
    writes: Mapping[str, str] = field(default_factory=dict)  # Tag to writer; the same writer takes turns.


@dataclass(eq=False)
class Move(Part):
    sources: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    condition: str = ""  # ST.
    operands: dict[str, Operand] = field(default_factory=dict)  # By name in lower case.
    competes: bool = True  # With the earlier moves from its sources, which win.


@dataclass
class Net:
    places: dict[str, Place] = field(default_factory=dict)
    moves: list[Move] = field(default_factory=list)
    starts: list[tuple[str, ...]] = field(
        default_factory=list
    )  # Each is a set of places that begin together.
    place_of: Callable[[Event], str] = lambda event: event.element


class Reach:
    """Which places can be active, and which together, if only `moves` fire.

    It works pair by pair rather than state by state, so thirty parallel branches cost little. What it
    rules out cannot happen.
    """

    def __init__(self, net: Net, moves: Collection[Move], budget: Budget) -> None:
        self._net, self._keys = net, list(net.places)
        self._bit = {key: 1 << index for index, key in enumerate(self._keys)}
        self._together: dict[str, int] = {}
        self._came_from: dict[str, str | None] = {}
        self._leaving = defaultdict(list)
        self._due: deque[Move] = deque()
        self._queued: set[Move] = set()
        self.fired: set[Move] = set()
        for move in moves:
            for source in move.sources:
                self._leaving[source].append(move)
        for start in net.starts:
            self._mark(start, 0, None)
        while self._due:
            budget.spend()
            self._queued.remove(move := self._due.popleft())
            self._fire(move)

    def __contains__(self, key: str) -> bool:
        return key in self._came_from

    def together_with(self, key: str) -> Iterator[str]:
        return self._members(self._together.get(key, 0))

    def way_to(self, key: str | None) -> tuple[str, ...]:
        names = []
        while key is not None:
            if self._net.places[key].shown:
                names.append(self._net.places[key].name)
            key = self._came_from[key]
        return tuple(reversed(names))

    def _members(self, bits: int) -> Iterator[str]:
        while bits:
            yield self._keys[(bits & -bits).bit_length() - 1]
            bits &= bits - 1

    def _fire(self, move: Move) -> None:
        if not all(source in self for source in move.sources):
            return
        own, others = sum(self._bit[source] for source in move.sources), -1
        for source in move.sources:
            if own & ~(self._together[source] | self._bit[source]):
                return
            others &= self._together[source]
        self.fired.add(move)
        self._mark(move.targets, others & ~own, move.sources[0])

    def _mark(self, targets: tuple[str, ...], others: int, source: str | None) -> None:
        all_of_them = others | sum(self._bit[key] for key in set(targets))
        for key in targets:
            if key not in self:
                self._came_from[key] = source
                self._together.setdefault(key, 0)
                self._revisit(key)
            if new := all_of_them & ~self._together[key] & ~self._bit[key]:
                self._together[key] |= new
                self._revisit(key)
                for other in self._members(new):
                    self._together[other] = self._together.get(other, 0) | self._bit[key]
                    self._revisit(other)

    def _revisit(self, key: str) -> None:
        for move in self._leaving[key]:
            if move not in self._queued:
                self._queued.add(move)
                self._due.append(move)
