"""Condition codes: a trigger letter, a joining letter and a timer letter."""

import re

from runtime.engines.steps.model import Condition

TRIGGERS = "TFtfc"
CYCLIC = "MWdhm"
TIMER_LETTERS = "SRN" + CYCLIC

CODES = frozenset(
    ["111", "000"]
    + [f"{trigger}--" for trigger in TRIGGERS]
    + [f"--{timer}" for timer in "S" + CYCLIC]
    + [f"{trigger}O{timer}" for trigger in TRIGGERS for timer in "S" + CYCLIC]
    + [f"{trigger}A{timer}" for trigger in "TF" for timer in CYCLIC]
    + [f"{trigger}{join}S" for trigger in TRIGGERS for join in "AD"]
    + [f"{trigger}D{timer}" for trigger in "TF" for timer in "RN"]
)

PRESET = re.compile(r"(\d\d):([01]\d|2[0-3]):([0-5]\d):([0-5]\d)", re.ASCII)
MOST_DAYS = {"W": 6, "M": 30}
WEEKDAYS = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")
TRIGGER_WORDS = {"T": "is true", "F": "is false", "t": "turns true", "f": "turns false", "c": "changes"}


def needs_trigger(code: str) -> bool:
    return code in CODES and code[0] in TRIGGERS


def preset_seconds(preset: str, code: str = "--S") -> int:
    """Raises ValueError, in words for the user, if `preset` does not suit `code`."""
    match = PRESET.fullmatch(preset)
    if not match:
        raise ValueError(
            f"The preset {preset!r} is not dd:hh:mm:ss with hours up to 23 and minutes and seconds up to 59."
        )
    days, hours, minutes, seconds = map(int, match.groups())
    if days > (most := MOST_DAYS.get(code[-1:], 99)):
        raise ValueError(f"The preset {preset} has more than {most} days, the most for this timer.")
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def spell(condition: Condition) -> str:
    """As in a SEQ_PRG file: `TDS!00:00:00:05|Full`."""
    return f"{condition.code}{'!' if condition.write_on_exit else '|'}{condition.preset}|{condition.trigger}"


def describe(condition: Condition) -> str:
    """In plain words: "5 s after Full turns true"."""
    code = condition.code
    if code in ("111", "000"):
        return "always" if code == "111" else "never"
    if code not in CODES or not PRESET.fullmatch(condition.preset):
        return spell(condition)
    trigger = f"{condition.trigger or '?'} {TRIGGER_WORDS.get(code[0])}"
    span = _span(condition.preset)
    match code[1:]:
        case "--":
            return f"when {trigger}"
        case "DS":
            return f"{span} after {trigger}"
        case "DR":
            return f"when {trigger} for {span} in all"
        case "DN":
            return f"when {trigger} for {span} without a break"
    timer = f"after {span}" if code[2] == "S" else _instant(code[2], condition.preset)
    return {"-": timer, "O": f"when {trigger}, or {timer}", "A": f"{timer}, if {trigger}"}[code[1]]


def _span(preset: str) -> str:
    parts = zip(map(int, preset.split(":")), ("d", "h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


def _instant(period: str, preset: str) -> str:
    days, clock = int(preset[:2]), preset[3:]
    return {
        "M": f"on day {days + 1} of the month at {clock}",
        "W": f"on {WEEKDAYS[days % 7]} at {clock}",
        "d": f"daily at {clock}",
        "h": f"at {clock[3:]} past each hour",
        "m": f"at second {int(clock[6:])} of each minute",
    }[period]
