"""Telling the operator when runs wait for each other's units."""

from collections.abc import Iterator, Mapping

from runtime.controller.arbiter import Arbiter
from runtime.controller.run import Run
from runtime.engines.protocol import Alarm
from runtime.engines.scan import NEVER

DEADLOCK_MS = 3000  # A ring of waits may still dissolve while a parallel branch moves on.


class DeadlockWatch:
    def __init__(self) -> None:
        self.due_ms = NEVER  # For `alarms`.
        self._rings: dict[str, list[tuple[str, str]]] = {}

    def look(self, arbiter: Arbiter, now_ms: int) -> None:
        if (rings := arbiter.deadlocked()) != self._rings:
            self._rings = rings
            self.due_ms = now_ms + (DEADLOCK_MS if rings else 0)

    def alarms(self, runs: Mapping[str, Run]) -> Iterator[tuple[Run, Alarm]]:
        """For each run that is stuck, or was."""

        def name(run_id: str) -> str:
            return runs[run_id].spec.name if run_id in runs else run_id

        self.due_ms = NEVER
        waits = (
            f"{name(run)} waits for {unit}, which {name(holder)} holds"
            for run, wanted in self._rings.items()
            for unit, holder in dict.fromkeys(wanted)
        )
        message = f"Deadlock: {'; '.join(waits)}."
        advice = "Stop one of these runs, or force its allocation."
        for run in runs.values():
            if (stuck := run.id in self._rings) or "deadlock" in run.alarms:
                yield run, Alarm(key="deadlock", active=stuck, message=message, priority=200, advice=advice)
