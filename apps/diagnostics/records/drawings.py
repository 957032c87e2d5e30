"""The timeline and the trends of a printed record. They use greys only, as it will be photocopied."""

import math
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from reportlab.graphics.shapes import Drawing, Line, PolyLine, Rect
from reportlab.lib import colors

from apps.diagnostics.records.model import RecordStep
from apps.diagnostics.trends.history import Series, milliseconds
from apps.journal.printing.fonts import label
from apps.journal.printing.pdf import INK, MUTED, RULE, SHADE
from apps.languages.printouts import decimal

LEFT, AXIS, LANE = 96, 16, 11
BAR = colors.HexColor("#868e96")
TICKS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400)
Span = tuple[int, int]


def _patch(x: float, y: float, width: float, height: float, colour: colors.Color) -> Rect:
    patch = Rect(x, y, width, height)
    patch.fillColor, patch.strokeColor = colour, None
    return patch


def _time_axis(drawing: Drawing, span: Span, zone: str, top: float) -> Callable[[float], float]:
    start, length = span[0], max(span[1] - span[0], 1000)

    def x(time_ms: float) -> float:
        return float(LEFT + (drawing.width - LEFT - 14) * min(max((time_ms - start) / length, 0), 1))

    tick = 1000 * next((each for each in TICKS_S if length / each <= 7000), math.ceil(length / 6e8) * 86_400)
    style = "%H:%M:%S" if length < 86_400_000 else "%m-%d %H:%M"
    for time_ms in range(-(-start // tick) * tick, start + length + 1, tick):
        moment = datetime.fromtimestamp(time_ms / 1000, UTC).astimezone(ZoneInfo(zone))
        drawing.add(Line(x(time_ms), AXIS - 3, x(time_ms), top, strokeColor=RULE, strokeWidth=0.3))
        drawing.add(label(x(time_ms), 4, moment.strftime(style), 6.5, anchor="middle", colour=MUTED))
    drawing.add(label(0, 4, zone, 6.5, colour=MUTED, width=LEFT - 24))
    return x


def timeline(lanes: Sequence[Sequence[RecordStep]], span: Span, zone: str, width: float) -> Drawing:
    """A lane for each step, with a bar for each of its activations."""
    drawing = Drawing(width, AXIS + LANE * len(lanes) + 2)
    x = _time_axis(drawing, span, zone, drawing.height)
    for number, lane in enumerate(lanes):
        y = drawing.height - LANE * (number + 1)
        drawing.add(label(0, y + 1.5, lane[0].name, 7, width=LEFT - 6))
        reached = 0.0
        for step in lane:
            left, right = (
                x(milliseconds(step.started)),
                x(milliseconds(step.ended) if step.ended else span[1]),
            )
            if right > reached:  # What lies under the last bar would only swell the file.
                reached = max(right, left + 0.8)
                drawing.add(_patch(left, y, reached - left, LANE - 4, BAR))
    return drawing


def trend(series: Series, marks: Sequence[int], span: Span, zone: str, width: float) -> Drawing:
    """Shaded where the value could not be trusted; `marks` are the beginnings of steps."""
    drawing, top = Drawing(width, 96), 90
    x = _time_axis(drawing, span, zone, top)
    good = [value for value in series.value if value is not None] or [0.0]
    low, high = min(good), max(good)
    if low == high:
        low, high = low - max(1, abs(low) / 10), high + max(1, abs(high) / 10)

    def y(value: float) -> float:
        return AXIS + 3 + (top - AXIS - 6) * (value / 2 - low / 2) / (high / 2 - low / 2)

    for value in (low, low / 2 + high / 2, high):
        drawing.add(Line(LEFT - 3, y(value), x(span[1]), y(value), strokeColor=RULE, strokeWidth=0.3))
        drawing.add(label(LEFT - 5, y(value) - 2, decimal(value, 4), 6.5, anchor="end", colour=MUTED))
    for place in {round(x(mark)) for mark in marks}:
        drawing.add(Line(place, AXIS, place, top, strokeColor=BAR, strokeWidth=0.4, strokeDashArray=[1, 2]))
    points: list[float] = []
    for start, end, held in zip(series.time, [*series.time[1:], span[1]], series.value, strict=False):
        if held is not None:
            points += [x(start), y(held), x(end), y(held)]
        else:
            drawing.add(_patch(x(start), AXIS, x(end) - x(start), top - AXIS, SHADE))
        if points and (held is None or end == span[1]):
            drawing.add(PolyLine(points, strokeColor=INK, strokeWidth=0.8))
            points = []
    return drawing
