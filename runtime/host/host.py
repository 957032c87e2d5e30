"""One controller between its store and its field.

There are no threads here. `scan`, `exchange` and `renew` may run side by side, as `loop` runs them, or
in any order, as the fault simulation does. Only `scan` touches the controller, and it never waits.
"""

import logging
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Protocol

from runtime.controller.controller import CELL, Controller, ScanOutput
from runtime.core.field import Field
from runtime.core.values import Json, Reading
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import PROTECTIVE, Command, Event, Restart
from runtime.engines.scan import NEVER
from runtime.equipment.stations import Station
from runtime.equipment.tags import Tag
from runtime.host.backlog import BOUND_MS, STALLED_MS, Backlog
from runtime.host.board import Tray
from runtime.host.lease import Lease
from runtime.host.ledger import Ledger
from runtime.host.links import Links
from runtime.host.store import Clock, Configuration, Deposed, Order, RunRecord, Store, StoreDown

log = logging.getLogger(__name__)

FIRST_READ_MS = 3000  # How long a new host waits for its stations before its first scan.
FROZEN_MS = 10_000  # After a longer gap between scans, a host no longer trusts what it knows.
COMMAND_MS = 60_000  # A command that waited longer is refused, unless it is a Hold, Stop or Abort.
CLOCK_STEP_MS = 250


class ConfigurableField(Field, Protocol):
    def configure(self, stations: list[Station], tags: list[Tag]) -> None: ...


