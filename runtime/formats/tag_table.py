"""A station's tags as a table, one a row, in CSV or a workbook."""

from collections.abc import Iterable
from typing import Any

from runtime.core.findings import BadInput, error
from runtime.core.values import TagType, Value
from runtime.equipment.tags import Tag
from runtime.formats.tables import Cell, Record, Table, csv_chunks, fold, read_tables

HEADINGS = {  # The first is the one that is written.
    "name": ("Name", "Tag", "Tag name"),
    "node": ("Node", "Node ID", "Address"),
    "member": ("Member", "Element"),
    "type": ("Type", "Data type"),
    "writable": ("Writable", "Access"),
    "description": ("Description", "Comment"),
    "unit": ("Unit", "Units", "Unit of measure", "Engineering unit"),
    "minimum": ("Minimum", "Min"),
    "maximum": ("Maximum", "Max"),
    "max_length": ("Length", "Maximum length"),
    "substitute": ("Substitute", "Substitute value"),
    "safe": ("Safe", "Safe value"),
    "hold_when_stopped": ("Hold when stopped",),
}
LONGEST = {"name": 256, "node": 4096, "member": 512, "description": 4000, "unit": 32}
TYPES = {fold(each): each for each in TagType if each is not TagType.ANY} | {
    # As OPC UA tools spell them. Their Byte is ours too.
    "boolean": TagType.BOOL,
    "sbyte": TagType.SINT,
    "int16": TagType.INT,
    "int32": TagType.DINT,
    "int64": TagType.LINT,
    "uint16": TagType.UINT,
    "uint32": TagType.UDINT,
    "uint64": TagType.ULINT,
    "float": TagType.REAL,
    "double": TagType.LREAL,
}
ACCESS = {
    "r": False,
    "ro": False,
    "read": False,
    "readonly": False,
    "rw": True,
    "readwrite": True,
    "readandwrite": True,
}


def write(tags: Iterable[Tag]) -> bytes:
    def cell(value: object) -> object:
        return "" if value is None else ("no", "yes")[value] if isinstance(value, bool) else value

    rows = [[cell(getattr(tag, key)) for key in HEADINGS] for tag in tags]
    return b"".join(csv_chunks([[each[0] for each in HEADINGS.values()], *rows]))


def read(data: bytes) -> list[tuple[str, dict[str, Any]]]:
    """Each row's place and its fields of a tag; those of a missing column are left out. Raises BadInput."""
    found: list[tuple[str, dict[str, Any]]] = []
    tables = read_tables(data)
    headless: list[BadInput] = []
    for table in tables:
        try:
            found += _rows(table)
        except BadInput as failure:  # A cover sheet, perhaps.
            headless.append(failure)
    if findings := [each for table in tables for each in table.findings]:
        raise BadInput(*findings)
    if not found:
        raise (
            headless[0]
            if len(headless) == len(tables) > 0
            else BadInput(error("empty", "file", "It has no tags."))
        )
    return found


def _rows(table: Table) -> list[tuple[str, dict[str, Any]]]:
    records = table.records(HEADINGS, required=("name", "node"))
    sheet = f"{table.name}, " if table.name else ""
    return [(f"{sheet}row {record.row + 1}", _fields(record)) for record in records]


def _fields(record: Record) -> dict[str, Any]:
    fields: dict[str, Any] = {key: record[key].text for key in LONGEST}
    for key, longest in LONGEST.items():
        if len(fields[key]) > longest or "\0" in fields[key]:
            record[key].refuse(f"The {key} is longer than {longest} characters, or is no text.")
        elif not fields[key] and key in ("name", "node"):
            record[key].refuse(f"The {key} is missing.")
    if (
        fields["node"].startswith("ns")
        and ";" not in fields["node"]
        and record.records.table.delimiter == ";"
    ):
        record["node"].refuse("The node is cut at its semicolon. Put it in quotes.")
    kind = TYPES.get(fold(record["type"].text))
    if kind:
        fields["type"] = kind.value
    elif record["type"].text:
        record["type"].refuse(
            f"{record['type'].text[:60]!r} is no type. Use BOOL, INT, REAL, STRING or the like."
        )
    if access := record["writable"].text:
        fields["writable"] = ACCESS[fold(access)] if fold(access) in ACCESS else record["writable"].flag()
    fields |= {key: record[key].number() for key in ("minimum", "maximum")}
    fields |= {key: _value(record[key], kind) for key in ("substitute", "safe")}
    fields |= {
        "max_length": record["max_length"].whole(),
        "hold_when_stopped": record["hold_when_stopped"].flag(),
    }
    if not 0 <= (fields["max_length"] or 0) <= 1_000_000:
        record["max_length"].refuse("A length is 0 to 1,000,000.")
    return {key: value for key, value in fields.items() if key in record.records.columns}


def _value(cell: Cell, kind: TagType | None) -> Value | None:
    if not cell.text:
        return None
    if kind is None:
        cell.refuse("A value needs the tag's type in the column Type.")
        return None
    return cell.flag() if kind is TagType.BOOL else cell.text if kind is TagType.STRING else cell.number()
