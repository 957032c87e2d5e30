"""Choosing the tags whose history is kept."""

from typing import Any

from django.db import transaction

from apps.accounts.problems import Invalid
from apps.accounts.rights import in_areas, require
from apps.diagnostics.editing import save_audited
from apps.diagnostics.models import Trend
from apps.journal.actors import Actor
from apps.units.models import Tag
from runtime.core.values import TagType


@transaction.atomic
def save_trend(actor: Actor, trend: Trend, **changes: Any) -> Trend:
    tag = trend.tag if trend.pk else changes["tag"]
    require(actor, "plant.edit", tag.area_id)
    if changes.get("tag", tag) != tag:
        raise Invalid.at("tag", "A trend stays with its tag. Add another one.")
    if tag.type == TagType.STRING:
        raise Invalid.at("tag", "A text cannot be plotted.")
    if not trend.pk and Trend.objects.filter(tag=tag).exists():
        raise Invalid.at("tag", "This tag has a trend already.")
    low, high = (changes.get(name, getattr(trend, name)) for name in ("low", "high"))
    if low is not None and high is not None and high < low:
        raise Invalid.at("high", "The top of the scale cannot lie below its bottom.")
    return save_audited(actor, "trend", trend, changes)


@transaction.atomic
def record_measurements(actor: Actor) -> int:
    """Keep the history of every analogue tag with a unit of measure, to a thousandth of its range."""
    require(actor, "plant.edit")
    analogue = Tag.objects.filter(in_areas(actor, "controller__area"), type__in=(TagType.REAL, TagType.LREAL))
    tags = list(
        analogue.exclude(unit="").exclude(pk__in=Trend.objects.values("tag")).select_related("controller")
    )
    for tag in tags:
        ranged = tag.minimum is not None and tag.maximum is not None
        deadband = (tag.maximum or 0) / 1000 - (tag.minimum or 0) / 1000 if ranged else 0.01
        save_trend(actor, Trend(), tag=tag, deadband=deadband)
    return len(tags)
