"""Recipes as a kind of document."""

from collections.abc import Iterable
from dataclasses import replace

from runtime.core.documents import Change
from runtime.core.findings import BadInput, Finding, errors
from runtime.core.values import Json, fit
from runtime.engines.batch.commands import COMMANDS
from runtime.engines.batch.differences import differences
from runtime.engines.batch.engine import BatchEngine
from runtime.engines.batch.model import Block, Procedure, Recipe, Transition
from runtime.engines.batch.plan import STEP_TYPES
from runtime.engines.batch.preparing import equipment_of, prepare, unmapped
from runtime.engines.batch.stand_in import StandIn, at_rest
from runtime.engines.batch.strategies import follow_strategies
from runtime.engines.batch.templates import everything, members, synchronise
from runtime.engines.batch.validation import Checker, lay_out, validate
from runtime.engines.kinds import Context, Kind, Rehearsal, RunSpec
from runtime.engines.protocol import Command, Engine
from runtime.equipment.phases import Phase
from runtime.equipment.plant import Plant


def count(body: Procedure) -> tuple[int, int]:
    steps = transitions = 0
    for element in members(body):
        cells = (row.cells.get(element.id) for row in body.matrix.rows) if body.matrix else None
        times = 1 if cells is None else sum(bool(cell and cell.active) for cell in cells)
        inner = count(element.body) if isinstance(element, Block) else (0, 0)
        steps += times * (inner[0] + (element.type in STEP_TYPES))
        transitions += times * (inner[1] + isinstance(element, Transition))
    return steps, transitions


class RecipeKind(Kind[Recipe]):
    name = "recipe"
    model = Recipe
    commands = COMMANDS

    def validate(self, document: Recipe, context: Context) -> list[Finding]:
        return validate(document, context)

    def counts(self, document: Recipe) -> tuple[int, int]:
        return count(document.body)

    def references(self, document: Recipe, plant: Plant) -> Iterable[tuple[str, str]]:
        blocks = (each for each in everything(document.body) if isinstance(each, Block))
        templates = [("recipe", block.template) for block in blocks if block.template]
        try:
            units = lay_out(document, Context(plant)).equipment.used()
        except BadInput:
            units = []
        logic = [
            (phase.logic.kind, phase.logic.name) for unit in units for phase in unit.phases if phase.logic
        ]
        return list(dict.fromkeys([*templates, *logic]))

    def equipment(self, document: Recipe, plant: Plant) -> Plant:
        context = Context(plant)
        try:
            layout = lay_out(document, context)
        except BadInput:
            return Plant()
        Checker(layout, context).findings()
        # The documents that carry out phases are not at hand, so all that they might use comes along.
        carried = [unit for unit in layout.equipment.used() if any(phase.logic for phase in unit.phases)]
        aliased = [tag for unit in carried for tag in unit.aliases.values()]
        own = [tag.name for unit in carried for tag in plant.tags if tag.name.startswith(f"{unit.name}.")]
        return equipment_of(layout, context, *aliased, *own)

    def follow(self, document: Recipe, context: Context) -> Recipe:
        thawed = document.model_copy(update={"frozen": {}})
        try:
            return follow_strategies(synchronise(thawed, context), context.plant)
        except BadInput:
            return thawed

    def freeze(self, document: Recipe, context: Context) -> Recipe:
        layout = lay_out(document.model_copy(update={"frozen": {}}), context)
        if findings := unmapped(layout):
            raise BadInput(*findings)
        frozen = {unit.name: unit.phases for unit in layout.equipment.used()}
        return layout.recipe.model_copy(update={"frozen": frozen})

    def diff(self, old: Recipe, new: Recipe) -> list[Change]:
        return differences(old, new)

    def prepare(self, draft: RunSpec) -> RunSpec:
        return prepare(draft)

    def faults_for_rehearsal(self, document: Recipe, context: Context) -> list[Finding]:
        return [each for each in errors(self.validate(document, context)) if each.code != "unmapped"]

    def rehearse(self, document: Recipe, context: Context, scenario: Json) -> Rehearsal:
        draft = RunSpec("1", document.name, document, context, options=scenario.get("options") or {})
        spec = prepare(draft, rehearsal=True)
        plant = spec.context.plant
        resting = at_rest(phase for unit in plant.units for phase in unit.phases)
        tags = tuple(
            tag.model_copy(update={"initial": fit(resting[tag.name], tag.type)})
            if tag.name in resting
            else tag
            for tag in plant.tags
        )
        units = tuple(
            unit.model_copy(update={"phases": tuple(map(_unwatched, unit.phases))}) for unit in plant.units
        )
        plant = Plant(tags=tags, unit_classes=plant.unit_classes, units=units)
        spec = replace(spec, context=replace(spec.context, plant=plant))
        return Rehearsal(spec, (Command("Start"),), StandIn(plant) if resting else None)

    def create(self, spec: RunSpec) -> Engine:
        return BatchEngine(spec)


def _unwatched(phase: Phase) -> Phase:
    """A watchdog would fill a simulation's trace, and keep it from leaping over the hours."""
    if phase.handshake is None:
        return phase
    signals = {signal: tag for signal, tag in phase.handshake.signals.items() if "watchdog" not in signal}
    return phase.model_copy(update={"handshake": phase.handshake.model_copy(update={"signals": signals})})


KIND = RecipeKind()
