"""`configuration/`: the whole plant with its documents, as a ZIP archive of its folder."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView
from apps.journal.printing.downloads import download
from apps.recipes.api.fields import ChangesField, FindingsField
from apps.recipes.api.files import ImportedDocumentSerializer
from apps.recipes.services import configuration
from runtime.formats import folder

ZIP = "application/zip"


class ConfigurationUploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()
    preview = serializers.BooleanField(default=False, help_text="Say what would happen, and change nothing.")


class ConfigurationPlanSerializer(serializers.Serializer[Any]):
    changes = ChangesField(help_text="Of the plant and its settings.")
    documents = ImportedDocumentSerializer(many=True, source="items")
    unchanged = serializers.IntegerField(help_text="Documents that are here already, with the same logic.")
    findings = FindingsField()


class ConfigurationView(GuardedView):
    permissions = {"GET": "documents.export", "POST": "documents.import"}
    parser_classes = (MultiPartParser,)

    @extend_schema(responses={(200, ZIP): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponseBase:
        return download(
            folder.zipped(configuration.export_configuration(self.actor)), "configuration.zip", ZIP
        )

    @extend_schema(request=ConfigurationUploadSerializer, responses=ConfigurationPlanSerializer)
    def post(self, request: Request) -> Response:
        """Add and change what differs, all or nothing. Documents arrive as drafts."""
        given = self.validated(ConfigurationUploadSerializer)
        plan = configuration.plan_configuration(self.actor, folder.unzipped(given["file"].read()))
        if not given["preview"]:
            configuration.import_configuration(self.actor, plan)
        return Response(ConfigurationPlanSerializer(plan).data)
