from random import Random

import pytest
from django.utils import timezone

from apps.journal.actors import SYSTEM
from apps.sequencer.hosting.store import DatabaseStore
from apps.sequencer.models import Lease, Worker
from apps.sequencer.services import create_run
from apps.units import services as units
from runtime.controller.controller import Controller
from runtime.host.host import Host
from tests.faults.virtual import Clock, Dice, Field
from tests.running import sequences


@pytest.fixture
def controller(db):
    row = units.ensure_controller(SYSTEM, "Cell", "North")
    units.import_plant(SYSTEM, row, sequences.plant())
    return row


@pytest.fixture
def version(controller, released):
    return released(sequences.filling())


@pytest.fixture
def run(version, actor):
    return create_run(actor("engineer"), version, unit="Tank")


def host_on(controller, worker, clock):
    """The real host on the real database, in virtual time."""
    store = DatabaseStore.acquire(controller.pk, worker)
    host = Host(store, Field(None, Dice(Random(0)), None), clock, Controller(recorded=True))
    host.start()

    def cycles(count=1):
        for _ in range(count):
            clock.ms += 100
            host.fetch()
            host.scan()
            host.exchange()

    host.cycles = cycles
    return host


@pytest.fixture
def new_host(controller):
    """A second one takes over as after a crash."""
    clock = Clock()

    def start():
        now = timezone.now()
        worker, _ = Worker.objects.get_or_create(
            name="test", defaults={"host": "here", "pid": 1, "started_at": now, "seen_at": now}
        )
        Lease.objects.update(renewed_at=None)
        return host_on(controller, worker, clock)

    return start
