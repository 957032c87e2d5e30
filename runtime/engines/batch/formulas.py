"""Scaling a formula to a batch size, and checking it against its recipe."""

from collections import Counter
from dataclasses import replace

from runtime import st
from runtime.core.findings import BadInput, Finding, error, warning
from runtime.core.values import Reading, TagType, Value
from runtime.engines.batch.equipment import Slot
from runtime.engines.batch.model import Formula, FormulaItem, Parameter, Recipe
from runtime.engines.batch.names import SIZE, compiled

SCOPE = (("Amount", TagType.LREAL), (SIZE, TagType.LREAL), ("FormulaSize", TagType.LREAL))


def parameter_slot(parameter: Parameter) -> Slot:
    return Slot(
        name=parameter.name,
        type=parameter.type,
        value=parameter.value,
        unit=parameter.unit or ("s" if parameter.type == "duration" else ""),
        minimum=parameter.minimum,
        maximum=parameter.maximum,
        changeable=parameter.changeable,
        reason_required=parameter.reason_required,
    )


def tidy(value: float) -> float:
    """Without the noise of binary fractions, which would break a limit that is met exactly."""
    return float(f"{value:.12g}")


def _scaled(item: FormulaItem, formula: Formula, size: float) -> Value:
    if item.scaling == "fixed":
        return item.value
    if isinstance(item.value, bool | str):
        raise ValueError("only a number can scale")
    if item.scaling == "linear":
        return tidy(item.value * size / formula.size)
    given = {"Amount": float(item.value), SIZE: size, "FormulaSize": formula.size}
    try:
        result = compiled(item.expression, SCOPE, TagType.LREAL).evaluate(lambda name: Reading(given[name]))
    except st.StError as fault:
        raise ValueError(f"column {fault.column}: {fault.cause.rstrip('.')}") from None
    if not result.good or result.value is None:
        raise ValueError("its expression has no result")
    return tidy(float(result.value))


def scale(formula: Formula, recipe: Recipe, size: float) -> dict[str, Value]:
    """The recipe's parameters for a batch of `size`. Raises BadInput, naming every limit that it breaks."""
    findings: list[Finding] = []
    try:
        bounds = Slot(
            "size", "numeric", None, "", formula.size_unit, formula.minimum_size, formula.maximum_size
        )
        bounds.accept(size)
    except ValueError as fault:
        raise BadInput(error("batch-size", "size", f"The batch size {fault}.")) from None
    parameters = {parameter.name: parameter for parameter in recipe.body.parameters}
    values: dict[str, Value] = {}
    for item in formula.items:
        where = f"item {item.parameter}"
        if item.parameter not in parameters:
            findings.append(
                error("unknown-parameter", where, f"{recipe.name} has no such parameter.", item.parameter)
            )
            continue
        slot = parameter_slot(parameters[item.parameter])
        if item.unit and slot.unit and item.unit != slot.unit:
            message = f"It is given in {item.unit}, but the recipe takes {slot.unit}."
            findings.append(error("unit-of-measure", where, message, item.parameter))
        try:
            value = replace(slot, minimum=item.minimum, maximum=item.maximum).accept(
                _scaled(item, formula, size)
            )
            values[item.parameter] = slot.accept(value)
        except ValueError as fault:
            at = "" if item.scaling == "fixed" else f"At size {size:g}: "
            findings.append(error("formula-value", where, f"{at}{fault}.", item.parameter))
    if findings:
        raise BadInput(*findings)
    return values


def check_formula(formula: Formula, recipe: Recipe | None) -> list[Finding]:
    if recipe is None or recipe.level != "master":
        named = f"There is no master recipe {formula.recipe}." if formula.recipe else "Choose its recipe."
        return [error("unknown-recipe", "recipe", named)]
    given = Counter(item.parameter for item in formula.items)
    findings = [
        error("duplicate-name", f"item {name}", "It is listed twice.", name)
        for name, n in given.items()
        if n > 1
    ]
    for size in dict.fromkeys((formula.size, formula.minimum_size, formula.maximum_size)):
        try:
            if size is not None:
                scale(formula, recipe, size)
        except BadInput as fault:
            findings += [
                each for each in fault.findings if each.where not in [known.where for known in findings]
            ]
    for parameter in recipe.body.parameters:
        if parameter.value is None and parameter.name not in given:
            message = "It has no value here or in the recipe, so each batch must be given one."
            findings.append(warning("no-value", f"parameter {parameter.name}", message))
    return findings
