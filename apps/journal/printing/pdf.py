"""A PDF that is written from top to bottom. There is no markup, so no text can be mistaken for any."""

import io
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import autodiscover_modules
from reportlab.graphics import renderPDF
from reportlab.graphics.shapes import Drawing
from reportlab.lib import colors, pagesizes
from reportlab.pdfgen.canvas import Canvas

from apps.journal.printing import fonts
from apps.languages.printouts import decimal, say

INK, MUTED = colors.HexColor("#1a1b1e"), colors.HexColor("#5c5f66")
RULE, SHADE = colors.HexColor("#ced4da"), colors.HexColor("#f1f3f5")
MARGIN, TOP, BOTTOM = 42, 62, 52
PAD = 3


def local_time(moment: datetime, zone: str = "") -> str:
    """To the second, in the plant's zone, with that zone named."""
    return moment.astimezone(ZoneInfo(zone or settings.PLANT_ZONE)).strftime("%Y-%m-%d %H:%M:%S %Z")


def cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return local_time(value)
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else str(value)


class Pdf:
    """Each page has the title, `mark` (such as "Test run"), who printed it and when, and "Page n of m".

    Headings of level 1, the headers of tables and the names of facts are ours, and are translated.
    """

    def __init__(
        self, title: str, subtitle: str = "", *, printed_by: str = "", mark: str = "", landscape: bool = False
    ) -> None:
        self._file = io.BytesIO()
        self._size = pagesizes.landscape(pagesizes.A4) if landscape else pagesizes.A4
        self._title, self._mark = title, mark
        now = local_time(timezone.now())
        self._printed = say(f"Printed {now} by {printed_by}" if printed_by else f"Printed {now}")
        [(font, _)] = fonts.runs("a")
        self.canvas = Canvas(self._file, self._size, pageCompression=1, initialFontName=font)  # type: ignore[arg-type]
        self.canvas.setTitle(title)
        self.canvas.setAuthor(printed_by)
        self.canvas.setCreator("Phaseline")
        self.width = self._size[0] - 2 * MARGIN
        self.height = self._size[1] - TOP - BOTTOM
        self._pages = self._headings = 0
        self._begin_page()
        self.paragraph(title, size=17, bold=True)
        if subtitle:
            self.paragraph(subtitle, size=10, colour=MUTED)

    def heading(self, text: str, *, level: int = 1, room: float = 60) -> None:
        """`room` is what must fit below it on the same page."""
        self._need(min(room + 32, self.height))
        self._y -= 12 if level == 1 else 4
        if level == 1:
            text = say(text)
            self._headings += 1
            self.canvas.bookmarkHorizontal(f"h{self._headings}", 0, self._y)
            self.canvas.addOutlineEntry(text, f"h{self._headings}")
        self.paragraph(text, size=12 if level == 1 else 9.5, bold=True)

    def paragraph(
        self, text: str, *, size: float = 9, bold: bool = False, colour: colors.Color = INK
    ) -> None:
        for line in fonts.wrap(text, self.width, size, bold):
            self._need(size * 1.3)
            self._y -= size * 1.3
            self._text(MARGIN, self._y + size * 0.3, line, size, bold, colour)
        self._y -= 4

    def facts(self, pairs: Iterable[tuple[str, object]]) -> None:
        """Names and values; those with no value are left out."""
        rows = ((say(name), value) for name, value in pairs if value not in (None, ""))
        self.table(None, rows, (1, 3.5), size=8.5)

    def table(
        self,
        header: Sequence[str] | None,
        rows: Iterable[Sequence[object]],
        widths: Sequence[float] | None = None,
        *,
        size: float = 7.5,
        empty: str = "None.",
        named: Sequence[str] = (),
    ) -> None:
        """`widths` are shares. The header repeats on each page, and a long row runs on over pages.

        `named` goes on from the header with columns that a user has named.
        """
        header = [*map(say, header or ()), *named]
        shares = widths or [1] * len(header)
        columns = [self.width * share / sum(shares) for share in shares]
        leading = size * 1.25

        def lines_of(row: Sequence[object], bold: bool) -> list[list[str]]:
            texts = (decimal(cell) if isinstance(cell, float) else cell_text(cell) for cell in row)
            cells = zip(texts, columns, strict=True)
            return [fonts.wrap(text, width - 2 * PAD, size, bold) for text, width in cells]

        # A header must leave room for rows, however narrow its columns are.
        head = [lines[:8] for lines in lines_of(header, True)] if header else []
        head_height = max(map(len, head)) * leading + 2 * PAD if head else 0
        headed_on = 0
        for row in rows:
            cells = lines_of(row, False)
            while any(cells):
                first = head_height if headed_on != self._pages else 0
                self._need(first + min(max(map(len, cells)), 12) * leading + 2 * PAD)
                if head and headed_on != self._pages:
                    self._row(head, columns, size, True)
                headed_on = self._pages
                fit = max(1, int((self._y - BOTTOM - 2 * PAD) / leading))
                self._row([lines[:fit] for lines in cells], columns, size, False)
                cells = [lines[fit:] for lines in cells]
        if not headed_on and empty:
            self.paragraph(say(empty), colour=MUTED)
        self._y -= 6

    def drawing(self, drawing: Drawing) -> None:
        """Centred, and shrunk to fit a page if need be. Put text into it with `fonts.label`."""
        scale = min(1, self.width / max(drawing.width, 1), (self.height - 34) / max(drawing.height, 1))
        self._need(drawing.height * scale)
        self._y -= drawing.height * scale
        self.canvas.saveState()
        self.canvas.translate(MARGIN + (self.width - drawing.width * scale) / 2, self._y)
        self.canvas.scale(scale, scale)
        renderPDF.draw(drawing, self.canvas, 0, 0)
        self.canvas.restoreState()
        self._y -= 8

    def page_break(self) -> None:
        self.canvas.showPage()
        self._begin_page()

    def finish(self) -> bytes:
        self.canvas.showPage()
        for page in range(1, self._pages + 1):
            self.canvas.beginForm(f"number{page}")
            text = say(f"Page {page} of {self._pages}")
            self._text(MARGIN + self.width - fonts.text_width(text, 7.5), 30, text, 7.5, False, MUTED)
            self.canvas.endForm()
        with fonts.embedding:
            self.canvas.save()
        return self._file.getvalue()

    def _begin_page(self) -> None:
        self._pages += 1
        top = self._size[1] - 40
        mark_width = fonts.text_width(self._mark, 8, True)
        self._text(MARGIN, top, fonts.shorten(self._title, self.width - mark_width - 12, 8), 8, False, MUTED)
        self._text(MARGIN + self.width - mark_width, top, self._mark, 8, True, INK)
        self._text(MARGIN, 30, fonts.shorten(self._printed, self.width - 90, 7.5), 7.5, False, MUTED)
        self._rule(top - 6)
        self._rule(42)
        self.canvas.doForm(f"number{self._pages}")  # Filled in at the end, when the total is known.
        self._y = self._size[1] - TOP

    def _need(self, height: float) -> None:
        if self._y - height < BOTTOM:
            self.page_break()

    def _row(self, cells: list[list[str]], columns: list[float], size: float, header: bool) -> None:
        leading = size * 1.25
        height = max(map(len, cells)) * leading + 2 * PAD
        if header:
            self.canvas.setFillColor(SHADE)
            self.canvas.rect(MARGIN, self._y - height, self.width, height, stroke=0, fill=1)
        x: float = MARGIN
        for lines, width in zip(cells, columns, strict=True):
            for number, line in enumerate(lines):
                self._text(x + PAD, self._y - PAD - size * 0.95 - number * leading, line, size, header, INK)
            x += width
        self._y -= height
        self._rule(self._y)

    def _rule(self, y: float) -> None:
        self.canvas.setStrokeColor(RULE)
        self.canvas.setLineWidth(0.4)
        self.canvas.line(MARGIN, y, MARGIN + self.width, y)

    def _text(self, x: float, y: float, text: str, size: float, bold: bool, colour: colors.Color) -> None:
        if not text:
            return
        line = self.canvas.beginText(x, y)
        line.setFillColor(colour)
        for font, piece in fonts.runs(text, bold):
            line.setFont(font, size)
            line.textOut(piece)
        self.canvas.drawText(line)


Outline = Callable[[Pdf, Any], None]
_OUTLINES: dict[str, Outline] = {}


def outline(kind: str) -> Callable[[Outline], Outline]:
    """In an app's `printing.py`: how a document of `kind` is drawn in the record of its run."""
    return lambda draw: _OUTLINES.setdefault(kind, draw)


def outline_of(kind: str) -> Outline | None:
    autodiscover_modules("printing")
    return _OUTLINES.get(kind)
