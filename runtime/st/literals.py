"""Reading and writing literals. Durations are milliseconds; dates are milliseconds since 1970."""

import math
import re
from datetime import UTC, datetime, timedelta
from fractions import Fraction

from runtime.core.values import Value

DAY = 86_400_000
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
CALENDAR = {
    "T": "TIME", "TIME": "TIME", "D": "DATE", "DATE": "DATE", "TOD": "TOD", "TIME_OF_DAY": "TOD",
    "DT": "DT", "DATE_AND_TIME": "DT",
}  # fmt: skip
CALENDAR |= {f"L{prefix}": kind for prefix, kind in CALENDAR.items()}
_UNITS = {"d": DAY, "h": 3_600_000, "m": 60_000, "s": 1000, "ms": 1}
_FINE_UNITS: dict[str, int | Fraction] = {**_UNITS, "us": Fraction(1, 1000), "ns": Fraction(1, 1_000_000)}
_PART = re.compile(r"([0-9]+(?:\.[0-9]+)?)(ms|us|ns|d|h|m|s)")
_ESCAPES = {"$": "$", "'": "'", '"': '"', "L": "\n", "N": "\n", "P": "\f", "R": "\r", "T": "\t"}
_LONGEST = 400


def read_number(text: str) -> int | float:
    digits = text.replace("_", "")
    if len(digits) > _LONGEST:
        raise ValueError("This number has too many digits.")
    sign = -1 if digits.startswith("-") else 1
    base, based, rest = digits.lstrip("+-").partition("#")
    try:
        if based:
            return sign * int(rest, {"2": 2, "8": 8, "10": 10, "16": 16}[base])
        value = int(base) if base.isdigit() else float(base)
    except (ValueError, KeyError):
        raise ValueError(f"{text} is not a number.") from None
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{text} is too large.")
    return sign * value


def read_string(text: str) -> str:
    def unescape(match: re.Match[str]) -> str:
        code = match.group(1).upper()
        if len(code) > 1 and not 0xD800 <= int(code, 16) <= 0xDFFF:
            return chr(int(code, 16))
        if code not in _ESCAPES:
            raise ValueError(f"{match.group()} means nothing in a string. Write $$ for a dollar sign.")
        return _ESCAPES[code]

    return re.sub(rf"\$([0-9A-Fa-f]{{{4 if text[0] == chr(34) else 2}}}|.)", unescape, text[1:-1])


def read_calendar(kind: str, text: str) -> int:
    """`text` is what follows the `#`."""
    if kind == "TIME":
        parts = text.replace("_", "").lower().lstrip("+-")
        if not parts or len(parts) > _LONGEST or _PART.sub("", parts):
            raise ValueError(f"T#{text[:40]} is not a duration such as T#1m30s.")
        total = sum(Fraction(amount) * _FINE_UNITS[unit] for amount, unit in _PART.findall(parts))
        return int(total) * (-1 if text.startswith("-") else 1)
    whole, _, fraction = text.partition(".")
    try:
        numbers = [int(part) for part in re.split("[-:]", whole)]
        if len(numbers) not in {"DATE": (3,), "TOD": (2, 3), "DT": (5, 6)}[kind]:
            raise ValueError
        year, month, day, hour, minute, second, *_ = [1970, 1, 1] * (kind == "TOD") + numbers + [0, 0, 0]
        moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
        return (moment - EPOCH) // timedelta(milliseconds=1) + int(fraction[:3].ljust(3, "0"))
    except (ValueError, OverflowError):
        what = {"DATE": "date", "TOD": "time of day", "DT": "date and time"}[kind]
        raise ValueError(f"{text[:40]} is not a {what}.") from None


def moment_of(ms: int) -> datetime:
    return EPOCH + timedelta(milliseconds=ms)


def _duration(ms: int) -> str:
    rest, parts = abs(ms), []
    for unit, size in _UNITS.items():
        amount, rest = divmod(rest, size)
        parts += [f"{amount}{unit}"] if amount else []
    return "T#" + "-" * (ms < 0) + ("".join(parts) or "0s")


def literal(value: Value, kind: str = "") -> str:
    """`value` as Structured Text. `kind` is the name of its type."""
    if isinstance(value, str):
        escaped = re.sub("[$']", r"$\g<0>", value)
        return "'" + re.sub(r"[\x00-\x1f]", lambda match: f"${ord(match.group()):02X}", escaped) + "'"
    if isinstance(value, bool) or kind == "BOOL":
        return "TRUE" if value else "FALSE"
    if kind == "TIME":
        return _duration(int(value))
    if kind in ("DATE", "TOD", "DT"):
        day, clock = moment_of(int(value)).isoformat(timespec="milliseconds")[:-6].split("T")
        clock = clock.removesuffix(".000")
        return {"DATE": f"D#{day}", "TOD": f"TOD#{clock}", "DT": f"DT#{day}-{clock}"}[kind]
    if isinstance(value, float) or kind in ("REAL", "LREAL"):
        mantissa, e, exponent = repr(float(value)).partition("e")
        return mantissa + ".0" * ("." not in mantissa) + e.upper() + exponent
    return str(value)
