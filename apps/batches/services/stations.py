"""Which of a batch's stations are away, and whether it can do without them."""

from datetime import datetime
from functools import lru_cache

from django.db.models import Q

from apps.sequencer import health
from apps.sequencer.models import Run
from runtime.engines.batch.batch import Batch
from runtime.engines.batch.preparing import unavoidable_stations


def links(controller_id: int) -> dict[str, bool]:
    """Whether each station is connected, by the host's pulse. Empty while there is none."""
    found = health.controllers(Q(pk=controller_id))[1]
    return {name: link["connected"] for each in found for name, link in each["stations"].items()}


def outage(run: Run, away: set[str]) -> str | None:
    """Why the batch cannot start while these stations are away."""
    if not away:
        return None
    chosen = run.view.get("batch", {}).get("units", {})
    units = frozenset((need, unit) for need, unit in chosen.items() if unit)
    names = _needed(run.pk, run.created_at, frozenset(away), units)
    if len(names) > 1:
        return f"The stations {', '.join(names)} are disconnected."
    return f"The station {names[0]} is disconnected." if names else None


@lru_cache(maxsize=1024)
def _needed(
    run_id: int, created_at: datetime, away: frozenset[str], chosen: frozenset[tuple[str, str]]
) -> tuple[str, ...]:
    """Remembered, since the queue asks each second for as long as an outage lasts."""
    batch = Batch(Run.objects.get(pk=run_id, created_at=created_at).parsed())
    batch.chosen.update(chosen)
    return tuple(sorted(unavoidable_stations(batch, away)))
