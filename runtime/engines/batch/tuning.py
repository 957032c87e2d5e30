"""Carrying a value that was changed in a test run over to its master recipe."""

from collections.abc import Mapping

from runtime.core.values import Value
from runtime.engines.batch.model import (
    Addition,
    Block,
    Cell,
    Element,
    PhaseStep,
    Procedure,
    Recipe,
    Setting,
    Timer,
)
from runtime.engines.batch.options import MINIMUM
from runtime.engines.batch.plan import Node, Plan
from runtime.engines.batch.templates import members, with_members


def tuned(master: Recipe, tested: Recipe, path: str, name: str, value: Value | None) -> Recipe:
    """`master` with the value; for None, with what `tested`, the run's copy, has. Raises ValueError."""
    if not path:
        return _with_parameter(master, tested, name, value)
    node, original = Plan(master).nodes.get(path), Plan(tested).nodes[path].element
    if node is None or node.type != original.type:
        raise ValueError("The master no longer has this step.")
    setting = _setting(original, name)
    if value is not None:
        update = {"value": value, "expression": ""}
        setting = (_setting(node.element, name) or Setting()).model_copy(update=update)
    # The outermost override is the one that counts, and templates and matrix columns share their bodies.
    for block in reversed(list(node.blocks())):
        instance, inside = block.element, path.removeprefix(f"{block.path}/")
        assert isinstance(instance, Block)
        if instance.template or block.row or name in instance.overrides.get(inside, {}):
            if name == MINIMUM or not isinstance(original, PhaseStep | Block):
                raise ValueError(f"It belongs to the body of {block.name}, which is shared, so set it there.")
            return _changed(master, block, "overrides", inside, name, setting)
    if name == MINIMUM:
        return _changed(master, node, "durations", "", "minimum", setting.value if setting else None)
    if isinstance(original, Timer | Addition):
        field = "duration" if isinstance(original, Timer) else "amount"
        return _replaced(master, node, node.element.model_copy(update={field: setting}))
    return _changed(master, node, "settings", "", name, setting)


def _with_parameter(master: Recipe, tested: Recipe, name: str, value: Value | None) -> Recipe:
    if all(each.name != name for each in master.body.parameters):
        raise ValueError("The master no longer has this parameter.")
    if value is None:
        value = next(each.value for each in tested.body.parameters if each.name == name)
    parameters = tuple(
        each.model_copy(update={"value": value}) if each.name == name else each
        for each in master.body.parameters
    )
    return _with_body(master, None, master.body.model_copy(update={"parameters": parameters}))


def _setting(element: Element, name: str) -> Setting | None:
    if isinstance(element, Timer):
        return element.duration
    if isinstance(element, Addition):
        return element.amount
    if isinstance(element, PhaseStep) and name == MINIMUM:
        return Setting(value=element.durations["minimum"]) if "minimum" in element.durations else None
    return element.settings.get(name) if isinstance(element, PhaseStep | Block) else None


def _put(entries: Mapping[str, object], key: str, entry: object) -> dict[str, object]:
    return {name: each for name, each in {**entries, key: entry}.items() if each is not None}


def _changed(master: Recipe, node: Node, field: str, inside: str, key: str, entry: object) -> Recipe:
    """Sets an entry of the element's `field`, or in a matrix of its cell's."""

    def change(holder: Element | Cell) -> dict[str, object]:
        held = getattr(holder, field)
        if inside:
            return {field: _put(held, inside, _put(held.get(inside, {}), key, entry) or None)}
        return {field: _put(held, key, entry)}

    body = node.level.body
    if body.matrix is None:
        own = next(each for each in body.elements if each.id == node.element.id)
        return _replaced(master, node, own.model_copy(update=change(own)))
    rows = list(body.matrix.rows)
    row = rows[node.row - 1]
    column = node.element.id.removeprefix(f"{row.id}.")
    cell = row.cells[column].model_copy(update=change(row.cells[column]))
    rows[node.row - 1] = row.model_copy(update={"cells": {**row.cells, column: cell}})
    matrix = body.matrix.model_copy(update={"rows": tuple(rows)})
    return _with_body(master, node.level.block, body.model_copy(update={"matrix": matrix}))


def _replaced(master: Recipe, node: Node, element: Element) -> Recipe:
    body = node.level.body
    elements = tuple(element if each.id == element.id else each for each in body.elements)
    return _with_body(master, node.level.block, with_members(body, elements))


def _with_body(master: Recipe, block: Node | None, body: Procedure) -> Recipe:
    if block is None:
        return master.model_copy(update={"body": body})
    outer, own = block.level.body, block.element.id
    elements = tuple(
        each.model_copy(update={"body": body}) if each.id == own else each for each in members(outer)
    )
    return _with_body(master, block.level.block, with_members(outer, elements))
