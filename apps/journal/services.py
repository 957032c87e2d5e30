"""Appending to the journal. Call these inside the transaction of the change that they record."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from django.db import models, transaction
from django.utils import timezone

from apps.feed.publish import changed
from apps.journal.actors import SYSTEM, Actor
from apps.journal.categories import CATEGORIES, category_of
from apps.journal.encoding import HASHED_FIELDS, JSON_FIELDS, entry_hash, json_text, storable
from apps.journal.models import PORTAL, Category, Chain, Entry


class Subject(NamedTuple):
    """What an entry is about, where that is not a model instance."""

    type: str
    id: str
    name: str


@dataclass(slots=True)
class NewEntry:
    action: str  # Dotted; the wording is made at display time.
    object: str = ""
    actor: Actor | str = SYSTEM
    time: datetime | None = None  # Now, unless it happened earlier.
    object_type: str = ""
    object_id: str | int = ""
    element: str = ""
    before: Any = None
    after: Any = None
    reason: str = ""
    outcome: str = "done"
    run_id: int | None = None
    area_id: int | None = None
    exception: bool = False
    data: dict[str, Any] = field(default_factory=dict)


def controller_chain(controller_id: int) -> str:
    return f"controller-{controller_id}"


def subject_of(obj: models.Model | Subject | str | None) -> Subject:
    if isinstance(obj, models.Model):
        return Subject(str(obj._meta.concrete_model._meta.model_name), str(obj.pk or ""), str(obj))  # type: ignore[union-attr]
    return obj if isinstance(obj, Subject) else Subject("", "", obj or "")


def append(chain: str, entries: Sequence[NewEntry]) -> list[Entry]:
    """Four queries for any number of entries. Other writers of the chain wait until the commit."""
    if not entries:
        return []
    with transaction.atomic(savepoint=False):
        head, _ = Chain.objects.select_for_update().get_or_create(name=chain)
        now = timezone.now()
        labels = category_labels()
        rows = []
        for new in entries:
            head.seq += 1
            values = {"chain": chain, "seq": head.seq, **_columns(new, now, labels)}
            stored = [
                json_text(values[name]) if name in JSON_FIELDS else values[name] for name in HASHED_FIELDS
            ]
            head.hash = entry_hash(head.hash, stored)
            rows.append(Entry(**values, hash=head.hash))
        Entry.objects.bulk_create(rows)
        head.save(update_fields=["seq", "hash"])
        changed("entry")
    return rows


def category_labels() -> dict[str, tuple[str, str]]:
    """The group and class of each category."""
    defaults = {name: (group, event_class) for name, (group, event_class, _) in CATEGORIES.items()}
    return defaults | {each.name: (each.group, each.event_class) for each in Category.objects.all()}


def _columns(new: NewEntry, now: datetime, labels: dict[str, tuple[str, str]]) -> dict[str, Any]:
    data = new.data or {}
    group, event_class = labels[category_of(new.action)]
    actor = new.actor
    if isinstance(actor, str):
        actor = SYSTEM if actor == SYSTEM.username else Actor(actor)
    texts = {
        "actor": actor.username,
        "actor_name": actor.full_name,
        "actor_kind": actor.kind,
        "address": actor.address,
        "request_id": actor.request_id,
        "action": new.action,
        "object_type": new.object_type,
        "object_id": new.object_id,
        "object": new.object,
        "element": new.element,
        "reason": new.reason,
        "outcome": new.outcome,
        # A phase's reactions bring their own.
        "group": str(data.get("group") or group)[:100],
        "event_class": str(data.get("event_class") or event_class)[:100],
    }
    # Each value gets the type that it will be read back with, or its hash would not verify.
    return {
        **{name: "" if text is None else storable(str(text)) for name, text in texts.items()},
        "time": new.time or now,
        "run_id": None if new.run_id is None else int(new.run_id),
        "area_id": None if new.area_id is None else int(new.area_id),
        "exception": bool(new.exception),
        "before": new.before,
        "after": new.after,
        "data": data,
    }


def audit(
    actor: Actor,
    action: str,
    obj: models.Model | Subject | str | None,
    *,
    before: Any = None,
    after: Any = None,
    reason: str = "",
    outcome: str = "done",
    run_id: int | None = None,
    exception: bool = False,
    data: dict[str, Any] | None = None,
    area_id: int | None = None,
    element: str = "",
) -> Entry:
    """Record one action in the portal's chain. The area defaults to `obj.area_id`, where there is one."""
    subject = subject_of(obj)
    if run_id is None and subject.type == "run" and subject.id:
        run_id = int(subject.id)
    new = NewEntry(
        action,
        subject.name,
        actor,
        object_type=subject.type,
        object_id=subject.id,
        element=element,
        before=before,
        after=after,
        reason=reason,
        outcome=outcome,
        run_id=run_id,
        area_id=getattr(obj, "area_id", None) if area_id is None else area_id,
        exception=exception,
        data=data or {},
    )
    [entry] = append(PORTAL, [new])
    if subject.type:
        changed(subject.type)
    return entry
