from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.accounts.api.serializers import id_field
from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import require
from apps.diagnostics import reports
from apps.diagnostics.api.files import A_FILE, MEDIA_TYPES, send_file
from apps.diagnostics.api.records import PeriodSerializer
from apps.diagnostics.events.selection import select
from apps.diagnostics.models import Report, ReportStage
from apps.sequencer.models import Run


class ReportOrderSerializer(serializers.Serializer):
    run = serializers.PrimaryKeyRelatedField(
        queryset=Run.objects.all(),
        pk_field=id_field(),
        default=None,
        help_text="Its record; without it, the event log.",
    )
    file_type = serializers.ChoiceField(list(MEDIA_TYPES))
    query = serializers.DictField(child=serializers.CharField(max_length=1000), default=dict)


class ReportSerializer(serializers.ModelSerializer[Report]):
    class Meta:
        model = Report
        fields = ["id", "stage", "progress", "failure", "filename"]
        read_only_fields = fields


class ReportViewSet(mixins.RetrieveModelMixin, mixins.DestroyModelMixin, GuardedViewSet):
    """Have a worker make a long record or export, follow its progress, and fetch the file."""

    permissions = {"*": "events.view"}
    serializer_class = ReportSerializer
    queryset = Report.objects.none()

    def get_queryset(self) -> QuerySet[Report]:
        return Report.objects.filter(owner=self.actor.account_id)

    @extend_schema(request=ReportOrderSerializer, responses={202: ReportSerializer})
    def create(self, request: Request) -> Response:
        given: dict[str, Any] = self.validated(ReportOrderSerializer)
        run, form, query = given["run"], given["file_type"], given["query"]
        if form not in (forms := ("pdf", "xml") if run else ("csv", "xlsx", "pdf")):
            raise Invalid.at("file_type", f"Choose one of: {', '.join(forms)}.")
        if run:
            require(self.actor, "runs.view", run.area_id)
            query = {
                name: moment.isoformat() for name, moment in self.validated(PeriodSerializer, query).items()
            }
        else:
            select(self.actor, query)
        return Response(ReportSerializer(reports.order(self.actor, run, form, query)).data, 202)

    @extend_schema(responses=A_FILE)
    @action(["GET"], detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        report = self.get_object()
        if report.stage != ReportStage.READY:
            raise Conflict(report.failure or "The report is not ready yet.")
        return send_file(reports.content_of(report), report.filename)
