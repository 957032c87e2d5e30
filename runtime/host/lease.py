"""The host's own view of its lease: whether it may still write to the field."""

from collections.abc import Callable

from runtime.host.store import LEASE_MS, Clock, Deposed

MARGIN_MS = 200  # For a request that is already on its way when the lease ends.


class Lease:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._until_ms = 0
        self._trying_since_ms: int | None = None
        self.deposed = False

    def extend_by(self, renewing: Callable[[], None]) -> None:
        """Time runs from before the call, since the database may have answered long ago."""
        began_ms = self._clock.steady_ms()
        if self._trying_since_ms is None:
            self._trying_since_ms = began_ms
        try:
            renewing()
        except Deposed:
            self.deposed = True
            raise
        self._trying_since_ms = None
        self._until_ms = max(self._until_ms, began_ms + LEASE_MS - MARGIN_MS)

    def valid(self) -> bool:
        return not self.deposed and self._clock.steady_ms() < self._until_ms

    def allows_protection(self) -> bool:
        """Hold, Stop and Abort also go out while the database cannot say who the host is."""
        return self.valid() or (not self.deposed and self._trying_since_ms is not None)
