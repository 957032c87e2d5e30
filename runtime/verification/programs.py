"""The arms of IF statements that can never run."""

from collections.abc import Iterable, Iterator
from typing import Any

from runtime import st
from runtime.controller.program.model import Program
from runtime.core.findings import Finding, warning
from runtime.core.values import TagType
from runtime.st import syntax as s
from runtime.verification.budget import Budget
from runtime.verification.conditions import Judge
from runtime.verification.net import Operand


def operands_of(variables: Iterable[Any]) -> dict[str, Operand]:
    known = (each for each in variables if each.type.strip().upper() in TagType.__members__)
    return {each.name.casefold(): Operand(TagType(each.type.strip().upper())) for each in known}


def statements(body: Iterable[s.Node]) -> Iterator[s.Node]:
    """All of them, also those inside others."""
    due = list(body)[::-1]
    while due:
        yield (node := due.pop())
        for part in ("otherwise", "body", "arms"):
            due += getattr(node, part, [])[::-1]


def check(program: Program, budget: Budget) -> Iterator[Finding]:
    source, judge = st.parse_source(program.source), Judge(budget)
    for pou in (each for top in source.pous for each in (top, *top.members) if each.language == "ST"):
        operands, body = operands_of((*source.all_globals, *pou.variables)), pou.body
        for node in statements(st.parse_body(body.text, body.line, body.column)):
            earlier: list[str] = []
            for test in (arm.tests[0] for arm in node.arms) if isinstance(node, s.If) else ():
                text, where = body.text[test.at.start : test.at.end], f"{pou.name}, line {test.at.line}"
                fault = None
                if not judge.can_hold(text, operands, where):
                    fault = "never-true", "This condition can never hold."
                elif earlier and not judge.can_hold(text, operands, where, earlier):
                    fault = "hidden", "This arm never runs: whenever it holds, so does an earlier one."
                if fault:
                    place = {"line": test.at.line, "column": test.at.column}
                    yield warning(fault[0], where, fault[1]).model_copy(update=place)
                earlier.append(text)
