"""Units and their phases: checking, and copying onto other tags."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.db import transaction

from apps.accounts.problems import Invalid
from apps.journal.actors import Actor
from apps.units import models
from apps.units.services import changes
from runtime.core.findings import Finding, errors
from runtime.engines.batch.phase_checks import check_phase
from runtime.engines.kinds import Context
from runtime.equipment.phases import Phase
from runtime.equipment.plant import Plant


def phase_findings(unit: models.Unit, phases: Sequence[Phase]) -> list[Finding]:
    """What concerns a phase's document is found where documents are known: in a recipe that uses it."""
    if not phases:
        return []
    named = {name for phase in phases for name in phase.plant_tags()}
    tags = models.Tag.objects.filter(controller=unit.controller_id, name__in=named).select_related("station")
    context = Context(Plant(tags=tuple(each.parsed() for each in tags)))
    found = [each for phase in phases for each in check_phase(phase, unit.parsed(), context)]
    return [each for each in found if each.code != "logic"]


@transaction.atomic
def save_unit(
    actor: Actor, unit: models.Unit | None, fields: Mapping[str, Any], edition: int | None = None
) -> models.Unit:
    """A new or changed phase with an error is refused. One that was faulty before may stay."""
    known = [] if unit is None else changes.lock(actor, unit, edition).parsed().phases
    saved = (
        changes.update(actor, unit, fields, edition=edition)
        if unit
        else changes.create(actor, models.Unit, fields)
    )
    if faults := errors(phase_findings(saved, [each for each in saved.parsed().phases if each not in known])):
        raise Invalid("The phase has errors, so nothing was saved.", findings=faults)
    return saved


def replacer(replacements: Sequence[Mapping[str, str]]) -> Callable[[str], str]:
    def replace(text: str) -> str:
        for each in replacements:
            text = text.replace(each["search"], each["replace"])
        return text

    return replace


@transaction.atomic
def copy_unit(
    actor: Actor, unit: models.Unit, name: str, replace: Callable[[str], str], *, make_tags: bool
) -> models.Unit:
    original = changes.lock(actor, unit).parsed()
    if make_tags:
        _copy_tags(actor, original.plant_tags(), replace)
    fields = original.relinked(replace).to_json()
    return save_unit(
        actor, None, fields | {"name": name, "controller": unit.controller, "unit_class": unit.unit_class}
    )


@transaction.atomic
def copy_phase(
    actor: Actor,
    phase: Phase,
    target: models.Unit,
    name: str,
    replace: Callable[[str], str],
    *,
    make_tags: bool,
) -> models.Unit:
    target = changes.lock(actor, target)
    if target.parsed().phase(name):
        raise Invalid.at("name", f"{target} already has a phase of this name.")
    if make_tags:
        _copy_tags(actor, phase.plant_tags(), replace)
    return save_unit(
        actor, target, {"phases": [*target.phases, phase.relinked(replace).to_json() | {"name": name}]}
    )


def _copy_tags(actor: Actor, names: Sequence[str], replace: Callable[[str], str]) -> None:
    """Those that the copy lacks, with the same replacements in their nodes."""
    for row in models.Tag.objects.filter(name__in=names).select_related("station", "controller"):
        if models.Tag.objects.filter(name=replace(row.name)).exists():
            continue
        texts = {field: replace(getattr(row, field)) for field in ("name", "node", "member", "description")}
        if row.station and (texts["node"], texts["member"]) == (row.node, row.member):
            message = f"Tag {texts['name']} would share a node with {row}. Replace a part of {row.node} too."
            raise Invalid.at("replacements", message)
        fields = row.parsed().to_json() | texts | {"station": row.station, "controller": row.controller}
        changes.create(actor, models.Tag, fields)
