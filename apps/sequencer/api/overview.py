"""The overview's unit tiles: light enough for a plant of hundreds of units."""

from typing import Any

from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.units.models import Tag, Unit

SHOWN = 3


class TileValueSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    tag = serializers.CharField()
    unit = serializers.CharField()
    type = serializers.CharField()


class UnitTileSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    description = serializers.CharField()
    values = TileValueSerializer(
        many=True, help_text="Its first measurements: aliases with a unit of measure."
    )


class UnitTileViewSet(ListModelMixin, GuardedViewSet):
    queryset = Unit.objects.only("name", "description", "aliases")
    serializer_class = UnitTileSerializer
    area_field = "controller__area"
    permissions = {"GET": "plant.view"}

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        units = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        measured = Tag.objects.exclude(unit="")
        tags = {
            name: {"unit": unit, "type": kind}
            for name, unit, kind in measured.values_list("name", "unit", "type")
        }
        for unit in units:
            unit.values = [
                {"name": name, "tag": tag, **tags[tag]} for name, tag in unit.aliases.items() if tag in tags
            ][:SHOWN]
        return self.get_paginated_response(self.get_serializer(units, many=True).data)
