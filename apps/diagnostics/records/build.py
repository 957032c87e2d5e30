"""Putting a run's record together."""

import hashlib
from collections.abc import Iterator
from datetime import datetime
from typing import Any, Literal

from django.db.models import QuerySet

from apps.accounts.models import Policy, Signature
from apps.accounts.problems import TooLarge
from apps.accounts.signing import is_valid, signatures_of
from apps.diagnostics.events.services import COMMENTED
from apps.diagnostics.events.wording import person
from apps.diagnostics.records import model
from apps.diagnostics.records.model import RecordEvent, RunRecord
from apps.diagnostics.records.steps import own_values, steps_of
from apps.diagnostics.trends.history import recorded_tags
from apps.journal.models import Entry
from apps.journal.services import Subject
from apps.journal.verify import altered
from apps.sequencer.models import OPEN, Run
from runtime.core.documents import content_hash
from runtime.core.model import digest

REVIEWED = "exception.reviewed"
RELEASED = "record.released"
MOST_ENTRIES = 100_000
EVENT_FIELDS = [name for name in RecordEvent.model_fields if name != "remarks"]


def subject(run: Run) -> Subject:
    return Subject("record", str(run.pk), run.name)


def entries_of(run: Run) -> QuerySet[Entry]:
    return Entry.objects.filter(run_id=run.pk).order_by("id")


def record_hash(run: Run, before_entry: int | None = None) -> str:
    """Over what the run worked from and each of its entries. Later entries leave a signature valid."""
    entries = entries_of(run) if before_entry is None else entries_of(run).filter(id__lt=before_entry)
    total = hashlib.sha256(digest([run.pk, run.first_spec, run.spec]).encode())
    for each in entries.values_list("hash", flat=True).iterator():
        total.update(each.encode())
    return total.hexdigest()


def unreviewed(run: Run) -> set[int]:
    entries = entries_of(run)
    reviewed = {int(each) for each in entries.filter(action=REVIEWED).values_list("object_id", flat=True)}
    return set(entries.filter(exception=True).values_list("id", flat=True)) - reviewed


def review_of(run: Run) -> model.RecordReview:
    still_open = len(unreviewed(run))
    status: Literal["unfinished", "open", "reviewed", "released"] = "open" if still_open else "reviewed"
    needed = max(1, Policy.current().release_signers - signatures_of(subject(run)).count())
    if entries_of(run).filter(action=RELEASED).exists():
        status, needed = "released", 0
    elif run.status in OPEN:
        status = "unfinished"
    return model.RecordReview(status=status, unreviewed=still_open, signers_needed=needed)


def build(run: Run, since: datetime | None = None, until: datetime | None = None) -> RunRecord:
    # Cut off here, so that the hash is that of the entries shown, also while the run goes on.
    end = (entries_of(run).values_list("id", flat=True).last() or 0) + 1
    period = {name: moment for name, moment in (("time__gte", since), ("time__lte", until)) if moment}
    entries = entries_of(run).filter(id__lt=end, **period)
    if (count := entries.count()) > MOST_ENTRIES:
        raise TooLarge(
            f"A record is limited to {MOST_ENTRIES} entries, and this has {count}. "
            "Choose a period with since and until."
        )
    rows = list(entries.values(*EVENT_FIELDS, "object_id"))
    events = _events(run, rows, end)
    about = {row["id"]: row["object_id"] for row in rows}
    steps, damaged = steps_of(events), altered(entries)
    units = list(dict.fromkeys(filter(None, [run.unit, *(step.unit for step in steps)])))
    version = run.version
    return RunRecord(
        **{
            name: getattr(run, name)
            for name in ("id", "name", "kind", "state", "test", "created_at", "created_by")
        },
        **{name: getattr(run, name) for name in ("started_at", "started_by", "finished_at")},
        controller=run.controller.name,
        zone=run.spec["zone"],
        document=model.RecordDocument(
            id=version.pk,
            name=run.spec["document"]["name"],
            version=version.number,
            content_hash=version.content_hash,
        ),
        options=run.spec["options"],
        parameters=own_values(events),
        units=units,
        since=since,
        until=until,
        content_hash=record_hash(run, end),
        altered_entries=damaged,
        review=review_of(run),
        signatures=list(_signatures(run, bool(damaged))),
        steps=steps,
        materials=[_material(event) for event in events if event.action == "material.added"],
        prompts=[_prompt(event) for event in events if event.action == "prompt.answered"],
        commands=_commands(events, about),
        alarms=_alarms(events),
        changes=[event for event in events if event.action.startswith("value.")],
        exceptions=[event for event in events if event.exception],
        trend_tags=recorded_tags(run, units),
        event_count=len(events),
        events=events,
    )


