"""The record of a run as a file to keep."""

from collections.abc import Mapping
from datetime import datetime

from apps.diagnostics.events.export import Progress
from apps.diagnostics.events.wording import person
from apps.diagnostics.records.build import build, subject
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.sequencer.models import Run


def render(
    actor: Actor, run: Run, form: str, period: Mapping[str, datetime], progress: Progress | None = None
) -> bytes:
    from apps.diagnostics.records import batchml, pdf

    record = build(run, **period)
    if form == "pdf":
        content = pdf.render(
            run, record, person(actor.username, actor.full_name), progress or (lambda _: None)
        )
    else:
        content = batchml.render(run, record)
    # Not among the run's own entries: reading a record must not change it.
    told = {"format": form, "content_hash": record.content_hash}
    audit(actor, "record.exported", subject(run), area_id=run.area_id, data=told)
    return content
