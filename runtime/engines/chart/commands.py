"""What people can tell a chart, and the reasons for refusing it."""

from runtime.core.values import Json
from runtime.engines.chart.sequence import Sequence
from runtime.engines.protocol import CommandRule

MODES = ("OFF", "AUTO", "STEP", "SELECT", "MANUAL")
# The level inputs that `SetInputs` takes. The other two bypass conditions, so they need another right.
PLAIN_LEVELS = ("Off", "Auto", "StepMode", "SelectMode", "Outputs", "StopAtEnd")
SWITCHES = {"NoCondition": "NoCondition", "Synchronise": "Sync"}
SELECTIONS = ("SetStep", "AddStep", "ClearStep")
FOR_SUB_CHARTS = frozenset(
    {*SELECTIONS, "ForceAck", "ShowNext", "SyncSearch", "SyncApply", "SetTimer", "Synchronise"}
)


def _bypass(effect: str) -> CommandRule:
    return CommandRule("runs.supervise", effect, exception=True)


RULES = {
    "Mode": CommandRule(confirm="The chart changes its operating mode."),
    "SetInputs": CommandRule(confirm="The chart may change its operating mode."),
    "Adopt": CommandRule(confirm="The chart starts to move and to drive its outputs."),
    "Hold": CommandRule(),
    "Stop": CommandRule(confirm="The chart goes to OFF: every step ends, and its outputs drop."),
    "Next": CommandRule(),
    "Ack": CommandRule(),
    "ShowNext": CommandRule(),
    "SyncSearch": CommandRule(),
    "Source": CommandRule("runs.supervise", "The chart obeys the other source of inputs from now on."),
    "ForceAck": _bypass("Every active step goes on, whatever its condition."),
    "NoCondition": _bypass("While this is on, Next ignores conditions and waiting times."),
    "SetStep": _bypass("This becomes the only active step."),
    "AddStep": _bypass("This step becomes active too."),
    "ClearStep": _bypass("This step is no longer active."),
    "SyncApply": _bypass("The step that was found becomes the only active step."),
    "Synchronise": _bypass("While this is on, the active steps follow the transitions that are TRUE."),
    "SetTimer": _bypass("The step's remaining time is replaced."),
}
NEEDED_MODE = {
    "Next": "STEP",
    "SyncSearch": "MANUAL",
    "SyncApply": "MANUAL",
    "SetTimer": "MANUAL",
    **dict.fromkeys(SELECTIONS, "SELECT"),
}


class Refused(Exception):
    """Its text is the reason."""


def step_number(sequence: Sequence, args: Json) -> int:
    """A step by its number, name or ID."""
    given = args.get("step", args.get("StepNo"))
    steps = sequence.chart.steps
    if isinstance(given, int) and not isinstance(given, bool) and 1 <= given <= len(steps):
        return given
    for number, step in enumerate(steps, 1):
        if isinstance(given, str) and (given == step.id or given.casefold() == step.name.casefold()):
            return number
    raise Refused(f"{sequence.chart.name} has no step {given}.")


def switch(args: Json, key: str) -> bool:
    if not isinstance(args.get(key), bool):
        raise Refused(f"Give {key} as true or false.")
    return bool(args[key])


def set_timer(sequence: Sequence, args: Json) -> Json:
    step, which, left = step_number(sequence, args) - 1, args.get("timer"), args.get("remaining_ms")
    name = sequence.chart.steps[step].name
    if which not in ("TW", "TM") or type(left) is not int or not 0 <= left < 1 << 40:
        raise Refused("Give timer as TW or TM, and remaining_ms as a whole number from 0.")
    if (visit := sequence.visits.get(step)) is None:
        raise Refused(f"Step {name} is not active.")
    if (timer := visit.waiting if which == "TW" else visit.monitoring) is None:
        raise Refused(f"Step {name} has no {which}.")
    timer.run(False, sequence.now)
    old = timer.left
    timer.set(left)
    timer.fresh = True
    return {"step": name, "timer": which, "old": old, "new": left}


def why_nothing_happened(sequence: Sequence, edge: str) -> str:
    needed = NEEDED_MODE.get(edge)
    if needed and sequence.mode != needed:
        return f"{edge} works in {needed} only; the mode is {sequence.mode}."
    if edge in ("Ack", "ForceAck"):
        if not sequence.outputs()["Timeout"]:
            return "No step has a timeout."
        if edge == "ForceAck" and not sequence.timeouts:
            name = next(call.sub.chart.name for call in sequence.calls.values() if call.sub.timeouts)
            return f"The timeout is in the sub-chart {name}. Force that one on."
        return "The cause is still there: no transition after a timed-out step is ready."
    if edge == "SyncSearch" and sequence.options.synchronisation not in ("signals", "static"):
        return "This chart is not set up for synchronisation by signals."
    return {
        "Next": "No transition is ready.",
        "ShowNext": "No step is active.",
        "AddStep": "That step is active already, or does not exist.",
        "ClearStep": "That step is not active.",
        "SetStep": "There is no step with that number.",
        "SyncSearch": "A signal that the search needs is not good.",
        "SyncApply": "The search has not found exactly one step.",
    }.get(edge, "The inputs ask for neither AUTO nor STEP.")
