"""ST expressions as Z3 formulas.

Whatever is not modelled (calls, bits, integer arithmetic, which wraps) stands for any value at all. So a
condition that is said never to hold cannot hold, but not every such condition is found.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import z3

from runtime import st
from runtime.core.values import INTEGER_RANGES, TagType
from runtime.st import syntax as s
from runtime.verification.net import Operand

SOLVER_MS = 1000
COMPARE: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le,
    ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
}  # fmt: skip
CONNECT: dict[str, Callable[[Any, Any], Any]] = {"AND": z3.And, "OR": z3.Or, "XOR": z3.Xor}
FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    "ABS": (1, lambda a: z3.If(a < 0, -a, a)),
    "MIN": (2, lambda a, b: z3.If(a < b, a, b)),
    "MAX": (2, lambda a, b: z3.If(a > b, a, b)),
    "LIMIT": (3, lambda low, a, high: z3.If(a > high, high, z3.If(a < low, low, a))),
}


class Logic:
    """One question after another; each takes only the facts about the operands that it names."""

    def __init__(self) -> None:
        self.context = z3.Context()
        self.solver = z3.Solver(ctx=self.context)
        self.solver.set("timeout", SOLVER_MS)
        self.facts: list[Any] = []
        self.exact = True  # False once a formula holds something that is not modelled.
        self._texts: dict[str, int] = {}

    def real(self, name: str) -> Any:
        return z3.Real(name, self.context)

    def constant(self, value: float | str) -> Any:
        if isinstance(value, str):
            value = self._texts.setdefault(value, len(self._texts))
        return z3.RealVal(f"{value:.17f}" if "e" in repr(value) else repr(value), self.context)

    def condition(self, text: str, operands: Mapping[str, Operand]) -> Any:
        return Translation(self, text, operands, {}).truth(st.parse_expression(text))

    def number(self, text: str, terms: Mapping[str, Any]) -> Any:
        """`terms` gives the names, in lower case, whose values are formulas already."""
        return Translation(self, text, {}, terms).number(st.parse_expression(text))

    def possible(self, holds: Sequence[Any], fails: Sequence[Any] = ()) -> bool | None:
        """None if the solver gives up."""
        self.solver.push()
        self.solver.add(*self.facts, *holds, *map(z3.Not, fails))
        verdict = self.solver.check()
        self.example = self.solver.model() if verdict == z3.sat else None
        self.solver.pop()
        return None if verdict == z3.unknown else bool(verdict == z3.sat)

    def example_of(self, term: Any) -> float:
        assert self.example is not None
        value = self.example.eval(term, model_completion=True)
        return float((value.approx(12) if z3.is_algebraic_value(value) else value).as_fraction())


@dataclass
class Translation:
    logic: Logic
    text: str
    operands: Mapping[str, Operand]
    terms: Mapping[str, Any]

    def truth(self, node: s.Node) -> Any:
        match node:
            case s.Group():
                return self.truth(node.inner)
            case s.Literal(value=bool() | int()):
                return z3.BoolVal(bool(node.value), self.logic.context)
            case s.Unary(operator="NOT"):
                return z3.Not(self.truth(node.operand))
            case s.Chain() if node.operators[0] in CONNECT:
                result = self.truth(node.operands[0])
                for word, operand in zip(node.operators, node.operands[1:], strict=True):
                    result = CONNECT[word](result, self.truth(operand))
                return result
            case s.Chain(operands=[left, right], operators=[word]) if word in COMPARE:
                kinds = {self._kind(left), self._kind(right)}
                if TagType.BOOL not in kinds and (TagType.STRING not in kinds or word in ("=", "<>")):
                    return COMPARE[word](self.number(left), self.number(right))
                if TagType.BOOL in kinds and word in ("=", "<>"):
                    return COMPARE[word](self.truth(left), self.truth(right))
        return z3.Bool(self._key(node), self.logic.context)

    def number(self, node: s.Node) -> Any:
        match node:
            case s.Group():
                return self.number(node.inner)
            case s.Literal():
                return self.logic.constant(int(node.value) if isinstance(node.value, bool) else node.value)
            case s.Unary(operator="-") if isinstance(node.operand, s.Literal) or self._is_real(node):
                return -self.number(node.operand)
            case s.Chain() if set(node.operators) <= ARITHMETIC.keys() and self._is_real(node):
                pairs = zip(node.operators, map(self.number, node.operands[1:]), strict=True)
                return reduce(
                    lambda a, pair: ARITHMETIC[pair[0]](a, pair[1]), pairs, self.number(node.operands[0])
                )
            case s.Call(callee=s.Name(name=name)) if name.upper() in FUNCTIONS and self._is_real(node):
                count, function = FUNCTIONS[name.upper()]
                given = [each.value for each in node.arguments if each.value and each.name is None]
                if len(given) == len(node.arguments) == count:
                    return function(*map(self.number, given))
        return self._unknown(self._key(node))

    def _unknown(self, key: str) -> Any:
        if key in self.terms:
            return self.terms[key]
        self.logic.exact = False
        operand = self.operands.get(key)
        if operand is None:
            return self.logic.real(key)
        whole = operand.type in INTEGER_RANGES
        term = z3.ToReal(z3.Int(key, self.logic.context)) if whole else self.logic.real(key)
        low, high = INTEGER_RANGES.get(operand.type, (None, None))
        self.logic.facts += [
            term >= self.logic.constant(each) for each in (low, operand.minimum) if each is not None
        ]
        self.logic.facts += [
            term <= self.logic.constant(each) for each in (high, operand.maximum) if each is not None
        ]
        return term

    def _key(self, node: s.Node) -> str:
        if name := dotted(node):
            return name
        if _calls(node):  # It may give another result each time.
            return str(z3.FreshBool(ctx=self.logic.context))
        return self.text[node.at.start : node.at.end]

    def _kind(self, node: s.Node) -> TagType | None:
        match node:
            case s.Group():
                return self._kind(node.inner)
            case s.Literal():
                return {bool: TagType.BOOL, str: TagType.STRING, float: TagType.LREAL}.get(type(node.value))
            case s.Chain() if node.operators[0] in COMPARE:
                return TagType.BOOL
        name = dotted(node) or ""
        return (
            TagType.LREAL
            if name in self.terms
            else self.operands[name].type
            if name in self.operands
            else None
        )

    def _is_real(self, node: s.Node) -> bool:
        match node:
            case s.Group():
                return self._is_real(node.inner)
            case s.Unary():
                return self._is_real(node.operand)
            case s.Chain():  # From the left: integers before the first real would divide as integers.
                return any(map(self._is_real, node.operands[:2]))
            case s.Call():
                return any(each.value is not None and self._is_real(each.value) for each in node.arguments)
        return self._kind(node) in (TagType.REAL, TagType.LREAL)


def dotted(node: s.Node) -> str | None:
    """A plain or dotted name, in lower case."""
    if isinstance(node, s.Name):
        return node.name.casefold()
    if isinstance(node, s.Member) and (head := dotted(node.of)):
        return f"{head}.{node.name.casefold()}"
    return None


def _calls(node: s.Node) -> bool:
    parts = (getattr(node, name, None) for name in ("of", "inner", "operand", "operands", "indexes"))
    inner = (each for part in parts if part for each in (part if isinstance(part, list) else [part]))
    return isinstance(node, s.Call) or any(map(_calls, inner))
