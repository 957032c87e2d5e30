"""Which task executes when. Times are microseconds on the program's clock, which stands outside RUN.

With a real timer, a task takes the time it takes. Without one, its first million statements take no time
and each further one a microsecond, so that simulations repeat exactly and still meet the watchdog.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, Protocol

from runtime import st
from runtime.controller.program.model import TaskName
from runtime.controller.program.tuning import Monitor, Statistics, Tuning
from runtime.engines.scan import NEVER

Timer = Callable[[], int]

SLICE = 1000  # Statements between two chances for another task.
FREE_SLICES = 1000
BUDGET = 20_000  # Of real time in one scan, after which the other runs get their turn.
LOOKAHEAD = 14_000_000  # How far a simulated task may compute ahead of its scan: past two watchdog times.
EXCLUSIVE = 99


@dataclass(frozen=True, slots=True)
class Wait:
    us: int


@dataclass(frozen=True, slots=True)
class Consume:
    us: int


@dataclass(frozen=True, slots=True)
class Cause:
    """A task's start information."""

    text: str
    source: str = ""  # The station, tag or program unit.
    line: int = 0
    incoming: bool = True


@dataclass(eq=False, slots=True)
class Job:
    """One start of a task."""

    task: TaskName
    priority: int
    cause: Cause
    clock_ms: int
    order: int = 0
    run: Generator[Any, None, None] | None = None
    hold_until: int = 0
    busy: int = 0
    slices: int = 0
    deferring: int = 0

    @property
    def rank(self) -> int:
        return EXCLUSIVE if self.deferring else self.priority


class Tasks(Protocol):
    """What the scheduler leaves to the program."""

    def next_start(self) -> int: ...

    def start_due(self) -> None: ...

    def start_main(self) -> None: ...

    def begin(self, job: Job) -> Generator[Any, None, None]: ...

    def end(self, job: Job) -> None: ...

    def interrupted(self, job: Job, why: object) -> None: ...

    def watchdog_expired(self, again: bool) -> None: ...


