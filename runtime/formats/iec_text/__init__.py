"""IEC 61131-3 text: charts in their textual form, Structured Text and instruction list."""

import re

from runtime.formats.base import Bundle, Export, Format, Source
from runtime.formats.iec_text.exporting import export
from runtime.formats.iec_text.reader import read
from runtime.formats.iec_text.writer import to_bytes
from runtime.formats.text import marked_encoding, xml_root

HEADING = re.compile(
    r"(?:^|\*\)|\})[ \t]*(?:(?:PROGRAM|FUNCTION_BLOCK|FUNCTION|CONFIGURATION)\s+[\w`]|TYPE\s+\w+\s*:)"
    r"|\bEND_(?:PROGRAM|FUNCTION_BLOCK)\b",
    re.IGNORECASE | re.MULTILINE,
)
SIGN = re.compile(r":=|\bEND_[A-Z]|\bVAR(?:_[A-Z]+)?\b", re.IGNORECASE)


def recognises(source: Source) -> bool:
    if xml_root(source.data):
        return False
    marked = marked_encoding(source.data) or ""
    text = source.data[: 1 << 20].decode(marked if marked.startswith("utf") else "latin-1", errors="replace")
    return bool(HEADING.search(text.replace("\r", "\n")) and SIGN.search(text))


def write(bundle: Bundle) -> Export:
    return export(bundle, to_bytes, read)


FORMAT = Format(
    "st", "IEC 61131-3 text", (".st",), ("chart", "program"), recognises, read, write, "text/plain"
)
