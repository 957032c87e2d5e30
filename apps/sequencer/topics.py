from typing import Any

from apps.accounts.problems import NotFound
from apps.accounts.rights import SIGNED_IN, in_areas, require_area
from apps.feed.publish import kept
from apps.feed.topics import topic
from apps.journal.actors import Actor
from apps.sequencer import health
from apps.sequencer.models import OPEN, Run
from apps.sequencer.summary import flatten, live_of, summary_of
from apps.units.models import Tag
from runtime.core.values import Json

NO_VALUE = {"value": None, "quality": "missing", "time": 0}


@topic("changes", SIGNED_IN)
def changes(actor: Actor, keys: list[str] | None) -> Json:
    return {}


@topic("health", SIGNED_IN, refresh_s=0.25)
def vital_signs(actor: Actor, keys: list[str] | None) -> Json:
    feed, controllers = health.controllers(in_areas(actor))
    shown = {
        f"controller.{each['name']}": {k: v for k, v in each.items() if k != "figures"}
        for each in controllers
    }
    return {"feed": feed, **shown}


@topic("tags", "plant.view", closed=True)
def tags(actor: Actor, keys: list[str] | None) -> Json:
    mine = Tag.objects.filter(in_areas(actor, "controller__area"))
    if keys is not None:
        mine = mine.filter(name__in=keys)
    rows = list(mine.values_list("name", "controller"))
    values = kept("tags", [name for name, _ in rows])
    alive = {each["id"] for each in health.controllers()[1] if each["alive"]}
    # What a lost runtime left in Redis must not pass for live.
    stale = {"quality": "stale"}
    return {
        name: NO_VALUE
        if name not in values
        else values[name]
        if controller in alive
        else values[name] | stale
        for name, controller in rows
    }


def _in_area(actor: Actor, key: str, summary: Any) -> bool:
    return summary is None or actor.in_area(summary["area"])


@topic("runs", "runs.view", visible=_in_area)
def runs(actor: Actor, keys: list[str] | None) -> Json:
    rows = Run.objects.filter(in_areas(actor, "controller__area"), status__in=OPEN).select_related(
        "controller"
    )
    return {str(run.pk): summary_of(run) for run in rows.defer(*Run.HEAVY)}


@topic(r"runs/(?P<run_id>[0-9]{1,15})", "runs.view", example="runs/1")
def one_run(actor: Actor, keys: list[str] | None, run_id: str) -> Json:
    run = (
        Run.objects.defer("spec", "first_spec", "checkpoint")
        .select_related("controller")
        .filter(pk=run_id)
        .first()
    )
    if run is None:
        raise NotFound(f"There is no run {run_id}.")
    require_area(actor, run.area_id)
    return (run.status in OPEN and kept(f"runs/{run.pk}")) or flatten(live_of(run))
