"""Keeping the instances of templates in step with the templates."""

from collections.abc import Iterator

from runtime.core import limits
from runtime.core.findings import BadInput, error
from runtime.engines.batch.model import Block, Element, PhaseStep, Procedure, Recipe, UnitNeed
from runtime.engines.kinds import Context


def members(body: Procedure) -> tuple[Element, ...]:
    return body.matrix.columns if body.matrix else body.elements


def with_members(body: Procedure, elements: tuple[Element, ...]) -> Procedure:
    if body.matrix:
        return body.model_copy(update={"matrix": body.matrix.model_copy(update={"columns": elements})})
    return body.model_copy(update={"elements": elements})


def everything(body: Procedure) -> Iterator[Element]:
    for element in members(body):
        yield element
        if isinstance(element, Block):
            yield from everything(element.body)


def synchronise(recipe: Recipe, context: Context) -> Recipe:
    """The recipe with a fresh copy of each template, and with the unit needs that they bring."""
    if not any(isinstance(each, Block) and each.template for each in everything(recipe.body)):
        return recipe
    copier = _Copier(context, {need.name: need for need in recipe.units})
    body = copier.body(recipe.body, recipe.unit, "", (recipe.name,))
    return recipe.model_copy(update={"body": body, "units": tuple(copier.needs.values())})


class _Copier:
    def __init__(self, context: Context, needs: dict[str, UnitNeed]) -> None:
        self.context = context
        self.needs = needs
        self.copied = 0

    def body(self, body: Procedure, around: str, fallback: str, chain: tuple[str, ...]) -> Procedure:
        """Steps that have no unit of their own or `around` them get `fallback`, their template's."""
        copies = tuple(self.element(each, around, fallback, chain) for each in members(body))
        return with_members(body, copies)

    def element(self, element: Element, around: str, fallback: str, chain: tuple[str, ...]) -> Element:
        self.copied += 1
        if self.copied > 10 * limits.STEPS:
            raise BadInput(error("too-many-steps", "recipe", f"It has more than {limits.STEPS} steps."))
        if isinstance(element, PhaseStep) and not (element.unit or around) and fallback:
            return element.model_copy(update={"unit": fallback})
        if not isinstance(element, Block):
            return element
        around = element.unit or around
        template = self.context.find("recipe", element.template) if element.template else None
        if not isinstance(template, Recipe) or template.level == "master":
            return element.model_copy(update={"body": self.body(element.body, around, fallback, chain)})
        if template.name in chain:
            raise BadInput(error("template-loop", f"template {template.name}", "It contains itself."))
        body = self.body(template.body, around, template.unit, (*chain, template.name))
        for need in template.units:
            if not (around and need.name == template.unit):
                self.needs.setdefault(need.name, need)
        return element.model_copy(update={"body": body, "level": template.level})
