from typing import cast

from apps.journal.printing.pdf import Pdf, outline
from apps.languages.printouts import decimal, say
from runtime.core.documents import Document
from runtime.engines.unit.model import UnitSequence
from runtime.formats.csv_matrix import in_display_order

STEPS_ACROSS = 8


@outline("unit-sequence")
def draw(pdf: Pdf, document: Document) -> None:
    unit = cast(UnitSequence, document)
    steps = {step.name: step for step in unit.steps}
    pdf.paragraph(
        say("S sets, C checks, O checks as one of several; the digit is the value, and a setpoint follows.")
    )
    for name, positions in unit.routes():
        for first in range(0, len(positions), STEPS_ACROSS):
            shown = positions[first : first + STEPS_ACROSS]
            rows = [
                [
                    port.name,
                    *(
                        steps[each.step].commands.get(port.name, "")
                        + (f" {decimal(each.setpoints[port.name], 6)}" if port.name in each.setpoints else "")
                        for each in shown
                    ),
                ]
                for port in in_display_order(unit)
            ]
            pdf.heading(f"{say('Sequence')} {name}", level=2)
            named = [f"{number} {each.step}" for number, each in enumerate(shown, first + 1)]
            pdf.table(
                ["Module"], (row for row in rows if any(row[1:])), [1.5] + [1] * len(shown), named=named
            )
