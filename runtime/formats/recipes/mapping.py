"""Mapping the steps of an imported recipe to the units, phases and tags of a plant."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from pydantic import Field

from runtime import st
from runtime.core.findings import BadInput, Finding, error
from runtime.core.model import Model
from runtime.core.values import TagType
from runtime.engines.batch.model import (
    Block,
    Element,
    Parameter,
    PhaseStep,
    Procedure,
    Recipe,
    Setting,
    Transition,
)
from runtime.engines.batch.names import identifier
from runtime.engines.batch.options import MINIMUM
from runtime.engines.batch.templates import members
from runtime.equipment.phases import LONGEST_S, Conditions, DataType, Phase, PhaseTag
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from runtime.formats.recipes import measures
from runtime.formats.recipes.reading import unique

TAG_TYPES = {
    "binary": TagType.BOOL,
    "string": TagType.STRING,
    "numeric": TagType.LREAL,
    "duration": TagType.LREAL,
}


class Choice(Model):
    """Where one step is to run."""

    path: str
    unit: str = Field(min_length=1, max_length=256)
    phase: str = Field(min_length=1, max_length=256)
    strategy: str | None = None
    parameters: dict[str, str] = {}  # To a tag of the phase, to "@minimum", or to "" for none.
    create: bool = False  # The unit lacks this phase, and is to get one with the step's parameters.


@dataclass(frozen=True)
class Row:
    path: str
    blocks: tuple[str, ...]  # The names of those around it.
    step: PhaseStep  # Its `imported_` fields are filled, also if it came from another Phaseline.
    current: Choice | None


def is_report(parameter: Parameter) -> bool:
    """Whether a condition reads it from the phase."""
    return bool(parameter.foreign.get("report"))


def source_setting(parameter: Parameter) -> Setting:
    """What the file gave as its value."""
    expression = parameter.foreign.get("expression")
    return Setting(expression=expression) if isinstance(expression, str) else Setting(value=parameter.value)


def given(step: PhaseStep) -> list[Parameter]:
    """Its parameters, less the empty ones that some programs put on every step."""
    return [each for each in step.imported_parameters if is_report(each) or source_setting(each) != Setting()]


def passed_down(parameters: Iterable[Parameter]) -> dict[str, Setting]:
    settings = {each.name: source_setting(each) for each in parameters}
    return {name: setting for name, setting in settings.items() if setting.expression}


def as_parameter(name: str, setting: Setting) -> Parameter:
    value = setting.value
    kind: DataType = (
        "binary" if isinstance(value, bool) else "string" if isinstance(value, str) else "numeric"
    )
    foreign = {"expression": setting.expression} if setting.expression else {}
    return Parameter(name=name[:256] or "?", type=kind, value=value, foreign=foreign)


def unit_of(value: Parameter | PhaseTag) -> str:
    return "s" if value.type == "duration" else value.unit


def fits(parameter: Parameter, tag: PhaseTag) -> bool:
    if not is_report(parameter) and (tag.kind == "return" or not tag.changeable):
        return False
    return parameter.type == tag.type or {parameter.type, tag.type} == {"numeric", "duration"}


def rows(recipe: Recipe, plant: Plant) -> list[Row]:
    """The steps that were imported, and any other whose phase the plant lacks."""
    needs = {each.name for each in recipe.units}

    def walk(body: Procedure, path: str, blocks: tuple[str, ...], around: str) -> Iterator[Row]:
        for each in _in_running_order(body):
            if isinstance(each, Block) and not each.template:
                yield from walk(
                    each.body, f"{path}{each.id}/", (*blocks, each.name or each.id), each.unit or around
                )
            if not isinstance(each, PhaseStep):
                continue
            unit = each.unit or around
            present = unit in plant.unit_named and plant.unit_named[unit].phase(each.phase)
            if present and each.imported_phase:
                taken = {"strategy": each.strategy, "parameters": each.parameter_map}
                yield Row(
                    path + each.id,
                    blocks,
                    each,
                    Choice(path=path + each.id, unit=unit, phase=each.phase, **taken),
                )
            elif not present and not (each.phase and unit in needs):
                yield Row(path + each.id, blocks, _as_imported(each, unit), None)

    return list(walk(recipe.body, "", (), recipe.unit))


def _in_running_order(body: Procedure) -> list[Element]:
    """Files list their steps in any order. Whatever a loop or a fault keeps waiting comes last."""
    elements = {each.id: each for each in members(body)}
    awaited = Counter(link.target for link in body.links)
    following: dict[str, list[str]] = {}
    for link in body.links:
        following.setdefault(link.source, []).append(link.target)
    ready, order = [name for name in reversed(elements) if not awaited[name]], []
    while ready:
        order.append(name := ready.pop())
        for target in reversed(following.get(name, [])):
            awaited[target] -= 1
            if not awaited[target]:
                ready.append(target)
    return [elements[name] for name in dict.fromkeys([*order, *elements]) if name in elements]


def _as_imported(step: PhaseStep, unit: str) -> PhaseStep:
    if step.imported_phase:
        return step
    parameters = tuple(as_parameter(*each) for each in step.settings.items())
    update = {
        "imported_unit": unit,
        "imported_phase": step.phase or step.name,
        "imported_parameters": parameters,
        "parameter_map": {each.name: each.name for each in parameters},
    }
    return step.model_copy(update=update)


def phases_to_create(recipe: Recipe, plant: Plant, choices: Iterable[Choice]) -> Plant:
    """Each gets tags in memory, and waits for its tag Done, so that it cannot pass unnoticed."""
    steps = {row.path: row.step for row in rows(recipe, plant)}
    wanted: dict[str, dict[str, dict[str, Parameter]]] = {}
    for choice in choices:
        if choice.create and choice.path in steps:
            if choice.unit in plant.unit_named and plant.unit_named[choice.unit].phase(choice.phase):
                message = f"{choice.unit} has a phase {choice.phase} already."
                raise BadInput(error("mapping", choice.path, message, choice.path))
            known = wanted.setdefault(choice.unit, {}).setdefault(choice.phase, {})
            known.update({each.name: each for each in given(steps[choice.path]) if each.name not in known})
    taken = {name.casefold() for name in plant.tag_named}
    tags: list[Tag] = []

    def phase(unit: str, name: str, parameters: dict[str, Parameter]) -> Phase:
        done = unique("Done", {each.casefold() for each in parameters})
        own = []
        for each in (*parameters.values(), Parameter(name=done, type="binary", foreign={"report": True})):
            tag = unique(".".join(map(identifier, (unit, name, each.name))), taken)
            taken.add(tag.casefold())
            tags.append(Tag(name=tag, type=TAG_TYPES[each.type], unit=unit_of(each)[:32]))
            about = each.model_dump(include={"name", "description", "type", "unit"})
            kind, value = ("return", None) if is_report(each) else ("value", each.value)
            own.append(PhaseTag(tag=tag, kind=kind, value=value, **about))
        note = "Made for an imported recipe. Bind its tags to the PLC before it is used."
        return Phase(name=name, description=note, tags=tuple(own), conditions=Conditions(done=st.quote(done)))

    units = tuple(
        Unit(name=unit, phases=tuple(phase(unit, *each) for each in phases.items()))
        for unit, phases in wanted.items()
    )
    return Plant(tags=tuple(tags), units=units)


def apply(recipe: Recipe, plant: Plant, choices: Iterable[Choice]) -> Recipe:
    """`plant` holds the phases that were to be created. BadInput names each wrong choice by its path."""
    steps = {row.path: row.step for row in rows(recipe, plant)}
    faults: list[Finding] = []
    mapped: dict[str, PhaseStep] = {}
    for choice in choices:
        try:
            if choice.path not in steps:
                raise ValueError("The recipe has no such step to map.")
            mapped[choice.path] = _mapped(steps[choice.path], choice, plant)
        except ValueError as fault:
            faults.append(error("mapping", choice.path, str(fault), choice.path))
    if faults:
        raise BadInput(*faults)
    body = _rebuilt(recipe.body, "", mapped)
    unit = recipe.unit if recipe.unit in plant.unit_named or _inherits(body) else ""
    known = any(need.name == recipe.unit for need in recipe.units)
    return recipe.model_copy(update={"body": body, "unit": recipe.unit if known else unit})


def _mapped(step: PhaseStep, choice: Choice, plant: Plant) -> PhaseStep:
    phase = plant.unit_named[choice.unit].phase(choice.phase) if choice.unit in plant.unit_named else None
    if phase is None:
        raise ValueError(f"There is no phase {choice.phase} on a unit {choice.unit}.")
    names = [each.name for each in given(step)]
    targets = dict(zip(names, names, strict=True)) if choice.create else choice.parameters
    if unknown := targets.keys() - set(names):
        raise ValueError(f"The step has no parameter {min(unknown)}.")
    used = [each for each in targets.values() if each]
    if len(set(used)) < len(used):
        raise ValueError(f"Two parameters go to {max(used, key=used.count)}.")
    # What the engineer has set since the last mapping stays, as long as the phase does.
    same = step.phase == choice.phase
    settings = {
        tag: each for tag, each in step.settings.items() if same and tag not in step.parameter_map.values()
    }
    durations = dict(step.durations)
    if MINIMUM in step.parameter_map.values() and MINIMUM not in used:
        durations.pop("minimum", None)
    for parameter in step.imported_parameters:
        target = targets.get(parameter.name)
        if not target:
            continue
        if target == MINIMUM:
            seconds = parameter.value
            if (
                parameter.type != "duration"
                or not isinstance(seconds, int | float)
                or not 0 <= seconds <= LONGEST_S
            ):
                raise ValueError(f"{parameter.name} is no duration.")
            durations["minimum"] = float(seconds)
        elif target not in phase.tag_named or not fits(parameter, phase.tag_named[target]):
            raise ValueError(f"{phase.name} has no tag {target} that can take {parameter.name}.")
        elif same and step.parameter_map.get(parameter.name) == target and target in step.settings:
            settings[target] = step.settings[target]
        elif not is_report(parameter):
            settings[target] = _converted(parameter, phase.tag_named[target])
    update = {"unit": choice.unit, "phase": choice.phase, "strategy": choice.strategy, "settings": settings}
    return step.model_copy(update={**update, "durations": durations, "parameter_map": dict(targets)})


def _converted(parameter: Parameter, tag: PhaseTag) -> Setting:
    setting, by = source_setting(parameter), measures.factor(unit_of(parameter), unit_of(tag))
    if by is None or by == 1:
        return setting
    if setting.expression:
        return Setting(
            expression=f"({setting.expression}) "
            + (f"* {st.literal(by)}" if by > 1 else f"/ {st.literal(measures.scaled(1.0, 1 / by))}")
        )
    return (
        Setting(value=measures.scaled(setting.value, by))
        if isinstance(setting.value, int | float)
        else setting
    )


def _rebuilt(body: Procedure, path: str, mapped: Mapping[str, PhaseStep]) -> Procedure:
    before = {each.id: each for each in members(body) if isinstance(each, PhaseStep)}

    def tag_now(step: str, tag: str) -> str:
        if path + step not in mapped:
            return tag
        imported = next((name for name, each in before[step].parameter_map.items() if each == tag), tag)
        return mapped[path + step].parameter_map.get(imported) or imported

    def changed(element: Element) -> Element:
        if isinstance(element, Transition):
            operands = {
                name: each.model_copy(update={"tag": tag_now(each.element, each.tag)}) if each.tag else each
                for name, each in element.operands.items()
            }
            return element.model_copy(update={"operands": operands})
        if not isinstance(element, Block):
            return mapped.get(path + element.id, element)
        inside = f"{path}{element.id}/"
        block = element.model_copy(update={"body": _rebuilt(element.body, inside, mapped)})
        if not any(each.startswith(inside) for each in mapped) or _inherits(block.body):
            return block
        # A unit procedure holds its unit from beginning to end.
        units = set(_units(block.body))
        holds = (block.unit or block.level == "unit-procedure") and len(units) == 1
        return block.model_copy(update={"unit": units.pop() if holds else ""})

    elements = tuple(map(changed, members(body)))
    if not body.matrix:
        return body.model_copy(update={"elements": elements})
    lines = tuple(
        row.model_copy(
            update={
                "cells": {
                    column: cell.model_copy(
                        update={
                            "settings": {tag_now(column, tag): each for tag, each in cell.settings.items()}
                        }
                    )
                    for column, cell in row.cells.items()
                }
            }
        )
        for row in body.matrix.rows
    )
    return body.model_copy(
        update={"matrix": body.matrix.model_copy(update={"columns": elements, "rows": lines})}
    )


def _units(body: Procedure) -> Iterator[str]:
    for each in members(body):
        if isinstance(each, PhaseStep):
            yield each.unit
        elif isinstance(each, Block):
            yield from (unit or each.unit for unit in _units(each.body))


def _inherits(body: Procedure) -> bool:
    return "" in _units(body)
