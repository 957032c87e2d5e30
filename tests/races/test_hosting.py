from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone

from apps.journal.actors import SYSTEM
from apps.journal.services import audit
from apps.journal.verify import verify
from apps.sequencer.hosting.store import DatabaseStore
from apps.sequencer.models import Command, Worker
from apps.sequencer.services import command_controller
from apps.units.services import ensure_controller

pytestmark = pytest.mark.django_db(transaction=True)


def at_once(job, count=6):
    barrier = Barrier(count)

    def run(number):
        connection.ensure_connection()
        barrier.wait(30)
        try:
            return job(number)
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))


@pytest.mark.covers("CTL-9")
def test_of_workers_that_ask_at_once_one_gets_the_lease():
    controller, now = ensure_controller(SYSTEM, "Cell"), timezone.now()
    workers = [
        Worker.objects.create(name=str(pid), host="here", pid=pid, started_at=now, seen_at=now)
        for pid in range(6)
    ]
    stores = at_once(lambda number: DatabaseStore.acquire(controller.pk, workers[number]))
    assert [store.token for store in stores if store] == [1]


@pytest.mark.covers("UI-6")
def test_one_key_sent_six_times_at_once_is_one_command(actor):
    controller, operator = ensure_controller(SYSTEM, "Cell"), actor("operator")
    given = at_once(lambda _: command_controller(operator, controller, "Unforce", {"tags": []}, key="click"))
    assert {command.pk for command in given} == {Command.objects.get().pk}


@pytest.mark.covers("REC-5")
def test_writers_at_once_leave_one_unbroken_chain():
    entries = at_once(lambda number: [audit(SYSTEM, "test.wrote", str(number)).seq for _ in range(10)])
    assert sorted(seq for each in entries for seq in each) == list(range(1, 61))
    assert verify(None).ok
