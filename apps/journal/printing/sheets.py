"""Rows as CSV or as a workbook, in constant memory. No text becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV = "text/csv; charset=utf-8"
SHEET_ROWS = 1_000_000
CELL_CHARACTERS = 32_767
CUT = "… (cut: a cell holds no more)"
# What XML cannot carry, and text that looks like the workbook's own escape for it.
NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _inert(value: object) -> object:
    # CSV has no types: only an apostrophe stops a spreadsheet from running the text.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@", "'")):
        return f"'{value}"
    return value


def csv_chunks(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    buffer = io.StringIO("\ufeff")  # The mark by which Excel knows UTF-8.
    buffer.seek(1)
    writer = csv.writer(buffer)
    for row in chain([header], rows):
        writer.writerow(map(_inert, row))
        if buffer.tell() > 65_536:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def write_workbook(
    file: IO[bytes], title: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    book = Workbook(write_only=True)

    def new_sheet() -> Any:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        sheet.append(list(header))
        return sheet

    def cell(value: Any) -> Any:
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        text = NEEDS_ESCAPE.sub(lambda odd: f"_x{ord(odd[0]):04X}_", value)
        if len(text) > CELL_CHARACTERS:
            text = text[: CELL_CHARACTERS - len(CUT)] + CUT
        if text[0] not in "=#":
            return text
        typed = WriteOnlyCell(sheet, text)
        typed.data_type = "s"
        return typed

    sheet = new_sheet()
    for number, row in enumerate(rows):
        if number and number % SHEET_ROWS == 0:
            sheet = new_sheet()
        sheet.append([cell(value) for value in row])
    book.save(file)
