"""Finding the step that matches the plant after an intervention."""

from collections.abc import Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from runtime import st
from runtime.engines.chart.compiled import Compiled
from runtime.engines.chart.panel import Inputs
from runtime.engines.chart.sequence import Sequence
from runtime.engines.chart.source import mentions
from runtime.engines.chart.structure import concurrent
from runtime.st import syntax


@dataclass(frozen=True)
class Generated:
    positive: str
    negative: str


_formulas: WeakKeyDictionary[Compiled, list[dict[str, st.Formula]]] = WeakKeyDictionary()


def generated(code: Compiled) -> list[Generated]:
    """The conditions that each step's own logic implies."""
    chart, structure = code.chart, code.structure
    outputs = {
        each.name.casefold(): each.name
        for each in chart.variables
        if each.type.upper() == "BOOL" and (each.section == "output" or each.address.startswith("%Q"))
    }
    inputs = {
        each.name.casefold()
        for each in chart.variables
        if each.section == "input" or each.address.startswith("%I")
    }
    found = []
    for position, step in enumerate(chart.steps):
        bodies = [step.body] * (step.kind != "selective") + [
            b.body for b in chart.blocks if step.id in b.steps
        ]
        driven = [name for body in bodies for name in _unlatched(body)]
        driven += [each.action.casefold() for each in step.actions if each.qualifier in ("N", "L", "D")]
        positive = dict.fromkeys(st.quote(outputs[name]) for name in driven if name in outputs)
        following = structure.following[position]
        condition = code.conditions[following[0]] if following else None
        negative = (
            dict.fromkeys(_operands(condition.node, condition.text, False, inputs)) if condition else {}
        )
        found.append(Generated(" OR ".join(positive) or "FALSE", " AND ".join(negative) or "FALSE"))
    return found


def _unlatched(body: str) -> Iterator[str]:
    """What is assigned in every run, and does not hold itself."""
    try:
        statements = st.parse_body(body)
    except st.StError:
        return
    for node in statements:
        if isinstance(node, syntax.Assign):
            value = mentions(body[node.value.at.start : node.value.at.end])
            names = (each.name.casefold() for each in node.targets if isinstance(each, syntax.Name))
            yield from (name for name in names if name not in value)


def _operands(node: syntax.Node, text: str, negated: bool, inputs: set[str]) -> Iterator[str]:
    node = syntax.bare(node)
    source = text[node.at.start : node.at.end]
    if isinstance(node, syntax.Unary) and node.operator == "NOT":
        yield from _operands(node.operand, text, not negated, inputs)
    elif isinstance(node, syntax.Chain) and node.operators[0] in ("AND", "OR", "XOR"):
        for each in node.operands:
            yield from _operands(each, text, negated, inputs)
    elif not inputs.isdisjoint(mentions(source)):
        yield "NOT " * negated + (f"({source})" if isinstance(node, syntax.Chain) else source)


def _sign(sequence: Sequence, step: int, which: str) -> bool | None:
    """None if an operand cannot be trusted."""
    code = sequence.code
    if code not in _formulas:
        _formulas[code] = [
            {
                "positive": code.module.condition(each.positive),
                "negative": code.module.condition(each.negative),
            }
            for each in generated(code)
        ]
    reading = _formulas[code][step][which].evaluate(sequence.machine)
    if supplement := code.formulas.get((sequence.chart.steps[step].id, f"sync_{which}")):
        if code.generated in supplement.slots:
            if not reading.good:
                return None
            sequence.memory[code.generated] = reading.value
        reading = supplement.evaluate(sequence.machine)
    return bool(reading.value) if reading.good else None


def search(sequence: Sequence) -> list[int] | None:
    steps, structure = range(len(sequence.chart.steps)), sequence.code.structure
    negative = [_sign(sequence, step, "negative") for step in steps]
    if sequence.options.synchronisation == "static":
        passed = (
            structure.following[step][0] for step in steps if negative[step] and structure.following[step]
        )
        found = sorted({step for each in passed for step in structure.targets[each] or structure.initial})
        positive = []
    else:
        positive = [_sign(sequence, step, "positive") for step in steps]
        found = [step for step in steps if positive[step]] or list(steps)
    return None if None in (*positive, *negative) else [step for step in found if not negative[step]]


def by_transitions(sequence: Sequence) -> set[int] | None:
    structure, machine = sequence.code.structure, sequence.machine
    if any(each and not each.evaluate(machine).good for each in sequence.code.conditions):
        return None
    true: list[int] = []
    for transition, condition in enumerate(sequence.code.conditions):
        if condition is None or condition.met(machine):
            if not structure.targets[transition]:
                return None if true and sequence.options.unique_required else set()
            true.append(transition)
    lanes = structure.lanes
    arrivals = [(each, step) for each in true for step in structure.targets[each]]
    active = set(sequence.visits)
    for transition, step in arrivals:
        if not sequence.options.unique_required or all(
            other == transition or concurrent(lanes[step], lanes[rival]) for other, rival in arrivals
        ):
            active = {each for each in active if concurrent(lanes[each], lanes[step])} | {step}
    return active if true and structure.possible(active) else None


def _take(sequence: Sequence, steps: set[int]) -> None:
    for step in sorted(sequence.visits.keys() - steps):
        sequence.leave(step)
    for step in sorted(steps - sequence.visits.keys()):
        sequence.enter(step, selected=True)
    sequence.synchronised = True


def run(sequence: Sequence, inputs: Inputs) -> set[str]:
    """One scan in MANUAL. Returns the edge inputs that had an effect."""
    method, done = sequence.options.synchronisation, set()
    if method == "transitions":
        if inputs.levels["Sync"] and (steps := by_transitions(sequence)) is not None:
            _take(sequence, steps)
    elif method != "none":
        if "SyncSearch" in inputs.edges:
            sequence.candidates, sequence.synchronised = search(sequence), False
            done |= set() if sequence.candidates is None else {"SyncSearch"}
        if "SyncApply" in inputs.edges and len(sequence.candidates or ()) == 1:
            sequence.leave_all()
            _take(sequence, set(sequence.candidates or ()))
            done.add("SyncApply")
    return done
