"""Trends, limit alarms and event groups in the exported configuration."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from pydantic import Field

from apps.accounts.problems import Invalid
from apps.diagnostics.alarms.services import save_limit_alarm
from apps.diagnostics.editing import described
from apps.diagnostics.events.services import label_category
from apps.diagnostics.models import LimitAlarm, Trend
from apps.diagnostics.trends.services import save_trend
from apps.journal.actors import Actor
from apps.journal.models import Category
from apps.journal.services import category_labels
from apps.recipes.hooks import Settings
from apps.units.models import Tag
from runtime.core.model import Model
from runtime.core.values import Json


def _named(model: Any) -> dict[str, Any]:
    """A trend goes by its tag; an alarm by tag and message, numbered if several share both."""
    rows, seen = {}, Counter[str]()
    for row in model.objects.filter(tag__hidden=False).select_related("tag").order_by("pk"):
        name = f"{row.tag}: {row.message}" if model is LimitAlarm else row.tag.name
        seen[name] += 1
        rows[name if seen[name] == 1 else f"{name} ({seen[name]})"] = row
    return rows


def _dump(model: Any) -> list[Json]:
    return [{"name": name, **described(row)} for name, row in _named(model).items()]


def _load(model: Any, save: Callable[..., object], actor: Actor, entries: list[Json]) -> None:
    present = _named(model)
    fields = {each.name: each for each in model._meta.fields if not each.primary_key}
    for entry in entries:
        name = str(entry.get("name"))
        row = present.get(name) or model()
        if entry.keys() != {"name", *fields}:
            raise Invalid.at("file", f"The {model._meta.verbose_name} {name} needs: {', '.join(fields)}.")
        changes = {key: _value(field, entry[key], row, name) for key, field in fields.items()}
        if not row.pk or any(getattr(row, key) != value for key, value in changes.items()):
            save(actor, row, **changes)


def _value(field: Any, given: object, row: Any, name: str) -> object:
    if field.is_relation:
        tag = Tag.objects.filter(name=str(given).replace("\0", "")).first()
        if tag is None and not (given is None and field.null):
            raise Invalid.at("file", f"{name}: there is no tag {given}.")
        return None if given is None else tag
    try:
        return field.clean(given, row)
    except ValidationError as failure:
        raise Invalid.at("file", f"{name}, {field.name}: {' '.join(failure.messages)}") from None


class _Group(Model):
    name: str
    group: str = Field(max_length=100, pattern=r"^[^,\x00]+$")
    event_class: str = Field(max_length=100, pattern=r"^[^,\x00]+$")


def _dump_groups() -> list[Json]:
    return [dict(row) for row in Category.objects.values(*_Group.model_fields)]


def _load_groups(actor: Actor, entries: list[Json]) -> None:
    present = _dump_groups()
    for entry in map(_Group.model_validate, entries):
        if entry.name not in category_labels():
            raise Invalid.at("file", f"The event log has no category {entry.name}.")
        if entry.to_json() not in present:
            label_category(actor, entry.name, group=entry.group, event_class=entry.event_class)


SETTINGS = {
    "event-groups": Settings(_dump_groups, _load_groups),
    "trends": Settings(partial(_dump, Trend), partial(_load, Trend, save_trend)),
    "limit_alarms": Settings(partial(_dump, LimitAlarm), partial(_load, LimitAlarm, save_limit_alarm)),
}
