"""Taking a plant, or part of one, from a file or from code."""

from typing import Any

from django.db import transaction

from apps.accounts.problems import Invalid
from apps.journal.actors import Actor
from apps.units import models
from apps.units.services.changes import create, update
from runtime.core.findings import Finding, warning
from runtime.equipment.plant import Plant, Unit, UnitClass
from runtime.equipment.stations import Station
from runtime.equipment.tags import Tag


@transaction.atomic
def import_plant(
    actor: Actor, controller: models.Controller, plant: Plant, *, replace: bool = False
) -> list[Finding]:
    """Add what is missing, all or nothing. What differs is kept and warned of, unless `replace`."""
    importer = _Importer(actor, controller, replace)
    for unit_class in plant.unit_classes:
        importer.unit_class(unit_class)
    for tag in plant.tags:
        importer.tag(tag)
    for unit in plant.units:
        importer.unit(unit)
    controller.refresh_from_db(fields=["revision"])
    return importer.findings


@transaction.atomic
def ensure_controller(actor: Actor, name: str, area: str | None = None) -> models.Controller:
    if found := models.Controller.objects.filter(name=name).first():
        return found
    place = area and (
        models.Area.objects.filter(name=area).first() or create(actor, models.Area, {"name": area})
    )
    return create(actor, models.Controller, {"name": name, "area": place or None})


@transaction.atomic
def ensure_station(actor: Actor, controller: models.Controller, station: Station) -> models.Station:
    """Make it, or point the one of this name at the given address and certificate."""
    if row := models.Station.objects.filter(name=station.name).first():
        return update(
            actor, row, {"address": station.address, "trusted_certificate": station.trusted_certificate}
        )
    fields = station.model_dump(mode="json", exclude={"identity", "user_identity", "password"})
    return create(actor, models.Station, {"controller": controller, **fields})


class _Importer:
    def __init__(self, actor: Actor, controller: models.Controller, replace: bool) -> None:
        self.findings: list[Finding] = []
        self._actor = actor
        self._controller = controller
        self._replace = replace
        self._stations = {each.name: each for each in models.Station.objects.all()}
        self._tags = {each.name: each for each in models.Tag.objects.select_related("station", "controller")}

    def unit_class(self, new: UnitClass) -> None:
        if row := models.UnitClass.objects.filter(name=new.name).first():
            merged = self._merged(f"unit class {new.name}, attribute", row.attributes, new.attributes)
            update(self._actor, row, {"attributes": merged})
        else:
            create(self._actor, models.UnitClass, new.to_json())

    def tag(self, new: Tag) -> None:
        row = self._tags.get(new.name)
        if row is None:
            fields = new.to_json() | {"station": self._station(new.station), "controller": self._controller}
            self._tags[new.name] = create(self._actor, models.Tag, fields)
        elif row.parsed() != new and self._takes(f"tag {new.name}"):
            update(self._actor, row, new.to_json() | {"station": self._station(new.station)})

    def unit(self, new: Unit) -> None:
        fields = new.to_json()
        if new.unit_class:
            known = models.UnitClass.objects.filter(name=new.unit_class).first()
            fields["unit_class"] = known or create(self._actor, models.UnitClass, {"name": new.unit_class})
        row = models.Unit.objects.filter(name=new.name).first()
        if row is None:
            create(self._actor, models.Unit, fields | {"controller": self._controller})
            return
        old = row.parsed().to_json()
        changes = {
            name: self._merged(f"unit {new.name}, {word}", old[name], fields[name])
            for name, word in (
                ("attributes", "attribute"),
                ("aliases", "alias"),
                ("published", "published value"),
            )
        }
        phases = ({each["name"]: each for each in side["phases"]} for side in (old, fields))
        merged = list(self._merged(f"unit {new.name}, phase", *phases).values())
        unit_class = fields["unit_class"] if self._replace or row.unit_class is None else None
        update(self._actor, row, {**changes, "phases": merged, "unit_class": unit_class or row.unit_class})

    def _station(self, name: str | None) -> models.Station | None:
        """Never a memory tag in its place: that would pretend to drive the plant."""
        if name is None:
            return None
        if name not in self._stations:
            self._stations[name] = create(
                self._actor, models.Station, {"name": name, "controller": self._controller}
            )
            message = "It is new and has no address yet. Its tags have no value until it gets one."
            self.findings.append(warning("new-station", f"station {name}", message))
        if self._stations[name].controller_id != self._controller.pk:
            raise Invalid.at(
                "controller", f"Station {name} belongs to controller {self._stations[name].controller}."
            )
        return self._stations[name]

    def _merged(self, where: str, old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
        return old | {
            name: each
            for name, each in new.items()
            if name not in old or (each != old[name] and self._takes(f"{where} {name}"))
        }

    def _takes(self, where: str) -> bool:
        if not self._replace:
            self.findings.append(
                warning("kept", where, "The plant has another one of this name, which is kept.")
            )
        return self._replace
