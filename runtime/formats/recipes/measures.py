"""Numbers and units of measure as other programs spell them."""

import math
import re

from runtime.engines.batch.formulas import tidy

NUMBER = re.compile(r"[+-]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,3})?")
PART = r"(?:([0-9]{1,12}(?:\.[0-9]{1,9})?)%s)?"
ISO_DURATION = re.compile(f"P(?=.*[0-9]){PART % 'D'}(?:T{PART % 'H'}{PART % 'M'}{PART % 'S'})?")

_SPELLINGS = {
    ("time", 0.001): "ms millisecond millisekunde",
    ("time", 1): "s sec second sekunde",
    ("time", 60): "min minute",
    ("time", 3600): "h hr hour stunde",
    ("time", 86400): "d day",
    ("volume", 0.001): "ml millilitre milliliter",
    ("volume", 1): "l litre liter",
    ("volume", 1000): "m3 m³ kl kilolitre kiloliter",
    ("mass", 0.001): "g gram gramm",
    ("mass", 1): "kg kilogram kilogramm",
    ("mass", 1000): "t tonne",
    ("temperature", 1): "°c c degc degreec celsius degreecelsius degreescelsius gradcelsius",
    ("speed", 1): "rpm 1/min u/min umdrehungenprominute revolutionsperminute",
    ("flow", 1): "l/h litreperhour literperhour literprostunde",
    ("flow", 60): "l/min",
    ("share", 1): "% percent prozent",
}
UNITS = {spelling: measure for measure, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def number(text: str) -> int | float | None:
    if not NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
        return None
    return int(text) if text.lstrip("+-").isdigit() and abs(value) < 2**63 else value


def measure(unit: str) -> tuple[str, float] | None:
    """What a unit measures, and its size."""
    word = unit.casefold().replace(" ", "")
    plural = len(word) > 3 and word[-1] in "sn"
    return UNITS.get(word) or (UNITS.get(word[:-1]) if plural else None)


def factor(source: str, target: str) -> float | None:
    """What to multiply by. None if the two are not known to measure the same."""
    if not source or not target or source == target:
        return 1
    one, other = measure(source), measure(target)
    return one[1] / other[1] if one and other and one[0] == other[0] else None


def scaled(value: float, by: float) -> float:
    return value if by == 1 else tidy(value * by)


def iso_seconds(text: str) -> float | None:
    if not (parts := ISO_DURATION.fullmatch(text)):
        return None
    return sum(
        float(part or 0) * size for part, size in zip(parts.groups(), (86400, 3600, 60, 1), strict=True)
    )
