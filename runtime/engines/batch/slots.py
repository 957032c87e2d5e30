"""The values that each element of a recipe takes, and those of them that are known before it runs."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from runtime import st
from runtime.core.findings import Finding, error
from runtime.core.values import MISSING, Reading, TagType, Value
from runtime.engines.batch.equipment import Equipment, Slot, phase_slots
from runtime.engines.batch.formulas import parameter_slot, tidy
from runtime.engines.batch.model import Addition, Block, PhaseStep, Recipe, Timer
from runtime.engines.batch.names import Bound, Names, Source
from runtime.engines.batch.options import MINIMUM
from runtime.engines.batch.plan import Node, Plan
from runtime.equipment.phases import DataType
from runtime.equipment.plant import Plant, Unit

Changes = Mapping[str, Mapping[str, Value]]  # By path, then by name.


def slot_value(slot: Slot, bound: Bound, result: Reading) -> Value:
    """An expression's result as a value for `slot`. Raises ValueError."""
    value = result.value
    if not result.good or value is None:
        raise ValueError(f"{slot.expression} has no result")
    if bound.expression.type is TagType.TIME and not isinstance(value, str):
        value /= 1000
    return slot.accept(tidy(value) if isinstance(value, float) else value)


class Layout:
    """A recipe on a plant: all that is fixed about it."""

    def __init__(self, recipe: Recipe, plant: Plant) -> None:
        self.recipe = recipe
        self.plant = plant
        self.plan = Plan(recipe)
        self.equipment = Equipment(self.plan, plant)
        self.names = Names(self.plan, self.equipment)

    def parameters(self) -> list[Slot]:
        return [parameter_slot(parameter) for parameter in self.recipe.body.parameters]

    def slots(self, node: Node, unit: Unit | None) -> list[Slot]:
        element = node.element
        if isinstance(element, Block):
            own = (replace(parameter_slot(each), changeable=False) for each in element.body.parameters)
            return [slot.overridden(element.settings.get(slot.name)) for slot in own]
        if isinstance(element, Timer):
            return [Slot("Duration", "duration", unit="s").overridden(element.duration)]
        if isinstance(element, Addition):
            return [Slot("Amount", "numeric", unit=element.unit, minimum=0).overridden(element.amount)]
        if not isinstance(element, PhaseStep):
            return []
        if not element.phase:
            given = (each for each in element.imported_parameters if each.value is not None)
            return [Slot(each.name, _type_of(each.value), each.value, unit=each.unit) for each in given]
        phase = unit.phase(element.phase) if unit else None
        if phase is None:
            return []
        minimum = Slot(
            MINIMUM,
            "duration",
            element.durations.get("minimum", phase.durations.minimum),
            unit="s",
            changeable=element.minimum_changeable,
            reason_required=phase.minimum_reason_required,
        )
        return [*phase_slots(element, phase, self.plant, self.recipe.limits), minimum]

    def units_for(self, node: Node, chosen: Mapping[str, str]) -> list[Unit | None]:
        units = self.equipment.candidates(node.unit) if node.type == "phase" else []
        return [unit for unit in units if chosen.get(node.unit, unit.name) == unit.name] or [None]

    def foresee(
        self, given: Mapping[str, Value], changes: Changes, size: float | None, chosen: Mapping[str, str]
    ) -> Iterator[Finding]:
        """Each value that is known now and will be refused when its step begins."""
        known: dict[tuple[str, str], Value] = {}

        def read(source: Source) -> Reading:
            if source.kind == "size" and size is not None:
                return Reading(size)
            if source.kind == "parameter" and (source.owner, source.name) in known:
                return Reading(known[source.owner, source.name])
            return MISSING

        for slot in self.parameters():
            value = changes.get("", {}).get(slot.name, given.get(slot.name, slot.value))
            try:
                if value is not None:
                    known["", slot.name] = slot.accept(value)
            except ValueError as fault:
                yield error("value", f"parameter {slot.name}", f"{_sentence(fault)}.")
        for node in self.plan.nodes.values():
            units = self.units_for(node, chosen)
            for unit, slot in ((each, slot) for each in units for slot in self.slots(node, each)):
                try:
                    if slot.name in changes.get(node.path, {}) or not slot.expression:
                        value = slot.accept(changes.get(node.path, {}).get(slot.name, slot.value))
                    else:
                        bound = self.names.bind(slot.expression, node.level)
                        readings = {name: read(source) for name, source in bound.sources.items()}
                        if not all(readings[name].good for name in bound.expression.names):
                            continue
                        value = slot_value(slot, bound, bound.expression.evaluate(readings.__getitem__))
                    known[node.path, slot.name] = value
                except st.StError:
                    continue  # Validation reports it.
                except ValueError as fault:
                    on = f" on {unit.name}" if unit and len(units) > 1 else ""
                    yield node.error("value", f"{slot.name}{on}: {fault}.")


def _sentence(fault: Exception) -> str:
    return str(fault)[:1].upper() + str(fault)[1:]


def _type_of(value: Value | None) -> DataType:
    return "binary" if isinstance(value, bool) else "string" if isinstance(value, str) else "numeric"
