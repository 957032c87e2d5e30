"""Names: finding the slot that one stands for, and reading and writing it."""

from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from runtime.st import datatypes as t
from runtime.st import syntax as s
from runtime.st.datatypes import Family, Field, Type
from runtime.st.emit import Block, Code
from runtime.st.errors import StError
from runtime.st.operators import Operators
from runtime.st.terms import Term, a

if TYPE_CHECKING:
    from runtime.st.linker import Linker


@dataclass(frozen=True, slots=True)
class Use:
    """One mention of a variable. The positions cover its declared name, without members or indexes."""

    name: str
    start: int
    end: int
    line: int
    column: int
    write: bool = False


@dataclass(frozen=True, slots=True)
class Frame:
    """Variables that lie together: in the memory `m`, a block instance `v` or a function's frame `f`."""

    fields: dict[str, Field]
    memory: str = "m"
    base: int = 0
    block: Type | None = None


@dataclass(slots=True)
class Place:
    type: Type
    memory: Code
    offset: int
    moving: Code | None = None  # What is added to the offset while the program runs.
    static: bool = False  # In the program's memory.
    slots: range = range(0)  # Those of the program's memory that it may be.
    path: str = ""
    use: Use | None = None
    locked: str = ""  # Why it cannot be assigned.
    bit: int | None = None
    value: Any = None


@dataclass(slots=True)
class Facts:
    """What a piece of code touches, including in what it calls."""

    uses: list[Use] = field(default_factory=list)
    slots: set[range] = field(default_factory=set)  # Read for their value.
    written: set[range] = field(default_factory=set)
    lines: set[int] = field(default_factory=set)  # Where statements begin.
    effects: int = 0
    # Of each statement: what it writes, and what it and the statements around it read.
    flows: list[tuple[set[range], tuple[set[range], ...]]] = field(default_factory=list)


def suggestion(name: str, known: list[str]) -> str:
    spelt = {each.casefold(): each for each in known[:2000]}
    close = get_close_matches(name.casefold()[:80], spelt, 1, 0.75)
    return f" Did you mean {spelt[close[0]]}?" if close else ""


