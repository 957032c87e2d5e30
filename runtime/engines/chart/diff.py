"""The differences between two versions of a chart, with steps by name and alternatives by side."""

from runtime.core.diff import compare
from runtime.core.documents import Change
from runtime.core.values import Json
from runtime.engines.chart.model import Chart


def _readable(chart: Chart, names: dict[str, str]) -> Chart:
    def spelt(ids: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(names.get(each, each) for each in ids)

    end = ("S0",) if chart.profile == "graph" else ("the end",)
    transitions = tuple(
        each.model_copy(update={"sources": spelt(each.sources), "targets": spelt(each.targets) or end})
        for each in chart.transitions
    )
    blocks = tuple(
        each.model_copy(update={"steps": tuple(sorted(spelt(each.steps)))}) for each in chart.blocks
    )
    return chart.model_copy(update={"transitions": transitions, "blocks": blocks})


def _label(key: str, item: Json) -> str | None:
    if key == "transitions":
        ends = f"{', '.join(item['sources'])} → {', '.join(item['targets'])}"
        return " ".join(filter(None, ("transition", item["name"], ends)))
    if key == "blocks":
        return f"shared block {item['letter']}"
    return f"action {item['action']}" if "qualifier" in item else None


def _priorities(old: Chart, new: Chart, names: dict[str, str]) -> list[Change]:
    """The order of transitions means something only among those that leave one step."""
    both = {each.id for each in old.transitions} & {each.id for each in new.transitions}
    orders: list[dict[str, dict[str, str]]] = [{}, {}]
    for chart, order in zip((old, new), orders, strict=True):
        for each in chart.transitions:
            for step in each.sources if each.id in both else ():
                order.setdefault(step, {})[each.id] = ", ".join(names.get(s, s) for s in each.targets) or "S0"
    return [
        Change(
            change="changed",
            where=f"step {names.get(step, step)}",
            element=step,
            field="order of alternatives",
            old="; ".join(before.values()),
            new="; ".join(after.values()),
        )
        for step, before in orders[0].items()
        if (after := orders[1].get(step, {})).keys() == before.keys() and list(after) != list(before)
    ]


def diff(old: Chart, new: Chart) -> list[Change]:
    names = old.step_names | new.step_names
    changes = compare(
        _readable(old, names),
        _readable(new, names),
        unordered=("transitions", "variables", "blocks"),
        label=_label,
    )
    marked = {f"shared block {each.letter}": each.id for each in (*old.blocks, *new.blocks)}
    marked |= {f"action {each.name}": each.id for each in (*old.actions, *new.actions)}
    changes = [each.model_copy(update={"element": marked.get(each.where, each.element)}) for each in changes]
    return changes + _priorities(old, new, names)
