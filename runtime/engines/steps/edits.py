"""Changes to a program while it runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from runtime.core.values import Json
from runtime.engines.steps.conditions import preset_seconds
from runtime.engines.steps.model import Output, Settings, Step, StepProgram

LOCKED = "Step Program Locked"

# Each is a command of its own, so that each can have its own right. They take `step` and `value`.
STEP_FIELDS: Mapping[str, tuple[str, str]] = {
    "SetStepTimerPreset": ("condition", "preset"),
    "SetJumpTimerPreset": ("jump", "preset"),
    "SetStepWriteOnExit": ("condition", "write_on_exit"),
    "SetJumpWriteOnExit": ("jump", "write_on_exit"),
    "SetJumpToStepName": ("jump_to", ""),
    "SetOnEntryOutputValues": ("entry", ""),
    "SetOnExitOutputValues": ("exit", ""),
}
END_STEPS = {"SetInitialStep": "initial_step", "SetFinalStep": "final_step"}
EDITS = (*STEP_FIELDS, *END_STEPS, "SetSetting")


@dataclass(frozen=True)
class Edited:
    program: StepProgram
    step: str  # Empty for a change to the program as a whole.
    field: str
    old: Any
    new: Any


def find_step(program: StepProgram, wanted: object) -> int:
    """The index of a step given by name or number. Raises ValueError if there is none."""
    if isinstance(wanted, str):
        if (index := program.step_index().get(wanted.strip().casefold())) is not None:
            return index
        # A name holds a letter, so digits can only mean a number.
        if wanted.strip().isdecimal() and len(wanted) < 10:
            wanted = int(wanted)
    if isinstance(wanted, int | float) and not isinstance(wanted, bool):
        if wanted in range(1, len(program.steps) + 1):
            return int(wanted) - 1
    elif wanted is None:
        raise ValueError("Give the step's name or number.")
    raise ValueError(f"There is no step {wanted}.")


def apply(program: StepProgram, command: str, args: Json) -> Edited:
    """Raises ValueError with the reason for a refusal."""
    value = args.get("value")
    if command == "SetSetting":
        return _set_setting(program, args.get("name"), value)
    if "program" in program.locks:
        raise ValueError(LOCKED)
    if field := END_STEPS.get(command):
        name = _step_name(program, args.get("step"))
        return Edited(program.model_copy(update={field: name}), "", field, getattr(program, field), name)
    index = find_step(program, args.get("step"))
    step = program.steps[index]
    part, member = STEP_FIELDS[command]
    old = new = getattr(step, part)
    if member:
        _check_member(member, value, old.code)
        old, new = getattr(old, member), old.model_copy(update={member: value})
    elif part == "jump_to":
        value = new = _step_name(program, value)
        if not new and step.jump.code != "000":
            raise ValueError("The jump has a condition, so it needs a target step.")
    else:
        new = _with_values(old, value)
        old = [output.value for output in old]
    steps = (*program.steps[:index], step.model_copy(update={part: new}), *program.steps[index + 1 :])
    return Edited(program.model_copy(update={"steps": steps}), step.name, command[3:], old, value)


def _step_name(program: StepProgram, wanted: object) -> str:
    return "" if wanted == "" else program.steps[find_step(program, wanted)].name


def _check_member(member: str, value: object, code: str) -> None:
    if member == "preset":
        preset_seconds(str(value), code)
    elif not isinstance(value, bool):
        raise ValueError("The value must be true or false.")


def _with_values(outputs: tuple[Output, ...], values: object) -> tuple[Output, ...]:
    if not isinstance(values, list) or len(values) != len(outputs):
        raise ValueError(f"Give a list of {len(outputs)} values: the number of outputs cannot change.")
    if not all(isinstance(value, str) for value in values):
        raise ValueError("Give each value as text, as it would be typed in the editor.")
    return tuple(Output(alias=old.alias, value=value) for old, value in zip(outputs, values, strict=True))


def _set_setting(program: StepProgram, name: object, value: object) -> Edited:
    if not isinstance(name, str) or name not in Settings.model_fields:
        raise ValueError(f"The setting must be one of {', '.join(Settings.model_fields)}.")
    if name in program.locks:
        raise ValueError(f"The setting {name} is locked.")
    try:
        settings = Settings.model_validate({**program.settings.to_json(), name: value}, strict=True)
    except ValidationError as failure:
        raise ValueError(f"{name}: {failure.errors()[0]['msg']}.") from None
    changed = program.model_copy(update={"settings": settings})
    return Edited(changed, "", name, getattr(program.settings, name), value)


def overlay(released: StepProgram, edited: StepProgram) -> Json:
    """What differs from the released program: all that a checkpoint needs to hold of it."""
    pairs = enumerate(zip(released.steps, edited.steps, strict=True))
    steps = {str(index): new.to_json() for index, (old, new) in pairs if old is not new and old != new}
    changes: Json = {"steps": steps} if steps else {}
    for field in END_STEPS.values():
        if getattr(released, field) != getattr(edited, field):
            changes[field] = getattr(edited, field)
    if released.settings != edited.settings:
        changes["settings"] = edited.settings.to_json()
    return changes


def with_overlay(released: StepProgram, changes: Json) -> StepProgram:
    steps = list(released.steps)
    for index, step in changes.get("steps", {}).items():
        steps[int(index)] = Step.model_validate(step)
    settings = Settings.model_validate(changes.get("settings") or released.settings)
    return released.model_copy(update={**changes, "steps": tuple(steps), "settings": settings})
