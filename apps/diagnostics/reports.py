"""Long reports, made by the reports worker while a screen shows their progress."""

import logging
import time
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from celery import current_app
from django.db.models import F
from django.utils import timezone
from kombu.exceptions import OperationalError

from apps.accounts.identity import actor_of
from apps.accounts.models import Account
from apps.accounts.problems import Conflict, Problem
from apps.accounts.rights import require
from apps.diagnostics.events.export import export
from apps.diagnostics.models import Report, ReportPart, ReportStage
from apps.diagnostics.records.files import render
from apps.journal.actors import Actor
from apps.sequencer.models import Run

log = logging.getLogger(__name__)

TASK = "phaseline.report"
MOST_AT_ONCE, MOST_ATTEMPTS = 3, 3
PART_BYTES = 2**20
KEPT, RESEND, STALLED = timedelta(days=1), timedelta(seconds=15), timedelta(minutes=3)
UNDER_WAY = (ReportStage.QUEUED, ReportStage.WORKING)


def order(actor: Actor, run: Run | None, form: str, query: dict[str, str]) -> Report:
    if Report.objects.filter(owner=actor.account_id, stage__in=UNDER_WAY).count() >= MOST_AT_ONCE:
        raise Conflict(f"You have {MOST_AT_ONCE} reports under way, which is the limit. Wait for one.")
    name = f"Record {run.name}" if run else "Event log"
    report = Report.objects.create(
        owner=Account.objects.get(username=actor.username),
        run_id=run.pk if run else None,
        format=form,
        query=query,
        filename=f"{name}.{form}",
    )
    _send(report.pk)
    return report


def _send(report_id: int) -> None:
    try:
        current_app.send_task(TASK, [report_id], retry=False, ignore_result=True)
    except OperationalError as failure:
        log.info("Report %s waits for Redis: %s", report_id, failure)


def make(report_id: int) -> None:
    """Safe to call twice: the second call finds the report taken."""
    this = Report.objects.filter(pk=report_id)
    if not this.filter(stage=ReportStage.QUEUED).update(
        stage=ReportStage.WORKING, attempts=F("attempts") + 1, touched_at=timezone.now()
    ):
        return
    report, noted = this.select_related("owner").get(), 0.0

    def progress(done: float) -> None:
        nonlocal noted
        if time.monotonic() - noted > 0.5:
            noted = time.monotonic()
            if not this.filter(attempts=report.attempts).update(
                progress=done * 0.95, touched_at=timezone.now()
            ):
                raise Conflict("The report was cancelled.")

    stage, failure = ReportStage.READY, ""
    try:
        report.parts.all().delete()
        actor = actor_of(report.owner)
        if report.run_id:
            run = Run.objects.get(pk=report.run_id)
            require(actor, "runs.view", run.area_id)
            period = {name: datetime.fromisoformat(moment) for name, moment in report.query.items()}
            chunks: Iterable[bytes] = [render(actor, run, report.format, period, progress)]
        else:
            chunks = export(actor, report.query, report.format, progress)
        for part in _in_parts(chunks):
            ReportPart.objects.create(report=report, content=part)
    except Problem as problem:
        stage, failure = ReportStage.FAILED, problem.detail
    except Exception:
        log.exception("Report %s failed", report_id)
        stage, failure = ReportStage.FAILED, "The report failed. The server's log has the details."
    this.filter(attempts=report.attempts).update(
        stage=stage, failure=failure, progress=1, touched_at=timezone.now()
    )


def _in_parts(chunks: Iterable[bytes]) -> Iterator[bytes]:
    waiting = b""
    for chunk in chunks:
        waiting += chunk
        if len(waiting) >= PART_BYTES:
            yield waiting
            waiting = b""
    yield waiting


def content_of(report: Report) -> Iterator[bytes]:
    for part_id in list(report.parts.order_by("pk").values_list("pk", flat=True)):
        yield bytes(ReportPart.objects.get(pk=part_id).content)


def tend() -> None:
    """Take up again what a lost Redis or a killed worker dropped, and forget old files."""
    now = timezone.now()
    for report in Report.objects.filter(stage__in=UNDER_WAY, touched_at__lt=now - RESEND):
        if report.stage == ReportStage.WORKING and report.touched_at > now - STALLED:
            continue
        same = Report.objects.filter(pk=report.pk, touched_at=report.touched_at)
        if report.attempts >= MOST_ATTEMPTS:
            same.update(stage=ReportStage.FAILED, failure="The worker stopped each time it made this report.")
        elif same.update(stage=ReportStage.QUEUED, touched_at=now):
            _send(report.pk)
    if old := list(Report.objects.filter(touched_at__lt=now - KEPT).values_list("pk", flat=True)[:100]):
        Report.objects.filter(pk__in=old).delete()
