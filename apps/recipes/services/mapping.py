"""Mapping an imported recipe to the plant, with the phases that it lacks."""

from collections.abc import Sequence

from django.db import transaction

from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.recipes.choices import Status
from apps.recipes.models import Version
from apps.recipes.services.editing import save_draft
from apps.recipes.services.importing import controller_for
from apps.recipes.services.storing import lock, spoken
from apps.units import services as units
from apps.units.models import Controller, Unit
from runtime.core.values import Json
from runtime.engines.batch.model import Recipe
from runtime.equipment.plant import Plant
from runtime.formats.recipes import mapping, suggesting


def _recipe(version: Version) -> Recipe:
    recipe = version.parsed()
    if not isinstance(recipe, Recipe):
        raise Invalid(f"{version} is a {version.kind}. Only a recipe's steps are mapped to phases.")
    return recipe


def _plant_of(actor: Actor) -> Plant:
    plant = units.plant()
    mine = {each.name for each in Unit.objects.select_related("controller") if actor.in_area(each.area_id)}
    return Plant(tags=plant.tags, units=tuple(each for each in plant.units if each.name in mine))


def steps_to_map(actor: Actor, version: Version) -> list[Json]:
    plant = _plant_of(actor)
    recipe = _recipe(version)
    rows = mapping.rows(recipe, plant)
    suggestions, new_phases = suggesting.suggest(rows, plant), suggesting.new_phase_names(recipe, rows)
    return [
        {
            "path": row.path,
            "blocks": row.blocks,
            "name": row.step.name or row.step.imported_phase,
            "unit": row.step.imported_unit,
            "phase": row.step.imported_phase,
            "new_phase": new_phases[row.path],
            "parameters": [
                {
                    **each.model_dump(include={"name", "type", "value"}),
                    "unit": mapping.unit_of(each),
                    "expression": mapping.source_setting(each).expression,
                    "report": mapping.is_report(each),
                }
                for each in mapping.given(row.step)
            ],
            "current": row.current,
            "suggestion": suggestions.get(row.path),
        }
        for row in rows
    ]


def suggest_parameters(actor: Actor, version: Version, path: str, unit: str, phase: str) -> dict[str, str]:
    plant = _plant_of(actor)
    step = next((row.step for row in mapping.rows(_recipe(version), plant) if row.path == path), None)
    found = plant.unit_named[unit].phase(phase) if unit in plant.unit_named else None
    if step is None or found is None:
        raise Invalid.at("path" if step is None else "phase", "There is none of this name.")
    return suggesting.parameters_for(step, found)


@transaction.atomic
def map_steps(
    actor: Actor,
    version: Version,
    choices: Sequence[mapping.Choice],
    *,
    edition: int | None,
    controller: Controller | None = None,
) -> Version:
    """`controller` gets the units that are new."""
    require(actor, "documents.edit", version.area_id)
    lock(version, edition)
    if version.status != Status.DRAFT:
        raise Conflict(f"{version} is {spoken(version.status)}, so it cannot be edited.")
    recipe = _recipe(version)
    created = mapping.phases_to_create(recipe, _plant_of(actor), choices)
    for unit in created.units:
        present = Unit.objects.filter(name=unit.name).first()
        names = {name for phase in unit.phases for name in phase.plant_tags()}
        part = Plant(tags=tuple(each for each in created.tags if each.name in names), units=(unit,))
        units.import_plant(actor, present.controller if present else controller_for(actor, controller), part)
    mapped = mapping.apply(recipe, _plant_of(actor), choices)
    return save_draft(actor, version, mapped, edition=edition, reason="Steps mapped to phases")
