"""Templates and locks, and replacing sections of a program without touching what is locked."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, cast

from runtime.core.findings import BadInput, error
from runtime.engines.kinds import Context
from runtime.engines.steps.conditions import needs_trigger
from runtime.engines.steps.model import Part, Settings, StepAlias, StepProgram, is_alias_name
from runtime.engines.steps.outputs import Copy, parse_value

Section = Literal["steps", "aliases", "settings"]
SECTIONS: tuple[Section, ...] = ("steps", "aliases", "settings")
PROGRAM_FIELDS = ("steps", "initial_step", "final_step")
FILE_SETTINGS = ("initial_command", "halt_on_condition_error", "halt_on_output_error", "auto_resume")


def used_aliases(program: StepProgram) -> dict[str, str]:
    """Each alias that a step names, by its folded name, in order of first use."""
    names: list[str] = []
    for step in program.steps:
        names += [each.trigger for each in (step.condition, step.jump) if needs_trigger(each.code)]
        for output in (*step.entry, *step.exit):
            value = parse_value(output.value)
            names += [output.alias, value.alias] if isinstance(value, Copy) else [output.alias]
    used: dict[str, str] = {}
    for name in filter(None, names):
        used.setdefault(name.casefold(), name)
    return used


def missing_aliases(program: StepProgram) -> list[str]:
    defined = {alias.name.casefold() for alias in program.aliases}
    used = used_aliases(program).items()
    return [name for folded, name in used if folded not in defined and is_alias_name(name)]


def with_missing_aliases(program: StepProgram) -> StepProgram:
    made = tuple(StepAlias(name=name) for name in missing_aliases(program))
    return program.model_copy(update={"aliases": program.aliases + made})


def follow_template(program: StepProgram, context: Context, below: tuple[str, ...] = ()) -> StepProgram:
    """`program` with the locked parts of its template, and its locks. Raises BadInput if there is none."""
    if not program.template:
        return program
    if program.template in (*below, program.name):
        raise BadInput(error("template", "template", f"{program.template} would derive from itself."))
    found = context.find(program.kind, program.template)
    if found is None:
        raise BadInput(error("template", "template", f"There is no released template {program.template}."))
    template = follow_template(cast(StepProgram, found), context, (*below, program.name))
    taken: dict[str, Any] = {"locks": tuple(dict.fromkeys(template.locks + program.locks))}
    settings: dict[str, Any] = {}
    for part in template.locks:
        if part == "program":
            taken |= {name: getattr(template, name) for name in PROGRAM_FIELDS}
        elif part in Settings.model_fields:
            settings[part] = getattr(template.settings, part)
        else:
            taken[part] = getattr(template, part)
    return program.model_copy(update={**taken, "settings": program.settings.model_copy(update=settings)})


@dataclass(frozen=True)
class Merged:
    program: StepProgram
    skipped: list[str]  # The locked parts that were left as they are.
    taken: list[Section]


def merge(
    old: StepProgram, new: StepProgram, sections: Collection[Section], locks: Collection[Part]
) -> Merged:
    """Replace `sections` of `old` by those of `new`. The result is not validated here."""
    taken: dict[str, Any] = {}
    skipped: list[str] = []
    if "steps" in sections:
        if "program" in locks:
            skipped.append("program")
        else:
            taken |= {name: getattr(new, name) for name in (*PROGRAM_FIELDS, "description")}
    if "aliases" in sections:
        if "aliases" in locks:
            skipped.append("aliases")
        else:
            taken["aliases"] = new.aliases
    if "settings" in sections:
        skipped += [name for name in FILE_SETTINGS if name in locks]
        free = {name: getattr(new.settings, name) for name in FILE_SETTINGS if name not in locks}
        taken["settings"] = old.settings.model_copy(update=free)
    program = old.model_copy(update=taken)
    if {"program", "aliases"} & set(locks) and (missing := ", ".join(missing_aliases(program))):
        cause = "The locked alias list lacks" if "aliases" in locks else "The locked program needs"
        raise BadInput(error(2005, "aliases", f"{cause} {missing}."))
    locked = {"steps" if part == "program" else part for part in skipped}
    return Merged(program, skipped, [section for section in sections if section not in locked])
