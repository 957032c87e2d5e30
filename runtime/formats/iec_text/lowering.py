"""A chart as plain ST, for where it is a function block or an action that other logic calls.

It keeps the scan order of the IEC profile; the tests run both on the same inputs.
"""

from runtime import st
from runtime.core.findings import errors
from runtime.engines.chart.model import QUALIFIERS, Association, Chart
from runtime.engines.chart.source import mentions
from runtime.engines.chart.structure import Structure
from runtime.formats.iec_text.project import Names, Untranslatable, indented, when

FOR_EVER = "T#24d"


def lower(chart: Chart, names: Names, bodies: list[str]) -> tuple[str, dict[str, str]]:
    """The statements, and what `Step.X` and `Step.T` are now called. `bodies` are the POU's actions."""
    lowering = _Lowering(chart, names)
    faults = [f"{each.where}: {each.message}" for each in errors(lowering.structure.findings())]
    faults += [
        f"step {step.name}: the qualifier {each.qualifier} is unknown"
        for step in chart.steps
        for each in step.actions
        if each.qualifier not in QUALIFIERS
    ]
    if faults:
        return Untranslatable(f"the chart {chart.name}, {faults[0]}").stand_in(), {}
    return "\n".join([f"(* The chart {chart.name} *)", *lowering.statements(bodies)]), lowering.renamed