class Places(Operators):
    def __init__(self, linker: "Linker", frames: list[Frame], pou: str = "") -> None:
        super().__init__(linker.lenient)
        self.linker = linker
        self.frames = frames
        self.pou = pou
        self.facts = Facts()
        self.work = 0  # Rises with the cost of the code so far, in simple statements.
        self.varying = 0  # Rises with each piece of code whose value is not known while compiling.

    def term(self, node: s.Node, hint: Type | None = None) -> Term:
        raise NotImplementedError

    def keep(self, value: object) -> Code:
        return self.name(self.linker.keep(value))

    def place_in(self, frame: Frame, found: Field) -> Place:
        variable, static = found.variable, found.absolute or frame.memory == "m"
        offset = found.offset + (0 if found.absolute else frame.base)
        place = Place(found.type, self.name("m" if static else frame.memory), offset, path=variable.name)
        place.moving = self.name("b") if frame.memory == "v" and not static else None
        place.static, place.value = static, found.value
        place.slots = range(offset, offset + found.type.size) if static else range(0)
        if variable.constant or variable.read_only:
            place.locked = f"{variable.name} is {'a constant' if variable.constant else 'read-only'}."
        if found.by_reference:
            reference = self.risky("referred(A[B])", place.memory, self.key(replace(place, type=t.BOOL)))
            memory, moving = self.py("A[0]", reference), self.py("A[1]", reference)
            return Place(found.type, memory, 0, moving, path=place.path, locked=place.locked)
        return place

    def _lookup(self, name: str, at: s.Span) -> Place | None:
        key = name.casefold()
        for frame in self.frames:
            found = frame.fields.get(f"{key} edge") or frame.fields.get(key)
            if found:
                return self.place_in(frame, found)
        if key == "this" and (own := self.own_instance()):
            return own
        found = self.linker.layout.find(name, at)
        return self.place_in(Frame({}), found) if found else None

    def own_instance(self) -> Place | None:
        frame = next((frame for frame in self.frames if frame.block), None)
        if frame is None or frame.block is None:
            return None
        return self.place_in(frame, Field(self.linker.layout.THIS, frame.block, 0))

    def find(self, node: s.Node) -> Place | None:
        """The place that `node` names, or None if it begins with no variable's name."""
        links = s.dotted(node)
        if links is None:
            if not isinstance(node, s.Member | s.Index | s.Bit):
                return None
            place = self.place(node.of)
            if isinstance(node, s.Member):
                return self.member(place, node.name, node.at)
            return self._element(place, node) if isinstance(node, s.Index) else self._bit(place, node)
        # The longest name wins, since names such as R1.Level and Fill.X hold dots themselves.
        for count in range(len(links), 0, -1):
            at = links[count - 1].at
            if found := self._lookup(".".join(link.name for link in links[:count]), at):
                found.use = Use(found.path, *at)
                for link in links[count:]:
                    found = self.member(found, link.name, link.at)
                return found
        return None

    def place(self, node: s.Node) -> Place:
        found = self.find(node)
        if found is None:
            raise self.unknown(node)
        return found

    def unknown(self, node: s.Node) -> StError:
        links = s.dotted(node)
        if links is None:
            return node.at.error("Expected a variable here.", "type")
        name = ".".join(link.name for link in links)
        known = [each.variable.name for frame in self.frames for each in frame.fields.values()]
        hint = suggestion(name, known + self.linker.layout.names())
        return node.at.error(f"{name} is not declared.{hint}", "unknown-name")

    def member(self, place: Place, name: str, at: s.Span) -> Place:
        found = place.type.fields.get(name.casefold())
        if found is None or found.hidden or place.bit is not None:
            known = [each.variable.name for each in place.type.fields.values() if not each.hidden]
            cause = f"{place.path} is {a(place.type)}, which has no {name}.{suggestion(name, known)}"
            raise at.error(cause, "unknown-name")
        if found.absolute:
            return replace(self.place_in(Frame({}), found), use=place.use)
        inner = self._within(place, found.type, found.offset, f".{found.variable.name}")
        if found.variable.constant:
            inner.locked, inner.value = f"{inner.path} is a constant.", found.value
        elif place.type.standard and found.variable.section == "VAR_OUTPUT":
            inner.locked = f"{inner.path} is an output, which only its block can assign."
        if found.by_reference:
            reference = self.risky("referred(A[B])", inner.memory, self.key(replace(inner, type=t.BOOL)))
            memory, moving = self.py("A[0]", reference), self.py("A[1]", reference)
            return Place(found.type, memory, 0, moving, path=inner.path, use=place.use)
        return inner

    def _within(self, place: Place, kind: Type, offset: int, suffix: str) -> Place:
        inner = replace(place, type=kind, offset=place.offset + offset, path=place.path + suffix, value=None)
        if place.static and place.moving is None:
            inner.slots = range(inner.offset, inner.offset + kind.size)
        return inner

    def _element(self, place: Place, node: s.Index) -> Place:
        kind, indexes = place.type, node.indexes
        if kind.element is None or len(indexes) != len(kind.ranges):
            needs = f"needs {len(kind.ranges)} index(es)" if kind.element else "is not an array"
            raise node.at.error(f"{place.path} {needs}.", "type")
        stride, offset, moving, shown = kind.size, 0, place.moving, []
        for index, (low, high) in zip(indexes, kind.ranges, strict=True):
            stride //= high - low + 1
            term = self.term(index)
            code = self.coerce(term, t.LINT, "An index")
            shown.append("*" if term.value is None else str(term.value))
            if term.value is not None:
                if not low <= term.value <= high:
                    raise index.at.error(f"The index {term.value} is outside {low}..{high}.", "range")
                offset += (int(term.value) - low) * stride
                continue
            code = self.risky("t if B <= (t := A) <= C else bad_index(t, B, C)", code, low, high)
            code = code if stride == 1 else self.py("A * B", code, stride)
            moving = code if moving is None else self.py("A + B", moving, code)
            offset -= low * stride
        return self._within(replace(place, moving=moving), kind.element, offset, f"[{','.join(shown)}]")

    def _bit(self, place: Place, node: s.Bit) -> Place:
        bits = 64 if place.type is t.ANY else 1 if place.type is t.BOOL else place.type.bits
        if place.type.family not in (Family.INTEGER, Family.ANY, Family.BOOL) or place.bit is not None:
            raise node.at.error(f"{place.path} is {a(place.type)}, which has no bits.", "type")
        if node.number >= bits:
            raise node.at.error(f"{place.path} has only the bits 0 to {bits - 1}.", "range")
        return place if place.type is t.BOOL else replace(place, bit=node.number, value=None)

    def address(self, place: Place) -> Code:
        if place.moving is None:
            return self.py("A", place.offset)
        return self.py("A + B", place.moving, place.offset) if place.offset else place.moving

    def key(self, place: Place) -> Code:
        if place.type.scalar:
            return self.address(place)
        return self.py("slice(t := A, t + B)", self.address(place), place.type.size)

    def pinned(self, place: Place) -> tuple[Place, list[Code]]:
        """A place that can be used several times, and the code that works out its index once."""
        if place.moving is None or getattr(place.moving, "id", "") == "b":
            return place, []
        moving = self.temporary()
        return replace(place, moving=moving), [self.py("(A := B)", moving, place.moving)]

    def note(self, place: Place, write: bool = False) -> None:
        if place.use:
            self.facts.uses.append(replace(place.use, write=True) if write else place.use)
        if place.slots:
            (self.facts.written if write else self.facts.slots).add(place.slots)

    def load(self, place: Place, at: s.Span) -> Term:
        self.note(place)
        if place.value is not None:
            return self.constant(place.value, place.type, at)
        self.varying += 1
        self.work += place.type.weight // 16
        code = self.py("A[B]", place.memory, self.key(place))
        if place.bit is None:
            return Term(code, place.type, at)
        self.risks += place.type is t.ANY
        return Term(self.py("A & B != 0", code, 1 << place.bit), t.BOOL, at)

    def _stored(self, place: Place, term: Term, at: s.Span) -> tuple[list[Code], Place, Code]:
        if place.locked:
            raise at.error(f"{place.locked[:-1]}, and cannot be assigned.", "read-only")
        self.note(place, write=True)
        if place.bit is None:
            return [], place, self.coerce(term, place.type, f"The value for {place.path}")
        mask, value = 1 << place.bit, self.coerce(term, t.BOOL, "The value for a bit")
        place, setup = self.pinned(place)
        old = self.py("A[B]", place.memory, self.key(place))
        merged = self.py("A | B if C else A & ~B", old, mask, value)
        word = Term(merged, t.LINT if place.type is t.ANY else place.type.base or place.type, at, loose=True)
        return setup, place, self.exact(self.convert(word, place.type))

    def store(self, place: Place, term: Term, at: s.Span) -> Block:
        setup, place, value = self._stored(place, term, at)
        return [*self.run_all(setup), *self.do("A[B] = C", place.memory, self.key(place), value)]

    def store_inline(self, place: Place, term: Term, at: s.Span) -> list[Code]:
        setup, place, value = self._stored(place, term, at)
        return [*setup, self.py("put(A, B, C)", place.memory, self.key(place), value)]

    def run_all(self, steps: list[Code]) -> Block:
        return [statement for step in steps for statement in self.do("t = A", step)]
