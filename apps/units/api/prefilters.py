"""Narrowing a list by what a tag holds now."""

import re
from typing import Any

from django.db.models import QuerySet
from django_filters import CharFilter

from apps.accounts.rights import require
from apps.units.services import live
from runtime.engines.batch.options import job_text


class TagFilter(CharFilter):
    """The tag holds an ID, or the whole of a text with * and ? as wildcards."""

    parent: Any

    def __init__(self, field_name: str, what: str) -> None:
        super().__init__(field_name, max_length=256, help_text=f"The name of a tag that holds the {what}.")

    def filter(self, rows: QuerySet[Any], tag: str) -> QuerySet[Any]:
        if not tag:
            return rows
        actor = self.parent.request.parser_context["view"].actor
        require(actor, "plant.view")
        text = job_text(live.value_of(actor, tag)).partition("\0")[0]
        if self.field_name == "pk":
            return rows.filter(pk=int(text)) if re.fullmatch(r"[0-9]{1,10}", text) else rows.none()
        return rows.filter(**{f"{self.field_name}__wildcard": text[:300]})
