"""Putting together the equipment that several files or documents bring."""

from collections.abc import Iterable

from runtime.equipment.plant import Plant, Unit, UnitClass
from runtime.equipment.tags import Tag


def merged(plants: Iterable[Plant]) -> Plant:
    """The first of each name counts; a unit gets the phases and aliases of all."""
    tags: dict[str, Tag] = {}
    classes: dict[str, UnitClass] = {}
    units: dict[str, Unit] = {}
    for plant in plants:
        for tag in plant.tags:
            tags.setdefault(tag.name, tag)
        for unit_class in plant.unit_classes:
            classes.setdefault(unit_class.name, unit_class)
        for unit in plant.units:
            first = units.setdefault(unit.name, unit)
            phases = first.phases + tuple(each for each in unit.phases if not first.phase(each.name))
            aliases = {**unit.aliases, **first.aliases}
            units[unit.name] = first.model_copy(update={"phases": phases, "aliases": aliases})
    return Plant(tags=tuple(tags.values()), unit_classes=tuple(classes.values()), units=tuple(units.values()))


def missing(wanted: Plant, present: Plant) -> dict[str, list[str]]:
    """The names of what `wanted` has and `present` lacks."""
    classes = {each.name for each in present.unit_classes}
    return {
        "tags": [each.name for each in wanted.tags if each.name not in present.tag_named],
        "unit_classes": [each.name for each in wanted.unit_classes if each.name not in classes],
        "units": [each.name for each in wanted.units if each.name not in present.unit_named],
        "phases": [
            f"{unit.name}: {phase.name}"
            for unit in wanted.units
            for phase in unit.phases
            if unit.name not in present.unit_named or not present.unit_named[unit.name].phase(phase.name)
        ],
    }
