"""Starting tasks, and dealing with their errors."""

from collections.abc import Generator
from typing import TYPE_CHECKING, Any

from runtime.controller.program.diagnostics import ERRORS
from runtime.controller.program.model import CYCLIC, FAULT_TASKS, INLINE_TASKS, Mode, Task, TaskName
from runtime.controller.program.scheduler import Cause, Job
from runtime.controller.program.timetable import Timetable
from runtime.engines.scan import NEVER
from runtime.st.errors import StFault, as_fault

if TYPE_CHECKING:
    from runtime.controller.program.engine import ProgramEngine

STARTUP_FAULT_PRIORITY = 28
MOST_WAITING = 64  # Starts of one event-driven task.
_INTERNAL = (TaskName.TIME_ERROR, *INLINE_TASKS)


class AccessFault(StFault):
    """A direct access to a tag that cannot be reached."""


def _nothing() -> Generator[Any, None, None]:
    yield from ()


class Executive:
    def __init__(self, engine: "ProgramEngine") -> None:
        self.engine = engine
        self.tasks: dict[TaskName, Task] = {task.name: task for task in engine.program.tasks}
        self.cyclic_due: dict[TaskName, int] = {}
        self.delay_due = NEVER
        self.timetable = Timetable()
        self.discarding = False
        self.closed = True  # No task starts by itself.
        self.image_errors: set[str] = set()  # Stations whose image error has been logged.
        self._reported: set[str] = set()  # In this cycle.
        self._trigger: bool | None = None

    def prepare(self) -> None:
        """For a restart, before its start-up task, which may set the timetable itself."""
        task = self.tasks.get(TaskName.TIME_OF_DAY)
        if task and task.start:
            self.timetable = Timetable(round(task.start.timestamp() * 1000), task.repeat)
            if task.armed:
                self.timetable.arm(self.engine.clock_ms)

    def open(self) -> None:
        """On entering RUN."""
        now = self.engine.scheduler.now
        cyclic = (task for name in CYCLIC if (task := self.tasks.get(name)))
        self.cyclic_due = {
            task.name: now + (task.phase_ms + task.period_ms) * 1000
            for task in cyclic
            if task.period_ms and task.rank and task.programs
        }
        self.skip_passed_times()
        self.closed = False

    def skip_passed_times(self) -> None:
        due_ms = self.timetable.due_ms
        if due_ms is not None and due_ms < self.engine.clock_ms:
            self.timetable.arm(self.engine.clock_ms)

    # Starts

    def _time_of_day_due(self) -> int:
        due_ms = self.timetable.due_ms
        return NEVER if due_ms is None else (due_ms - self.engine.clock_skew_ms) * 1000

    def next_start(self) -> int:
        if self.closed:
            return self.engine.deadline
        return min(self.delay_due, self._time_of_day_due(), *self.cyclic_due.values())

    def start_due(self) -> None:
        now = self.engine.scheduler.now
        if self.closed:
            self.engine.deadline_passed()
            return
        for name, due in self.cyclic_due.items():
            if due <= now and not self.closed:
                self.cyclic_due[name] = due + self.tasks[name].period_ms * 1000
                self._start_cyclic(name)
        if self.delay_due <= now:
            self.delay_due = NEVER
            self._start_event(TaskName.DELAY, Cause("The delay has passed."))
        if self._time_of_day_due() <= now:
            self.timetable.arm(self.engine.clock_ms)
            self._start_event(TaskName.TIME_OF_DAY, Cause("The time of day has come."))

    def clock_jumped(self) -> None:
        if not self.closed and self._time_of_day_due() <= self.engine.scheduler.now:
            self.error(
                TaskName.TIME_ERROR, Cause("The clock jumped over a time of day.", TaskName.TIME_OF_DAY)
            )

    def watch_trigger(self) -> None:
        task = self.tasks.get(TaskName.INPUT_EVENT)
        point = task and self.engine.images.at_slot.get(self.engine.built.cell(task.trigger).slot)
        if task and point:
            before, self._trigger = self._trigger, bool(point.reading.value) if point.reading.good else None
            edge = {(False, True): "rising", (True, False): "falling"}.get((before, self._trigger))  # type: ignore[arg-type]
            if edge and task.edge in (edge, "both"):
                self._start_event(task.name, Cause(f"A {edge} edge.", point.tag.name))

    def _under_way(self, name: TaskName) -> int:
        return sum(job.task is name for job in self.engine.scheduler.jobs)

    def _start_cyclic(self, name: TaskName) -> None:
        if self.discarding:
            return
        earlier = self._under_way(name)
        if earlier < 2:
            self.start(name, Cause("The interval has passed."))
        if earlier:
            self.error(TaskName.TIME_ERROR, Cause(f"{name} is due before its last run has ended.", name))

    def _start_event(self, name: TaskName, cause: Cause) -> None:
        task = self.tasks.get(name)
        if self.closed or self.discarding or (task and not task.rank):
            return
        if not (task and task.programs):
            self.error(TaskName.EXEC_ERROR, Cause(f"{name} is due, but has no program.", name))
        elif self._under_way(name) >= MOST_WAITING:
            self.error(TaskName.TIME_ERROR, Cause(f"Too many starts of {name} are waiting.", name))
        else:
            self.start(name, cause)

    def start(self, name: TaskName, cause: Cause, priority: int | None = None, first: bool = False) -> None:
        task, engine = self.tasks.get(name) or Task(name=name), self.engine
        if not engine.scheduler.jobs:
            engine.memory.settled = engine.machine.memory.copy()
        engine.scheduler.add(Job(name, priority or task.rank, cause, engine.clock_ms), first)

    def start_main(self) -> None:
        self.engine.between_cycles()
        self._reported.clear()
        self.start(TaskName.MAIN, _CYCLE, 1)

    # Running

    def _partition(self, job: Job) -> int | None:
        if job.task is TaskName.MAIN:
            return 0 if self.engine.program.settings.refresh_main_image else None
        task = self.tasks.get(job.task)
        return (task.partition or None) if task else None

    def begin(self, job: Job) -> Generator[Any, None, None]:
        if (partition := self._partition(job)) is not None:
            self.refresh(partition, inputs=True)
        body = self.engine.built.bodies.get(job.task)
        # An image error may just have stopped the controller.
        return body.start(self.engine.machine) if body and job in self.engine.scheduler.jobs else _nothing()

    def end(self, job: Job) -> None:
        if (partition := self._partition(job)) is not None:
            self.refresh(partition, inputs=False)
        if job.task is TaskName.MAIN:
            self.engine.images.beat()
        self.engine.task_ended()

    def refresh(self, partition: int, inputs: bool) -> None:
        images = self.engine.images
        if inputs:
            images.read(partition)
        elif self.engine.mode is Mode.RUN:
            images.write(partition)
        if images.failed and self.engine.program.settings.image_errors == "always":
            for station in sorted(images.failed & images.stations_in[partition] - self._reported):
                self._reported.add(station)
                logged = station in self.image_errors
                self.image_errors.add(station)
                self.error(TaskName.EXEC_ERROR, _image_error(station, True), log=not logged)

    def interrupted(self, job: Job, why: object) -> None:
        if isinstance(why, tuple):
            self.engine.halt(job, *why)
        elif isinstance(why, BaseException):
            fault = as_fault(why)
            name = TaskName.ACCESS_ERROR if isinstance(fault, AccessFault) else TaskName.PROGRAM_ERROR
            self.error(name, Cause(fault.cause, fault.pou, fault.line), failing=job)

    # Errors

    def watchdog_expired(self, again: bool) -> None:
        engine = self.engine
        busy = f" in {engine.scheduler.jobs[0].task}" if engine.scheduler.jobs else ""
        limit = engine.program.settings.watchdog_ms
        text = f"The cycle ran past the watchdog's {limit} ms{' again' * again}{busy}."
        self.error(TaskName.TIME_ERROR, Cause(text, "watchdog"), fatal=again)

    def field_news(self, name: TaskName, cause: Cause) -> None:
        self.error(name, cause)
        if name is TaskName.STATION_FAULT:
            self.image_errors.discard(cause.source)
            if self.engine.program.settings.image_errors == "change" and self.engine.executing:
                self.error(TaskName.EXEC_ERROR, _image_error(cause.source, cause.incoming))

    def error(
        self,
        name: TaskName,
        cause: Cause,
        *,
        failing: Job | None = None,
        fatal: bool = False,
        log: bool = True,
    ) -> None:
        """Log it and call its task. Without that task the controller stops."""
        engine = self.engine
        place = f"{cause.source}, line {cause.line}: " if cause.line else ""
        if log:
            engine.log.add_recurring(
                (name, cause.source, cause.line, cause.incoming),
                engine.steady_ms,
                ERRORS[name],
                place + cause.text,
                engine.clock_ms,
                source=str(cause.source),
                line=cause.line or None,
                incoming=cause.incoming,
            )
        if not (engine.executing or engine.mode is Mode.HALT):
            return
        fatal = fatal or (failing is not None and failing.task in INLINE_TASKS)
        if name in _INTERNAL:
            engine.note_internal_fault(handled=name in self.tasks and not fatal)
        if fatal or name not in self.tasks:
            engine.stop(place + cause.text + ("" if fatal else f" There is no {name} task."), fault=True)
        elif failing:
            self.start(name, cause, failing.rank, first=True)
        elif not self.discarding and self._under_way(name) < MOST_WAITING:
            starting = engine.mode is Mode.STARTUP and name in FAULT_TASKS
            self.start(name, cause, STARTUP_FAULT_PRIORITY if starting else None)


_CYCLE = Cause("The next cycle.")


def _image_error(station: str, incoming: bool) -> Cause:
    text = f"The image {'cannot be refreshed from' if incoming else 'is refreshed again from'} {station}."
    return Cause(text, station, incoming=incoming)
