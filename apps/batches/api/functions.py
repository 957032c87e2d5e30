"""Selectors, recipe functions and recipe reports."""

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView
from apps.accounts.problems import Invalid
from apps.batches import printing, reports
from apps.batches.api.serializers import FunctionOutcomeSerializer, SelectionSerializer
from apps.batches.services import functions
from apps.batches.services.functions import RecipeFunction
from apps.batches.services.selectors import Selector, select_batches, select_masters
from apps.journal.printing.downloads import PDF, download
from apps.recipes.models import Version
from apps.sequencer.models import Run

SIGNATURE = ("username", "password", "code")
AS_PDF = {(200, PDF): OpenApiTypes.BINARY, (200, "application/json"): OpenApiTypes.OBJECT}


class SelectView(GuardedView):
    permissions = {"POST": "runs.view"}

    @extend_schema(request=Selector, responses=SelectionSerializer)
    def post(self, request: Request) -> Response:
        """What a selector finds. Changes nothing."""
        selector = Selector.model_validate(request.data)
        masters = select_masters(self.actor, selector)[: functions.MOST]
        runs = select_batches(self.actor, selector)[: functions.MOST] if selector.batches else []
        return Response(
            {
                "recipes": [
                    {"id": each.pk, "name": each.name, "version": each.number, "status": each.status}
                    for each in masters
                ],
                "batches": [
                    {"id": each.pk, "name": each.name, "version": each.version.number, "status": each.status}
                    for each in runs
                ],
            }
        )


class FunctionView(GuardedView):
    permissions = {"POST": ("runs.operate", "documents.release", "documents.import")}
    pagination_class = None
    filter_backends = ()

    @extend_schema(request=RecipeFunction, responses=FunctionOutcomeSerializer(many=True))
    def post(self, request: Request) -> Response:
        """An export goes to the folder `exchange`. A release also takes `username` and `password`."""
        call = RecipeFunction.model_validate(
            {key: each for key, each in dict(request.data).items() if key not in SIGNATURE}
        )
        return Response(
            functions.carry_out(self.actor, call, self.signing() if call.function == "release" else None)
        )


class ExportView(GuardedView):
    permissions = {"POST": "documents.export"}

    @extend_schema(request=Selector, responses={(200, "application/xml"): OpenApiTypes.BINARY})
    def post(self, request: Request) -> HttpResponseBase:
        """Download what a selector finds, as recipe XML."""
        file = functions.export(
            self.actor, RecipeFunction(function="export", selector=Selector.model_validate(request.data))
        )
        return download(file.data, file.name, file.media_type)


class ReportView(GuardedView):
    form = "pdf"

    def respond(self, report: reports.Report) -> HttpResponseBase:
        if self.form == "json":
            return Response(report.data_sets())
        return download(printing.report(report, self.actor.username), f"{report.title}.pdf", PDF)


class MasterReportView(ReportView):
    queryset = Version.objects.filter(document__kind="recipe").select_related("document")
    area_field = "document__area"
    permissions = {"GET": "documents.view"}

    @extend_schema(responses=AS_PDF)
    def get(self, request: Request, pk: str) -> HttpResponseBase:
        return self.respond(reports.of_master(self.get_object()))


class BatchReportView(ReportView):
    queryset = Run.objects.filter(kind="recipe").select_related("version__document", "batch")
    area_field = "controller__area"
    permissions = {"GET": "runs.view"}

    @extend_schema(responses=AS_PDF)
    def get(self, request: Request, pk: str) -> HttpResponseBase:
        return self.respond(reports.of_batch(self.get_object()))


class SelectedReportView(ReportView):
    permissions = {"POST": "documents.view"}

    @extend_schema(request=Selector, responses=AS_PDF)
    def post(self, request: Request) -> HttpResponseBase:
        selector = Selector.model_validate(request.data)
        runs = select_batches(self.actor, selector) if selector.batches else []
        masters = [] if selector.batches else select_masters(self.actor, selector)
        if len(runs) + len(masters) != 1:
            raise Invalid(f"A report covers one recipe, and the selector finds {len(runs) + len(masters)}.")
        return self.respond(reports.of_batch(runs[0]) if runs else reports.of_master(masters[0]))
