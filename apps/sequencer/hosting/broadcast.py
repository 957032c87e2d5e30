"""From a host to the live feed. It runs beside the scan, so a frozen Redis delays nothing else."""

import json
import time
from collections.abc import Iterator
from statistics import quantiles
from threading import Event
from typing import NamedTuple

from redis import RedisError

from apps.feed.bus import bus
from apps.feed.publish import Change, changed, difference, publish_all
from apps.sequencer.health import PULSE, PULSE_MS
from apps.sequencer.models import OPEN, Run
from apps.sequencer.summary import flatten, identity, summarise
from runtime.core.values import Json, Reading
from runtime.host.board import Tray
from runtime.host.loop import HostLoop

LOOK_S = 0.1
PULSE_EVERY_S = 0.3


class Shown(NamedTuple):
    """A run as it was last published."""

    who: Json
    state: Json
    summary: Json


UNSHOWN = Shown({}, {}, {})


class Broadcast:
    def __init__(self, controller_id: int, loop: HostLoop) -> None:
        self._controller_id, self._loop, self._host = controller_id, loop, loop.host
        self._readings: Tray[Reading] = Tray()
        self._host.readings.append(self._readings)
        self._news = self._readings.bell = self._host.views.bell = Event()
        self._runs: dict[str, Shown] = {}
        self._whole = False  # Whether Redis has all that was published.
        self._pulsed = 0.0
        self._vitals: Json = {}

    def send(self) -> None:
        """Wait a moment for news, and pass it on."""
        self._news.wait(LOOK_S)
        self._news.clear()
        if self._host.scanned_ms is None:
            return
        whole, self._whole = self._whole, False  # Should this fail halfway, all is sent again.
        changes = [self._tags(self._readings.take()), *self._changes_of_runs(self._host.views.take())]
        self._whole = publish_all(each for each in changes if each.data) and whole
        vitals = self._look()
        if vitals != self._vitals or time.monotonic() - self._pulsed > PULSE_EVERY_S:
            self._pulse(vitals)

    def _tags(self, readings: dict[str, Reading]) -> Change:
        known = self._host.controller.tags.tags
        shown = {name: self._shown(name, each) if name in known else None for name, each in readings.items()}
        return Change("tags", shown, keep=True)

    def _shown(self, name: str, reading: Reading) -> Json:
        shown = {"value": reading.value, "quality": reading.quality, "time": reading.time_ms}
        shown["controller"] = self._controller_id
        return shown | {"forced": True} if name in self._host.controller.tags.forced else shown

    def _changes_of_runs(self, views: dict[str, Json]) -> Iterator[Change]:
        summaries: Json = {}
        for run_id, live in views.items():
            before = self._runs.get(run_id, UNSHOWN)
            known = before.state.get("status") == live["status"]
            who = before.who if known else _identity(run_id)
            now = self._runs[run_id] = Shown(who, flatten(live), summarise(who, live))
            ended = live["status"] not in OPEN
            if ended:
                del self._runs[run_id]
            if ended or now.summary != before.summary:
                summaries[run_id] = None if ended else now.summary
            change = difference(before.state, now.state)
            yield Change(f"runs/{run_id}", change, keep=not ended, replace=ended or before is UNSHOWN)
        yield Change("runs", summaries)

    def _look(self) -> Json:
        host = self._host
        return {
            "mode": host.controller.mode,
            "problem": host.problem,
            "forces": len(host.controller.tags.forced),
            "stations": {
                name: {
                    "connected": link.connected,
                    "since": link.since_ms,
                    "reason": link.reason,
                    "used": name in host.links.used,
                }
                for name, link in host.links.known.items()
            },
        }

    def _pulse(self, vitals: Json) -> None:
        """The pulse expires by itself, so silence shows as a lost runtime. A hung scan sends none."""
        host = self._host
        if host.lease.deposed or host.clock.steady_ms() - (host.scanned_ms or 0) > PULSE_MS + host.cycle_ms:
            return
        self._vitals, self._pulsed = vitals, time.monotonic()
        seconds = list(self._loop.scan_seconds)
        figures = {
            "scan_p99_s": quantiles(seconds, n=100, method="inclusive")[98] if len(seconds) > 1 else 0,
            "overruns": self._loop.overruns,
            "backlog_ms": host.backlog.age_ms(host.clock.steady_ms()),
        }
        try:
            known = bus().set(
                PULSE.format(self._controller_id),
                json.dumps(vitals | {"figures": figures}),
                px=PULSE_MS,
                get=True,
            )
        except RedisError:
            self._whole = False
            return
        if not (known and self._whole):
            self._send_everything()

    def _send_everything(self) -> None:
        """Redis may have lost what it held."""
        table = self._host.controller.tags
        changes = [
            self._tags({name: table.read(name) for name in list(table.tags)}),
            *(Change(f"runs/{key}", run.state, keep=True, replace=True) for key, run in self._runs.items()),
            Change("runs", {key: run.summary for key, run in self._runs.items()}),
        ]
        self._whole = publish_all(each for each in changes if each.data)
        changed("run", "controller")


def _identity(run_id: str) -> Json:
    return identity(Run.objects.defer(*Run.HEAVY).select_related("controller").get(pk=run_id))
