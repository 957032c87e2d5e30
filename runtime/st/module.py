"""A set of variables, and the texts that are compiled against it."""

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any
from weakref import WeakSet

from runtime.core.values import TagType
from runtime.st import datatypes as t
from runtime.st import syntax as s
from runtime.st.declarations import Pou, Source, Text, TypeDef, Variable
from runtime.st.errors import FAULTS, StError, as_fault
from runtime.st.formula import Compiled, Criterion, Formula, slots_in
from runtime.st.layout import Fields, Scope
from runtime.st.linker import Linker, shallow, uncollected
from runtime.st.machine import FUEL, Cell, Machine, State, cells_of
from runtime.st.natives import Native
from runtime.st.parser import parse_body, parse_expression
from runtime.st.places import Frame, Place
from runtime.st.source import parse_source

_library = lru_cache(maxsize=32)(parse_source)
_NOWHERE = s.Span(0, 0, 1, 1)


def _assignments(body: list[s.Node]) -> Iterator[s.Assign]:
    for node in body:
        if isinstance(node, s.Assign):
            yield node
        elif isinstance(node, s.If | s.Case):
            yield from _assignments([each for arm in node.arms for each in arm.body] + node.otherwise)


class Body(Compiled):
    """Compiled statements."""

    def __init__(self, linker: Linker, frames: list[Frame], source: Text, name: str) -> None:
        compiler = linker.compiler(frames, name, linker.pausing)
        compiler.line = source.line
        with shallow(), uncollected(source.text):
            self._run: Callable[..., Any] = compiler.routine(
                parse_body(source.text, source.line, source.column)
            )
        super().__init__(source.text, compiler.facts)
        linker.lines[name] = compiler.facts.lines
        self._context = linker, frames
        self._conditions: list[tuple[str, Formula]] | None = None

    @cached_property
    def flows(self) -> list[tuple[frozenset[int], frozenset[int]]]:
        """For each assignment or call in order: the slots it writes, and those it or its conditions read."""
        flows = ((to, frozenset[range]().union(*read)) for to, read in self._facts.flows if to)
        return [(slots_in(frozenset(to)), slots_in(read)) for to, read in flows]

    def run(self, state: State) -> None:
        """Raises StFault. The statements before the one that failed have had their effect."""
        state.fuel = FUEL
        try:
            self._run(state.memory, state)
        except FAULTS as failure:
            raise as_fault(failure) from None

    def start(self, state: State) -> Generator[Any, None, None]:
        """In a pausing module: the run, for a scheduler to drive."""
        run: Generator[Any, None, None] = self._run(state.memory, state)
        return run

    def criteria(self, state: State) -> list[tuple[str, list[Criterion]]]:
        """Each BOOL assignment that gives FALSE for a reason, with its criteria."""
        if self._conditions is None:
            self._conditions = []
            for node in _assignments(parse_body(self.text)):
                target = Formula(*self._context, self.text, node.targets[-1], None)
                if target.type is t.BOOL:
                    value = Formula(*self._context, self.text, node.value, t.BOOL)
                    self._conditions += [] if value.constant else [(target.source, value)]
        found = [(target, value.criteria(state)) for target, value in self._conditions]
        return [(target, criteria) for target, criteria in found if criteria]


