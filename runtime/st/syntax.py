"""The syntax tree of statements, expressions and types."""

from dataclasses import dataclass, field
from typing import NamedTuple

from runtime.st.errors import StError


class Span(NamedTuple):
    start: int
    end: int
    line: int
    column: int

    def error(self, cause: str, code: str = "st") -> StError:
        return StError(cause, self.line, self.column, code)


@dataclass(slots=True, eq=False)
class Node:
    at: Span
    depth: int = field(default=0, kw_only=True)


@dataclass(slots=True, eq=False)
class Literal(Node):
    value: bool | int | float | str
    type: str | None  # None: a number that takes the type of its surroundings.


@dataclass(slots=True, eq=False)
class EnumLiteral(Node):
    type: str
    name: str


@dataclass(slots=True, eq=False)
class Name(Node):
    name: str


@dataclass(slots=True, eq=False)
class Member(Node):
    of: Node
    name: str


@dataclass(slots=True, eq=False)
class Bit(Node):
    of: Node
    number: int


@dataclass(slots=True, eq=False)
class Index(Node):
    of: Node
    indexes: list[Node]


@dataclass(slots=True, eq=False)
class Unary(Node):
    operator: str
    operand: Node


@dataclass(slots=True, eq=False)
class Group(Node):
    inner: Node


@dataclass(slots=True, eq=False)
class Chain(Node):
    """Operators of one rank, applied left to right. Flat, so that a long sum is not a deep one."""

    operands: list[Node]
    operators: list[str]


@dataclass(slots=True, eq=False)
class Argument(Node):
    name: str | None
    value: Node | None  # None: named, but left open.
    output: bool = False
    negated: bool = False


@dataclass(slots=True, eq=False)
class Call(Node):
    callee: Node
    arguments: list[Argument]


@dataclass(slots=True, eq=False)
class Assign(Node):
    targets: list[Node]
    value: Node


@dataclass(slots=True, eq=False)
class Arm(Node):
    tests: list[Node]  # The condition of an IF, or the labels of a CASE.
    body: list[Node]


@dataclass(slots=True, eq=False)
class If(Node):
    arms: list[Arm]
    otherwise: list[Node]


@dataclass(slots=True, eq=False)
class Case(Node):
    selector: Node
    arms: list[Arm]
    otherwise: list[Node]


@dataclass(slots=True, eq=False)
class Range(Node):
    low: Node
    high: Node


@dataclass(slots=True, eq=False)
class For(Node):
    counter: Node
    first: Node
    last: Node
    step: Node | None
    body: list[Node]


@dataclass(slots=True, eq=False)
class While(Node):
    condition: Node
    body: list[Node]


@dataclass(slots=True, eq=False)
class Repeat(Node):
    body: list[Node]
    until: Node


@dataclass(slots=True, eq=False)
class Jump(Node):
    word: str  # EXIT, CONTINUE or RETURN.


@dataclass(slots=True, eq=False)
class NamedType(Node):
    name: str
    length: Node | None = None  # Of a string.
    limits: Range | None = None  # Of a subrange.


@dataclass(slots=True, eq=False)
class ArrayType(Node):
    ranges: list[Range]
    element: Node


@dataclass(slots=True, eq=False)
class EnumType(Node):
    values: list[tuple[str, Node | None]]


@dataclass(slots=True, eq=False)
class Fields(Node):
    """One line of a declaration, which can declare several names."""

    names: list[Name]
    address: str
    type: Node
    edge: str
    initial: Node | None


@dataclass(slots=True, eq=False)
class StructType(Node):
    fields: list[Fields]


@dataclass(slots=True, eq=False)
class ArrayValue(Node):
    items: list[Node]


@dataclass(slots=True, eq=False)
class Repeated(Node):
    count: int
    value: Node | None


@dataclass(slots=True, eq=False)
class StructValue(Node):
    members: list[Argument]


def bare(node: Node) -> Node:
    while isinstance(node, Group):
        node = node.inner
    return node


def dotted(node: Node) -> list[Name | Member] | None:
    """The links of `a.b.c`, first to last, or None if the node is more than that."""
    links: list[Name | Member] = []
    while isinstance(node, Member):
        links.append(node)
        node = node.of
    return [node, *reversed(links)] if isinstance(node, Name) else None
