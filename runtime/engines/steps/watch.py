"""One condition during one visit of its step: its trigger's history and its timer."""

from dataclasses import dataclass
from datetime import tzinfo

from runtime.core.values import Json, Quality, Reading
from runtime.engines.steps.conditions import CYCLIC, TRIGGERS, preset_seconds
from runtime.engines.steps.cyclic import next_instant
from runtime.engines.steps.model import Condition

FAULTS = {
    Quality.BAD: "has bad quality",
    Quality.STALE: "is stale: its station does not answer",
    Quality.MISSING: "is unbound or has no value",
}


def trigger_fault(reading: Reading) -> str | None:
    if not reading.good:
        return FAULTS[reading.quality]
    return None if isinstance(reading.value, bool | int | float) else "is neither Boolean nor numeric"


@dataclass(slots=True)
class Memory:
    total_ms: int = 0
    level: bool | None = None  # The trigger's last good truth value.
    held: bool = False  # The trigger held in the previous body scan.
    started: bool = False  # A delay after the trigger is running.
    true: bool = False


class Watch:
    def __init__(self, condition: Condition, alias: str, zone: tzinfo, memory: Memory) -> None:
        self.condition = condition
        self.test, self.join, self.timer = tuple(condition.code)
        self.alias = alias if self.test in TRIGGERS else None
        self.preset_ms = preset_seconds(condition.preset, condition.code) * 1000
        self.zone = zone
        self.memory = memory

    @property
    def cyclic(self) -> bool:
        return self.timer in CYCLIC

    @property
    def timed(self) -> bool:
        return self.timer in "SRN"

    @property
    def counting(self) -> bool:
        """Whether the timer gains in a body scan in which the trigger has not changed."""
        if self.join == "D":
            return self.memory.started if self.timer == "S" else self.memory.held
        return self.timer == "S"

    @property
    def remaining_ms(self) -> int:
        return max(0, self.preset_ms - self.memory.total_ms)

    def instant_after(self, wall_ms: int) -> int:
        return next_instant(self.timer, self.preset_ms // 1000, wall_ms, self.zone)

    def sample(self, reading: Reading) -> bool:
        """Note the trigger's value, and say whether the trigger holds."""
        if trigger_fault(reading):
            return False
        level, before = bool(reading.value), self.memory.level
        self.memory.level = level
        if self.test in "TF":
            return level == (self.test == "T")
        return before is not None and before != level and (self.test == "c" or level == (self.test == "t"))

    def evaluate(self, holds: bool, gained_ms: int, last_wall_ms: int, wall_ms: int) -> None:
        """Carry out a body scan."""
        memory = self.memory
        interruptible = self.timer in "RN"
        if self.counting and (holds or not interruptible):
            memory.total_ms += gained_ms
        if self.timer == "N" and not holds:
            memory.total_ms = 0
        memory.held = holds
        memory.started |= holds
        if self.cyclic:
            due = self.instant_after(last_wall_ms) <= wall_ms
        else:
            due = self.timed and memory.total_ms >= self.preset_ms
        match self.join:
            case "A":
                memory.true = holds and due
            case "D":
                memory.true = due and (holds if interruptible else memory.started)
            case _:
                memory.true = holds or due or self.test == "1"

    def saved(self) -> Json:
        return {name: getattr(self.memory, name) for name in Memory.__slots__}
