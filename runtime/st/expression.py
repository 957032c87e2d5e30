"""Expressions over tags, for engines that hold no variables of their own."""

from collections.abc import Callable, Mapping

from runtime.core.values import Json, Reading, TagType, Value
from runtime.st.errors import StError, StFault
from runtime.st.formula import Criterion
from runtime.st.layout import Scope
from runtime.st.machine import State
from runtime.st.module import Module

Read = Callable[[str], Reading]


class Expression:
    """Holds no state, so any number of runs can share one."""

    def __init__(self, text: str, scope: Scope, expected: TagType | None) -> None:
        module = Module(scope=scope)
        self._formula = module.formula(text, None if expected is TagType.ANY else expected)
        self._operands = [
            (each.variable.name, each.offset, each.type) for each in module.layout.globals.values()
        ]
        self._initial = module.initial
        self.text = text
        self.uses = self._formula.uses
        self.names = self._formula.reads
        self.type = self._formula.type.tag
        if unknown := next((use for use in self.uses if use.name not in scope.types), None):
            raise StError(f"{unknown.name} is not declared.", unknown.line, unknown.column, "unknown-name")

    def _state(self, read: Read) -> State:
        state = State(self._initial.copy())
        for name, slot, kind in self._operands:
            state.take(slot, kind, read(name))
        return state

    def evaluate(self, read: Read) -> Reading:
        """Not good if an operand is not good, or if the expression fails, as by dividing by zero."""
        return self._formula.evaluate(self._state(read))

    def met(self, read: Read) -> bool:
        return self._formula.met(self._state(read))

    def criteria(self, read: Read) -> list[Criterion]:
        return self._formula.criteria(self._state(read))

    def explain(self, read: Read | None = None) -> Json:
        return self._formula.explain(self._state(read) if read else None)


def compile_expression(
    text: str, scope: Scope | Mapping[str, TagType | str], expected: TagType | None = TagType.BOOL
) -> Expression:
    """Raises StError. With `expected` None, any type will do."""
    return Expression(text, scope if isinstance(scope, Scope) else Scope(scope), expected)


def constant(text: str, kind: TagType | str | None = None) -> Value:
    """The value of a literal, or of an expression made of literals. Raises StError."""
    module = Module()
    formula = module.formula(text, None if kind == TagType.ANY else kind)
    if not formula.constant:
        raise StError("This must be a constant.", code="type")
    try:
        return formula.value(module.machine())
    except StFault as fault:
        raise StError(fault.cause, fault.line, code="range") from None
