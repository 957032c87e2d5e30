"""Reading and writing a deployed step program by the names of its attributes."""

from typing import Any

from django.utils import timezone

from apps.accounts.problems import Invalid
from apps.journal.actors import Actor
from apps.journal.models import Alarm
from apps.sequencer.models import Command, CommandStatus, Run
from apps.sequencer.services import submit_command
from apps.steps.models import Transfer
from apps.steps.services import engine_of
from runtime.core.findings import BadInput
from runtime.core.values import Json
from runtime.engines.steps import attributes, edits
from runtime.engines.steps.model import Flag, StepProgram
from runtime.engines.steps.states import ON_COMMAND
from runtime.formats.seq_prg import to_xml

FILE_ERRORS = (2001, 2002)
BY_STEP = {
    "StepNameCmd": "GoTo",
    "StepNumCmd": "GoTo",
    "PrgStepInitialCmd": "SetInitialStep",
    "PrgStepFinalCmd": "SetFinalStep",
}
SETTINGS = {
    "PrgInitialCommand": "initial_command",
    "PrgHaltOnConditionError": "halt_on_condition_error",
    "PrgHaltOnOutputError": "halt_on_output_error",
    "AutoResume": "auto_resume",
    "InitializationTimeout": "initialization_timeout_ms",
}


def read(run: Run, step: str = "") -> dict[str, Json]:
    """`step`, a name or number, adds the Selected attributes."""
    engine = engine_of(run)
    try:
        selected = edits.find_step(engine.program, step) if step else None
    except ValueError as failure:
        raise Invalid.at("step", str(failure)) from None
    now_ms = round(timezone.now().timestamp() * 1000)
    more = {**_files(run, engine.program), **_alarms(run, engine.program)}
    found = attributes.readings(engine.sequencer, engine.state, now_ms, selected)
    found |= {name: {"value": value, "quality": "good"} for name, value in more.items()}
    for name, section in (("PrgStepProgram", "steps"), ("PrgAliasConfig", "aliases")):
        try:
            found[name] = {"value": to_xml(engine.program, [section]).decode(), "quality": "good"}  # type: ignore[list-item]
        except BadInput:
            found[name] = {"value": None, "quality": "bad"}
    return found


def _files(run: Run, program: StepProgram) -> Json:
    transfers = (
        Transfer.objects.filter(run=run).select_related("command").defer("command__args").order_by("-pk")
    )
    # One that the engine refused, or that a crash cut short, has changed nothing.
    counted = transfers.exclude(command__status=CommandStatus.REFUSED)
    last = counted.first() or Transfer()
    loaded = counted.exclude(action=Transfer.Action.SAVE).exclude(code__in=FILE_ERRORS).first() or Transfer()
    filed = counted.filter(code__lt=2000).exclude(file_name="").first() or Transfer()
    busy = last.command is not None and last.command.status == CommandStatus.PENDING
    return {
        "ProgramError": loaded.code >= 2000,
        "ProgramErrorDesc": loaded.description if loaded.code >= 2000 else "",
        "PrgFileName": filed.file_name,
        "PrgFileMatch": filed.matches == program.content_hash(),
        "PrgSeqConfigStatus": last.action if busy else "Error" if last.code >= 2000 else "Ready",
        "PrgSeqConfigStatus.Code": last.code,
        "PrgSeqConfigStatus.Desc": last.description,
        "PrgSeqConfigStatus.Error": last.code >= 2000,
    }


def _alarms(run: Run, program: StepProgram) -> Json:
    standing = list(Alarm.objects.filter(run_id=run.pk))
    priorities = {each.flag: each.priority for each in program.alarms}
    values: Json = {}
    for flag in Flag:
        alarm = next((each for each in standing if each.key.endswith(flag)), Alarm())
        values |= {
            f"{flag}.InAlarm": alarm.active,
            f"{flag}.Acked": alarm.acknowledged,
            f"{flag}.AckMsg": alarm.acknowledgement,
            f"{flag}.Category": "Process",
            f"{flag}.Priority": priorities.get(flag, 500),
            f"{flag}.Message": alarm.message,
            f"{flag}.TimeAlarmOn": alarm.raised_at,
            f"{flag}.TimeAlarmOff": alarm.cleared_at,
            f"{flag}.TimeAlarmAcked": alarm.acknowledged_at,
        }
    return values


def write(actor: Actor, run: Run, name: str, value: Any, step: Any = None, key: str = "") -> Command:
    """Each attribute stands for a command, whose right applies."""
    if name == "ExecutionStateCmd":
        if not isinstance(value, str) or value not in ON_COMMAND or value == "GoTo":
            raise Invalid.at(
                "value", f"Give one of: {', '.join(each for each in ON_COMMAND if each != 'GoTo')}."
            )
        return submit_command(actor, run, value, key=key)
    if name in BY_STEP:
        return submit_command(actor, run, BY_STEP[name], {"step": value}, key=key)
    if name in SETTINGS:
        return submit_command(actor, run, "SetSetting", {"name": SETTINGS[name], "value": value}, key=key)
    if (command := f"Set{name.removeprefix('Selected.')}") in edits.STEP_FIELDS:
        return submit_command(actor, run, command, {"step": step, "value": value}, key=key)
    raise Invalid.at("name", f"There is no attribute {name} that can be written.")
