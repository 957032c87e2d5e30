from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from apps.accounts.api.filters import WildcardFilter
from apps.units.models import Tag, Unit


class NamedFilters(filters.FilterSet):
    name = WildcardFilter()


class EquipmentFilters(NamedFilters):
    controller = filters.NumberFilter("controller_id")
    area = filters.NumberFilter("controller__area_id")


class TypesFilter(filters.BaseInFilter, filters.CharFilter):
    pass


class TagFilters(EquipmentFilters):
    station = filters.NumberFilter("station_id")
    type = TypesFilter()
    writable = filters.BooleanFilter()
    node = WildcardFilter()
    of_unit = filters.NumberFilter(
        method="of",
        max_value=2**62,
        help_text="Those that this unit names, and those whose names begin with its own and a dot.",
    )

    def of(self, tags: QuerySet[Tag], _: str, unit_id: int) -> QuerySet[Tag]:
        if unit := Unit.objects.filter(pk=int(unit_id)).first():
            return tags.filter(Q(name__in=unit.parsed().plant_tags()) | Q(name__startswith=f"{unit.name}."))
        return tags.none()


class UnitFilters(EquipmentFilters):
    unit_class = filters.NumberFilter("unit_class_id")
