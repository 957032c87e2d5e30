from typing import Any

from django.db.models import Count, Q
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView
from apps.journal.printing.downloads import download
from apps.units import filtersets, models
from apps.units.api import serializers as s
from apps.units.api.base import PlantViewSet
from apps.units.services import binding, changes, connections, reading
from runtime.core.findings import error
from runtime.formats import tag_table
from runtime.opcua import browsing, certificates


class StationViewSet(PlantViewSet):
    """Routes that ask the station answer 424 while it cannot be reached."""

    queryset = (
        models.Station.objects.select_related("controller")
        .annotate(tag_count=Count("tags", filter=Q(tags__hidden=False)))
        .order_by("name")
    )
    serializer_class = s.StationSerializer
    filterset_class = filtersets.EquipmentFilters
    area_field = "controller__area"
    search_fields = ("name", "description", "address")
    permissions = {**PlantViewSet.permissions, "export": "plant.view"}

    def save(self, row: Any, fields: dict[str, Any], edition: int | None = None) -> Any:
        return super().save(row, connections.sealed(fields), edition)

    @extend_schema(responses=s.OfferSerializer)
    @action(detail=True)
    def offer(self, request: Request, pk: str) -> Response:
        """The certificate, security and logins that the server shows now."""
        return Response(s.OfferSerializer(connections.ask(self.get_object(), browsing.offer)).data)

    @extend_schema(request=s.TrustSerializer, responses=s.StationSerializer)
    @action(detail=True, methods=["post", "delete"])
    def trust(self, request: Request, pk: str) -> Response:
        """Trust the server's certificate, or withdraw the trust."""
        row = self.get_object()
        if request.method == "DELETE":
            return self.answer(
                changes.update(self.actor, row, {"trusted_certificate": ""}, verb="distrusted")
            )
        return self.answer(connections.trust(self.actor, row, self.validated(s.TrustSerializer)["sha256"]))

    @extend_schema(parameters=[s.NodeQuerySerializer], responses=s.NodeListSerializer)
    @action(detail=True)
    def nodes(self, request: Request, pk: str) -> Response:
        """The children of a node, or the elements and members of its value."""
        row, asked = self.get_object(), self.validated(s.NodeQuerySerializer, request.query_params)
        question = browsing.variables_below if asked["deep"] else browsing.children
        entries = connections.ask(row, question, asked["node"], asked["member"])
        return Response(s.NodeListSerializer({"results": entries}).data)

    @extend_schema(responses=s.StationCheckSerializer)
    @action(detail=True)
    def check(self, request: Request, pk: str) -> Response:
        """Log in, and check every tag's node for existence, type and access."""
        row = self.get_object()
        tags = [each.parsed() for each in row.tags.all()]
        findings = [
            error("binding", tag.name, verdict.problem, tag.name)
            for tag, verdict in zip(tags, connections.verdicts(row, tags), strict=True)
            if verdict.problem
        ]
        return Response(s.StationCheckSerializer({"checked": len(tags), "findings": findings}).data)

    @extend_schema(request=s.BindSerializer, responses=s.BoundSerializer)
    @action(detail=True, methods=["post"])
    def bind(self, request: Request, pk: str) -> Response:
        """Make many tags at once, or none if one is faulty."""
        row, given = self.get_object(), self.validated(s.BindSerializer)
        wanted = [binding.Wanted(f"tag {number}", each) for number, each in enumerate(given.pop("tags"), 1)]
        return Response(s.BoundSerializer(binding.bind(self.actor, row, wanted, **given)).data)

    @extend_schema(request=s.BindFileSerializer, responses=s.BoundSerializer)
    @action(detail=True, methods=["post"], url_path="bind-file", parser_classes=[MultiPartParser])
    def bind_file(self, request: Request, pk: str) -> Response:
        """The same from a CSV file or a workbook."""
        row, given = self.get_object(), self.validated(s.BindFileSerializer)
        wanted = [binding.Wanted(*each) for each in tag_table.read(given.pop("file").read())]
        return Response(s.BoundSerializer(binding.bind(self.actor, row, wanted, **given)).data)

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.BINARY})
    def export(self, request: Request, pk: str) -> HttpResponseBase:
        """Its tags, as `bind-file` reads them."""
        row = self.get_object()
        table = tag_table.write(each.parsed() for each in row.tags.all())
        return download(table, f"{row.name} tags.csv", "text/csv; charset=utf-8")


class IdentityView(GuardedView):
    permissions = {"GET": "plant.view", "POST": changes.EDIT}

    @extend_schema(responses=s.CertificateSerializer)
    def get(self, request: Request) -> Response:
        """The certificate that Phaseline shows to stations and to its own server's clients."""
        return Response(s.CertificateSerializer(certificates.describe(reading.identity().certificate)).data)

    @extend_schema(request=s.KeyPairSerializer, responses=s.CertificateSerializer)
    def post(self, request: Request) -> Response:
        """Replace it. Every station must then trust the new one."""
        connections.replace_identity(self.actor, **self.validated(s.KeyPairSerializer))
        return self.get(request)


class IdentityFileView(GuardedView):
    permissions = {"GET": "plant.view"}

    @extend_schema(responses={(200, "application/pkix-cert"): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponseBase:
        """Phaseline's certificate, for a server's list of trusted clients."""
        return download(
            certificates.der(reading.identity().certificate), "phaseline.der", "application/pkix-cert"
        )
