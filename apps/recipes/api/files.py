"""`formats/`, `imports/` and `exports/`."""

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
from apps.recipes.api.serializers import AreaChoiceSerializer, VersionLinkSerializer
from apps.recipes.models import Version
from apps.recipes.services import exporting, importing
from apps.units.models import Controller
from runtime.core import limits
from runtime.formats import registry


def attachment(file: exporting.ExportedFile) -> HttpResponseBase:
    response = download(file.data, file.name, file.media_type)
    response["Phaseline-Lost"] = len(file.lost)
    return response


class FileFormatSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    extensions = serializers.ListField(child=serializers.CharField())
    kinds = serializers.ListField(child=serializers.CharField())
    writes = serializers.SerializerMethodField()

    def get_writes(self, known: Any) -> bool:
        return known.write is not None


class FormatsView(GuardedView):
    permissions = {"GET": "documents.view"}
    serializer_class = FileFormatSerializer
    filter_backends = ()

    @extend_schema(responses=FileFormatSerializer(many=True))
    def get(self, request: Request) -> Response:
        page = self.paginate_queryset(list(registry.formats().values()))
        return self.get_paginated_response(FileFormatSerializer(page, many=True).data)


class FormatChoiceSerializer(serializers.Serializer[Any]):
    format = serializers.CharField(default="json", max_length=50)


class ExportQuerySerializer(FormatChoiceSerializer):
    id = serializers.ListField(
        child=serializers.PrimaryKeyRelatedField(queryset=Version.with_hidden.select_related("document")),
        min_length=1,
        max_length=500,
    )


class ExportPreviewSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    lost = serializers.ListField(child=serializers.CharField(), help_text="What the format cannot hold.")


class ExportView(GuardedView):
    permissions = {"GET": "documents.export"}

    @extend_schema(parameters=[ExportQuerySerializer], responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponseBase:
        """Several versions in one file."""
        given = self.validated(ExportQuerySerializer, request.query_params)
        return attachment(exporting.export_versions(self.actor, given["id"], given["format"]))


class ExportPreviewView(GuardedView):
    permissions = {"GET": "documents.export"}

    @extend_schema(parameters=[ExportQuerySerializer], responses=ExportPreviewSerializer)
    def get(self, request: Request) -> Response:
        given = self.validated(ExportQuerySerializer, request.query_params)
        file = exporting.write_versions(self.actor, given["id"], given["format"])
        return Response(ExportPreviewSerializer(file).data)


class UploadSerializer(AreaChoiceSerializer):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    preview = serializers.BooleanField(default=False, help_text="Say what would happen, and change nothing.")
    on_conflict = serializers.ChoiceField(importing.CHOICES, default=None, allow_null=True)
    choices = serializers.JSONField(binary=True, default=dict, help_text="A JSON object: key to choice.")
    equipment = serializers.BooleanField(
        default=True, help_text="Create the tags, units and phases that the files carry and the plant lacks."
    )
    controller = serializers.PrimaryKeyRelatedField(
        queryset=Controller.objects.all(), allow_null=True, default=None
    )

    def validate_choices(self, choices: Any) -> Any:
        if not isinstance(choices, dict) or any(each not in importing.CHOICES for each in choices.values()):
            raise serializers.ValidationError(f"Give each key one of: {', '.join(importing.CHOICES)}.")
        return choices


class ImportedFileSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    format = serializers.CharField()
    findings = FindingsField()


class ImportedDocumentSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    file = serializers.CharField(source="file.name")
    kind = serializers.CharField(source="document.kind")
    name = serializers.CharField(source="document.name")
    steps = serializers.IntegerField()
    existing = VersionLinkSerializer(allow_null=True)
    choices = serializers.ListField(child=serializers.CharField())
    choice = serializers.CharField(allow_null=True)
    changes = ChangesField()
    findings = FindingsField()
    version = VersionLinkSerializer(allow_null=True)


class ImportPlanSerializer(serializers.Serializer[Any]):
    files = ImportedFileSerializer(many=True)
    documents = ImportedDocumentSerializer(many=True, source="items")
    equipment = serializers.DictField(child=serializers.ListField(child=serializers.CharField()))
    batches = serializers.ListField(child=serializers.DictField())
    findings = FindingsField()


class ImportView(GuardedView):
    permissions = {"POST": "documents.import"}
    parser_classes = (MultiPartParser,)

    @extend_schema(request=UploadSerializer, responses={200: ImportPlanSerializer, 201: ImportPlanSerializer})
    def post(self, request: Request) -> Response:
        """Import files of any known format as drafts: all of them, or none."""
        # As a plain mapping, since in a form an absent Boolean would count as false.
        form: Any = request.data
        given = self.validated(UploadSerializer, {**form.dict(), "files": form.getlist("files")})
        files = importing.read_files(
            [(each.name, each.read(limits.FILE_BYTES + 1)) for each in given["files"]]
        )
        shared = {name: given[name] for name in ("on_conflict", "equipment")}
        plan = importing.plan_import(self.actor, files, choices=given["choices"], **shared)
        if not given["preview"]:
            importing.carry_out(
                self.actor, plan, area=given["area"], controller=given["controller"], **shared
            )
        return Response(ImportPlanSerializer(plan).data, 200 if given["preview"] else 201)
