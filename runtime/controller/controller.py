"""The scan of one process cell. Deterministic, with no I/O: the host and the simulators drive it."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

from runtime.controller import peers
from runtime.controller.arbiter import Arbiter
from runtime.controller.commands import hand_over, tag_command
from runtime.controller.deadlocks import DeadlockWatch
from runtime.controller.recording import outcome
from runtime.controller.run import Ending, Run, RunOutput
from runtime.controller.tag_table import TagTable
from runtime.controller.world import RunWorld
from runtime.core.field import FailedWrite, Write
from runtime.core.values import Json, Value
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import PROTECTIVE, Alarm, Command, Event, Restart
from runtime.engines.scan import NEVER, Effects, Scan

if TYPE_CHECKING:
    from runtime.controller.program.engine import ProgramEngine

log = logging.getLogger(__name__)

CELL = ""  # Stands for the controller itself where a run's ID is expected.
MOST_FAULTS = 3


@dataclass(slots=True)
class ScanOutput:
    now_ms: int
    wall_ms: int
    writes: list[Write] = field(default_factory=list)  # For the field, in order.
    runs: defaultdict[str, RunOutput] = field(default_factory=lambda: defaultdict(RunOutput))
    ended: dict[str, Run] = field(default_factory=dict)
    changed_tags: set[str] = field(default_factory=set)
    stored: list[tuple[str, Value]] = field(default_factory=list)  # Memory tags, readable in the next scan.


class Controller:
    def __init__(
        self, *, recorded: bool = False, strict: bool = True, numbering: tuple[int, int] = (1, 0)
    ) -> None:
        """`strict` lets an engine's own fault through; in production it must not stop the other runs."""
        self.tags = TagTable()
        self.arbiter = Arbiter()
        self.runs: dict[str, Run] = {}
        self.program: Run | None = None
        self.inbox: list[Command] = []
        self.skip_sleepers = True
        self.scanned_ms: int | None = None
        self.cycle_ms = 0  # The time between the last two scans.
        self.timer: Callable[[], int] | None = None  # Real microseconds, by which tasks are timed.
        self._recorded = recorded
        self._strict = strict
        self._numbering = numbering  # Stride and offset, which keep the controllers' batch numbers apart.
        self.batch_count = 0
        self._watchers: defaultdict[str, set[Run]] = defaultdict(set)
        self._standing: defaultdict[str, list[Run]] = defaultdict(list)
        self._arbitrated = 0
        self._deadlocks = DeadlockWatch()
        self._was_running = True

    @property
    def mode(self) -> str:
        return str(self.program.engine.state) if self.program else "RUN"

    @property
    def tasks(self) -> "ProgramEngine | None":
        return cast("ProgramEngine", self.program.engine) if self.program else None

    def tasks_due_in_ms(self) -> int:
        return self.tasks.due_in_ms() if self.tasks else NEVER

    def add(self, spec: RunSpec, checkpoint: Json | None = None, restart: Restart | None = None) -> Run:
        is_program = spec.document.kind == "program"
        run = Run(spec, self._recorded and not is_program)
        if checkpoint is not None:
            run.restore(checkpoint, restart)
        if is_program:
            self.program = run
        elif spec.unit:
            self._standing[spec.unit].append(run)
        self.runs[run.id] = run
        return run

    def command(self, run_id: str, command: Command) -> None:
        if run_id == CELL:
            self.inbox.append(command)
        else:
            self.runs[run_id].inbox.append(command)
            self.runs[run_id].wake_ms = 0

    def writes_failed(self, failures: Iterable[FailedWrite]) -> None:
        for failure in failures:
            if run := self.runs.get(failure.write.run):
                run.failed_writes[failure.write.tag] = failure.reason
                run.wake_ms = 0

    def name_of(self, run_id: str) -> str:
        return self.runs[run_id].spec.name if run_id in self.runs else run_id

    def standing_on(self, unit: str) -> Run | None:
        return next((run for run in self._standing.get(unit, ()) if run.shown is not None), None)

    def next_batch_number(self) -> int:
        self.batch_count += 1
        stride, offset = self._numbering
        return self.batch_count * stride + offset

    def idle_until(self) -> int:
        """Scans before this time change nothing, unless a command or a value arrives."""
        if self.inbox or self.tags.changed or not self.skip_sleepers:
            return 0
        return min([self._deadlocks.due_ms, *(run.wake_ms for run in self.runs.values())])

    def snapshot(self) -> Json:
        return {
            "tags": self.tags.snapshot(),
            "arbiter": self.arbiter.snapshot(),
            "batch_count": self.batch_count,
        }

    def restore(self, snapshot: Json, wall_ms: int) -> None:
        """Before any run moves, so that no unit changes hands through a restart."""
        self.tags.restore(snapshot["tags"], wall_ms)
        self.arbiter.restore(snapshot["arbiter"])
        self.batch_count = snapshot["batch_count"]
        self._arbitrated = -1

    def scan(self, now_ms: int, wall_ms: int, *, last: bool = False, tasks_only: bool = False) -> ScanOutput:
        """One cycle. In the `last` one before an orderly stop, engines get their last words instead."""
        out = ScanOutput(now_ms, wall_ms)
        if not tasks_only:
            self.cycle_ms = 0 if self.scanned_ms is None else now_ms - self.scanned_ms
            self.scanned_ms = now_ms
        if self.tasks:
            self.tasks.timer = self.timer
        while self.inbox:
            tag_command(self, self.inbox.pop(0), out)
        out.changed_tags = self.tags.take_changes()
        for tag in out.changed_tags & self._watchers.keys() if out.changed_tags else ():
            for run in self._watchers[tag]:
                run.wake_ms = 0

        scanned: list[tuple[Run, Effects]] = []
        if (program := self.program) and (last or program.wake_ms <= now_ms):
            scanned.append((program, self._scan_run(program, out, last)))
        running = self._follow_mode(now_ms)
        everyone = last or not self.skip_sleepers
        for run in [] if tasks_only else list(self.runs.values()):
            if (
                (everyone or run.wake_ms <= now_ms)
                and run is not program
                and (running or self._admit(run, out))
            ):
                scanned.append((run, self._scan_run(run, out, last)))

        for run, effects in scanned:
            self._tell_peers(run, effects, out)
        for tag, value in out.stored:
            self.tags.store(tag, value, wall_ms)
        if now_ms >= self._deadlocks.due_ms:
            for run, alarm in self._deadlocks.alarms(self.runs):
                run.set_alarm(alarm, out.runs[run.id])
        return out

    def write(self, write: Write, out: ScanOutput) -> str | None:
        """Route one write, or say why it cannot be made."""
        tag = self.tags.tags.get(write.tag)
        if tag is None:
            return f"There is no tag {write.tag}."
        try:
            value = tag.accept(write.value)
        except ValueError as failure:
            return f"{write.tag}: {failure}."
        if not tag.station:
            out.stored.append((write.tag, value))
        elif write.tag not in self.tags.forced:
            out.writes.append(Write(write.tag, value, write.run, write.urgent))
        return None

    def _follow_mode(self, now_ms: int) -> bool:
        running = self.mode == "RUN"
        if running != self._was_running:
            self._was_running = running
            for run in self.runs.values():
                run.protecting, run.wake_ms = False, 0
                if running and run is not self.program:
                    run.revive(run.engine.snapshot(), Restart("offscan", now_ms))
        return running

    def _admit(self, run: Run, out: ScanOutput) -> bool:
        """Outside RUN a run is scanned only to carry out a Hold, Stop or Abort."""
        for command in run.inbox:
            if command.name in PROTECTIVE:
                run.protecting = True
            else:
                out.runs[run.id].answers.append((command, f"The controller is in {self.mode}."))
                out.runs[run.id].checkpoint = True
        run.inbox = [command for command in run.inbox if command.name in PROTECTIVE]
        return run.protecting

    def _scan_run(self, run: Run, out: ScanOutput, last: bool) -> Effects:
        report = out.runs[run.id]
        commands, run.inbox = run.inbox, []
        failed, run.failed_writes = run.failed_writes, {}
        world = RunWorld(self, run)
        before = self.arbiter.revision, self.batch_count
        try:
            scan = Scan(world, run.spec.bindings, out.now_ms, out.wall_ms, failed)
            given = hand_over(run, commands, scan, report) if commands or run.unanswered else []
            if last:
                run.engine.shutdown(scan)
            else:
                run.engine.scan(scan)
        except Exception as fault:
            if self._strict:
                raise
            self._contain(run, fault, commands, out)
            return Effects()
        effects = scan.effects
        self.arbiter.scanned(run.id)
        if run.recorder:
            if last:
                run.recorder.notes["shutdown"] = True
            result = outcome(run.engine, effects)
            run.recorder.record(out.now_ms, out.wall_ms, world.inputs, world.answers, given, failed, result)
        self._collect(run, world, effects, out)
        report.checkpoint |= last or bool(commands) or before != (self.arbiter.revision, self.batch_count)
        if report.ended or run.engine.finished:
            self._end(run, report.ended or "finished", out)
        self._wake_askers(out.now_ms)
        return effects

    def _collect(self, run: Run, world: RunWorld, effects: Effects, out: ScanOutput) -> None:
        report = out.runs[run.id]
        self._watch(run, world.inputs.keys())
        run.asked = world.asked
        for command, reason in effects.answers:
            run.unanswered.pop(command.id, None)
            report.answers.append((command, reason))
            if reason is not None and (sender := peers.sender_of(self, command)):
                peers.report_refusal(sender, run.spec.unit or "", command, reason, out)
        run.wake_ms = 0 if run.unanswered else effects.wake_ms
        report.events += effects.events
        for name, tag, value in effects.writes:
            report.writes.append((name, value))
            if reason := self.write(Write(tag, value, run.id, effects.urgent), out):
                run.failed_writes[tag], run.wake_ms = reason, 0
        for alarm in effects.alarms:
            run.set_alarm(alarm, report)
        if self.tags.forced or run.forces_seen:
            self._note_forces(run, world.inputs.keys() | {tag for _, tag, _ in effects.writes}, report)
        if (state := str(run.engine.state)) != run.state:
            report.events.append(Event("run.state", data={"old": run.state, "new": state}))
            run.state = state
        # A program's outputs follow its inputs in every scan, so they are not committed one by one.
        wrote = bool(effects.writes) and run is not self.program
        report.checkpoint |= effects.changed or wrote or bool(report.events or report.answers or effects.sent)

    def _watch(self, run: Run, tags: Iterable[str]) -> None:
        if run.watched == tags:
            return
        before, run.watched = run.watched, set(tags)
        for tag in before - run.watched:
            self._watchers[tag].discard(run)
        for tag in run.watched - before:
            self._watchers[tag].add(run)

    def _note_forces(self, run: Run, touched: set[str], report: RunOutput) -> None:
        run.forces_seen &= self.tags.forced.keys()
        for tag in sorted(touched & self.tags.forced.keys() - run.forces_seen):
            run.forces_seen.add(tag)
            data = {"tag": tag, "value": self.tags.forced[tag].value}
            report.events.append(Event("run.forced_tag", object=tag, data=data, exception=True))

    def _tell_peers(self, run: Run, effects: Effects, out: ScanOutput) -> None:
        if effects.shown is not None and effects.shown != run.shown:
            run.shown = effects.shown
            self._wake_all_askers()
        for unit, command in effects.sent:
            peers.send(self, run, unit, command, out)

    def _wake_askers(self, now_ms: int) -> None:
        if self._arbitrated == self.arbiter.revision:
            return
        self._arbitrated = self.arbiter.revision
        self._wake_all_askers()
        self._deadlocks.look(self.arbiter, now_ms)

    def _wake_all_askers(self) -> None:
        for run in self.runs.values():
            if run.asked:
                run.wake_ms = 0

    def _contain(self, run: Run, fault: Exception, commands: list[Command], out: ScanOutput) -> None:
        """Treat an engine's own fault as a crash of that run alone, so that it can still be aborted."""
        log.exception("The engine of run %s failed", run.id)
        self.arbiter.scanned(run.id)
        report = out.runs[run.id]
        cause = f"{type(fault).__name__}: {fault}"
        report.answers += [(command, "The engine failed while taking it.") for command in commands]
        for command in commands:
            run.unanswered.pop(command.id, None)
        report.events.append(Event("run.engine_fault", data={"cause": cause}, exception=True))
        advice = "Check the equipment of this run: it may still be running. The server log has the details."
        alarm = Alarm(
            key="engine", active=True, message=f"The engine failed: {cause}", priority=50, advice=advice
        )
        run.set_alarm(alarm, report)
        report.checkpoint = True
        run.faults += 1
        if run.recorder:
            run.recorder.take()
        try:
            if run.last_snapshot is None or run.faults >= MOST_FAULTS:
                raise fault
            run.revive(run.last_snapshot, Restart("crash", out.now_ms))
        except Exception:
            self._end(run, "failed", out)

    def _end(self, run: Run, ending: Ending, out: ScanOutput) -> None:
        report = out.runs[run.id]
        report.ended, report.checkpoint = ending, True
        left = [Command(name, id=key) for key, (name, _) in run.unanswered.items()]
        report.answers += [(command, "The run has ended.") for command in left + run.inbox]
        for key in list(run.alarms):
            run.set_alarm(Alarm(key=key, active=False), report)
        self.arbiter.forget(run.id)
        self._watch(run, set())
        if run is self.program:
            self.program = None
        elif run.spec.unit:
            self._standing[run.spec.unit].remove(run)
            self._wake_all_askers()
        out.ended[run.id] = self.runs.pop(run.id)
