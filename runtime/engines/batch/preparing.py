"""Making a batch of a recipe: checking what it is created with, and cutting the plant down to it."""

from collections.abc import Iterator, Set
from dataclasses import replace

from pydantic import ValidationError

from runtime.core.findings import BadInput, Finding, error, errors
from runtime.engines.batch.batch import Batch
from runtime.engines.batch.equipment import tags_of
from runtime.engines.batch.model import Allocation, Block, Formula, Recipe
from runtime.engines.batch.options import Options
from runtime.engines.batch.plan import Node
from runtime.engines.batch.slots import Layout
from runtime.engines.batch.structure import reach
from runtime.engines.batch.validation import Checker, lay_out
from runtime.engines.batch.values import refuse_change
from runtime.engines.kinds import Context, RunSpec
from runtime.equipment.plant import Plant


def parse_options(data: object) -> Options:
    try:
        return Options.model_validate(data)
    except ValidationError as failure:
        raise BadInput.from_validation(failure) from None


def unmapped(layout: Layout) -> list[Finding]:
    steps = layout.plan.phase_steps()
    return [
        node.error("unmapped", "It is not mapped to a phase of the plant.")
        for node, step in steps
        if not step.phase
    ]


def parallel_splits(layout: Layout) -> list[Finding]:
    splits = (node for node in layout.plan.nodes.values() if node.type == "split" and not node.row)
    return [
        node.error("parallel-disallowed", "The batch settings disallow parallel branches.") for node in splits
    ]


def equipment_of(layout: Layout, context: Context, *more_tags: str) -> Plant:
    """Call it once the recipe has been checked, which is when its expressions get bound."""
    plant, units = layout.plant, layout.equipment.used()
    names = {*tags_of(units, Context(plant, context.documents)), *layout.names.bound_tags(), *more_tags}
    classes = {unit.unit_class for unit in units} | {need.unit_class for need in layout.recipe.units}
    kept = (
        unit.model_copy(
            update={"aliases": {alias: tag for alias, tag in unit.aliases.items() if tag in names}}
        )
        for unit in units
    )
    return Plant(
        tags=tuple(tag for tag in plant.tags if tag.name in names),
        unit_classes=tuple(each for each in plant.unit_classes if each.name in classes),
        units=tuple(kept),
    )


def prepare(draft: RunSpec, *, rehearsal: bool = False) -> RunSpec:
    recipe, options = draft.document, parse_options(draft.options)
    assert isinstance(recipe, Recipe)
    layout = lay_out(recipe, draft.context)
    findings = [each for each in errors(Checker(layout, draft.context).findings()) if each.code != "unmapped"]
    if not rehearsal:
        findings += unmapped(layout)
        if recipe.level != "master":
            findings.append(error("template", recipe.name, "A template runs only within a master recipe."))
    if options.rules.disallow_parallel:
        findings += parallel_splits(layout)
    if findings:
        raise BadInput(*findings)
    plant = equipment_of(layout, draft.context, options.job_tag or "")
    if rehearsal:
        free = {"choice": "first-free"}
        needs = tuple(
            need.model_copy(update=free) if need.choice == "creation" else need
            for need in layout.recipe.units
        )
        layout.recipe = layout.recipe.model_copy(update={"units": needs})
    spec = replace(
        draft,
        document=layout.recipe,
        context=Context(plant, draft.context.documents),
        bindings={tag.name: tag.name for tag in plant.tags},
        options=options.to_json(),
        unit=None,
    )
    if findings := list(_check_formula(spec, options)) or list(_check_choices(Batch(spec), layout)):
        raise BadInput(*findings)
    return spec


