"""The one way in which a row of the plant is made, changed or removed."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from django.db import IntegrityError, transaction
from django.db.models import F, Model

from apps.accounts.problems import Conflict, Forbidden, Invalid, NotFound, Stale
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.units import models, usage
from apps.units.services import rules
from runtime.opcua import certificates

Row = TypeVar("Row", bound=models.Item)

EDIT = "plant.edit"
BOOKKEEPING = ("id", "hidden", "edition", "revision")
# What an unfinished run relies on. A station's address is not among them: a replaced PLC must be reachable.
BINDING = frozenset({"name", "type", "station", "node", "member"})


@transaction.atomic
def create(actor: Actor, model: type[Row], fields: Mapping[str, Any]) -> Row:
    row = model(**fields)
    _authorise(actor, row)
    _store(row)
    audit(actor, _action(row, "created"), row, after=_describe(row))
    return row


@transaction.atomic
def update(
    actor: Actor, row: Row, fields: Mapping[str, Any], *, edition: int | None = None, verb: str = "changed"
) -> Row:
    row = lock(actor, row, edition)
    old_name, before = row.name, _state(row)
    shown_before = _describe(row)
    if isinstance(row, models.Equipment) and fields.get("controller", row.controller) != row.controller:
        raise Invalid.at("controller", "Equipment stays with its controller. Make it anew on the other one.")
    for name, value in fields.items():
        setattr(row, name, value)
    _authorise(actor, row)
    rules.check(row)
    changed = [name for name, value in _state(row).items() if value != before[name]]
    if not changed:
        return row
    if BINDING.intersection(changed):
        _refuse_if_running(row, old_name)
    row.edition += 1
    _store(row)
    before, after = _differences(changed, shown_before, _describe(row))
    audit(actor, _action(row, verb), row, before=before, after=after)
    if isinstance(row, models.Tag) and BINDING.union({"writable"}).intersection(changed):
        for unit in units_using(row.controller_id, [old_name]):
            relinked = unit.parsed().relinked(lambda name: row.name if name == old_name else name).to_json()
            update(actor, unit, {name: relinked[name] for name in ("aliases", "published", "phases")})
    if isinstance(row, models.Unit) and "name" in changed:
        _follow_resource(actor, row, old_name)
    return row


@transaction.atomic
def hide(actor: Actor, row: models.Item, *, edition: int | None = None) -> None:
    row = lock(actor, row, edition)
    _refuse_if_running(row, row.name)
    if needed_by := _dependants(row):
        raise Conflict(f"{row} is still needed by {_some(needed_by)}.")
    row.hidden = True
    row.edition += 1
    row.save()
    _revise(row)
    audit(actor, _action(row, "removed"), row, before=_describe(row))


def lock(actor: Actor, row: Row, edition: int | None = None) -> Row:
    """The row as it stands now. Changes to one controller's plant take turns, so each sees the last."""
    if isinstance(row, models.Equipment):
        list(models.Controller.with_hidden.select_for_update().filter(pk=row.controller_id))
    fresh = type(row).objects.select_for_update().filter(pk=row.pk).first()
    if fresh is None:
        raise NotFound(f"{row} has been removed.")
    _authorise(actor, fresh)
    if edition is not None and edition != fresh.edition:
        raise Stale(f"Someone else has changed {fresh} since you opened it.", edition=fresh.edition)
    return fresh


def units_using(controller_id: int, tags: Collection[str]) -> list[models.Unit]:
    units = models.Unit.objects.filter(controller=controller_id).select_related("unit_class", "controller")
    return [unit for unit in units if not set(tags).isdisjoint(unit.parsed().plant_tags())]


def _units_requesting(controller_id: int, resource: str) -> list[models.Unit]:
    units = models.Unit.objects.filter(controller=controller_id).select_related("unit_class", "controller")
    return [unit for unit in units if any(resource in _resources(phase).values() for phase in unit.phases)]


