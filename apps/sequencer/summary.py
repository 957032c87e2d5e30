"""A run as the live feed carries it."""

from apps.feed.publish import publish_on_commit
from apps.sequencer.models import OPEN, Run
from runtime.core.values import Json

SUMMARY = ("status", "state", "active", "flags", "units", "at_rest")
WAIT = ("step", "reason", "operator", "authored")


def live_of(run: Run) -> Json:
    return {name: getattr(run, name) for name in Run.LIVE}


def flatten(live: Json) -> Json:
    """The state of the topic `runs/{id}`."""
    flat = {key: value for key, value in live.items() if key != "view"}
    return flat | {f"view.{key}": value for key, value in live["view"].items()}


def identity(run: Run) -> Json:
    named = {"id": run.pk, "kind": run.kind, "name": run.name, "unit": run.unit, "test": run.test}
    return named | {"controller": run.controller.name, "area": run.area_id}


def summarise(who: Json, live: Json) -> Json:
    """One entry of the topic `runs`. Criteria stay out, or every change of a value would reach everyone."""
    waiting = [{key: wait.get(key, False) for key in WAIT} for wait in live["waiting"][:8]]
    return who | {key: live[key] for key in SUMMARY} | {"waiting": waiting}


def summary_of(run: Run) -> Json:
    return summarise(identity(run), {name: getattr(run, name) for name in (*SUMMARY, "waiting")})


def announce(run: Run) -> None:
    publish_on_commit("runs", {str(run.pk): summary_of(run) if run.status in OPEN else None})
