"""Units, their classes and the plant that holds them."""

from functools import cached_property

from pydantic import Field

from runtime.core.model import Model
from runtime.core.values import Value
from runtime.equipment.phases import Phase
from runtime.equipment.tags import Tag


class UnitClass(Model):
    name: str = Field(min_length=1, max_length=256)
    description: str = ""
    attributes: dict[str, str] = {}  # Attribute name to unit of measure: {"Volume": "l"}.


class Unit(Model):
    name: str = Field(min_length=1, max_length=256)
    description: str = ""
    unit_class: str | None = None
    attributes: dict[str, Value] = {}
    shared: bool = False  # Equipment that serves several units, such as a dosing station.
    aliases: dict[str, str] = {}  # Alias to tag name: how one document serves many units.
    published: dict[str, str] = {}  # Item about the unit's owner to the tag that shows it.
    phases: tuple[Phase, ...] = ()

    def phase(self, name: str) -> Phase | None:
        return next((phase for phase in self.phases if phase.name == name), None)


class Plant(Model):
    tags: tuple[Tag, ...] = ()
    unit_classes: tuple[UnitClass, ...] = ()
    units: tuple[Unit, ...] = ()

    @cached_property
    def tag_named(self) -> dict[str, Tag]:
        return {tag.name: tag for tag in self.tags}

    @cached_property
    def unit_named(self) -> dict[str, Unit]:
        return {unit.name: unit for unit in self.units}
