"""A controller's modes, and one scan of its program."""

import logging
from collections.abc import Mapping

from runtime.controller.program import checkpoint, commands, panel
from runtime.controller.program.build import build
from runtime.controller.program.diagnostics import Log
from runtime.controller.program.executive import Executive
from runtime.controller.program.images import Images
from runtime.controller.program.memory import Memory
from runtime.controller.program.model import Mode, Program, Selector, TaskName
from runtime.controller.program.scheduler import Cause, Job, Scheduler, Timer
from runtime.controller.program.tuning import Tuning
from runtime.core.findings import BadInput
from runtime.core.values import Json, Value
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Command, Engine, Read, Restart, Wait
from runtime.engines.scan import NEVER, Scan

log = logging.getLogger(__name__)

GRACE = 1_000_000  # For running tasks to end after a commanded stop.
INTF_HOLD = 3_000_000
CLOCK_YEARS = range(7_258_118_400_000)  # 1970 to 2199.


class ProgramEngine(Engine):
    memory: Memory
    images: Images

    def __init__(self, spec: RunSpec) -> None:
        self.timer: Timer | None = None  # Real microseconds on the clock of `Scan.now_ms`.
        self.mode = Mode.STOP
        self.selector = Selector.STOP
        self.loaded = True
        self.reset_required = False
        self.start_with_worker = True
        self.tuning = Tuning()
        self.clock_offset_ms = 0
        self.meters: dict[int, tuple[int, int | None]] = {}  # The total, and since when it runs.
        self.last_change = ""
        self.fault = ""  # Why the controller stopped by itself.
        self.intf_until = 0
        self.restarted_at = 0
        self.halted: Json | None = None
        self.log = Log()
        self.unsaved = False
        self.steady_ms = 0
        self.boot: str | None = "deployed"  # What the next scan starts up from.
        self.resume = True  # Whether an autostart applies to that.
        self.fresh = True  # The variables are already initialised for it.
        self.deadline = NEVER  # Of a stop, or of the wait for stations.
        self.stopping: tuple[Mode, str, str] | None = None
        self.starting: tuple[TaskName, Cause] | None = None
        self.download: RunSpec | None = None
        self._offset = self._wall_skew_ms = 0  # From the program's clock to the scan's, and on to UTC.
        self._seen: int | None = None
        self.load(spec)

    def load(self, spec: RunSpec, keep: bool = False) -> None:
        """Between cycles. With `keep`, variables of the same name and type keep their values."""
        assert isinstance(spec.document, Program)
        self.spec, self.program, self.built = spec, spec.document, build(spec.document)
        if self.built.findings:
            raise BadInput(*self.built.findings)
        memory = Memory(self.built)
        images = Images(spec, self.program, self.built, memory.machine)
        if keep:
            memory.take_over(self.memory)
        if self.at_rest:
            self.executive = Executive(self)
        else:
            images.carry_over(self.images)
        self.memory, self.images, self.machine = memory, images, memory.machine
        self.machine.owner = self
        if not hasattr(self, "scheduler"):
            self.scheduler = Scheduler(self.executive, self.machine)
        self.scheduler.tasks, self.scheduler.machine = self.executive, self.machine
        self.tune(self.tuning)

    def tune(self, tuning: Tuning) -> None:
        settings, scheduler = self.program.settings, self.scheduler

        def pick(tuned: int | None, configured: int) -> int:
            return 1000 * (configured if tuned is None or tuned >= settings.watchdog_ms else tuned)

        self.tuning = scheduler.monitor.tuning = tuning
        scheduler.minimum_cycle = pick(tuning.minimum_cycle_ms, settings.minimum_cycle_ms)
        scheduler.minimum_sleep = pick(tuning.minimum_sleep_ms, settings.minimum_sleep_ms)
        scheduler.watchdog = settings.watchdog_ms * 1000

    # Clocks

    @property
    def clock_skew_ms(self) -> int:
        """From the program's clock to the controller's date and time."""
        return self._offset // 1000 + self._wall_skew_ms + self.clock_offset_ms

    @property
    def clock_ms(self) -> int:
        return self.scheduler.now // 1000 + self.clock_skew_ms

    def set_clock(self, clock_ms: int, actor: str = "System") -> str | None:
        if clock_ms not in CLOCK_YEARS:
            return "The clock can be set from 1970 to 2199."
        old_ms = self.clock_ms
        self.clock_offset_ms += clock_ms - old_ms
        entry = "controller.clock_set", "The clock was set.", clock_ms
        if actor == "System":
            self.log.add_recurring(("clock",), self.steady_ms, *entry, old=old_ms)
        else:
            self.log.add(*entry, actor, old=old_ms)
        self.executive.clock_jumped()
        return None

    def _synchronise(self, scan: Scan) -> int:
        """The present on the program's clock, which stands while no task can execute."""
        now = self.timer() if self.timer else scan.now_ms * 1000
        if not self.executing or self._seen is None:
            self._offset = now - self.scheduler.now
        self._seen, self.steady_ms = now, now // 1000
        stepped, self._wall_skew_ms = (
            scan.wall_ms - scan.now_ms > self._wall_skew_ms,
            scan.wall_ms - scan.now_ms,
        )
        if stepped:
            self.executive.clock_jumped()
        return now - self._offset

    def due_in_ms(self) -> int:
        """With a real timer: how soon a task needs the next scan."""
        if not (self.timer and self.executing) or self._seen is None:
            return NEVER
        due = max(self.scheduler.next_due() + self._offset, self._seen + 1000)
        return -((self.timer() - due) // 1000)

    # Modes

    @property
    def executing(self) -> bool:
        return self.mode is Mode.RUN or self.mode is Mode.STARTUP

    def enter(self, mode: Mode, cause: str = "", actor: str = "System") -> None:
        old, self.mode = self.mode, mode
        self.last_change = f"{old} to {mode}{': ' + cause if cause else '.'}"
        self.log.add("controller.mode", self.last_change, self.clock_ms, actor, old=str(old), new=str(mode))

    def restart(self, cold: bool, how: str, actor: str = "System", by_itself: bool = False) -> None:
        kind = "cold" if cold else "warm"
        cause = Cause(f"{kind.capitalize()} restart, {'automatic' if by_itself else 'manual'}{how}.")
        self.enter(Mode.STARTUP, actor=actor)
        self.log.add("controller.restart", cause.text, self.clock_ms, actor, kind=kind, automatic=by_itself)
        self.log.forget_repeats()
        if not (self.fresh and by_itself):
            self.memory.initialise(cold)
        self.fresh, self.fault, self.intf_until, self.restarted_at = False, "", 0, self.scheduler.now
        self.executive = self.scheduler.tasks = Executive(self)
        self.executive.prepare()
        self.tune(self.tuning.model_copy(update={"minimum_cycle_ms": None}))
        self.images.forget_faults()
        self.starting = TaskName.COLD_START if cold else TaskName.WARM_START, cause

    def _await_stations(self, scan: Scan) -> None:
        assert self.starting is not None
        settings, (late, connected) = self.program.settings, self.images.unready()
        patience = 1000 * (settings.connect_ms + settings.subscribe_ms * connected)
        if late and self.scheduler.now - self.restarted_at < patience:
            return
        (task, cause), self.starting = self.starting, None
        self.images.patient = False
        if late and not settings.start_despite_missing:
            self.stop(f"{', '.join(late)} did not answer in time.", fault=True)
        else:
            self.images.prepare()
            self.executive.start(task, cause)
        self._poll(scan)

    def task_ended(self) -> None:
        if self.scheduler.jobs:
            return
        self.memory.settled = None
        if self.stopping:
            self.deadline_passed()
        elif self.mode is Mode.STARTUP and not self.starting:
            self.enter(Mode.RUN)
            self.images.release()
            self.executive.open()
            self.scheduler.begin_cycles()

    def between_cycles(self) -> None:
        self.memory.jobs = 0
        if spec := self.download:
            self.download = None
            self.load(spec, keep=True)

    def request_stop(self, then: Mode, cause: str, actor: str) -> None:
        """Tasks that have begun get a moment to end."""
        scheduler = self.scheduler
        self.stopping = then, cause, actor
        scheduler.jobs = [job for job in scheduler.jobs if job.run and self.executing]
        if not scheduler.jobs:
            self.deadline_passed()
        elif self.deadline == NEVER:
            scheduler.end_cycles()
            self.executive.closed, self.deadline = True, scheduler.now + GRACE

    def deadline_passed(self) -> None:
        assert self.stopping is not None
        then, cause, actor = self.stopping
        self.stop(cause, actor=actor, then=then)

    def stop(self, cause: str, *, fault: bool = False, actor: str = "System", then: Mode = Mode.STOP) -> None:
        self.scheduler.clear()
        self.executive.closed = True
        self.stopping = self.starting = self.halted = self.memory.settled = None
        self.deadline = NEVER
        self.machine.watch(stepping=False)
        self.fault = cause if fault else self.fault
        if self.mode is not then:
            self.enter(then, cause, actor)
        self.between_cycles()
        if self.loaded:
            self.images.make_safe()

    def halt(self, job: Job, unit: str, line: int) -> None:
        if self.stopping or line not in self.built.lines or self.built.lines[line] != unit:
            return
        self.halted = {"task": str(job.task), "unit": unit, "line": line, "mode": str(self.mode)}
        self.scheduler.frozen = True
        self.enter(Mode.HALT, f"Breakpoint in {unit}, line {line}.")
        self.images.make_safe()

    def go_on(self, step: bool, actor: str) -> None:
        assert self.halted is not None
        self.enter(Mode(self.halted["mode"]), actor=actor)
        self.halted, self.scheduler.frozen = None, False
        self.machine.watch(stepping=step)
        self.executive.skip_passed_times()
        self.images.release()

    def note_internal_fault(self, handled: bool) -> None:
        self.intf_until = self.scheduler.now + INTF_HOLD if handled else NEVER

    def power_on(self, how: str, actor: str = "System") -> None:
        self.log.add("controller.started", f"The controller started{how}.", self.clock_ms, actor)
        self.stop("Started.", actor=actor)
        wanted = self.resume and self.selector is not Selector.STOP and self.program.settings.autostart
        if wanted and self.loaded and not self.reset_required:
            self.restart(self.program.settings.restart == "cold", how, by_itself=True)
        self.resume = self.fresh = False

    def _boot(self) -> None:
        cause, self.boot = self.boot, None
        if cause == "deployed":
            self.selector = Selector.RUN_P if self.program.settings.autostart else Selector.STOP
            self.log.add("controller.download", f"{self.program.name} was downloaded.", self.clock_ms)
        if self.mode is not Mode.OFF or self.start_with_worker:
            self.power_on({"crash": " after a crash", "shutdown": " after a shutdown"}.get(cause or "", ""))

    # The protocol

    def _catch_up(self, scan: Scan) -> int:
        """What was due before this scan sees neither its commands nor its inputs."""
        now = self._synchronise(scan)
        if self.boot:
            self._boot()
        if self.mode is Mode.RUN and not self.timer:
            self.scheduler.advance(now, before=True)
        return now

    def command(self, command: Command, scan: Scan) -> None:
        self._catch_up(scan)
        if reason := commands.carry_out(self, command):
            scan.refuse(command, reason)
        else:
            scan.accept(command)

    def update(self, spec: RunSpec, scan: Scan) -> str | None:
        self._catch_up(scan)
        return commands.download(self, spec, scan)

    def _poll(self, scan: Scan) -> None:
        if self.starting:
            self.images.poll(scan)
            self.images.forget_faults()
        elif self.loaded and self.mode is not Mode.OFF:
            for name, cause in self.images.poll(scan):
                self.executive.field_news(name, cause)
            self.executive.watch_trigger()

    def scan(self, scan: Scan) -> None:
        try:
            now = self._catch_up(scan)
            self._poll(scan)
            if self.starting:
                self.scheduler.now = max(self.scheduler.now, now)
                self._await_stations(scan)
            if self.executing:
                self.scheduler.advance(now, self.timer)
        except Exception as failure:
            log.exception("The program of %s cannot go on", self.spec.name)
            self.reset_required = True
            self.stop(f"{type(failure).__name__}: {failure}", fault=True, then=Mode.DEFECT)
        self._report(scan)

    def _report(self, scan: Scan) -> None:
        self.images.flush(scan)
        if self.images.urgent and self.mode is not Mode.RUN:
            scan.protect()
        self.images.urgent = False
        if self.log.events:
            scan.effects.events += self.log.events
            self.log.events = []
            advice = (
                "All runs of this controller stand. Find the cause in its diagnostic buffer, then restart."
            )
            scan.alarm("stopped", bool(self.fault), f"The controller stopped: {self.fault}", 50, advice)
        if self.unsaved:
            self.unsaved = False
            scan.touch()
        if not self.executing and not self.images.retrying:
            scan.sleep()

    def shutdown(self, scan: Scan) -> None:
        """The mode stays, so that the other runs also get their last scan, and autostart knows it."""
        self._synchronise(scan)
        self.log.add("controller.shutdown", "The worker is stopping.", self.clock_ms)
        if self.loaded and self.mode is not Mode.OFF:
            self.images.make_safe()
        scan.protect()
        self._report(scan)

    def release_force(self, tag: str) -> None:
        """The field still holds the forced value, so it needs the program's again."""
        self.images.resend([point for point in self.images.points if point.tag.name == tag])

    @property
    def state(self) -> str:
        return self.mode.value

    @property
    def active(self) -> list[str]:
        return []

    @property
    def flags(self) -> list[str]:
        return [
            name for name, light in self.indicators().items() if name in panel.FAULT_LIGHTS and light != "off"
        ]

    @property
    def at_rest(self) -> bool:
        return self.mode in (Mode.STOP, Mode.OFF)

    def indicators(self) -> dict[str, str]:
        return panel.indicators(self)

    def snapshot(self) -> Json:
        return checkpoint.save(self)

    def restore(self, snapshot: Json, restart: Restart | None = None) -> None:
        checkpoint.load(self, snapshot, restart)

    def explain(self, read: Read) -> list[Wait]:
        return panel.waits(self)

    def allowed(self) -> list[str]:
        return commands.allowed(self)

    def view(self, read: Read) -> Json:
        return panel.view(self)

    def variables(self) -> Mapping[str, Value]:
        memory, cells = self.machine.memory, self.built.visible.items() if self.loaded else ()
        return {name: cell.type.export(memory[cell.slot]) for name, cell in cells}

    def set_variable(self, name: str, value: Value) -> None:
        self.memory.assign({name: value})