def _events(run: Run, rows: list[dict[str, Any]], end: int) -> list[RecordEvent]:
    events = {row["id"]: RecordEvent(**row) for row in rows}
    remarks = entries_of(run).filter(id__lt=end, action__in=(COMMENTED, REVIEWED))
    for each in remarks:
        if event := events.get(int(each.object_id)):
            said = {
                "time": each.time,
                "actor": each.actor,
                "actor_name": each.actor_name,
                "text": each.reason,
            }
            event.remarks.append(model.RecordRemark(**said, review=each.action == REVIEWED))
    # A controller knows people by user ID only; the portal's entries have their names.
    names = {event.actor: event.actor_name for event in events.values() if event.actor_name}
    for event in events.values():
        event.actor_name = event.actor_name or names.get(event.actor, "")
    return list(events.values())


def _signatures(run: Run, damaged: bool) -> Iterator[model.RecordSignature]:
    def shown(signature: Signature, of: Any, valid: bool) -> model.RecordSignature:
        fields = ("username", "full_name", "time", "meaning", "comment", "content_hash")
        return model.RecordSignature(
            of=of, valid=valid, **{name: getattr(signature, name) for name in fields}
        )

    version, stored = run.version, content_hash(run.version.content)
    for decision in version.decisions.filter(review=version.review).select_related("signature__entry"):
        yield shown(decision.signature, "document", is_valid(decision.signature, stored))
    for signature in Signature.objects.filter(run_id=run.pk):
        if signature.object_type == "record":
            yield shown(
                signature, "record", not damaged and is_valid(signature, record_hash(run, signature.entry_id))
            )
        else:
            yield shown(signature, "command", is_valid(signature, signature.content_hash))


def _data(event: RecordEvent) -> dict[str, Any]:
    return event.data if isinstance(event.data, dict) else {}


def _by(event: RecordEvent) -> str:
    checker = _data(event).get("confirmed_by")
    return person(event.actor, event.actor_name) + (f", checked by {checker}" if checker else "")


def _material(event: RecordEvent) -> model.RecordMaterial:
    data = _data(event)
    texts = {name: str(data.get(name) or "") for name in ("material", "lot", "unit")}
    amounts = {name: data.get(name) for name in ("set", "actual")}
    return model.RecordMaterial(time=event.time, step=event.object, by=_by(event), **texts, **amounts)


def _prompt(event: RecordEvent) -> model.RecordPrompt:
    text, value = str(_data(event).get("text") or ""), _data(event).get("value")
    return model.RecordPrompt(time=event.time, step=event.object, text=text, value=value, by=_by(event))


def _commands(events: list[RecordEvent], about: dict[int, str]) -> list[model.RecordCommand]:
    commands: list[model.RecordCommand] = []
    by_id: dict[str, model.RecordCommand] = {}
    for event in events:
        data = _data(event)
        if event.action == "command.given":
            command = by_id[about[event.id]] = model.RecordCommand(
                time=event.time,
                command=str(data.get("command")),
                args=data.get("args"),
                by=_by(event),
                reason=event.reason,
            )
            commands.append(command)
            if event.outcome == "refused":
                command.status, command.refusal, command.reason = "refused", event.reason, ""
            elif data.get("recorded_late"):
                command.status = "recorded late"
        elif event.action in ("command.done", "command.refused") and about[event.id] in by_id:
            by_id[about[event.id]].status, by_id[about[event.id]].refusal = event.outcome, event.reason
    return commands


def _alarms(events: list[RecordEvent]) -> list[model.RecordAlarm]:
    alarms: dict[tuple[Any, Any], model.RecordAlarm] = {}
    for event in events:
        data = _data(event)
        if not event.action.startswith(("alarm.", "limit.")):
            continue
        which = data.get("key"), data.get("occurrence")
        if event.action in ("alarm.raised", "limit.breached"):
            alarms[which] = model.RecordAlarm(
                raised=event.time, message=event.object, priority=data.get("priority", 0)
            )
        elif event.action == "alarm.cleared" and which in alarms:
            alarms[which].cleared = event.time
        elif event.action == "alarm.acknowledged" and which in alarms:
            alarms[which].acknowledged, alarms[which].acknowledged_by = event.time, _by(event)
    return list(alarms.values())
