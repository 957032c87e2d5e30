"""Making runs of documents."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import require
from apps.feed.publish import changed
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.recipes.choices import Status
from apps.recipes.models import Version
from apps.recipes.services import context_for, require_intact
from apps.sequencer.models import OPEN, Command, CommandStatus, Run, RunStatus
from apps.sequencer.services.commands import store_command
from apps.sequencer.summary import announce
from apps.units.models import Controller, Tag, Unit
from runtime.core.documents import Document
from runtime.core.findings import errors
from runtime.core.values import Json
from runtime.engines.kinds import RunSpec, kind_named, parse_document
from runtime.equipment.plant import Plant


def prepare(
    version: Version,
    *,
    name: str,
    unit: str | None = None,
    bindings: Mapping[str, str] | None = None,
    options: Json | None = None,
    documents: Iterable[Document] = (),
    controller: Controller | None = None,
) -> tuple[RunSpec, Controller]:
    """Validate and bind a version against the plant as it is now. `documents` join its context."""
    require_intact(version)
    kind, document, context = kind_named(version.kind), version.parsed(), context_for(version)
    context = replace(context, documents=(*documents, *context.documents))
    if faults := errors(kind.validate(document, context)):
        raise Conflict(f"{version} does not fit the plant as it is now.", findings=faults)
    if unit and unit not in context.plant.unit_named:
        raise Invalid.at("unit", f"There is no unit {unit}.")
    draft = RunSpec(
        "", name, document, context, unit or None, bindings or {}, options or {}, settings.PLANT_ZONE
    )
    spec = kind.prepare(draft)
    return spec, _controller_of(spec, controller)


def equipment_of(spec: RunSpec) -> Json:
    plant: Plant = spec.context.plant
    return {
        "tags": sorted(set(spec.bindings.values())),
        "units": sorted({*plant.unit_named, spec.unit or ""} - {""}),
    }


def _controller_of(spec: RunSpec, wanted: Controller | None) -> Controller:
    used = equipment_of(spec)
    ids = {wanted.pk} if wanted else set()
    ids.update(
        Tag.objects.filter(name__in=used["tags"]).values_list("controller", flat=True).order_by().distinct()
    )
    ids.update(Unit.objects.filter(name__in=used["units"]).values_list("controller", flat=True))
    found = list(Controller.objects.filter(pk__in=ids) if ids else Controller.objects.order_by("pk")[:1])
    if not found:
        raise Conflict("There is no controller yet. An engineer adds one under Plant.")
    if len(found) > 1:
        names = " and ".join(each.name for each in found)
        raise Conflict(f"A run lives in one controller, but this one needs equipment of {names}.")
    return found[0]


def _require_runnable(version: Version, test: bool) -> None:
    wanted = Status.TEST if test else Status.RELEASED
    # Locked, so that it cannot be outdated between this check and the commit.
    status = Version.with_hidden.select_for_update().values_list("status", flat=True).get(pk=version.pk)
    if status != wanted:
        raise Conflict(
            f"{version} is {Status(status).label.lower()}; it must be {wanted.label.lower()} for this."
        )


@transaction.atomic
def create_run(actor: Actor, version: Version, *, name: str = "", test: bool = False, **binding: Any) -> Run:
    """A batch waits as prepared; any other run is deployed at once. `binding` goes to `prepare`."""
    batch = version.kind == "recipe"
    right = "runs.test" if test else "runs.operate" if batch else "runs.deploy"
    require(actor, right, version.area_id)
    _require_runnable(version, test)
    spec, controller = prepare(version, name=name or version.name, **binding)
    require(actor, right, controller.area_id)
    if not batch:
        _require_room(spec, controller)
    engine = kind_named(version.kind).create(spec)
    run = Run.objects.create(
        kind=version.kind,
        name=spec.name,
        version=version,
        controller=controller,
        unit=spec.unit or "",
        test=test,
        spec={},
        equipment=equipment_of(spec),
        state=engine.state,
        allowed=engine.allowed(),
        created_at=timezone.now(),
        created_by=actor.username,
    )
    run.spec = replace(spec, id=str(run.pk)).to_json()
    run.save(update_fields=["spec"])
    made_of = {"document": version.name, "version": version.number, "content_hash": version.content_hash}
    audit(
        actor, "run.created", run, after={**made_of, "unit": run.unit, "test": test, "options": spec.options}
    )
    if not batch:
        store_command(actor, controller, run, "Deploy", {})
    announce(run)
    return run


def _require_room(spec: RunSpec, controller: Controller) -> None:
    Controller.objects.select_for_update().get(pk=controller.pk)
    kind = spec.document.kind
    others = Run.objects.filter(controller=controller, kind=kind, status__in=OPEN)
    if kind != "program":
        others = others.filter(unit=spec.unit or "")
    if kind not in ("program", "unit-sequence"):  # Of those there is one only, whatever the document.
        others = others.filter(version__document__name=spec.document.name)
    if other := others.only("name").first():
        place = spec.unit or controller.name
        raise Conflict(f"{other.name} already stands on {place}. Update or remove that run.", run=other.pk)


@transaction.atomic
def update_run(actor: Actor, run: Run, version: Version, *, reason: str = "", key: str = "") -> Command:
    """Ask a deployed run to take over another version of its document."""
    require(actor, "runs.change", run.area_id)
    if version.kind != run.kind or run.kind == "recipe":
        raise Invalid.at("version", f"Only a deployed {version.kind} can take over {version}.")
    _require_runnable(version, run.test and version.status == Status.TEST)
    old = run.spec
    before, after = (
        {alias.name: alias.tag for alias in kind_named(run.kind).aliases(document)}
        for document in (parse_document(old["document"]), version.parsed())
    )
    # A version that points an alias elsewhere must not go on driving the old tag.
    own = {
        name: tag
        for name, tag in old["bindings"].items()
        if name in after and before.get(name) == after[name]
    }
    spec, _ = prepare(
        version, name=run.name, unit=run.unit, bindings=own, options=old["options"], controller=run.controller
    )
    args = {"spec": replace(spec, id=str(run.pk)).to_json(), "version": version.pk, "number": version.number}
    return store_command(
        actor, run.controller, run, "Update", args, key=key, reason=reason, exception=not run.at_rest
    )


@transaction.atomic
def change_spec(actor: Actor, run: Run, spec: RunSpec, *, reason: str = "") -> Command | None:
    """Replace what a run works from. The caller checks the right, and audits what changed.

    Once a host has the run, its engine must agree, and the result is the command to wait for.
    """
    locked = Run.objects.select_for_update().only("status", "checkpoint").get(pk=run.pk)
    data = replace(spec, id=str(run.pk)).to_json()
    if (
        locked.status == RunStatus.PREPARED
        and not run.commands.exclude(status=CommandStatus.REFUSED).exists()
        and not locked.checkpoint
    ):
        run.spec, run.equipment = data, equipment_of(spec)
        run.save(update_fields=["spec", "equipment"])
        changed("run", "runspec")
        return None
    return store_command(
        actor, run.controller, run, "Update", {"spec": data}, reason=reason, exception=not run.at_rest
    )


def users_of(tags: Collection[str], units: Collection[str]) -> Iterable[str]:
    starting = Command.objects.filter(status=CommandStatus.PENDING).values("run")
    runs = Run.objects.filter(Q(status=RunStatus.RUNNING) | Q(pk__in=starting))
    for name, used in runs.values_list("name", "equipment"):
        if not (set(tags).isdisjoint(used["tags"]) and set(units).isdisjoint(used["units"])):
            yield name
