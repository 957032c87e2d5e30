"""Building Python syntax trees from fixed templates.

A user's text never becomes Python source. Names become slot numbers, and literals become constants.
"""

import ast
from collections.abc import Callable, Sequence
from functools import cache
from types import CodeType, FunctionType
from typing import Any

from runtime.st.errors import GENERATED

Build = Callable[[Sequence[Any], int], Any]
Code = ast.expr
Block = list[ast.stmt]

# Every generated function takes the memory, the machine, the depth of calls, the list and base of its
# block instance, and the frame of its function.
_SIGNATURE = "def run(m, rt, d, v, b, f): A"
_DEFAULTS = (0, None, 0, None)


def _hole(name: str) -> int | None:
    return ord(name) - ord("A") if len(name) == 1 and name.isupper() else None


def _builder(node: Any) -> Build:
    if isinstance(node, list):
        parts = [_builder(each) for each in node]

        def build_list(holes: Sequence[Any], line: int) -> list[Any]:
            built: list[Any] = []
            for part in parts:
                made = part(holes, line)
                built += made if isinstance(made, list) else [made]
            return built

        return build_list
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Name):
        node = node.value  # A hole for statements.
    if isinstance(node, ast.Name) and (index := _hole(node.id)) is not None:
        if isinstance(node.ctx, ast.Store):
            return lambda holes, line: ast.Name(holes[index].id, ast.Store(), lineno=line, col_offset=0)
        return lambda holes, line: _filling(holes[index], line)
    if not isinstance(node, ast.AST) or not node._fields:
        return lambda holes, line: node
    kind, fields = type(node), [_builder(getattr(node, name, None)) for name in node._fields]
    if "lineno" not in kind._attributes:
        return lambda holes, line: kind(*[each(holes, line) for each in fields])
    return lambda holes, line: located(kind(*[each(holes, line) for each in fields]), line)


def located(node: Any, line: int) -> Any:
    node.lineno = node.end_lineno = line
    node.col_offset = node.end_col_offset = 0
    return node


def _filling(value: Any, line: int) -> Any:
    return value if isinstance(value, ast.AST | list) else located(ast.Constant(value), line)


@cache
def _expression(template: str) -> Build:
    return _builder(ast.parse(template, mode="eval").body)


@cache
def _statements(template: str) -> Build:
    return _builder(ast.parse(template).body)


class Emitter:
    """In a template, A, B, C... stand for the further arguments: trees, lists of trees, or constants."""

    def __init__(self) -> None:
        self.line = 1
        self._temporaries = 0

    def py(self, template: str, *holes: Any) -> Code:
        code: Code = _expression(template)(holes, self.line)
        return code

    def do(self, template: str, *holes: Any) -> Block:
        block: Block = _statements(template)(holes, self.line)
        return block

    def name(self, identifier: str) -> Code:
        code: Code = located(ast.Name(identifier, ast.Load()), self.line)
        return code

    def temporary(self) -> Code:
        self._temporaries += 1
        return self.name(f"t{self._temporaries}")

    def last_of(self, steps: list[Code]) -> Code:
        return steps[0] if len(steps) == 1 else self.py("(A,)[-1]", steps)

    def junction(self, word: str, operands: list[Code]) -> Code:
        if len(operands) == 1:
            return operands[0]
        code: Code = located(ast.BoolOp(ast.And() if word == "AND" else ast.Or(), operands), self.line)
        return code

    def branches(self, arms: list[tuple[Code, Block]], otherwise: Block) -> Block:
        """Long chains become a `match`, which is flat where `elif` nests."""
        if len(arms) > 4:
            every: list[tuple[Code | None, Block]] = [*arms, (None, otherwise)]
            cases = [
                ast.match_case(located(ast.MatchAs(), self.line), test, body or self.do("pass"))
                for test, body in every
            ]
            return [located(ast.Match(self.py("0"), cases), self.line)]
        for test, body in reversed(arms):
            otherwise = [located(ast.If(test, body or self.do("pass"), otherwise), self.line)]
        return otherwise

    def function(self, body: Block, namespace: dict[str, Any], pou: str) -> FunctionType:
        tree = ast.Module(self.do(_SIGNATURE, body or self.do("pass")), [])
        module = compile(tree, GENERATED + pou.replace("\0", ""), "exec", dont_inherit=True)
        code = next(each for each in module.co_consts if isinstance(each, CodeType))
        return FunctionType(code, namespace, argdefs=_DEFAULTS)
