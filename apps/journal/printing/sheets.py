"""Any number of rows as a workbook, in constant memory."""

from collections.abc import Iterable, Sequence
from typing import IO, Any

from openpyxl import Workbook

from runtime.formats.tables import sheet_value

SHEET_ROWS = 1_000_000


def write_workbook(
    file: IO[bytes], title: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    book = Workbook(write_only=True)

    def new_sheet() -> Any:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        sheet.append(list(header))
        return sheet

    sheet = new_sheet()
    for number, row in enumerate(rows):
        if number and number % SHEET_ROWS == 0:
            sheet = new_sheet()
        sheet.append([sheet_value(sheet, value) for value in row])
    book.save(file)
