"""Tokens to syntax trees."""

import sys
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

from lark import Lark, Token, Transformer, UnexpectedToken
from lark.lexer import Lexer

from runtime.core.limits import NESTING
from runtime.st import syntax as s
from runtime.st.errors import StError
from runtime.st.lexer import scan
from runtime.st.literals import CALENDAR, read_calendar, read_number, read_string

N = TypeVar("N", bound=s.Node)
Parts = list[Any]

# The checker descends a few frames for each operator rank in each of the NESTING levels.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 10_000))
_DEEPEST_TREE = 2 * NESTING + 20
_OPENERS = frozenset({"LPAR", "LSQB", "IF", "CASE", "FOR", "WHILE", "REPEAT", "STRUCT"})
_CLOSERS = frozenset(
    {"RPAR", "RSQB", "END_IF", "END_CASE", "END_FOR", "END_WHILE", "END_REPEAT", "END_STRUCT"}
)
_VALUE_ENDS = frozenset({"NAME", "NUMBER", "TYPED", "STRING", "TRUE", "FALSE", "RPAR", "RSQB"})
_SPELLING = {"&": "AND", "AND_THEN": "AND", "OR_ELSE": "OR"}
_TOO_DEEP = f"The nesting is deeper than the limit of {NESTING}."


def span(part: Token | s.Node) -> s.Span:
    if isinstance(part, s.Node):
        return part.at
    return s.Span(part.start_pos or 0, part.end_pos or 0, part.line or 1, part.column or 1)


def _nodes(parts: Iterable[Any]) -> Parts:
    return [part for part in parts if isinstance(part, s.Node)]


def _make(kind: type[N], parts: Parts, *fields: Any) -> N:
    flat = [
        each for part in parts for each in (part if isinstance(part, list) else [part]) if each is not None
    ]
    first = span(flat[0])
    depth = 1 + max((part.depth for part in _nodes(flat)), default=0)
    if depth > _DEEPEST_TREE:
        raise first.error(_TOO_DEEP, "nesting")
    return kind(s.Span(first.start, span(flat[-1]).end, first.line, first.column), *fields, depth=depth)


def _literal(token: Token) -> s.Node:
    at, text = span(token), token.value
    if token.type == "NUMBER":
        return s.Literal(at, read_number(text), None)
    if token.type == "STRING":
        return s.Literal(at, read_string(text), "STRING")
    if token.type != "TYPED":
        return s.Literal(at, token.type == "TRUE", "BOOL")
    prefix, _, rest = text.partition("#")
    if kind := CALENDAR.get(prefix.upper()):
        return s.Literal(at, read_calendar(kind, rest), kind)
    if rest[0] in "'\"":
        return s.Literal(at, read_string(rest), prefix)
    if rest.upper() in ("TRUE", "FALSE"):
        return s.Literal(at, rest.upper() == "TRUE", prefix)
    return (
        s.Literal(at, read_number(rest), prefix)
        if rest[0] in "+-0123456789"
        else s.EnumLiteral(at, prefix, rest)
    )


