"""Reading the history of tags."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Count, F, Max, Min, QuerySet
from django.utils import timezone

from apps.diagnostics.models import Sample, Trend
from apps.sequencer.models import Run
from apps.units.models import Unit
from runtime.core.values import Quality
from runtime.equipment.plant import Plant

SILENCE_ALLOWANCE_MS = 5000


@dataclass
class Series:
    """Each value holds until the next time. It is None wherever the quality is not good."""

    tag: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    thinned: bool = False
    time: list[int] = field(default_factory=list)
    value: list[float | None] = field(default_factory=list)
    quality: list[str] = field(default_factory=list)

    def add(self, time_ms: int, value: float | None, quality: str) -> None:
        if self.time and time_ms <= self.time[-1]:
            self.value[-1], self.quality[-1] = value, quality
            return
        self.time.append(time_ms)
        self.value.append(value)
        self.quality.append(quality)


def milliseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1000)


def span_of(run: Run, since: datetime | None = None, until: datetime | None = None) -> tuple[int, int]:
    start, end = run.started_at or run.created_at, run.finished_at or timezone.now()
    return milliseconds(max(start, since or start)), milliseconds(min(end, until or end))


def history(tag: str, since_ms: int, until_ms: int, *, points: int = 1000) -> Series:
    """With more samples than `points`, each stretch keeps its lowest, its highest and any gap."""
    trend = Trend.objects.filter(tag__name=tag).select_related("tag").order_by("tag__hidden").first()
    series = Series(tag, trend.tag.unit, trend.low, trend.high) if trend else Series(tag)
    samples = Sample.objects.filter(tag=tag).order_by("time_ms", "id")
    if earlier := samples.filter(time_ms__lt=since_ms).last():
        series.add(since_ms, earlier.value, earlier.quality)
    within = samples.filter(time_ms__range=(since_ms, until_ms))
    raw = list(within.values_list("time_ms", "value", "quality")[: points + 1])
    if len(raw) <= points:
        for sample in raw:
            series.add(*sample)
    else:
        _thin(series, within, since_ms, max(4, 2 * (until_ms - since_ms) // points))
    last = samples.last()
    # The recorder is overdue, so nobody knows that the last value still holds.
    if (
        last
        and trend
        and trend.period_ms
        and (due := last.time_ms + trend.period_ms + SILENCE_ALLOWANCE_MS) < until_ms
    ):
        series.add(max(due, since_ms), None, Quality.STALE.value)
    return series


def _thin(series: Series, samples: QuerySet[Sample], since_ms: int, stretch_ms: int) -> None:
    series.thinned = True
    stretches = samples.order_by().annotate(stretch=(F("time_ms") - since_ms) / stretch_ms).values("stretch")
    summed = stretches.annotate(
        first=Min("time_ms"),
        final=Max("time_ms"),
        low=Min("value"),
        high=Max("value"),
        good=Count("value"),
        all=Count("id"),
    )
    for each in summed.order_by("stretch"):
        previous = series.value[-1] if series.value else None
        falling = previous is not None and each["good"] and previous - each["low"] > each["high"] - previous
        first, second = (each["high"], each["low"]) if falling else (each["low"], each["high"])
        if each["good"]:
            series.add(each["first"], first, Quality.GOOD.value)
            series.add(
                max(each["first"] + 1, (each["first"] + each["final"]) // 2), second, Quality.GOOD.value
            )
        if each["good"] < each["all"]:
            series.add(max(each["final"], each["first"] + 2), None, Quality.BAD.value)


def tags_at_work(run: Run, units: Collection[str]) -> set[str]:
    """The tags of `units`, and those of the run that belong to no unit.

    A run is bound to the tags of every unit that it could take, but keeps no measurement that it never reads.
    """
    kept = Plant.model_validate(run.spec["plant"]).units
    loose = set(run.spec["bindings"].values()).difference(*(unit.plant_tags() for unit in kept))
    engineered = Unit.objects.filter(name__in=units).select_related("unit_class")
    used = [*(unit for unit in kept if unit.name in units), *(row.parsed() for row in engineered)]
    return loose.union(*(unit.plant_tags() for unit in used))


def recorded_tags(run: Run, units: Collection[str]) -> list[str]:
    candidates = tags_at_work(run, units)
    end = span_of(run)[1]
    return [tag for tag in sorted(candidates) if Sample.objects.filter(tag=tag, time_ms__lte=end).exists()]
