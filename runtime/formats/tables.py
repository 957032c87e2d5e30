"""Tables as people save them, in CSV or a workbook, and writing them so that no text becomes a formula."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cached_property
from typing import Any

from runtime.core import limits
from runtime.core.findings import BadInput, Finding, error
from runtime.formats.text import decode

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_CELLS = 2_000_000
CELL_CHARACTERS = 32_767
CUT = "… (cut: a cell holds no more)"
FORMULA_STARTS = ("=", "+", "-", "@", "'")
# What XML cannot carry, and text that looks like the workbook's own escape for it.
NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2}|FFF[EF])_")
MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
NUMBERS = {
    ".": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([,' ]\d{3})+)(\.\d*)?(?<=[\d.])([eE][+-]?\d+)?", re.ASCII),
    ",": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d*)?(?<=[\d,])([eE][+-]?\d+)?", re.ASCII),
}
YES = frozenset({"1", "true", "yes", "y", "x", "on", "wahr", "ja", "vrai", "oui"})
NO = frozenset({"", "0", "false", "no", "n", "-", "off", "falsch", "nein", "faux", "non"})


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds an error, or a formula that was never calculated."""

    cause: str


Content = str | int | float | bool | Unreadable


def fold(text: str) -> str:
    """For matching headings and keywords whatever their case, spacing and punctuation."""
    return "".join(letter for letter in text.casefold() if letter.isalnum())


def _readings(text: str) -> dict[str, float]:
    """What `text` means with either decimal mark."""
    text = re.sub(r"\s", " ", text).replace("−", "-").replace("’", "'")
    found = {}
    for mark, pattern in NUMBERS.items() if len(text) < 40 and re.match(r"[+-]?[.,]?\d", text) else ():
        if pattern.fullmatch(text):
            found[mark] = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
    return found


@dataclass
class Table:
    """One sheet, or a CSV file. A cell that cannot be read adds to `findings`, so that all are listed."""

    name: str
    rows: list[list[Content]]
    delimiter: str = ""
    findings: list[Finding] = field(default_factory=list)

    def cell(self, row: int, column: int) -> "Cell":
        return Cell(self, row, column)

    def texts(self, row: int) -> list[str]:
        return ["" if isinstance(each, Unreadable) else _text(each) for each in self.rows[row]]

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (row for row in range(start, len(self.rows)) if any(each != "" for each in self.rows[row]))

    @cached_property
    def decimal_mark(self) -> str | None:
        """The one that the table's unambiguous numbers use."""
        texts = {each.rpartition(" ")[2] for row in self.rows for each in row if isinstance(each, str)}
        marks = {next(iter(found)) for found in map(_readings, texts) if len(found) == 1}
        return marks.pop() if len(marks) == 1 else "." if not marks and self.delimiter == "," else None

    def records(self, columns: Mapping[str, Collection[str]], required: Collection[str]) -> "Records":
        """The rows below the first one that has the `required` headings: any title above is passed over.

        `columns` gives each key's other headings; the key itself is one too. Raises BadInput.
        """
        keys = {fold(heading): key for key, headings in columns.items() for heading in (*headings, key)}
        for row in self.filled_rows():
            texts = self.texts(row)
            found: dict[str, int] = {}
            for column, text in enumerate(texts):
                if fold(text) in keys:
                    found.setdefault(keys[fold(text)], column)
            if found and all(key in found for key in required):
                others = {
                    column: text for column, text in enumerate(texts) if text and column not in found.values()
                }
                return Records(self, row, found, others)
        wanted = ", ".join(required)
        raise BadInput(error("no-header", self.name or "file", f"No row has the headings: {wanted}."))


@dataclass(frozen=True)
class Records:
    table: Table
    header: int
    columns: dict[str, int]
    others: dict[int, str]  # Headings that were not asked for, or that repeat one.

    def __iter__(self) -> Iterator["Record"]:
        heading = self.table.texts(self.header)
        rows = self.table.filled_rows(self.header + 1)
        return (Record(self, row) for row in rows if self.table.texts(row) != heading)


