"""The links of a chart that is drawn on a grid: what stands directly below, and what lines join."""

from collections.abc import Iterator, Mapping

from runtime.engines.batch.model import Link
from runtime.formats.recipe_xml.codes import truth, whole
from runtime.formats.recipes.reading import Reading
from runtime.formats.text import Element

Place = tuple[int, int]  # Column and row.
OPENING, CLOSING = ("branch", "split"), ("merge", "join")


def links(objects: list[tuple[str, str, Element]], lines: list[Element], reading: Reading) -> Iterator[Link]:
    """`objects` are ID, type and node. The links that leave an element come from left to right."""
    inputs: dict[Place, str] = {}
    outputs: dict[Place, str] = {}
    targets: dict[Place, str] = {}
    for name, kind, node in objects:
        own = column, row = whole(node, "ChartCol"), whole(node, "ChartRow")
        first = column + whole(node, "ArrayOffset")
        arms = [
            (first + index, row)
            for index, cell in enumerate(node.iterfind("Cell"))
            if truth(cell, "Connector")
        ]
        if kind != "begin":
            inputs.update(dict.fromkeys(arms if kind in CLOSING and arms else [own], name))
        if kind != "end":
            outputs.update(dict.fromkeys(arms if kind in OPENING and arms else [own], name))
        if kind == "target":
            targets |= {(column - 1, row): name, (column + 1, row): name}
    found = [
        (place, name, inputs[place[0], place[1] + 1])
        for place, name in outputs.items()
        if (place[0], place[1] + 1) in inputs
    ]
    for line in lines:
        one, other = ((whole(line, f"{end}Col"), whole(line, f"{end}Row")) for end in ("First", "Second"))
        ways = (_way(start, end, outputs, inputs, targets) for start, end in ((one, other), (other, one)))
        if way := next(filter(None, ways), None):
            found.append(way)
        else:
            reading.error("open-line", line, "This line does not lead from an output to an input.")
    for _, source, target in sorted(found, key=lambda each: each[0][::-1]):
        yield Link(source=source, target=target)


def _way(
    start: Place,
    end: Place,
    outputs: Mapping[Place, str],
    inputs: Mapping[Place, str],
    targets: Mapping[Place, str],
) -> tuple[Place, str, str] | None:
    """A line's ends name the cells of its two elements, or the cells beside their connection points."""
    origin = start if start in outputs else (start[0], start[1] - 1)
    target = inputs.get(end) or targets.get(end) or inputs.get((end[0], end[1] + 1))
    return (origin, outputs[origin], target) if origin in outputs and target else None
