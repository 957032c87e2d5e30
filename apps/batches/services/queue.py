"""The batch queue. A queued batch starts by itself, once its time has come and its first units are free."""

import time
from collections.abc import Iterable, Mapping
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from apps.accounts.identity import actor_of
from apps.accounts.models import Account
from apps.accounts.problems import Conflict, Problem
from apps.batches.models import Batch
from apps.batches.services import actions, stations, tuning
from apps.batches.services.control import lock_prepared, require_operating
from apps.feed.publish import changed
from apps.journal.actors import SYSTEM, Actor
from apps.journal.alarms import set_alarm
from apps.journal.services import audit
from apps.sequencer.models import Command, CommandStatus, Run, RunStatus
from apps.sequencer.services import submit_command
from runtime.core.values import Reading

PERIOD_S = 1
_tended: dict[int, float] = {}


def order(through: str = "") -> tuple[str, ...]:
    return f"{through}priority", f"{through}queued_at", "pk"


def queued() -> QuerySet[Batch]:
    waiting = Batch.objects.filter(queued_at__isnull=False, run__status=RunStatus.PREPARED)
    return waiting.order_by(*order())


def _place(batch: Batch) -> dict[str, object]:
    return {
        "queued": batch.queued_at is not None,
        "priority": batch.priority,
        "earliest_start": batch.earliest_start,
    }


@transaction.atomic
def enqueue(actor: Actor, run: Run, **changes: int | datetime | None) -> None:
    """Also changes the `priority` or `earliest_start` of a batch that is queued already."""
    require_operating(actor, run)
    batch = lock_prepared(run, "queued")
    before = _place(batch)
    for name, value in changes.items():
        setattr(batch, name, value)
    batch.queued_at, batch.queued_by = batch.queued_at or timezone.now(), actor.username
    batch.start, batch.problem = None, ""
    batch.save()
    audit(actor, "batch.queued", run, before=before, after=_place(batch))


@transaction.atomic
def dequeue(actor: Actor, run: Run) -> None:
    require_operating(actor, run)
    lock_prepared(run, "taken out of the queue")
    if Batch.objects.filter(pk=run.pk, queued_at__isnull=False).update(queued_at=None, problem=""):
        audit(actor, "batch.dequeued", run)


def pools_of(batch: Batch) -> list[list[str]]:
    """For each unit that it begins on, those that can serve. The narrowest choice comes first."""
    chosen = batch.run.view.get("batch", {}).get("units", {})
    return sorted(
        ([chosen[name]] if chosen.get(name) else pool for name, pool in batch.first_units.items()), key=len
    )


def next_to_start(batches: Iterable[Batch], busy: set[str]) -> Batch | None:
    """A batch may pass those before it, but only on units that they cannot use."""
    barred = set(busy)
    for batch in batches:
        pools, picked = pools_of(batch), set[str]()
        for pool in pools:
            picked.update([unit for unit in pool if unit not in barred | picked][:1])
        if len(picked) == len(pools):
            return batch
        barred.update(*pools)
    return None


def tend(controller_id: int, readings: Mapping[str, Reading], wall_ms: int) -> None:
    """Beside the scan of the controller's one host, so that there is one dispatcher for its units."""
    if time.monotonic() - _tended.get(controller_id, -PERIOD_S) >= PERIOD_S:
        _tended[controller_id] = time.monotonic()
        dispatch(controller_id)
        actions.wake_worker(controller_id)
        tuning.save_changes(controller_id)


def dispatch(controller_id: int) -> None:
    """One start at a time: the next is chosen once that batch has taken its units."""
    waiting = list(
        queued().filter(run__controller=controller_id).select_related("start").defer("start__args")
    )
    for batch in waiting:
        if batch.start and batch.start.status == CommandStatus.REFUSED:
            _give_up(batch, batch.start.reason)
    now = timezone.now()
    due = [each for each in waiting if not each.start and (each.earliest_start or now) <= now]
    starting = Command.objects.filter(controller=controller_id, name="Start", status=CommandStatus.PENDING)
    if not due or starting.exists():
        return
    running = Run.objects.filter(controller=controller_id, status=RunStatus.RUNNING)
    busy = {unit for units in running.values_list("units", flat=True) for unit in units}
    if (first := next_to_start(_connected(controller_id, due), busy)) is None:
        return
    try:
        start = submit_command(_starter(first), first.run, "Start", reason="Its turn in the queue")
        Batch.objects.filter(pk=first.pk).update(start=start)
    except Problem as refusal:
        _give_up(first, refusal.detail)


def _connected(controller_id: int, batches: list[Batch]) -> list[Batch]:
    """The others keep their places and say what they wait for: an outage must not empty the queue."""
    away = {name for name, connected in stations.links(controller_id).items() if not connected}
    for batch in batches:
        problem = (stations.outage(batch.run, away) or "") if away else ""
        if problem != batch.problem:
            batch.problem = problem
            Batch.objects.filter(pk=batch.pk).update(problem=problem)
            changed("run")
    return [batch for batch in batches if not batch.problem]


def _starter(batch: Batch) -> Actor:
    """Whoever queued it, with the rights that they have now."""
    if batch.queued_by == SYSTEM.username:
        return SYSTEM
    account = Account.objects.filter(username=batch.queued_by, is_active=True).first()
    if account is None:
        raise Conflict(f"The account of {batch.queued_by}, who queued it, is disabled.")
    return actor_of(account, "person", "")


@transaction.atomic
def _give_up(batch: Batch, problem: str) -> None:
    Batch.objects.filter(pk=batch.pk).update(queued_at=None, problem=problem)
    audit(SYSTEM, "batch.dequeued", batch.run, reason=problem, outcome="refused")
    key, message = f"run/{batch.pk}/queue", f"The queue could not start {batch}: {problem}"
    set_alarm(key, True, message=message, source=batch.name, run_id=batch.pk, area_id=batch.run.area_id)
    set_alarm(key, False)
    changed("run")
