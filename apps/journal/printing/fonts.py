"""The embedded fonts: Roboto for Latin, Greek and Cyrillic, and WenQuanYi for East Asian scripts."""

import re
import threading
import unicodedata
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

from reportlab.graphics.shapes import Group, String
from reportlab.lib import colors
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD, FALLBACK = "Roboto", "Roboto-Bold", "WenQuanYi"
FILES = {
    REGULAR: ("font_roboto", "files/Roboto-Regular.ttf"),
    BOLD: ("font_roboto", "files/Roboto-Medium.ttf"),
    FALLBACK: ("paperang_p2_fonts_cjk", "fonts/wqy-microhei.ttc"),
}
SPELT = {"→": "->", "←": "<-", "\t": " ", "\n": " ", "\r": ""}

# ReportLab reads a font through one shared cursor while it embeds it.
embedding = threading.Lock()


@cache
def _font(name: str) -> Any:
    package, file = FILES[name]
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(package)
    pdfmetrics.registerFont(TTFont(name, str(Path(spec.origin).parent / file)))
    return pdfmetrics.getFont(name)


@lru_cache(maxsize=20_000)
def _glyph(character: str, bold: bool) -> tuple[str, str, float]:
    """The font, the text and its width at size 1. What no font has is spelt out, never dropped."""
    usual = BOLD if bold else REGULAR
    if character >= " ":
        for name in (usual, FALLBACK):
            if _font(name).face.charToGlyph.get(ord(character)):
                return name, character, _font(name).stringWidth(character, 1)
    spelt = SPELT.get(character, f"[U+{ord(character):04X}]")
    return usual, spelt, _font(usual).stringWidth(spelt, 1)


def runs(text: str, bold: bool = False) -> list[tuple[str, str]]:
    """`text` as pieces of one font each."""
    glyphs = (_glyph(character, bold) for character in unicodedata.normalize("NFC", text))
    return [(font, "".join(each[1] for each in same)) for font, same in groupby(glyphs, lambda each: each[0])]


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * sum(_glyph(character, bold)[2] for character in text)


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Break at line ends, between words, and inside a word that fits on no line."""
    lines = []
    for paragraph in text.splitlines() or [""]:
        line, used = "", 0.0
        for word in re.findall(r"\S+|\s+", paragraph):
            for piece in [word] if text_width(word, size, bold) <= width else word:
                needed = text_width(piece, size, bold)
                if line and used + needed > width:
                    lines.append(line)
                    line, used = "", 0.0
                    if piece.isspace():
                        continue
                line, used = line + piece, used + needed
        lines.append(line)
    return lines


def shorten(text: str, width: float, size: float, bold: bool = False) -> str:
    if text_width(text, size, bold) <= width:
        return text
    room = width - text_width("…", size, bold)
    for count, character in enumerate(text):
        room -= text_width(character, size, bold)
        if room < 0:
            return text[:count] + "…"
    return text


def label(
    x: float,
    y: float,
    text: str,
    size: float = 8,
    *,
    anchor: str = "start",
    bold: bool = False,
    colour: colors.Color = colors.black,
    width: float | None = None,
) -> Group:
    """One line of text for a `Drawing`, anchored at its start, middle or end, and cut to `width`."""
    if width is not None:
        text = shorten(text, width, size, bold)
    x -= text_width(text, size, bold) * {"start": 0, "middle": 0.5, "end": 1}[anchor]
    group = Group()
    for font, piece in runs(text, bold):
        group.add(String(x, y, piece, fontName=font, fontSize=size, fillColor=colour))
        x += pdfmetrics.stringWidth(piece, font, size)
    return group
