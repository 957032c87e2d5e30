"""Compiled expressions, and why a condition is false."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from runtime.core.values import Json, Quality, Reading, Value
from runtime.st import datatypes as t
from runtime.st import syntax as s
from runtime.st.datatypes import Type
from runtime.st.errors import FAULTS, StError, as_fault
from runtime.st.linker import Linker, shallow
from runtime.st.machine import FUEL, State
from runtime.st.operators import COMPARISONS, LOGIC
from runtime.st.places import Facts, Frame


@dataclass(frozen=True, slots=True)
class Criterion:
    """One operand, comparison or call that keeps a condition false."""

    text: str
    name: str | None = None
    value: Value | None = None
    quality: Quality = Quality.GOOD


@lru_cache(maxsize=32)
def slots_in(ranges: frozenset[range]) -> frozenset[int]:
    """Cached, so that many statements over one large array share one set."""
    return frozenset[int]().union(*ranges)


class Compiled:
    def __init__(self, text: str, facts: Facts) -> None:
        self.text = text
        self.uses = tuple(sorted(set(facts.uses), key=lambda use: (use.start, use.write)))
        self.reads = tuple(dict.fromkeys(use.name for use in self.uses if not use.write))
        self.writes = tuple(dict.fromkeys(use.name for use in self.uses if use.write))
        self._facts = facts

    @cached_property
    def slots(self) -> frozenset[int]:
        return slots_in(frozenset(self._facts.slots))

    @cached_property
    def written(self) -> frozenset[int]:
        return slots_in(frozenset(self._facts.written))


def operands_of(node: s.Node) -> list[s.Node]:
    if isinstance(node, s.Chain):
        return node.operands
    if isinstance(node, s.Call):
        return [each.value for each in node.arguments if each.value and not each.output]
    return [node.operand] if isinstance(node, s.Unary) else []


def _kind_of(node: s.Node) -> str:
    if isinstance(node, s.Chain):
        sign = node.operators[0]
        return sign if sign in LOGIC else "compare" if sign in COMPARISONS else "math"
    if isinstance(node, s.Unary):
        return "NOT" if node.operator == "NOT" else "math"
    if isinstance(node, s.Call):
        return "call"
    return "literal" if isinstance(node, s.Literal | s.EnumLiteral) else "name"


class Formula(Compiled):
    """An expression over the variables of a machine. Its parts compile when they are first asked for."""

    def __init__(
        self, linker: Linker, frames: list[Frame], text: str, node: s.Node, expected: Type | None
    ) -> None:
        compiler = linker.compiler(frames)
        compiler.line = node.at.line
        with shallow(node.at):
            term = compiler.term(node, expected)
            what = "A condition" if expected is t.BOOL else "The value"
            code = compiler.coerce(term, expected, what) if expected else compiler.exact(term)
            self._run: Callable[..., Any] = compiler.function(
                compiler.do("return A", code), linker.namespace, ""
            )
        super().__init__(text, compiler.facts)
        self.type = expected or term.type
        self.constant = not compiler.varying
        self.node = s.bare(node)
        self._effects = compiler.facts.effects > 0
        self._context = linker, frames
        self._parts: list[Formula | None] | None = None

    def value(self, state: State) -> Value:
        """Whatever the quality of the operands. Raises StFault."""
        state.fuel = FUEL
        try:
            return self.type.export(self._run(state.memory, state))
        except FAULTS as failure:
            raise as_fault(failure) from None

    def quality(self, state: State) -> Quality:
        return next((quality for slot, quality in state.quality.items() if slot in self.slots), Quality.GOOD)

    def evaluate(self, state: State) -> Reading:
        """Not good if an operand is not good, or if the expression fails."""
        quality = self.quality(state) if state.quality else Quality.GOOD
        if quality is Quality.GOOD:
            try:
                return Reading(self.value(state))
            except FAULTS:
                quality = Quality.BAD
        return Reading(None, quality)

    def met(self, state: State) -> bool:
        if state.quality and not self.slots.isdisjoint(state.quality):
            return False
        state.fuel = FUEL
        try:
            return bool(self._run(state.memory, state))
        except FAULTS:
            return False

    # Diagnosis, which changes nothing

    @property
    def source(self) -> str:
        return " ".join(self.text[self.node.at.start : self.node.at.end].split())

    def parts(self) -> list["Formula"]:
        if self._parts is None:
            self._parts = [self._part(each) for each in operands_of(self.node)]
        return [part for part in self._parts if part]

    def _part(self, node: s.Node) -> "Formula | None":
        try:
            part = Formula(*self._context, self.text, node, None)
        except StError:
            return None  # Such as a value that two enumerations have, which needs its surroundings.
        return part if part.type.scalar else None

    def _peek(self, state: State) -> Reading:
        copy = State(state.memory.copy() if self._effects else state.memory)
        copy.quality, copy.now_ms = state.quality, state.now_ms
        if _kind_of(self.node) != "name":
            return self.evaluate(copy)
        quality, copy.quality = self.quality(state), {}
        reading = self.evaluate(copy)
        if quality is Quality.GOOD:
            return reading
        return Reading(reading.value if quality is Quality.STALE else None, quality)

    def _names(self) -> Iterator["Formula"]:
        if _kind_of(self.node) == "name" and not self.constant:
            yield self
        for part in self.parts():
            yield from part._names()

    def _path(self) -> str:
        """As declared, with members and indexes as written."""
        use = self.uses[0]
        return use.name + "".join(self.text[use.end : self.node.at.end].split())

    def _junction(self) -> str:
        kind = _kind_of(self.node)
        if isinstance(self.node, s.Call) and isinstance(self.node.callee, s.Name):
            kind = self.node.callee.name.upper()
        logical = all(part.type.family in (t.Family.BOOL, t.Family.ANY) for part in self.parts())
        return kind if kind in ("AND", "OR", "NOT") and logical else ""

    def _blockers(self, state: State, wanted: bool) -> Iterator[Criterion]:
        reading = self._peek(state)
        if reading.good and bool(reading.value) == wanted:
            return
        if junction := self._junction():
            for part in self.parts():
                yield from part._blockers(state, wanted != (junction == "NOT"))
            return
        names = [(each, each._peek(state)) for each in self._names()]
        shown = next((pair for pair in names if not pair[1].good), names[0] if names else None)
        text = self.source
        if not wanted:
            text = f"NOT ({text})" if isinstance(self.node, s.Chain) else f"NOT {text}"
        if shown is None:
            yield Criterion(text, None, reading.value, reading.quality)
        else:
            quality = reading.quality if shown[1].good else shown[1].quality
            yield Criterion(text, shown[0]._path(), shown[1].value, quality)

    def criteria(self, state: State) -> list[Criterion]:
        """What keeps the condition from being met, with NOT pushed down to the operands."""
        return list(dict.fromkeys(self._blockers(state, True)))

    def explain(self, state: State | None = None) -> Json:
        """The syntax tree, with the value of each part if there is a state to take them from."""
        node, reading = self.node, self._peek(state) if state else Reading(None, Quality.MISSING)
        kind = "literal" if _kind_of(node) == "name" and not self.uses else _kind_of(node)
        tree: Json = {"op": kind, "text": self.source, "start": node.at.start, "end": node.at.end}
        tree |= {"type": self.type.name, "value": reading.value, "quality": reading.quality.value}
        if kind == "name":
            tree["name"] = self._path()
        elif isinstance(node, s.Call):
            tree["name"] = self.text[node.callee.at.start : node.callee.at.end]
        elif isinstance(node, s.Chain | s.Unary):
            tree["operators"] = node.operators if isinstance(node, s.Chain) else [node.operator]
        return tree | {"operands": [part.explain(state) for part in self.parts()]}
