from threading import Event
from typing import Any

from celery import shared_task, signals
from django.db import connection

STOPPING = Event()


@shared_task(name="phaseline.report")
def report(report_id: int) -> None:
    from apps.diagnostics import reports  # An engine worker has no need of the PDF library.

    try:
        reports.make(report_id)
    finally:
        connection.close()


def _begin_housekeeping(sender: Any, **_: Any) -> None:
    if "reports" in sender.app.amqp.queues.consume_from:
        from apps.diagnostics import housekeeping

        housekeeping.start(STOPPING)


signals.worker_ready.connect(_begin_housekeeping)
signals.worker_shutting_down.connect(lambda **_: STOPPING.set(), weak=False)
