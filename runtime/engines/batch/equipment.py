"""The units that a recipe may use, and what its steps come to on them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from runtime.core.documents import Document
from runtime.core.values import TagType, Value, fit
from runtime.engines.batch.model import Demand, PhaseStep, Recipe, Setting, UnitNeed
from runtime.engines.batch.plan import Plan
from runtime.engines.binding import mismatch
from runtime.engines.kinds import Context, kind_named
from runtime.engines.relative import relative_name
from runtime.equipment.phases import LONGEST_S, TOGGLE, DataType, Phase, PhaseTag, StrategyLink
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag

ST_TYPES: Mapping[str, TagType] = {
    "binary": TagType.BOOL,
    "numeric": TagType.LREAL,
    "duration": TagType.LREAL,
    "string": TagType.STRING,
}


def as_released(recipe: Recipe, plant: Plant) -> Plant:
    """The plant with the phases that the recipe was submitted with."""
    if not recipe.frozen:
        return plant
    units = tuple(
        unit.model_copy(update={"phases": recipe.frozen.get(unit.name, ())}) for unit in plant.units
    )
    return Plant(tags=plant.tags, unit_classes=plant.unit_classes, units=units)


def meets(unit: Unit, demand: Demand) -> bool:
    value = unit.attributes.get(demand.attribute)
    if value is None or (demand.equals is not None and value != demand.equals):
        return False
    if isinstance(value, str):
        return demand.minimum is None and demand.maximum is None
    return (demand.minimum is None or value >= demand.minimum) and (
        demand.maximum is None or value <= demand.maximum
    )


class Equipment:
    def __init__(self, plan: Plan, plant: Plant) -> None:
        self.plant = plant
        self.needs: dict[str, UnitNeed] = {need.name: need for need in plan.recipe.units}
        self.phases_on: dict[str, set[str]] = {}  # By unit or need.
        for node in plan.nodes.values():
            for name in (
                node.unit if node.type in ("phase", "block") else "",
                *getattr(node.element, "actions", ()),
            ):
                if name:
                    self.phases_on.setdefault(name, set())
            if isinstance(node.element, PhaseStep) and node.unit and node.element.phase:
                self.phases_on[node.unit].add(node.element.phase)
        self._candidates = {name: self._able(need) for name, need in self.needs.items()}

    def of_class(self, need: UnitNeed) -> list[Unit]:
        fitting = (unit for unit in self.plant.units if need.unit_class in ("", unit.unit_class))
        return [unit for unit in fitting if all(meets(unit, demand) for demand in need.demands)]

    def _able(self, need: UnitNeed) -> list[Unit]:
        wanted = self.phases_on.get(need.name, ())
        return [unit for unit in self.of_class(need) if all(unit.phase(name) for name in wanted)]

    def candidates(self, name: str) -> list[Unit]:
        """The units that the name of a need or a unit can stand for."""
        if name in self._candidates:
            return self._candidates[name]
        return [self.plant.unit_named[name]] if name in self.plant.unit_named else []

    def used(self) -> list[Unit]:
        """Each unit that may be used, with only the phases that may run on it."""
        wanted: dict[str, set[str]] = {}
        for name in (*self.phases_on, *self.needs):
            for unit in self.candidates(name):
                wanted.setdefault(unit.name, set()).update(self.phases_on.get(name, ()))
                for phase in (each for each in unit.phases if each.name in wanted[unit.name]):
                    for resource in phase.resources():
                        wanted.setdefault(resource, set())
        return [
            unit.model_copy(
                update={"phases": tuple(each for each in unit.phases if each.name in wanted[unit.name])}
            )
            for unit in self.plant.units
            if unit.name in wanted
        ]


@dataclass(frozen=True)
class Slot:
    """A place for a value: a step's command tag, a parameter, a timer's duration or an added amount."""

    name: str
    type: DataType
    value: Value | None = None
    expression: str = ""
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    changeable: bool = False  # In a batch.
    reason_required: bool = False
    initial: bool = False
    tags: tuple[Tag, ...] = ()  # The plant tag that takes it, if any.

    def overridden(self, setting: Setting | None) -> "Slot":
        if setting is None:
            return self
        return replace(
            self,
            value=self.value if setting.value is None else setting.value,
            expression=setting.expression,
            minimum=self.minimum if setting.minimum is None else setting.minimum,
            maximum=self.maximum if setting.maximum is None else setting.maximum,
            changeable=setting.changeable,
        )

    def accept(self, value: object) -> Value:
        """Return `value` in this slot's type, or raise ValueError saying why it does not belong here."""
        if value is None:
            raise ValueError("it has no value")
        if self.type == "binary" and value == TOGGLE and self.tags:
            return TOGGLE
        if self.type != "binary" and isinstance(value, bool):
            raise ValueError(f"{value} is not a {'text' if self.type == 'string' else 'number'}")
        if self.type in ("numeric", "duration") and isinstance(value, str):
            raise ValueError(f"{value!r} is not a number")
        fitted = fit(value, ST_TYPES[self.type])
        if isinstance(fitted, float):
            unit = f" {self.unit}" if self.unit else ""
            if self.minimum is not None and fitted < self.minimum:
                raise ValueError(f"{fitted:g} is below the minimum of {self.minimum:g}{unit}")
            if self.maximum is not None and fitted > self.maximum:
                raise ValueError(f"{fitted:g} is above the maximum of {self.maximum:g}{unit}")
            if self.type == "duration" and not 0 <= fitted <= LONGEST_S:
                raise ValueError(f"{fitted:g} s is not between 0 and 9999 days")
            if isinstance(value, int):
                fitted = value
        for tag in self.tags:
            tag.accept(to_tag(fitted, self.type, tag))
        return fitted


