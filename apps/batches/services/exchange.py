"""Control recipes in files."""

from collections.abc import Sequence
from dataclasses import replace

from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import Role
from apps.batches.models import ControlStatus
from apps.batches.services import control
from apps.journal.actors import Actor
from apps.journal.encoding import instant
from apps.recipes.choices import Status
from apps.recipes.models import Version
from apps.recipes.services import export_versions, names
from apps.recipes.services.exporting import ExportedFile
from apps.sequencer.models import Run
from runtime.core.values import Json


def described(run: Run) -> Json:
    batch = run.batch
    return {
        "id": run.pk,
        "name": run.name,
        "description": batch.description,
        "recipe": run.version.name,
        "version": run.version.number,
        "status": ControlStatus.OUTDATED.value if batch.outdated and not run.started_at else run.status,
        "job_id": batch.job_id,
        "formula": batch.formula.name if batch.formula else None,
        "size": batch.size,
        "units": run.spec["options"]["units"],
        "changes": control.changes_of(run),
        "created": {"time": instant(run.created_at), "user": run.created_by},
        "started": {"time": instant(run.started_at), "user": run.started_by} if run.started_at else None,
    }


def export(actor: Actor, versions: Sequence[Version], runs: Sequence[Run], format_name: str) -> ExportedFile:
    return export_versions(actor, versions, format_name, batches=[described(run) for run in runs])


def _released(kind: str, name: str, **more: int) -> Version | None:
    named = Version.objects.filter(document__kind=kind, document__name=name, status=Status.RELEASED, **more)
    return named.select_related("document").order_by("-number").first()


def import_batches(actor: Actor, batches: list[Json]) -> list[Json]:
    """Each arrives prepared, under the released master of its own version.

    The right to import covers this, since a batch does nothing until an operator starts it.
    """
    actor = replace(actor, roles=actor.roles | {Role.OPERATOR})
    made = []
    for each in batches:
        name = each["name"][: names.LONGEST].strip()
        version = _released("recipe", each["recipe"], number=each["version"])
        formula = _released("formula", each["formula"]) if each.get("formula") else None
        if version is None or (each.get("formula") and formula is None):
            lacking = (
                f"formula {each['formula']}" if version else f"version {each['version']} of {each['recipe']}"
            )
            raise Invalid.at("files", f"The control recipe {name} needs the released {lacking}.")
        if other := control.taken(version, name):
            if each["on_conflict"] == "skip":
                continue
            if each["on_conflict"] is None:
                raise Conflict(f"{version.name} already has a batch named {name}.", code="name-conflict")
            if each["on_conflict"] == "overwrite":
                control.lock_prepared(other.run, "overwritten")
                control.hide(actor, other.run, reason="Overwritten by an import")
            name = control.free_name(version, name)
        run = control.create_batch(
            actor,
            version,
            name=name,
            description=each.get("description") or "",
            job_id=each.get("job_id") or "",
            job_tag=each.get("job_tag") or "",
            formula=formula,
            size=each.get("size"),
            units=each.get("units") or {},
            values=each.get("changes") or {},
            reason="Imported",
        )
        made.append({"id": run.pk, "name": run.name})
    return made
