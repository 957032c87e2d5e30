"""All skids together, stepped as one PLC would."""

import importlib
import pkgutil
from collections.abc import Iterable, Mapping

from runtime.core.values import Quality, Reading, Value, fit
from runtime.simulation.plant import skids as skid_package
from runtime.simulation.plant.skid import Io, Signal, Skid


def all_skids() -> list[Skid]:
    found: list[Skid] = []
    for module in sorted(pkgutil.iter_modules(skid_package.__path__), key=lambda each: each.name):
        found += importlib.import_module(f"{skid_package.__name__}.{module.name}").skids()
    return found


class Process:
    def __init__(self, skids: Iterable[Skid], memory: Mapping[str, Value] | None = None) -> None:
        """`memory` is an earlier `values`: the plant goes on where it was, as retentive memory does."""
        self.skids = list(skids)
        self.signals: dict[str, Signal] = {
            f"{skid.name}.{each.name}": each for skid in self.skids for each in skid.signals()
        }
        self.values: dict[str, Value] = {
            name: each.type.zero if each.initial is None else each.initial
            for name, each in self.signals.items()
        }
        self.values.update(memory or {})
        self.bad: set[str] = set()
        self._ios = [Io(self.values, self.bad, f"{skid.name}.") for skid in self.skids]

    def step(self, dt_s: float) -> None:
        for skid, io in zip(self.skids, self._ios, strict=True):
            skid.step(io, dt_s)

    def write(self, name: str, value: Value) -> None:
        """As a client would. Raises ValueError for what the PLC refuses."""
        signal = self.signals.get(name)
        if signal is None or not signal.writable:
            raise ValueError(f"{name} is not writable")
        self.values[name] = fit(value, signal.type)

    def read(self, name: str) -> Reading:
        if name in self.bad:
            return Reading(None, Quality.BAD)
        value = self.values[name]
        # Transmitters have a resolution. It also keeps a settling value from changing for ever.
        return Reading(fit(round(value, 2) if isinstance(value, float) else value, self.signals[name].type))
