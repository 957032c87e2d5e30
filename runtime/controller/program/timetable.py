"""When the time-of-day task is due, on the controller's clock."""

from calendar import monthrange
from dataclasses import dataclass

from runtime.controller.program.model import Repeat
from runtime.st.literals import DAY, moment_of

_EVERY = {Repeat.MINUTE: 60_000, Repeat.HOUR: 3_600_000, Repeat.DAY: DAY, Repeat.WEEK: 7 * DAY}
_LAST_MONTH = 9999 * 12


@dataclass(slots=True)
class Timetable:
    start_ms: int | None = None
    repeat: Repeat = Repeat.NONE
    due_ms: int | None = None  # None: not armed.

    def arm(self, after_ms: int) -> bool:
        """For the first time after `after_ms`, if there is one."""
        self.due_ms = (
            None
            if self.start_ms is None or self.repeat is Repeat.NONE
            else self._next(self.start_ms, after_ms)
        )
        return self.due_ms is not None

    def _next(self, start_ms: int, after_ms: int) -> int | None:
        if self.repeat is Repeat.ONCE:
            return start_ms if start_ms > after_ms else None
        if every := _EVERY.get(self.repeat):
            return start_ms + max(0, (after_ms - start_ms) // every + 1) * every
        start, since = moment_of(start_ms), moment_of(max(start_ms, after_ms))
        for count in range(since.year * 12 + since.month - 1, _LAST_MONTH):
            year, month = count // 12, count % 12 + 1
            days = monthrange(year, month)[1]
            day = days if self.repeat is Repeat.MONTH_END else start.day
            if day <= days and (self.repeat is not Repeat.YEAR or month == start.month):
                due_ms = start_ms + (start.replace(year, month, day) - start).days * DAY
                if due_ms > after_ms:
                    return due_ms
        return None
