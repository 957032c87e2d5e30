"""From a run's events to the activations of its steps, with set against actual values."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, Protocol

from apps.diagnostics.records.model import RecordStep, RecordValue

BEGINS = ("step.entered", "phase.activated")
ENDS = ("step.left", "phase.deactivated")
STATE = "phase.st_"
SET_VALUES = {
    "phase.started": "values",
    "phase.values_written": "values",
    "phase.rewritten": "values",
    "step.left": "setpoints",
}
ACTUAL_VALUES = {"phase.reported": "values", "step.left": "actuals"}


class Happening(Protocol):
    time: datetime
    action: str
    element: str
    object: str
    data: Any


def steps_of(events: Iterable[Happening]) -> list[RecordStep]:
    steps: list[RecordStep] = []
    latest: dict[str, RecordStep] = {}
    for event in events:
        data = event.data if isinstance(event.data, dict) else {}
        step = latest.get(event.element)
        if event.action in BEGINS:
            if step and not step.ended:
                _end(step, event.time)
            where = {name: str(data.get(name) or "") for name in ("unit", "phase")}
            step = RecordStep(element=event.element, name=event.object, started=event.time, **where)
            latest[event.element] = step
            steps.append(step)
        if step is None:
            continue
        step.unit = step.unit or (str(data.get("unit") or "") if event.action == "phase.started" else "")
        _note_values(
            step.values,
            data.get(SET_VALUES.get(event.action, "")),
            data.get(ACTUAL_VALUES.get(event.action, "")),
        )
        if event.action in ENDS:
            step.outcome = str(data.get("state") or step.outcome)
        if event.action.startswith(STATE):
            step.outcome = event.action.removeprefix(STATE).title()
        # A finished phase stays active until the next one begins; that wait is not its own time.
        over = event.action in (*ENDS, "phase.done") or step.outcome in ("Complete", "Stopped", "Aborted")
        if event.action == "manual.rerun":
            step.ended, step.duration_ms, step.outcome = None, None, ""
        elif over and not step.ended:
            _end(step, event.time)
    return steps


def own_values(events: Iterable[Happening]) -> list[RecordValue]:
    """The parameters that a batch started with, and what it reported at its end."""
    values: list[RecordValue] = []
    for event in events:
        if event.action in ("batch.started", "batch.reported") and isinstance(event.data, dict):
            given = event.data.get("values")
            _note_values(values, *((given, None) if event.action == "batch.started" else (None, given)))
    return values


def _end(step: RecordStep, time: datetime) -> None:
    step.ended, step.duration_ms = time, (time - step.started) // timedelta(milliseconds=1)


def _note_values(values: list[RecordValue], set_values: Any, actual_values: Any) -> None:
    for name, given in _items(set_values):
        known = next((each for each in reversed(values) if each.name == name), None)
        # A value that is written anew, as after a restart, gets a line of its own: both were used.
        if known is None or known.set != given.get("value"):
            changed = bool(given.get("changed")) or known is not None
            values.append(
                RecordValue(name=name, unit=given.get("unit") or "", set=given.get("value"), changed=changed)
            )
    for name, given in _items(actual_values):
        wanted = given.get("of") or name
        line = next((each for each in reversed(values) if each.name == wanted), None)
        if line is None or line.actual not in (None, given.get("value")):
            line = RecordValue(name=name, set=line.set if line else None)
            values.append(line)
        line.actual, line.unit = given.get("value"), line.unit or given.get("unit") or ""


def _items(values: Any) -> list[tuple[str, dict[str, Any]]]:
    pairs = values.items() if isinstance(values, dict) else ()
    return [(name, given if isinstance(given, dict) else {"value": given}) for name, given in pairs]
