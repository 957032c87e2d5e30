"""The values that may be changed in a batch."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from runtime.core.values import Value
from runtime.engines.batch.equipment import Slot
from runtime.engines.batch.options import Rules
from runtime.engines.batch.slots import Layout


def all_slots(layout: Layout, given: Mapping[str, Value]) -> Iterator[tuple[str, Slot]]:
    """Each value of the recipe with its path, as a batch inherits it."""
    for slot in layout.parameters():
        # A parameter that nothing gives a value is the batch's to set.
        yield (
            "",
            replace(slot, value=given.get(slot.name), changeable=slot.changeable or slot.name not in given),
        )
    for node in layout.plan.nodes.values():
        for slot in layout.slots(node, layout.units_for(node, {})[0]):
            yield node.path, slot


def refuse_change(
    layout: Layout, given: Mapping[str, Value], rules: Rules, path: str, name: str, value: object, reason: str
) -> str | None:
    """Why a value cannot be changed so. A value of None goes back to the inherited one."""
    slot = next((slot for at, slot in all_slots(layout, given) if (at, slot.name) == (path, name)), None)
    if slot is None:
        return f"There is no value {name}."
    if not slot.changeable:
        return f"The recipe does not let a batch change {name}."
    if (slot.reason_required or rules.reason_required) and not reason:
        return f"A change of {name} needs a reason."
    try:
        if value is not None or not (path or name in given):
            slot.accept(value)
    except ValueError as fault:
        return f"{name}: {fault}."
    return None
