"""Comments are entries themselves, so they too can never be changed."""

from collections import defaultdict
from collections.abc import Iterable

from django.db import transaction

from apps.accounts.rights import require
from apps.feed.publish import changed
from apps.journal.actors import Actor
from apps.journal.models import Category, Entry
from apps.journal.services import audit, category_labels

COMMENTED = "entry.commented"


def remark(actor: Actor, action: str, entry: Entry, text: str) -> Entry:
    if entry.run_id:
        changed("record")
    return audit(actor, action, entry, reason=text, run_id=entry.run_id)


@transaction.atomic
def comment(actor: Actor, entry: Entry, text: str) -> Entry:
    require(actor, "events.comment", entry.area_id)
    return remark(actor, COMMENTED, entry, text)


def comments_on(entries: Iterable[Entry]) -> defaultdict[int, list[Entry]]:
    found = defaultdict(list)
    for each in Entry.objects.filter(object_type="entry", object_id__in=[str(entry.pk) for entry in entries]):
        found[int(each.object_id)].append(each)
    return found


@transaction.atomic
def label_category(actor: Actor, name: str, *, group: str, event_class: str) -> None:
    require(actor, "events.configure")
    before = dict(zip(("group", "class"), category_labels()[name], strict=True))
    category, _ = Category.objects.update_or_create({"group": group, "event_class": event_class}, name=name)
    audit(actor, "category.changed", category, before=before, after={"group": group, "class": event_class})
    changed("entry")
