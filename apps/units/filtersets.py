from django_filters import rest_framework as filters

from apps.accounts.api.filters import WildcardFilter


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


class UnitFilters(EquipmentFilters):
    unit_class = filters.NumberFilter("unit_class_id")
