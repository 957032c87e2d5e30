"""A chart's inputs, which come from its operator panel or from its wiring, never from both."""

from dataclasses import dataclass, field
from typing import get_args

from runtime import st
from runtime.core.values import Json
from runtime.engines.chart.compiled import Compiled
from runtime.engines.chart.model import EdgeInput, LevelInput

LEVELS: tuple[str, ...] = get_args(LevelInput)
EDGES: tuple[str, ...] = get_args(EdgeInput)
# The first input that is on gives the mode.
ROWS = {"OFF": "Off", "AUTO": "Auto", "STEP": "StepMode", "SELECT": "SelectMode"}
SHARED_EDGES = frozenset({"Next", "Ack"})  # What a sub-chart takes from its main chart.


@dataclass(slots=True)
class Inputs:
    levels: dict[str, bool] = field(default_factory=lambda: dict.fromkeys(LEVELS, False))
    edges: set[str] = field(default_factory=set)  # Of this scan.
    step_number: int = 0


def row_of(levels: dict[str, bool]) -> str:
    return next((mode for mode, name in ROWS.items() if levels[name]), "MANUAL")


class Panel:
    def __init__(self, code: Compiled, *, wired: bool = True) -> None:
        self.inputs = Inputs()
        self.inputs.levels["Auto"] = code.chart.profile == "iec"
        self.source = code.chart.options.source if wired else "panel"
        self.held = dict.fromkeys(EDGES, False)  # The last level of each edge input.
        self.wiring: dict[str, st.Formula] = {
            key.removeprefix("wiring."): formula
            for (element, key), formula in code.formulas.items()
            if element == "options" and key.startswith("wiring.")
        }

    def ask_for(self, mode: str) -> None:
        self.inputs.levels.update({name: row == mode for row, name in ROWS.items()})
        if mode in ("AUTO", "STEP"):
            self.inputs.edges.add("Adopt")

    def put(self, name: str, value: bool | int) -> None:
        if name == "StepNo":
            self.inputs.step_number = int(value)
        elif name in self.held:
            if value and not self.held[name]:
                self.inputs.edges.add(name)
            self.held[name] = bool(value)
        else:
            self.inputs.levels[name] = bool(value)

    def wired_values(self, machine: st.Machine) -> dict[str, bool | int]:
        """An input with no wire is off. One whose wire is not good is left out, and so stays as it was."""
        values: dict[str, bool | int] = dict.fromkeys((*LEVELS, *EDGES, "StepNo"), False)
        for name, formula in self.wiring.items():
            if (reading := formula.evaluate(machine)).good:
                values[name] = int(reading.value or 0)
            else:
                del values[name]
        return values

    def read_wiring(self, machine: st.Machine) -> None:
        for name, value in self.wired_values(machine).items():
            self.put(name, value)

    def switch(self, source: str, machine: st.Machine) -> str | None:
        """Or say why not: a change of source must not change the mode."""
        self.held = dict.fromkeys(EDGES, False)
        if source == "wired":
            wired = self.wired_values(machine)
            asked = row_of({name: bool(wired.get(name, on)) for name, on in self.inputs.levels.items()})
            if asked != (present := row_of(self.inputs.levels)):
                return f"The wired inputs ask for {asked}, the panel for {present}. Make them agree first."
            self.held = {name: bool(wired.get(name, True)) for name in EDGES}
        self.source = source  # type: ignore[assignment]
        return None

    def snapshot(self) -> Json:
        return {
            "source": self.source,
            "on": [name for name, on in (self.inputs.levels | self.held).items() if on],
            "edges": sorted(self.inputs.edges),
            "step_number": self.inputs.step_number,
        }

    def restore(self, saved: Json) -> None:
        self.source = saved["source"]
        levels = {name: name in saved["on"] for name in LEVELS}
        self.inputs = Inputs(levels, set(saved["edges"]), saved["step_number"])
        self.held = {name: name in saved["on"] for name in EDGES}
