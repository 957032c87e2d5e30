"""Writing the workbook."""

import io
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, cast

from runtime.core.findings import BadInput
from runtime.engines.unit.kind import KIND
from runtime.engines.unit.model import ACTIONS, SIGNALS, ParameterType, UnitSequence
from runtime.formats.base import Bundle, Export, Source
from runtime.formats.csv_matrix import in_display_order
from runtime.formats.tables import sheet_value
from runtime.formats.workbook import layout
from runtime.formats.workbook.reader import read

Rows = list[list[Any]]


def _shown(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value.words if isinstance(value, ParameterType) else value


def _table(items: Iterable[object], columns: Mapping[str, str]) -> Rows:
    return [list(columns.values()), *([_shown(getattr(item, key)) for key in columns] for item in items)]


def _sheets(unit: UnitSequence) -> Iterator[tuple[str, Rows]]:
    yield (
        "Matrix",
        [
            ["Module", "Description", *(step.name for step in unit.steps)],
            *(
                [port.name, port.description, *(step.commands.get(port.name) for step in unit.steps)]
                for port in in_display_order(unit)
            ),
        ],
    )
    names = [each.name for each in unit.parameters]
    yield (
        "Positions",
        [
            ["Sequence", "Step", *names],
            *(
                [route, position.step, *map(position.setpoints.get, names)]
                for route, positions in unit.routes()
                for position in positions
            ),
        ],
    )
    yield "Sequences", _table(unit.sequences, layout.SEQUENCES)
    jumps: Rows = [
        list(layout.JUMPS.values()),
        *([step.jumps.get(event) for event in layout.JUMPS] for step in unit.steps),
    ]
    yield "Steps", [row + more for row, more in zip(_table(unit.steps, layout.STEPS), jumps, strict=True)]
    yield "Modules", _table(unit.modules, layout.MODULES)
    yield "Parameters", _table(unit.parameters, layout.PARAMETERS)
    yield (
        "Unit",
        [
            ["Setting", "Value"],
            *([words, getattr(unit, key)] for key, words in layout.UNIT.items()),
            *([words, _shown(getattr(unit.settings, key))] for key, words in layout.SETTINGS.items()),
            *([layout.PARTNER, name] for name in unit.partners or [""]),
        ],
    )
    yield "Signals", [["Signal", "Tag"], *([signal, unit.signals.get(signal)] for signal in SIGNALS)]
    texts = dict.fromkeys(text for words in unit.translations.values() for text in words)
    yield (
        "Translations",
        [
            ["Text", *unit.translations],
            *([text, *(words.get(text) for words in unit.translations.values())] for text in texts),
        ],
    )
    yield "Legend", [["Command", "Meaning"], *([code, action.words] for code, action in ACTIONS.items())]


def _dress_matrix(sheet: Any, rows: Rows) -> None:
    """A list to pick commands from, and shading for what is set to 1."""
    from openpyxl.formatting.rule import FormulaRule
    from openpyxl.styles import PatternFill
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    cells = f"C2:{get_column_letter(max(3, len(rows[0])))}{max(2, len(rows))}"
    sheet.data_validations.append(
        DataValidation("list", f'"{",".join(ACTIONS)}"', allow_blank=True, sqref=cells)
    )
    shade = PatternFill(bgColor="D5E5F2", fill_type="solid")
    sheet.conditional_formatting.add(cells, FormulaRule(['AND(LEFT(C2)="S",RIGHT(C2)="1")'], fill=shade))


def write(bundle: Bundle) -> Export:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    unit, *others = (each for each in bundle.documents if isinstance(each, UnitSequence))
    book = Workbook(write_only=True)
    for title, rows in _sheets(unit):
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "C2" if title in ("Matrix", "Positions") else "B2"
        for column, values in enumerate(zip(*rows, strict=True), 1):
            widest = max(len(str(value or "")) for value in values)
            sheet.column_dimensions[get_column_letter(column)].width = min(max(widest, 5) + 3, 50)
        if title == "Matrix":
            _dress_matrix(sheet, rows)
        headings = (sheet_value(sheet, text) for text in rows[0])
        header = [each if isinstance(each, Cell) else WriteOnlyCell(sheet, each) for each in headings]
        for cell in header:
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="EEF1F4")
        sheet.append(header)
        for row in rows[1:]:
            sheet.append([sheet_value(sheet, value) for value in row])
    book.save(file := io.BytesIO())
    lost = _lost(unit, file.getvalue()) + ["the tags' types and nodes"] * bool(bundle.plant.tags)
    return Export(file.getvalue(), lost + [f"the unit sequence {each.name}" for each in others])


def _lost(unit: UnitSequence, data: bytes) -> list[str]:
    """Only a faulty draft loses anything, such as a command for a module that does not exist."""
    try:
        kept = cast(UnitSequence, read(Source(data)).documents[0])
    except BadInput as failure:
        return [f"what cannot be read back at {each.where}: {each.message}" for each in failure.findings]
    return list(dict.fromkeys(f"part of {change.where}" for change in KIND.diff(unit, kept)))