class Module:
    """Only what the variables and texts use of the library is checked and compiled."""

    def __init__(
        self,
        variables: Iterable[Variable] = (),
        library: Source | str = "",
        *,
        members: Iterable[Pou] = (),
        lenient: bool = False,
        scope: Scope | None = None,
        natives: Iterable[Native] = (),
        pausing: bool = False,
        traced: bool = False,
    ) -> None:
        self.errors: list[StError] = []
        try:
            self.library = _library(library) if isinstance(library, str) else library
        except StError as failure:
            failure.pou = "library"
            self.errors.append(failure)
            self.library = Source()
        self.linker = Linker(self.library, scope, natives, lenient=lenient, pausing=pausing, traced=traced)
        self.layout = self.linker.layout
        self.initial = self.layout.memory.initial
        self.fields: Fields = {}
        self._frames = self.linker.top = [Frame(self.fields)]
        self.layout.pous |= {each.name.casefold(): each for each in members}
        self._machines: WeakSet[Machine] = WeakSet()
        self._cells: dict[str, Cell] = {}
        self._folded: dict[str, Cell] = {}
        self._listed = -1
        self.layout.on_growth = self._grow
        self._declare(list(variables))

    def _declare(self, variables: list[Variable]) -> None:
        waiting = self.layout.waiting
        for variable in variables:
            if variable.section == "VAR_GLOBAL":
                waiting[variable.name.casefold()] = variable
        for variable in sorted(variables, key=lambda each: not each.constant):
            if variable.section == "VAR_GLOBAL":
                variable = replace(variable, section="VAR_EXTERNAL")
            self._attempt(self.layout.declare, variable, self.fields)

    def _attempt(self, work: Callable[..., object], *arguments: object) -> None:
        try:
            with shallow():
                work(*arguments)
        except StError as failure:
            if not any(str(failure) == str(known) for known in self.errors):
                self.errors.append(failure)

    def check_library(self) -> None:
        """Also check, and add to `errors`, what nothing uses. Every global gets its slots."""
        library, layout = self.library, self.layout
        groups: list[list[TypeDef | Pou | Variable]] = [
            [*library.types, *library.pous],
            [*library.all_globals],
        ]
        for group in groups:
            seen: set[str] = set()
            for each in group:
                if each.name.casefold() in seen:
                    self.errors.append(
                        StError(f"{each.name} is declared twice.", each.line, each.column, "duplicate-name")
                    )
                seen.add(each.name.casefold())
        for variable in library.all_globals:
            self._attempt(layout.find, variable.name, _NOWHERE)
        for definition in library.types:
            self._attempt(layout.named, definition.name, _NOWHERE)
        for pou in (each for each in library.pous if each.language == "ST"):
            at = s.Span(0, 0, pou.line, pou.column)
            for name in (pou.name, *(f"{pou.name}.{member.name}" for member in pou.members)):
                if name not in self.linker.lines:
                    self._attempt(self._check, pou.kind, pou.name, name[len(pou.name) + 1 :], at)

    def _check(self, kind: str, name: str, member: str, at: s.Span) -> None:
        if kind == "FUNCTION":
            self.linker.routine(self.layout.frame_of(name, None, at), None, at)
            return
        block = self.layout.named(name, at)
        instance = Place(block, self.linker.compiler([]).name("v"), 0)
        if block.pou:
            self.linker.routine(self.layout.frame_of(member, block, at) if member else block, instance, at)

    def _grow(self) -> None:
        for machine in self._machines:
            machine.memory += self.initial[len(machine.memory) :]

    # Compiling. Each raises StError.

    def body(self, text: str | Text, name: str = "") -> Body:
        return Body(self.linker, self._frames, Text(text) if isinstance(text, str) else text, name)

    def formula(self, text: str | Text, expected: TagType | str | None = None) -> Formula:
        source = Text(text) if isinstance(text, str) else text
        node = parse_expression(source.text, source.line, source.column)
        kind = self.layout.named(expected, node.at) if expected else None
        formula = Formula(self.linker, self._frames, source.text, node, t.TEXT if kind is t.STRING else kind)
        if not formula.type.scalar:
            raise node.at.error(f"Expected a single value, but this is of type {formula.type}.", "type")
        return formula

    def condition(self, text: str | Text) -> Formula:
        return self.formula(text, TagType.BOOL)

    # Running

    def machine(self) -> Machine:
        machine = Machine(self)
        self._machines.add(machine)
        return machine

    @property
    def cells(self) -> dict[str, Cell]:
        """Every scalar, by its path."""
        if self._listed != len(self.initial):
            roots = {**self.layout.globals, **self.fields}.values()
            self._cells = {cell.path: cell for root in roots for cell in cells_of(root)}
            self._folded = {path.casefold(): cell for path, cell in self._cells.items()}
            self._listed = len(self.initial)
        return self._cells

    def cell(self, path: str) -> Cell:
        found = self.cells.get(path) or self._folded.get(path.casefold().replace(", ", ","))
        if found is None:
            raise ValueError(f"there is no variable {path}")
        return found

    def slot(self, path: str) -> int:
        return self.cell(path).slot
