"""Putting a run's recording together."""

from apps.sequencer.models import Run
from runtime.core.values import Json
from runtime.simulation.replay import recording


def recording_of(run: Run) -> Json:
    parts = run.recordings.order_by("pk").values_list("frames", flat=True)
    return recording(run.first_spec or run.spec, [frame for frames in parts.iterator() for frame in frames])
