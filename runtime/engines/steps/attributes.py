"""A sequencer's attributes, under the names that its clients know."""

from runtime.core.values import Json
from runtime.engines.steps.conditions import spell
from runtime.engines.steps.model import Flag, StepProgram
from runtime.engines.steps.sequencer import Sequencer
from runtime.engines.steps.states import EVALUATING, RESTING, State


def of_step(program: StepProgram, index: int) -> Json:
    step = program.steps[index]
    values: Json = {"StepNum": index + 1, "StepName": step.name, "JumpToStepName": step.jump_to}
    for role, condition in (("Step", step.condition), ("Jump", step.jump)):
        values[f"{role}ConditionCfg"] = values[f"{role}ConditionConfig"] = spell(condition)
        values[f"{role}TimerPreset"] = condition.preset
        values[f"{role}WriteOnExit"] = condition.write_on_exit
    for side, outputs in (("OnEntry", step.entry), ("OnExit", step.exit)):
        values[f"{side}OutputCnt"] = len(outputs)
        values[f"{side}AliasNames"] = [output.alias for output in outputs]
        values[f"{side}OutputValues"] = [output.value for output in outputs]
    return values


def of_program(program: StepProgram) -> Json:
    settings = program.settings
    return {
        "PrgName": program.name,
        "PrgComment": program.description,
        "PrgStepCnt": len(program.steps),
        "PrgStepNames": [step.name for step in program.steps],
        "PrgStepInitial": program.initial_step,
        "PrgStepFinal": program.final_step,
        "PrgAliasCnt": len(program.aliases),
        "PrgAliasNames": [alias.name for alias in program.aliases],
        "PrgReferenceNames": [alias.reference for alias in program.aliases],
        "PrgInitialCommand": settings.initial_command,
        "PrgHaltOnConditionError": settings.halt_on_condition_error,
        "PrgHaltOnOutputError": settings.halt_on_output_error,
        "AutoResume": settings.auto_resume,
        "InitializationTimeout": settings.initialization_timeout_ms,
    }


def of_visit(sequencer: Sequencer, wall_ms: int) -> Json:
    """Times are milliseconds, carried forward from the last scan to `wall_ms`."""
    at = sequencer.at
    values: Json = {"StepStartTime": at.entered_wall_ms, "StepDuration": wall_ms - at.entered_wall_ms}
    for role, watch in zip(("Step", "Jump"), sequencer.watches, strict=True):
        running = at.state in EVALUATING and at.pending is None and (watch.cyclic or watch.counting)
        if watch.cyclic:
            remaining = watch.instant_after(wall_ms) - wall_ms
        else:
            remaining = watch.remaining_ms - (wall_ms - at.last_wall_ms) * running if watch.timed else 0
        values[f"{role}ConditionState"] = watch.memory.true
        values[f"{role}TimerRunning"] = running and remaining > 0
        values[f"{role}TimeRemaining"] = max(0, remaining)
    return values


def readings(
    sequencer: Sequencer, state: State, wall_ms: int, selected: int | None = None
) -> dict[str, Json]:
    """Name to `{"value", "quality"}`."""
    program, faults = sequencer.program, sequencer.at.faults
    good: Json = {"ExecutionState": state.value, **of_program(program)}
    for flag in Flag:
        good |= {f"{flag}.Condition": flag in faults, f"{flag}Desc": faults.get(flag, "")}
    good |= {f"Current.{name}": value for name, value in of_step(program, sequencer.at.step).items()}
    if selected is not None:
        good |= {f"Selected.{name}": value for name, value in of_step(program, selected).items()}
    found = {name: {"value": value, "quality": "good"} for name, value in good.items()}
    idle = state in RESTING or state is State.INITIALIZING
    for name, value in of_visit(sequencer, wall_ms).items():
        found[f"Current.{name}"] = {"value": None if idle else value, "quality": "bad" if idle else "good"}
    return found
