"""Filtering the journal."""

from collections.abc import Mapping
from typing import Any

from django.db import connection
from django.db.models import Max, Min, QuerySet
from django_filters import rest_framework as filters

from apps.accounts.api.filters import SearchFilter, WildcardFilter
from apps.accounts.problems import Invalid
from apps.accounts.rights import in_areas
from apps.journal.actors import Actor
from apps.journal.models import Entry
from apps.sequencer.models import Run


class AnyOf(filters.BaseInFilter, filters.CharFilter):
    pass


class Id(filters.NumberFilter):
    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, min_value=0, max_value=2**53, decimal_places=0)


class RunName(SearchFilter):
    def __init__(self) -> None:
        super().__init__("name")

    def filter(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        return rows.filter(run_id__in=super().filter(Run.objects.all(), text).values("pk")) if text else rows


class EntryFilters(filters.FilterSet):
    batch = Id("run_id")
    run = Id("run_id")
    run_name = RunName()
    actor = AnyOf()
    action = AnyOf()
    group = AnyOf()
    event_class = AnyOf()
    chain = filters.CharFilter()
    object_type = filters.CharFilter()
    object_id = filters.CharFilter()
    outcome = filters.CharFilter()
    exception = filters.BooleanFilter()
    since = filters.IsoDateTimeFilter("time", "gte")
    until = filters.IsoDateTimeFilter("time", "lte")
    object = WildcardFilter()
    search = SearchFilter("object", "reason", "actor")

    def filter_queryset(self, entries: QuerySet[Entry]) -> QuerySet[Entry]:
        given = self.form.cleaned_data
        run = given["run"] if given["batch"] is None else given["batch"]
        period = {"time__gte": given["since"], "time__lte": given["until"]}
        thing = {"object_type": given["object_type"], "object_id": given["object_id"]}
        narrowest = {"run_id": run} if run is not None else thing if all(thing.values()) else period
        if narrowest := {name: value for name, value in narrowest.items() if value is not None}:
            # Pages follow the ID. With these bounds, no index that the database picks leads it far astray.
            bounds = Entry.objects.filter(**narrowest).aggregate(first=Min("id"), last=Max("id"))
            entries = entries.filter(id__range=(bounds["first"] or 0, bounds["last"] or 0))
        filtered: QuerySet[Entry] = super().filter_queryset(entries)
        return filtered


def select(actor: Actor, query: Mapping[str, Any]) -> QuerySet[Entry]:
    chosen = EntryFilters(query, Entry.objects.filter(in_areas(actor)))
    if not chosen.is_valid():
        raise Invalid(errors={name: list(messages) for name, messages in chosen.errors.items()})
    entries: QuerySet[Entry] = chosen.qs
    return entries


def values_in_use(field: str) -> list[str]:
    """Hops along the field's index, where DISTINCT would read every entry."""
    column, table = connection.ops.quote_name(field), Entry._meta.db_table
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH RECURSIVE found(value) AS (SELECT MIN({column}) FROM {table} UNION ALL "
            f"SELECT (SELECT MIN({column}) FROM {table} WHERE {column} > value) "
            "FROM found WHERE value IS NOT NULL) "
            "SELECT value FROM found WHERE value IS NOT NULL LIMIT 2000"
        )
        return [value for (value,) in cursor.fetchall()]
