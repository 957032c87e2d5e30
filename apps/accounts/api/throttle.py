"""The request rate, per token or session and web process. It needs neither Redis nor the database."""

import threading
import time

from django.conf import settings
from rest_framework.exceptions import Throttled

MOST_CALLERS = 10_000

_lock = threading.Lock()
_full_at: dict[str, float] = {}  # When each caller's allowance will be whole again.


def spend(caller: str) -> None:
    rate, burst = settings.REQUESTS_PER_SECOND, settings.REQUEST_BURST
    with _lock:
        now = time.monotonic()
        full_at = max(_full_at.get(caller, now), now) + 1 / rate
        if full_at - now > burst / rate:
            raise Throttled(1, f"The request rate is limited to {rate} a second, after a burst of {burst}.")
        if len(_full_at) > MOST_CALLERS:
            for idle in [each for each, moment in _full_at.items() if moment < now]:
                del _full_at[idle]
        _full_at[caller] = full_at


def reset() -> None:
    with _lock:
        _full_at.clear()
