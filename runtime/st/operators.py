"""The operators, for every pair of types that has them."""

import math
import operator
from collections.abc import Callable
from typing import Any

from runtime.st import datatypes as t
from runtime.st.datatypes import Family
from runtime.st.literals import DAY
from runtime.st.support import quotient, remainder
from runtime.st.syntax import Span
from runtime.st.terms import NUMBERS, Term, Typing, a

LOGIC = {"AND": "A & B", "OR": "A | B", "XOR": "A ^ B"}
COMPARISONS = {"=": "A == B", "<>": "A != B", "<": "A < B", "<=": "A <= B", ">": "A > B", ">=": "A >= B"}
_RING = {"+": "A + B", "-": "A - B", "*": "A * B"}
_REAL = {**_RING, "/": "A / B", "MOD": "fmod(A, B)", "**": "pow(A, B)"}
Folds = dict[str, Callable[[Any, Any], Any]]
_FOLD: Folds = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_FOLD_WHOLE: Folds = {**_FOLD, "/": quotient, "MOD": remainder, "**": pow}
_FOLD_WHOLE |= {"AND": operator.and_, "OR": operator.or_, "XOR": operator.xor}
_FOLD_REAL: Folds = {**_FOLD, "/": operator.truediv, "MOD": math.fmod, "**": math.pow}
_MOMENTS = (Family.DATE, Family.TOD, Family.DT)


