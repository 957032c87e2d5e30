from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.filters import SearchFilter
from apps.accounts.problems import Invalid
from apps.accounts.rights import require_area
from apps.diagnostics.api.editing import Finite, SettingViewSet, TagName
from apps.diagnostics.models import Trend
from apps.diagnostics.trends import services
from apps.diagnostics.trends.history import history, milliseconds
from apps.units.models import Tag


class TrendSerializer(Finite):
    tag = TagName()
    unit = serializers.CharField(source="tag.unit", read_only=True)

    class Meta:
        model = Trend
        fields = ["id", "tag", "unit", "enabled", "deadband", "period_ms", "low", "high"]


class HistoryQuerySerializer(serializers.Serializer):
    tag = serializers.ListField(child=serializers.CharField(max_length=256), min_length=1, max_length=12)
    since = serializers.DateTimeField()
    until = serializers.DateTimeField()
    points = serializers.IntegerField(min_value=10, max_value=10_000, default=1000)


class SeriesSerializer(serializers.Serializer):
    tag = serializers.CharField()
    unit = serializers.CharField()
    low = serializers.FloatField(allow_null=True)
    high = serializers.FloatField(allow_null=True)
    thinned = serializers.BooleanField(
        help_text="Each stretch of time has only its lowest and highest value."
    )
    time = serializers.ListField(child=serializers.IntegerField(), help_text="UTC in milliseconds.")
    value = serializers.ListField(child=serializers.FloatField(allow_null=True))
    quality = serializers.ListField(child=serializers.CharField())


class TrendFilters(filters.FilterSet):
    search = SearchFilter("tag__name")


class TrendViewSet(SettingViewSet):
    """The tags whose history is kept. Switching one off keeps what it has."""

    permissions = {"GET": "plant.view", "*": "plant.edit"}
    area_field = "tag__controller__area"
    serializer_class = TrendSerializer
    filterset_class = TrendFilters
    queryset: QuerySet[Trend] = (
        Trend.objects.filter(tag__hidden=False).select_related("tag").order_by("tag__name")
    )

    def save(self, row: Trend, changes: dict[str, Any]) -> None:
        services.save_trend(self.actor, row, **changes)

    @extend_schema(
        request=None, responses=inline_serializer("TrendsAdded", {"added": serializers.IntegerField()})
    )
    @action(["POST"], detail=False)
    def measurements(self, request: Request) -> Response:
        """Record every analogue tag that has a unit of measure."""
        return Response({"added": services.record_measurements(self.actor)})

    @extend_schema(parameters=[HistoryQuerySerializer], responses=SeriesSerializer(many=True), filters=False)
    @action(["GET"], detail=False, pagination_class=None)
    def history(self, request: Request) -> Response:
        query = self.validated(HistoryQuerySerializer, request.query_params)
        if query["until"] <= query["since"]:
            raise Invalid.at("until", "The end must lie after the start.")
        areas = list(Tag.with_hidden.filter(name__in=query["tag"]).values_list("name", "controller__area"))
        for _, area_id in areas:
            require_area(self.actor, area_id)
        # The samples of a renamed tag lie under a name that no area claims any more.
        if self.actor.areas is not None and (unknown := set(query["tag"]) - {name for name, _ in areas}):
            raise Invalid.at("tag", f"There is no tag {min(unknown)}.")
        span = milliseconds(query["since"]), milliseconds(query["until"])
        return Response([asdict(history(tag, *span, points=query["points"])) for tag in query["tag"]])
