"""Compiling the functions and blocks that a text calls, each once and only when needed."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from runtime.core.limits import NESTING
from runtime.st import syntax as s
from runtime.st.datatypes import Family, Type
from runtime.st.declarations import Source
from runtime.st.errors import FAULTS, StError, as_fault
from runtime.st.layout import Fields, Layout, Scope
from runtime.st.natives import Native
from runtime.st.parser import parse_body
from runtime.st.places import Facts, Frame, Place
from runtime.st.statements import Statements
from runtime.st.support import NAMESPACE


@dataclass(slots=True)
class Routine:
    name: str  # In the namespace of the generated code.
    pausing: bool
    facts: Facts = field(default_factory=Facts)
    error: StError | None = None


@contextmanager
def shallow(at: s.Span | None = None) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        line, column = (at.line, at.column) if at else (1, 1)
        raise StError(
            f"The nesting is deeper than the limit of {NESTING}.", line, column, "nesting"
        ) from None


@contextmanager
def uncollected(text: str) -> Iterator[None]:
    """A long text makes so many nodes that looking for cycles among them would take a third of the time."""
    paused = len(text) > 20_000 and gc.isenabled()
    if paused:
        gc.disable()
    try:
        yield
    finally:
        if paused:
            gc.enable()


class Linker:
    def __init__(
        self,
        library: Source,
        scope: Scope | None = None,
        natives: Iterable[Native] = (),
        *,
        lenient: bool = False,
        pausing: bool = False,
        traced: bool = False,
    ) -> None:
        self.layout = Layout(library, self.evaluate, scope)
        self.natives = {each.name: each for each in natives}
        self.lenient = lenient
        self.pausing = pausing
        self.traced = traced
        self.namespace = dict(NAMESPACE)
        self.routines: dict[tuple[int, int, int | None], Routine] = {}
        self.lines: dict[str, set[int]] = {}  # Of each compiled unit, where its statements begin.
        self.top: list[Frame] = []  # What the module's own actions and methods see.
        self._numbers = count()

    def keep(self, value: object) -> str:
        name = f"k{next(self._numbers)}"
        self.namespace[name] = value
        return name

    def compiler(self, frames: list[Frame], pou: str = "", pausing: bool = False) -> Statements:
        compiler = Statements(self, frames, pou)
        compiler.pausing = pausing
        return compiler

    def evaluate(self, node: s.Node, kind: Type, around: list[Fields]) -> Any:
        """The value of a constant expression."""
        compiler = self.compiler([Frame(each, "f") for each in around])
        term = compiler.term(node, kind)
        code = compiler.coerce(term, kind, "This value")
        if compiler.varying:
            raise node.at.error("This must be a constant.", "type")
        if (known := compiler.convert(term, kind).value) is not None:
            return known
        try:
            return compiler.function(compiler.do("return A", code), self.namespace, "")(None, None)
        except FAULTS as failure:
            raise node.at.error(as_fault(failure).cause, "range") from None

    def routine(self, kind: Type, instance: Place | None, at: s.Span) -> Routine:
        """The body of a block, or of a function or method whose frame is `kind`."""
        block = instance.type if instance else None
        # A program has few instances, so each gets code with fixed slots, which is faster.
        program = bool(block and block.pou and block.pou.kind == "PROGRAM")
        base = (
            instance.offset if instance and program and instance.static and instance.moving is None else None
        )
        key = id(kind.fields), id(block.fields) if block else 0, base
        routine = self.routines.get(key)
        if routine is None:
            routine = self.routines[key] = Routine(self.keep(None), self.pausing and not kind.standard)
            try:
                with shallow(at), uncollected(kind.pou.body.text if kind.pou else ""):
                    self._compile(routine, kind, block, base)
            except StError as failure:
                routine.error = failure
        if routine.error:
            raise routine.error
        return routine

    def _compile(self, routine: Routine, kind: Type, block: Type | None, base: int | None) -> None:
        pou = kind.pou
        assert pou is not None
        frames = [Frame(kind.fields, "f")] if kind.family is not Family.BLOCK else []
        if block:
            frames.append(Frame(block.fields, "v" if base is None else "m", base or 0, block))
        elif pou.kind != "FUNCTION":
            frames += self.top
        name = f"{block}.{pou.name}" if block and len(frames) > 1 else pou.name
        if pou.language != "ST":
            cause = f"{name} is written in {pou.language}, and cannot be called from Structured Text."
            raise StError(cause, pou.line, pou.column, "language", name)
        compiler = self.compiler(frames, name, routine.pausing)
        compiler.line = pou.line
        try:
            body = parse_body(pou.body.text, pou.body.line, pou.body.column)
            self.namespace[routine.name] = compiler.routine(body, frames[0])
        except StError as failure:
            failure.pou = failure.pou or name
            raise
        routine.facts = compiler.facts
        self.lines[name] = compiler.facts.lines
