"""Recipes on paper: in a batch's record, and as a report of their own."""

from apps.batches.drawing import chart
from apps.batches.reports import Report
from apps.journal.printing.pdf import Pdf, outline
from apps.languages.printouts import say
from runtime.core.diff import worded
from runtime.engines.batch.model import Matrix, Recipe
from runtime.engines.batch.plan import Plan

COLUMNS_A_TABLE = 8


@outline("recipe")
def draw(pdf: Pdf, recipe: Recipe) -> None:
    for level in Plan(recipe).levels:
        title = level.where[:1].upper() + level.where[1:] if level.block else recipe.name
        if level.body.matrix:
            pdf.heading(title, level=2)
            _matrix(pdf, level.body.matrix)
            continue
        for number, drawing in enumerate(chart(level)):
            pdf.heading(f"{title}, {say('continued')}" if number else title, level=2, room=drawing.height)
            pdf.drawing(drawing)


def _matrix(pdf: Pdf, matrix: Matrix) -> None:
    for first in range(0, len(matrix.columns), COLUMNS_A_TABLE):
        columns = matrix.columns[first : first + COLUMNS_A_TABLE]
        rows = (
            [
                f"{number} {row.name}",
                *(
                    "X" if column.id in row.cells and row.cells[column.id].active else ""
                    for column in columns
                ),
            ]
            for number, row in enumerate(matrix.rows, 1)
        )
        names = [column.name or getattr(column, "phase", column.id) for column in columns]
        pdf.table(["Step"], rows, [2, *[1] * len(columns)], named=names)


def report(content: Report, printed_by: str) -> bytes:
    sets, version = content.data_sets(), content.version
    mark = "" if version.status == "released" else say(version.get_status_display())
    pdf = Pdf(content.title, version.description, printed_by=printed_by, mark=mark)
    pdf.heading("Master recipe")
    pdf.facts(
        (name.replace("_", " ").capitalize(), value)
        for name, value in sets["master"].items()
        if name != "description"
    )
    if control := sets["control_recipe"]:
        pdf.heading("Control recipe")
        shown = (name for name in control if name not in ("recipe", "version", "changes"))
        pdf.facts((name.replace("_", " ").capitalize(), worded(control[name])) for name in shown)
    pdf.heading("Procedure", room=200)
    draw(pdf, content.layout.recipe)
    tables: dict[str, tuple[str, dict[str, float]]] = {
        "Unit needs": ("unit_needs", {"name": 1, "unit_class": 1, "demands": 3, "choice": 1}),
        "Operations": ("operations", {"where": 3, "level": 1, "unit": 1, "template": 1.5}),
        "Phases": (
            "phases",
            {"where": 3, "unit": 1, "phase": 1, "strategy": 1, "conditions": 2, "durations": 1.2},
        ),
        "Values": (
            "tags",
            {
                "where": 3,
                "name": 1.3,
                "value": 1.5,
                "unit": 0.9,
                "minimum": 0.9,
                "maximum": 0.9,
                "changeable": 1.1,
                "changed": 0.9,
            },
        ),
        "Transitions": ("transitions", {"where": 1, "condition": 1}),
        "Allocations": ("allocations", {"where": 1, "actions": 1}),
        "Steps for people, timers and synchronisation": (
            "people",
            {"where": 3, "text": 3, "material": 1, "unit": 0.9, "minimum": 1, "maximum": 1, "group": 1},
        ),
    }
    for title, (name, columns) in tables.items():
        if sets[name]:
            pdf.heading(title)
            header = [column.replace("_", " ").capitalize() for column in columns]
            if "minimum" in columns:
                header[header.index("Unit")] = "Measure"
            pdf.table(
                header,
                ([_cell(row.get(column)) for column in columns] for row in sets[name]),
                list(columns.values()),
            )
    return pdf.finish()


def _cell(value: object) -> str:
    return say("yes" if value else "no") if isinstance(value, bool) else worded(value)
