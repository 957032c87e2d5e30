"""Typed pieces of code, and the rules by which one type becomes another."""

import math
from dataclasses import dataclass, replace
from typing import Any

from runtime.st import datatypes as t
from runtime.st.datatypes import Family, Type
from runtime.st.emit import Code, Emitter
from runtime.st.syntax import Span

NUMBERS = (Family.INTEGER, Family.REAL)
_SMALL = (1 << 30) - 1  # Python compares numbers up to here much faster.
# Veltkamp's split: two operations more round a double to the 24 bits of a REAL, ties to even.
_TO_SINGLE = "(c := (t := A) * 536870913.0) - (c - t)"


@dataclass(slots=True)
class Term:
    code: Code
    type: Type
    at: Span
    value: Any = None  # If it is known while compiling.
    loose: bool = False  # An integer that is not yet wrapped, or a real that may have overflowed.


def a(kind: Type) -> str:
    return f"{'an' if kind.name[0] in 'AEIOaeio' or kind.name.startswith('LR') else 'a'} {kind.name}"


class Typing(Emitter):
    def __init__(self, lenient: bool) -> None:
        super().__init__()
        self.lenient = lenient
        self.risks = 0  # Rises with each piece of code that can fail.

    def constant(self, value: Any, kind: Type, at: Span) -> Term:
        return Term(self.py("A", value), kind, at, value)

    def risky(self, template: str, *holes: Any) -> Code:
        self.risks += 1
        return self.py(template, *holes)

    def real(self, code: Code, kind: Type, at: Span) -> Term:
        return Term(self.py(_TO_SINGLE, code) if kind.bits == 32 else code, kind, at, loose=True)

    def exact(self, term: Term) -> Code:
        """The code with its value inside its type. Sums and products need this only once, at their end."""
        kind = term.type
        if not term.loose:
            return term.code
        if kind.family is Family.REAL:
            largest = t.LARGEST[kind.bits]
            return self.risky("t if B <= (t := A) <= C else too_large()", term.code, -largest, largest)
        if kind.family in (Family.DATE, Family.DT):
            return self.risky("in_range(A, B, C)", term.code, kind.low, kind.high)
        if kind.low == 0:
            return self.py("A & B", term.code, kind.high)
        quick = max(kind.low, -_SMALL), min(kind.high, _SMALL)
        template = "t if B <= (t := A) <= C else (t - D & E) + D"
        return self.py(template, term.code, *quick, kind.low, kind.high - kind.low)

    def plain(self, term: Term) -> Term:
        """As an operand of arithmetic: subranges and enumerations count as their integers."""
        kind = term.type
        if kind.base:
            return replace(term, type=kind.base)
        if kind.family is Family.ENUM:
            return replace(
                term, type=t.covering(min(t.INT.low, *kind.values.values()), max(kind.values.values()))
            )
        if kind.family is Family.BOOL and self.lenient:
            return Term(self.py("+A", term.code), t.ELEMENTARY["SINT"], term.at)
        return term

    def common(self, left: Term, right: Term) -> Type | None:
        """The type in which two terms meet."""
        one, other = left.type.base or left.type, right.type.base or right.type
        if Family.ANY in (one.family, other.family):
            return t.ANY if one.scalar and other.scalar else None
        if one.family not in NUMBERS or other.family not in NUMBERS:
            if one.family is other.family is Family.STRING:
                return t.TEXT
            if t.same(one, other):
                return one
            for term, rest in ((left, right), (right, left)):
                if term.type.family is Family.ENUM and rest.type.family in NUMBERS:
                    return self.common(self.plain(term), rest)
                if term.type.family is Family.BOOL and rest.type is t.WHOLE and rest.value in (0, 1):
                    return t.BOOL
                if (
                    self.lenient
                    and term.type.family in (Family.BOOL, Family.TIME)
                    and rest.type.family in NUMBERS
                ):
                    return rest.type if term.type is t.BOOL else term.type
            return None
        if reals := [kind for kind in (one, other) if kind.family is Family.REAL]:
            return max(reals, key=lambda kind: (not kind.untyped, kind.bits))
        if one.untyped or other.untyped:
            kind, value = (other, left.value) if one.untyped else (one, right.value)
            if kind.untyped or value is None or kind.low <= value <= kind.high:
                return kind
            return t.covering(min(value, kind.low), max(value, kind.high))
        low, high = min(one.low, other.low), max(one.high, other.high)
        whole = next((kind for kind in (one, other) if (kind.low, kind.high) == (low, high)), None)
        # Signed and unsigned meet in a wider type, which may still be stored in either.
        return whole or replace(t.covering(low, high), bits=max(one.bits, other.bits))

    def unify(self, terms: list[Term], what: str) -> list[Term]:
        widest, *others = sorted(terms, key=lambda term: term.type.untyped)
        for term in others:
            kind = self.common(widest, term)
            if kind is None:
                raise term.at.error(f"{what} cannot combine {a(widest.type)} with {a(term.type)}.", "type")
            widest = Term(widest.code, kind, widest.at)
        return [self.convert(term, widest.type) for term in terms]

    def _fits(self, term: Term, kind: Type) -> bool:
        source = term.type
        if Family.ANY in (source.family, kind.family):
            return source.scalar and kind.scalar
        if kind.family is Family.STRING:
            return source.family is Family.STRING
        convertible = (*NUMBERS, Family.BOOL, Family.ENUM, Family.TIME)
        if t.same(source, kind) or (
            self.lenient and source.family in convertible and kind.family in convertible
        ):
            return True
        if kind.family is Family.REAL:
            return source.family in NUMBERS
        if kind.family is Family.INTEGER:
            narrow = source.untyped or source.bits <= kind.bits or term.value is not None
            return source.family is Family.ENUM or (source.family is Family.INTEGER and narrow)
        if source is t.WHOLE and kind.family is Family.BOOL:
            return term.value in (0, 1, None)
        return source is t.WHOLE and kind.family is Family.ENUM and term.value in kind.values.values()

    def coerce(self, term: Term, kind: Type, what: str) -> Code:
        """The term as a value of `kind`, if nothing is lost that the author did not ask to lose."""
        source = term.type
        if not self._fits(term, kind):
            names = [(each.base or each).name for each in (source, kind)]
            names[0] = "LREAL" if source is t.FRACTION else names[0]
            hint = f" Convert it with {'_TO_'.join(names)}." if set(names) <= set(t.ELEMENTARY) else ""
            raise term.at.error(f"{what} must be {a(kind)}, but this is {a(source)}.{hint}", "type")
        whole = source.family is kind.family is Family.INTEGER
        if whole and term.value is not None and not kind.low <= term.value <= kind.high:
            raise term.at.error(f"{term.value} does not fit {kind} ({kind.low} to {kind.high}).", "range")
        return self.exact(self.convert(term, kind))

    def convert(self, term: Term, kind: Type) -> Term:
        """Between numbers of any kind, wrapping and rounding as needed."""
        source, at, value = term.type, term.at, term.value
        if source is kind or not kind.scalar:
            return term
        if kind.family is Family.ANY:
            return Term(self.exact(term), kind, at)
        if source.family is Family.ANY:
            if kind.family is Family.STRING:
                return Term(self.risky("(A + '')[:B]", term.code, kind.length), kind, at)
            term = Term(self.risky("number(A)", term.code), source := t.FRACTION, at)
        if kind.family is Family.STRING:
            if value is not None:
                return self.constant(value[: kind.length], kind, at)
            short = source.length <= kind.length
            return Term(term.code if short else self.py("A[:B]", term.code, kind.length), kind, at)
        if kind.family is Family.BOOL:
            if value is not None:
                return self.constant(bool(value), kind, at)
            return Term(self.py("A != 0", self.exact(term)), kind, at)
        if kind.family is Family.REAL:
            return self._to_real(term, kind)
        if source.family is Family.REAL:
            term = Term(self.risky("round(A)", term.code), kind.base or kind, at, loose=True)
        elif source.family is Family.BOOL:
            term = Term(self.py("+A", term.code), kind.base or kind, at)
        elif value is not None and kind.low <= value <= kind.high:
            return self.constant(value, kind, at)
        if kind.base:
            return Term(self.risky("in_range(A, B, C)", self.exact(term), kind.low, kind.high), kind, at)
        if kind.family is Family.ENUM:
            return Term(self.exact(term), kind, at)
        source = term.type
        if (source.low, source.high) == (kind.low, kind.high) and value is None:
            return Term(term.code, kind, at, loose=term.loose)
        inside = kind.low <= source.low and source.high <= kind.high and value is None
        return Term(self.exact(term), kind, at, loose=not inside)

    def _to_real(self, term: Term, kind: Type) -> Term:
        source, at = term.type, term.at
        if term.value is not None:
            try:
                value = t.single(term.value) if kind.bits == 32 else float(term.value)
            except OverflowError:
                value = math.inf
            if not math.isfinite(value):
                raise at.error(f"This number does not fit {kind}.", "range")
            return self.constant(value, kind, at)
        if source.family is Family.REAL:
            if source.bits > kind.bits:
                return self.real(term.code, kind, at)
            return Term(self.exact(term), kind, at) if source.bits < kind.bits else replace(term, type=kind)
        code = self.py("A + 0.0", self.exact(term))
        held = kind.bits == 64 or source.high - source.low < 1 << 24
        return Term(code if held else self.py(_TO_SINGLE, code), kind, at)
