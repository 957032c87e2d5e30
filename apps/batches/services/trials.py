"""The test runs that the list of masters shows."""

from collections.abc import Mapping

from apps.feed.publish import changed
from apps.sequencer.models import Run, RunStatus
from runtime.core.values import Json
from runtime.engines.protocol import Event


def of_versions(ids: list[int]) -> dict[int, Json]:
    """For each version the test run that is under way, or else the newest."""
    runs = Run.objects.filter(version__in=ids, test=True, batch__hidden=False)
    ranked = sorted(
        runs.values_list("pk", "version", "status"), key=lambda row: (row[2] == RunStatus.RUNNING, row[0])
    )
    chosen = {version: pk for pk, version, _ in ranked}
    return {
        run.version_id: {
            "id": run.pk,
            "state": run.state,
            "mode": (run.view.get("batch") or run.spec["options"])["mode"],
        }
        for run in Run.objects.filter(pk__in=chosen.values()).only("version", "state", "view", "spec")
    }


def note_modes(controller_id: int, events: Mapping[int, list[Event]]) -> None:
    if any(each.action == "batch.mode" for listed in events.values() for each in listed):
        changed("run")
