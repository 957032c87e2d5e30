from typing import Any

from django.http import HttpResponseBase
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView, GuardedViewSet
from apps.accounts.problems import Invalid
from apps.charts import messages, printing, services
from apps.charts.api import serializers
from apps.journal.printing.downloads import PDF, download
from apps.sequencer.models import OPEN, Run
from runtime.engines.chart.model import Chart
from runtime.formats.tables import XLSX

A_FILE = {(200, "application/octet-stream"): OpenApiTypes.BINARY}


class ChartViewSet(ListModelMixin, RetrieveModelMixin, GuardedViewSet):
    """The charts that stand on controllers. A chart's ID is that of its run."""

    permissions = {"GET": "runs.view"}
    area_field = "controller__area"
    serializer_class = serializers.RunningChartSerializer
    filterset_fields = ("controller",)
    queryset = (
        Run.objects.filter(kind="chart", status__in=OPEN)
        .select_related("controller", "version")
        .defer(*Run.HEAVY, "version__content", "version__imported")
        .order_by("controller__name", "name", "pk")
    )

    @extend_schema(responses=serializers.StepAnalysisSerializer(many=True), filters=False)
    @action(["GET"], detail=True, pagination_class=None)
    def analysis(self, request: Request, pk: str) -> Response:
        """Why each active step does not go on."""
        return Response(services.analyses(self.get_object()))

    @extend_schema(
        parameters=[OpenApiParameter("element", required=True)],
        responses=serializers.RungSerializer(many=True),
        filters=False,
    )
    @action(["GET"], detail=True, pagination_class=None)
    def logic(self, request: Request, pk: str) -> Response:
        """The Boolean logic of a step, transition, shared block or action, with the value of each part."""
        return Response(services.logic(self.get_object(), request.query_params.get("element", "")))


class MessageFilters(filters.FilterSet):
    run = filters.NumberFilter("run_id", min_value=0, max_value=2**53, decimal_places=0)
    since = filters.IsoDateTimeFilter("time", "gte")
    until = filters.IsoDateTimeFilter("time", "lte")


class MessageBase(GuardedView):
    permissions = {"GET": "runs.view"}
    area_field = "area_id"
    queryset = messages.entries()
    serializer_class = serializers.TimeoutMessageSerializer
    filterset_class = MessageFilters


class MessageList(MessageBase):
    @extend_schema(responses=serializers.TimeoutMessageSerializer(many=True))
    def get(self, request: Request) -> Response:
        """A message for each timeout, and one when it is cleared. The newest come first."""
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        return self.get_paginated_response(self.get_serializer(map(messages.message, page), many=True).data)


class MessageFile(MessageBase):
    permissions = {"GET": "events.view"}

    @extend_schema(responses=A_FILE, filters=True)
    def get(self, request: Request, form: str) -> HttpResponseBase:
        content = messages.export(self.actor, self.filter_queryset(self.get_queryset()), form)
        return download(
            content,
            f"Timeout messages.{form}",
            {"pdf": PDF, "csv": "text/csv; charset=utf-8", "xlsx": XLSX}[form],
        )


class CrossReference(GuardedView):
    permissions = {"GET": "documents.view"}
    serializer_class = serializers.ChartReferenceSerializer

    @extend_schema(
        parameters=[serializers.ReferenceQuerySerializer],
        responses=serializers.ChartReferenceSerializer(many=True),
        filters=False,
    )
    def get(self, request: Request) -> Response:
        """Each read and write of each variable."""
        query = self.validated(serializers.ReferenceQuerySerializer, request.query_params)
        rows: Any = [
            row
            for row in services.cross_reference(self.actor, query["version"])
            if query["variable"].casefold() in ("", row["variable"].casefold())
        ]
        return self.get_paginated_response(self.paginate_queryset(rows))


class Rewiring(GuardedView):
    permissions = {"POST": "documents.edit"}
    serializer_class = serializers.RewiringSerializer
    pagination_class = None

    @extend_schema(responses=serializers.ChartReplacementSerializer(many=True), filters=False)
    def post(self, request: Request) -> Response:
        """Replaces variables in drafts, wholly or not at all, and tells each place."""
        given = self.validated(serializers.RewiringSerializer)
        return Response(
            services.rewire(self.actor, given["versions"], given["names"], preview=given["preview"])
        )


class Inspection(GuardedView):
    permissions = {"POST": "documents.view"}
    serializer_class = serializers.InspectionSerializer

    def post(self, request: Request) -> Response:
        """An unsaved chart's cross-reference, and one element's logic and generated conditions."""
        given = self.validated(serializers.InspectionSerializer)
        if not isinstance(given["content"], Chart):
            raise Invalid.at("content.kind", "Give a chart.")
        return Response(services.inspect(given["content"], given["element"]))


class Printout(GuardedView):
    permissions = {"GET": "documents.export"}

    @extend_schema(parameters=[OpenApiParameter("element", many=True)], responses=A_FILE)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        [version] = services.versions(self.actor, [min(pk, 2**53)])
        return download(
            printing.printout(self.actor, version, request.query_params.getlist("element")),
            f"{version}.pdf",
            PDF,
        )
