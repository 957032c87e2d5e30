"""A procedure function chart as a drawing for print, laid out by itself."""

from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import Any

from reportlab.graphics.shapes import Drawing, Line, Polygon, PolyLine, Rect
from reportlab.lib import colors

from apps.journal.printing.fonts import label
from runtime.engines.batch.plan import Level, Node

COLUMN, WIDTH, HEIGHT, GAP = 150, 112, 26, 12
PAGE = 660  # A taller chart is cut between two rows.
STROKE: dict[str, Any] = {"strokeColor": colors.black, "strokeWidth": 0.6}
Edge = tuple[Node, Node]


def _back_edges(level: Level) -> set[Edge]:
    """Those that close a loop."""
    back: set[Edge] = set()
    state: dict[Node, bool] = {}  # True while it is on the path.
    for root in sorted(level.nodes.values(), key=lambda node: node.type != "begin"):
        stack = [] if root in state else [(root, iter(root.outputs))]
        state.setdefault(root, True)
        while stack:
            node, rest = stack[-1]
            following = next(rest, None)
            if following is None:
                state[stack.pop()[0]] = False
            elif state.get(following):
                back.add((node, following))
            elif following not in state:
                state[following] = True
                stack.append((following, iter(following.outputs)))
    return back


class _Grid:
    def __init__(self, level: Level) -> None:
        self.back = _back_edges(level)
        before = {
            node: [each for each in node.inputs if (each, node) not in self.back]
            for node in level.nodes.values()
        }
        order = list(TopologicalSorter(before).static_order())
        self.row: dict[Node, int] = {}
        for node in order:
            self.row[node] = max((self.row[each] + 1 for each in before[node]), default=0)
        self.column: dict[Node, int] = {}
        self._taken: dict[int, int] = {}  # By row: the last column in use.
        # Branch by branch, from left to right, so that each keeps to the right of those before it.
        stack = [node for node in order if not before[node]][::-1]
        while stack:
            node = stack.pop()
            if node in self.column or any(each not in self.column for each in before[node]):
                continue
            self._place(node, min((self.column[each] for each in before[node]), default=0), before[node])
            stack += [each for each in node.outputs if (node, each) not in self.back][::-1]
        self.columns = max(self.column.values(), default=0) + 1

    def _place(self, node: Node, column: int, before: list[Node]) -> None:
        row = self.row[node]
        below = [self.row[each] for each in node.outputs] if len(node.outputs) == 1 else []
        rows = range(row, max([row + 1, *below]))
        if len(before) < 2:
            column = max(column, *(self._taken.get(each, -1) + 1 for each in rows))
        self.column[node] = column
        self._taken.update({each: max(column, self._taken.get(each, 0)) for each in rows})


def chart(level: Level) -> Iterator[Drawing]:
    grid = _Grid(level)
    heights = dict.fromkeys(sorted(grid.row.values()), 4)
    for node, row in grid.row.items():
        heights[row] = max(heights[row], _height(node))
    centres, cuts, y = {}, [0.0], 0.0
    for row, height in heights.items():
        if y + height + GAP - cuts[-1] > PAGE:
            cuts.append(y)
        centres[row] = y + (height + GAP) / 2
        y += height + GAP
    width = grid.columns * COLUMN + 70
    places = {node: (grid.column[node] * COLUMN + COLUMN / 2, centres[grid.row[node]]) for node in grid.row}
    for top, bottom in zip(cuts, [*cuts[1:], y], strict=True):
        drawing = Drawing(width, bottom - top)
        for number, edge in enumerate((node, each) for node in places for each in node.outputs):
            points = _route(edge, places, width - 4 - 4 * (number % 3) if edge in grid.back else None)
            if min(y for _, y in points) < bottom and max(y for _, y in points) > top:
                cut = [part for x, y in points for part in (x, bottom - min(max(y, top), bottom))]
                drawing.add(PolyLine(cut, **STROKE))
        for node, (x, centre) in places.items():
            if top <= centre < bottom:
                ends = [
                    places[each][0]
                    for each in (node, *(node.outputs if node.type == "split" else node.inputs))
                ]
                _symbol(drawing, node, x, bottom - centre, (min(ends), max(ends)))
        yield drawing


def _height(node: Node) -> int:
    return (
        HEIGHT
        if node.is_step or node.type == "allocation"
        else 14
        if node.type in ("begin", "end", "transition")
        else 4
    )


def _route(
    edge: Edge, places: dict[Node, tuple[float, float]], side: float | None
) -> list[tuple[float, float]]:
    (x1, y1), (x2, y2) = places[edge[0]], places[edge[1]]
    if side is not None:
        turn = y1 + _height(edge[0]) / 2 + GAP / 3
        return [(x1, y1), (x1, turn), (side, turn), (side, y2), (x2, y2)]
    turn = (
        y1
        if len(edge[0].outputs) > 1
        else y2
        if len(edge[1].inputs) > 1
        else y2 - _height(edge[1]) / 2 - GAP / 2
    )
    return [(x1, y1), (x1, turn), (x2, turn), (x2, y2)]


def _symbol(drawing: Drawing, node: Node, x: float, y: float, span: tuple[float, float]) -> None:
    white: dict[str, Any] = {"fillColor": colors.white, **STROKE}
    if node.type in ("begin", "end"):
        tip = -7 if node.type == "begin" else 7
        drawing.add(Polygon([x - 8, y - tip, x + 8, y - tip, x, y + tip], **white))
    elif node.type in ("split", "join"):
        drawing.add(Line(span[0] - 20, y, span[1] + 20, y, strokeColor=colors.white, strokeWidth=3))
        for offset in (-1.5, 1.5):
            drawing.add(Line(span[0] - 20, y + offset, span[1] + 20, y + offset, **STROKE))
    elif node.type == "transition":
        drawing.add(Line(x - 9, y, x + 9, y, strokeWidth=1.6))
        text = getattr(node.element, "condition", "") or getattr(node.element, "untranslated", "") or "TRUE"
        drawing.add(label(x + 13, y - 2, text, 6.5, width=COLUMN - 26))
    elif _height(node) == HEIGHT:
        radius = HEIGHT / 2 if node.type == "allocation" else 0
        drawing.add(Rect(x - WIDTH / 2, y - HEIGHT / 2, WIDTH, HEIGHT, rx=radius, ry=radius, **white))
        kind = getattr(node.element, "phase", "") or getattr(node.element, "level", node.type)
        detail = f"{kind} on {node.unit}" if node.unit and node.type in ("phase", "block") else kind
        drawing.add(label(x, y + 1.5, node.name, 8, anchor="middle", bold=True, width=WIDTH - 8))
        drawing.add(label(x, y - 8, detail, 6, anchor="middle", width=WIDTH - 8))
