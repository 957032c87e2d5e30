"""What must happen although nobody asks. The reports worker runs it; several at once do no harm."""

import logging
import shutil
import threading
from collections.abc import Callable
from datetime import datetime

from django.conf import settings
from django.core.management import call_command
from django.db import Error, connection, transaction
from django.db.models import F
from django.utils import timezone

from apps.accounts.models import Policy
from apps.accounts.problems import Conflict
from apps.diagnostics import reports
from apps.diagnostics.alarms.notifications import deliver_due
from apps.diagnostics.alarms.services import end_shelving
from apps.feed.publish import publish
from apps.journal.alarms import set_alarm
from apps.journal.models import PORTAL, Chain

log = logging.getLogger(__name__)

UNWRITABLE = "The journal cannot be written"
STORAGE_DEADBAND = 2


class JournalProbe:
    def __init__(self) -> None:
        self._failing_since: datetime | None = None

    def __call__(self) -> None:
        """While the database takes no writes only the feed can raise the alarm; it is recorded afterwards."""
        try:
            with transaction.atomic():
                # Two changes, as a database skips a write that alters nothing.
                for step in (1, -1):
                    Chain.objects.filter(name=PORTAL).update(seq=F("seq") + step)
                if self._failing_since:
                    advice = "Check the database and its disk. Commands given meanwhile are recorded as late."
                    told = {"message": UNWRITABLE, "source": "Journal", "advice": advice}
                    set_alarm("journal", True, priority=0, time=self._failing_since, **told)  # type: ignore[arg-type]
                    set_alarm("journal", False)
        except Error:
            self._failing_since = self._failing_since or timezone.now()
            publish("journal", {"problem": UNWRITABLE}, keep=True)
            raise
        self._failing_since = None
        publish("journal", {"problem": None}, keep=True)


def check_storage() -> None:
    usage, limit = shutil.disk_usage(settings.DATA_DIR), Policy.current().storage_percent
    percent = 100 * usage.used / (usage.used + usage.free)
    if percent >= limit or percent < limit - STORAGE_DEADBAND:
        set_alarm(
            "storage",
            percent >= limit,
            message=f"The disk that holds Phaseline's data is over {limit} % full",
            priority=400,
            source="Storage",
            advice="Free or add space. When it is full, edits and starts are refused.",
        )


def tidy() -> None:
    call_command("clearsessions")
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            # Renews the statistics by which SQLite picks an index; PostgreSQL does so by itself.
            cursor.execute("PRAGMA optimize=0x10002")


def start(stopping: threading.Event) -> None:
    chores = [
        (deliver_due, 1),
        (end_shelving, 1),
        (JournalProbe(), 2),
        (reports.tend, 5),
        (check_storage, 30),
        (tidy, 3600),
    ]
    for chore, period_s in chores:
        threading.Thread(target=_repeat, args=(chore, period_s, stopping), daemon=True).start()


def _repeat(chore: Callable[[], None], period_s: float, stopping: threading.Event) -> None:
    while not stopping.is_set():
        try:
            chore()
        except (Error, Conflict) as failure:
            log.info("Housekeeping waits: %s", failure)
            connection.close()
        except Exception:
            log.exception("Housekeeping failed")
        stopping.wait(period_s)
