"""Control recipes: creating, renaming, duplicating and hiding them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db import IntegrityError, transaction

from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import allowed, require, require_area
from apps.batches.models import Batch, Settings
from apps.feed.publish import changed
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.recipes.choices import Status
from apps.recipes.models import Version
from apps.recipes.services import names, require_intact
from apps.sequencer.models import CommandStatus, Run, RunStatus
from apps.sequencer.services import create_run
from apps.sequencer.services.commands import store_command
from apps.sequencer.services.runs import change_spec
from apps.sequencer.summary import announce
from apps.units.services import live
from runtime.core.documents import Document
from runtime.core.values import Json, Value
from runtime.engines.batch.batch import Batch as RunningBatch
from runtime.engines.batch.model import Formula
from runtime.engines.batch.options import job_text
from runtime.engines.batch.preparing import first_units

WILD = re.compile(r"[?*]")


def require_operating(actor: Actor, run: Run) -> None:
    require(actor, "runs.test" if run.test and allowed(actor, "runs.test") else "runs.operate", run.area_id)


def taken(version: Version, name: str) -> Batch | None:
    return Batch.objects.filter(recipe=version.document_id, name=name, hidden=False).first()


def free_name(version: Version, name: str) -> str:
    while taken(version, name):
        name = names.raised(name)
    return name


def automatic_name(version: Version) -> str:
    number = f" {Batch.objects.filter(recipe=version.document_id).count() + 1}"
    return free_name(version, version.name[: names.LONGEST - len(number)] + number)


@contextmanager
def _named(version: Version, name: str) -> Iterator[None]:
    if names.CONTROL.search(name) or WILD.search(name):
        raise Invalid.at("name", "A batch's name is one line, with neither * nor ?")
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        if not taken(version, name):
            raise
        message = f"{version.name} already has a batch named {name}."
        raise Conflict(message, {"name": message}, code="name-conflict") from None


def formula_document(actor: Actor, formula: Version | None, test: bool) -> tuple[Document, ...]:
    if formula is None:
        return ()
    require_area(actor, formula.area_id)
    status = Version.with_hidden.values_list("status", flat=True).get(pk=formula.pk)
    if status != Status.RELEASED and not test:
        raise Conflict(f"{formula} is not released.", {"formula": "It is not released."})
    require_intact(formula)
    return (formula.parsed(),)


def _job(actor: Actor, settings: Settings, job_id: str, job_tag: str) -> Json:
    tag = job_tag or ("" if job_id else settings.job_tag)
    if not tag:
        return {"job_id": job_id}
    if settings.job_at_start:
        return {"job_tag": tag}
    if not (text := job_text(live.value_of(actor, tag))):
        raise Conflict(f"The job ID in {tag} is empty.")
    return {"job_id": text}


@transaction.atomic
def create_batch(
    actor: Actor,
    version: Version,
    *,
    name: str = "",
    description: str = "",
    formula: Version | None = None,
    test: bool = False,
    job_id: str = "",
    job_tag: str = "",
    priority: int = 5,
    earliest_start: datetime | None = None,
    **choices: Any,
) -> Run:
    """`choices` are the size, units, lots, values, reason and mode of `runtime.engines.batch.options`."""
    require(actor, "runs.test" if test else "runs.operate", version.area_id)
    settings, name = Settings.current(), name or automatic_name(version)
    documents = formula_document(actor, formula, test)
    about: dict[str, Value] = {
        "recipe_id": version.pk,
        "recipe_version": version.number,
        "source_version": version.source.number if version.source else 0,
        "batch_description": description,
    }
    job = _job(actor, settings, job_id, job_tag)
    options = {
        **choices,
        **job,
        "formula": formula.name if formula else None,
        "about": about,
        "rules": settings.rules().to_json(),
    }
    with _named(version, name):
        run = create_run(actor, version, name=name, test=test, options=options, documents=documents)
        running = RunningBatch(run.parsed())
        Batch.objects.create(
            run=run,
            recipe=version.document,
            recipe_hash=version.content_hash,
            name=name,
            description=description,
            job_id=running.job_id[:256],
            formula=formula,
            size=running.size,
            size_unit=next((each.size_unit for each in documents if isinstance(each, Formula)), ""),
            priority=priority,
            earliest_start=earliest_start,
            first_units=first_units(running),
        )
    if formula:
        used = {"formula": formula.name, "version": formula.number, "content_hash": formula.content_hash}
        audit(actor, "batch.formula", run, after={**used, "size": running.size})
    return run


def changes_of(run: Run) -> Mapping[str, Mapping[str, Value]]:
    changes: Json = run.view["batch"]["changes"] if run.view else run.spec["options"]["values"]
    return changes


def lock_prepared(run: Run, doing: str) -> Batch:
    """Locks the run, as storing a command does, so that no Start gets in between."""
    status = Run.objects.select_for_update().values_list("status", flat=True).get(pk=run.pk)
    batch = Batch.objects.get(pk=run.pk)
    if status != RunStatus.PREPARED or batch.hidden or batch.outdated or _starting(run):
        raise Conflict(f"Only a prepared batch can be {doing}.")
    return batch


def _starting(run: Run) -> bool:
    return run.commands.filter(name="Start", status=CommandStatus.PENDING).exists()


@transaction.atomic
def rename(actor: Actor, run: Run, *, name: str = "", description: str | None = None) -> None:
    require_operating(actor, run)
    batch = lock_prepared(run, "renamed")
    before = {"name": batch.name, "description": batch.description}
    batch.name = run.name = name or batch.name
    batch.description = batch.description if description is None else description
    after = {"name": batch.name, "description": batch.description}
    if after == before:
        return
    with _named(run.version, batch.name):
        batch.save(update_fields=["name", "description"])
    run.save(update_fields=["name"])
    spec = run.parsed()
    about = {**spec.options["about"], "batch_description": batch.description}
    change_spec(actor, run, replace(spec, name=batch.name, options={**spec.options, "about": about}))
    audit(actor, "run.renamed", run, before=before, after=after)
    announce(run)


@transaction.atomic
def duplicate(actor: Actor, run: Run, *, name: str = "") -> Run:
    """With the same values, but with neither the job ID nor the lots, which belong to one batch."""
    require_operating(actor, run)
    batch, options = run.batch, run.spec["options"]
    copy = create_batch(
        actor,
        run.version,
        name=name or free_name(run.version, f"Copy of {batch.name}"[: names.LONGEST].strip()),
        description=batch.description,
        formula=batch.formula,
        test=run.test,
        priority=batch.priority,
        size=batch.size,
        units=options["units"],
        values=changes_of(run),
        reason=f"As in {batch.name}",
    )
    audit(actor, "batch.duplicated", copy, data={"source": run.pk, "source_name": batch.name})
    return copy


def withdraw(actor: Actor, run: Run, reason: str) -> None:
    """Take a batch that has not started out of the queue and off its controller."""
    Batch.objects.filter(pk=run.pk).update(queued_at=None)
    store_command(actor, run.controller, run, "Remove", {}, reason=reason)


@transaction.atomic
def hide(actor: Actor, run: Run, *, reason: str = "") -> None:
    """It leaves the lists and frees its name. Its record stays."""
    require_operating(actor, run)
    status = Run.objects.select_for_update().values_list("status", flat=True).get(pk=run.pk)
    if status == RunStatus.RUNNING or _starting(run):
        raise Conflict("A running batch cannot be deleted.")
    if status in (RunStatus.FINISHED, RunStatus.FAILED) and not run.test and not reason.strip():
        raise Invalid.at("reason", "Say why a batch that has run leaves the list.")
    if not Batch.objects.filter(pk=run.pk, hidden=False).update(hidden=True):
        return
    if status == RunStatus.PREPARED:
        withdraw(actor, run, reason)
    audit(actor, "batch.hidden", run, reason=reason)
    changed("run")