@dataclass(frozen=True)
class Record:
    records: Records
    row: int

    def __getitem__(self, key: str | int) -> "Cell":
        """An empty cell where the table lacks that column."""
        column = key if isinstance(key, int) else self.records.columns.get(key, -1)
        return self.records.table.cell(self.row, column)


@dataclass(frozen=True)
class Cell:
    table: Table
    row: int
    column: int

    @property
    def where(self) -> str:
        letters, rest = "", self.column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(65 + letter) + letters
        place = f"{letters}{self.row + 1}" if letters else f"row {self.row + 1}"
        return f"{self.table.name}!{place}" if self.table.name else f"cell {place}" if letters else place

    def refuse(self, message: str) -> None:
        finding = error("bad-cell", self.where, message)
        if finding not in self.table.findings[-5:]:
            self.table.findings.append(finding)

    @property
    def content(self) -> str | int | float | bool:
        row = self.table.rows[self.row]
        content = row[self.column] if 0 <= self.column < len(row) else ""
        if isinstance(content, Unreadable):
            self.refuse(content.cause)
            return ""
        return content

    @property
    def text(self) -> str:
        return _text(self.content)

    def number(self, text: str | None = None) -> float | None:
        """None if the cell is empty or refused. `text` is a part of the cell to read instead of all."""
        content = self.content if text is None else text
        if content == "":
            return None
        found = {".": float(content)} if type(content) in (int, float) else _readings(str(content))
        if len(set(found.values())) > 1:
            if self.table.decimal_mark is not None:
                return found[self.table.decimal_mark]
            low, high = sorted(found.values(), key=abs)
            self.refuse(f"{content} may mean {low:g} or {high:g}. Write it as {content}0 or as {high:g}.")
        elif found and math.isfinite(number := next(iter(found.values()))):
            return number
        else:
            self.refuse(f"{str(content)[:60]!r} is not a number.")
        return None

    def whole(self) -> int | None:
        number = self.number()
        if number is not None and not number.is_integer():
            self.refuse(f"{self.text} is not a whole number.")
            return None
        return None if number is None else int(number)

    def flag(self) -> bool:
        if (word := self.text.casefold()) not in YES | NO:
            self.refuse(f"{self.text[:60]!r} is neither yes nor no.")
        return word in YES


def _text(content: str | int | float | bool) -> str:
    if isinstance(content, bool):
        return str(content).upper()
    return str(int(content)) if isinstance(content, float) and content.is_integer() else str(content)


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and (b"xl/" in data or b"[Content_Types].xml" in data)


