"""Raising and clearing standing alarms. What operators do with them is in `apps.diagnostics`."""

import hashlib
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.feed.publish import changed
from apps.journal.encoding import storable
from apps.journal.models import PORTAL, Alarm, AlarmState
from apps.journal.services import NewEntry, append

LONGEST_KEY = 500  # PostgreSQL indexes no long text.

# Called in the transaction that puts an alarm before the operators.
ON_RAISED: list[Callable[[Alarm], None]] = []


def announce(alarm: Alarm) -> None:
    if alarm.state == AlarmState.UNACKNOWLEDGED:
        for hook in ON_RAISED:
            hook(alarm)


@transaction.atomic(savepoint=False)
def set_alarm(
    key: str,
    active: bool,
    *,
    message: str = "",
    priority: int = 500,
    advice: str = "",
    source: str = "",
    run_id: int | None = None,
    area_id: int | None = None,
    chain: str = PORTAL,
    time: datetime | None = None,
    data: dict[str, Any] | None = None,
) -> Alarm | None:
    """Say whether an alarm's cause is present. Saying the same again changes nothing, and gives None.

    `key` is unique in the install, such as "run/12/timeout".
    """
    key = storable(key)
    if len(key) > LONGEST_KEY:
        key = key[: LONGEST_KEY - 64] + hashlib.sha256(key.encode()).hexdigest()
    locked = Alarm.objects.select_for_update()
    alarm = locked.get_or_create(key=key)[0] if active else locked.filter(key=key).first()
    if alarm is None or alarm.active == active:
        return None
    now = time or timezone.now()
    alarm.active = active
    if active:
        alarm.message, alarm.advice, alarm.source = map(storable, (message or key, advice, source))
        alarm.priority = min(max(priority, 0), 999)
        alarm.run_id, alarm.area_id = run_id, area_id
        alarm.occurrence += 1
        alarm.raised_at, alarm.cleared_at = now, None
        alarm.acknowledged, alarm.acknowledged_at = False, None
        alarm.acknowledged_by = alarm.acknowledgement = ""
    else:
        alarm.cleared_at = now
        # Nobody was shown an alarm that is set aside, so nobody has to acknowledge its return.
        alarm.acknowledged |= alarm.state != AlarmState.RETURNED
    alarm.save()
    entry = NewEntry(
        "alarm.raised" if active else "alarm.cleared",
        alarm.message,
        time=now,
        object_type="alarm",
        object_id=alarm.pk,
        run_id=alarm.run_id,
        area_id=alarm.area_id,
        exception=active and alarm.run_id is not None,
        data={
            **(data or {}),
            "key": key,
            "priority": alarm.priority,
            "source": alarm.source,
            "occurrence": alarm.occurrence,
            "state": alarm.state.value,
        },
    )
    append(chain, [entry])
    announce(alarm)
    changed("alarm")
    return alarm
