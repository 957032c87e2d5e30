"""Turning each scan into what must be committed and what can be shown."""

from collections import deque

from runtime.controller.controller import CELL, Controller, ScanOutput
from runtime.controller.run import Run
from runtime.engines.protocol import Event
from runtime.host.board import look_at
from runtime.host.store import Commit, RunRecord

CHECKPOINT_MS = 900  # With the cycle, timers and retained variables are at most 1 s old.
VIEW_MS = 200
REPEAT_MS = 60_000


class Ledger:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._number = 0
        self._notes: dict[str, RunRecord] = {}
        self._noted: dict[tuple[str, str, str], int] = {}
        self._unsaved: dict[str, int] = {}  # Run to the time by which it needs a checkpoint.
        self._unshown: dict[str, int] = {}
        self._viewed: dict[str, set[str]] = {}
        self._saved: tuple[object, ...] = ()
        self._saved_ms = self._now_ms = 0
        self.ended: deque[str] = deque(maxlen=10_000)  # Their commands may still be on the way.

    def note(self, run_id: str) -> RunRecord:
        """What the host itself adds to the next commit."""
        return self._notes.setdefault(run_id, RunRecord())

    def note_once(self, run_id: str, event: Event) -> None:
        """For what can recur in every scan: at most once a minute."""
        self._noted = {key: at_ms for key, at_ms in self._noted.items() if self._now_ms - at_ms < REPEAT_MS}
        if (key := (run_id, event.action, event.object)) not in self._noted:
            self._noted[key] = self._now_ms
            self.note(run_id).events.append(event)

    def close(self, out: ScanOutput, *, orderly: bool, only_needed: bool) -> Commit:
        self._number += 1
        self._now_ms = now_ms = out.now_ms
        commit = Commit(
            self._number, now_ms, out.wall_ms, self._notes, mode=self._controller.mode, writes=out.writes
        )
        self._notes = {}
        due = set()
        for run_id, report in out.runs.items():
            if report.events or report.alarms or report.answers or report.ended:
                record = commit.runs.setdefault(run_id, RunRecord())
                record.events += report.events
                record.alarms += report.alarms
                record.answers += report.answers
                record.ended = report.ended
            if run_id != CELL:
                self._unsaved.setdefault(run_id, now_ms + CHECKPOINT_MS)
                self._unshown.setdefault(run_id, now_ms + VIEW_MS)
                if report.checkpoint:
                    due.add(run_id)
        if not only_needed:
            due.update(run_id for run_id, by_ms in self._unsaved.items() if by_ms <= now_ms)
        if out.changed_tags:
            for run_id, tags in self._viewed.items():
                if not tags.isdisjoint(out.changed_tags):
                    self._unshown.setdefault(run_id, now_ms + VIEW_MS)
        for run_id in sorted(due.union(run_id for run_id, by_ms in self._unshown.items() if by_ms <= now_ms)):
            run = self._controller.runs.get(run_id) or out.ended[run_id]
            commit.views[run_id], seen = look_at(run, self._controller, out.wall_ms - now_ms)
            if run_id in out.ended:
                commit.views[run_id] |= {"status": out.runs[run_id].ended, "allowed": [], "waiting": []}
            self._viewed[run_id] = seen
            if not seen or run_id in out.ended:
                del self._viewed[run_id]
            self._unshown.pop(run_id, None)
            if run_id in due:
                self._checkpoint(run, commit, out, seen)
        for run_id, run in out.ended.items():
            self.ended.append(run_id)
            run.engine.discard()
        self._save_controller(commit, orderly, only_needed)
        return commit

    def _checkpoint(self, run: Run, commit: Commit, out: ScanOutput, seen: set[str]) -> None:
        del self._unsaved[run.id]
        record = commit.runs.setdefault(run.id, RunRecord())
        record.live = commit.views[run.id]
        if record.ended == "failed":
            return
        record.checkpoint = run.checkpoint()
        if run.recorder:
            run.recorder.see({tag: self._controller.tags.read(tag) for tag in sorted(seen)})
            record.frames = run.recorder.take()
        if run.id in out.runs and out.runs[run.id].new_spec:
            record.spec = run.spec.to_json()

    def _save_controller(self, commit: Commit, orderly: bool, only_needed: bool) -> None:
        controller = self._controller
        marks = controller.arbiter.revision, controller.batch_count, orderly, commit.wall_ms - commit.now_ms
        overdue = not only_needed and commit.now_ms - self._saved_ms >= CHECKPOINT_MS
        if marks != self._saved or (controller.tags.unsaved and (commit.durable or overdue)):
            self._saved, self._saved_ms, controller.tags.unsaved = marks, commit.now_ms, False
            clock = {"now_ms": commit.now_ms, "wall_ms": commit.wall_ms, "orderly": orderly}
            commit.controller = controller.snapshot() | clock
