"""Recipes as a kind of document."""

from runtime.core.findings import Finding
from runtime.engines.batch.commands import COMMANDS
from runtime.engines.batch.model import Block, PhaseStep, Procedure, Recipe, Transition
from runtime.engines.kinds import Context, Kind


def count(body: Procedure) -> tuple[int, int]:
    steps = sum(isinstance(each, PhaseStep | Block) for each in body.elements)
    transitions = sum(isinstance(each, Transition) for each in body.elements)
    inner = [count(each.body) for each in body.elements if isinstance(each, Block)]
    return steps + sum(each[0] for each in inner), transitions + sum(each[1] for each in inner)


class RecipeKind(Kind[Recipe]):
    name = "recipe"
    model = Recipe
    commands = COMMANDS

    def validate(self, document: Recipe, context: Context) -> list[Finding]:
        return []

    def counts(self, document: Recipe) -> tuple[int, int]:
        return count(document.body)


KIND = RecipeKind()
