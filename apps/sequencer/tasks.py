"""The one long task of an engine worker. Celery starts it; the lease decides who may drive the plant."""

from threading import Event

from celery import shared_task

STOPPING = Event()


@shared_task(name="phaseline.host")
def host() -> None:
    from apps.sequencer.hosting.worker import EngineWorker  # The other processes need no OPC UA stack.

    EngineWorker(STOPPING).run()