def first_units(batch: Batch) -> dict[str, list[str]]:
    """For each unit or need that the batch begins on, the units that can serve."""

    def wanted(node: Node) -> list[str]:
        if isinstance(node.element, Allocation):
            return [name for name, action in node.element.actions.items() if action == "allocate"]
        own = (
            node.unit
            if node.type == "phase"
            else node.element.unit
            if isinstance(node.element, Block)
            else ""
        )
        return [own] if own else []

    def following(node: Node) -> list[Node]:
        if wanted(node):
            return []
        leaving = node.level.block if node.type == "end" else None
        return (
            [node.inner.begin]
            if node.inner
            else (leaving or node).outputs[: 1 if node.type == "branch" else None]
        )

    names = (name for node in reach([batch.layout.plan.top.begin], following) for name in wanted(node))
    return {name: [unit] if (unit := batch.unit_for(name)) else batch.choices(name) for name in names}


def unavoidable_stations(batch: Batch, away: Set[str]) -> set[str]:
    """Those of `away` that the batch needs, whichever units it gets for the needs that are still open."""
    context, layout = batch.spec.context, batch.layout
    station_of = {tag.name: tag.station for tag in batch.plant.tags if tag.station and tag.station in away}
    if not station_of:
        return set()

    def lacking(tags: set[str]) -> set[str]:
        return {station_of[name] for name in tags if name in station_of}

    Checker(layout, context).findings()  # This binds the expressions.
    needed = lacking({*layout.names.bound_tags(), batch.options.job_tag or ""})
    lacks = {unit.name: lacking(tags_of([unit], context)) for unit in batch.plant.units}
    pools: dict[str, list[str]] = {}
    for name in {*layout.equipment.phases_on, *layout.equipment.needs}:
        if unit := batch.unit_for(name):
            needed |= lacks.get(unit, set())
        else:
            pools[name] = batch.choices(name)
    serves: dict[str, str] = {}

    def place(need: str, tried: set[str]) -> bool:
        """Finds the need a connected unit of its own, moving other needs aside where they can go."""
        for each in pools[need]:
            if not lacks[each] and each not in tried:
                tried.add(each)
                if each not in serves or place(serves[each], tried):
                    serves[each] = need
                    return True
        return False

    if not all(place(need, set()) for need in sorted(pools)):
        needed.update(*(lacks[each] for pool in pools.values() for each in pool))
    return needed


def _check_formula(spec: RunSpec, options: Options) -> Iterator[Finding]:
    if options.formula is None:
        return
    formula = spec.context.find("formula", options.formula)
    if not isinstance(formula, Formula):
        yield error("unknown-formula", "formula", f"There is no formula {options.formula}.")
    elif formula.recipe != spec.document.name:
        yield error("wrong-formula", "formula", f"{formula.name} is a formula for {formula.recipe}.")


def _check_choices(batch: Batch, checked: Layout) -> Iterator[Finding]:
    options, layout = batch.options, batch.layout
    if batch.size is None and checked.names.uses_size():
        yield error("batch-size", "size", "The recipe depends on the batch size, so give one.")
    if options.job_tag and options.job_tag not in batch.plant.tag_named:
        yield error("job-tag", "job_tag", f"There is no tag {options.job_tag}.")
    for name in sorted(options.units.keys() - layout.equipment.needs.keys()):
        yield error("unknown-need", f"units.{name}", f"The recipe has no unit need {name}.")
    for name, need in layout.equipment.needs.items():
        choices = batch.choices(name)
        if name in options.units and options.units[name] not in choices:
            yield error(
                "wrong-unit",
                f"units.{name}",
                f"It can be {', '.join(choices)}, but not {options.units[name]}.",
            )
        elif name not in options.units and need.choice == "creation" and choices:
            yield error("no-unit", f"units.{name}", f"Choose one of {', '.join(choices)}.")
    for name in sorted(options.lots.keys() - batch.materials.keys()):
        yield error("unknown-material", f"lots.{name}", f"{name} is no amount of a material.")
    refused = [
        error("value", f"values.{path}.{name}", refusal)
        for path, values in options.values.items()
        for name, value in values.items()
        if (refusal := refuse_change(layout, batch.given, batch.rules, path, name, value, options.reason))
    ]
    yield from refused or layout.foresee(batch.given, batch.changes, batch.size, batch.chosen)
