"""Recording what a phase has actually done."""

from typing import TYPE_CHECKING

from runtime.core.values import Json
from runtime.engines.batch.equipment import from_tag

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun


def read_actuals(step: "PhaseRun") -> Json:
    actuals = {}
    for tag in (each for each in step.phase.tags if each.kind == "return"):
        reading, variable = step.read(tag.name), step.batch.plant.tag_named.get(tag.tag or "")
        value = reading.value if reading.good else None
        if variable and value is not None:
            value = from_tag(value, tag.type, variable)
        unit = tag.unit or ("s" if tag.type == "duration" else variable.unit if variable else "")
        actuals[tag.name] = {"value": value, "unit": unit, "of": tag.actual_of}
    return actuals


def report(step: "PhaseRun") -> None:
    """Also for a phase that ends unfinished: what it has dosed is in the batch."""
    if step.reported or not step.carrier.reporting:
        return
    step.reported = True
    actuals = read_actuals(step)
    step.reports = {name: each["value"] for name, each in actuals.items()}
    unfinished = not step.done or step.abandoning
    if actuals:
        step.emit(
            "phase.reported",
            exception=None in step.reports.values(),
            values=actuals,
            unfinished=unfinished,
        )
    for slot in (each for each in step.slots() if each.name in step.materials):
        material, lot = step.materials[slot.name]
        actual = next(
            (step.reports.get(tag.name) for tag in step.phase.tags if tag.actual_of == slot.name), None
        )
        lot = (
            next((step.reports.get(tag.name) for tag in step.phase.tags if tag.lot_of == slot.name), None)
            or lot
        )
        step.emit(
            "material.added",
            exception=unfinished,
            material=material,
            lot=str(lot),
            set=step.values[slot.name],
            actual=actual,
            unit=slot.unit,
        )
