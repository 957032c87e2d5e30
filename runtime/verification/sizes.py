"""Batch sizes that a formula allows, but at which a value leaves its limits.

The solver proposes sizes, and the code that creates batches confirms each, so none is reported in error.
"""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from runtime.core.findings import BadInput, Finding, warning
from runtime.engines.batch.equipment import Slot
from runtime.engines.batch.formulas import scale
from runtime.engines.batch.model import Formula, Recipe
from runtime.engines.batch.slots import Layout
from runtime.engines.batch.validation import lay_out
from runtime.engines.kinds import Context
from runtime.verification.budget import Budget

if TYPE_CHECKING:
    from runtime.verification.logic import Logic

MARGIN = 1e-6  # Beyond a limit by this share, a value stays there when it is rounded.
SAMPLES = 50


def check(formula: Formula, context: Context, budget: Budget) -> Iterator[Finding]:
    recipe = context.find("recipe", formula.recipe)
    if not isinstance(recipe, Recipe):
        return
    layout, found = lay_out(recipe, context), set()
    for size in _suspects(formula, layout, budget):
        budget.spend()
        for fault in _faults_at(formula, layout, size):
            if fault.code != "batch-size" and fault.where not in found:
                found.add(fault.where)
                at = f"At the allowed size {size:g} {formula.size_unit}".rstrip()
                cause = re.sub(r"^At size [^:]*: ", "", fault.message)
                yield warning("size-limit", fault.where, f"{at}: {cause}", fault.element)


def _faults_at(formula: Formula, layout: Layout, size: float) -> list[Finding]:
    try:
        return list(layout.foresee(scale(formula, layout.recipe, size), {}, size, {}))
    except BadInput as fault:
        return fault.findings


def _suspects(formula: Formula, layout: Layout, budget: Budget) -> Iterator[float]:
    from runtime.verification.logic import Logic

    logic = Logic()
    size, low, high = logic.real("size"), formula.minimum_size, formula.maximum_size
    allowed = [
        size > 0,
        *([size >= logic.constant(low)] if low else []),
        *([size <= logic.constant(high)] if high else []),
    ]
    yield from filter(None, (formula.size, low, high))
    for where, term, slot in _values(formula, layout, logic, size):
        limits = [(slot.minimum, -1), (slot.maximum, 1)]
        limits += [
            pair
            for tag in slot.tags
            if slot.type == "numeric"
            for pair in ((tag.minimum, -1), (tag.maximum, 1))
        ]
        for limit, side in limits:
            if limit is not None:
                budget.spend()
                beyond = logic.constant(limit + side * MARGIN * max(1, abs(limit)))
                verdict = logic.possible([*allowed, term * side > beyond * side])
                if verdict is not False and (verdict is None or not logic.exact):
                    budget.undecided.append(where)
                if verdict:
                    yield logic.example_of(size)
    if budget.undecided and low and high:
        yield from (low + (high - low) * index / SAMPLES for index in range(1, SAMPLES))


def _values(formula: Formula, layout: Layout, logic: "Logic", size: Any) -> Iterator[tuple[str, Any, Slot]]:
    """Each number that depends on the size, as a term, with the limits that it must keep."""
    known: dict[tuple[str, str], Any] = {("", ""): size}  # By path and name, as a `Source` has them.
    slots = {slot.name: slot for slot in layout.parameters()}
    for slot in slots.values():
        if isinstance(slot.value, int | float):
            known["", slot.name] = logic.constant(float(slot.value))
    for item in formula.items:
        if isinstance(item.value, str) or item.parameter not in slots:
            continue
        amount, base = logic.constant(float(item.value)), logic.constant(formula.size)
        logic.exact = True
        if item.scaling == "expression":
            term = logic.number(item.expression, {"amount": amount, "batchsize": size, "formulasize": base})
        else:
            term = amount * size / base if item.scaling == "linear" else amount
        known["", item.parameter] = term
        yield f"item {item.parameter}", term, slots[item.parameter]
        yield f"item {item.parameter}", term, Slot("", "numeric", minimum=item.minimum, maximum=item.maximum)
    for node in layout.plan.nodes.values():
        for slot in (slot for each in layout.units_for(node, {}) for slot in layout.slots(node, each)):
            if slot.type not in ("numeric", "duration"):
                continue
            if not slot.expression:
                if isinstance(slot.value, int | float):
                    known[node.path, slot.name] = logic.constant(float(slot.value))
                continue
            sources = layout.names.bind(slot.expression, node.level).sources
            keys = {name.casefold(): (each.owner, each.name) for name, each in sources.items()}
            foreseen = all(each.kind in ("size", "parameter") for each in sources.values())
            if foreseen and all(key in known for key in keys.values()):  # Otherwise only the run can tell.
                terms = {name: known[key] for name, key in keys.items()}
                logic.exact = True
                known[node.path, slot.name] = logic.number(slot.expression, terms)
                yield node.where, known[node.path, slot.name], slot
