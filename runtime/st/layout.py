"""Declarations: turning them into types, and giving each variable its slots."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from math import prod
from pathlib import Path
from typing import Any

from runtime.core.limits import NESTING
from runtime.core.values import TagType
from runtime.st import datatypes as t
from runtime.st import syntax as s
from runtime.st.datatypes import Family, Field, Type
from runtime.st.declarations import Pou, Source, TypeDef, Variable
from runtime.st.errors import StError
from runtime.st.parser import parse_type, parse_value
from runtime.st.places import suggestion
from runtime.st.source import parse_source

Fields = dict[str, Field]
Evaluate = Callable[[s.Node, Type, list[Fields]], Any]

_ADDRESS_TYPES = {"X": "BOOL", "B": "BYTE", "W": "WORD", "D": "DWORD", "L": "LWORD"}
# Other makers' names for the inputs of the standard blocks.
_SPELLINGS = {"reset": ("R", "R1"), "reset1": ("R1",), "set": ("S", "S1"), "set1": ("S1",), "load": ("LD",)}
_ENUMERATION = re.compile(r"\(|\w+\s*\([^.]*:=")
_TOO_LARGE = f"This needs more than the limit of {t.MOST_VALUES} values."


@cache
def standard_blocks() -> dict[str, Pou]:
    source = parse_source(Path(__file__).with_name("blocks.st").read_text(encoding="utf-8"))
    blocks = {pou.name.casefold(): pou for pou in source.pous}
    for name in ("ctu", "ctd", "ctud"):
        for kind in ("INT", "DINT", "LINT", "UDINT", "ULINT"):
            pou = blocks[name]
            variables = tuple(replace(v, type=kind) if v.type == "INT" else v for v in pou.variables)
            blocks[f"{name}_{kind.lower()}"] = replace(pou, name=f"{pou.name}_{kind}", variables=variables)
    return blocks


class Scope:
    """Names with the types of tags, for expressions. Letter case does not count."""

    def __init__(self, types: Mapping[str, TagType | str]) -> None:
        self.types = types
        self.spelt = {name.casefold(): name for name in types}


def canonical_address(address: str) -> str:
    address = address.upper()
    return f"{address[:2]}X{address[2:]}" if address[2:3].isdigit() and address[1] in "IQM" else address


@contextmanager
def _blamed(on: Variable | TypeDef | Pou, pou: str = "") -> Iterator[None]:
    """Types and initial values are parsed on their own, so their errors point at their declaration."""
    try:
        yield
    except StError as failure:
        if failure.pou:
            raise
        raise StError(f"{on.name}: {failure.cause}", on.line, on.column, failure.code, pou) from None


class Layout:
    THIS = Variable("THIS", "")

    def __init__(self, library: Source, evaluate: Evaluate, scope: Scope | None) -> None:
        self.memory = Type("the program", Family.STRUCT, [], weight=0)
        self.globals: Fields = {}
        self.declared = {each.name.casefold(): each for each in library.types}
        self.pous = {each.name.casefold(): each for each in library.pous}
        self.waiting = {each.name.casefold(): each for each in library.all_globals}
        self.on_growth: Callable[[], None] = lambda: None
        self._evaluate = evaluate
        self._scope = scope
        self._types: dict[str, Type] = {}
        self._open: list[str] = []
        self._enumerations: list[Type] = []
        self._located: Fields = {}

    # Variables of the program

    def names(self) -> list[str]:
        own = [each.variable.name for each in self.globals.values()]
        return own + list(self._scope.types if self._scope else ())

    def find(self, name: str, at: s.Span) -> Field | None:
        """A global. Those that come from a scope, a program or an address get their slots on first use."""
        key = name.casefold()
        if key in self.globals:
            return self.globals[key]
        if key in self.waiting:
            with self._opened(f"variable {key}", name, at):
                return self.declare(self.waiting[key], self.globals)
        if self._scope and key in self._scope.spelt:
            name = name if name in self._scope.types else self._scope.spelt[key]
            return self.declare(Variable(name, str(self._scope.types[name])), self.globals)
        if key in self.pous and self.pous[key].kind == "PROGRAM":
            name = self.pous[key].name
            return self.declare(Variable(name, f"`{name}`", line=at.line, column=at.column), self.globals)
        if not name.startswith("%"):
            return None
        address = canonical_address(name)
        if address[1:2] not in tuple("IQM") or address[2:3] not in _ADDRESS_TYPES or "*" in address:
            raise at.error(f"{name} is not an address such as %IX0.0 or %QW4.", "syntax")
        variable = Variable(address, _ADDRESS_TYPES[address[2]], address=address)
        return self._located.get(address) or self.declare(variable, self.globals)

    def declare(self, variable: Variable, fields: Fields) -> Field:
        """Give a variable slots in the program's memory."""
        found = self._add(variable, self.memory, fields, [])
        self.on_growth()
        return found

    def _add(self, variable: Variable, owner: Type, fields: Fields, around: list[Fields]) -> Field:
        key = variable.name.casefold()
        top = owner is self.memory
        with _blamed(variable, "" if top else owner.name):
            if key in fields:
                raise StError("This name is declared twice.", code="duplicate-name")
            kind = self.resolve(parse_type(variable.type), [fields, *around])
            kind = t.TEXT if self._scope and kind is t.STRING else kind
            if variable.section == "VAR_EXTERNAL":
                return fields.setdefault(key, self._external(variable, kind, top))
            initial = kind.initial
            if variable.initial:
                initial = self.initial(parse_value(variable.initial), kind, [fields, *around])
            found = fields[key] = self._place(variable, kind, initial, owner)
        if variable.edge:
            for suffix in (" edge", " before"):
                fields[key + suffix] = self._place(
                    Variable(variable.name + suffix, "BOOL"), t.BOOL, [False], owner
                )
                fields[key + suffix].hidden = True
        return found

    def _external(self, variable: Variable, kind: Type, top: bool) -> Field:
        found = self.find(variable.name, s.Span(0, 0, variable.line, variable.column))
        if found is None:
            if not top:
                raise StError("There is no global variable of this name.", code="unknown-name")
            found = self.declare(replace(variable, section="VAR_GLOBAL"), self.globals)
        if not t.same(found.type, kind):
            raise StError(f"The global variable is of type {found.type}, not {kind}.", code="type")
        known = replace(found.variable, constant=found.variable.constant or variable.constant)
        return replace(found, variable=known)

    def _place(self, variable: Variable, kind: Type, initial: list[Any], owner: Type) -> Field:
        address = "" if "*" in variable.address else canonical_address(variable.address)
        if shared := self._located.get(address):
            if not t.same(shared.type, kind):
                raise StError(f"{address} is already in use as {shared.type}.", code="type")
            return replace(shared, variable=variable)
        if address or variable.section in ("VAR_GLOBAL", "VAR_STAT"):
            owner = self.memory
        found = Field(variable, kind, owner.size, absolute=owner is self.memory)
        program = found.absolute or (owner.pou is not None and owner.pou.kind == "PROGRAM")
        found.by_reference = variable.section == "VAR_IN_OUT" and not program
        found.hidden = owner.standard and variable.section not in ("VAR_INPUT", "VAR_OUTPUT")
        if variable.constant and kind.scalar and variable.section not in ("VAR_INPUT", "VAR_IN_OUT"):
            found.value = initial[0]
        weight = owner.weight + (1 if found.by_reference else kind.weight)
        if weight > t.MOST_VALUES:
            raise StError(_TOO_LARGE, code="limit")
        owner.weight = weight
        owner.initial += [None] if found.by_reference else initial
        if address:
            self._located[address] = found
        if found.absolute:
            self.on_growth()
        return found

    # Types

    @contextmanager
    def _opened(self, key: str, name: str, at: s.Span) -> Iterator[None]:
        if key in self._open:
            raise at.error(f"{name} is declared in terms of itself.", "type")
        if len(self._open) >= NESTING:
            raise at.error(f"The nesting of types is deeper than the limit of {NESTING}.", "nesting")
        self._open.append(key)
        try:
            yield
        finally:
            self._open.pop()

    def is_standard_block(self, name: str) -> bool:
        return name.casefold() in standard_blocks()

    def named(self, name: str, at: s.Span) -> Type:
        key = name.casefold()
        if name.upper() in t.ELEMENTARY and key not in self.declared:
            return t.ELEMENTARY[name.upper()]
        if key not in self._types:
            with self._opened(key, name, at):
                self._types[key] = self._define(name, at)
        return self._types[key]

    def _define(self, name: str, at: s.Span) -> Type:
        key = name.casefold()
        if definition := self.declared.get(key):
            with _blamed(definition, definition.name):
                kind = self.resolve(parse_type(definition.type), [], definition.name)
                if definition.initial:
                    kind = replace(kind, initial=self.initial(parse_value(definition.initial), kind, []))
            return kind
        if (pou := self.pous.get(key)) and pou.kind in ("PROGRAM", "FUNCTION_BLOCK"):
            return self._record(self._inherited(pou, at), Family.BLOCK)
        if pou := standard_blocks().get(key.removeprefix("standard.").removeprefix("tc2_standard.")):
            return self._record(pou, Family.BLOCK, standard=True)
        known = [*t.ELEMENTARY, *(each.name for each in self.declared.values())]
        known += [each.name for each in (*self.pous.values(), *standard_blocks().values())]
        raise at.error(
            f"There is no type or function block {name}.{suggestion(name, known)}", "unknown-block"
        )

    def _inherited(self, pou: Pou, at: s.Span) -> Pou:
        parent = self.named(pou.extends, at).pou if pou.extends else None
        if parent is None:
            return pou
        return replace(pou, variables=parent.variables + pou.variables, members=pou.members + parent.members)

    def _record(
        self, pou: Pou, family: Family, standard: bool = False, around: Iterable[Fields] = ()
    ) -> Type:
        kind = Type(pou.name, family, [], weight=1, pou=pou, standard=standard)
        variables = list(pou.variables)
        if pou.returns:
            variables.append(Variable(pou.name, pou.returns, line=pou.line, column=pou.column))
        # Constants first, as sizes and initial values may use those declared further down.
        for variable in sorted(variables, key=lambda v: not v.constant or v.section.startswith("VAR_IN")):
            self._add(variable, kind, kind.fields, list(around))
        return kind

    def member(self, kind: Type, name: str) -> Pou | None:
        members = kind.pou.members if kind.pou else ()
        return next((each for each in members if each.name.casefold() == name.casefold()), None)

    def frame_of(self, name: str, block: Type | None, at: s.Span) -> Type:
        """The variables of one call of a function, or of a method of `block`."""
        key = f"{block.name if block else ''} {name}".casefold()
        if key not in self._types:
            pou = (block and self.member(block, name)) or self.pous[name.casefold()]
            with self._opened(key, name, at):
                self._types[key] = self._record(pou, Family.STRUCT, around=[block.fields] if block else [])
        return self._types[key]

    def respelt(self, kind: Type, argument: s.Argument) -> s.Argument:
        others = _SPELLINGS.get((argument.name or "").casefold(), ()) if kind.standard else ()
        name = next((each for each in others if each.casefold() in kind.fields), None)
        return replace(argument, name=name) if name else argument

    def enumerations_with(self, value: str) -> list[Type]:
        for each in self.declared.values():
            if _ENUMERATION.match(each.type) and each.name.casefold() not in self._open:
                self.named(each.name, s.Span(0, 0, each.line, each.column))
        return [kind for kind in self._enumerations if value.casefold() in map(str.casefold, kind.values)]

    def resolve(self, node: s.Node, around: list[Fields], name: str = "") -> Type:
        if isinstance(node, s.ArrayType):
            element = self.resolve(node.element, around)
            ranges = tuple(self._range(each, around) for each in node.ranges)
            count = prod(high - low + 1 for low, high in ranges)
            if count * element.weight > t.MOST_VALUES:
                raise node.at.error(_TOO_LARGE, "limit")
            name = name or f"ARRAY[{', '.join(f'{low}..{high}' for low, high in ranges)}] OF {element}"
            weight = count * element.weight
            return Type(
                name, Family.ARRAY, element.initial * count, weight=weight, ranges=ranges, element=element
            )
        if isinstance(node, s.EnumType):
            return self._enumeration(node, around, name)
        if isinstance(node, s.StructType):
            kind = Type(name or "STRUCT", Family.STRUCT, [])
            for line in node.fields:
                inner = self.resolve(line.type, around)
                initial = self.initial(line.initial, inner, around) if line.initial else inner.initial
                for each in line.names:
                    if each.name.casefold() in kind.fields:
                        raise each.at.error(f"{each.name} is declared twice.", "duplicate-name")
                    kind.fields[each.name.casefold()] = self._place(
                        Variable(each.name, inner.name), inner, initial, kind
                    )
            return kind
        assert isinstance(node, s.NamedType)
        kind = self.named(node.name, node.at)
        if node.length and kind.family is Family.STRING:
            length = self._evaluate(node.length, t.LINT, around)
            if not 1 <= length <= t.LONGEST_STRING:
                raise node.at.error(f"A string holds 1 to {t.LONGEST_STRING} characters.", "limit")
            return t.string_type(length)
        if node.limits and kind.family is Family.INTEGER:
            low, high = self._range(node.limits, around)
            if low < kind.low or high > kind.high:
                raise node.at.error(f"{low}..{high} does not fit {kind}.", "range")
            name = name or f"{kind}({low}..{high})"
            return replace(kind, name=name, low=low, high=high, initial=[low], base=kind.base or kind)
        if node.length or node.limits:
            raise node.at.error(f"{kind} takes no {'length' if node.length else 'range'}.", "type")
        return kind

    def _range(self, node: s.Range, around: list[Fields]) -> tuple[int, int]:
        low, high = (self._evaluate(each, t.LINT, around) for each in (node.low, node.high))
        if low > high:
            raise node.at.error(f"The range {low}..{high} is empty.", "range")
        return low, high

    def _enumeration(self, node: s.EnumType, around: list[Fields], name: str) -> Type:
        values: dict[str, int] = {}
        number = -1
        for each, given in node.values:
            number = values[each] = self._evaluate(given, t.DINT, around) if given else number + 1
        if len(set(map(str.casefold, values))) < len(node.values):
            raise node.at.error("A value is named twice.", "duplicate-name")
        kind = Type(
            name or f"({', '.join(values)})", Family.ENUM, [next(iter(values.values()))], values=values
        )
        kind.low, kind.high = min(values.values()), max(values.values())
        self._enumerations.append(kind)
        return kind

    def initial(self, node: s.Node, kind: Type, around: list[Fields]) -> list[Any]:
        if isinstance(node, s.StructValue) and kind.fields:
            values = kind.initial.copy()
            for each in node.members:
                found = kind.fields.get((each.name or "").casefold())
                if found is None or found.absolute or found.by_reference or each.value is None:
                    raise each.at.error(f"{kind} has no {each.name}.", "unknown-name")
                values[found.offset : found.offset + found.type.size] = self.initial(
                    each.value, found.type, around
                )
            return values
        if isinstance(node, s.ArrayValue) and kind.element:
            values = []
            for item in node.items:
                count, value = (item.count, item.value) if isinstance(item, s.Repeated) else (1, item)
                inner = kind.element
                if isinstance(value, s.ArrayValue) and len(kind.ranges) > 1:  # One row of a table.
                    row = kind.size // (kind.ranges[0][1] - kind.ranges[0][0] + 1)
                    inner = replace(kind, ranges=kind.ranges[1:], initial=kind.initial[:row])
                one = self.initial(value, inner, around) if value else inner.initial
                if len(values) + len(one) * count > kind.size:
                    raise item.at.error(f"There are more initial values than {kind} holds.", "range")
                values += one * count if one else []
            return values + kind.initial[len(values) :]
        if not kind.scalar or isinstance(node, s.StructValue | s.ArrayValue):
            raise node.at.error(f"This initial value does not fit {kind}.", "type")
        return [self._evaluate(node, kind, around)]
