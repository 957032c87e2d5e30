"""Searching a valid document for what can go wrong when it runs. All it finds are warnings."""

from collections.abc import Iterator

from runtime.controller.program.model import Program
from runtime.core.documents import Document
from runtime.core.findings import Finding, warning
from runtime.engines.batch.model import Formula, Recipe
from runtime.engines.kinds import Context
from runtime.verification import deadlocks, flow, programs, sizes
from runtime.verification.budget import Budget, CutShort
from runtime.verification.outlines import net_of


def verify(document: Document, context: Context, seconds: float = 10) -> list[Finding]:
    """`document` must have no errors. For deadlocks, the context's other recipes count too."""
    findings: list[Finding] = []
    try:
        findings.extend(_search(document, context, Budget(seconds)))
    except CutShort as cause:
        findings.append(warning("cut-short", "verification", f"The search was cut short: {cause}."))
    return list(dict.fromkeys(findings))


def _search(document: Document, context: Context, budget: Budget) -> Iterator[Finding]:
    if isinstance(document, Formula):
        yield from sizes.check(document, context, budget)
    elif isinstance(document, Program):
        yield from programs.check(document, budget)
    else:
        yield from flow.check(net_of(document, context), budget)
    if isinstance(document, Recipe) and document.level == "master":
        yield from deadlocks.check(document, context, budget)
    budget.close()
