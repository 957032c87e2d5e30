"""Units against time: who has held them, and when the queue is likely to."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from statistics import median

from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils import timezone

from apps.accounts.rights import in_areas
from apps.batches.models import Batch, Occupancy
from apps.batches.services.queue import pools_of, queued
from apps.feed.publish import changed
from apps.journal.actors import Actor
from apps.sequencer.models import Run
from apps.units.models import Unit
from runtime.core.values import Json
from runtime.engines.protocol import Event

MOST_BARS = 2000
RECENT_BATCHES = 200
UNKNOWN_DURATION = timedelta(minutes=1)  # Only keeps the order of batches whose recipe has never run.


def note_events(controller_id: int, events: Mapping[int, list[Event]]) -> None:
    now = timezone.now()
    for run_id, event in ((run_id, event) for run_id, listed in events.items() for event in listed):
        if event.action == "unit.allocated":
            Occupancy.objects.create(run_id=run_id, unit=event.object, since=now, forced=event.data["forced"])
            changed("occupancy")
        elif event.action == "unit.released":
            Occupancy.objects.filter(run=run_id, unit=event.object, until=None).update(until=now)
            changed("occupancy")
        elif event.action == "batch.started":
            Batch.objects.filter(pk=run_id).update(
                job_id=event.data["job_id"][:256], queued_at=None, problem=""
            )


def _usual_durations() -> dict[int, timedelta]:
    """By recipe: the median of its last complete batches."""
    done = Run.objects.filter(kind="recipe", state="Complete", started_at__isnull=False).order_by("-pk")
    taken: dict[int, list[float]] = {}
    for recipe, began, ended in done.values_list("version__document", "started_at", "finished_at")[
        :RECENT_BATCHES
    ]:
        if began and ended:
            taken.setdefault(recipe, []).append((ended - began).total_seconds())
    return {recipe: timedelta(seconds=median(seconds)) for recipe, seconds in taken.items()}


def timeline(actor: Actor, since: datetime | None = None, until: datetime | None = None) -> Json:
    now = timezone.now()
    since = since or now - timedelta(hours=8)
    rows = Occupancy.objects.filter(
        in_areas(actor, "run__controller__area"), Q(until=None) | Q(until__gte=since)
    )
    rows = rows.filter(since__lte=until) if until else rows
    fields = (
        "unit",
        "since",
        "forced",
        "run",
        "run__name",
        "run__state",
        "run__started_at",
        "run__version__document",
    )
    # A batch that failed released nothing.
    held = rows.annotate(end=Coalesce("until", "run__finished_at")).order_by("-since").values(*fields, "end")
    usual, free_at = _usual_durations(), dict[str, datetime]()
    bars = []
    for row in reversed(list(held[:MOST_BARS])):
        duration = usual.get(row["run__version__document"])
        expected = (
            max(now, (row["run__started_at"] or now) + duration) if duration and not row["end"] else None
        )
        if not row["end"]:
            free_at[row["unit"]] = expected or now
        about = {"batch": row["run"], "name": row["run__name"], "state": row["run__state"], "planned": False}
        times = {"since": row["since"], "until": row["end"], "expected_end": expected}
        bars.append({"unit": row["unit"], "forced": row["forced"], **about, **times})
    waiting = queued().filter(in_areas(actor, "run__controller__area")).select_related("run")
    for batch in waiting.defer("run__spec", "run__first_spec", "run__checkpoint")[:RECENT_BATCHES]:
        picked: list[str] = []
        for pool in pools_of(batch):
            left = [unit for unit in pool if unit not in picked]
            picked += sorted(left, key=lambda unit: free_at.get(unit, now))[:1]
        start = max([now, batch.earliest_start or now, *(free_at.get(unit, now) for unit in picked)])
        duration = usual.get(batch.recipe_id)
        for unit in picked:
            free_at[unit] = start + (duration or UNKNOWN_DURATION)
            about = {"batch": batch.pk, "name": batch.name, "state": "Idle", "planned": True}
            times = {"since": start, "until": None, "expected_end": start + duration if duration else None}
            bars.append({"unit": unit, "forced": False, **about, **times})
    units = (
        Unit.objects.filter(in_areas(actor, "controller__area"))
        .order_by("name")
        .values_list("name", flat=True)
    )
    return {"now": now, "units": list(dict.fromkeys([*units, *(bar["unit"] for bar in bars)])), "bars": bars}