def to_tag(value: Value, kind: DataType, tag: Tag) -> Value:
    """Durations are seconds everywhere but in a TIME tag."""
    if kind == "duration" and tag.type is TagType.TIME and not isinstance(value, str):
        return round(value * 1000)
    return value


def from_tag(value: Value, kind: DataType, tag: Tag) -> Value:
    if kind == "duration" and tag.type is TagType.TIME and not isinstance(value, str):
        return value / 1000
    if tag.type is TagType.REAL and isinstance(value, float):
        return float(f"{value:.7g}")  # Further digits are only the noise of single precision.
    return value


def engineered_slot(tag: PhaseTag, plant: Plant, limits: Mapping[str, float]) -> Slot:
    variable = plant.tag_named.get(tag.tag or "")
    return Slot(
        name=tag.name,
        type=tag.type,
        value=tag.value,
        unit=tag.unit or ("s" if tag.type == "duration" else variable.unit if variable else ""),
        minimum=limits.get(tag.minimum_tag or "", tag.minimum),
        maximum=limits.get(tag.maximum_tag or "", tag.maximum),
        reason_required=tag.reason_required,
        initial=tag.kind == "initial",
        tags=(variable,) if variable else (),
    )


def offered_slots(
    phase: Phase, strategy_name: str | None, plant: Plant, limits: Mapping[str, float]
) -> list[tuple[Slot, bool]]:
    """The command tags as engineering hands them to a recipe, and whether it may change each."""
    strategy = next((each for each in phase.strategies if each.name == strategy_name), None)
    offered = []
    for tag in phase.tags:
        slot = engineered_slot(tag, plant, limits)
        if tag.kind == "return" or (phase.strategy_tag and strategy is None):
            continue
        if not phase.strategy_tag or strategy is None:
            offered.append((slot, tag.changeable))
        elif tag.name == phase.strategy_tag:
            offered.append((replace(slot, value=strategy.number), False))
        elif (link := strategy.links.get(tag.name)) is not None:
            offered.append(
                (linked(slot, link), tag.changeable if link.changeable is None else link.changeable)
            )
    return offered


def linked(slot: Slot, link: StrategyLink) -> Slot:
    return slot.overridden(Setting(value=link.value, minimum=link.minimum, maximum=link.maximum))


def phase_slots(step: PhaseStep, phase: Phase, plant: Plant, limits: Mapping[str, float]) -> list[Slot]:
    return [
        slot.overridden(step.settings.get(slot.name) if free else None)
        for slot, free in offered_slots(phase, step.strategy, plant, limits)
    ]


@dataclass
class Wiring:
    """How the document that carries out a phase reaches its values."""

    document: Document | None = None
    tags: dict[str, str] = field(default_factory=dict)  # Alias to plant tag.
    constants: dict[str, str] = field(default_factory=dict)  # Alias to a parameter that has no plant tag.
    faults: list[str] = field(default_factory=list)


def wire(phase: Phase, unit: Unit, context: Context) -> Wiring:
    logic = phase.logic
    if logic is None:
        return Wiring()
    wiring = Wiring(context.find(logic.kind, logic.name))
    if wiring.document is None:
        wiring.faults.append(f"There is no {logic.kind} {logic.name}.")
        return wiring
    own = {tag.name.casefold(): tag for tag in phase.tags}
    mapped = {alias.casefold(): name.casefold() for alias, name in logic.aliases.items()}
    offered = {alias.casefold(): tag for alias, tag in unit.aliases.items()}
    for alias in kind_named(logic.kind).aliases(wiring.document):
        key = alias.name.casefold()
        through = own.get(mapped.get(key, key))
        if through and not through.tag and through.kind != "return" and not alias.writes:
            wiring.constants[alias.name] = through.name
            continue
        relative = relative_name(alias.tag or "")
        named = f"{unit.name}.{relative}" if relative else alias.tag
        tag = context.plant.tag_named.get((through.tag if through else offered.get(key, named)) or "")
        if tag is None:
            if alias.required:
                wiring.faults.append(f"Alias {alias.name} of {logic.name} is bound to no tag on {unit.name}.")
        elif wrong := mismatch(alias, tag):
            wiring.faults.append(f"Alias {alias.name} of {logic.name}: {wrong}")
        else:
            wiring.tags[alias.name] = tag.name
    return wiring


def tags_of(units: Iterable[Unit], context: Context) -> set[str]:
    names: set[str] = set()
    for unit in units:
        names.update(unit.published.values())
        for phase in unit.phases:
            names.update(phase.plant_tags(), wire(phase, unit, context).tags.values())
    return names