class Scheduler:
    def __init__(self, tasks: Tasks, machine: st.Machine) -> None:
        self.tasks = tasks
        self.machine = machine
        self.now = 0
        self.jobs: list[Job] = []  # The first is the one to execute.
        self.current: Job | None = None
        self.frozen = False
        self.monitor = Monitor(Tuning())
        self.statistics = Statistics()
        self.minimum_cycle = self.minimum_sleep = self.watchdog = 0
        self.main_due = self.watchdog_at = NEVER
        self._cycle_began: int | None = None
        self._main_ended = self._forced = self._expiries = self._arrivals = 0
        self._cut = False

    def add(self, job: Job, first: bool = False) -> None:
        """Behind its equals, or with `first` before them."""
        self._arrivals += 1
        job.order = -self._arrivals if first else self._arrivals
        self.jobs.append(job)
        self.sort()

    def sort(self) -> None:
        self.jobs.sort(key=lambda job: (-job.rank, job.order))

    def clear(self) -> None:
        self.jobs.clear()
        self.frozen = self._cut = False
        self.end_cycles()

    def begin_cycles(self) -> None:
        self.main_due = self.monitor.origin = self.now
        self.monitor.window_end = 0
        self.statistics = Statistics(busy_since=self.now)

    def end_cycles(self) -> None:
        self.main_due = self.watchdog_at = NEVER
        self._cycle_began = None

    def retrigger(self) -> None:
        if self.watchdog_at != NEVER:
            self.watchdog_at = self.now + self.watchdog

    def next_due(self) -> int:
        """When there is something to do again."""
        due = min(self.tasks.next_start(), self.watchdog_at)
        if not self.jobs:
            return min(due, self.main_due)
        job = self.jobs[0]
        return min(
            due, max(job.hold_until, self.now if self.monitor.left(self.now) > 0 else self.monitor.window_end)
        )

    def advance(self, until: int, timer: Timer | None = None, before: bool = False) -> None:
        """Do all that is due by `until`, in order. MAIN starts at most once, and on this scan's inputs.

        With `before`, the clock moves to `until`, but what is due just then is left.
        """
        began = timer() if timer else 0
        behind, self._cut, may_start = self._cut, False, not before
        if behind and self.jobs and self.jobs[0].run:
            # The time that the other runs took is lost to it, and counts for the watchdog.
            self.jobs[0].hold_until = max(self.jobs[0].hold_until, until)
        while not (self.frozen or (before and self.now >= until)):
            idle = not self.jobs
            # A MAIN that is due and only waits for the next scan is not late.
            waiting = idle and self.main_due <= self.now
            if self.now >= self.watchdog_at and not waiting:
                self.watchdog_at, self._expiries = self.now + self.watchdog, self._expiries + 1
                self.tasks.watchdog_expired(self._expiries > 1)
                continue
            start = self.tasks.next_start()
            if start <= self.now:
                self.tasks.start_due()
                continue
            event = min(start, NEVER if waiting else self.watchdog_at)
            share = self.monitor.left(self.now)
            if idle:
                if waiting and may_start and share > 0 and (self.now >= until or behind):
                    may_start = False
                    self._begin_cycle()
                    continue
                if self.now >= until:
                    return
                step = min(event, until, NEVER if waiting else self.main_due) - self.now
                self.watchdog_at += step if waiting and self.watchdog_at != NEVER else 0
                self.now += step
                continue
            job = self.jobs[0]
            ahead = timer is None and any(each.slices > FREE_SLICES for each in self.jobs)
            horizon = until + LOOKAHEAD if ahead else until
            if job.hold_until > self.now or share <= 0 or job.busy:
                if self.now >= horizon:
                    return
                self._pass_time(job, min(event, horizon), share)
            elif timer and timer() - began > BUDGET:
                self._cut = True
                return
            elif ahead and self.now >= horizon:
                return
            else:
                cost = self._execute(job, timer)
                until += cost if timer else 0

    def _pass_time(self, job: Job, limit: int, share: int) -> None:
        if job.hold_until > self.now:
            self.now = min(limit, job.hold_until)
        elif share <= 0:
            step = min(limit, self.monitor.window_end) - self.now
            self._forced += step
            self.now += step
        else:
            step = min(limit - self.now, job.busy, share)
            job.busy -= step
            self._spend(step)

    def _spend(self, us: int) -> None:
        self.now += us
        self.monitor.used += us
        self.statistics.busy += us

    def _begin_cycle(self) -> None:
        if self._cycle_began is not None:
            self.statistics.add_cycle(self.now - self._cycle_began, self.now - self._main_ended, self.now)
        self._cycle_began, self._forced, self._expiries = self.now, 0, 0
        self.main_due, self.watchdog_at = NEVER, self.now + self.watchdog
        self.tasks.start_main()

    def _execute(self, job: Job, timer: Timer | None) -> int:
        began = timer() if timer else 0
        machine, self.current = self.machine, job
        machine.fuel, machine.now_ms = SLICE, self.now // 1000
        if job.run is None:
            job.run = self.tasks.begin(job)
        why = next(job.run, job)
        job.slices += 1
        if why is job and job in self.jobs:
            self.jobs.remove(job)
            self.tasks.end(job)
        cost = timer() - began if timer else SLICE * (job.slices > FREE_SLICES)
        self._spend(cost)
        if why is job:
            self._ended(job)
        elif isinstance(why, Wait):
            job.hold_until = self.now + why.us
        elif isinstance(why, Consume):
            job.busy = why.us
        elif why is not None:
            self.tasks.interrupted(job, why)
        return cost

    def _ended(self, job: Job) -> None:
        if job.task is TaskName.MAIN and self._cycle_began is not None:
            self._main_ended, self.statistics.execution = self.now, self.now - self._cycle_began
            rested = self.now + max(self.minimum_sleep - self._forced, 0)
            self.main_due = max(self._cycle_began + self.minimum_cycle, rested)
