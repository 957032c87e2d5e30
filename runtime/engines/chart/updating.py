"""Whether a running chart can take over another version."""

from typing import TYPE_CHECKING

from runtime.engines.chart.model import Chart

if TYPE_CHECKING:
    from runtime.engines.chart.engine import ChartEngine


def _skeleton(chart: Chart) -> dict[str, object]:
    links = {
        step.id: [
            (each.id, each.sources, each.targets) for each in chart.transitions if step.id in each.sources
        ]
        for step in chart.steps
    }
    return {
        "the profile": chart.profile,
        "the structure": links,
        "the initial steps": {step.id for step in chart.steps if step.kind == "initial"},
        "the set of shared blocks": {block.letter for block in chart.blocks},
        "the calls of sub-charts": [
            {e.id: e.calls for e in group if e.calls} for group in (chart.steps, chart.blocks)
        ],
    }


def needs_off(old: Chart, new: Chart) -> list[str]:
    """The changes that a chart takes only in OFF."""
    before, after = _skeleton(old), _skeleton(new)
    return [what for what in before if before[what] != after[what]]


def obstacle(old: "ChartEngine", new: "ChartEngine") -> str | None:
    if old.main.mode != "OFF":
        versions = {each.chart.name: each.chart for each in new.sequences[1:]}
        for each in old.sequences:
            later = new.main.chart if each is old.main else versions.get(each.chart.name, each.chart)
            if changes := needs_off(each.chart, later):
                return f"A change to {changes[0]} of {each.chart.name} needs the mode OFF."
    for channel in old.link.outgoing:
        tag = old.spec.bindings.get(channel.name)
        if channel.owned and channel.known is True and new.spec.bindings.get(channel.name) != tag:
            return f"The output {channel.name} is on, and the new version could no longer turn {tag} off."
    return None
