"""What a chart tells the journal, the alarm list and the live screens."""

from typing import TYPE_CHECKING

from runtime.core.values import Json
from runtime.engines.chart import evolution
from runtime.engines.chart.analysis import Analyst, untouched
from runtime.engines.chart.panel import row_of
from runtime.engines.chart.sequence import MOVING, Sequence
from runtime.engines.chart.timers import Timer
from runtime.engines.protocol import PhaseState, Wait
from runtime.engines.scan import Scan

if TYPE_CHECKING:
    from runtime.engines.chart.engine import ChartEngine

MOST_VALUES = 2000  # In a view.
MODE_WORDS = {
    "IDLE": "No mode is adopted",
    "MANUAL": "The chart is in MANUAL",
    "SELECT": "The chart is in SELECT",
    "OFF": "The chart is off",
}


def prefix(main: Sequence, sequence: Sequence) -> str:
    """What stands before the IDs of a sub-chart's elements."""
    return "" if sequence is main else f"{sequence.chart.name}/"


def report(engine: "ChartEngine", sequence: Sequence, scan: Scan) -> None:
    """Journal what the scan did to the steps, and forget it."""
    steps, within = sequence.chart.steps, "" if sequence is engine.main else prefix(engine.main, sequence)
    for step, kind in sequence.cleared:
        element = within + steps[step].id
        scan.emit("chart.timeout_cleared", element, steps[step].name, **_message(sequence, step, kind))
        scan.alarm(f"timeout/{element}", False)
    for step, duration_ms in sequence.left.items():
        if step in engine.operator.started and not within:
            scan.emit("step.entered", steps[step].id, steps[step].name)
        scan.emit("step.left", within + steps[step].id, steps[step].name, duration_ms=duration_ms)
    for step in sequence.entered:
        scan.emit("step.entered", within + steps[step].id, steps[step].name)
    for step in sequence.raised:
        _report_timeout(engine, sequence, step, scan)
    sequence.entered, sequence.left = [], {}
    if sequence.raised or sequence.cleared:
        sequence.raised, sequence.cleared = [], []


def _message(sequence: Sequence, step: int, kind: str) -> Json:
    chart = sequence.chart
    return {
        "chart": chart.name,
        "mode": sequence.mode,
        "number": step + 1,
        "title": chart.steps[step].title,
        "transitions": [chart.label(each) for each in sequence.code.structure.following[step]],
        "kind": kind,
    }


def _report_timeout(engine: "ChartEngine", sequence: Sequence, step: int, scan: Scan) -> None:
    own, kind = sequence.chart.steps[step], sequence.timeouts[step]
    element = prefix(engine.main, sequence) + own.id
    analysis = Analyst(sequence, engine.spec.tag).of_step(step)
    sequence.analyses[step] = {**analysis, "time": scan.wall_ms}
    scan.emit(
        "chart.timeout",
        element,
        own.name,
        exception=True,
        analysis=analysis,
        **_message(sequence, step, kind),
    )
    criteria = [found["text"] for each in analysis["transitions"] for found in each["criteria"]]
    cause = "was ready too early" if kind == "early" else "timed out"
    missing = f", waiting for {', '.join(criteria[:3])}" if criteria else ""
    then = "restart the phase" if engine.spec.as_phase else "acknowledge"
    message = f"{sequence.chart.name}: step {own.title or own.name} {cause}{missing}."
    scan.alarm(
        f"timeout/{element}", True, message, 300, f"See the criteria analysis, mend the cause, then {then}."
    )


def report_faults(engine: "ChartEngine", scan: Scan) -> bool:
    """A fault of the chart's own logic, or a refused write, halts it. Returns whether any came or went."""
    faults = engine.faults()
    if faults.keys() == engine.alarms:
        return False
    for key in sorted(engine.alarms - faults.keys()):
        scan.alarm(f"fault/{key}", False)
    for key in sorted(faults.keys() - engine.alarms):
        name = engine.main.chart.step_names.get(key, key.replace(":", " "))
        cause = faults[key] if "/" in key else f"{name}, {faults[key]}"
        scan.emit("chart.fault", key, name, exception=True, cause=faults[key])
        advice = "The chart has halted and keeps its steps. Mend the cause, then adopt the mode again."
        scan.alarm(f"fault/{key}", True, f"{engine.main.chart.name}: {cause}", 200, advice)
        engine.operator.halt()
    engine.alarms = set(faults)
    return True


