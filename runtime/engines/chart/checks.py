"""Everything that is wrong with a chart."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from runtime import st
from runtime.core.findings import Finding, error, warning
from runtime.engines.chart.compiled import CONTEXT, Compiled, compiled
from runtime.engines.chart.model import TIMED, Chart, SharedBlock, Step
from runtime.engines.chart.source import mentions, untranslated
from runtime.engines.chart.structure import concurrent
from runtime.engines.kinds import Context


def check(chart: Chart, context: Context) -> list[Finding]:
    code = compiled(chart)
    findings = [
        *code.structure.findings(),
        *code.findings,
        *_names(code),
        *_steps(code),
        *_double_writes(code),
        *_timed_clashes(code),
        *_synchronisation(code),
        *_sub_charts(code, context),
    ]
    return list(dict.fromkeys(findings))


def _names(code: Compiled) -> Iterator[Finding]:
    chart = code.chart
    for cause in untranslated(chart.library):
        yield warning("not-translated", "library", f"The import could not translate {cause}.", "library")
    for name, count in Counter(each.name.casefold() for each in chart.actions).items():
        if count > 1:
            action = next(each for each in chart.actions if each.name.casefold() == name)
            yield error(
                "duplicate-action", f"action {action.name}", f"{count} actions have this name.", action.id
            )
    known = {each.name.casefold() for each in code.module.library.all_globals}
    reserved = {name.casefold() for name in CONTEXT[:2]} if chart.profile == "graph" else set()
    for each in chart.variables:
        where = f"variable {each.name}"
        if not each.name.strip():
            yield error("name", "variables", "A variable needs a name.", "variables")
        elif each.name.casefold() in reserved:
            yield error("name", where, "The runtime has a variable of this name.", "variables")
        elif each.section == "external" and each.name.casefold() not in known and not each.tag:
            message = "No global variable has this name. It starts at zero, unless it is bound to a tag."
            yield warning("missing-global", where, message, "variables")
    for step in chart.steps:
        if not step.name.strip():
            yield error("name", "chart", "A step needs a name.", step.id)


def _constant(formula: st.Formula | None, code: Compiled) -> int:
    if formula is None or not formula.constant:
        return 0
    return int(formula.evaluate(code.module.machine()).value or 0)


def _steps(code: Compiled) -> Iterator[Finding]:
    for step, each in zip(code.chart.steps, code.steps, strict=True):
        where = f"step {step.name}"
        if step.kind == "initial" and (each.waiting or each.monitoring):
            yield error("initial-times", where, "An initial step takes neither TW nor TM.", step.id)
        waiting, monitoring = _constant(each.waiting, code), _constant(each.monitoring, code)
        if min(waiting, monitoring) < 0:
            yield error("negative-time", where, "TW and TM cannot be negative.", step.id)
        elif 0 < monitoring <= waiting:
            yield warning("times", where, "TM is not above TW, so the step is likely to time out.", step.id)
    for block in code.chart.blocks:
        if not block.steps and not block.all_steps:
            yield warning(
                "unassigned-block", f"shared block {block.letter}", "It is assigned to no step.", block.id
            )


def _double_writes(code: Compiled) -> Iterator[Finding]:
    writers: dict[int, Step] = {}
    paths = {cell.slot: cell.path for cell in code.module.cells.values()}
    for step, each in zip(code.chart.steps, code.steps, strict=True):
        if each.body is None or step.kind == "selective":
            continue
        if shared := [
            slot for slot in sorted(each.body.written) if writers.setdefault(slot, step) is not step
        ]:
            message = (
                f"{paths.get(shared[0], 'A variable')} is also assigned in the permanent step "
                f"{writers[shared[0]].name}. The later step always wins: use a shared block."
            )
            yield warning("double-write", f"step {step.name}", message, step.id)


def _timed_clashes(code: Compiled) -> Iterator[Finding]:
    report = error if code.chart.profile == "graph" else warning
    lanes = code.structure.lanes
    for action in code.actions:
        timed = [use for use in action.uses if use.qualifier in TIMED][:200]
        for one, other in combinations(timed, 2):
            if one.step == other.step or concurrent(lanes.get(one.step, ()), lanes.get(other.step, ())):
                step = code.chart.steps[other.step]
                message = (
                    f"Its timed associations {one.qualifier} and {other.qualifier} can be active together."
                )
                yield report("timed-clash", f"step {step.name}, action {action.name}", message, step.id)
                break


def _synchronisation(code: Compiled) -> Iterator[Finding]:
    if code.chart.options.synchronisation in ("signals", "static") and any(code.structure.lanes.values()):
        message = "A chart with simultaneous branches can be synchronised by transitions only."
        yield error("synchronisation", "settings", message, "options")


def _sub_charts(code: Compiled, context: Context) -> Iterator[Finding]:
    chart, structure = code.chart, code.structure
    callers: list[Step | SharedBlock] = [*chart.steps, *chart.blocks]
    called: set[str] = set()
    for caller in (each for each in callers if each.calls):
        if isinstance(caller, Step):
            where, steps = f"step {caller.name}", [structure.index[caller.id]]
        else:
            where = f"shared block {caller.letter}"
            steps = [structure.index[each] for each in caller.steps if each in structure.index]
        faults = list(_call_faults(code, caller, steps, context))
        if caller.calls in called:
            faults.append(f"{caller.calls} is called twice.")
        called.add(caller.calls)
        yield from (error("sub-chart", where, fault, caller.id) for fault in faults)
        for transition in (each for step in steps for each in structure.following[step]):
            link = chart.transitions[transition]
            if "done" not in mentions(link.condition):
                message = f"It follows the call of {caller.calls}, so it must test Done."
                yield error("sub-chart", f"transition {chart.label(transition)}", message, link.id)
    if called and any(each.name.casefold() == "done" for each in chart.variables):
        yield error("name", "variable Done", "Done tells when a sub-chart has ended.", "variables")


def _call_faults(
    code: Compiled, caller: Step | SharedBlock, steps: list[int], context: Context
) -> Iterator[str]:
    if code.chart.options.sub_chart:
        yield "A sub-chart cannot call another."
        return
    if isinstance(caller, Step) and caller.kind == "selective":
        yield "A selective step cannot call a sub-chart."
    if isinstance(caller, SharedBlock) and caller.all_steps:
        yield "A block that belongs to all steps cannot call a sub-chart."
    if any(code.structure.lanes.get(step) for step in steps):
        yield "A sub-chart cannot be called inside a simultaneous section."
    sub = context.find("chart", caller.calls)
    if not isinstance(sub, Chart):
        yield f"There is no chart {caller.calls}."
        return
    if not sub.options.sub_chart or sub.profile != "graph":
        yield f"{sub.name} is not a sub-chart: choose that in its settings."
    elif fault := next((each for each in check(sub, context) if each.severity == "error"), None):
        yield f"{sub.name} has errors, such as {fault.where}: {fault.message}"
    types = {each.name.casefold(): each.type.upper() for each in code.chart.variables}
    for each in sub.variables:
        if (
            each.section not in ("local", "temporary")
            and types.get(each.name.casefold()) != each.type.upper()
        ):
            yield f"{sub.name} shares {each.name} : {each.type}, so this chart must declare it too."