def _resources(phase: dict[str, Any]) -> dict[str, str]:
    resources: dict[str, str] = (phase.get("handshake") or {}).get("resources", {})
    return resources


def _follow_resource(actor: Actor, renamed: models.Unit, old_name: str) -> None:
    for unit in _units_requesting(renamed.controller_id, old_name):
        for resources in map(_resources, unit.phases):
            resources |= {number: renamed.name for number, name in resources.items() if name == old_name}
        update(actor, unit, {"phases": unit.phases})
    renamed.refresh_from_db()


def _authorise(actor: Actor, row: models.Item) -> None:
    require(actor, EDIT, getattr(row, "area_id", None))
    plant_wide = isinstance(row, models.Area) or (isinstance(row, models.Controller) and row.area_id is None)
    if plant_wide and actor.areas is not None:
        raise Forbidden("This concerns the whole plant, and your account is limited to some areas.")


def _store(row: models.Item) -> None:
    rules.check(row)
    try:
        with transaction.atomic():
            row.save()
    except IntegrityError:
        raise Invalid.at("name", "Someone has just taken this name.") from None
    _revise(row)


def _revise(row: models.Item) -> None:
    controllers = models.Controller.with_hidden.all()
    if isinstance(row, models.Equipment | models.Controller):
        controllers = controllers.filter(
            pk=row.controller_id if isinstance(row, models.Equipment) else row.pk
        )
    controllers.update(revision=F("revision") + 1)
    if isinstance(row, models.Controller):
        row.refresh_from_db(fields=["revision"])


def _refuse_if_running(row: models.Item, name: str) -> None:
    match row:
        case models.Tag():
            runs = usage.users(tags=[name])
        case models.Unit():
            runs = usage.users(units=[name])
        case models.Station():
            runs = usage.users(tags=list(row.tags.values_list("name", flat=True)))
        case _:
            return
    if runs:
        raise Conflict(
            f"{name} is in use by {_some(runs)}. It can be rebound or removed once they have ended."
        )


def _dependants(row: models.Item) -> list[str]:
    found: list[models.Item] = []
    match row:
        case models.Area():
            found += row.controllers.all()
        case models.Controller():
            for model in (models.Unit, models.Station, models.Tag):
                found += model.objects.filter(controller=row)
        case models.Station():
            found += row.tags.all()
        case models.UnitClass():
            found += row.units.all()
        case models.Tag():
            found += units_using(row.controller_id, [row.name])
        case models.Unit():
            found += [each for each in _units_requesting(row.controller_id, row.name) if each != row]
    return [f"{each._meta.verbose_name} {each}" for each in found]


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def _action(row: Model, verb: str) -> str:
    return f"{str(row._meta.verbose_name).replace(' ', '_')}.{verb}"


def _state(row: Model) -> dict[str, Any]:
    return {each.name: getattr(row, each.name) for each in row._meta.fields if each.name not in BOOKKEEPING}


def _describe(row: Model) -> dict[str, Any]:
    """Other rows by name, certificates by fingerprint, and of a secret only that there is one."""
    described = {}
    for name, value in _state(row).items():
        if name.startswith("sealed_"):
            value = "(set)" if value else ""
        elif name.endswith("certificate") and value:
            value = certificates.describe(value).sha256
        elif name == "phases":
            value = {phase["name"]: phase for phase in value}
        described[name.removeprefix("sealed_")] = str(value) if isinstance(value, Model) else value
    return described


def _differences(changed: list[str], old: dict[str, Any], new: dict[str, Any]) -> tuple[Any, Any]:
    before, after = (
        {name.removeprefix("sealed_"): each[name.removeprefix("sealed_")] for name in changed}
        for each in (old, new)
    )
    if "phases" in changed:
        before["phases"] = {
            name: each for name, each in old["phases"].items() if each != new["phases"].get(name)
        }
        after["phases"] = {
            name: each for name, each in new["phases"].items() if each != old["phases"].get(name)
        }
    return before, after
