from typing import cast

from apps.journal.printing.pdf import Pdf, outline
from apps.languages.printouts import say
from runtime.core.documents import Document
from runtime.engines.steps.conditions import describe
from runtime.engines.steps.model import Output, StepProgram


def _listed(outputs: tuple[Output, ...]) -> str:
    return "\n".join(f"{output.alias} = {output.value}" for output in outputs if output.value)


@outline("step-program")
def draw(pdf: Pdf, document: Document) -> None:
    program = cast(StepProgram, document)
    pdf.facts([("Initial step", program.initial_step), ("Final step", program.final_step)])
    rows = (
        (
            number,
            step.name,
            _listed(step.entry),
            say(describe(step.condition)),
            "" if step.jump.code == "000" else f"{say('to')} {step.jump_to} {say(describe(step.jump))}",
            _listed(step.exit),
        )
        for number, step in enumerate(program.steps, 1)
    )
    pdf.table(("No.", "Step", "On entry", "Goes on", "Jumps", "On exit"), rows, (0.5, 1.5, 2, 2.5, 2.5, 2))
