"""Step programs as a kind of document."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

from runtime.core.documents import Change
from runtime.core.findings import BadInput, Finding, warning
from runtime.core.values import Json, TagType
from runtime.engines.kinds import Alias, Context, Kind, Rehearsal, RunSpec
from runtime.engines.protocol import CommandRule, Engine
from runtime.engines.relative import bind_relative
from runtime.engines.steps import changes
from runtime.engines.steps.engine import StepEngine
from runtime.engines.steps.model import Flag, FlagAlarm, Step, StepProgram
from runtime.engines.steps.templates import follow_template
from runtime.engines.steps.validation import faults
from runtime.equipment.plant import Plant

EDIT_RIGHTS = {
    "SetStepTimerPreset": "steps.step_preset",
    "SetJumpTimerPreset": "steps.jump_preset",
    "SetStepWriteOnExit": "steps.step_write_on_exit",
    "SetJumpWriteOnExit": "steps.jump_write_on_exit",
    "SetJumpToStepName": "steps.jump_target",
    "SetOnEntryOutputValues": "steps.entry_values",
    "SetOnExitOutputValues": "steps.exit_values",
    "SetInitialStep": "steps.initial_step",
    "SetFinalStep": "steps.final_step",
    "SetSetting": "runs.change",
}
PUBLISHED_TYPES = {
    "ExecutionState": TagType.INT,
    "CurrentStepNum": TagType.INT,
    "CurrentStepName": TagType.STRING,
}


class StepProgramKind(Kind[StepProgram]):
    name = "step-program"
    model = StepProgram
    commands = {
        "Start": CommandRule(),
        "Hold": CommandRule(),
        "Resume": CommandRule(),
        "SingleStep": CommandRule(),
        "Confirm": CommandRule(),
        "Stop": CommandRule(confirm="The program stops where it is. Its outputs keep their values."),
        "Reset": CommandRule(confirm="The program returns to its initial step, writing no exit outputs."),
        "Advance": CommandRule(
            "runs.supervise", "The program moves to the next step, whatever its condition says.", True
        ),
        "GoTo": CommandRule(
            "runs.supervise", "The program moves to that step, whatever its conditions say.", True
        ),
        **{name: CommandRule(right, exception=True) for name, right in EDIT_RIGHTS.items()},
    }

    def blank(self, name: str) -> StepProgram:
        alarms = tuple(FlagAlarm(flag=flag) for flag in Flag)
        return StepProgram(name=name, steps=(Step(name="Step1"),), alarms=alarms)

    def validate(self, document: StepProgram, context: Context) -> list[Finding]:
        findings: list[Finding] = []
        try:
            program = follow_template(document, context)
        except BadInput as failure:
            program, findings = document, failure.findings
        if program.model_copy(update={"locks": document.locks}) != document:
            message = f"Locked parts differ from {document.template}, whose version of them will be used."
            findings.append(warning("locked", "template", message))
        return findings + [fault.finding(program) for fault in faults(program, context.plant.tag_named)]

    def counts(self, document: StepProgram) -> tuple[int, int]:
        jumps = sum(step.jump.code != "000" for step in document.steps)
        return len(document.steps), len(document.steps) + jumps

    def references(self, document: StepProgram, plant: Plant) -> Iterable[tuple[str, str]]:
        return [(self.name, document.template)] if document.template else []

    def aliases(self, document: StepProgram) -> list[Alias]:
        written = {output.alias.casefold() for output in document.outputs()}
        own = [
            Alias(
                name=alias.name,
                tag=alias.reference.strip() if alias.bound else None,
                writes=alias.name.casefold() in written,
                required=False,
            )
            for alias in document.aliases
        ]
        return own + [
            Alias(
                name=each.key,
                type=PUBLISHED_TYPES.get(each.attribute, TagType.BOOL),
                tag=each.reference,
                writes=True,
                required=False,
            )
            for each in document.published
        ]

    def freeze(self, document: StepProgram, context: Context) -> StepProgram:
        return follow_template(document, context)

    def follow(self, document: StepProgram, context: Context) -> StepProgram:
        try:
            return follow_template(document, context).model_copy(update={"locks": document.locks})
        except BadInput:
            return document

    def diff(self, old: StepProgram, new: StepProgram) -> list[Change]:
        return changes.compare(old, new)

    def prepare(self, draft: RunSpec) -> RunSpec:
        program = cast(StepProgram, draft.document)
        if draft.context.find(self.name, program.template):
            program = follow_template(program, draft.context)
        return super().prepare(bind_relative(replace(draft, document=program), self.aliases(program)))

    def rehearse(self, document: StepProgram, context: Context, scenario: Json) -> Rehearsal:
        program = follow_template(document, context)
        spec = super().rehearse(program, context, scenario).spec
        bound = {alias.name: spec.bindings[alias.name] for alias in self.aliases(program) if alias.tag}
        return Rehearsal(replace(spec, bindings=bound, options={"rehearsal": True}))

    def create(self, spec: RunSpec) -> Engine:
        return StepEngine(spec)


KIND = StepProgramKind()
