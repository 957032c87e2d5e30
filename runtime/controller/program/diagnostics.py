"""What the controller has to say: entries for the journal, of which the diagnostic buffer is a view."""

from collections import deque
from dataclasses import dataclass
from typing import Any

from runtime.controller.program.model import TaskName
from runtime.engines.protocol import Event

BURST = 5  # So many equal entries are written at once,
QUIET_MS = 60_000  # and then one in this time, with a count. The journal keeps everything for ever.
_MOST_KEYS = 256

ERRORS = {
    TaskName.TIME_ERROR: "controller.time_error",
    TaskName.PROGRAM_ERROR: "controller.program_error",
    TaskName.ACCESS_ERROR: "controller.access_error",
    TaskName.EXEC_ERROR: "controller.exec_error",
    TaskName.STATION_FAULT: "controller.station_fault",
    TaskName.TAG_FAULT: "controller.tag_fault",
}


@dataclass(slots=True)
class _Repeats:
    since_ms: int
    written: int = 0
    skipped: int = 0


class Log:
    def __init__(self) -> None:
        self.events: list[Event] = []
        self.recent: deque[str] = deque(maxlen=16)
        self._repeats: dict[tuple[object, ...], _Repeats] = {}

    def add(self, action: str, text: str, clock_ms: int, actor: str = "System", **data: Any) -> None:
        self.events.append(Event(action, data={"text": text, "clock": clock_ms, **data}, actor=actor))
        self.recent.appendleft(text)

    def add_recurring(
        self, key: tuple[object, ...], now_ms: int, action: str, text: str, clock_ms: int, **data: Any
    ) -> None:
        if key not in self._repeats and len(self._repeats) >= _MOST_KEYS:
            self._repeats = {k: v for k, v in self._repeats.items() if now_ms - v.since_ms < QUIET_MS}
            key = key if len(self._repeats) < _MOST_KEYS else (action,)
        seen = self._repeats.setdefault(key, _Repeats(now_ms))
        if now_ms - seen.since_ms >= QUIET_MS:
            seen.since_ms, seen.written = now_ms, BURST - 1 if seen.skipped else 0
        if seen.written >= BURST:
            seen.skipped += 1
            return
        data |= {"repeats": seen.skipped} if seen.skipped else {}
        self.add(action, text, clock_ms, **data)
        seen.written, seen.skipped = seen.written + 1, 0

    def forget_repeats(self) -> None:
        self._repeats.clear()
