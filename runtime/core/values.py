"""Typed process values with their quality."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeAlias

Value: TypeAlias = bool | int | float | str
Json: TypeAlias = dict[str, Any]


class Quality(StrEnum):
    GOOD = "good"
    BAD = "bad"  # The station answers, and says that this value cannot be trusted.
    STALE = "stale"  # The link is down; the value is the last one seen.
    MISSING = "missing"  # No value has arrived yet, or the name is bound to nothing.


@dataclass(frozen=True, slots=True)
class Reading:
    value: Value | None
    quality: Quality = Quality.GOOD
    time_ms: int = 0  # UTC of the last change of value or quality. For display: engines ignore it.

    @property
    def good(self) -> bool:
        return self.quality is Quality.GOOD


MISSING = Reading(None, Quality.MISSING)


class TagType(StrEnum):
    """The IEC 61131-3 types that a tag can have. TIME is whole milliseconds."""

    BOOL = "BOOL"
    SINT = "SINT"
    INT = "INT"
    DINT = "DINT"
    LINT = "LINT"
    USINT = "USINT"
    UINT = "UINT"
    UDINT = "UDINT"
    ULINT = "ULINT"
    BYTE = "BYTE"
    WORD = "WORD"
    DWORD = "DWORD"
    LWORD = "LWORD"
    REAL = "REAL"
    LREAL = "LREAL"
    TIME = "TIME"
    STRING = "STRING"
    ANY = "ANY"  # Only in simulations of files that declare no types.

    @property
    def zero(self) -> Value:
        if self is TagType.BOOL:
            return False
        if self is TagType.STRING:
            return ""
        return 0.0 if self in REAL_LIMITS else 0

    @property
    def numeric(self) -> bool:
        return self in INTEGER_RANGES or self in REAL_LIMITS


def _signed(bits: int) -> tuple[int, int]:
    return -(1 << bits - 1), (1 << bits - 1) - 1


def _unsigned(bits: int) -> tuple[int, int]:
    return 0, (1 << bits) - 1


INTEGER_RANGES: dict[TagType, tuple[int, int]] = {
    TagType.SINT: _signed(8),
    TagType.INT: _signed(16),
    TagType.DINT: _signed(32),
    TagType.LINT: _signed(64),
    TagType.USINT: _unsigned(8),
    TagType.UINT: _unsigned(16),
    TagType.UDINT: _unsigned(32),
    TagType.ULINT: _unsigned(64),
    TagType.BYTE: _unsigned(8),
    TagType.WORD: _unsigned(16),
    TagType.DWORD: _unsigned(32),
    TagType.LWORD: _unsigned(64),
    TagType.TIME: _signed(64),
}
REAL_LIMITS: dict[TagType, float] = {
    TagType.REAL: 3.4028234663852886e38,
    TagType.LREAL: 1.7976931348623157e308,
}


def fit(value: object, kind: TagType) -> Value:
    """Return `value` as `kind`, or raise ValueError if that would change what it means."""
    if not isinstance(value, bool | int | float | str):
        raise ValueError(f"{value!r} is not a value")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    if kind is TagType.ANY:
        return value
    if isinstance(value, str) != (kind is TagType.STRING):
        raise ValueError(f"{value!r} is not a {kind}")
    if isinstance(value, str):
        return value
    if kind is TagType.BOOL:
        if value not in (0, 1):
            raise ValueError(f"{value} is not a BOOL")
        return bool(value)
    if kind in REAL_LIMITS:
        if abs(value) > REAL_LIMITS[kind]:
            raise ValueError(f"{value} does not fit a {kind}")
        return float(value)
    low, high = INTEGER_RANGES[kind]
    if value != int(value):
        raise ValueError(f"{value} is not a whole number, as {kind} needs")
    if not low <= value <= high:
        raise ValueError(f"{value} does not fit {kind} ({low} to {high})")
    return int(value)