class _Builder(Transformer[Token, Any]):
    """One method for each rule of grammar.lark."""

    def first(self, parts: Parts) -> Any:
        return parts[0]

    def nothing(self, parts: Parts) -> None:
        return None

    def block(self, parts: Parts) -> Parts:
        return _nodes(parts)

    arguments = names = block

    def jump(self, parts: Parts) -> s.Node:
        return s.Jump(span(parts[0]), parts[0].type)

    def assignment(self, parts: Parts) -> s.Node:
        target, _, value = parts
        if isinstance(value, s.Assign):
            return _make(s.Assign, parts, [target, *value.targets], value.value)
        return _make(s.Assign, parts, [target], value)

    def arm(self, parts: Parts) -> s.Node:
        return _make(s.Arm, parts, [parts[0]], parts[2])

    def if_(self, parts: Parts) -> s.Node:
        return _make(s.If, parts, _nodes(parts), parts[-2] or [])

    def labels(self, parts: Parts) -> s.Node:
        return _make(s.Arm, parts, _nodes(parts), [])

    def case(self, parts: Parts) -> s.Node:
        arms: list[s.Arm] = []
        for item in _nodes(parts[3:]):
            if isinstance(item, s.Arm):
                arms.append(item)
            elif arms:
                arms[-1].body.append(item)
            else:
                raise item.at.error("Expected a label, such as 1: or Idle:, before this statement.", "syntax")
        return _make(s.Case, parts, parts[1], arms, parts[-2] or [])

    def for_(self, parts: Parts) -> s.Node:
        return _make(s.For, parts, parts[1], parts[3], parts[5], parts[7], parts[9])

    def while_(self, parts: Parts) -> s.Node:
        return _make(s.While, parts, parts[1], parts[3])

    def repeat(self, parts: Parts) -> s.Node:
        return _make(s.Repeat, parts, parts[1], parts[3])

    def range(self, parts: Parts) -> s.Node:
        return _make(s.Range, parts, parts[0], parts[2])

    def chain(self, parts: Parts) -> Any:
        if len(parts) == 1:
            return parts[0]
        words = [token.value.upper() for token in parts[1::2]]
        return _make(s.Chain, parts, parts[::2], [_SPELLING.get(word, word) for word in words])

    def unary(self, parts: Parts) -> s.Node:
        return _make(s.Unary, parts, parts[0].value.upper(), parts[1])

    def group(self, parts: Parts) -> s.Node:
        return _make(s.Group, parts, parts[1])

    def literal(self, parts: Parts) -> s.Node:
        try:
            return _literal(parts[0])
        except ValueError as failure:
            raise span(parts[0]).error(str(failure), "literal") from None

    def name(self, parts: Parts) -> s.Node:
        return s.Name(span(parts[0]), parts[0].value)

    def member(self, parts: Parts) -> s.Node:
        return _make(s.Member, parts, parts[0], parts[2].value)

    def bit(self, parts: Parts) -> s.Node:
        number = parts[2].value.upper().removeprefix("%X")
        if not number.isdigit() or len(number) > 3:
            raise span(parts[2]).error("Expected the number of a bit, such as 3 or %X3.", "syntax")
        return _make(s.Bit, parts, parts[0], int(number))

    def index(self, parts: Parts) -> s.Node:
        return _make(s.Index, parts, parts[0], _nodes(parts[1:]))

    def call(self, parts: Parts) -> s.Node:
        callee = parts[0] if isinstance(parts[0], s.Node) else s.Name(span(parts[0]), parts[0].type)
        return _make(s.Call, parts, callee, parts[2])

    def argument(self, parts: Parts) -> s.Node:
        if len(parts) == 1:
            return s.Argument(parts[0].at, None, parts[0], depth=parts[0].depth)
        name, sign, value = parts[-3:]
        return _make(s.Argument, parts, name.value, value, sign.type == "ARROW", len(parts) == 4)

    member_value = argument

    def fields(self, parts: Parts) -> s.Node:
        names, _, address, _, type_, edge, _, initial = parts
        if not names and not address:
            raise span(parts[3]).error("Expected a name before ':'.", "syntax")
        names = names or [self.name([address])]
        return _make(
            s.Fields, parts, names, str(address or "").upper(), type_, str(edge or "").upper(), initial
        )

    def type_name(self, parts: Parts) -> s.Node:
        return _make(s.Name, parts, "".join(part.value for part in parts))

    def named_type(self, parts: Parts) -> s.Node:
        return _make(s.NamedType, parts, parts[0].name)

    def string_type(self, parts: Parts) -> s.Node:
        return _make(s.NamedType, parts, parts[0].name, parts[2])

    def subrange_type(self, parts: Parts) -> s.Node:
        return _make(s.NamedType, parts, parts[0].name, None, parts[2])

    def array_type(self, parts: Parts) -> s.Node:
        return _make(s.ArrayType, parts, _nodes(parts[:-1]), parts[-1])

    def enum_value(self, parts: Parts) -> tuple[str, s.Node | None]:
        return parts[0].value, parts[2]

    def enum_type(self, parts: Parts) -> s.Node:
        values = [part for part in parts if isinstance(part, tuple)]
        return _make(s.EnumType, [part for part in parts if not isinstance(part, tuple)], values)

    def struct_type(self, parts: Parts) -> s.Node:
        return _make(s.StructType, parts, _nodes(parts))

    def array_value(self, parts: Parts) -> s.Node:
        return _make(s.ArrayValue, parts, _nodes(parts))

    def struct_value(self, parts: Parts) -> s.Node:
        return _make(s.StructValue, parts, _nodes(parts))

    def repeated(self, parts: Parts) -> s.Node:
        count = parts[0].value.replace("_", "")
        if not count.isdigit() or len(count) > 12:
            raise span(parts[0]).error("Expected how often the value repeats.", "syntax")
        return _make(s.Repeated, parts, int(count), parts[2])


