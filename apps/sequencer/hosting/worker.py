"""An engine worker: it competes for every controller's lease, and hosts those it wins."""

import logging
import os
import socket
import time
from contextlib import suppress
from datetime import timedelta
from functools import partial
from threading import Event, Thread
from uuid import uuid4

from django.db import connection
from django.db.models import Count, Q
from django.db.models.functions import Now

from apps.feed.publish import changed
from apps.sequencer import hooks
from apps.sequencer.hosting.broadcast import Broadcast
from apps.sequencer.hosting.store import DatabaseStore, guarded, held
from apps.sequencer.models import Lease, Worker
from apps.sequencer.services.workers import live_workers
from apps.sequencer.wake import Listener
from apps.units.models import Controller
from runtime import st
from runtime.controller import controller as cell
from runtime.core.values import Reading
from runtime.engines.kinds import all_kinds
from runtime.host.board import Tray
from runtime.host.host import Host
from runtime.host.loop import HostLoop, SystemClock
from runtime.host.pauses import keep_pauses_short
from runtime.host.store import StoreDown
from runtime.opcua.field import OpcUaField

log = logging.getLogger(__name__)

LOOK_S = 0.1
REPORT_S = 1.0
COURTESY_S = 0.3  # How long a free controller is left to a worker that hosts fewer.
NUMBER_STRIDE = 1000  # Batch numbers end in the controller's ID.


class EngineWorker:
    def __init__(self, stopping: Event) -> None:
        self._stopping = stopping
        self._name = uuid4().hex
        self._hosts: dict[int, tuple[HostLoop, Thread]] = {}
        self._free_since: dict[int, float] = {}
        self._reported = 0.0
        self._standing_by = True  # For a controller that it does not host.

    def run(self) -> None:
        _warm_up()
        try:
            while not self._stopping.is_set():
                try:
                    with guarded():
                        self._compete()
                except StoreDown as failure:
                    log.warning("The database is away: %s", failure)
                    self._stopping.wait(0.5)
                self._stopping.wait(LOOK_S if self._standing_by else 4 * LOOK_S)
        finally:
            for loop, _ in self._hosts.values():
                loop.stop()
            for _, thread in self._hosts.values():
                thread.join()
            with suppress(StoreDown), guarded():
                Worker.objects.filter(name=self._name).delete()
                changed("worker")

    def _compete(self) -> None:
        if time.monotonic() - self._reported >= REPORT_S:
            self._report()
        self._hosts = {key: host for key, host in self._hosts.items() if host[1].is_alive()}
        wanted = set() if self._row.draining else set(Controller.objects.values_list("pk", flat=True))
        for controller_id in self._hosts.keys() - wanted:
            self._hosts[controller_id][0].stop()
        self._standing_by = bool(others := wanted - self._hosts.keys())
        if not others:
            return
        taken = Lease.objects.filter(held() | Q(parked=True)).values_list("pk", flat=True)
        self._free_since = {
            key: self._free_since.get(key, time.monotonic()) for key in sorted(others - set(taken))
        }
        for controller_id, since in self._free_since.items():
            if time.monotonic() - since < COURTESY_S and self._busier_than_another():
                break
            if store := DatabaseStore.acquire(controller_id, self._row):
                self._host(store)

    def _report(self) -> None:
        if not Worker.objects.filter(name=self._name).update(seen_at=Now()):
            Worker.objects.filter(seen_at__lt=Now() - timedelta(hours=1)).delete()
            where = {"host": socket.gethostname(), "pid": os.getpid()}
            Worker.objects.create(name=self._name, **where, started_at=Now(), seen_at=Now())
            changed("worker")
        self._row, self._reported = Worker.objects.get(name=self._name), time.monotonic()

    def _busier_than_another(self) -> bool:
        others = live_workers().filter(draining=False).exclude(name=self._name).annotate(load=Count("leases"))
        return others.filter(load__lt=len(self._hosts)).exists()

    def _host(self, store: DatabaseStore) -> None:
        numbering = NUMBER_STRIDE, store.controller_id
        controller = cell.Controller(recorded=True, strict=False, numbering=numbering)
        loop = HostLoop(Host(store, OpcUaField(), SystemClock(), controller), on_thread_end=_disconnect)
        thread = Thread(target=_serve, args=(store.controller_id, loop), name=f"scan-{store.controller_id}")
        self._hosts[store.controller_id] = loop, thread
        thread.start()
        changed("worker", "controller")


def _warm_up() -> None:
    """Load now what would otherwise delay a scan or a takeover."""
    all_kinds()
    st.compile_expression("TRUE", {})
    keep_pauses_short()


def _disconnect() -> None:
    connection.close()


def _serve(controller_id: int, loop: HostLoop) -> None:
    broadcast = Broadcast(controller_id, loop)
    listener = Listener(controller_id, loop.wake, loop.host.deliver)
    chores = [(broadcast.send, 0.0), (listener.listen, 0.0)]
    for hook in hooks.READINGS:
        tray: Tray[Reading] = Tray()
        loop.host.readings.append(tray)
        chores.append((partial(_observe, hook, controller_id, tray, loop.host), 0.25))
    try:
        loop.run(chores)
        broadcast.send()
    except Exception:
        log.exception("The host of controller %s failed", controller_id)
        time.sleep(1)  # Before the lease is taken again, in case the fault lasts.
    finally:
        listener.close()
        changed("worker", "controller")
        _disconnect()


def _observe(hook: hooks.ReadingsHook, controller_id: int, tray: Tray[Reading], host: Host) -> None:
    if host.lease.valid():
        with guarded():
            hook(controller_id, tray.take(), host.clock.wall_ms())
