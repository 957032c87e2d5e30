"""Scans that are not committed yet, with the writes that wait for them."""

from threading import Lock

from runtime.core.field import FailedWrite, Write
from runtime.host.store import Commit

STALLED_MS = 1000  # From here on, protective writes no longer wait for the database.
BOUND_MS = 5000  # From here on, the runs are held and their other writes are dropped.


class Backlog:
    """Filled by the scan and emptied by the exchange, on different threads."""

    def __init__(self) -> None:
        self.lock = Lock()  # Held while writes are handed to the field, which keeps them in order.
        self.commits: list[Commit] = []

    def age_ms(self, steady_ms: int) -> int:
        oldest = self.commits[:1]
        return steady_ms - oldest[0].queued_ms if oldest else 0

    def overtake(self) -> tuple[list[Write], list[FailedWrite]]:
        """Take out the protective writes. What their runs wrote before must never follow them."""
        urgent: list[Write] = []
        dropped: list[FailedWrite] = []
        protected: set[str] = set()
        for commit in reversed(self.commits):
            kept = []
            for write in reversed(commit.writes):
                if write.urgent:
                    urgent.append(write)
                    protected.add(write.run)
                elif write.run in protected:
                    dropped.append(FailedWrite(write, "A Hold, Stop or Abort overtook it."))
                else:
                    kept.append(write)
            commit.writes = kept[::-1]
        return urgent[::-1], dropped

    def drop_writes(self) -> list[FailedWrite]:
        dropped = [
            FailedWrite(write, "The journal is unavailable.")
            for each in self.commits
            for write in each.writes
        ]
        for commit in self.commits:
            commit.writes = []
        # Empty scans go, or an outage would fill the memory. The first stays, to keep the age.
        self.commits[1:] = [commit for commit in self.commits[1:] if commit.durable]
        return dropped
