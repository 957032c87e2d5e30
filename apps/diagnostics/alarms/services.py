"""Acknowledging alarms and setting them aside, as ISA-18.2 has it. None of this ever clears a cause."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.accounts.models import Policy
from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import require
from apps.diagnostics.editing import described, save_audited
from apps.diagnostics.models import LimitAlarm, Trigger
from apps.feed.publish import changed
from apps.journal.actors import SYSTEM, Actor
from apps.journal.alarms import announce, set_alarm
from apps.journal.models import PORTAL, Alarm, AlarmState
from apps.journal.services import NewEntry, append, audit
from runtime.core.values import TagType

ANNUNCIATED = (AlarmState.UNACKNOWLEDGED, AlarmState.ACKNOWLEDGED, AlarmState.RETURNED)


def in_state(*states: str) -> Q:
    """`Alarm.state` as a filter."""
    in_service, shelved = Q(out_of_service=False), Q(shelved_until__gt=timezone.now())
    shown = in_service & Q(suppressed=False) & ~shelved
    conditions: dict[str, Q] = {
        AlarmState.OUT_OF_SERVICE: ~in_service,
        AlarmState.SUPPRESSED: in_service & Q(suppressed=True),
        AlarmState.SHELVED: in_service & Q(suppressed=False) & shelved,
        AlarmState.UNACKNOWLEDGED: shown & Q(active=True, acknowledged=False),
        AlarmState.ACKNOWLEDGED: shown & Q(active=True, acknowledged=True),
        AlarmState.RETURNED: shown & Q(active=False, acknowledged=False),
        AlarmState.NORMAL: shown & Q(active=False, acknowledged=True),
    }
    return Q(*(conditions[state] for state in states), _connector=Q.OR)


def _change(
    actor: Actor, alarm: Alarm, action: str, reason: str = "", chain: str = PORTAL, **changes: Any
) -> Alarm:
    before = AlarmState.SHELVED if alarm.shelved_until and action == "alarm.unshelved" else alarm.state
    for name, value in changes.items():
        setattr(alarm, name, value)
    if not alarm.active and alarm.state not in ANNUNCIATED:
        alarm.acknowledged = True  # It comes back as normal, not as an alarm that is long gone.
    alarm.save()
    entry = NewEntry(
        action,
        str(alarm),
        actor,
        object_type="alarm",
        object_id=alarm.pk,
        before=before.value,
        after=alarm.state.value,
        reason=reason,
        run_id=alarm.run_id if alarm.active or action == "alarm.acknowledged" else None,
        area_id=alarm.area_id,
        data={"key": alarm.key, "occurrence": alarm.occurrence, "until": changes.get("shelved_until")},
    )
    append(chain, [entry])
    if before not in ANNUNCIATED:
        announce(alarm)
    changed("alarm")
    return alarm


def _locked(actor: Actor, right: str, alarm_id: int) -> Alarm:
    alarm = Alarm.objects.select_for_update().get(pk=alarm_id)
    require(actor, right, alarm.area_id)
    return alarm


@transaction.atomic
def acknowledge(actor: Actor, shown: Mapping[int, int], message: str = "") -> list[int]:
    """`shown` maps alarms to the occurrence that the operator saw. One that has come again stays as it is."""
    done = []
    for alarm in Alarm.objects.select_for_update().filter(pk__in=list(shown)).order_by("pk"):
        require(actor, "alarms.acknowledge", alarm.area_id)
        if alarm.occurrence == shown[alarm.pk] and not alarm.acknowledged:
            by: dict[str, Any] = {
                "acknowledged_at": timezone.now(),
                "acknowledged_by": actor.username,
                "acknowledgement": message,
            }
            done.append(_change(actor, alarm, "alarm.acknowledged", message, acknowledged=True, **by).pk)
    return done


@transaction.atomic
def shelve(actor: Actor, alarm_id: int, *, minutes: int, reason: str) -> Alarm:
    alarm, hours = _locked(actor, "alarms.shelve", alarm_id), Policy.current().shelve_hours
    if minutes > hours * 60:
        raise Invalid.at("minutes", f"An alarm can be shelved for {hours} h at most.")
    if alarm.state not in (*ANNUNCIATED, AlarmState.NORMAL):
        raise Conflict(f"This alarm is {alarm.state.label.lower()} already.")
    until = timezone.now() + timedelta(minutes=minutes)
    aside = {"shelved_until": until, "set_aside_by": actor.username, "set_aside_reason": reason}
    return _change(actor, alarm, "alarm.shelved", reason, PORTAL, **aside)


@transaction.atomic
def unshelve(actor: Actor, alarm_id: int) -> Alarm:
    alarm = _locked(actor, "alarms.shelve", alarm_id)
    if alarm.shelved_until is None:
        raise Conflict("This alarm is not shelved.")
    return _change(actor, alarm, "alarm.unshelved", shelved_until=None, acknowledged=not alarm.active)


def end_shelving() -> None:
    """The state follows the clock by itself; this records it, and tells the screens."""
    for alarm_id in list(
        Alarm.objects.filter(shelved_until__lte=timezone.now()).values_list("pk", flat=True)
    ):
        unshelve(SYSTEM, alarm_id)


@transaction.atomic
def set_in_service(actor: Actor, alarm_id: int, in_service: bool, reason: str) -> Alarm:
    alarm = _locked(actor, "alarms.service", alarm_id)
    if alarm.out_of_service != in_service:
        raise Conflict(f"This alarm is {'in' if in_service else 'out of'} service already.")
    if in_service:
        return _change(
            actor, alarm, "alarm.in_service", reason, out_of_service=False, acknowledged=not alarm.active
        )
    aside = {
        "out_of_service": True,
        "shelved_until": None,
        "set_aside_by": actor.username,
        "set_aside_reason": reason,
    }
    return _change(actor, alarm, "alarm.out_of_service", reason, PORTAL, **aside)


def _alarm_of(rule: LimitAlarm) -> Alarm:
    """It exists before it is first raised, so that it can be suppressed or taken out of service."""
    told = {name: getattr(rule, name) for name in ("message", "advice", "priority", "area_id")}
    return Alarm.objects.update_or_create({**told, "source": rule.tag.name}, key=rule.key)[0]


@transaction.atomic
def set_suppressed(rule: LimitAlarm, suppressed: bool, chain: str) -> None:
    alarm = _alarm_of(rule)
    if suppressed:
        _change(SYSTEM, alarm, "alarm.suppressed", chain=chain, suppressed=True)
    else:
        _change(
            SYSTEM, alarm, "alarm.unsuppressed", chain=chain, suppressed=False, acknowledged=not alarm.active
        )


@transaction.atomic
def save_limit_alarm(actor: Actor, rule: LimitAlarm, **changes: Any) -> LimitAlarm:
    tag = changes.get("tag") or rule.tag
    for each in (tag, rule.tag) if rule.pk else (tag,):
        require(actor, "plant.edit", each.area_id)
    suppressor = changes.get("suppressor", rule.suppressor)
    if tag.type == TagType.STRING:
        raise Invalid.at("tag", "A text has no limit.")
    if tag.type == TagType.BOOL and changes.get("trigger", rule.trigger) in (Trigger.ABOVE, Trigger.BELOW):
        raise Invalid.at("trigger", "A BOOL is on or off.")
    if suppressor and (suppressor.type != TagType.BOOL or suppressor.controller_id != tag.controller_id):
        raise Invalid.at("suppressor", "Choose a BOOL of the same controller.")
    _alarm_of(save_audited(actor, "limit", rule, changes))
    changed("alarm")
    return rule


@transaction.atomic
def remove_limit_alarm(actor: Actor, rule: LimitAlarm) -> None:
    require(actor, "plant.edit", rule.area_id)
    set_alarm(rule.key, False)
    Alarm.objects.filter(key=rule.key).update(suppressed=False, out_of_service=False, shelved_until=None)
    audit(actor, "limit.removed", rule, before=described(rule))
    rule.delete()
    changed("alarm")
