"""When a limit alarm's cause counts as present: deadband, then delay."""

from dataclasses import dataclass

from apps.diagnostics.models import LimitAlarm, Trigger


@dataclass
class Cause:
    present: bool = False
    since_ms: int | None = None  # When the value began to say otherwise.

    def verdict(self, rule: LimitAlarm, value: float | None, now_ms: int) -> bool:
        """A value that cannot be trusted neither raises nor clears anything."""
        if value is None or self._beyond(rule, value) == self.present:
            self.since_ms = None
            return self.present
        if self.since_ms is None or now_ms < self.since_ms:
            self.since_ms = now_ms
        delay = rule.off_delay_ms if self.present else rule.on_delay_ms
        return self.present != (now_ms - self.since_ms >= delay)

    def _beyond(self, rule: LimitAlarm, value: float) -> bool:
        slack = rule.deadband if self.present else 0
        match rule.trigger:
            case Trigger.ABOVE:
                return value > rule.limit - slack
            case Trigger.BELOW:
                return value < rule.limit + slack
        return bool(value) == (rule.trigger == Trigger.ON)
