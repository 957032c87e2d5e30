"""Batches: control recipes, their values, the queue and the timeline."""

from typing import Any

from django.db import transaction
from django.db.models import F
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.rights import in_areas
from apps.batches.api import serializers
from apps.batches.filtersets import BatchFilter
from apps.batches.models import CONTROL_STATUS
from apps.batches.services import control, exchange, queue, timeline, values
from apps.journal.printing.downloads import download
from apps.sequencer.api.runs import RunBase
from apps.sequencer.models import Run

OPERATING = ("runs.operate", "runs.test")
CHANGES = ("create", "partial_update", "duplicate", "hide", "enqueue", "dequeue")


class BatchViewSet(RunBase):
    queryset = (
        RunBase.queryset.filter(kind="recipe")
        .select_related("batch__formula__document")
        .defer("batch__formula__content", "batch__formula__imported")
        .annotate(control_status=CONTROL_STATUS)
        .alias(
            document=F("version__document__name"),
            job_id=F("batch__job_id"),
            priority=F("batch__priority"),
            formula_name=F("batch__formula__document__name"),
        )
    )
    serializer_class = serializers.BatchSerializer
    filterset_class = BatchFilter
    ordering_fields: Any = (
        *RunBase.ordering_fields,
        "control_status",
        "document",
        "job_id",
        "priority",
        "formula_name",
    )
    permissions = {**RunBase.permissions, **dict.fromkeys(CHANGES, OPERATING), "preview": OPERATING}

    def _shown(self, run: Run, status: int = 200) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=run.pk)).data, status)

    @extend_schema(request=serializers.NewBatchSerializer, responses={201: serializers.BatchSerializer})
    def create(self, request: Request) -> Response:
        given = self.validated(serializers.NewBatchSerializer)
        with transaction.atomic():
            queued = given.pop("queue", False)
            run = control.create_batch(self.actor, **given)
            if queued:
                queue.enqueue(self.actor, run)
        return self._shown(run, 201)

    @extend_schema(request=serializers.BatchChoicesSerializer, responses=serializers.BatchPreviewSerializer)
    @action(["post"], detail=False)
    def preview(self, request: Request) -> Response:
        """What can be chosen for a batch of a recipe, and what follows from the choices. Changes nothing."""
        return Response(values.preview(self.actor, **self.validated(serializers.BatchChoicesSerializer)))

    @extend_schema(request=serializers.BatchLabelSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Rename a prepared batch."""
        run = self.get_object()
        control.rename(self.actor, run, **self.validated(serializers.BatchLabelSerializer))
        return self._shown(run)

    @extend_schema(request=serializers.BatchNameSerializer, responses={201: serializers.BatchSerializer})
    @action(["post"], detail=True)
    def duplicate(self, request: Request, pk: str) -> Response:
        run = self.get_object()
        return self._shown(
            control.duplicate(self.actor, run, **self.validated(serializers.BatchNameSerializer)), 201
        )

    @extend_schema(request=serializers.HideBatchSerializer)
    @action(["post"], detail=True)
    def hide(self, request: Request, pk: str) -> Response:
        """Delete it from the lists. One that has run needs a reason, and its record stays."""
        run = self.get_object()
        control.hide(self.actor, run, **self.validated(serializers.HideBatchSerializer))
        return self._shown(run)

    @extend_schema(responses=serializers.BatchValueSerializer(many=True), filters=False)
    @action(["get"], detail=True, pagination_class=None, url_path="values")
    def batch_values(self, request: Request, pk: str) -> Response:
        """Change one with the command SetValue."""
        return Response(values.values_of(self.get_object()))

    @extend_schema(responses={(200, "application/xml"): OpenApiTypes.BINARY})
    @action(["get"], detail=True)
    def export(self, request: Request, pk: str) -> HttpResponseBase:
        """The control recipe with its master, as recipe XML."""
        run = self.get_object()
        file = exchange.export(self.actor, [run.version], [run], "recipe-xml")
        return download(file.data, f"{run.name}.xml", file.media_type)

    @extend_schema(request=serializers.BatchPlaceSerializer)
    @action(["post"], detail=True)
    def enqueue(self, request: Request, pk: str) -> Response:
        """Queue a prepared batch, or change its place."""
        run = self.get_object()
        queue.enqueue(self.actor, run, **self.validated(serializers.BatchPlaceSerializer))
        return self._shown(run)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def dequeue(self, request: Request, pk: str) -> Response:
        run = self.get_object()
        queue.dequeue(self.actor, run)
        return self._shown(run)

    @extend_schema(responses=serializers.BatchSerializer(many=True), filters=False)
    @action(["get"], detail=False, url_path="queue")
    def waiting(self, request: Request) -> Response:
        """The queued batches, in the order of their turn."""
        runs = self.get_queryset().filter(
            in_areas(self.actor, "controller__area"), pk__in=queue.queued().values("pk")
        )
        page = self.paginate_queryset(runs.order_by(*queue.order("batch__")))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    @extend_schema(
        parameters=[serializers.TimelineRangeSerializer], responses=serializers.UnitTimelineSerializer
    )
    @action(["get"], detail=False, url_path="timeline")
    def unit_timeline(self, request: Request) -> Response:
        given = self.validated(serializers.TimelineRangeSerializer, request.query_params)
        return Response(serializers.UnitTimelineSerializer(timeline.timeline(self.actor, **given)).data)
