"""The format's numbers and names, and its way of spelling values."""

from collections.abc import Mapping
from typing import Any

from runtime.core.findings import BadInput, error
from runtime.core.values import Value
from runtime.equipment.phases import TOGGLE
from runtime.formats.recipes import measures, xml
from runtime.formats.text import Element


def _numbered(first: int, names: str) -> dict[str, str]:
    return {str(number): name for number, name in enumerate(names.split(), first)}


EVENTS = _numbered(
    0,
    "shutdown interlock_blocked interlock_timeout activated max_exceeded deactivated follow_timeout invalid "
    "st_resuming st_running st_pausing st_paused st_complete st_restarting st_holding st_held st_stopping "
    "st_stopped st_aborting st_aborted mode_auto mode_semi mode_manual",
) | _numbered(
    28,
    "alloc_timeout multiple alloc_blocked values_written done value_missing service_restart escape_started "
    "escape_met comm_lost comm_restored comm_acked started plc_error plc_ok plc_ok_by_deactivation "
    "interlock_ok",
)
MODES = {"0": None} | _numbered(1, "automatic semi-automatic manual")
COMMANDS = {"0": None} | _numbered(
    2, "Pause Resume Hold Restart Stop Abort PausePhase HoldPhase RestartPhase ResumePhase"
)
TAG_KINDS = _numbered(0, "value return initial")
DATA_TYPES = _numbered(0, "binary string numeric duration")
OBJECTS = _numbered(1, "begin end phase transition branch merge split join allocation block line target")
# Ours to the element that holds it, and to the flag that marks it as overridden by a recipe.
DURATIONS: dict[Any, tuple[str, int]] = {
    "maximum": ("MaxExecTime", 1),
    "interlock": ("TOInterlocking", 2),
    "following": ("TOFollowingCond", 4),
    "allocation": ("TOAllocation", 8),
    "minimum": ("MinExecTime", 128),
}
MINIMUM_SET, MAXIMUM_SET, VALUE_SET, CHANGEABLE_SET = 1, 2, 4, 64
CONDITIONS = {
    "interlock": "CondInterlocking",
    "done": "CondDone",
    "escape": "CondEscaping",
    "paused": "CondPausing",
    "held": "CondHolding",
    "stopped": "CondStopping",
    "aborted": "CondAborting",
    "restarted": "CondRestarting",
    "comm_lost": "CondFailure",
    "comm_acked": "CondConnReconnect",
    "plc_error": "CondPlcError",
}
MASTER_STATUSES = {"released": 2, "test": 3, "outdated": 8}  # Any other counts as editable, 1.
CONTROL_STATUSES = {"prepared": 2, "running": 3, "outdated": 7}  # Any other has finished, 4.
BINARY = {"0": False, "false": False, "1": True, "true": True, "4": TOGGLE}


def refusal(node: Element, tag: str, wanted: str) -> BadInput:
    found = node.find(tag)
    place = xml.line(node if found is None else found)
    return BadInput(error("invalid", place, f"{tag} must be {wanted}, not “{xml.text(node, tag)[:60]}”."))


def decoded(node: Element, tag: str, codes: Mapping[str, Any], default: str = "") -> Any:
    code = xml.text(node, tag) or default
    if code not in codes:
        raise refusal(node, tag, f"one of {', '.join(codes)}")
    return codes[code]


def code_of(value: object, codes: Mapping[str, object]) -> str:
    return next(code for code, each in codes.items() if each == value)


def number(node: Element, tag: str) -> int | float | None:
    written = xml.text(node, tag)
    if written and (value := measures.number(written)) is not None:
        return value
    if written:
        raise refusal(node, tag, "a number")
    return None


def whole(node: Element, tag: str, default: int = 0) -> int:
    value = number(node, tag)
    if isinstance(value, float):
        raise refusal(node, tag, "a whole number")
    return default if value is None else value


def truth(node: Element, tag: str, default: bool = False) -> bool:
    written = xml.text(node, tag).casefold()
    if written not in ("", "0", "1", "true", "false"):
        raise refusal(node, tag, "TRUE or FALSE")
    return written in ("1", "true") if written else default


def value(node: Element, tag: str, kind: str) -> Value | None:
    if kind == "string":
        return node.findtext(tag)
    if kind != "binary":
        return number(node, tag)
    written = xml.text(node, tag).casefold()
    if written and written not in BINARY:
        raise refusal(node, tag, "0, 1 or 4")
    return BINARY.get(written)  # type: ignore[return-value]


def type_of(given: Value | None, declared: str | None = None) -> str:
    """The declared type, unless a faulty draft holds a value of another."""
    actual = "binary" if isinstance(given, bool) else "string" if isinstance(given, str) else "numeric"
    fits = (
        given is None
        or (declared, actual) == ("duration", "numeric")
        or (declared, given) == ("binary", TOGGLE)
    )
    return declared if declared and fits else actual


def add_value(node: Element, tag: str, given: Value | None, kind: str) -> None:
    if given is not None:
        xml.add(node, tag, (4 if given == TOGGLE else int(bool(given))) if kind == "binary" else given)


def add_all(node: Element, **values: object) -> Element:
    """What is None or empty is left out."""
    for tag, each in values.items():
        if each is not None and each != "":
            xml.add(node, tag, str(each).upper() if isinstance(each, bool) else each)
    return node
