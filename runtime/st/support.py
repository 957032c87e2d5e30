"""All that generated code can reach: it has no built-ins and no imports."""

import math
from collections.abc import Iterator
from typing import Any, NoReturn

from runtime.st.datatypes import LONGEST_STRING, Family, Type, single
from runtime.st.errors import FAULTS, Runaway, StFault
from runtime.st.literals import CALENDAR, literal, read_calendar, read_number

DEEPEST_CALL = 24


def quotient(left: int, right: int) -> int:
    """Rounds towards zero, as PLCs do."""
    return left // right if (left < 0) == (right < 0) else -(-left // right)


def remainder(left: int, right: int) -> int:
    """The standard defines `x MOD 0` as 0."""
    return left - quotient(left, right) * right if right else 0


def divide_any(left: Any, right: Any) -> Any:
    return quotient(left, right) if isinstance(left, int) and isinstance(right, int) else left / right


def number(value: Any) -> Any:
    """What a name of type ANY holds, where a number is needed."""
    if isinstance(value, str):
        raise TypeError
    if not abs(value) < 1e308:
        raise OverflowError
    return value


def too_large() -> NoReturn:
    raise OverflowError


def too_deep() -> NoReturn:
    raise StFault(f"Calls are nested deeper than {DEEPEST_CALL}.")


def runaway() -> NoReturn:
    raise Runaway("This loop does not end, and was stopped.")


def bad_index(index: int, low: int, high: int) -> NoReturn:
    raise StFault(f"The index {index} is outside {low}..{high}.")


def in_range(value: int, low: int, high: int) -> int:
    if not low <= value <= high:
        raise StFault(f"The value {value} is outside {low}..{high}.")
    return value


def referred(reference: tuple[list[Any], int] | None) -> tuple[list[Any], int]:
    if reference is None:
        raise StFault("A VAR_IN_OUT is used before any call has connected it.")
    return reference


def counting(
    memory: list[Any], slot: int, first: int, last: int, step: int, low: int, high: int
) -> Iterator[None]:
    """The passes of a FOR loop. It also ends where the counter would wrap, as from 0 to 255 in a BYTE."""
    memory[slot] = value = first
    while value <= last if step >= 0 else value >= last:
        yield
        value = memory[slot] + step
        if not low <= value <= high:
            return
        memory[slot] = value


def frame(template: list[Any], keys: tuple[int | slice, ...], *values: Any) -> list[Any]:
    made = template.copy()
    for key, value in zip(keys, values, strict=True):
        made[key] = value
    return made


def pick(selector: int, *choices: Any) -> Any:
    if not 0 <= selector < len(choices):
        bad_index(selector, 0, len(choices) - 1)
    return choices[selector]


def shift(value: int, places: int, bits: int) -> int:
    """Left for positive places. Zeros come in from either side."""
    value &= (1 << bits) - 1
    return value << min(places, bits) if places >= 0 else value >> min(-places, bits)


def rotate(value: int, places: int, bits: int) -> int:
    return shift(value, places % bits, bits) | shift(value, places % bits - bits, bits)


def from_bcd(value: int) -> int:
    return int(f"{value:x}")


def to_bcd(value: int) -> int:
    if value < 0:
        raise ValueError
    return int(str(value), 16)


def splice(text: str, new: str, length: int, position: int) -> str:
    """Put `new` in the place of `length` characters from `position`, which counts from 1."""
    start = max(position - 1, 0)
    return (text[:start] + new + text[start + max(length, 0) :])[:LONGEST_STRING]


def to_text(value: Any, kind: Type) -> str:
    if kind.family is Family.ENUM or isinstance(value, str):
        return str(kind.export(value))
    if kind.name == "REAL":
        value = next(
            short for digits in range(6, 10) if single(short := float(f"{value:.{digits}g}")) == value
        )
    return literal(value, kind.name)


def from_text(text: str, kind: Type) -> Any:
    """What cannot be read gives zero, as in other controllers."""
    text = text.strip()
    prefix, _, rest = text.partition("#")
    try:
        if kind.family is Family.BOOL:
            return text.upper() in ("TRUE", "1")
        if kind.name in CALENDAR:
            return read_calendar(kind.name, rest if prefix.upper() in CALENDAR else text)
        value = read_number(text)
        return float(value) if kind.family is Family.REAL else int(value)
    except ValueError:
        return kind.initial[0]


def _put(memory: list[Any], key: int | slice, value: Any) -> None:
    memory[key] = value


_OURS = (
    quotient, remainder, divide_any, number, too_large, too_deep, runaway, bad_index,
    in_range, referred, counting, frame, pick, shift, rotate, from_bcd, to_bcd, splice, to_text, from_text,
)  # fmt: skip
_MATH = ("sqrt", "log", "log10", "exp", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "pow", "fmod")
NAMESPACE: dict[str, Any] = {
    "__builtins__": {},
    "faults": FAULTS,
    "put": _put,
    **{each.__name__: each for each in (*_OURS, abs, min, max, len, int, float, bool, round, slice)},
    **{name: getattr(math, name) for name in _MATH},
}
