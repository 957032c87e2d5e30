"""Every fault of a recipe."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from runtime import st
from runtime.core.findings import BadInput, Finding, Severity, error, warning
from runtime.core.values import TagType
from runtime.engines.batch.equipment import Slot, as_released, offered_slots
from runtime.engines.batch.formulas import parameter_slot
from runtime.engines.batch.model import (
    Addition,
    Allocation,
    Block,
    PhaseStep,
    Prompt,
    Recipe,
    Sync,
    Transition,
)
from runtime.engines.batch.phase_checks import check_phase, limit_faults
from runtime.engines.batch.plan import Level, Node
from runtime.engines.batch.slots import Layout
from runtime.engines.batch.structure import check_structure, side_by_side
from runtime.engines.batch.templates import synchronise
from runtime.engines.kinds import Context
from runtime.equipment.phases import Phase
from runtime.equipment.plant import Unit

DEPTHS = {"master": 0, "procedure": 1, "unit-procedure": 2, "operation": 3}
FORBIDDEN = ".?@*"  # They mean something in the patterns that select recipes.


def lay_out(recipe: Recipe, context: Context) -> Layout:
    """A draft follows engineering and its templates; a submitted recipe keeps what it took from them."""
    current = recipe if recipe.frozen else synchronise(recipe, context)
    return Layout(current, as_released(recipe, context.plant))


def validate(recipe: Recipe, context: Context) -> list[Finding]:
    try:
        return Checker(lay_out(recipe, context), context).findings()
    except BadInput as fault:
        return fault.findings


class Checker:
    def __init__(self, layout: Layout, context: Context) -> None:
        self.layout = layout
        self.recipe = layout.recipe
        self.context = Context(layout.plant, context.documents)
        self._phases: dict[tuple[str, str], list[Finding]] = {}

    def findings(self) -> list[Finding]:
        plan = self.layout.plan
        found = [*plan.findings, *self._needs()]
        if set(self.recipe.name) & set(FORBIDDEN):
            found.append(warning("name", "name", f"A name should hold none of {' '.join(FORBIDDEN)}"))
        loose: set[Node] = set()
        for level in plan.levels:
            block = level.block
            if block and (not (block.inputs or block.outputs) or block in loose):
                loose.update(level.nodes.values())
                continue
            found += check_structure(level)
            found += self._declarations(level)
            for node in level.nodes.values():
                found += self._element(node)
        found += self._groups()
        unchecked = {node.path for node in loose}
        found += (each for each in self.layout.foresee({}, {}, None, {}) if each.element not in unchecked)
        return list(dict.fromkeys(found))

    def _needs(self) -> Iterator[Finding]:
        equipment = self.layout.equipment
        for name, count in Counter(need.name for need in self.recipe.units).items():
            if count > 1:
                yield error("duplicate-name", f"unit need {name}", "It is there twice.")
        for need in self.recipe.units:
            where = f"unit need {need.name}"
            if need.name not in equipment.phases_on:
                yield warning("unused", where, "No step runs on it.")
            elif not equipment.of_class(need):
                asked = f" of class {need.unit_class}" if need.unit_class else ""
                yield error("no-unit", where, f"No unit{asked} meets its demands.")
            elif not equipment.candidates(need.name):
                phases = ", ".join(sorted(equipment.phases_on[need.name]))
                yield error(
                    "no-unit", where, f"No unit that meets its demands has all these phases: {phases}."
                )
        pools = [frozenset(unit.name for unit in equipment.candidates(name)) for name in equipment.needs]
        for pool in dict.fromkeys(pools):
            sharing = [
                name for name, each in zip(equipment.needs, pools, strict=True) if each and each <= pool
            ]
            if len(sharing) > len(pool):
                message = (
                    f"{', '.join(sharing)} each need a unit of their own, and only {len(pool)} can serve."
                )
                yield error("no-unit", "unit needs", message)

    def _declarations(self, level: Level) -> Iterator[Finding]:
        for group in (level.body.parameters, level.body.reports):
            for name, count in Counter(each.name.casefold() for each in group).items():
                if count > 1:
                    yield level.error("duplicate-name", f"The name {name} is declared twice.")
        for parameter in level.body.parameters:
            for text in limit_faults(parameter_slot(parameter)):
                yield level.error("limits", f"{parameter.name}: {text}")
        for report in level.body.reports:
            if not report.expression.strip():
                yield warning(
                    "empty-report",
                    level.where,
                    f"Report {report.name} has no expression.",
                    level.path or None,
                )
            elif fault := self._expression(report.expression, level, None):
                yield level.error("expression", f"Report {report.name}: {fault}")

    def _expression(self, text: str, level: Level, slot: Slot | None, node: Node | None = None) -> str | None:
        names = self.layout.names
        try:
            kind = (names.condition(node) if node else names.bind(text, level)).expression.type
        except st.StError as fault:
            if twice := names.ambiguous(text, level):
                return f"Several steps are called {twice}. Give them names of their own."
            return f"Column {fault.column}: {fault.cause}"
        given = "binary" if kind is TagType.BOOL else "string" if kind is TagType.STRING else "numeric"
        if slot and kind is not TagType.ANY and given != slot.type.replace("duration", "numeric"):
            return f"The expression gives a {kind}, but the value is {slot.type}."
        return None

    def _element(self, node: Node) -> Iterator[Finding]:
        element = node.element
        if isinstance(element, Transition):
            yield from self._transition(node, element)
        elif isinstance(element, PhaseStep):
            yield from self._step(node, element)
        elif isinstance(element, Block):
            yield from self._block(node, element)
        elif isinstance(element, Allocation):
            yield from (finding for name in element.actions for finding in self._unit(node, name))
        elif isinstance(element, Prompt):
            slot = Slot("", element.value_type, minimum=element.minimum, maximum=element.maximum)
            yield from (node.error("limits", text) for text in limit_faults(slot))
            if element.choices and element.value_type != "string":
                yield node.error("choices", "Only a prompt for a text can offer choices.")
        elif isinstance(element, Addition) and not (element.material or element.amount.expression):
            yield node.error("no-material", "It names no material.")
        if node.type in ("instruction", "prompt") and not getattr(element, "text", "").strip():
            yield node.error("no-text", "It has no text for the operator.")
        for unit in self.layout.units_for(node, {}):
            for slot in self.layout.slots(node, unit):
                yield from (node.error("limits", f"{slot.name}: {text}") for text in limit_faults(slot))
                if slot.expression and (fault := self._expression(slot.expression, node.level, slot)):
                    yield node.error("expression", f"{slot.name}: {fault}")

    def _transition(self, node: Node, element: Transition) -> Iterator[Finding]:
        if element.untranslated and not element.condition.strip():
            message = f"The imported condition “{element.untranslated}” was not understood. Write it in ST."
            yield node.error("untranslated", message)
        for name, operand in element.operands.items():
            if name.casefold() in element.condition.casefold() and not self.layout.names.operand(
                operand, node.level
            ):
                yield node.error(
                    "unresolved-operand", f"The operand {name} names a step or tag that is not there."
                )
                return
        if fault := self._expression(element.condition, node.level, None, node):
            yield node.error("condition", fault)

    def _unit(self, node: Node, name: str) -> Iterator[Finding]:
        if name not in self.layout.equipment.needs and name not in self.layout.plant.unit_named:
            yield node.error("unknown-unit", f"There is no unit {name}." if name else "It has no unit.")

    def _block(self, node: Node, element: Block) -> Iterator[Finding]:
        if element.unit:
            yield from self._unit(node, element.unit)
        outer = getattr(node.level.block.element, "level", "") if node.level.block else self.recipe.level
        if DEPTHS[element.level] <= DEPTHS[outer]:
            yield node.warning(
                "level", f"A block of level {element.level} stands within one of level {outer}."
            )
        for name in sorted(element.settings.keys() - {each.name for each in element.body.parameters}):
            yield node.warning("unknown-tag", f"It sets {name}, which is none of its parameters.")
        for path in element.overrides:
            if f"{node.path}/{path}" not in self.layout.plan.nodes:
                yield node.warning(
                    "unknown-step", f"It overrides values of {path}, which is no longer there."
                )
        if element.template and not self.recipe.frozen:
            template = self.context.find("recipe", element.template)
            if not isinstance(template, Recipe) or template.level == "master":
                yield node.error("unknown-template", f"There is no template {element.template}.")

    def _step(self, node: Node, step: PhaseStep) -> Iterator[Finding]:
        if not step.phase:
            # A file that comes without a plant can still be checked and simulated.
            unmapped = node.error("unmapped", "It is not mapped to a phase of the plant.")
            yield (
                unmapped
                if self.layout.plant.units
                else unmapped.model_copy(update={"severity": Severity.WARNING})
            )
            return
        yield from self._unit(node, node.unit)
        for parameter in step.imported_parameters:
            if parameter.name not in step.parameter_map and parameter.value is not None:
                yield node.warning(
                    "unmapped-parameter", f"The imported parameter {parameter.name} is not used."
                )
        for unit in self.layout.equipment.candidates(node.unit):
            phase = unit.phase(step.phase)
            if phase is None:
                yield node.error("unknown-phase", f"{unit.name} has no phase {step.phase}.")
                continue
            if (unit.name, phase.name) not in self._phases:
                self._phases[unit.name, phase.name] = found = check_phase(phase, unit, self.context)
                yield from (each.model_copy(update={"element": node.path}) for each in found)
                for name in (each for each in phase.resources() if each not in self.context.plant.unit_named):
                    yield node.error(
                        "unknown-resource",
                        f"{phase.name} of {unit.name} may request {name}, which is no unit.",
                    )
            yield from self._settings(node, step, phase, unit)

    def _settings(self, node: Node, step: PhaseStep, phase: Phase, unit: Unit) -> Iterator[Finding]:
        if phase.strategy_tag and step.strategy not in [each.name for each in phase.strategies]:
            named = (
                f"{phase.name} has no strategy {step.strategy}." if step.strategy else "Choose a strategy."
            )
            yield node.error("strategy", named)
            return
        offered = offered_slots(phase, step.strategy, self.layout.plant, self.recipe.limits)
        for tag in phase.tags:
            for source in sorted({tag.minimum_tag or "", tag.maximum_tag or ""} - {"", *self.recipe.limits}):
                message = f"A limit of {tag.name} comes from {source}, which has not been read yet."
                yield node.warning("limit-unread", message)
        free = {slot.name: allowed for slot, allowed in offered}
        for name, setting in step.settings.items():
            if name not in free:
                yield node.error(
                    "unknown-tag", f"It sets {name}, which {phase.name} of {unit.name} does not take."
                )
            elif not free[name]:
                yield node.error("not-changeable", f"Engineering does not let a recipe change {name}.")
            elif (setting.minimum, setting.maximum) != (None, None) and not phase.tag_named[
                name
            ].limits_changeable:
                yield node.error(
                    "not-changeable", f"Engineering does not let a recipe change the limits of {name}."
                )

    def _groups(self) -> Iterator[Finding]:
        groups: dict[str, list[Node]] = {}
        for node in self.layout.plan.nodes.values():
            if isinstance(node.element, Sync):
                groups.setdefault(node.element.group, []).append(node)
        for name, nodes in groups.items():
            if len(nodes) < 2:
                yield nodes[0].error("sync-alone", f"No other element is in its group {name}".rstrip() + ".")
            for one, other in combinations(nodes[:50], 2):
                if not side_by_side(one, other):
                    yield other.error("sync-never", f"It is never active together with {one.where}.")
                    break
