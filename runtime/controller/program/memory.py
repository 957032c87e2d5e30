"""The program's variables through restarts, downloads and checkpoints."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from runtime import st
from runtime.core.values import Json

if TYPE_CHECKING:
    from runtime.controller.program.build import Executable

MOST_JOBS = 32


class Memory:
    def __init__(self, built: "Executable") -> None:
        self.built = built
        self.machine = built.module.machine()
        self.stored: Json = {}  # Initial values that the program has replaced.
        self.jobs = 0  # Reads and writes of those in this cycle.
        self.settled: list[Any] | None = None  # As it was before the tasks that are under way began.
        self._cells = [cell for cell in built.module.cells.values() if not cell.constant]
        self._at = {cell.slot: cell for cell in self._cells}
        self._paths = [cell.path for cell in self._cells]
        self._slots = [cell.slot for cell in self._cells]

    def values(self, settled: bool = False) -> Json:
        memory = self.settled if settled and self.settled is not None else self.machine.memory
        return dict(zip(self._paths, map(memory.__getitem__, self._slots), strict=True))

    def initialise(self, cold: bool) -> None:
        memory = self.machine.memory
        kept = [] if cold else [(cell.slot, memory[cell.slot]) for cell in self._cells if cell.retain]
        self.machine.reset()
        self.machine.quality.clear()
        self.machine.restore(self.stored)
        for slot, value in kept:
            memory[slot] = value

    def take_over(self, old: "Memory") -> None:
        """Variables keep their values, and their stored initial values, if name and type are unchanged."""
        for cell in self._cells:
            with suppress(ValueError):
                before = old.built.module.cell(cell.path)
                if before.type.name == cell.type.name:
                    self.machine.set(cell.path, old.machine.get(before.path))
                    self.stored |= {cell.path: old.stored[before.path]} if before.path in old.stored else {}

    def _within(self, slots: range) -> list[st.Cell]:
        return [self._at[slot] for slot in slots if slot in self._at]

    def store(self, slots: range) -> bool:
        """Whether anything changed."""
        fresh = {cell.path: self.machine.get(cell.path) for cell in self._within(slots)}
        changed = any(self.stored.get(path) != value for path, value in fresh.items())
        self.stored |= fresh
        return changed

    def recall(self, slots: range) -> None:
        for cell in self._within(slots):
            self.machine.memory[cell.slot] = self.built.module.initial[cell.slot]
            self.machine.restore({cell.path: self.stored[cell.path]} if cell.path in self.stored else {})

    def assign(self, values: Mapping[str, object]) -> None:
        """All of them or none. Raises ValueError."""
        accepted = []
        for name, value in values.items():
            cell = self.built.cell(name)
            if cell.constant or cell.hidden:
                raise ValueError(f"{name} cannot be changed")
            try:
                accepted.append((cell.slot, cell.type.accept(value)))
            except ValueError as failure:
                raise ValueError(f"{name}: {failure}") from None
        for slot, value in accepted:
            self.machine.memory[slot] = value
            if self.settled is not None:
                self.settled[slot] = value
