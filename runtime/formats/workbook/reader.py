"""Reading the workbook, however a person has rearranged it."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import Any, get_args

from pydantic import ValidationError

from runtime.core.findings import BadInput, error, warning
from runtime.core.model import Model
from runtime.engines.unit.model import SIGNALS, Module, Parameter, Sequence, Settings, Special, Step, name_key
from runtime.formats import csv_matrix
from runtime.formats.base import Bundle, Source
from runtime.formats.tables import Cell, Record, Records, Table, fold, read_tables
from runtime.formats.workbook import layout

SHEETS = (
    "matrix",
    "positions",
    "sequences",
    "steps",
    "modules",
    "parameters",
    "unit",
    "signals",
    "translations",
)


def _value(model: type[Model], key: str, cell: Cell) -> Any:
    """None for an empty cell, which leaves the field at its default."""
    kind = model.model_fields[key].annotation
    if not cell.text:
        return None
    if key == "type":
        return csv_matrix.read_type(cell)
    if kind is str:
        return cell.text
    if kind is bool:
        return cell.flag()
    if kind is int:
        return cell.whole()
    if isinstance(choice := next(iter(get_args(kind)), None), str):
        choices = {fold(each): each for each in get_args(kind)}
        if fold(cell.text) not in choices:
            cell.refuse(f"{cell.text[:40]!r} is neither {choice} nor {get_args(kind)[1]}.")
        return choices.get(fold(cell.text))
    return cell.number()


def _checked(model: type[Model], cells: Mapping[str, Cell], **defaults: Any) -> dict[str, Any]:
    values = {key: value for key, cell in cells.items() if (value := _value(model, key, cell)) is not None}
    try:
        model.model_validate({**defaults, **values})
    except ValidationError as failure:
        for each in failure.errors():
            cells[str(each["loc"][0])].refuse(f"{each['msg']}.")
    return values


def _lookup(cell: Cell, names: Collection[str], what: str, sheet: str) -> str | None:
    """The name as its own sheet spells it."""
    wanted = name_key(cell.text)
    name = (
        cell.text if cell.text in names else next((each for each in names if name_key(each) == wanted), None)
    )
    if name is None:
        cell.refuse(f"The sheet {sheet} has no {what} {cell.text}." if wanted else f"The {what} is missing.")
    return name


class _Reader:
    def __init__(self, tables: list[Table]) -> None:
        self.sheets = {fold(table.name): table for table in tables}
        self.notes = [
            warning("ignored", table.name, "This sheet is unknown and ignored.")
            for table in tables
            if fold(table.name) not in (*SHEETS, "legend") and any(True for _ in table.filled_rows())
        ]

    def records(self, sheet: str, columns: Mapping[str, str], *required: str) -> Records | tuple[()]:
        table = self.sheets.get(sheet)
        if table is None or next(table.filled_rows(), None) is None:
            return ()
        headings = {key: [heading, heading.split(" (")[0]] for key, heading in columns.items()}
        return table.records(headings, required)

    def named(self, sheet: str, columns: Mapping[str, str]) -> Iterator[Record]:
        records = self.records(sheet, columns, *list(columns)[:2])
        if isinstance(records, Records):
            self.notes += [
                warning(
                    "ignored",
                    records.table.cell(records.header, column).where,
                    f"The column {text} is ignored.",
                )
                for column, text in records.others.items()
            ]
        seen: set[str] = set()
        for row in records:
            name = row["name"].text
            if not name or name.casefold() in seen:
                row["name"].refuse(f"A second row is called {name}." if name else "The name is missing.")
            else:
                seen.add(name.casefold())
                yield row

    def items(self, rows: Iterable[Record], model: type[Model], columns: Iterable[str]) -> dict[str, Any]:
        numbers = {key: 1 for key in ("port", "slot", "number") if key in model.model_fields}
        found = (_checked(model, {key: row[key] for key in columns}, **numbers) for row in rows)
        return {item["name"]: item for item in found}

    def unit(self, content: dict[str, Any]) -> None:
        keys = {fold(words): key for key, words in (layout.UNIT | layout.SETTINGS).items()}
        cells: dict[str, Cell] = {}
        for row in self.records("unit", {"setting": "Setting", "value": "Value"}, "setting", "value"):
            key = keys.get(fold(row["setting"].text))
            if fold(row["setting"].text) == fold(layout.PARTNER):
                content["partners"] += filter(None, [row["value"].text])
            elif key is None or key in cells:
                row["setting"].refuse("This setting is unknown, or given twice.")
            else:
                cells[key] = row["value"]
        content |= {key: cell.text for key, cell in cells.items() if key in layout.UNIT and cell.text}
        content["settings"] = _checked(Settings, {key: cells[key] for key in cells if key in layout.SETTINGS})

    def signals(self) -> dict[str, str]:
        known, signals = {fold(signal): signal for signal in SIGNALS}, {}
        for row in self.records("signals", {"signal": "Signal", "tag": "Tag"}, "signal", "tag"):
            signal = known.pop(fold(row["signal"].text), None)
            if signal is None:
                row["signal"].refuse("This signal is unknown, or given twice.")
            elif row["tag"].text:
                signals[str(signal)] = row["tag"].text
        return signals

    def translations(self) -> dict[str, dict[str, str]]:
        records = self.records("translations", {"text": "Text"}, "text")
        if not isinstance(records, Records):
            return {}
        return {
            language: {row["text"].text: row[column].text for row in records if row[column].text}
            for column, language in records.others.items()
        }

    def matrix(self, steps: dict[str, Any], ports: list[str]) -> None:
        table = self.sheets.get("matrix")
        matrix = table and csv_matrix.find_matrix(table, ("description",))
        if not matrix:
            if steps:
                raise BadInput(error("no-header", "Matrix", "No row begins with Module and names the steps."))
            return
        names = {
            column: _lookup(matrix.table.cell(matrix.header, column), steps, "step", "Steps")
            for column in matrix.others
        }
        absent = dict.fromkeys(ports)
        for row in csv_matrix.matrix_rows(matrix):
            port = _lookup(row["name"], ports, "module or parameter", "Modules or Parameters")
            absent.pop(port or "", None)
            for column, step in names.items():
                if (code := csv_matrix.read_code(row[column])) and port and step:
                    steps[step].setdefault("commands", {})[port] = code
        self.notes += [
            warning("no-row", matrix.table.name, f"{port} has no row here, so no step commands it.")
            for port in absent
        ]

    def positions(
        self, routes: dict[str, list[Any]], steps: Collection[str], parameters: Collection[str]
    ) -> None:
        records = self.records("positions", {"sequence": "Sequence", "step": "Step"}, "sequence", "step")
        if not isinstance(records, Records):
            return
        headings = {column: records.table.cell(records.header, column) for column in records.others}
        names = {
            column: _lookup(cell, parameters, "parameter", "Parameters") for column, cell in headings.items()
        }
        for column, name in names.items():
            if name and list(names.values()).count(name) > 1:
                headings[column].refuse(f"A second column is called {name}.")
        route = None
        for row in records:
            if row["sequence"].text or route is None:  # An empty cell goes on with the sequence above.
                route = _lookup(row["sequence"], routes, "sequence", "Sequences")
            values = {name: row[column].number() for column, name in names.items() if name}
            setpoints = {name: value for name, value in values.items() if value is not None}
            if (step := _lookup(row["step"], steps, "step", "Steps")) and route:
                routes[route].append({"step": step, "setpoints": setpoints})

    def content(self, file_name: str) -> dict[str, Any]:
        content: dict[str, Any] = {"name": PurePath(file_name).stem[:256] or "Matrix", "partners": []}
        self.unit(content)
        modules = self.items(self.named("modules", layout.MODULES), Module, layout.MODULES)
        parameter_rows = list(self.named("parameters", layout.PARAMETERS))
        parameters = self.items(parameter_rows, Parameter, layout.PARAMETERS)
        for row in parameter_rows:
            if row["module"].text:
                parameters[row["name"].text]["module"] = _lookup(row["module"], modules, "module", "Modules")
        step_rows = list(self.named("steps", layout.STEPS | layout.JUMPS))
        steps = self.items(step_rows, Step, layout.STEPS)
        for row in step_rows:
            events = (event for event in layout.JUMPS if row[event].text)
            steps[row["name"].text]["jumps"] = {
                event: _lookup(row[event], steps, "step", "Steps") for event in events
            }
        sequences = self.items(self.named("sequences", layout.SEQUENCES), Sequence, layout.SEQUENCES)
        special: dict[str, list[Any]] = {name: [] for name in Special.model_fields}
        routes = {name: each.setdefault("positions", []) for name, each in sequences.items()}
        self.matrix(steps, [*modules, *parameters])
        self.positions(routes | special, steps, parameters)
        tables = {"modules": modules, "parameters": parameters, "steps": steps, "sequences": sequences}
        content |= {key: list(items.values()) for key, items in tables.items()}
        _number(content["modules"] + content["parameters"], "port")
        _number(content["parameters"], "slot")
        _number(content["steps"], "number")
        _number(content["sequences"], "number")
        return {**content, "special": special, "signals": self.signals(), "translations": self.translations()}


def _number(items: list[dict[str, Any]], key: str) -> None:
    """Rows that were added without a number get the next free one."""
    last = max((item.get(key, 0) for item in items), default=0)
    for item in items:
        if key not in item:
            item[key] = last = last + 1


def read(source: Source) -> Bundle:
    tables = read_tables(source.data)
    reader = _Reader(tables)
    if {"steps", "positions"} & reader.sheets.keys():
        return Bundle([csv_matrix.build(reader.content(source.name), tables)], findings=reader.notes)
    plain = [table for table in tables if csv_matrix.find_matrix(table)]
    if len(plain) > 1:
        names = " and ".join(table.name for table in plain)
        raise BadInput(error("ambiguous", source.name, f"The sheets {names} each hold a matrix. Keep one."))
    return csv_matrix.from_table((plain or tables or [Table("", [])])[0], source.name)
