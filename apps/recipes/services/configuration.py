"""The whole plant with its documents, out to a folder and in from one. An import never removes anything."""

import hashlib
from dataclasses import dataclass, field
from itertools import product
from typing import Any, TypeVar

from django.db import transaction
from pydantic import ValidationError

from apps.accounts.problems import Forbidden, Invalid
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.recipes import hooks
from apps.recipes.models import Document, Version
from apps.recipes.services import importing
from apps.recipes.services.context import current, followed
from apps.recipes.services.exporting import record_of
from apps.units import models
from apps.units import services as units
from apps.units.services import changes as rows
from runtime.core.diff import compare
from runtime.core.documents import Change
from runtime.core.findings import BadInput, Finding, error, warning
from runtime.core.model import Model
from runtime.core.values import Json
from runtime.engines.kinds import kind_named
from runtime.equipment.plant import Plant
from runtime.formats import folder
from runtime.formats.base import Bundle
from runtime.simulation.scenario import Scenario

M = TypeVar("M", bound=Model)
SUBJECT = "Plant configuration"
UNORDERED = ("areas", "unit_classes", "controllers", "stations", "tags", "units", "phases")


@dataclass
class Plan:
    site: folder.Site
    changes: list[Change]  # Of the plant and the settings.
    documents: importing.Plan
    findings: list[Finding] = field(default_factory=list)

    @property
    def items(self) -> list[importing.Item]:
        return [each for each in self.documents.items if each.choice != "skip"]

    @property
    def unchanged(self) -> int:
        return len(self.documents.items) - len(self.items)


def _require(actor: Actor, *rights: str) -> None:
    for right in rights:
        require(actor, right)
    if actor.areas is not None:
        raise Forbidden("This concerns the whole plant, and your account is limited to some areas.")


def _copied(model: type[M], row: models.Item, **more: Any) -> M:
    return model(**{name: getattr(row, name) for name in model.model_fields if name not in more}, **more)


def _sorted(items: Any) -> Any:
    # Here rather than in the database, whose order depends on its locale.
    return tuple(sorted(items, key=lambda each: each.name))


def _site() -> folder.Site:
    def cell(row: models.Controller) -> folder.Cell:
        plant = units.plant(row)
        stations = (
            _copied(folder.Connection, each) for each in models.Station.objects.filter(controller=row)
        )
        equipment = {
            "stations": _sorted(stations),
            "tags": _sorted(plant.tags),
            "units": _sorted(plant.units),
        }
        return _copied(folder.Cell, row, area=row.area and row.area.name, **equipment)

    placed = Document.objects.filter(area__isnull=False).values_list("kind", "name", "area__name")
    return folder.Site(
        areas=_sorted(_copied(folder.Named, each) for each in models.Area.objects.all()),
        unit_classes=_sorted(each.parsed() for each in models.UnitClass.objects.all()),
        controllers=_sorted(map(cell, models.Controller.objects.select_related("area"))),
        document_areas={f"{kind}/{name}": area for kind, name, area in sorted(placed)},
        settings={
            name: sorted(part.dump(), key=lambda row: row["name"]) for name, part in hooks.SETTINGS.items()
        },
    )


def export_configuration(actor: Actor) -> folder.Files:
    """Of each document the newest released version, else the newest under way."""
    _require(actor, "documents.export", "plant.view")
    named = sorted(Document.objects.values_list("kind", "name"))
    versions = [version for key in named if (version := current(*key))]
    records = [record_of(each).model_dump(mode="json", exclude={"id"}) for each in versions]
    tests = {f"{each.kind}/{each.name}": hooks.tests_of(each) for each in versions}
    site = _site().model_copy(update={"tests": tests})
    files = folder.write(site, [followed(each.parsed()) for each in versions], records)
    audit(actor, "configuration.exported", SUBJECT, data={"documents": len(versions)})
    return files


def plan_configuration(actor: Actor, files: folder.Files) -> Plan:
    _require(actor, "documents.import", "plant.edit")
    site, documents = folder.read(files)
    if unknown := site.settings.keys() - hooks.SETTINGS.keys():
        raise Invalid.at("file", f"settings/{min(unknown)}.json holds settings that this Phaseline lacks.")
    parts = [
        importing.File(path, hashlib.sha256(files[path]).hexdigest(), Bundle([document]))
        for path, document in documents.items()
    ]
    # Work in a draft is never overwritten: what differs becomes a further version.
    plan = importing.plan_import(actor, parts, on_conflict="new-version", plant=site.plant())
    for item in plan.items:
        tests = site.tests.get(item.key, {})
        _check_tests(item, tests)
        item.changes += _test_changes(item.existing, tests)
        if item.existing and item.changes and (present := current(item.document.kind, item.document.name)):
            item.existing = present
            item.changes = kind_named(present.kind).diff(followed(present.parsed()), followed(item.document))
            item.changes += _test_changes(present, tests)
        if item.existing and not item.changes:
            item.choice = "skip"
    here = _site()
    return Plan(
        site,
        compare(here, _after(here, site), unordered=(*UNORDERED, *site.settings), ignore=["document_areas"]),
        plan,
        _new_stations(here, site),
    )


