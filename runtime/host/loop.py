"""A host in real time: one thread scans, and others do everything that can wait or hang."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from threading import Event, Thread

from runtime.controller.program.precompiling import Precompiler
from runtime.host.host import Host
from runtime.host.store import LEASE_MS, Deposed, StoreDown

log = logging.getLogger(__name__)

POLL_S = 0.25  # For commands, in case Redis cannot wake us.
FLUSH_S = 5.0


class SystemClock:
    def steady_ms(self) -> int:
        return self.steady_us() // 1000

    def steady_us(self) -> int:
        # BOOTTIME goes on while the machine is suspended, as the database's lease does.
        boot = getattr(time, "CLOCK_BOOTTIME", None)
        return (time.monotonic_ns() if boot is None else time.clock_gettime_ns(boot)) // 1000

    def wall_ms(self) -> int:
        return time.time_ns() // 1_000_000


class HostLoop:
    def __init__(self, host: Host, on_thread_end: Callable[[], None] = lambda: None) -> None:
        self.host = host
        self.scan_seconds: deque[float] = deque(maxlen=600)
        self.overruns = 0
        self._on_thread_end = on_thread_end
        self._stopping = False
        self._hurry = Event()  # Scan now, for a command or a stop.
        self._over = Event()
        self._work = Event()
        self._news = True
        self._fetched = 0.0

    def wake(self) -> None:
        """A command or an engineering change has been stored."""
        self._news = True
        self._work.set()

    def stop(self) -> None:
        self._stopping = True
        self._hurry.set()

    def run(self, chores: Iterable[tuple[Callable[[], None], float]] = ()) -> None:
        """Until stopped or deposed. Each chore repeats on its own thread, with a pause in seconds."""
        threads = [self._spawn(self.host.renew, LEASE_MS / 5000)]
        try:
            self.host.start()
            if isinstance(self.host.clock, SystemClock):
                self.host.time_tasks_by(self.host.clock.steady_us)
                self.host.compiled = Precompiler().ready
            threads += [self._spawn(self._exchange, 0), *(self._spawn(*chore) for chore in chores)]
            while True:
                if early := self._hurry.wait(max(0, self.host.due_in_ms()) / 1000):
                    self._hurry.clear()
                if self._stopping:
                    break
                self._scan(early=early)
            if self.host.scanned_ms is not None:
                self._scan(last=True)
            deadline = time.monotonic() + FLUSH_S
            while self.host.backlog.commits and not self.host.lease.deposed and time.monotonic() < deadline:
                time.sleep(0.01)
        except (Deposed, StoreDown) as cause:
            log.warning("The host gives up its controller: %r", cause)
        finally:
            self.host.field.close()
            self.host.lease.deposed = True
            self._over.set()
            self._work.set()
            for thread in threads:
                thread.join(0.5)
            with suppress(StoreDown):
                self.host.store.release()

    def _scan(self, last: bool = False, early: bool = False) -> None:
        began = time.perf_counter()
        self.overruns += self.host.scanned_ms is not None and self.host.due_in_ms() <= -self.host.cycle_ms
        self.host.scan(last=last, early=early)
        self.scan_seconds.append(time.perf_counter() - began)
        if self.host.backlog.commits:
            self._work.set()

    def _exchange(self) -> None:
        self._work.wait(POLL_S)
        self._work.clear()
        try:
            self.host.exchange()
        finally:
            # Also when the commit failed: a full disk can still be read.
            if self._news or time.monotonic() - self._fetched >= POLL_S:
                self._news, self._fetched = False, time.monotonic()
                if self.host.fetch():
                    self._hurry.set()

    def _spawn(self, job: Callable[[], None], pause_s: float) -> Thread:
        def repeat() -> None:
            while not self._over.is_set():
                try:
                    job()
                except Deposed:
                    break
                except Exception as failure:
                    log.warning(
                        "A job of the host failed: %r", failure, exc_info=not isinstance(failure, StoreDown)
                    )
                    self._over.wait(0.3)
                self._over.wait(pause_s)
            self._on_thread_end()

        thread = Thread(target=repeat, daemon=True)
        thread.start()
        return thread
