"""Formulas as a kind of document."""

from runtime.core.findings import Finding
from runtime.engines.batch.model import Formula
from runtime.engines.kinds import Context, Kind


class FormulaKind(Kind[Formula]):
    name = "formula"
    model = Formula

    def validate(self, document: Formula, context: Context) -> list[Finding]:
        return []

    def counts(self, document: Formula) -> tuple[int, int]:
        return 0, 0


KIND = FormulaKind()
