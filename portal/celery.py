"""The Celery app, and the two kinds of worker."""

import os
import warnings
from typing import Any
from uuid import uuid4

from celery import Celery, signals
from celery.exceptions import SecurityWarning

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # They load every view, and only delay a takeover.

app = Celery("phaseline")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


def run_engine_worker() -> None:
    """Early acknowledgement and a queue of its own: a task that Celery repeated would be a second host."""
    from apps.sequencer.tasks import STOPPING, host

    queue = f"engine-{uuid4().hex}"

    def start(**_: Any) -> None:
        host.apply_async(queue=queue)

    def stop(**_: Any) -> None:
        STOPPING.set()

    signals.worker_ready.connect(start, weak=False)
    signals.worker_shutting_down.connect(stop, weak=False)
    _run(queue, threads=1)


def run_reports_worker() -> None:
    _run("reports", threads=3)


def _run(queue: str, threads: int) -> None:
    # Celery warns root against pickled tasks; ours are JSON.
    os.environ.setdefault("C_FORCE_ROOT", "1")
    warnings.simplefilter("ignore", SecurityWarning)
    options = [
        "--pool",
        "threads",
        "--concurrency",
        str(threads),
        "--queues",
        queue,
        "--hostname",
        f"{uuid4().hex}@%h",
    ]
    app.worker_main(
        ["--quiet", "worker", *options, "--without-gossip", "--without-mingle", "--without-heartbeat"]
    )
