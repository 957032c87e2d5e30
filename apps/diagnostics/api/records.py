from typing import Any

from django.db.models import CharField, Count, Exists, OuterRef, QuerySet, Subquery
from django.db.models.functions import Cast, Coalesce
from django.http import HttpResponseBase
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView, GuardedViewSet
from apps.accounts.api.filters import SearchFilter
from apps.accounts.api.serializers import CredentialsSerializer, id_field
from apps.diagnostics.api.files import A_FILE, send_file
from apps.diagnostics.events.selection import Id
from apps.diagnostics.records import review
from apps.diagnostics.records.build import RELEASED, REVIEWED, build, entries_of
from apps.diagnostics.records.files import render
from apps.diagnostics.records.model import RecordTimeline, RunRecord
from apps.diagnostics.records.steps import steps_of
from apps.diagnostics.trends.history import recorded_tags
from apps.journal.models import Entry
from apps.sequencer.models import OPEN, Run

MOST_STEP_EVENTS = 20_000


class PeriodSerializer(serializers.Serializer):
    since = serializers.DateTimeField(required=False)
    until = serializers.DateTimeField(required=False)


class RecordQuerySerializer(PeriodSerializer):
    events = serializers.BooleanField(default=True, help_text="False leaves out the list of all events.")


class OfRun(GuardedView):
    permissions = {"GET": "runs.view"}
    area_field = "controller__area"
    queryset = Run.objects.defer("view", "checkpoint").select_related("controller", "version")


class RecordView(OfRun):
    @extend_schema(parameters=[RecordQuerySerializer], responses=RunRecord)
    def get(self, request: Request, pk: int) -> Response:
        run, query = self.get_object(), self.validated(RecordQuerySerializer, request.query_params.dict())
        events = query.pop("events")
        record = build(run, **query)
        record.events = record.events if events else []
        return Response(record.model_dump(mode="json"))


class RecordFileView(OfRun):
    form = "pdf"

    @extend_schema(parameters=[PeriodSerializer], responses=A_FILE)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The record as a PDF, or as a BatchML batch production record."""
        run, period = self.get_object(), self.validated(PeriodSerializer, request.query_params)
        return send_file(render(self.actor, run, self.form, period), f"Record {run.name}.{self.form}")


class RecordSummarySerializer(serializers.ModelSerializer[Run]):
    document = serializers.CharField(source="version.document.name")
    document_id = serializers.IntegerField(source="version.document_id")
    version = serializers.IntegerField(source="version.number")
    exceptions = serializers.IntegerField()
    unreviewed = serializers.IntegerField()
    released = serializers.BooleanField()

    class Meta:
        model = Run
        fields = [
            *("id", "name", "unit", "kind", "state", "test", "document", "document_id", "version"),
            *("started_at", "finished_at", "exceptions", "unreviewed", "released"),
        ]
        read_only_fields = fields


class RecordFilters(filters.FilterSet):
    search = SearchFilter("name", "version__document__name")
    kind = filters.CharFilter()
    document = Id("version__document")
    review = filters.ChoiceFilter(
        choices=[(name, name) for name in ("due", "released", "unfinished")], method="by_review"
    )
    ordering = filters.OrderingFilter(fields=["id", "name", "started_at", "finished_at"])

    def by_review(self, runs: QuerySet[Run], name: str, wanted: str) -> QuerySet[Run]:
        if wanted == "unfinished":
            return runs.filter(status__in=OPEN)
        return runs.filter(released=wanted == "released", test=False).exclude(status__in=OPEN)  # type: ignore[misc]


class ReviewSerializer(serializers.Serializer):
    entries = serializers.ListField(child=id_field(), min_length=1, max_length=500)
    comment = serializers.CharField(max_length=4000)


class SignOffSerializer(CredentialsSerializer):
    content_hash = serializers.CharField(max_length=64, help_text="Of the record that the signer has read.")
    comment = serializers.CharField(max_length=4000, default="", allow_blank=True)


def _counted(entries: QuerySet[Entry]) -> Any:
    return Coalesce(Subquery(entries.order_by().values("run_id").annotate(n=Count("id")).values("n")), 0)


class RecordViewSet(mixins.ListModelMixin, GuardedViewSet):
    """Runs that have started, and how far their review is."""

    permissions = {"GET": "runs.view", "POST": "records.release"}
    area_field = "controller__area"
    serializer_class = RecordSummarySerializer
    filterset_class = RecordFilters
    queryset = Run.objects.select_related("controller")

    def get_queryset(self) -> QuerySet[Run]:
        if self.detail:
            return super().get_queryset()
        entries = Entry.objects.filter(run_id=OuterRef("pk"))
        exceptions = entries.filter(exception=True)
        reviews = Entry.objects.filter(
            object_type="entry", object_id=Cast(OuterRef("pk"), CharField()), action=REVIEWED
        )
        sign_off = Entry.objects.filter(
            object_type="record", object_id=Cast(OuterRef("pk"), CharField()), action=RELEASED
        )
        runs = Run.objects.exclude(started_at=None).select_related("version__document").order_by("-id")
        return runs.defer(*Run.HEAVY, "version__content").annotate(
            exceptions=_counted(exceptions),
            unreviewed=_counted(exceptions.exclude(Exists(reviews))),
            released=Exists(sign_off),
        )

    @extend_schema(parameters=[PeriodSerializer], responses=RecordTimeline)
    @action(["GET"], detail=True)
    def timeline(self, request: Request, pk: str) -> Response:
        """Each activation of a step, for marking and comparing. Of a long run, the latest."""
        run, period = self.get_object(), self.validated(PeriodSerializer, request.query_params)
        entries = entries_of(run).filter(
            time__range=(period.get("since", run.created_at), period.get("until", timezone.now()))
        )
        steps = steps_of(list(entries.reverse()[:MOST_STEP_EVENTS])[::-1])
        tags = recorded_tags(run, {run.unit, *(step.unit for step in steps)})
        return Response(RecordTimeline(steps=steps, trend_tags=tags).model_dump(mode="json"))

    @extend_schema(request=ReviewSerializer, responses={204: None})
    @action(["POST"], detail=True)
    def reviews(self, request: Request, pk: str) -> Response:
        """Say of exceptions that they have been reviewed, and with what result."""
        review.review_exceptions(self.actor, self.get_object(), **self.validated(ReviewSerializer))
        return Response(status=204)

    @extend_schema(request=SignOffSerializer, responses={204: None})
    @action(["POST"], detail=True, url_path="sign-off")
    def sign_off(self, request: Request, pk: str) -> Response:
        run, given = self.get_object(), self.validated(SignOffSerializer)
        review.sign_off(
            self.actor, run, self.signing(), content_hash=given["content_hash"], comment=given["comment"]
        )
        return Response(status=204)
