"""From a host to the live feed. It runs beside the scan, so a frozen Redis delays nothing else."""

import json
import time
from statistics import quantiles

from redis import RedisError

from apps.feed.bus import bus
from apps.feed.publish import changed, publish
from apps.sequencer.health import PULSE, PULSE_MS
from apps.sequencer.models import OPEN, Run
from apps.sequencer.summary import flatten, identity, summarise
from runtime.core.values import Json, Reading
from runtime.host.board import Tray
from runtime.host.loop import HostLoop


class Broadcast:
    def __init__(self, controller_id: int, loop: HostLoop) -> None:
        self._controller_id, self._loop, self._host = controller_id, loop, loop.host
        self._readings: Tray[Reading] = Tray()
        self._host.readings.append(self._readings)
        self._runs: dict[str, Json] = {}  # As last published.
        self._summaries: dict[str, Json] = {}
        self._who: dict[str, Json] = {}
        self._whole = False  # Whether Redis has all that was published.
        self._pulsed = 0.0
        self._vitals: Json = {}

    def send(self) -> None:
        if self._host.scanned_ms is None:
            return
        self._send_tags(self._readings.take())
        for run_id, live in self._host.views.take().items():
            self._send_run(run_id, live)
        vitals = self._look()
        if vitals != self._vitals or time.monotonic() - self._pulsed > 0.3:
            self._pulse(vitals)

    def _send_tags(self, readings: dict[str, Reading]) -> None:
        table = self._host.controller.tags
        change = {
            name: self._shown(name, each) if name in table.tags else None for name, each in readings.items()
        }
        if change:
            self._whole &= publish("tags", change, keep=True)

    def _shown(self, name: str, reading: Reading) -> Json:
        shown = {"value": reading.value, "quality": reading.quality, "time": reading.time_ms}
        shown["controller"] = self._controller_id
        return shown | {"forced": True} if name in self._host.controller.tags.forced else shown

    def _send_run(self, run_id: str, live: Json) -> None:
        before = self._runs.get(run_id, {})
        flat = self._runs[run_id] = flatten(live)
        change = dict.fromkeys(before.keys() - flat.keys()) | {
            k: v for k, v in flat.items() if before.get(k) != v
        }
        ended = live["status"] not in OPEN
        if change:
            self._whole &= publish(f"runs/{run_id}", change, keep=not ended, replace=ended or not before)
        if run_id not in self._who or before.get("status") != live["status"]:
            self._who[run_id] = identity(
                Run.objects.defer(*Run.HEAVY).select_related("controller").get(pk=run_id)
            )
        summary = summarise(self._who[run_id], live)
        if ended or summary != self._summaries.get(run_id):
            self._summaries[run_id] = summary
            self._whole &= publish("runs", {run_id: None if ended else summary})
        if ended:
            del self._runs[run_id], self._summaries[run_id], self._who[run_id]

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
        self._whole = True
        table = self._host.controller.tags
        self._send_tags({name: table.read(name) for name in list(table.tags)})
        for run_id, flat in self._runs.items():
            self._whole &= publish(f"runs/{run_id}", flat, keep=True, replace=True)
        if self._summaries:
            self._whole &= publish("runs", self._summaries)
        changed("run", "controller")