def read_tables(data: bytes) -> list[Table]:
    """The sheets of a workbook, or the one table of a CSV file. Raises BadInput."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise BadInput(error("old-workbook", "file", "Save this workbook as .xlsx, without a password."))
    return _read_workbook(data) if data.startswith(b"PK\x03\x04") else [read_csv(decode(data))]


def read_csv(text: str) -> Table:
    def split(part: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(
            io.StringIO(part), delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict
        )

    def fit(delimiter: str) -> tuple[int, int]:
        # The true delimiter splits the most lines alike; a decimal comma splits some, unevenly.
        widths = [len(row) for row in split(text[:20_000].replace("\0", ""), delimiter) if len(row) > 1]
        return max(((widths.count(width), width) for width in set(widths)), default=(0, 0))

    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max("\t;,|", key=fit)
    if text.count(delimiter) + text.count("\n") > MOST_CELLS:
        raise _too_many_cells()
    rows: list[list[Content]] = []
    try:
        if text.count('"') % 2:  # Perhaps an inch mark; else the rest of the file would become one cell.
            list(split(text, delimiter, strict=True))
        rows.extend([_revived(each.strip()) for each in row] for row in split(text, delimiter))
    except (csv.Error, ValueError) as failure:
        raise BadInput(
            error("ill-formed", "file", f"The CSV is ill-formed: {failure}. Check its quotes.")
        ) from None
    return Table("", rows, delimiter)


def _revived(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].lstrip().startswith(FORMULA_STARTS) else text


def _too_many_cells() -> BadInput:
    return BadInput(error("cell-limit", "file", f"The file has more than the limit of {MOST_CELLS:,} cells."))


def _read_workbook(data: bytes) -> list[Table]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
                raise BadInput(error("file-limit", "file", "Unpacked, it is larger than the limit of 32 MB."))
            parts = {
                name: archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels"))
            }
            if any(b"<!DOCTYPE" in part for part in parts.values()):
                raise BadInput(error("ill-formed", "file", "A DOCTYPE is not accepted."))
            typed, calculated = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=values) for values in (False, True)
            )
            tables: list[Table] = []
            for sheet in typed.worksheets:
                room = MOST_CELLS - sum(len(row) + 1 for table in tables for row in table.rows)
                table = Table(sheet.title, _read_sheet(sheet, calculated[sheet.title], room))
                _unmerge(table, parts[sheet._worksheet_path])  # type: ignore[attr-defined]
                tables.append(table)
            return tables
    except BadInput:
        raise
    except Exception as failure:  # openpyxl lets through whatever a damaged part happens to cause.
        raise BadInput(error("ill-formed", "file", f"The workbook is damaged: {failure}.")) from None


def _read_sheet(sheet: Any, calculated: Any, room: int) -> list[list[Content]]:
    # Other programs write wrong dimensions, which would cut the sheet short.
    sheet.reset_dimensions()
    calculated.reset_dimensions()
    rows: list[list[Content]] = []
    formulas: set[int] = set()
    for cells in sheet.iter_rows():
        if (room := room - len(cells) - 1) < 0:
            raise _too_many_cells()
        if any(cell.data_type == "f" for cell in cells):
            formulas.add(len(rows))
        rows.append([_content(cell) for cell in cells])
    for row, cells in enumerate(calculated.iter_rows() if formulas else ()):
        for column, cell in enumerate(cells if row in formulas else ()):
            if cell.value is not None or cell.data_type in ("s", "str"):
                rows[row][column] = _content(cell)
    return rows


def _content(cell: Any) -> Content:
    value = cell.value
    if cell.data_type == "f":
        return Unreadable("The formula has no value yet. Open and save the workbook, or type the value.")
    if cell.data_type == "e":
        return Unreadable(f"The cell shows the error {value}.")
    if isinstance(value, str):
        return ESCAPE.sub(lambda found: chr(int(found[1], 16)), value).strip()
    if isinstance(value, timedelta):
        return "{}:{:02}:{:02}".format(
            *divmod(value.days * 1440 + value.seconds // 60, 60), value.seconds % 60
        )
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else value


def _unmerge(table: Table, part: bytes) -> None:
    """A merged cell stands for each cell that it covers."""
    from openpyxl.utils import range_boundaries

    room = MOST_CELLS
    for found in MERGED.finditer(part):
        left, top, right, bottom = (bound or 1 for bound in range_boundaries(found[1].decode()))
        rows = table.rows[top - 1 : bottom]
        if (room := room - len(rows) * right) < 0:
            raise _too_many_cells()
        if rows and left <= len(rows[0]):
            for row in rows:
                row += [""] * (right - len(row))
                row[left - 1 : right] = [rows[0][left - 1]] * (right - left + 1)


def inert(value: object) -> object:
    """For CSV, which has no types: only an apostrophe stops a spreadsheet from running a text."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(FORMULA_STARTS) else value


def csv_chunks(rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """In constant memory, with the mark by which Excel knows UTF-8."""
    buffer = io.StringIO()
    buffer.write("\ufeff")
    writer = csv.writer(buffer)
    for row in rows:
        writer.writerow(map(inert, row))
        if buffer.tell() > 65_536:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def sheet_value(sheet: Any, value: Any) -> Any:
    """What to append to an openpyxl sheet for `value`, so that text stays text."""
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str) or not value:
        return None if value == "" else value
    text = NEEDS_ESCAPE.sub(lambda odd: f"_x{ord(odd[0]):04X}_", value)
    if len(text) > CELL_CHARACTERS:
        text = text[: CELL_CHARACTERS - len(CUT)] + CUT
    if text[0] not in "=#":
        return text
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    cell.quotePrefix = True  # Also once somebody edits the cell.
    return cell
