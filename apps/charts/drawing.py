"""A chart's overview on paper, cut into sheets that stay legible."""

from collections.abc import Iterator

from reportlab.graphics.shapes import Drawing, Group, Line, Polygon, Rect
from reportlab.lib import colors

from apps.journal.printing.fonts import label
from apps.journal.printing.pdf import INK, MUTED
from runtime.engines.chart.geometry import arrange
from runtime.engines.chart.model import Chart
from runtime.engines.chart.structure import Structure

COLUMN, ROW, LEFT = 170, 34, 20
BOX, HALF = 30, 9
ROWS_A_SHEET, COLUMNS_A_SHEET = 19, 4
Cell = tuple[int, int]


class _Sheets:
    """Draws in chart coordinates, y downwards, onto each sheet that a shape touches."""

    def __init__(self) -> None:
        self.groups: dict[Cell, Group] = {}
        self.extent: dict[Cell, tuple[float, float]] = {}

    def _sheet(self, x: float, y: float) -> tuple[Group, float, float]:
        (across, x), (down, y) = divmod(x, COLUMN * COLUMNS_A_SHEET), divmod(y, ROW * ROWS_A_SHEET)
        key = int(across), int(down)
        width, height = self.extent.get(key, (0, 0))
        self.extent[key] = max(width, x), max(height, y)
        return self.groups.setdefault(key, Group()), x, -y

    def line(self, x: float, y: float, x2: float, y2: float, width: float = 0.6) -> None:
        (x, x2), (y, y2) = sorted((x, x2)), sorted((y, y2))
        wide, high = COLUMN * COLUMNS_A_SHEET, ROW * ROWS_A_SHEET
        while True:
            to_x, to_y = min(x2, (x // wide + 1) * wide - 0.01), min(y2, (y // high + 1) * high - 0.01)
            (group, left, top), (_, right, bottom) = self._sheet(x, y), self._sheet(to_x, to_y)
            group.add(Line(left, top, right, bottom, strokeColor=INK, strokeWidth=width))
            if (to_x, to_y) == (x2, y2):
                return
            x, y = (round(to_x) if to_x < x2 else x), (round(to_y) if to_y < y2 else y)

    def box(self, x: float, y: float, inset: float = 0) -> None:
        group, x, y = self._sheet(x, y)
        size = BOX - 2 * inset, 2 * (HALF - inset)
        box = Rect(x - size[0] / 2, y - size[1] / 2, *size)
        box.setProperties({"fillColor": colors.white, "strokeColor": INK, "strokeWidth": 0.6})
        group.add(box)

    def arrow(self, x: float, y: float) -> None:
        group, x, y = self._sheet(x, y)
        group.add(Polygon([x - 3, y + 5, x + 3, y + 5, x, y], fillColor=INK, strokeColor=None))

    def text(self, x: float, y: float, text: str, *, muted: bool = False, middle: bool = False) -> None:
        group, x, y = self._sheet(x, y)
        anchor, colour = "middle" if middle else "start", MUTED if muted else INK
        group.add(
            label(x, y - 2.4, " ".join(text.split()), 7, anchor=anchor, colour=colour, width=COLUMN - 42)
        )

    def drawings(self) -> Iterator[Drawing]:
        for key in sorted(self.groups):
            width, height = self.extent[key]
            drawing = Drawing(min(width + COLUMN - 30, COLUMN * COLUMNS_A_SHEET), height + HALF + 4)
            self.groups[key].translate(0, drawing.height)
            drawing.add(self.groups[key])
            if len(self.groups) > 1:
                drawing.height += 14
                place = f"Part {key[1] + 1} from the top, {key[0] + 1} from the left"
                drawing.add(label(0, drawing.height - 8, place, 7, colour=MUTED))
            yield drawing


def overview(chart: Chart) -> Iterator[Drawing]:
    structure = Structure(chart)
    geometry, sheets = arrange(structure), _Sheets()

    def at(kind: str, position: int) -> tuple[float, float]:
        column, row = geometry.places[kind, position]
        return LEFT + column * COLUMN, row * ROW + ROW / 2

    def wire(top: tuple[float, float], bottom: tuple[float, float], turn: float, double: bool) -> None:
        sheets.line(top[0], top[1], top[0], turn)
        sheets.line(bottom[0], turn, *bottom)
        for offset in (0, 2) if double else (0,):
            sheets.line(top[0], turn + offset, bottom[0], turn + offset)

    arrivals: dict[int, list[str]] = {}
    for position, transition in enumerate(chart.transitions):
        x, y = at("transition", position)
        sources, targets = structure.sources[position], structure.targets[position]
        for step in sources:
            wire(at("step", step), (x, y), y - ROW / 2, len(sources) > 1)
        leaps = [] if transition.targets else ["S0" if chart.profile == "graph" else "End"]
        for step in targets:
            if (position, step) in geometry.jumps:
                leaps.append(f"S{step + 1}")
                arrivals.setdefault(step, []).append(chart.label(position))
            else:
                below = at("step", step)
                wire((x, y), below, (y if len(targets) > 1 else below[1] - ROW) + ROW / 2, len(targets) > 1)
        if leaps:
            sheets.line(x, y, x, y + 12)
            sheets.arrow(x, y + 16)
            sheets.text(x + 6, y + 14, ", ".join(leaps))
        sheets.line(x - 8, y, x + 8, y, 1.6)
        sheets.text(x + 19, y - 4, f"{chart.label(position)} {transition.title}")
        sheets.text(x + 19, y + 4, transition.condition or "?", muted=True)
    for position, each in enumerate(chart.steps):
        x, y = at("step", position)
        sheets.box(x, y)
        if each.kind == "initial":
            sheets.box(x, y, 2)
        sheets.text(x, y, f"S{position + 1}", middle=True)
        notes = [f"from {', '.join(arrivals[position])}"] if position in arrivals else []
        notes += [f"calls {each.calls}"] if each.calls else []
        sheets.text(x + 19, y - 4, each.title or each.name)
        sheets.text(x + 19, y + 4, "; ".join(filter(None, (*notes, each.comment))), muted=True)
    return sheets.drawings()
