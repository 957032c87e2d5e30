"""Files in and out of step programs, deployed or in the editor."""

from collections.abc import Collection
from dataclasses import replace
from typing import cast

from django.db import transaction

from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.recipes import services as documents
from apps.recipes.models import Version
from apps.recipes.services.context import context_of
from apps.sequencer.models import CommandStatus, Run
from apps.sequencer.services.runs import change_spec
from apps.steps.models import Transfer
from apps.units import services as units
from apps.units.models import Tag
from runtime.core.diff import describe
from runtime.core.findings import BadInput, Finding, error, errors, warning
from runtime.engines.kinds import Context, RunSpec
from runtime.engines.steps.engine import StepEngine
from runtime.engines.steps.kind import KIND
from runtime.engines.steps.model import StepProgram
from runtime.engines.steps.templates import Section, follow_template, merge, with_missing_aliases
from runtime.formats import seq_prg

SKIPPED = 1000


def engine_of(run: Run) -> StepEngine:
    """As it stood at its last checkpoint, with its run-time edits."""
    engine = StepEngine(run.parsed())
    if run.checkpoint:
        engine.restore(run.checkpoint["engine"])
    return engine


def import_sections(
    program: StepProgram, content: bytes, sections: Collection[Section]
) -> tuple[StepProgram, list[Finding]]:
    """For the editor: nothing is stored. An unfinished program is accepted, a broken one raises BadInput."""
    parsed, context = seq_prg.parse(content), context_of(program)
    chosen = [section for section in parsed.sections if section in sections]
    if not chosen:
        raise BadInput(error(2003, "file", "The file has none of the chosen sections."))
    inherited = follow_template(program.model_copy(update={"locks": ()}), context)
    merged = merge(inherited, parsed.program, chosen, inherited.locks)
    result = with_missing_aliases(merged.program).model_copy(update={"locks": program.locks})
    findings = parsed.within(merged.taken).findings(result, context.plant.tag_named)
    if seq_prg.is_broken(findings):
        raise BadInput(*errors(findings))
    skipped = [warning(SKIPPED, part, "It is locked, and was skipped.") for part in merged.skipped]
    return result, skipped + parsed.notes + findings


def load(actor: Actor, run: Run, content: bytes | str, *, file_name: str = "", reason: str) -> Transfer:
    """Replace the sections that `content` has. A refusal is recorded as the status, and raised."""
    require(actor, "steps.load", run.area_id)
    if "Update" not in run.allowed:
        raise Conflict(f"A program can be loaded only at rest, and this one is {run.state}.")
    _require_quiet(run)
    action = Transfer.Action.LOAD if file_name else Transfer.Action.UPDATE
    transfer = Transfer(run=run, action=action, file_name=file_name)
    old = engine_of(run)
    try:
        spec = _loaded(run, old, content, transfer)
    except BadInput as failure:
        first = failure.findings[0]
        transfer.code = first.code if isinstance(first.code, int) else 2026
        transfer.description, transfer.matches = f"{first.where}: {first.message}", ""
        with transaction.atomic():
            transfer.save()
            data = {"file": file_name, "code": transfer.code}
            audit(
                actor,
                "program.loaded",
                run,
                run_id=run.pk,
                outcome="refused",
                reason=transfer.description,
                data=data,
            )
        raise Invalid(f"Nothing was loaded: error {transfer.code}.", findings=failure.findings) from None
    changes = [describe(change) for change in KIND.diff(old.program, cast(StepProgram, spec.document))]
    with transaction.atomic():
        transfer.command = change_spec(actor, run, spec, reason=reason)
        transfer.save()
        data = {"file": file_name, "changes": changes}
        audit(actor, "program.loaded", run, run_id=run.pk, reason=reason, exception=True, data=data)
    return transfer


def _loaded(run: Run, old: StepEngine, content: bytes | str, transfer: Transfer) -> RunSpec:
    parsed, plant = seq_prg.parse(content), units.plant()
    merged = merge(old.program, parsed.program, parsed.sections, old.program.locks)
    program = merged.program
    if parsed.named and "program" not in merged.skipped:
        program = program.model_copy(update={"name": parsed.program.name})
    if faults := errors(parsed.within(merged.taken).findings(program, plant.tag_named)):
        raise BadInput(*faults)
    if merged.skipped:
        transfer.code, transfer.description = SKIPPED, f"Locked and skipped: {', '.join(merged.skipped)}."
    elif transfer.file_name and len(parsed.sections) == 3:
        transfer.matches = program.content_hash()
    # What was bound at deployment stays, unless the file points that alias elsewhere.
    same = {alias.name for alias in set(old.program.aliases) & set(program.aliases)}
    bindings = {name: tag for name, tag in old.spec.bindings.items() if name in same}
    options = {} if "settings" in parsed.sections else {"come_up_stopped": program.content_hash()}
    spec = KIND.prepare(
        replace(old.spec, document=program, context=Context(plant), bindings=bindings, options=options)
    )
    foreign = (
        Tag.objects.filter(name__in=spec.bindings.values()).exclude(controller=run.controller_id).first()
    )
    if foreign:
        raise BadInput(error(2026, "aliases", f"The tag {foreign.name} belongs to another controller."))
    return spec


def _require_quiet(run: Run) -> None:
    if Transfer.objects.filter(run=run, command__status=CommandStatus.PENDING).exists():
        raise Conflict("Another load or update of this program is still under way.")


def save(actor: Actor, run: Run) -> tuple[bytes, str]:
    """All three sections, with the run-time edits, and the file's name."""
    require(actor, "runs.change", run.area_id)
    _require_quiet(run)
    program = engine_of(run).program
    transfer = Transfer(run=run, action=Transfer.Action.SAVE, file_name=f"{program.name}.xml")
    try:
        content = seq_prg.to_xml(program)
    except BadInput as failure:
        transfer.code, transfer.description = 2001, failure.findings[0].message
        with transaction.atomic():
            transfer.save()
            audit(actor, "program.saved", run, run_id=run.pk, outcome="refused", reason=transfer.description)
        raise
    with transaction.atomic():
        transfer.matches = program.content_hash()
        transfer.save()
        audit(actor, "program.saved", run, run_id=run.pk, data={"file": transfer.file_name})
    return content, transfer.file_name


@transaction.atomic
def copy_to_design(actor: Actor, run: Run) -> Version:
    """A new draft of the run's document, with whatever was changed or loaded since it was deployed."""
    released = cast(StepProgram, run.version.parsed())
    program = engine_of(run).program.model_copy(update={"name": released.name, "locks": released.locks})
    draft = documents.new_version(actor, run.version)
    return documents.save_draft(actor, draft, program, edition=draft.edition)
