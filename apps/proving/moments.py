"""One moment of a simulation or of a past run, in the shape that the live screens draw."""

from collections import OrderedDict, deque
from collections.abc import Iterable
from threading import Lock

from apps.accounts.problems import Conflict
from apps.recipes.services.context import context_of
from apps.sequencer.models import Run
from apps.sequencer.services.recordings import recording_of
from runtime.core.documents import Document
from runtime.core.values import Json, Reading
from runtime.engines.kinds import RunSpec
from runtime.engines.looks import close_look, plain_look
from runtime.engines.protocol import Engine, Event, Read
from runtime.simulation.proof import limit, require_runnable
from runtime.simulation.replay import Replay
from runtime.simulation.scenario import Playback, Scenario

SECONDS = 10.0
EVENTS = 200
MARK_EVERY = 250  # Frames between the states that a replay can go on from.
REPLAYS_KEPT = 4


def _moment(
    engine: Engine, spec: RunSpec, read: Read, tags: Iterable[str], now_ms: int, skew_ms: int
) -> Json:
    def sample(reading: Reading) -> Json:
        return {"value": reading.value, "quality": reading.quality, "time": reading.time_ms}

    status = "finished" if engine.finished else "running"
    run = (
        plain_look(engine)
        | close_look(engine, spec.bindings, read)
        | {"status": status, "clock_offset": skew_ms}
    )
    values = {**engine.variables(), **{name: read(tag).value for name, tag in spec.bindings.items()}}
    return {
        "time": now_ms + skew_ms,
        "run": run,
        "spec": spec.to_json(),
        "tags": {tag: sample(read(tag)) for tag in tags},
        "values": [
            {"name": name, "value": value, "tag": spec.bindings.get(name)} for name, value in values.items()
        ],
    }


def simulate(document: Document, scenario: Scenario) -> Json:
    """Runs from the first scan each time. Engines are deterministic, so the server keeps no session."""
    context = context_of(document)
    require_runnable(document, context)
    playback = Playback.of(document, context, scenario)
    simulation = playback.simulation
    events: deque[Json] = deque(maxlen=EVENTS)

    def note(new: list[Event]) -> None:
        events.extend(
            {"scan": simulation.scans, "action": each.action, "object": each.object} for each in new
        )

    simulation.watchers.append(note)
    limit(playback, SECONDS)
    last = playback.finish()
    spec, table = simulation.run.spec, simulation.controller.tags
    return _moment(simulation.engine, spec, table.read, table.tags, simulation.now_ms, 0) | {
        "events": list(events),
        "failures": playback.failures,
        "refusals": last.reasons,
    }


class Replays:
    """The runs looked at last, with marks, so that a move of the slider need not start from the beginning."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._kept: OrderedDict[tuple[int, int], tuple[Json, dict[int, Json]]] = OrderedDict()

    def moment(self, run: Run, frame: int | None) -> Json:
        """`frame` counts from 1; None is the last."""
        data, marks = self._recording(run)
        count = len(data["frames"])
        if not count:
            raise Conflict(
                "Nothing is recorded of this run: it has not started, or it is a controller program."
            )
        frame = min(frame or count, count)
        replay = Replay(data)
        if start := max((each for each in list(marks) if each < frame), default=0):
            replay.go_to(marks[start])
        differs = False
        for number, difference in enumerate(replay.play(start, frame), start + 1):
            differs = difference is not None
            if number % MARK_EVERY == 0 and number < frame:
                marks[number] = replay.mark()
        shown = _moment(
            replay.engine, replay.spec, replay.last_seen, replay.seen, replay.now_ms, replay.skew_ms
        )
        # A tag that the run had not yet read was not bad.
        shown["values"] = [each for each in shown["values"] if not each["tag"] or each["tag"] in replay.seen]
        recorded = data["frames"][frame - 1]
        return shown | {
            "frame": frame,
            "frames": count,
            "commands": [[each["command"], each["actor"]] for each in recorded.get("commands", ())],
            "writes": recorded.get("writes", []),
            "differs": differs,
        }

    def _recording(self, run: Run) -> tuple[Json, dict[int, Json]]:
        key = run.pk, run.recordings.order_by("pk").values_list("pk", flat=True).last() or 0
        with self._lock:
            found = self._kept.pop(key, None)
        found = found or (recording_of(run), {})
        with self._lock:
            self._kept[key] = found
            while len(self._kept) > REPLAYS_KEPT:
                self._kept.popitem(last=False)
        return found


REPLAYS = Replays()
