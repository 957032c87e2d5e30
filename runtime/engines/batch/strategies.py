"""What becomes of a draft's steps when engineering turns a phase's strategies on or off."""

from typing import TypeVar

from runtime.engines.batch.equipment import Equipment
from runtime.engines.batch.model import Block, Cell, Element, PhaseStep, Procedure, Recipe
from runtime.engines.batch.plan import Plan
from runtime.engines.batch.templates import members, with_members
from runtime.equipment.plant import Plant

Chooser = TypeVar("Chooser", PhaseStep, Cell)


def follow_strategies(recipe: Recipe, plant: Plant) -> Recipe:
    """Values that were set for another set of tags must not be written by accident."""
    equipment = Equipment(Plan(recipe), plant)
    return recipe.model_copy(update={"body": _body(recipe.body, recipe.unit, equipment)})


def _has_strategies(step: PhaseStep, around: str, equipment: Equipment) -> bool | None:
    """None unless all the units that it may run on agree."""
    phases = (unit.phase(step.phase) for unit in equipment.candidates(step.unit or around))
    verdicts = {bool(phase.strategy_tag) for phase in phases if phase}
    return verdicts.pop() if len(verdicts) == 1 else None


def _reset(chooser: Chooser, strategy: str | None, enabled: bool | None) -> Chooser:
    if enabled is None or enabled == (strategy is not None):
        return chooser
    return chooser.model_copy(update={"strategy": None, "settings": {}})


def _body(body: Procedure, unit: str, equipment: Equipment) -> Procedure:
    steps = {each.id: each for each in members(body) if isinstance(each, PhaseStep)}
    enabled = {key: _has_strategies(step, unit, equipment) for key, step in steps.items()}

    def member(element: Element) -> Element:
        if isinstance(element, Block):
            return element.model_copy(update={"body": _body(element.body, element.unit or unit, equipment)})
        return (
            _reset(element, element.strategy, enabled[element.id])
            if isinstance(element, PhaseStep)
            else element
        )

    def cell(key: str, own: Cell) -> Cell:
        return _reset(own, own.strategy or steps[key].strategy, enabled[key]) if key in steps else own

    if matrix := body.matrix:
        rows = tuple(
            row.model_copy(update={"cells": {key: cell(key, own) for key, own in row.cells.items()}})
            for row in matrix.rows
        )
        body = body.model_copy(update={"matrix": matrix.model_copy(update={"rows": rows})})
    return with_members(body, tuple(map(member, members(body))))
