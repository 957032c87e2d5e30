"""Units, their classes and the plant that holds them."""

from collections.abc import Callable
from functools import cached_property

from pydantic import Field

from runtime.core.model import Model
from runtime.core.values import Value
from runtime.equipment.phases import Phase
from runtime.equipment.tags import Tag

# What a unit can publish about the batch that owns it. With no owner each is 0 or empty.
PUBLISHED_TEXTS = (
    "recipe_name", "recipe_description", "batch_name", "batch_description", "job_id", "state_text",
    "mode_text", "active_phases",
)  # fmt: skip
PUBLISHED_NUMBERS = (
    "recipe_id", "recipe_version", "source_version", "batch_id", "state", "mode", "matrix_step", "holders",
    "sequence_errors", "past_sequence_errors", "communication_errors", "past_communication_errors",
    "plc_errors", "past_plc_errors",
)  # fmt: skip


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

    def plant_tags(self) -> list[str]:
        """Every tag that the unit or one of its phases names."""
        names = [*self.aliases.values(), *self.published.values()]
        return list(dict.fromkeys(names + [name for phase in self.phases for name in phase.plant_tags()]))

    def relinked(self, rename: Callable[[str], str]) -> "Unit":
        """A copy on other tags."""
        return self.model_copy(
            update={
                "aliases": {alias: rename(tag) for alias, tag in self.aliases.items()},
                "published": {item: rename(tag) for item, tag in self.published.items()},
                "phases": tuple(phase.relinked(rename) for phase in self.phases),
            }
        )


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
