"""The standard functions and conversions."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from runtime.st import datatypes as t
from runtime.st.datatypes import Family, Type
from runtime.st.emit import Code
from runtime.st.literals import DAY
from runtime.st.syntax import Span
from runtime.st.terms import NUMBERS, Term, a

if TYPE_CHECKING:
    from runtime.st.expressions import Expressions

Make = Callable[["Expressions", list[Term], Span], Term]


@dataclass(frozen=True, slots=True)
class Standard:
    parameters: tuple[str, ...]
    make: Make
    extensible: bool = False  # The last parameter repeats, with rising numbers.


def _operator(sign: str, c: "Expressions", terms: list[Term], at: Span) -> Term:
    return c.reduce(terms, [sign] * (len(terms) - 1))


def _ordered(sign: str, c: "Expressions", terms: list[Term], at: Span) -> Term:
    """GT(a, b, c) is a > b AND b > c."""
    if len(terms) == 2:
        return c.binary(sign, *terms)
    names = [c.temporary() for _ in terms]
    steps = [c.py("(A := B)", name, c.exact(term)) for name, term in zip(names, terms, strict=True)]
    kept = [Term(name, term.type, term.at, term.value) for name, term in zip(names, terms, strict=True)]
    tests = [c.binary(sign, kept[index], kept[index + 1]).code for index in range(len(kept) - 1)]
    return Term(c.last_of([*steps, c.junction("AND", tests)]), t.BOOL, at)


def _number(c: "Expressions", term: Term, *also: Family) -> Term:
    term = c.convert(term, t.FRACTION) if term.type is t.ANY else c.plain(term)
    if term.type.family not in (*NUMBERS, *also):
        raise term.at.error(f"This must be a number, but it is {a(term.type)}.", "type")
    return term


def _whole(c: "Expressions", term: Term) -> Code:
    return c.coerce(term, t.LINT, "This argument")


def _text(c: "Expressions", term: Term) -> Code:
    return c.coerce(term, t.TEXT, "This argument")


def _math(function: str, c: "Expressions", terms: list[Term], at: Span) -> Term:
    terms = c.unify([_number(c, term) for term in terms], "This function")
    kind = terms[0].type if terms[0].type.family is Family.REAL else t.FRACTION
    return c.real(c.risky("A(B)", c.name(function), [c.exact(term) for term in terms]), kind, at)


def _absolute(c: "Expressions", terms: list[Term], at: Span) -> Term:
    term = _number(c, terms[0], Family.TIME)
    return Term(c.py("abs(A)", c.exact(term)), term.type, at, loose=term.type.family is not Family.REAL)


def _selection(template: str, c: "Expressions", terms: list[Term], at: Span) -> Term:
    terms = c.unify(terms, "This function")
    if not terms[0].type.scalar:
        raise at.error(f"{terms[0].type} has no order.", "type")
    codes = [c.exact(term) for term in terms]
    c.risks += terms[0].type is t.ANY
    return Term(c.py(template, *codes) if "B" in template else c.py(template, codes), terms[0].type, at)


def _choice(binary: bool, c: "Expressions", terms: list[Term], at: Span) -> Term:
    selector = c.coerce(terms[0], t.BOOL, "G") if binary else _whole(c, terms[0])
    choices = c.unify(terms[1:], "This function")
    codes = [c.exact(term) for term in choices]
    code = c.py("C if A else B", selector, *codes) if binary else c.risky("pick(A, B)", selector, codes)
    return Term(code, choices[0].type, at)


def _shift(function: str, sign: int, c: "Expressions", terms: list[Term], at: Span) -> Term:
    term = c.convert(terms[0], t.LINT) if terms[0].type is t.ANY else c.plain(terms[0])
    if term.type.family is not Family.INTEGER:
        raise term.at.error(
            f"Only integers and bit strings can be shifted, but this is {a(term.type)}.", "type"
        )
    bits = (term.type.high - term.type.low).bit_length()
    code = c.py("A(B, C * D, E)", c.name(function), term.code, _whole(c, terms[1]), sign, bits)
    return Term(code, term.type, at, loose=True)


def _strings(template: str, shape: str, result: Type, c: "Expressions", terms: list[Term], at: Span) -> Term:
    codes = [(_text if letter == "s" else _whole)(c, term) for letter, term in zip(shape, terms, strict=True)]
    return Term(c.py(template, *codes), result, at)


def _concat(c: "Expressions", terms: list[Term], at: Span) -> Term:
    if [term.type.family for term in terms] == [Family.DATE, Family.TOD]:
        return Term(c.py("A + B", *map(c.exact, terms)), t.DT, at)
    return Term(c.py("''.join((A,))[:B]", [_text(c, term) for term in terms], t.LONGEST_STRING), t.TEXT, at)


def _truncate(target: Type, c: "Expressions", terms: list[Term], at: Span) -> Term:
    return Term(c.risky("int(A)", c.exact(_number(c, terms[0]))), target, at, loose=True)


def _bcd(function: str, target: Type, c: "Expressions", terms: list[Term], at: Span) -> Term:
    return Term(c.risky("A(B)", c.name(function), _whole(c, terms[0])), target, at, loose=True)


def _conversion(source: Type | None, target: Type, c: "Expressions", terms: list[Term], at: Span) -> Term:
    term = terms[0]
    if source is not None and source.family is not Family.STRING:
        term = Term(c.coerce(term, source, "This argument"), source, at)
    elif source is not None:
        term = Term(_text(c, term), t.TEXT, at)
    source = term.type
    if not source.scalar:
        raise at.error(f"{source} cannot be converted to {target}.", "type")
    if target.family is Family.STRING:
        return Term(c.risky("to_text(A, B)", c.exact(term), c.keep(source)), t.TEXT, at)
    if source.family is Family.STRING:
        code = c.risky("from_text(A, B)", term.code, c.keep(target))
        if target.family is Family.REAL:
            return c.real(code, target, at)
        return Term(code, target, at, loose=target.family in (Family.INTEGER, Family.TIME))
    # As numbers, dates count seconds since 1970; durations and times of day count milliseconds.
    dates = (Family.DATE, Family.DT)
    if source.family in dates and target.family in (*NUMBERS, Family.BOOL):
        term = Term(c.py("A // 1000", c.exact(term)), t.LINT, at)
    if target.family not in (*dates, Family.TOD):
        return c.convert(term, target)
    code = c.exact(c.convert(term, t.LINT))
    if target.family is Family.TOD:
        return Term(c.py("A % B", code, DAY), target, at)
    code = code if source.family in dates else c.py("A * 1000", code)
    return Term(c.py("A // B * B", code, DAY) if target is t.DATE else code, target, at, loose=True)


def _clock(c: "Expressions", terms: list[Term], at: Span) -> Term:
    c.varying += 1
    return Term(c.py("rt.clock()"), t.TIME, at)


_ONE, _TWO = ("IN",), ("IN1", "IN2")
_SIGNS = {"SUB": "-", "DIV": "/", "MOD": "MOD", "EXPT": "**", "NE": "<>", "MULTIME": "*", "DIVTIME": "/"}
_SIGNS |= dict.fromkeys(("ADD_TIME", "ADD_TOD_TIME", "ADD_DT_TIME"), "+") | {"MUL_TIME": "*", "DIV_TIME": "/"}
_SIGNS |= {f"SUB_{pair}": "-" for pair in ("TIME", "DATE_DATE", "TOD_TIME", "TOD_TOD", "DT_TIME", "DT_DT")}
_MANY = {"ADD": "+", "MUL": "*", "AND": "AND", "OR": "OR", "XOR": "XOR"}
_ORDERS = {"GT": ">", "GE": ">=", "EQ": "=", "LE": "<=", "LT": "<"}
_MATH = {name.upper(): name for name in ("sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan")}
_SHIFTS = {"SHL": ("shift", 1), "SHR": ("shift", -1), "ROL": ("rotate", 1), "ROR": ("rotate", -1)}

FUNCTIONS: dict[str, Standard] = {
    **{name: Standard(_TWO, partial(_operator, sign)) for name, sign in _SIGNS.items()},
    **{name: Standard(_TWO, partial(_operator, sign), True) for name, sign in _MANY.items()},
    **{name: Standard(_TWO, partial(_ordered, sign), True) for name, sign in _ORDERS.items()},
    **{name: Standard(_ONE, partial(_math, f)) for name, f in {**_MATH, "LN": "log", "LOG": "log10"}.items()},
    **{name: Standard(("IN", "N"), partial(_shift, *how)) for name, how in _SHIFTS.items()},
    "ATAN2": Standard(("Y", "X"), partial(_math, "atan2")),
    "ABS": Standard(_ONE, _absolute),
    "MOVE": Standard(_ONE, lambda c, terms, at: terms[0]),
    "TRUNC": Standard(_ONE, partial(_truncate, t.WHOLE)),
    "MIN": Standard(_TWO, partial(_selection, "min(A)"), True),
    "MAX": Standard(_TWO, partial(_selection, "max(A)"), True),
    "LIMIT": Standard(("MN", "IN", "MX"), partial(_selection, "min(max(A, B), C)")),
    "SEL": Standard(("G", "IN0", "IN1"), partial(_choice, True)),
    "MUX": Standard(("K", "IN0", "IN1"), partial(_choice, False), True),
    "LEN": Standard(_ONE, partial(_strings, "len(A)", "s", t.INT)),
    "LEFT": Standard(("IN", "L"), partial(_strings, "A[:max(B, 0)]", "sn", t.TEXT)),
    "RIGHT": Standard(("IN", "L"), partial(_strings, "A[::-1][:max(B, 0)][::-1]", "sn", t.TEXT)),
    "MID": Standard(("IN", "L", "P"), partial(_strings, "A[max(C - 1, 0):][:max(B, 0)]", "snn", t.TEXT)),
    "INSERT": Standard((*_TWO, "P"), partial(_strings, "splice(A, B, 0, C + 1)", "ssn", t.TEXT)),
    "DELETE": Standard(("IN", "L", "P"), partial(_strings, "splice(A, '', B, C)", "snn", t.TEXT)),
    "REPLACE": Standard((*_TWO, "L", "P"), partial(_strings, "splice(A, B, C, D)", "ssnn", t.TEXT)),
    "FIND": Standard(_TWO, partial(_strings, "A.find(B) + 1", "ss", t.INT)),
    "CONCAT": Standard(_TWO, _concat, True),
    "CONCAT_DATE_TOD": Standard(_TWO, _concat),
    "TIME": Standard((), _clock),
}
_CONVERSION = re.compile(r"(?:(\w+?)_)??(TO_BCD|BCD_TO|TO|TRUNC)(?:_(\w+))?")


def standard_function(name: str) -> Standard | None:
    name = name.upper()
    if name in FUNCTIONS:
        return FUNCTIONS[name]
    match = _CONVERSION.fullmatch(name) if len(name) < 40 else None
    if not match or any(part and (part == "ANY" or part not in t.ELEMENTARY) for part in match.group(1, 3)):
        return None
    source, how, target = t.ELEMENTARY.get(match[1]), match[2], t.ELEMENTARY.get(match[3])
    if how == "TO":
        return Standard(_ONE, partial(_conversion, source, target)) if target else None
    target = target or t.WHOLE
    if target.family is not Family.INTEGER:
        return None
    if how == "TRUNC":
        return Standard(_ONE, partial(_truncate, target))
    return Standard(_ONE, partial(_bcd, "from_bcd" if how == "BCD_TO" else "to_bcd", target))
