"""The stages of a phase, from its first values to `done`. Each takes the phase as far as it can."""

from typing import TYPE_CHECKING

from runtime.core.values import Json, Quality
from runtime.engines.batch.elements.reporting import report
from runtime.engines.batch.options import MINIMUM

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun


def _values(step: "PhaseRun") -> None:
    absent = [tag for tag in step.phase.tags if tag.tag and step.read(tag.name).quality is Quality.MISSING]
    if not absent or not step.watch.patient():
        step.asked_ms = step.batch.now_ms
        step.move("allocation")


def _allocation(step: "PhaseRun") -> None:
    if not step.element.phase or step.take_unit(step.skipped()):
        step.bind()
        step.deadlines.pop("allocation", None)
        step.move("multiple")
    elif not step.tried:
        step.tried = True
        step.start_timeout("allocation")
        step.raise_event("alloc_blocked", unit=step.unit or step.node.unit)


def _multiple(step: "PhaseRun") -> None:
    batch = step.batch
    if (
        not step.unit
        or batch.io.claim(step.key, f"{step.unit}/{step.phase.name}", step.since_ms)
        or step.skipped()
    ):
        step.watch.expect_values(batch.now_ms)
        step.move("preparing")
    elif not step.tried:
        step.tried = True
        step.raise_event("multiple")


def _preparing(step: "PhaseRun") -> None:
    if step.carrier.prepare(step.skipped()) and step.take_values(step.slots()):
        step.move("initial")


def _written(step: "PhaseRun", initial: bool) -> Json | None:
    """The values as the record shows them, once the PLC has confirmed them."""
    slots = [slot for slot in step.slots() if slot.initial == initial and slot.name != MINIMUM]
    outcome = "confirmed" if step.skipped() else step.writes.push([slot for slot in slots if slot.tags])
    if outcome == "failed":
        names = ", ".join(str(each.name) for each in step.writes.unconfirmed(step.batch.io.read))
        step.watch.lose(step.writes.refusal or f"Writing {names or 'a toggle'} was not confirmed.")
        step.tried = True
    if outcome != "confirmed":
        return None
    toggled = {name: value for name, _, value in step.writes.sent if isinstance(value, bool)}
    changed = step.batch.changes.get(step.path, {})
    return {
        slot.name: {"value": toggled.get(slot.name, step.values[slot.name]), "unit": slot.unit}
        | ({"changed": True} if slot.name in changed else {})
        for slot in slots
    }


def _initial(step: "PhaseRun") -> None:
    if (values := _written(step, initial=True)) is None:
        return
    step.move("interlock")
    if step.started:
        if values:
            step.emit("phase.rewritten", values=values)
        return
    step.started = True
    step.raise_event("started", values=values, unit=step.unit)
    step.watch.serve()


def _interlock(step: "PhaseRun") -> None:
    if step.skipped() or step.condition("interlock"):
        step.deadlines.pop("interlock", None)
        step.move("writing")
        if step.expression("interlock"):
            step.raise_event("interlock_ok")
    elif not step.tried:
        step.tried = True
        step.start_timeout("interlock")
        step.raise_event("interlock_blocked")


def _writing(step: "PhaseRun") -> None:
    if (values := _written(step, initial=False)) is None:
        return
    step.move("running")
    step.start_timeout("maximum")
    step.minimum_ms = step.batch.now_ms + step.duration_ms_of("minimum")
    step.raise_event("values_written", values=values)
    step.carrier.start()


def _running(step: "PhaseRun") -> None:
    step.abandoning |= step.skipped()
    if step.carrier.abandon() if step.abandoning else step.carrier.complete() and step.condition("done"):
        step.done = True
        step.deadlines.pop("maximum", None)
        report(step)
        step.move("resetting")


def _resetting(step: "PhaseRun") -> None:
    if step.carrier.release() or step.skipped():
        step.move("minimum")


def _minimum(step: "PhaseRun") -> None:
    if step.skipped() or step.batch.due(step.minimum_ms):
        step.move("recipe")
        step.start_timeout("following")
        step.raise_event("done")


STAGES = {
    "values": _values,
    "allocation": _allocation,
    "multiple": _multiple,
    "preparing": _preparing,
    "initial": _initial,
    "interlock": _interlock,
    "writing": _writing,
    "running": _running,
    "resetting": _resetting,
    "minimum": _minimum,
}
