"""Which parts are alive, as the hosts' pulses in Redis tell."""

import json
from typing import Any

from django.db.models import F, Q
from redis import RedisError

from apps.feed.bus import bus
from apps.units.models import Controller
from runtime.core.values import Json

PULSE = "phaseline:pulse:{}"
PULSE_MS = 1700
SILENT = {"alive": False, "mode": "OFF", "problem": "", "forces": 0, "stations": {}, "figures": {}}


def controllers(among: Q | None = None) -> tuple[bool, list[Json]]:
    """Whether Redis answers, and each controller's vital signs."""
    rows = list(Controller.objects.filter(among or Q()).values("id", "name", parked=F("lease__parked")))
    try:
        pulses: Any = bus().mget([PULSE.format(row["id"]) for row in rows] or ["none"])
    except RedisError:
        return False, [row | SILENT for row in rows]
    return True, [
        row | (json.loads(pulse) | {"alive": True} if pulse else SILENT)
        for row, pulse in zip(rows, pulses, strict=False)
    ]
