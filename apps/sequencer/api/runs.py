"""Runs of every kind, and their commands."""

from dataclasses import asdict
from typing import Any

import django_filters
from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.filters import OrderingFilter
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.accounts.api.filters import WildcardFilter
from apps.accounts.problems import Invalid
from apps.accounts.rights import require_area
from apps.sequencer import services
from apps.sequencer.api import serializers
from apps.sequencer.models import OPEN, Command, Run, RunStatus
from apps.sequencer.services.commands import may_give, rules_of
from runtime.engines.kinds import kind_named

KEY = OpenApiParameter(
    "Idempotency-Key", str, OpenApiParameter.HEADER, description="A repeat gives the same command."
)
COMMANDING = ("runs.operate", "runs.supervise", "runs.change", "runs.deploy", "runs.test")


class RunFilter(django_filters.FilterSet):
    name = WildcardFilter()
    document = WildcardFilter(field_name="version__document__name")
    status = django_filters.MultipleChoiceFilter(choices=RunStatus.choices, distinct=False)
    open = django_filters.BooleanFilter(method="by_openness", help_text="Prepared or running.")
    batch = django_filters.BooleanFilter(method="by_being_a_batch")

    class Meta:
        model = Run
        fields = ["kind", "unit", "controller", "version", "state", "test"]

    def by_openness(self, runs: QuerySet[Run], name: str, wanted: bool) -> QuerySet[Run]:
        return runs.filter(status__in=OPEN) if wanted else runs.exclude(status__in=OPEN)

    def by_being_a_batch(self, runs: QuerySet[Run], name: str, wanted: bool) -> QuerySet[Run]:
        return runs.filter(kind="recipe") if wanted else runs.exclude(kind="recipe")


class RunBase(ListModelMixin, RetrieveModelMixin, GuardedViewSet):
    """What batches share with other runs."""

    queryset = (
        Run.objects.select_related("version__document", "controller")
        .defer(*Run.HEAVY, "version__content", "version__imported")
        .order_by("-pk")
    )
    serializer_class = serializers.RunSerializer
    filterset_class = RunFilter
    filter_backends = (DjangoFilterBackend, OrderingFilter)
    ordering_fields = (
        "id",
        "name",
        "kind",
        "unit",
        "status",
        "state",
        "created_at",
        "started_at",
        "finished_at",
    )
    area_field = "controller__area"
    permissions = {"GET": "runs.view", "commands": COMMANDING}

    @property
    def key(self) -> str:
        key = self.request.headers.get("Idempotency-Key", "")
        if len(key) > 256 or not key.isprintable():
            raise Invalid.at("Idempotency-Key", "Use at most 256 printable characters.")
        return key

    @extend_schema(
        request=serializers.NewCommandSerializer,
        responses={202: serializers.CommandSerializer},
        parameters=[KEY],
    )
    @action(["post"], detail=True)
    def commands(self, request: Request, pk: str) -> Response:
        run, given = self.get_object(), self.validated(serializers.NewCommandSerializer)
        args = dict(request.data) | given
        command = services.submit_command(self.actor, run, args.pop("command"), args, key=self.key)
        return Response(serializers.CommandSerializer(command).data, 202)


class RunViewSet(RunBase):
    permissions = {**RunBase.permissions, "create": ("runs.deploy", "runs.test"), "take_over": "runs.change"}

    @extend_schema(request=serializers.DeploySerializer, responses={201: serializers.RunSerializer})
    def create(self, request: Request) -> Response:
        """Deploy a chart, step program or unit sequence on a unit, or a program on a controller."""
        run = services.create_run(self.actor, **self.validated(serializers.DeploySerializer))
        return Response(self.get_serializer(run).data, 201)

    @extend_schema(
        request=serializers.UpdateSerializer, responses={202: serializers.CommandSerializer}, parameters=[KEY]
    )
    @action(["post"], detail=True, url_path="update")
    def take_over(self, request: Request, pk: str) -> Response:
        """Have a deployed run take over another version, if its state allows that."""
        given = self.validated(serializers.UpdateSerializer)
        command = services.update_run(self.actor, self.get_object(), key=self.key, **given)
        return Response(serializers.CommandSerializer(command).data, 202)

    @extend_schema(
        parameters=[serializers.ChosenVersionSerializer], responses={200: serializers.ALIASES}, filters=False
    )
    @action(["get"], detail=False, pagination_class=None)
    def aliases(self, request: Request) -> Response:
        """What a run of this version must be bound to."""
        version = self.validated(serializers.ChosenVersionSerializer, request.query_params)["version"]
        require_area(self.actor, version.area_id)
        return Response([alias.to_json() for alias in kind_named(version.kind).aliases(version.parsed())])

    @extend_schema(responses=serializers.SpecSerializer)
    @action(["get"], detail=True)
    def spec(self, request: Request, pk: str) -> Response:
        """The run's own copy of its documents and equipment."""
        return Response(self.get_object().spec)

    @extend_schema(responses=serializers.RuleSerializer(many=True), filters=False)
    @action(["get"], detail=True, pagination_class=None)
    def rules(self, request: Request, pk: str) -> Response:
        """The commands of this kind of run. `allowed` tells which of them the present state accepts."""
        run = self.get_object()
        listed: list[Any] = [
            {"command": name, "permitted": may_give(self.actor, run, rule), **asdict(rule)}
            for name, rule in rules_of(run).items()
        ]
        return Response(serializers.RuleSerializer(listed, many=True).data)


class CommandViewSet(ListModelMixin, RetrieveModelMixin, GuardedViewSet):
    queryset = Command.objects.defer("args").order_by("-pk")
    serializer_class = serializers.CommandSerializer
    filterset_fields = ("run", "status")
    area_field = "controller__area"
    permissions = {"GET": "runs.view"}