def _new_stations(here: folder.Site, site: folder.Site) -> list[Finding]:
    known, arriving = (
        {station.name for cell in each.controllers for station in cell.stations} for each in (here, site)
    )
    message = "It is new, and switched off. Check its address, sign-in and certificate, then enable it."
    return [warning("new-station", f"station {name}", message) for name in sorted(arriving - known)]


def _check_tests(item: importing.Item, tests: dict[str, Json]) -> None:
    for name, scenario in tests.items():
        where = f"{item.file.name.replace('documents/', 'tests/', 1)}: {name[:256]}"
        if not 0 < len(name.strip()) <= len(name) <= 256 or "\0" in name:
            raise BadInput(error("invalid", where, "A test's name is 1 to 256 characters of text."))
        try:
            Scenario.model_validate(scenario)
        except ValidationError as failure:
            raise BadInput.from_validation(failure, where) from None


def _test_changes(version: Version | None, tests: dict[str, Json]) -> list[Change]:
    present = hooks.tests_of(version) if version else tests
    return [
        Change(change="changed" if name in present else "added", where=f"test {name}")
        for name, scenario in tests.items()
        if present.get(name) != scenario
    ]


def _after(here: folder.Site, site: folder.Site) -> folder.Site:
    """What the plant will be: everything of `site`, what it does not mention, and our own stations."""

    def union(old: list[Any], new: list[Any], both: Any = lambda old, new: new) -> list[Any]:
        known = {each.get("name"): each for each in old}
        arriving = {
            each.get("name"): both(known[each.get("name")], each) if each.get("name") in known else each
            for each in new
        }
        return list((known | arriving).values())

    def unit(old: Any, new: Any) -> Any:
        merged = {key: old[key] | new[key] for key in ("attributes", "aliases", "published")}
        return (
            new
            | merged
            | {
                "phases": union(old["phases"], new["phases"]),
                "unit_class": new["unit_class"] or old["unit_class"],
            }
        )

    def cell(old: Any, new: Any) -> Any:
        stations = union(old["stations"], new["stations"], lambda old, new: old)
        return new | {
            "stations": stations,
            "tags": union(old["tags"], new["tags"]),
            "units": union(old["units"], new["units"], unit),
        }

    old, new = here.to_json(), site.to_json()
    return folder.Site(
        areas=tuple(union(old["areas"], new["areas"])),
        unit_classes=tuple(
            union(
                old["unit_classes"],
                new["unit_classes"],
                lambda old, new: new | {"attributes": old["attributes"] | new["attributes"]},
            )
        ),
        controllers=tuple(union(old["controllers"], new["controllers"], cell)),
        settings={
            name: union(entries, new["settings"].get(name, [])) for name, entries in old["settings"].items()
        },
    )


@transaction.atomic
def import_configuration(actor: Actor, plan: Plan) -> Plan:
    _require(actor, "documents.import", "plant.edit")
    site = plan.site
    for area in site.areas:
        _put(actor, models.Area, area.to_json())
    for cell in site.controllers:
        fields = cell.model_dump(include={"name", "description", "cycle_ms"}) | {"area": _area(cell.area)}
        controller = _put(actor, models.Controller, fields)
        for station in cell.stations:
            if not models.Station.objects.filter(name=station.name).exists():
                # Switched off, or a test system would start to drive the production PLC.
                rows.create(
                    actor, models.Station, station.to_json() | {"controller": controller, "enabled": False}
                )
        equipment = Plant(tags=cell.tags, unit_classes=site.unit_classes, units=cell.units)
        plan.findings += units.import_plant(actor, controller, equipment, replace=True)
        for unit in cell.units:
            _put(
                actor,
                models.Unit,
                unit.model_dump(include={"name", "description", "shared"}) | {"controller": controller},
            )
    for unit_class in site.unit_classes:
        _put(
            actor,
            models.UnitClass,
            {"name": unit_class.name, "description": unit_class.description},
            unit_class.to_json(),
        )
    for name, entries in site.settings.items():
        try:
            hooks.SETTINGS[name].load(actor, entries)
        except ValidationError as failure:
            raise BadInput.from_validation(failure, f"settings/{name}.json") from None
    for item in plan.items:
        item.version = importing.import_item(actor, item, _area(site.document_areas.get(item.key)))
        tests = (hooks.tests_of(item.existing) if item.existing else {}) | site.tests.get(item.key, {})
        for keeper, (name, scenario) in product(hooks.TESTS, tests.items()):
            keeper.save(actor, item.version, name, scenario)
    audit(
        actor,
        "configuration.imported",
        SUBJECT,
        data={"changes": len(plan.changes), "documents": len(plan.items)},
    )
    return plan


def _put(actor: Actor, model: Any, fields: dict[str, Any], if_new: dict[str, Any] | None = None) -> Any:
    row = model.objects.filter(name=fields["name"]).first()
    return rows.update(actor, row, fields) if row else rows.create(actor, model, if_new or fields)


def _area(name: str | None) -> models.Area | None:
    area = models.Area.objects.filter(name=name).first()
    if name and area is None:
        raise Invalid.at("file", f"The area {name} is used, but is not among the areas in {folder.INDEX}.")
    return area
