"""How well the alarm system serves its operators: floods, chattering and standing alarms."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone

from apps.accounts.rights import in_areas
from apps.diagnostics.alarms.services import ANNUNCIATED
from apps.journal.actors import Actor
from apps.journal.models import Alarm, Entry

FLOOD_OVER, FLOOD_WINDOW = 10, timedelta(minutes=10)
CHATTER_FROM, CHATTER_WINDOW = 3, timedelta(minutes=1)
STANDING = timedelta(hours=24)


@dataclass
class Flood:
    start: datetime
    end: datetime
    count: int


@dataclass
class Offender:
    id: int
    message: str
    source: str
    count: int
    most_in_a_minute: int


@dataclass
class Statistics:
    total: int
    per_ten_minutes: float
    by_level: list[int]
    floods: list[Flood]
    chattering: list[Offender]
    frequent: list[Offender]
    standing: list[Alarm]


def _slide(window: deque[datetime], time: datetime, length: timedelta) -> int:
    window.append(time)
    while time - window[0] >= length:
        window.popleft()
    return len(window)


def statistics(actor: Actor, since: datetime, until: datetime) -> Statistics:
    """Only what reached an operator counts: not what was shelved, suppressed or out of service."""
    raised = Entry.objects.filter(in_areas(actor), action="alarm.raised", time__range=(since, until))
    floods: list[Flood] = []
    offenders: dict[str, Offender] = {}
    levels: Counter[int] = Counter()
    recent: deque[datetime] = deque()
    repeats: defaultdict[str, deque[datetime]] = defaultdict(deque)
    for time, alarm_id, message, data in (
        raised.order_by("time").values_list("time", "object_id", "object", "data").iterator()
    ):
        if data["state"] not in ANNUNCIATED:
            continue
        levels[data["priority"] // 250] += 1
        offender = offenders.setdefault(alarm_id, Offender(int(alarm_id), message, data["source"], 0, 0))
        offender.count += 1
        offender.most_in_a_minute = max(
            offender.most_in_a_minute, _slide(repeats[alarm_id], time, CHATTER_WINDOW)
        )
        if _slide(recent, time, FLOOD_WINDOW) <= FLOOD_OVER:
            continue
        if floods and recent[0] <= floods[-1].end:
            floods[-1].count += sum(each > floods[-1].end for each in list(recent)[-FLOOD_OVER - 1 :]) or 1
            floods[-1].end = time
        else:
            floods.append(Flood(recent[0], time, len(recent)))
    ranked = sorted(offenders.values(), key=lambda each: -each.count)
    standing = Alarm.objects.filter(in_areas(actor), active=True, raised_at__lt=timezone.now() - STANDING)
    return Statistics(
        total=levels.total(),
        per_ten_minutes=levels.total() / max((until - since) / FLOOD_WINDOW, 1),
        by_level=[levels[level] for level in range(4)],
        floods=floods,
        chattering=[each for each in ranked if each.most_in_a_minute >= CHATTER_FROM][:100],
        frequent=ranked[:10],
        standing=list(standing.order_by("raised_at")[:100]),
    )
