"""What an active phase shows to people: its inner state, and what it waits for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from runtime.core.values import Json, Quality, Reading
from runtime.engines.batch.states import BY_ITSELF, ENDING, State, phase_code, state_word
from runtime.engines.protocol import Read, Wait

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

CONDITIONS: Mapping[str, str] = {
    State.PAUSING: "paused",
    State.HOLDING: "held",
    State.RESTARTING: "restarted",
    State.STOPPING: "stopped",
    State.ABORTING: "aborted",
}
# Each stage's inner state, and the timeout that raises it by one.
INNER = {
    "idle": (1, ""), "values": (2, ""), "allocation": (3, "allocation"), "multiple": (5, ""),
    "preparing": (5, ""), "initial": (5, ""), "interlock": (6, "interlock"), "writing": (8, ""),
    "running": (8, "maximum"), "escape": (8, ""), "resetting": (11, ""), "minimum": (11, ""),
    "recipe": (12, ""), "following": (13, "following"),
}  # fmt: skip
COMMUNICATION_FLAGS = {"": 0, "lost": 8, "restored": 16, "acknowledged": 64}


def inner_state(step: "PhaseRun") -> int:
    if step.stage == "writing" and step.tried:
        return 10
    number, timeout = INNER[step.stage]
    return number + (timeout in step.errors)


def details(step: "PhaseRun") -> Json:
    return {
        "communication": step.watch.communication,
        "inner_flags": bool(step.errors.keys() - {"communication", "plc"})
        + COMMUNICATION_FLAGS[step.watch.communication],
        "state_word": state_word(phase_code(step.state, step.origin), 0, 2),
        "tags": {tag.name: tag.tag for tag in step.phase.tags if tag.tag},
    }


def _for_condition(step: "PhaseRun", name: str, reason: str, read: Read, **more: Any) -> list[Wait]:
    expression, tags = step.expression(name), step.phase.tag_named
    found = expression.criteria(lambda operand: step.read(operand, read)) if expression else []
    criteria = tuple(
        step.batch.criterion(
            each.text,
            each.name,
            tags[each.name].tag if each.name in tags else None,
            Reading(each.value, each.quality),
        )
        for each in found
    )
    return step.wait(reason, criteria, **more) if expression else []


def waits(step: "PhaseRun", read: Read) -> list[Wait]:
    communication = step.watch.communication
    if communication == "lost":
        return step.wait(step.errors.get("communication", "Communication is lost."))
    if communication == "restored" and step.state not in ENDING:
        return _for_condition(
            step, "comm_acked", "Waiting for the return of communication to be acknowledged", read
        )
    if step.batch.ending and step.debts.open:
        return step.wait(f"Waiting to write {', '.join(debt['tag'] for debt in step.debts.open)}")
    if step.stage == "escape" and step.escaping:
        return step.carrier.waits(read) or _for_condition(
            step, "escape", "Waiting for the escape condition", read
        )
    if step.state in BY_ITSELF:
        name = CONDITIONS[step.state]
        own = _for_condition(step, name, f"{step.state}: waiting for the {name} condition", read)
        return [*(step.carrier.waits(read) if step.carrier.engaged else ()), *own]
    if step.state in ENDING and not step.batch.ending:
        return step.wait(
            f"{step.errors.get('ended', '')} Rerun or escape it, or end the batch.".strip(), operator=True
        )
    if step.carrier.obstacle():
        return step.wait(step.refusal("Restart") or "", operator=True)
    return _in_stage(step, read) if step.state == State.RUNNING else []


def _in_stage(step: "PhaseRun", read: Read) -> list[Wait]:
    stage, deadlines = step.stage, step.deadlines
    if stage == "values":
        absent = (tag for tag in step.phase.tags if tag.tag and read(tag.tag).quality is Quality.MISSING)
        criteria = tuple(
            step.batch.criterion(f"{tag.name} has a value", tag.name, tag.tag, step.read(tag.name, read))
            for tag in absent
        )
        return step.wait("Waiting for the first values", criteria, until_ms=step.watch.grace_ms)
    if stage == "allocation":
        return step.unit_waits([step.node.unit], until_ms=deadlines.get("allocation"))
    if stage == "multiple":
        return step.wait(f"Waiting for another use of {step.phase.name} on {step.unit} to end")
    if stage == "preparing":
        return step.value_waits(step.slots(), read) or step.carrier.waits(read)
    if stage in ("initial", "writing"):
        reason = (
            "Waiting for the PLC to confirm the values"
            if step.writes.sent
            else "Waiting for a valid value to toggle"
        )
        return step.wait(
            f"{reason}. {step.writes.refusal}" if step.writes.refusal else reason,
            step.writes.unconfirmed(read),
        )
    if stage == "interlock":
        return _for_condition(
            step, "interlock", "Waiting for the interlock", read, until_ms=deadlines.get("interlock")
        )
    if stage == "running":
        return [
            *step.carrier.waits(read),
            *_for_condition(step, "done", "Waiting for the done condition", read),
        ]
    if stage == "resetting":
        return step.carrier.waits(read)
    return (
        step.wait("Waiting out the minimum duration", until_ms=step.minimum_ms) if stage == "minimum" else []
    )
