import django_filters
from django.db.models import Q, QuerySet

from apps.accounts.api.filters import SearchFilter, WildcardFilter
from apps.batches.models import ControlStatus
from apps.sequencer.api.runs import RunFilter
from apps.sequencer.models import Run
from apps.units.api.prefilters import TagFilter


class Ids(django_filters.BaseInFilter, django_filters.NumberFilter):
    pass


class BatchFilter(RunFilter):
    search = SearchFilter(
        "name", "batch__job_id", "version__document__name", "batch__formula__document__name"
    )
    status = django_filters.MultipleChoiceFilter(
        "control_status", choices=ControlStatus.choices, distinct=False
    )
    description = WildcardFilter("batch__description")
    job_id = WildcardFilter("batch__job_id")
    name_tag = TagFilter("name", "name")
    id_tag = TagFilter("pk", "ID")
    job_id_tag = TagFilter("batch__job_id", "job ID")
    formula = WildcardFilter("batch__formula__document__name")
    created_by = WildcardFilter()
    started_by = WildcardFilter()
    recipes = Ids("version", help_text="The IDs of master versions, with commas between.")
    since = django_filters.IsoDateTimeFilter("created_at", "gte")
    until = django_filters.IsoDateTimeFilter("created_at", "lte")
    hidden = django_filters.BooleanFilter("batch__hidden", help_text="The deleted ones instead.")
    also = django_filters.NumberFilter(
        method="as_it_is", help_text="The ID of a batch to list whatever the filter."
    )

    def as_it_is(self, runs: QuerySet[Run], name: str, value: object) -> QuerySet[Run]:
        return runs

    def filter_queryset(self, queryset: QuerySet[Run]) -> QuerySet[Run]:
        given = self.form.cleaned_data
        found: QuerySet[Run] = super().filter_queryset(queryset)
        if given.get("hidden") is None:
            found = found.exclude(batch__hidden=True)
        if given.get("also") is None:
            return found
        return queryset.filter(Q(pk__in=found.values("pk")) | Q(pk=int(given["also"])))