def _hindrance(engine: "ChartEngine") -> str:
    main, operator = engine.main, engine.operator
    if faults := engine.faults():
        return f"Halted by a fault: {next(iter(faults.values()))}"
    if operator.as_phase:
        running = operator.phase is PhaseState.RUNNING or main.outputs()["Timeout"]
        return "" if running else f"The phase is {operator.phase}"
    if main.mode in MOVING:
        return ""
    return operator.obstacle or ("The cycle has ended" if main.at_end else MODE_WORDS[main.mode])


def waits(engine: "ChartEngine") -> list[Wait]:
    main, hindrance, found = engine.main, _hindrance(engine), []
    for sequence in engine.sequences:
        analyst, within = Analyst(sequence, engine.spec.tag), prefix(main, sequence)
        for step in sorted(sequence.visits):
            own = sequence.chart.steps[step]
            reasons = list(analyst.waits(step, engine.downtime, hindrance))
            if not reasons and (main.mode == "STEP" or sequence.frozen):
                reason = "Another step has a timeout" if sequence.frozen else "Ready: give Next"
                reasons = [Wait(element=own.id, step=own.name, reason=reason, operator=True)]
            found += [each.model_copy(update={"element": within + each.element}) for each in reasons]
    if not found and engine.operator.obstacle:
        found.append(Wait(element="", step="S0", reason=engine.operator.obstacle))
    return found


def _timer(timer: Timer | None, sequence: Sequence, offset: int) -> Json | None:
    if timer is None:
        return None
    elapsed = timer.elapsed(sequence.now)
    due = None if timer.due is None or elapsed else timer.due + offset
    return {"preset": timer.preset, "left": 0 if elapsed else timer.left, "due": due, "elapsed": elapsed}


def view(engine: "ChartEngine") -> Json:
    main, operator = engine.main, engine.operator
    inputs = operator.panel.inputs
    shown: Json = {
        "panel": {
            "mode": main.mode,
            "asked": row_of(inputs.levels),
            "source": operator.panel.source,
            "inputs": dict(inputs.levels),
            "at_end": main.at_end,
            "obstacle": operator.obstacle,
            "faults": engine.faults(),
        }
    }
    for sequence in engine.sequences:
        within, steps = prefix(main, sequence), sequence.chart.steps
        analyst = Analyst(sequence, engine.spec.tag)
        with untouched(sequence):
            ready = [sequence.chart.transitions[each].id for each in evolution.ready(sequence)]
        own = inputs if sequence is main else operator.sub_inputs[sequence.chart.name]
        shown[f"chart:{within}"] = {
            "ready": ready,
            "shown": sequence.outputs()["ShownStep"],
            "candidates": sequence.candidates and [steps[step].id for step in sequence.candidates],
            "synchronised": sequence.synchronised,
            "following": own.levels["Sync"],
            "actions": [
                sequence.code.actions[n].name for n, c in enumerate(sequence.actions.controls) if c.on
            ],
        }
        for step, visit in sequence.visits.items():
            key = within + steps[step].id
            shown[f"step:{key}"] = {
                "since": visit.since + engine.downtime,
                "waiting": _timer(visit.waiting, sequence, engine.downtime),
                "monitoring": _timer(visit.monitoring, sequence, engine.downtime),
                "timeout": sequence.timeouts.get(step),
                "lane": [branch for _, branch in sequence.code.structure.lanes.get(step, ())],
            }
            shown[f"current:{key}"] = analyst.of_step(step)
            if step in sequence.analyses:
                shown[f"first:{key}"] = sequence.analyses[step]
            following = (
                sequence.chart.transitions[each].id for each in sequence.code.structure.following[step]
            )
            for element in (steps[step].id, *following):
                shown[f"logic:{within}{element}"] = analyst.logic(element)
        for cell in [each for each in sequence.code.own_cells() if not each.hidden][:MOST_VALUES]:
            reading = sequence.machine.reading(cell.path)
            shown[f"value:{within}{cell.path}"] = {"value": reading.value, "quality": reading.quality.value}
    return shown
