from django.db.models import Exists, OuterRef, Q, QuerySet
from django_filters import rest_framework as filters

from apps.accounts.api.filters import WildcardFilter
from apps.recipes.choices import Status
from apps.recipes.models import Version
from apps.units.api.prefilters import TagFilter
from runtime.engines.kinds import MODULES

SORTED_BY = (
    *("id", "description", "status", "type", "level", "steps"),
    *("saved_at", "saved_by", "submitted_at", "released_at", "released_by", "outdated_at", "outdated_by"),
)


class VersionFilters(filters.FilterSet):
    kind = filters.ChoiceFilter("document__kind", choices=[(each, each) for each in MODULES])
    status = filters.MultipleChoiceFilter(choices=Status.choices, distinct=False)
    name = WildcardFilter("document__name")
    name_tag = TagFilter("document__name", "name")
    id_tag = TagFilter("pk", "ID")
    description = WildcardFilter()
    search = filters.CharFilter(method="containing", max_length=300, help_text="In name or description.")
    document = filters.NumberFilter("document_id", max_value=2**62)
    version = filters.NumberFilter("number", max_value=2**62)
    area = filters.NumberFilter("document__area_id", max_value=2**62)
    type = filters.CharFilter()
    level = filters.CharFilter()
    released_by = WildcardFilter()
    outdated_by = WildcardFilter()
    latest = filters.BooleanFilter(method="newest", help_text="Only each document's newest version.")
    hidden = filters.BooleanFilter(help_text="Discarded versions instead of the others.")
    ordering = filters.OrderingFilter(
        fields={"document__name": "name", "document__kind": "kind", "number": "version"}
        | {name: name for name in SORTED_BY}
    )

    def filter_queryset(self, queryset: QuerySet[Version]) -> QuerySet[Version]:
        shown = queryset.filter(hidden=bool(self.form.cleaned_data.get("hidden")))
        return super().filter_queryset(shown)

    def containing(self, queryset: QuerySet[Version], _: str, text: str) -> QuerySet[Version]:
        return queryset.filter(Q(document__name__wildcard=f"*{text}*") | Q(description__wildcard=f"*{text}*"))

    def newest(self, queryset: QuerySet[Version], _: str, wanted: bool) -> QuerySet[Version]:
        later = Version.objects.filter(document=OuterRef("document"), number__gt=OuterRef("number"))
        return queryset.filter(~Exists(later)) if wanted else queryset
