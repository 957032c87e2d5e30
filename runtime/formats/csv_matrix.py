"""A plain matrix of modules by steps, as plants keep it in a spreadsheet."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import PurePath
from typing import Any

from pydantic import ValidationError

from runtime.core.findings import BadInput, Finding, Severity, error
from runtime.engines.unit.kind import KIND
from runtime.engines.unit.model import ACTIONS, Code, Parameter, ParameterType, UnitSequence, name_key
from runtime.formats.base import Bundle, Export, Format, Source
from runtime.formats.tables import Cell, Record, Records, Table, csv_chunks, fold, read_csv
from runtime.formats.text import decode, marked_encoding, xml_root

NAMES = ("module", "control module", "name", "valve", "equipment", "device", "tag", "modul", "ventil")
PORT_COLUMNS = ("port", "description", "type", "unit", "output", "feedback", "input", "setpoint", "successor")
NOTE_COLUMNS = ("no", "nr", "pos", "note", "notes", "comment", "comments", "remark", "remarks")
MODULE_TYPES = ("", "module", "valve", "motor", "pump")
STEP_ROWS = {
    "minimum_s": "Minimum time (s)",
    "monitoring_s": "Monitoring time (s)",
    "sync": "Sync number",
    "request": "Request",
}
STEP_ROW_KEYS = {
    fold(words): key for key, title in STEP_ROWS.items() for words in (title, title.split(" (")[0])
}
CODES: dict[str, Code] = {
    **{fold(words): code for code, action in ACTIONS.items() for words in (code, action.words)},
    **dict.fromkeys(("1", "x", "on", "open", "true"), "S1"),
    **dict.fromkeys(("0", "off", "closed", "false"), "S0"),
}
TYPES = {words: kind for kind in ParameterType for words in (fold(kind.words), str(kind.value))}
WITH_SETPOINT = re.compile(r"((?:S|C|SC|O|SO)[01])(?:\s+(.+))?", re.IGNORECASE)
PLAIN = Finding(
    severity=Severity.INFO,
    code="plain-matrix",
    where="file",
    message="A plain matrix is read as one sequence through all its steps.",
)
EMPTY = ("", "-", "–", "—")


def _code(text: str) -> Code | None:
    # Signs count here: "-1" and "0.1" are no commands.
    return CODES.get(re.sub(r"[\s()]", "", text.casefold()))


def read_code(cell: Cell) -> Code | None:
    code = _code(cell.text)
    if code is None and cell.text not in EMPTY:
        cell.refuse(f"{cell.text[:40]!r} is none of the commands {', '.join(ACTIONS)}, 1 and 0.")
    return code


def read_type(cell: Cell) -> ParameterType | None:
    if cell.text and fold(cell.text) not in TYPES:
        cell.refuse(f"{cell.text[:40]!r} is none of: {', '.join(kind.words for kind in ParameterType)}.")
    return TYPES.get(fold(cell.text))


def find_matrix(table: Table, columns: tuple[str, ...] = PORT_COLUMNS) -> Records | None:
    """By its first heading; else by being the row above the first row of commands."""
    rows = [row for row in table.filled_rows() if row < 200 and len(set(table.texts(row)) - {""}) > 0]
    named = (
        row for row in rows if len(set(table.texts(row)) - {""}) > 1 and _name_column(table, row) is not None
    )
    above = (row for row, below in pairwise(rows) if _holds_commands(table.texts(below)))
    header = next(named, None)
    if header is None and (header := next(above, None)) is None:
        return None
    found = {"name": _name_column(table, header) or 0}
    steps: dict[int, str] = {}
    for column, text in enumerate(table.texts(header)):
        # Past the first step, "Input" or "Unit" is a step's name.
        if (not steps or fold(text) == "description") and fold(text) in columns and fold(text) not in found:
            found[fold(text)] = column
        elif fold(text) in NOTE_COLUMNS:
            found[f"note {column}"] = column
        elif text and column != found["name"]:
            steps[column] = text
    return Records(table, header, found, steps) if steps else None


def _name_column(table: Table, row: int) -> int | None:
    names = [fold(name) for name in NAMES]
    headings = enumerate(map(fold, table.texts(row)))
    return next(
        (column for column, text in headings if text == "module" or (column < 4 and text in names)), None
    )


def _holds_commands(texts: list[str]) -> bool:
    cells = [text for text in texts[1:] if text not in EMPTY]
    return bool(texts[0] and cells) and all(map(_code, cells))


def matrix_rows(matrix: Records) -> Iterator[Record]:
    """Its rows that have a name, once all that is ambiguous about its shape is refused."""
    seen: set[str] = set()
    for column, name in matrix.others.items():
        if column < matrix.columns["name"]:
            matrix.table.cell(matrix.header, column).refuse("Steps must stand right of the modules' names.")
        elif name_key(name) in seen:
            matrix.table.cell(matrix.header, column).refuse(f"A second column is called {name}.")
        seen.add(name_key(name))
    seen.clear()
    known = {*matrix.columns.values(), *matrix.others}
    for row in matrix:
        name, texts = row["name"].text, matrix.table.texts(row.row)
        for column in range(matrix.columns["name"], len(texts)):
            if column not in known and texts[column] not in EMPTY:
                row[column].refuse("This column has no step's name above it.")
        if not name and any(row[column].text not in EMPTY for column in matrix.others):
            row["name"].refuse("This row has commands but no name.")
        elif name_key(name) in seen:
            row["name"].refuse(f"A second row is called {name}.")
        elif fold(name) or any(row[column].text for column in matrix.others):
            seen.add(name_key(name))
            yield row


def _parameter_cell(cell: Cell) -> tuple[Code | None, float | None]:
    """A command with its setpoint; a bare setpoint stands for Set and check."""
    if found := WITH_SETPOINT.fullmatch(cell.text):
        return _code(found[1]), cell.number(found[2] or "")
    return (None, None) if cell.text in EMPTY else ("SC1", cell.number())


def from_table(table: Table, file_name: str) -> Bundle:
    """One sequence through all the steps. A row with a type is a parameter of the module above it."""
    matrix = find_matrix(table)
    if matrix is None:
        message = "No header was found: a row that begins with Module and goes on with the steps' names."
        raise BadInput(error("no-header", table.name or file_name, message))
    steps: dict[int, dict[str, Any]] = {
        column: {"name": name, "number": number, "commands": {}}
        for number, (column, name) in enumerate(matrix.others.items(), 1)
    }
    setpoints: dict[int, dict[str, float]] = {column: {} for column in steps}
    modules: list[dict[str, Any]] = []
    parameters: list[dict[str, Any]] = []
    for row in matrix_rows(matrix):
        name, is_module = row["name"].text, fold(row["type"].text) in MODULE_TYPES
        kind = None if is_module else read_type(row["type"])
        if key := STEP_ROW_KEYS.get(fold(name)):
            for column, step in steps.items():
                cell = row[column]
                value = cell.text if key == "request" else cell.whole() if key == "sync" else cell.number()
                if isinstance(value, int | float) and value < 0:
                    cell.refuse("It cannot be negative.")
                elif value is not None:
                    step[key] = value
            continue
        port: dict[str, Any] = {"name": name, "port": row["port"].whole() or len(modules + parameters) + 1}
        port |= {key: row[key].text for key in ("description", "output", "feedback")}
        if kind is None:
            modules.append(port)
        else:
            port |= {key: row[key].text for key in ("unit", "input", "setpoint", "successor")}
            owner = modules[-1]["name"] if modules else ""
            parameters.append({**port, "type": kind, "slot": len(parameters) + 1, "module": owner})
        for column, step in steps.items():
            code, setpoint = (read_code(row[column]), None) if is_module else _parameter_cell(row[column])
            if code:
                step["commands"][name] = code
            if setpoint is not None:
                setpoints[column][name] = setpoint
    if "output" not in matrix.columns and "feedback" not in matrix.columns:
        for module in modules:
            module |= {"output": f"Me.{module['name']}", "feedback": f"Me.{module['name']}.Feedback"}
    positions = [{"step": step["name"], "setpoints": setpoints[column]} for column, step in steps.items()]
    content = {
        "name": PurePath(file_name).stem[:256] or "Matrix",
        "modules": modules,
        "parameters": parameters,
        "steps": list(steps.values()),
        "sequences": [{"name": "Main", "number": 1, "positions": positions}],
    }
    return Bundle([build(content, [table])], findings=[PLAIN])


def build(content: dict[str, Any], tables: list[Table]) -> UnitSequence:
    if findings := [finding for table in tables for finding in table.findings]:
        raise BadInput(*dict.fromkeys(findings))
    try:
        return UnitSequence.model_validate(content)
    except ValidationError as failure:
        raise BadInput.from_validation(failure) from None


def recognises(source: Source) -> bool:
    if source.data.startswith(b"PK") or xml_root(source.data):
        return False
    try:
        # Leniently, so that a wrong encoding is named by the reader.
        wide = (marked_encoding(source.data) or "").startswith("utf")
        head = (
            decode(source.data)[:100_000]
            if wide
            else source.data[:100_000].decode("latin-1").replace("\r", "\n")
        )
        return find_matrix(read_csv(head + '"' * (head.count('"') % 2))) is not None
    except BadInput:
        return False


def read(source: Source) -> Bundle:
    return from_table(read_csv(decode(source.data)), source.name)


def in_display_order(unit: UnitSequence) -> list[Any]:
    """Modules by port, each with its parameters beneath; those of the unit itself first."""
    ports = {module.name: module.port for module in unit.modules}
    return sorted(
        unit.ports,
        key=lambda each: (
            (ports.get(each.module, 0), each.port) if isinstance(each, Parameter) else (each.port, 0)
        ),
    )


def _plain(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def write(bundle: Bundle) -> Export:
    unit, *others = (each for each in bundle.documents if isinstance(each, UnitSequence))
    first = unit.sequences[0].positions if unit.sequences else ()
    setpoints = {position.step: position.setpoints for position in reversed(first)}
    rows: list[list[object]] = [
        ["Module", *map(str.capitalize, PORT_COLUMNS), *(step.name for step in unit.steps)]
    ]
    for port in in_display_order(unit):
        head = [
            port.type.words if key == "type" and isinstance(port, Parameter) else getattr(port, key, "")
            for key in PORT_COLUMNS
        ]
        cells = [
            f"{code} {_plain(setpoints.get(step.name, {}).get(port.name, ''))}".strip() if code else ""
            for step in unit.steps
            for code in [step.commands.get(port.name)]
        ]
        rows.append([port.name, *head, *cells])
    for key, title in STEP_ROWS.items():
        values = [_plain(getattr(step, key)) for step in unit.steps]
        shown = [value if value or key == "minimum_s" else "" for value in values]
        rows.append([title, *[""] * len(PORT_COLUMNS), *shown])
    data = b"".join(csv_chunks(rows))
    try:
        kept = read(Source(data)).documents[0].model_copy(update={"name": unit.name})
        lost = list(dict.fromkeys(f"part of {change.where}" for change in KIND.diff(unit, kept)))  # type: ignore[arg-type]
    except BadInput as failure:
        lost = [f"{each.where}: {each.message}" for each in failure.findings]
    return Export(data, lost + [f"the unit sequence {each.name}" for each in others])


FORMAT = Format("csv", "CSV matrix", (".csv",), ("unit-sequence",), recognises, read, write, "text/csv")
