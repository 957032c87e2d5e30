"""Formulas as a kind of document."""

from collections.abc import Iterable

from runtime.core.diff import compare
from runtime.core.documents import Change
from runtime.core.findings import Finding
from runtime.engines.batch.formulas import check_formula
from runtime.engines.batch.model import Formula, Recipe
from runtime.engines.kinds import Context, Kind
from runtime.equipment.plant import Plant


class FormulaKind(Kind[Formula]):
    name = "formula"
    model = Formula

    def validate(self, document: Formula, context: Context) -> list[Finding]:
        recipe = context.find("recipe", document.recipe)
        return check_formula(document, recipe if isinstance(recipe, Recipe) else None)

    def counts(self, document: Formula) -> tuple[int, int]:
        return 0, 0

    def references(self, document: Formula, plant: Plant) -> Iterable[tuple[str, str]]:
        return [("recipe", document.recipe)] if document.recipe else []

    def diff(self, old: Formula, new: Formula) -> list[Change]:
        return compare(old, new, label=lambda key, item: f"item {item.get('parameter')}")


KIND = FormulaKind()
