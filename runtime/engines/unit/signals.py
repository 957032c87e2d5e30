"""The unit's own tags: commands and events in, state and status out."""

from typing import get_args

from runtime.core.values import TagType, Value
from runtime.engines.protocol import Command
from runtime.engines.scan import Scan
from runtime.engines.unit.model import PUBLISHED, JumpEvent, signal_alias
from runtime.engines.unit.orders import Orders
from runtime.engines.unit.states import COMMAND_CODES, ENABLED_BIT, FLAG_BITS, STATUS_BITS, State
from runtime.engines.unit.visit import number

COMMAND_SIGNALS = {name.lower().replace(" ", "_"): name for name in COMMAND_CODES.values()}
# In order of rank.
EVENT_SIGNALS = {f"event_{event.lower()}": event for event in reversed(get_args(JumpEvent))}
BOOLEAN = frozenset({"enable", *COMMAND_SIGNALS, *EVENT_SIGNALS})


def signal_type(signal: str) -> TagType:
    return TagType.BOOL if signal in BOOLEAN else TagType.LINT


def read_signal(signal: str, scan: Scan) -> float | None:
    return number(scan.read(signal_alias(signal)))


def sample(orders: Orders, scan: Scan) -> tuple[list[Command], list[str]]:
    """The commands and the jump events that have risen since the last cycle."""
    control, bound = orders.control, orders.runner.unit.signals
    if bound.get("enable"):
        control.enabled = bool(read_signal("enable", scan))
    before = control.levels
    watched = (signal for signal in ("command", *COMMAND_SIGNALS, *EVENT_SIGNALS) if bound.get(signal))  # type: ignore[call-overload]
    control.levels = now = {signal: read_signal(signal, scan) for signal in watched}
    if now == before:
        return [], []
    risen = [signal for signal, level in now.items() if level and before.get(signal) == 0]
    names = [COMMAND_SIGNALS[signal] for signal in risen if signal in COMMAND_SIGNALS]
    if (code := now.get("command")) and before.get("command") not in (None, code):
        names.append(COMMAND_CODES.get(code, f"with code {code:g}"))  # type: ignore[call-overload]
    commands = []
    for name in names:
        given = {"sequence": "sequence_id", "batch": "batch_id"} if name == "Start" else {}
        # A bad value must not pass for "none": -1 is refused.
        read = {key: read_signal(signal, scan) for key, signal in given.items() if signal in bound}
        args = {
            key: -1 if value is None else value if value % 1 else int(value) for key, value in read.items()
        }
        commands.append(Command(name, args, actor="Plant", source="outside"))
    return commands, [EVENT_SIGNALS[signal] for signal in risen if signal in EVENT_SIGNALS]


def status_word(orders: Orders, flags: list[str]) -> int:
    bits = [*STATUS_BITS[orders.state], *(FLAG_BITS[flag] for flag in flags if flag in FLAG_BITS)]
    return sum(1 << bit for bit in bits) | orders.control.enabled << ENABLED_BIT


def publish(orders: Orders, flags: list[str], scan: Scan) -> None:
    runner, published = orders.runner, orders.control.published
    wanted = [signal for signal in PUBLISHED if scan.tag_of(signal_alias(signal))]
    if not wanted:
        return
    at, visit = runner.at, runner.visit
    values: dict[str, Value] = {
        "state": int(orders.state),
        "status": status_word(orders, flags),
        "sequence": at.sequence,
        "step": visit.step.number if visit else 0,
        "batch": at.batch,
        "step_time": visit.memory.step_ms // 1000 if visit else 0,
        "total_time": (scan.now_ms - at.started_ms) // 1000 if at.sequence and at.state != State.IDLE else 0,
        "sync_number": visit.step.sync if visit else 0,
        "heartbeat": (int(published.get("heartbeat", 0)) + 1) % 32_768,
    }
    for signal in wanted:
        if published.get(signal) != (value := values[signal]):
            published[signal] = value
            tag = runner.spec.tag(signal_alias(signal))
            # Bit 31 is the sign of a DINT.
            signed = signal == "status" and tag and tag.type is TagType.DINT and int(value) >> 31
            scan.write(signal_alias(signal), int(value) - (1 << 32) if signed else value)
