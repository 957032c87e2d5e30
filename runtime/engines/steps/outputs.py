"""Output values: how they are read, and converted to the type of their target."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, tzinfo
from decimal import ROUND_HALF_UP, Decimal

from runtime.core.values import INTEGER_RANGES, TagType, Value

NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
WHOLE = re.compile(r"[+-]?\d{1,30}", re.ASCII)
DURATION = re.compile(r"(-?)(?:(\d{1,6}) )?([01]?\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d{1,7})?)", re.ASCII)
DATE_TIMES = tuple(
    f"%m/%d/%Y{clock}"
    for clock in (" %I:%M:%S.%f %p", " %I:%M:%S %p", " %I:%M %p", " %H:%M:%S.%f", " %H:%M:%S", "")
)


@dataclass(frozen=True, slots=True)
class Copy:
    """The value of another alias."""

    alias: str


def parse_value(text: str) -> Value | Copy | None:
    """None for an empty value, which writes nothing."""
    text = text.strip()
    if len(text) >= 2 and text[0] == text[-1] == '"' and "\t" not in text and "\r" not in text:
        return text[1:-1]
    if not text:
        return None
    plain = _plain(text)
    return Copy(text) if plain is None else plain


def _plain(text: str) -> bool | int | float | None:
    if text.casefold() in ("true", "false"):
        return text.casefold() == "true"
    if WHOLE.fullmatch(text):
        return int(text)
    return float(text) if NUMBER.fullmatch(text) else None


def convert(value: Value, kind: TagType, zone: tzinfo) -> Value:
    """Raises ValueError if `value` has no meaning as `kind`. The tag itself checks the range."""
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    if kind is TagType.ANY:
        return value
    if kind is TagType.STRING:
        return str(value).lower() if isinstance(value, bool) else str(value)
    if isinstance(value, str):
        return convert(_from_text(value.strip(), kind, zone), kind, zone)
    if kind is TagType.BOOL:
        return value != 0
    if kind in INTEGER_RANGES:
        return int(Decimal(value).to_integral_value(ROUND_HALF_UP))
    return float(value)


def _from_text(text: str, kind: TagType, zone: tzinfo) -> bool | int | float:
    if (plain := _plain(text)) is not None:
        return plain
    if kind.numeric and (span := DURATION.fullmatch(text)):
        sign, days, hours, minutes, seconds = span.groups("0")
        total = ((int(days) * 24 + int(hours)) * 60 + int(minutes)) * 60 + Decimal(seconds)
        return float((-total if sign else total) * (1000 if kind is TagType.TIME else 1))
    if kind in (TagType.LINT, TagType.ULINT):
        for pattern in DATE_TIMES:
            try:
                return round(datetime.strptime(text, pattern).replace(tzinfo=zone).timestamp() * 1000)
            except (ValueError, OverflowError):
                continue
    raise ValueError(f"{text!r} cannot be converted to {kind}")
