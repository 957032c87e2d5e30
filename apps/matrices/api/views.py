"""Reports by batch ID, and spreadsheets for the editor."""

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView, GuardedViewSet
from apps.journal.printing.downloads import PDF, download
from apps.matrices import reports, services
from apps.matrices.api import serializers
from apps.recipes.services.context import findings_of
from runtime.engines.unit.kind import KIND
from runtime.engines.unit.model import UnitSequence
from runtime.formats.base import Source
from runtime.formats.tables import csv_chunks
from runtime.formats.text import parse_json


class ReportViewSet(GuardedViewSet):
    serializer_class = serializers.UnitRunSerializer
    permissions = {"GET": "events.view"}
    filter_backends = ()

    @extend_schema(parameters=[serializers.UnitReportFilterSerializer])
    def list(self, request: Request) -> Response:
        """Each time that a unit ran a sequence, the latest first."""
        given = self.validated(serializers.UnitReportFilterSerializer, request.query_params)
        wanted = {
            field: given[key] for key, field in (("search", "object"), ("run", "run_id")) if key in given
        }
        page = self.paginate_queryset(reports.starts(self.actor).filter(**wanted).order_by("-pk"))
        return self.get_paginated_response(self.get_serializer(reports.runs(page or []), many=True).data)

    @extend_schema(
        parameters=[OpenApiParameter("id", int, OpenApiParameter.PATH, description="The batch ID.")],
        responses=serializers.UnitReportSerializer,
    )
    def retrieve(self, request: Request, pk: str) -> Response:
        """What all units did under one batch ID."""
        return Response(serializers.UnitReportSerializer(reports.report(self.actor, int(pk[:30]))).data)


class ReportCsvView(GuardedView):
    permissions = {"GET": "events.view"}

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        content = b"".join(csv_chunks(reports.csv_rows(reports.report(self.actor, pk))))
        return download(content, f"Batch ID {pk}.csv", "text/csv; charset=utf-8")


class ReportPdfView(GuardedView):
    permissions = {"GET": "events.view"}

    @extend_schema(responses={(200, PDF): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return download(reports.pdf(reports.report(self.actor, pk), self.actor), f"Batch ID {pk}.pdf", PDF)


class MergeView(GuardedView):
    permissions = {"POST": "documents.edit"}
    parser_classes = (MultiPartParser,)

    @extend_schema(request=serializers.SheetImportSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request) -> Response:
        """The matrix with a spreadsheet brought in, not stored: `{"content", "changes", "findings"}`."""
        given = self.validated(serializers.SheetImportSerializer)
        old = UnitSequence.model_validate(parse_json(given["content"].read()))
        new, notes = services.import_sheet(old, Source(given["file"].read(), given["file"].name))
        changes = [each.to_json() for each in KIND.diff(old, new)]
        findings = [each.to_json() for each in notes + findings_of(new)]
        return Response({"content": new.to_json(), "changes": changes, "findings": findings})
