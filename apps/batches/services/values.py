"""What a batch is made of, for the screens that create one and change its values."""

from typing import Any

from apps.accounts.rights import require
from apps.batches.models import Settings
from apps.batches.services.control import changes_of, formula_document
from apps.journal.actors import Actor
from apps.recipes.choices import Status
from apps.recipes.models import Version
from apps.recipes.services import context_for
from apps.sequencer.models import Run, RunStatus
from runtime.core.findings import BadInput
from runtime.core.values import Json
from runtime.engines.batch.batch import Batch
from runtime.engines.batch.kind import KIND
from runtime.engines.batch.model import Recipe
from runtime.engines.batch.validation import lay_out
from runtime.engines.batch.values import all_slots
from runtime.engines.kinds import Context, RunSpec


def rows_of(batch: Batch, busy: set[str] | None) -> list[Json]:
    """`busy` holds the active elements; None means that nothing can change any more."""
    rows: list[Json] = []
    for path, slot in all_slots(batch.layout, batch.given):
        own = batch.changes.get(path, {})
        rows.append(
            {
                "element": path,
                "step": batch.nodes[path].where if path else "",
                "name": slot.name,
                "type": slot.type,
                "unit": slot.unit,
                "minimum": slot.minimum,
                "maximum": slot.maximum,
                "expression": slot.expression,
                "inherited": None if slot.expression else slot.value,
                "value": own.get(slot.name, None if slot.expression else slot.value),
                "changed": slot.name in own,
                "changeable": slot.changeable,
                "editable": slot.changeable and busy is not None and path not in busy,
                "reason_required": slot.reason_required or batch.rules.reason_required,
                "material": "" if path else batch.materials.get(slot.name, ""),
                "lot": "" if path else batch.options.lots.get(slot.name, ""),
            }
        )
    return [row for row in rows if row["name"][0] != "@" or row["changeable"] or row["value"]]


def as_it_stands(run: Run) -> Batch:
    batch = Batch(run.parsed())
    batch.changes = {path: dict(values) for path, values in changes_of(run).items()}
    return batch


def values_of(run: Run) -> list[Json]:
    active = {key.removeprefix("element:") for key, shown in run.view.items() if shown.get("active")}
    is_open = run.status in (RunStatus.PREPARED, RunStatus.RUNNING)
    return rows_of(as_it_stands(run), active if is_open else None)


def formulas_for(actor: Actor, version: Version, test: bool) -> list[Version]:
    found = Version.objects.filter(document__kind="formula").select_related("document")
    found = found.exclude(status=Status.OUTDATED) if test else found.filter(status=Status.RELEASED)
    ordered = found.order_by("document__name", "-number")
    return [
        each for each in ordered if each.content.get("recipe") == version.name and actor.in_area(each.area_id)
    ]


def preview(
    actor: Actor, version: Version, *, formula: Version | None = None, test: bool = False, **choices: Any
) -> Json:
    """What can be chosen for a new batch, its values so far, and what would keep it from being created."""
    require(actor, "documents.view", version.area_id)
    recipe, context = version.parsed(), context_for(version)
    assert isinstance(recipe, Recipe)
    context = Context(context.plant, (*formula_document(actor, formula, test), *context.documents))
    options = {"formula": formula.name if formula else None, "rules": Settings.current().rules().to_json()}
    findings = []
    try:
        KIND.prepare(RunSpec("", "", recipe, context, options=options | choices))
    except BadInput as fault:
        findings = fault.findings
    layout = lay_out(recipe, context)
    bare = RunSpec("", "", layout.recipe, Context(layout.plant, context.documents), options=options | choices)
    try:
        batch = Batch(bare)
        values, size = rows_of(batch, set()), batch.size
    except BadInput:
        values, size = [], choices.get("size")
    shown = ("product", "size", "size_unit", "minimum_size", "maximum_size")
    return {
        "formulas": [
            {
                "id": each.pk,
                "name": each.name,
                "version": each.number,
                **{key: each.content[key] for key in shown},
            }
            for each in formulas_for(actor, version, test)
        ],
        "needs": [
            {
                "name": name,
                "unit_class": need.unit_class,
                "choice": need.choice,
                "candidates": [unit.name for unit in layout.equipment.candidates(name)],
            }
            for name, need in layout.equipment.needs.items()
        ],
        "size": size,
        "values": values,
        "findings": [each.to_json() for each in findings],
    }
