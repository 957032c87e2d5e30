"""A unit's matrix as an Excel workbook that a person can read and edit."""

from runtime.formats.base import Format
from runtime.formats.tables import XLSX, is_workbook
from runtime.formats.workbook.reader import read
from runtime.formats.workbook.writer import write

FORMAT = Format(
    "xlsx",
    "Excel workbook",
    (".xlsx",),
    ("unit-sequence",),
    lambda source: is_workbook(source.data) or source.data.startswith(b"\xd0\xcf\x11\xe0"),
    read,
    write,
    XLSX,
)