class _Lowering:
    def __init__(self, chart: Chart, names: Names) -> None:
        self.chart, self.names = chart, names
        self.structure = Structure(chart)
        self.prefix = chart.name.partition(".")[2] or "Chart"
        self.wipe: list[str] = []  # Statements that bring the chart back to its start.
        self.renamed: dict[str, str] = {}
        self.active = [self.flag(f"{step.name}_X", step.kind == "initial") for step in chart.steps]
        self.first = self.flag("first", True)
        self.fired = [self.declare(f"T{number + 1}", "BOOL") for number in range(len(chart.transitions))]
        self.times: dict[int, tuple[str, str]] = {}
        asked = frozenset().union(*(mentions(each.text) for each in chart.texts()))
        for position, step in enumerate(chart.steps):
            self.renamed[f"{step.name}.X"] = self.active[position]
            if f"{step.name}.t".casefold() in asked or any(a.qualifier in ("L", "D") for a in step.actions):
                self.times[position] = self.declare(f"{step.name}_T", "TIME"), self.timer(step.name)
                self.renamed[f"{step.name}.T"] = self.times[position][0]

    def declare(self, name: str, type_: str, initial: str = "") -> str:
        return self.names.declare(f"{self.prefix}_{name}", type_, initial)

    def flag(self, name: str, initial: bool = False) -> str:
        flag = self.declare(name, "BOOL", "TRUE" if initial else "")
        self.wipe.append(f"{flag} := {'TRUE' if initial else 'FALSE'};")
        return flag

    def timer(self, name: str) -> str:
        timer = self.declare(f"{name}_timer", "TON")
        self.wipe.append(f"{timer}(IN := FALSE);")
        return timer

    def began(self, step: int) -> str:
        causes = [self.fired[each] for each in self.structure.preceding[step]]
        if step in self.structure.initial:
            causes.append(f"{self.first} AND {self.active[step]}")
        return " OR ".join(causes) or "FALSE"

    def ended(self, step: int) -> str:
        return " OR ".join(self.fired[each] for each in self.structure.following[step]) or "FALSE"

    def statements(self, bodies: list[str]) -> list[str]:
        options = self.chart.options
        evolve, act = self.evolution(), [*self.actions(bodies), f"{self.first} := FALSE;"]
        lines = [f"{each} := FALSE;" for each in self.fired]
        if again := " OR ".join(filter(None, (options.init_when, options.reset_when))):
            evolve = [f"IF {again} THEN", *indented(self.wipe), "ELSE", *indented(evolve), "END_IF;"]
        lines += [*evolve, when(f"NOT {options.init_when}", *act)] if options.init_when else [*evolve, *act]
        return [when(f"NOT {options.pause_when}", *lines)] if options.pause_when else lines

    def evolution(self) -> list[str]:
        structure, lines = self.structure, []
        for step, (time, timer) in self.times.items():
            tick = f"{timer}(IN := TRUE, PT := {FOR_EVER}); {time} := {timer}.ET;"
            lines.append(when(self.active[step], tick))
        for position, transition in enumerate(self.chart.transitions):
            sources = structure.sources[position]
            rivals = sorted(
                {each for step in sources for each in structure.following[step] if each < position}
            )
            enabled = [self.active[step] for step in sources] + [f"NOT {self.fired[each]}" for each in rivals]
            test = f"{self.fired[position]} := {transition.condition.strip() or 'TRUE'}"
            lines.append(when(" AND ".join(enabled), test + ("\n;" if "//" in test else ";")))
        for position, fired in enumerate(self.fired):
            ends = (f"{self.active[step]} := FALSE;" for step in structure.sources[position])
            lines.append(when(fired, " ".join(ends)))
        for position, fired in enumerate(self.fired):
            begins = [f"{self.active[step]} := TRUE;" for step in structure.targets[position]]
            for time, timer in (
                self.times[each] for each in structure.targets[position] if each in self.times
            ):
                begins.append(f"{timer}(IN := FALSE); {timer}(IN := TRUE, PT := {FOR_EVER}); {time} := T#0s;")
            lines += [when(fired, " ".join(begins))] if begins else []
        return lines

    def actions(self, bodies: list[str]) -> list[str]:
        uses: dict[str, list[tuple[int, Association]]] = {}
        for position, step in enumerate(self.chart.steps):
            for association in step.actions:
                uses.setdefault(association.action.casefold(), []).append((position, association))
        named = {name.casefold(): name for name in bodies}
        lines, outputs = [], {}
        for key, associations in uses.items():
            name = associations[0][1].action
            on = outputs[key] = self.declare(f"{name}_Q", "BOOL")
            control, expression, asserted = self.control(name, associations)
            lines += control
            if key in named:
                self.renamed[f"{name}.Q"] = on
                lines.append(f"{on} := {expression};")
            else:
                written = " OR ".join([f"{on} <> ({expression})", *asserted])
                lines.append(when(written, f"{on} := {expression}; {name} := {on};"))
        return lines + [
            when(outputs[key], f"{st.quote(name)}();") for key, name in named.items() if key in uses
        ]

    def control(self, name: str, uses: list[tuple[int, Association]]) -> tuple[list[str], str, list[str]]:
        """Statements that keep what is stored, when the action is on, and when a step asserts it."""
        lines, terms, asserted, cleared = [], [], [], []
        resets = " OR ".join(self.active[step] for step, each in uses if each.qualifier == "R")
        stored = ""
        if any(each.qualifier in ("S", "SD", "DS") for _, each in uses):
            terms.append(stored := self.flag(f"{name}_stored"))
            cleared.append(stored)
        for step, each in uses:
            qualifier, active = each.qualifier, self.active[step]
            if qualifier in ("SD", "DS", "SL"):
                runs, timer = self.flag(f"{name}_timing"), self.timer(name)
                tick = f"{timer}(IN := {runs}, PT := {each.duration});"
                due = f"{runs} := FALSE;" + ("" if qualifier == "SL" else f" {stored} := TRUE;")
                lines += [tick, when(f"{timer}.Q", due)]
                lines += [when(self.ended(step), f"{runs} := FALSE;")] if qualifier == "DS" else []
                lines.append(when(self.began(step), f"{timer}(IN := FALSE); {runs} := TRUE; {tick}"))
                lines.append(when(f"{timer}.Q", due))
                cleared.append(runs)
                terms += [runs] if qualifier == "SL" else []
                continue
            if qualifier == "S":
                lines.append(when(active, f"{stored} := TRUE;"))
            elif qualifier in ("L", "D"):
                terms.append(
                    f"{active} AND {self.times[step][0]} {'<' if qualifier == 'L' else '>='} {each.duration}"
                )
            elif qualifier != "R":
                terms.append({"N": active, "P0": self.ended(step)}.get(qualifier) or self.began(step))
            asserted.append(terms[-1] if qualifier == "D" else active)
        if resets and cleared:
            lines.append(when(resets, " ".join(f"{each} := FALSE;" for each in cleared)))
        on = " OR ".join(terms) or "FALSE"
        return lines, f"({on}) AND NOT ({resets})" if resets else on, asserted
