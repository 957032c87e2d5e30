"""Bringing a spreadsheet into a matrix that is being edited."""

from runtime.core.findings import BadInput, Finding, error
from runtime.engines.unit.merging import lay_over
from runtime.engines.unit.model import UnitSequence
from runtime.formats import csv_matrix, registry
from runtime.formats.base import Source


def import_sheet(unit: UnitSequence, source: Source) -> tuple[UnitSequence, list[Finding]]:
    """Nothing is stored. A workbook replaces all but the name; a plain matrix only the cells that it has."""
    bundle = registry.read(source)
    found = [each for each in bundle.documents if isinstance(each, UnitSequence)]
    if len(found) != 1:
        raise BadInput(error("wrong-kind", source.name, "The file must hold one unit's matrix."))
    if csv_matrix.PLAIN in bundle.findings:
        return lay_over(unit, found[0]), []
    return found[0].model_copy(update={"name": unit.name}), bundle.findings
