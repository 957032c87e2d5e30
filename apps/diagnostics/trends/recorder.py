"""Deciding which readings of one controller's tags become samples."""

import math
from collections.abc import Iterable, Mapping

from apps.diagnostics.models import Sample, Trend
from runtime.core.values import Quality, Reading


def number_of(reading: Reading) -> float | None:
    if not reading.good or not isinstance(reading.value, int | float) or not math.isfinite(reading.value):
        return None
    return float(reading.value)


class Recorder:
    def __init__(self) -> None:
        self.trends: dict[str, Trend] = {}
        self.pending: list[Sample] = []
        self._last: dict[str, Sample] = {}

    def configure(self, trends: Iterable[Trend], now_ms: int) -> None:
        self.trends = {trend.tag.name: trend for trend in trends}
        for tag in self._last.keys() - self.trends.keys():
            self._store(tag, now_ms, None, Quality.MISSING)
            del self._last[tag]
        for tag in self.trends.keys() - self._last.keys():
            # Nobody watched since the last sample, so it must not seem to have held until now.
            last = Sample.objects.filter(tag=tag).order_by("time_ms", "id").last()
            if last and last.value is not None:
                self._store(tag, last.time_ms + 1, None, Quality.STALE)

    def observe(self, readings: Mapping[str, Reading], now_ms: int) -> list[str]:
        """Returns the tags that have just turned bad. A lost station is for the host to report."""
        lost = []
        for tag, trend in self.trends.items():
            if (reading := readings.get(tag)) is None:
                continue
            value, last = number_of(reading), self._last.get(tag)
            quality = Quality.BAD if value is None and reading.good else reading.quality
            if (
                last is None
                or last.quality != quality
                or _moved(last.value, value, trend.deadband)
                or 0 < trend.period_ms <= now_ms - last.time_ms
            ):
                self._store(tag, now_ms, value, quality)
            if last and last.value is not None and quality is Quality.BAD:
                lost.append(tag)
        return lost

    def flush(self) -> None:
        """If this fails, the samples stay for the next time."""
        if self.pending:
            Sample.objects.bulk_create(self.pending)
            self.pending = []

    def _store(self, tag: str, time_ms: int, value: float | None, quality: Quality) -> None:
        self._last[tag] = Sample(tag=tag, time_ms=time_ms, value=value, quality=quality.value)
        self.pending.append(self._last[tag])


def _moved(old: float | None, new: float | None, deadband: float) -> bool:
    return old is not None and new is not None and old != new and abs(new - old) >= deadband
