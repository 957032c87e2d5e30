"""The variables of one running program."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

from runtime.core.values import Json, Quality, Reading, Value
from runtime.st.datatypes import Field, Type
from runtime.st.declarations import Variable

if TYPE_CHECKING:
    from runtime.st.module import Module

FUEL = 1_000_000  # Simple statements in loops and calls that one run may take.


@dataclass(frozen=True, slots=True)
class Cell:
    """One scalar: a variable, or an element or member of one."""

    path: str
    slot: int
    type: Type
    variable: Variable  # The outermost declaration that it belongs to.
    retain: bool = False
    constant: bool = False
    hidden: bool = False  # The inner state of a standard block.
    address: str = ""


def cells_of(found: Field) -> Iterator[Cell]:
    def walk(cell: Cell) -> Iterator[Cell]:
        kind = cell.type
        if kind.element:
            indexes = product(*(range(low, high + 1) for low, high in kind.ranges)) if kind.size else ()
            for number, index in enumerate(indexes):
                path, slot = (
                    f"{cell.path}[{','.join(map(str, index))}]",
                    cell.slot + number * kind.element.size,
                )
                yield from walk(
                    Cell(path, slot, kind.element, cell.variable, cell.retain, cell.constant, cell.hidden)
                )
        elif kind.scalar:
            yield cell
        for each in kind.fields.values():
            inner = each.variable
            if not each.by_reference and inner.section != "VAR_GLOBAL":
                slot = each.offset + (0 if each.absolute else cell.slot)
                marks = (
                    cell.retain or inner.retain,
                    cell.constant or inner.constant,
                    cell.hidden or each.hidden,
                )
                yield from walk(
                    Cell(f"{cell.path}.{inner.name}", slot, each.type, cell.variable, *marks, inner.address)
                )

    root = found.variable
    return walk(
        Cell(
            root.name, found.offset, found.type, root, root.retain, root.constant, found.hidden, root.address
        )
    )


class State:
    """What generated code sees as `rt`."""

    __slots__ = (
        "__weakref__",
        "clock_read",
        "fuel",
        "memory",
        "now_ms",
        "owner",
        "quality",
        "stepping",
        "stops",
        "watching",
    )

    def __init__(self, memory: list[Any]) -> None:
        self.memory = memory
        self.quality: dict[int, Quality] = {}  # Of the slots that are not good.
        self.fuel = FUEL
        self.now_ms = 0
        self.clock_read = False  # Set by a running timer or TIME(), and never cleared here.
        self.owner: Any = None
        self.stops: set[tuple[str, int]] = set()
        self.stepping = self.watching = False

    def clock(self) -> int:
        self.clock_read = True
        return self.now_ms

    def watch(self, stops: set[tuple[str, int]] | None = None, stepping: bool = False) -> None:
        """In a traced module: pause before the statements at these units and lines, or before each."""
        self.stops, self.stepping = self.stops if stops is None else stops, stepping
        self.watching = stepping or bool(self.stops)

    def stops_at(self, place: tuple[str, int]) -> bool:
        return self.stepping or place in self.stops

    def take(self, slot: int, kind: Type, reading: Reading) -> None:
        """A value that does not fit counts as bad. The slot then keeps its last value."""
        quality = reading.quality
        try:
            self.memory[slot] = kind.accept(reading.value)
        except ValueError:
            if quality is Quality.GOOD:
                quality = Quality.MISSING if reading.value is None else Quality.BAD
        if quality is not Quality.GOOD:
            self.quality[slot] = quality
        elif self.quality:
            self.quality.pop(slot, None)


class Machine(State):
    __slots__ = ("module",)

    def __init__(self, module: "Module") -> None:
        super().__init__(module.initial.copy())
        self.module = module

    def get(self, path: str) -> Value:
        cell = self.module.cell(path)
        return cell.type.export(self.memory[cell.slot])

    def reading(self, path: str) -> Reading:
        return Reading(self.get(path), self.quality.get(self.module.slot(path), Quality.GOOD))

    def set(self, path: str, value: object) -> None:
        """Raises ValueError if there is no such variable, or the value does not fit."""
        cell = self.module.cell(path)
        if cell.constant:
            raise ValueError(f"{cell.path} is a constant")
        self.memory[cell.slot] = cell.type.accept(value)

    def feed(self, path: str, reading: Reading) -> None:
        cell = self.module.cell(path)
        self.take(cell.slot, cell.type, reading)

    def values(self) -> dict[str, Value]:
        memory, cells = self.memory, self.module.cells.values()
        return {cell.path: cell.type.export(memory[cell.slot]) for cell in cells if not cell.hidden}

    def snapshot(self) -> Json:
        memory, cells = self.memory, self.module.cells.values()
        return {cell.path: cell.type.export(memory[cell.slot]) for cell in cells if not cell.constant}

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        """What is unknown or no longer fits is left out, so a changed program keeps what it can."""
        for path, value in snapshot.items():
            with suppress(ValueError):
                self.set(path, value)

    def reset(self) -> None:
        self.memory[:] = self.module.initial
