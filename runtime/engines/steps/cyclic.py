"""The instants of cyclic timers, in the plant's time zone."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import count

DAY = 86_400
SHORT_PERIODS = {"m": 60, "h": 3600}


def next_instant(period: str, offset_s: int, after_ms: int, zone: tzinfo) -> int:
    """The first instant later than `after_ms`, in UTC milliseconds."""
    after = after_ms // 1000
    local = datetime.fromtimestamp(after, zone)
    if length := SHORT_PERIODS.get(period):
        # Every real minute or hour has its instant, also an hour that daylight saving repeats.
        into = (local.minute * 60 + local.second) % length
        return (after + (offset_s - into - 1) % length + 1) * 1000
    days, clock = divmod(offset_s, DAY)
    instants = (_first_reached(day, clock, zone) for day in _days(period, days, local.date()))
    return next(instant for instant in instants if instant > after) * 1000


def _days(period: str, days: int, today: date) -> Iterator[date]:
    sunday = today - timedelta(today.isoweekday() % 7)
    for ahead in count():
        if period == "d":
            yield today + timedelta(ahead)
        elif period == "W":
            yield sunday + timedelta(7 * ahead + days)
        else:
            year, month = divmod(today.year * 12 + today.month - 1 + ahead, 12)
            yield date(year, month + 1, min(days + 1, monthrange(year, month + 1)[1]))


def _first_reached(day: date, clock_s: int, zone: tzinfo) -> int:
    """When the plant's clock first shows this time, or jumps past it."""
    wanted = datetime.combine(day, time(), zone) + timedelta(seconds=clock_s)
    late, early = int(wanted.timestamp()), int(wanted.replace(fold=1).timestamp())
    # Only in a gap does the second reading lie before the first; the gap's end is between them.
    while early < late:
        middle = (early + late) // 2
        if datetime.fromtimestamp(middle, zone) >= wanted:
            late = middle
        else:
            early = middle + 1
    return late