class _Given(Lexer):
    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, found: Iterator[Token]) -> Iterator[Token]:  # type: ignore[override]
        return found


@cache
def _lark() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer=_Given, transformer=_Builder(), maybe_placeholders=True)


def _unexpected(failure: UnexpectedToken, opened: list[Token], last: Token) -> StError:
    token, wanted = failure.token, failure.interactive_parser.accepts()
    ended = token.type == "$END"
    if token.type == "OTHER":
        unclosed = token.value in "'\""
        cause = (
            "This string is never closed."
            if unclosed
            else f"The character {token.value!r} means nothing here."
        )
        return span(token).error(cause, "syntax")
    hints = {"THEN": "THEN", "DO": "DO", "OF": "OF", "TO": "TO", "DOTS": "'..'", "RPAR": "')'", "RSQB": "']'"}
    if {"NUMBER", "LPAR"} <= wanted:
        expected = "a value"
    elif wanted & {"IF", "END_IF", "END_CASE", "END_FOR", "END_WHILE", "UNTIL"}:
        expected = "a statement"
        if opened and (ended or token.type in _CLOSERS):
            word = opened[-1].type
            closer = "UNTIL" if word == "REPEAT" and "UNTIL" in wanted else f"END_{word}"
            expected = f"{closer} for the {word} in line {opened[-1].line}"
    elif "ASSIGN" in wanted and not wanted & {"SIGN", "$END", "RPAR", "SEMI"}:
        expected = "':='"
    else:
        hints |= {"SEMI": "';'", "COLON": "':'", "$END": "an operator or the end", "NAME": "a name"}
        expected = next((text for kind, text in hints.items() if kind in wanted), "something else")
    at = span(token)
    if ended or (expected == "';'" and at.line > (last.line or 1)):
        before = span(last)
        at = before._replace(column=before.column + before.end - before.start)
    found = "the text ends" if ended else f"found {token.value[:40]!r}"
    return at.error(f"Expected {expected}, but {found}.", "syntax")


def parse_tokens(what: str, found: Iterable[Token], line: int = 1, column: int = 1) -> Any:
    """`what` is one of the first tokens of the grammar's start rule."""
    opened: list[Token] = []
    last = Token(what, "", 0, line, column, line, column, 0)

    def watched() -> Iterator[Token]:
        nonlocal last
        yield last
        for token in found:
            if token.type in _OPENERS and len(opened) >= NESTING:
                raise span(token).error(_TOO_DEEP, "nesting")
            yield token
            last = token
            if token.type in _OPENERS:
                opened.append(token)
            elif token.type in _CLOSERS:
                opened.pop()
        if what == "_BODY" and not opened and last.type in _VALUE_ENDS:
            yield Token.new_borrow_pos("SEMI", ";", last)  # One-line actions often leave it out.

    try:
        return _lark().parse(watched())
    except UnexpectedToken as failure:
        raise _unexpected(failure, opened, last) from None


def parse_body(text: str, line: int = 1, column: int = 1) -> list[s.Node]:
    body: list[s.Node] = parse_tokens("_BODY", scan(text, line, column), line, column)
    return body


def parse_expression(text: str, line: int = 1, column: int = 1) -> s.Node:
    """Also takes the form `:= condition;` that transitions have in files."""
    found = list(scan(text, line, column))
    start = bool(found) and found[0].type == "ASSIGN"
    end = len(found) - (bool(found) and found[-1].type == "SEMI")
    node: s.Node = parse_tokens("_EXPRESSION", found[start:end], line, column)
    return node


@lru_cache(maxsize=1024)
def parse_type(text: str) -> s.Node:
    node: s.Node = parse_tokens("_TYPE", scan(text))
    return node


def parse_value(text: str) -> s.Node:
    node: s.Node = parse_tokens("_VALUE", scan(text))
    return node
