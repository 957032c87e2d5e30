"""Where each variable is used, and putting other variables in its place."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Literal

from runtime import st
from runtime.core.findings import BadInput, Finding, error
from runtime.core.model import Model
from runtime.engines.chart.compiled import CONTEXT, compiled
from runtime.engines.chart.model import Chart, Text, Variable
from runtime.engines.chart.source import edited, places, words

USED_AS = {"waiting_time": "TW", "monitoring_time": "TM", "actions": "duration"}


class Reference(Model):
    variable: str
    chart: str
    element: str
    where: str  # "step Fill"
    part: str  # "body", "condition", "TW", "action N"
    access: Literal["read", "write"]
    line: int = 1
    column: int = 1


class Replacement(Model):
    chart: str
    element: str
    where: str
    part: str
    line: int
    old: str
    new: str


def _part(text: Text) -> str:
    return USED_AS.get(text.field.partition(".")[0], text.field.replace("_", " ").replace(".", " "))


def cross_reference(chart: Chart) -> list[Reference]:
    """Sorted by variable. A text that does not compile counts as reading each variable that it names."""
    code = compiled(chart)
    names = {each.name.casefold(): each.name for each in (*code.module.library.all_globals, *chart.variables)}  # type: ignore[attr-defined]
    found = []

    def note(
        name: str, element: str, where: str, part: str, write: bool, line: int = 1, column: int = 1
    ) -> None:
        if variable := names.get(name.casefold()):
            place = {"element": element, "where": where, "part": part, "line": line, "column": column}
            found.append(
                Reference.model_validate(
                    {
                        "variable": variable,
                        "chart": chart.name,
                        "access": "write" if write else "read",
                        **place,
                    }
                )
            )

    for text in code.texts:
        made = code.formulas.get((text.element, text.field)) if text.type else code.bodies.get(text.element)
        for use in made.uses if made else ():
            note(use.name, text.element, text.where, _part(text), use.write, use.line, use.column)
        for path, start, _ in () if made else places(text.text):
            note(path[0], text.element, text.where, _part(text), False, text.text.count("\n", 0, start) + 1)
    for step in chart.steps:
        for each in step.actions:
            for path, _, _ in list(places(each.action))[:1]:
                note(path[0], step.id, f"step {step.name}", f"action {each.qualifier}", True)
    return sorted(dict.fromkeys(found), key=lambda each: each.variable.casefold())


def _type_of(variable: Variable) -> str:
    return "".join(variable.type.upper().split())


def _refusals(charts: list[Chart], old: str, new: str) -> Iterator[Finding]:
    def declared(name: str) -> list[tuple[Chart, Variable]]:
        return [(c, each) for c in charts for each in c.variables if each.name.casefold() == name.casefold()]

    where = f"{old} → {new}"
    for name in (old, new):
        if "." in name or (name.casefold() in map(str.casefold, CONTEXT) and not declared(name)):
            yield error(
                "rewire", where, f"{name} belongs to the runtime, or is a member of another variable."
            )
            return
    if st.quote(new) != new:
        yield error("rewire", where, f"{new!r} is no name for a variable.")
    if not declared(old):
        yield error("rewire", where, f"None of these charts has a variable {old}.")
    for chart, variable in declared(old):
        targets = [each for c, each in declared(new) if c is chart] or [each for _, each in declared(new)]
        if targets and _type_of(targets[0]) != _type_of(variable):
            yield error(
                "rewire",
                f"{chart.name}: {where}",
                f"{old} is a {variable.type}, but {new} is a {targets[0].type}.",
            )
        elif not targets and variable.section == "external":
            yield error(
                "rewire", f"{chart.name}: {where}", f"{old} is a global variable. Declare {new} first."
            )


def rewire(charts: list[Chart], names: Mapping[str, str]) -> tuple[list[Chart], list[Replacement]]:
    """All or nothing. A new name that no chart declares takes over the declaration of the old one."""
    if findings := [each for old, new in names.items() for each in _refusals(charts, old, new)]:
        raise BadInput(*findings)
    known = {each.name.casefold(): each for chart in reversed(charts) for each in chart.variables}
    report: list[Replacement] = []
    rewired = [_rewired(chart, names, known, report) for chart in charts]
    for before, after in zip(charts, rewired, strict=True):
        had = {(each.code, each.element) for each in compiled(before).findings}
        for each in compiled(after).findings:
            if (each.code, each.element) not in had:
                findings.append(error("rewire", f"{after.name}: {each.where}", each.message, each.element))
    if findings:
        raise BadInput(*findings)
    return rewired, report


def _rewired(
    chart: Chart, names: Mapping[str, str], known: dict[str, Variable], report: list[Replacement]
) -> Chart:
    own = {each.name.casefold() for each in chart.variables}
    wanted = {old.casefold(): new for old, new in names.items() if old.casefold() in own}
    # A step can share its name with a variable; Step.X and Step.T stay.
    spared = {each.name: each.name for each in compiled(chart).internals.values() if "." in each.name}

    def change(text: Text) -> str:
        if not words(text.text):
            return text.text
        result = st.rename(
            text.text, wanted | {k: v for k, v in spared.items() if k.split(".")[0].casefold() in wanted}
        )
        for line, (old, new) in enumerate(
            zip_longest(text.text.split("\n"), result.split("\n"), fillvalue=""), 1
        ):
            if old != new:
                place = {"element": text.element, "where": text.where, "part": _part(text), "line": line}
                report.append(
                    Replacement.model_validate(
                        {"chart": chart.name, "old": old.strip(), "new": new.strip(), **place}
                    )
                )
        return result

    data = edited(chart, change).to_json()
    for step in data["steps"]:
        for each in step["actions"]:
            each["action"] = change(Text(step["id"], f"step {step['name']}", "action", each["action"], None))
    for old, new in wanted.items():
        if new.casefold() in own:
            continue
        own.add(new.casefold())
        if new.casefold() in known:
            data["variables"].append(known[new.casefold()].to_json())
        else:
            variable = next(each for each in data["variables"] if each["name"].casefold() == old)
            place = {"element": "variables", "where": "variables", "part": "declaration", "line": 1}
            report.append(
                Replacement.model_validate(
                    {"chart": chart.name, "old": variable["name"], "new": new, **place}
                )
            )
            variable["name"] = new
    return Chart.model_validate(data)
