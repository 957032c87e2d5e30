from datetime import timedelta
from typing import Any

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.accounts.api.filters import SearchFilter, WildcardFilter
from apps.accounts.api.serializers import id_field
from apps.accounts.rights import in_areas
from apps.diagnostics.alarms import notifications, services
from apps.diagnostics.alarms.services import ANNUNCIATED, in_state
from apps.diagnostics.alarms.statistics import statistics
from apps.diagnostics.api.editing import Finite, SettingViewSet, TagName
from apps.diagnostics.api.records import PeriodSerializer
from apps.diagnostics.events.selection import Id
from apps.diagnostics.models import Delivery, Destination, LimitAlarm
from apps.journal.models import Alarm, AlarmState
from apps.sequencer.models import Run

MOST_URGENT_FIRST = ("acknowledged", "-active", "priority", "-raised_at")


class AlarmSerializer(serializers.ModelSerializer[Alarm]):
    state = serializers.ChoiceField(AlarmState.choices, read_only=True)
    level = serializers.IntegerField(read_only=True, help_text="The priority in four levels: 1 is urgent.")
    run = serializers.IntegerField(source="run_id", allow_null=True, read_only=True)
    run_name = serializers.CharField(allow_null=True, read_only=True)

    class Meta:
        model = Alarm
        fields = [
            *("id", "key", "state", "message", "advice", "source", "priority", "level", "run", "run_name"),
            *("active", "occurrence", "raised_at", "cleared_at", "acknowledged", "acknowledged_at"),
            *("acknowledged_by", "acknowledgement", "shelved_until", "set_aside_by", "set_aside_reason"),
        ]
        read_only_fields = fields


class States(filters.BaseInFilter, filters.ChoiceFilter):
    pass


class AlarmFilters(filters.FilterSet):
    state = States(
        choices=AlarmState.choices, method="by_state", help_text="By default, those that need an operator."
    )
    level = filters.ChoiceFilter(choices=[(level, level) for level in "1234"], method="by_level")
    run = Id("run_id")
    source = WildcardFilter()
    search = SearchFilter("message", "source", "run_name")
    ordering = filters.OrderingFilter(fields=["raised_at", "priority", "source", "message", "run_name"])

    def by_state(self, alarms: QuerySet[Alarm], name: str, states: list[str]) -> QuerySet[Alarm]:
        return alarms.filter(in_state(*filter(None, states)))

    def by_level(self, alarms: QuerySet[Alarm], name: str, level: str) -> QuerySet[Alarm]:
        return alarms.filter(priority__range=(250 * int(level) - 250, 250 * int(level) - 1))


class ShownAlarmSerializer(serializers.Serializer):
    id = id_field()
    occurrence = serializers.IntegerField()


class AcknowledgeSerializer(serializers.Serializer):
    alarms = serializers.ListField(child=ShownAlarmSerializer(), min_length=1, max_length=1000)
    message = serializers.CharField(max_length=256, default="", allow_blank=True)


class AlarmReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=1000)


class ShelveSerializer(AlarmReasonSerializer):
    minutes = serializers.IntegerField(min_value=1)


class ServiceSerializer(AlarmReasonSerializer):
    in_service = serializers.BooleanField()


class AlarmSummarySerializer(serializers.Serializer):
    top = AlarmSerializer(allow_null=True)
    count = serializers.IntegerField()
    unacknowledged = serializers.IntegerField()
    set_aside = serializers.IntegerField()
    latest = serializers.DateTimeField(allow_null=True, help_text="When the newest unacknowledged one came.")


class FloodSerializer(serializers.Serializer):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    count = serializers.IntegerField()


class OffenderSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    message = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    count = serializers.IntegerField()
    most_in_a_minute = serializers.IntegerField()


class AlarmStatisticsSerializer(serializers.Serializer):
    total = serializers.IntegerField()
    per_ten_minutes = serializers.FloatField()
    by_level = serializers.ListField(child=serializers.IntegerField())
    floods = FloodSerializer(many=True)
    chattering = OffenderSerializer(many=True)
    frequent = OffenderSerializer(many=True)
    standing = AlarmSerializer(many=True)


class AlarmViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, GuardedViewSet):
    permissions = {
        "acknowledge": "alarms.acknowledge",
        "shelve": "alarms.shelve",
        "unshelve": "alarms.shelve",
        "service": "alarms.service",
        "GET": "alarms.view",
    }
    area_field = "area_id"
    serializer_class = AlarmSerializer
    filterset_class = AlarmFilters
    queryset = Alarm.objects.annotate(
        run_name=Subquery(Run.objects.filter(pk=OuterRef("run_id")).values("name"))
    ).order_by(*MOST_URGENT_FIRST)

    def get_queryset(self) -> QuerySet[Alarm]:
        alarms = super().get_queryset()
        unasked = self.action == "list" and not self.request.query_params.get("state")
        return alarms.filter(in_state(*ANNUNCIATED)) if unasked else alarms

    @extend_schema(responses=AlarmSummarySerializer)
    @action(["GET"], detail=False)
    def summary(self, request: Request) -> Response:
        """For the banner."""
        mine, shown = self.get_queryset().filter(in_areas(self.actor)), in_state(*ANNUNCIATED)
        counts = mine.aggregate(
            count=Count("pk", filter=shown),
            unacknowledged=Count("pk", filter=shown & Q(acknowledged=False)),
            set_aside=Count("pk", filter=in_state(AlarmState.SHELVED, AlarmState.OUT_OF_SERVICE)),
        )
        sounding = mine.filter(in_state(AlarmState.UNACKNOWLEDGED)).order_by("raised_at")
        latest = sounding.values_list("raised_at", flat=True).last()
        return Response(
            AlarmSummarySerializer({"top": mine.filter(shown).first(), "latest": latest, **counts}).data
        )

    @extend_schema(parameters=[PeriodSerializer], responses=AlarmStatisticsSerializer)
    @action(["GET"], detail=False)
    def report(self, request: Request) -> Response:
        """Floods, chattering and standing alarms; by default of the last seven days."""
        period, now = self.validated(PeriodSerializer, request.query_params), timezone.now()
        found = statistics(self.actor, period.get("since", now - timedelta(days=7)), period.get("until", now))
        return Response(AlarmStatisticsSerializer(found).data)

    @extend_schema(
        request=AcknowledgeSerializer,
        responses=inline_serializer(
            "Acknowledged", {"acknowledged": serializers.ListField(child=id_field())}
        ),
    )
    @action(["POST"], detail=False)
    def acknowledge(self, request: Request) -> Response:
        """Covers only the occurrences named, and answers with the alarms that it covered."""
        given = self.validated(AcknowledgeSerializer)
        shown = {each["id"]: each["occurrence"] for each in given["alarms"]}
        return Response({"acknowledged": services.acknowledge(self.actor, shown, given["message"])})

    @extend_schema(request=ShelveSerializer, responses=AlarmSerializer)
    @action(["POST"], detail=True)
    def shelve(self, request: Request, pk: str) -> Response:
        services.shelve(self.actor, self.get_object().pk, **self.validated(ShelveSerializer))
        return self.retrieve(request)

    @extend_schema(request=None, responses=AlarmSerializer)
    @action(["POST"], detail=True)
    def unshelve(self, request: Request, pk: str) -> Response:
        services.unshelve(self.actor, self.get_object().pk)
        return self.retrieve(request)

    @extend_schema(request=ServiceSerializer, responses=AlarmSerializer)
    @action(["POST"], detail=True)
    def service(self, request: Request, pk: str) -> Response:
        """Take it out of service, or put it back."""
        services.set_in_service(self.actor, self.get_object().pk, **self.validated(ServiceSerializer))
        return self.retrieve(request)


class LimitAlarmSerializer(Finite):
    tag = TagName()
    suppressor = TagName(required=False, allow_null=True)
    unit = serializers.CharField(source="tag.unit", read_only=True, help_text="The tag's unit of measure.")

    class Meta:
        model = LimitAlarm
        fields = "__all__"


class LimitAlarmFilters(filters.FilterSet):
    search = SearchFilter("tag__name", "message")


class LimitAlarmViewSet(mixins.DestroyModelMixin, SettingViewSet):
    permissions = {"GET": "plant.view", "*": "plant.edit"}
    area_field = "tag__controller__area"
    serializer_class = LimitAlarmSerializer
    filterset_class = LimitAlarmFilters
    queryset = LimitAlarm.objects.select_related("tag", "suppressor").order_by("tag__name")

    def save(self, row: LimitAlarm, changes: dict[str, Any]) -> None:
        services.save_limit_alarm(self.actor, row, **changes)

    def perform_destroy(self, instance: LimitAlarm) -> None:
        services.remove_limit_alarm(self.actor, instance)


class DestinationSerializer(serializers.ModelSerializer[Destination]):
    secret = serializers.SerializerMethodField(help_text="Of a new webhook, this once.")

    class Meta:
        model = Destination
        exclude = ["sealed_secret"]

    def get_secret(self, destination: Destination) -> str:
        return str(self.context["view"].new_secret)


class DestinationViewSet(mixins.DestroyModelMixin, SettingViewSet):
    permissions = {"*": notifications.RIGHT}
    serializer_class = DestinationSerializer
    queryset = Destination.objects.all()
    new_secret = ""

    def save(self, row: Destination, changes: dict[str, Any]) -> None:
        self.new_secret = notifications.save_destination(self.actor, row, **changes)

    def perform_destroy(self, instance: Destination) -> None:
        notifications.remove_destination(self.actor, instance)

    @extend_schema(request=None, responses={202: None})
    @action(["POST"], detail=True)
    def test(self, request: Request, pk: str) -> Response:
        notifications.send_test(self.actor, self.get_object())
        return Response(status=202)


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    destination = serializers.CharField(source="destination.name")
    message = serializers.CharField(source="content.message")

    class Meta:
        model = Delivery
        fields = ["id", "destination", "message", "created_at", "due_at", "attempts", "sent_at", "failure"]
        read_only_fields = fields


class DeliveryViewSet(mixins.ListModelMixin, GuardedViewSet):
    permissions = {"list": notifications.RIGHT}
    serializer_class = DeliverySerializer
    queryset = Delivery.objects.select_related("destination")
