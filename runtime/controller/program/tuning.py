"""The figures and the settings of the tuning panel. Times are microseconds unless named otherwise."""

from dataclasses import dataclass, field

from pydantic import Field

from runtime.core.model import Model
from runtime.core.values import Json

BINS = 60
_LOAD_WINDOW = 1_000_000


class Tuning(Model):
    """None stands for the program's own setting."""

    minimum_cycle_ms: int | None = Field(default=None, ge=0, le=5999)
    minimum_sleep_ms: int | None = Field(default=None, ge=0, le=5999)
    limit_us: int = Field(default=9000, ge=100, le=6_000_000)
    maximum_load: int = Field(default=90, ge=1, le=100)
    origin_ms: int = Field(default=0, ge=0, le=12_000)  # Of the histogram.

    @property
    def forced_sleep_us(self) -> int:
        return self.limit_us * (100 - self.maximum_load) // self.maximum_load


@dataclass(slots=True)
class Monitor:
    """Holds all tasks for the rest of an interval once they have used their share of it."""

    tuning: Tuning
    origin: int = 0
    window_end: int = 0
    used: int = 0

    def left(self, now: int) -> int:
        """How long tasks may execute from `now` on."""
        if self.tuning.maximum_load == 100:
            return 1 << 62
        if now >= self.window_end:
            interval = self.tuning.limit_us + self.tuning.forced_sleep_us
            self.window_end, self.used = now + interval - (now - self.origin) % interval, 0
        return min(self.tuning.limit_us - self.used, self.window_end - now)


@dataclass(slots=True)
class Statistics:
    counts: dict[int, int] = field(default_factory=dict)  # Cycles by their whole milliseconds.
    total: int = 0
    shortest: int = 0
    longest: int = 0
    cycle: int = 0
    execution: int = 0
    sleep: int = 0
    load: float = 0.0
    busy: int = 0
    busy_since: int = 0

    def add_cycle(self, cycle: int, sleep: int, now: int) -> None:
        self.shortest = min(self.shortest, cycle) if self.counts else cycle
        self.longest = max(self.longest, cycle)
        self.counts[cycle // 1000] = self.counts.get(cycle // 1000, 0) + 1
        self.total += cycle
        self.cycle, self.sleep = cycle, sleep
        if now - self.busy_since >= _LOAD_WINDOW:
            self.load, self.busy, self.busy_since = 100 * self.busy / (now - self.busy_since), 0, now

    def figures(self, origin_ms: int) -> Json:
        """`histogram` holds percentages: below the origin, each of the 1 ms bins, and above them."""
        scans = sum(self.counts.values())
        bins = [0] * (BINS + 2)
        for ms, count in self.counts.items():
            bins[min(max(ms - origin_ms + 1, 0), BINS + 1)] += count
        times = {"execution": self.execution, "sleep": self.sleep, "cycle": self.cycle}
        times |= {"minimum": self.shortest, "maximum": self.longest, "average": self.total // max(scans, 1)}
        return {
            **{f"{name}_ms": round(us / 1000, 2) for name, us in times.items()},
            "scans": scans,
            "load": round(self.load, 1),
            "histogram": [round(100 * count / max(scans, 1), 1) for count in bins],
        }
