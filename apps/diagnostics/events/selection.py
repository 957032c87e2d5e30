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


class AnyOf(filters.BaseInFilter, filters.CharFilter):
    pass


class Id(filters.NumberFilter):
    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, min_value=0, max_value=2**53, decimal_places=0)


class EntryFilters(filters.FilterSet):
    batch = Id("run_id")
    run = Id("run_id")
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
        period = {
            f"time__{test}": given[name] for name, test in (("since", "gte"), ("until", "lte")) if given[name]
        }
        if period and given["batch"] is None and given["run"] is None:
            # Pages follow the ID, so without these bounds the database would walk all that lies outside.
            bounds = Entry.objects.filter(**period).aggregate(first=Min("id"), last=Max("id"))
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