class Host:
    def __init__(self, store: Store, field: ConfigurableField, clock: Clock, controller: Controller) -> None:
        self.store, self.field, self.clock, self.controller = store, field, clock, controller
        self.lease = Lease(clock)
        self.backlog = Backlog()
        self.ledger = Ledger(controller)
        self.links = Links(controller, self.ledger)
        self.views: Tray[Json] = Tray()
        self.readings: list[Tray[Reading]] = []  # One for each reader.
        self.problem = ""
        self.now_ms = 0
        self.scanned_ms: int | None = None  # On the steady clock; None before the first scan.
        self.compiled: Callable[[str, Json | None], bool] = lambda run, spec: True
        self._arrivals: deque[Order | Configuration] = deque()
        self._handed: set[str] = set()
        self._holding = False

    def start(self) -> None:
        """Restore what the last host committed. Nothing is written before the field has been read."""
        self.renew()
        saved = self.store.load()
        self._revision = saved.configuration.revision
        self._configure(saved.configuration)
        self._started_ms, wall_ms = self.clock.steady_ms(), self.clock.wall_ms()
        self.now_ms, orderly = wall_ms, False
        if state := saved.controller:
            self.controller.restore(state, wall_ms)
            self.now_ms, orderly = state["now_ms"] + max(1, wall_ms - state["wall_ms"]), state["orderly"]
        self._offset_ms, self._skew_ms = self.now_ms - self._started_ms, wall_ms - self.now_ms
        restart = Restart("shutdown" if orderly else "crash", self.now_ms)
        cause = {"cause": restart.cause if state else "first start"}
        self.ledger.note(CELL).events.append(Event("controller.host_started", data=cause))
        for spec, checkpoint in saved.runs:
            if (
                self._take_in(spec, checkpoint, restart)
                and not (run := self.controller.runs[spec["id"]]).engine.at_rest
            ):
                self.ledger.note(run.id).events.append(Event("run.restored", data=cause, exception=True))
        for run in self.controller.runs.values():
            self._handed.update(run.unanswered)

    def deliver(self, order: Order) -> None:
        """From any thread."""
        self._arrivals.append(order)

    def due_in_ms(self) -> int:
        return min(self._cycle_due_in_ms(), self.controller.tasks_due_in_ms())

    def time_tasks_by(self, steady_us: Callable[[], int]) -> None:
        """Give the program's tasks real time, and scans of their own between the cycles."""
        self.controller.timer = lambda: steady_us() + self._offset_ms * 1000

    def _cycle_due_in_ms(self) -> int:
        return self.now_ms + self.cycle_ms - self._offset_ms - self.clock.steady_ms()

    def scan(self, *, last: bool = False, early: bool = False) -> None:
        """An `early` scan cuts the cycle short, for a command."""
        steady_ms = self.clock.steady_ms()
        if self.lease.deposed or (self.scanned_ms is not None and steady_ms - self.scanned_ms > FROZEN_MS):
            self.lease.deposed = True
            raise Deposed
        between_cycles = not (last or early) and self._cycle_due_in_ms() > 0
        tasks_only = between_cycles and self.controller.tasks_due_in_ms() < NEVER
        if not tasks_only:
            passed_ms = steady_ms + self._offset_ms - self.now_ms
            # Otherwise whole cycles, so that a recording can fold the idle ones.
            self.now_ms += max(1, passed_ms if early else passed_ms - passed_ms % self.cycle_ms)
        if (
            abs((skew_ms := self.clock.wall_ms() - steady_ms - self._offset_ms) - self._skew_ms)
            > CLOCK_STEP_MS
        ):
            self._skew_ms = skew_ms
        self._read_field()
        unread = self.scanned_ms is None and not self.links.all_heard
        if unread and steady_ms - self._started_ms < FIRST_READ_MS:
            return
        self.scanned_ms = steady_ms
        self._take_arrivals()
        out = self.controller.scan(self.now_ms, self.now_ms + self._skew_ms, last=last, tasks_only=tasks_only)
        stalled = self.backlog.age_ms(steady_ms) > STALLED_MS
        commit = self.ledger.close(out, orderly=last, only_needed=stalled)
        commit.queued_ms = self.clock.steady_ms()
        with self.backlog.lock:
            if commit.durable or commit.writes or commit.views:
                self.backlog.commits.append(commit)
            if stalled:
                self.views.put(commit.views)
                self._bypass_the_journal(steady_ms)
        self._holding &= stalled
        self._show_tags(out)  # Last, as it wakes threads that would compete with the scan.

    def exchange(self) -> None:
        """Commit the backlog, and then release its writes and views. Raises Deposed and StoreDown."""
        commits = list(self.backlog.commits)
        if durable := [commit for commit in commits if commit.durable]:
            try:
                self.lease.extend_by(partial(self.store.commit, durable))
            except StoreDown as failure:
                self.problem = f"The journal cannot be written: {failure}"
                raise
            self.problem = ""
        if not commits:
            return
        if not self.lease.valid():
            self.renew()
        with self.backlog.lock:
            done = commits[-1].number
            self.backlog.commits = [commit for commit in self.backlog.commits if commit.number > done]
            for commit in commits:
                if commit.writes:
                    urgent = all(write.urgent for write in commit.writes)
                    self.field.write(
                        commit.writes, self.lease.allows_protection if urgent else self.lease.valid
                    )
                self.views.put(commit.views)
        for commit in durable:
            self._handed -= {command.id for record in commit.runs.values() for command, _ in record.answers}

    def fetch(self) -> bool:
        """Bring in engineering changes and new commands, if any. Runs on the thread of `exchange`."""
        orders = self.store.orders(self._handed)
        # After the orders, so that a run never arrives before the tags it was made with.
        if configuration := self.store.configuration(self._revision):
            self._revision = configuration.revision
            self._arrivals.append(configuration)
        self._handed.update(order.command.id for order in orders)
        self._arrivals.extend(orders)
        return bool(orders)

    def renew(self) -> None:
        self.lease.extend_by(self.store.renew)

    def _configure(self, configuration: Configuration) -> None:
        self.cycle_ms = configuration.cycle_ms
        self.links.configure(configuration)
        self.controller.tags.configure(configuration.tags)
        self.field.configure(list(configuration.stations), list(configuration.tags))

    def _read_field(self) -> None:
        news = self.field.poll()
        self.controller.tags.update(news.readings)
        self.controller.writes_failed(news.failed)
        for failure in news.failed:
            data = {"value": failure.write.value, "reason": failure.reason}
            run = failure.write.run if failure.write.run in self.controller.runs else CELL
            self.ledger.note_once(run, Event("tag.write_failed", object=failure.write.tag, data=data))
        self.links.hear(news.links)

    def _take_arrivals(self) -> None:
        """A run's orders keep their sequence, and wait while a program for it is being compiled."""
        waiting: list[Order] = []
        for _ in range(len(self._arrivals)):
            arrival = self._arrivals.popleft()
            if not isinstance(arrival, Order):
                self._configure(arrival)
            elif any(each.run == arrival.run for each in waiting) or not self.compiled(
                arrival.run, arrival.spec or arrival.command.args.get("spec")
            ):
                waiting.append(arrival)
            else:
                self._hand_over(arrival)
        self._arrivals.extendleft(reversed(waiting))

    def _hand_over(self, order: Order) -> None:
        refusal = None
        known = order.run == CELL or order.run in self.controller.runs
        if not (known or (order.spec and order.run not in self.ledger.ended and self._take_in(order.spec))):
            refusal = "The run has ended."
        if order.age_ms > COMMAND_MS and order.command.name not in (*PROTECTIVE, "Deploy"):
            refusal = "No worker took it within a minute. Give it again if it still applies."
        if refusal:
            self.ledger.note(order.run).answers.append((order.command, refusal))
        else:
            self.controller.command(order.run, order.command)

    def _take_in(self, spec: Json, checkpoint: Json | None = None, restart: Restart | None = None) -> bool:
        try:
            self.controller.add(RunSpec.from_json(spec), checkpoint, restart)
        except Exception as fault:
            log.exception("Run %s cannot be loaded", spec["id"])
            self.controller.arbiter.forget(spec["id"])
            record: RunRecord = self.ledger.note(spec["id"])
            record.events.append(Event("run.not_restored", data={"cause": str(fault)}, exception=True))
            record.ended = "failed"
            self.ledger.ended.append(spec["id"])
            return False
        return True

    def _show_tags(self, out: ScanOutput) -> None:
        if out.changed_tags:
            changes = {name: self.controller.tags.read(name) for name in out.changed_tags}
            for tray in self.readings:
                tray.put(changes)

    def _bypass_the_journal(self, steady_ms: int) -> None:
        urgent, dropped = self.backlog.overtake()
        if urgent:
            self.field.write(urgent, self.lease.allows_protection)
        if self.backlog.age_ms(steady_ms) > BOUND_MS:
            dropped += self.backlog.drop_writes()
            self.problem = self.problem or "The journal does not answer."
            if not self._holding:
                self._holding = True
                self._hold_all()
        self.controller.writes_failed(dropped)

    def _hold_all(self) -> None:
        self.ledger.note(CELL).events.append(Event("controller.journal_stalled", exception=True))
        for run in self.controller.runs.values():
            if "Hold" in run.engine.allowed() and not run.engine.at_rest:
                self.ledger.note(run.id).events.append(Event("run.journal_stalled", exception=True))
                self.controller.command(run.id, Command("Hold", {"cause": "journal"}, source="outside"))