class Operators(Typing):
    def unary(self, sign: str, term: Term, at: Span) -> Term:
        kind = term.type
        if sign == "NOT" and kind.family in (Family.BOOL, Family.ANY):
            return Term(self.py("not A", term.code), t.BOOL, at)
        term = self.plain(term)
        kind = term.type
        if sign == "NOT" and kind.family is Family.INTEGER:
            return Term(self.py("~A", term.code), kind, at, loose=True)
        if sign == "NOT" or kind.family not in (*NUMBERS, Family.TIME, Family.ANY):
            raise at.error(f"{sign} cannot be applied to {a(kind)}.", "type")
        if sign == "+":
            return term
        if term.value is not None and (kind.untyped or kind.family is not Family.INTEGER):
            return self.constant(-term.value, kind, at)
        loose = term.loose if kind.family in (Family.REAL, Family.ANY) else True
        return Term(self.py("-A", term.code), kind, at, loose=loose)

    def binary(self, sign: str, left: Term, right: Term) -> Term:
        at = left.at._replace(end=right.at.end)
        if sign in COMPARISONS:
            return self._compare(sign, left, right, at)
        if left.type.untyped and right.type.untyped and None not in (left.value, right.value):
            return self._fold(sign, left, right, at)
        if sign in LOGIC:
            return self._logic(sign, left, right, at)
        left, right = self.plain(left), self.plain(right)
        families = left.type.family, right.type.family
        if sign == "/" and right.value == 0:
            raise right.at.error("Division by zero.", "range")
        if Family.ANY in families and self.common(left, right):
            template = (
                "divide_any(A, B)" if sign == "/" else "remainder(A, B)" if sign == "MOD" else _REAL[sign]
            )
            codes = [self.py("number(A)", self.exact(term)) for term in (left, right)]
            return Term(self.risky("number(A)", self.py(template, *codes)), t.ANY, at)
        if families == (Family.STRING, Family.STRING) and sign == "+":
            return Term(self.py("(A + B)[:C]", left.code, right.code, t.LONGEST_STRING), t.TEXT, at)
        if not set(families) <= set(NUMBERS):
            return self._timed(sign, left, right, at)
        kind = self.common(left, right) or t.LINT
        if sign == "**" and kind.family is Family.INTEGER:
            kind = t.FRACTION
        left, right = self.convert(left, kind), self.convert(right, kind)
        if kind.family is Family.REAL:
            # An overflow must not vanish in a divisor or a power.
            second = right.code if sign in _RING else self.exact(right)
            return self.real(self.risky(_REAL[sign], left.code, second), kind, at)
        return self._whole(sign, left, right, at)

    def _whole(self, sign: str, left: Term, right: Term, at: Span) -> Term:
        if sign in _RING:
            return Term(self.py(_RING[sign], left.code, right.code), left.type, at, loose=True)
        one, other = self.exact(left), self.exact(right)
        if right.value is not None and right.value > 0:
            template = (
                "t // B if (t := A) >= 0 else -(-t // B)"
                if sign == "/"
                else "t % B if (t := A) >= 0 else -(-t % B)"
            )
            return Term(self.py(template, one, other), left.type, at)
        template = "quotient(A, B)" if sign == "/" else "remainder(A, B)"
        return Term(self.risky(template, one, other), left.type, at, loose=True)

    def _fold(self, sign: str, left: Term, right: Term, at: Span) -> Term:
        whole = left.type is right.type is t.WHOLE and (sign != "**" or 0 <= right.value <= 64)
        fold = (_FOLD_WHOLE if whole else _FOLD_REAL).get(sign)
        if fold is None:
            raise at.error(f"{sign} cannot be applied to a real number.", "type")
        try:
            value = fold(left.value, right.value)
            if whole and not t.LINT.low <= value <= t.ULINT.high:
                value, whole = float(value), False
            if not math.isfinite(value):
                raise OverflowError
        except ZeroDivisionError:
            raise right.at.error("Division by zero.", "range") from None
        except OverflowError:
            raise at.error("The result is too large for any type.", "range") from None
        except ValueError:
            raise at.error(f"{sign} has no result for these numbers.", "range") from None
        return self.constant(value, t.WHOLE if whole else t.FRACTION, at)

    def _compare(self, sign: str, left: Term, right: Term, at: Span) -> Term:
        kind = self.common(left, right)
        if kind is None or not (kind.scalar or sign in ("=", "<>")):
            hint = " Write a duration such as T#5s." if t.TIME in (left.type, right.type) else ""
            raise at.error(f"A{a(left.type)[1:]} cannot be compared with {a(right.type)}.{hint}", "type")
        if kind.family is Family.REAL:
            # 80.1 must mean the REAL that is nearest to it, or a level of 80.1 would never reach it.
            left, right = (self.convert(each, kind) if each.type.untyped else each for each in (left, right))
        self.risks += kind is t.ANY
        return Term(self.py(COMPARISONS[sign], self.exact(left), self.exact(right)), t.BOOL, at)

    def _logic(self, sign: str, left: Term, right: Term, at: Span) -> Term:
        kind = self.common(left, right)
        if kind is t.ANY:
            bitwise = Family.INTEGER in (left.type.family, right.type.family)
            kind = t.LINT if bitwise else t.BOOL
        if kind is None or kind.family not in (Family.BOOL, Family.INTEGER):
            raise at.error(f"{sign} cannot combine {a(left.type)} with {a(right.type)}.", "type")
        left, right = self.convert(left, kind), self.convert(right, kind)
        return Term(self.py(LOGIC[sign], left.code, right.code), kind, at, loose=left.loose or right.loose)

    def _timed(self, sign: str, left: Term, right: Term, at: Span) -> Term:
        one, other = left.type.family, right.type.family
        if (one in NUMBERS and sign == "*") or (one is Family.TIME and other in _MOMENTS and sign == "+"):
            left, right, one, other = right, left, other, one
        if self.lenient and sign in "+-" and self.common(left, right) is t.TIME:
            left, right, one, other = (
                self.convert(left, t.TIME),
                self.convert(right, t.TIME),
                Family.TIME,
                Family.TIME,
            )
        if one is Family.TIME and other is Family.REAL and sign in ("*", "/"):
            scaled = self.risky(_REAL[sign], self.exact(left), self.exact(right))
            return Term(self.py("round(A)", scaled), t.TIME, at, loose=True)
        if one is Family.TIME and (other, sign) in ((Family.INTEGER, "*"), (Family.INTEGER, "/")):
            return self._whole(sign, left, self.convert(right, t.LINT), at)
        if one is other is Family.TIME and sign in ("+", "-", "MOD", "/"):
            result = self._whole(sign, left, right, at)
            return Term(result.code, t.WHOLE, at, loose=True) if sign == "/" else result
        if one in _MOMENTS and other is one and sign == "-":
            return Term(self.py("A - B", self.exact(left), self.exact(right)), t.TIME, at)
        if one in (Family.TOD, Family.DT) and other is Family.TIME and sign in ("+", "-"):
            moved = self.py(_RING[sign], self.exact(left), self.exact(right))
            if one is Family.TOD:
                return Term(self.py("A % B", moved, DAY), t.TOD, at)
            return Term(moved, t.DT, at, loose=True)
        raise at.error(f"{sign} cannot combine {a(left.type)} with {a(right.type)}.", "type")
