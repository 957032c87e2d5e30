"""Charts as a kind of document."""

from collections.abc import Iterable

from runtime.core.documents import Change
from runtime.core.findings import Finding, warning
from runtime.core.values import Json
from runtime.engines.binding import bind_to_stand_ins, mismatch
from runtime.engines.chart import commands, link
from runtime.engines.chart.checks import check
from runtime.engines.chart.compiled import compiled
from runtime.engines.chart.diff import diff
from runtime.engines.chart.engine import ChartEngine
from runtime.engines.chart.model import Chart, Step, Transition
from runtime.engines.chart.panel import ROWS
from runtime.engines.kinds import Alias, Context, Kind, Rehearsal, RunSpec
from runtime.engines.protocol import Command
from runtime.equipment.plant import Plant


class ChartKind(Kind[Chart]):
    name = "chart"
    model = Chart
    commands = commands.RULES

    def blank(self, name: str) -> Chart:
        start = Step(id="s1", name="Start", kind="initial")
        return Chart(name=name, steps=(start,), transitions=(Transition(id="t1", sources=(start.id,)),))

    def validate(self, document: Chart, context: Context) -> list[Finding]:
        findings = check(document, context)
        # Only warnings: a unit or a run can bind the variable to another tag.
        for alias in self.aliases(document) if context.plant.tags else ():
            tag = context.plant.tag_named.get(alias.tag or "")
            fault = mismatch(alias, tag) if tag else alias.tag and f"There is no tag {alias.tag}."
            if fault:
                findings.append(warning("tag", f"variable {alias.name}", fault, "variables"))
        return findings

    def counts(self, document: Chart) -> tuple[int, int]:
        return len(document.steps), len(document.transitions)

    def references(self, document: Chart, plant: Plant) -> Iterable[tuple[str, str]]:
        return [("chart", name) for name in dict.fromkeys(document.sub_charts())]

    def aliases(self, document: Chart) -> list[Alias]:
        return link.aliases(compiled(document))

    def diff(self, old: Chart, new: Chart) -> list[Change]:
        return diff(old, new)

    def prepare(self, draft: RunSpec) -> RunSpec:
        spec = super().prepare(draft)
        self.create(spec)
        return spec

    def rehearse(self, document: Chart, context: Context, scenario: Json) -> Rehearsal:
        """The chart starts in AUTO, unless the scenario or its wiring takes care of the mode."""
        spec = bind_to_stand_ins(self, document, context, scenario)
        own = {each.name.casefold() for each in document.variables}
        steering = {name.casefold() for name in (*ROWS.values(), "Adopt")} - own
        steered = any(
            each.get("scan") == 1
            and (
                each.get("command") in ("Mode", "SetInputs")
                or steering & set(map(str.casefold, each.get("set", ())))
            )
            for each in scenario.get("stimuli", ())
        )
        if steered or document.profile == "iec" or document.options.source == "wired":
            return Rehearsal(spec)
        return Rehearsal(
            spec,
            (Command("SetInputs", {"Auto": True}, actor="Simulation"), Command("Adopt", actor="Simulation")),
        )

    def create(self, spec: RunSpec) -> ChartEngine:
        return ChartEngine(spec)


KIND = ChartKind()
