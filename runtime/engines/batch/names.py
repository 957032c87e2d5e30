"""What the names in a recipe's expressions stand for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from runtime import st
from runtime.core.values import TagType, Value
from runtime.engines.batch.equipment import ST_TYPES, Equipment
from runtime.engines.batch.model import Addition, Block, Operand, PhaseStep, Prompt
from runtime.engines.batch.plan import Level, Node, Plan
from runtime.equipment.phases import Phase
from runtime.equipment.plant import Plant

WORDS = re.compile(r"`([^`]+)`|([^\W\d]\w*(?:\.[^\W\d]\w*)*)")
SIZE = "BatchSize"


@dataclass(frozen=True)
class Source:
    kind: Literal["parameter", "size", "attribute", "tag", "complete", "step"]
    type: TagType
    owner: str = ""  # The path of a level or a step, or the name of a unit need.
    name: str = ""


@dataclass(frozen=True)
class Bound:
    """An expression, with the source of each name."""

    expression: "st.Expression"
    sources: Mapping[str, Source]


def identifier(name: str) -> str:
    spelt = re.sub(r"\W", "_", name, flags=re.ASCII)
    return f"_{spelt}" if spelt[:1].isdigit() else spelt


@lru_cache(maxsize=4096)
def compiled(text: str, scope: tuple[tuple[str, TagType], ...], expected: TagType | None) -> "st.Expression":
    """Batches of one recipe share their compiled expressions."""
    return st.compile_expression(text, dict(scope), expected=expected)


def phase_condition(text: str, phase: Phase, plant: Plant) -> "st.Expression":
    scope = tuple(
        (tag.name, plant.tag_named[tag.tag].type if tag.tag in plant.tag_named else ST_TYPES[tag.type])
        for tag in phase.tags
    )
    return compiled(text, scope, TagType.BOOL)


def type_of(value: Value) -> TagType:
    if isinstance(value, bool):
        return TagType.BOOL
    return TagType.STRING if isinstance(value, str) else TagType.LREAL


class Names:
    def __init__(self, plan: Plan, equipment: Equipment) -> None:
        self.plan = plan
        self.equipment = equipment
        self._tags: dict[str, str] | None = None
        self._typing: set[Level] = set()
        self._steps: dict[Level, dict[str, list[Node]]] = {}
        self._bound: dict[tuple[str, str, Level, TagType | None], Bound] = {}

    def condition(self, node: Node) -> Bound:
        return self.bind(
            getattr(node.element, "condition", "").strip() or "TRUE", node.level, TagType.BOOL, node
        )

    def bind(
        self, text: str, level: Level, expected: TagType | None = None, node: Node | None = None
    ) -> Bound:
        """Raises StError."""
        key = (text, node.path if node else "", level, expected)
        if key not in self._bound:
            operands: dict[str, Operand] = getattr(node.element, "operands", {}) if node else {}
            given = {name.casefold(): operand for name, operand in operands.items()}
            sources: dict[str, Source] = {}
            for quoted, plain in WORDS.findall(text):
                name = quoted or plain
                operand = given.get(name.casefold())
                source = self.operand(operand, level) if operand else self._find(name.casefold(), level)
                if source and not any(name.casefold() == known.casefold() for known in sources):
                    sources[name] = source
            scope = tuple((name, source.type) for name, source in sources.items())
            self._bound[key] = Bound(compiled(text, scope, expected), sources)
        return self._bound[key]

    def bound_tags(self) -> set[str]:
        """The plant tags that the expressions bound so far name directly."""
        sources = (source for bound in self._bound.values() for source in bound.sources.values())
        return {source.name for source in sources if source.kind == "tag"}

    def uses_size(self) -> bool:
        return any(
            source.kind == "size" for bound in self._bound.values() for source in bound.sources.values()
        )

    def operand(self, operand: Operand, level: Level) -> Source | None:
        node = level.nodes.get(operand.element) or self.plan.nodes.get(operand.element)
        if node is None or not node.is_step:
            return None
        if operand.tag is None:
            return Source("complete", TagType.BOOL, node.path)
        return self._member(node, operand.tag.casefold())

    def ambiguous(self, text: str, level: Level) -> str | None:
        """A name in `text` that several steps go by."""
        heads = ((quoted or plain).rpartition(".")[0] for quoted, plain in WORDS.findall(text))
        return next((head for head in heads if len(self._named(head.casefold(), level)) > 1), None)

    def _find(self, name: str, level: Level) -> Source | None:
        head, _, member = name.rpartition(".")
        for each in _outwards(level):
            for parameter in each.body.parameters:
                if name in (parameter.name.casefold(), identifier(parameter.name).casefold()):
                    return Source("parameter", ST_TYPES[parameter.type], each.path, parameter.name)
        if name == SIZE.casefold():
            return Source("size", TagType.LREAL)
        if len(steps := self._named(head, level)) == 1:
            if source := self._member(steps[0], member):
                return source
            if member == "complete":
                return Source("complete", TagType.BOOL, steps[0].path)
        for owner in (*self.equipment.needs, *self.equipment.phases_on):
            if head in (owner.casefold(), identifier(owner).casefold()) and (
                found := self._attribute(owner, member)
            ):
                return found
        if self._tags is None:
            self._tags = {tag.name.casefold(): tag.name for tag in self.equipment.plant.tags}
        if tag := self._tags.get(name):
            return Source("tag", self.equipment.plant.tag_named[tag].type, name=tag)
        return None

    def _named(self, name: str, level: Level) -> list[Node]:
        for each in _outwards(level):
            if each not in self._steps:
                self._steps[each] = {}
                for node in each.nodes.values():
                    for key in (
                        {node.name.casefold(), identifier(node.name).casefold()} if node.is_step else ()
                    ):
                        self._steps[each].setdefault(key, []).append(node)
            if name in self._steps[each]:
                return self._steps[each][name]
        return []

    def _attribute(self, owner: str, member: str) -> Source | None:
        units = self.equipment.candidates(owner)
        for name, value in units[0].attributes.items() if units else ():
            everywhere = all(name in unit.attributes for unit in units)
            if everywhere and member in (name.casefold(), identifier(name).casefold()):
                return Source("attribute", type_of(value), owner, name)
        return None

    def _member(self, node: Node, member: str) -> Source | None:
        for name, kind in self._members(node).items():
            if member in (name.casefold(), identifier(name).casefold()):
                return Source("step", kind, node.path, name)
        return None

    def _members(self, node: Node) -> dict[str, TagType]:
        element = node.element
        if isinstance(element, Prompt):
            return {"Value": ST_TYPES[element.value_type]}
        if isinstance(element, Addition):
            return {"Actual": TagType.LREAL, "Lot": TagType.STRING}
        if isinstance(element, Block) and node.inner:
            return {
                report.name: self._report_type(report.expression, node.inner)
                for report in element.body.reports
            }
        if not isinstance(element, PhaseStep):
            return {}
        if not element.phase:
            return {each.name: ST_TYPES[each.type] for each in element.imported_parameters}
        phases = [unit.phase(element.phase) for unit in self.equipment.candidates(node.unit)]
        tags = self.equipment.plant.tag_named
        return {
            tag.name: tags[tag.tag].type if tag.tag in tags else ST_TYPES[tag.type]
            for tag in (phases[0].tags if phases and phases[0] else ())
            if all(phase and tag.name in phase.tag_named for phase in phases)
        }

    def _report_type(self, text: str, level: Level) -> TagType:
        if level in self._typing:  # A report that reads its own block.
            return TagType.LREAL
        self._typing.add(level)
        try:
            return self.bind(text, level).expression.type
        except st.StError:
            return TagType.LREAL
        finally:
            self._typing.discard(level)


def _outwards(level: Level) -> list[Level]:
    return (
        [level, *(block.level for block in (level.block, *level.block.blocks()))] if level.block else [level]
    )
