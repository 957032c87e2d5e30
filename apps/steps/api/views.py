"""What step programs have beyond other documents and runs: attributes, and files by section."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.accounts.api.parsers import JsonParser
from apps.accounts.problems import Invalid
from apps.journal.printing.downloads import download
from apps.sequencer.api.runs import COMMANDING, KEY
from apps.sequencer.api.serializers import CommandSerializer
from apps.sequencer.models import Run
from apps.steps import attributes, services
from runtime.engines.steps.kind import KIND
from runtime.engines.steps.model import StepProgram
from runtime.engines.steps.templates import SECTIONS
from runtime.formats.seq_prg import to_xml
from runtime.formats.text import parse_json

XML = "application/xml"


class AttributeWriteSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(help_text="Such as ExecutionStateCmd or StepTimerPreset.")
    value = serializers.JSONField()
    step = serializers.JSONField(required=False, help_text="The selected step's name or number.")


class ProgramLoadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(required=False, allow_empty_file=True)
    xml = serializers.CharField(required=False, help_text="Instead of a file.")
    reason = serializers.CharField()


class SectionsExportSerializer(serializers.Serializer[Any]):
    content = serializers.DictField(help_text="The step program.")
    sections = serializers.ListField(
        child=serializers.CharField(), min_length=1, help_text=", ".join(SECTIONS)
    )

    def validate_sections(self, sections: list[str]) -> list[str]:
        if not set(sections) <= set(SECTIONS):
            raise serializers.ValidationError(f"Choose among {', '.join(SECTIONS)}.")
        return sections


class SectionsImportSerializer(SectionsExportSerializer):
    content = serializers.FileField(help_text="The step program, as JSON.")  # type: ignore[assignment]
    file = serializers.FileField(allow_empty_file=True)


class DeployedViewSet(GuardedViewSet):
    queryset = Run.objects.filter(kind=KIND.name).select_related("controller")
    area_field = "controller__area"
    permissions = {
        "attributes": "runs.view",
        "write": COMMANDING,
        "load": "steps.load",
        "save": "runs.change",
        "draft": "documents.edit",
    }

    @extend_schema(
        parameters=[
            OpenApiParameter("step", str, description="A name or number, for the Selected attributes.")
        ],
        responses=OpenApiTypes.OBJECT,
    )
    @action(["get"], detail=True)
    def attributes(self, request: Request, pk: str) -> Response:
        """Every attribute, as `{name: {"value", "quality"}}`."""
        return Response(attributes.read(self.get_object(), request.query_params.get("step", "")))

    @extend_schema(request=AttributeWriteSerializer, responses={202: CommandSerializer}, parameters=[KEY])
    @attributes.mapping.post
    def write(self, request: Request, pk: str) -> Response:
        key = request.headers.get("Idempotency-Key", "")[:256]
        command = attributes.write(
            self.actor, self.get_object(), key=key, **self.validated(AttributeWriteSerializer)
        )
        return Response(CommandSerializer(command).data, 202)

    @extend_schema(request=ProgramLoadSerializer, responses={202: CommandSerializer})
    @action(["post"], detail=True, parser_classes=(MultiPartParser, JsonParser))
    def load(self, request: Request, pk: str) -> Response:
        """Replace the sections that a SEQ_PRG file or text has. The program must be at rest."""
        run, given = self.get_object(), self.validated(ProgramLoadSerializer)
        if ("file" in given) == ("xml" in given):
            raise Invalid.at("file", "Give either a file or its XML.")
        content, name = (given["file"].read(), given["file"].name) if "file" in given else (given["xml"], "")
        transfer = services.load(self.actor, run, content, file_name=name, reason=given["reason"])
        return Response(CommandSerializer(transfer.command).data, 202)

    @extend_schema(request=None, responses={(200, XML): OpenApiTypes.BINARY})
    @action(["post"], detail=True)
    def save(self, request: Request, pk: str) -> HttpResponseBase:
        """The program as it runs, as a SEQ_PRG file."""
        return download(*services.save(self.actor, self.get_object()), XML)

    @extend_schema(request=None, responses={201: OpenApiTypes.OBJECT})
    @action(["post"], detail=True)
    def draft(self, request: Request, pk: str) -> Response:
        """Copy the program as it runs to a new draft of its document, whose `id` is the answer."""
        return Response({"id": services.copy_to_design(self.actor, self.get_object()).pk}, 201)


class SectionsViewSet(GuardedViewSet):
    """For editors: neither route stores anything."""

    permissions = {"merge": "documents.edit", "export": "documents.view"}

    @extend_schema(request=SectionsImportSerializer, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=False, parser_classes=(MultiPartParser,))
    def merge(self, request: Request) -> Response:
        """The program with the chosen sections of a file: `{"content", "changes", "findings"}`."""
        given = self.validated(SectionsImportSerializer)
        old = StepProgram.model_validate(parse_json(given["content"].read()))
        new, findings = services.import_sections(old, given["file"].read(), given["sections"])
        changes = [each.to_json() for each in KIND.diff(old, new)]
        return Response(
            {"content": new.to_json(), "changes": changes, "findings": [each.to_json() for each in findings]}
        )

    @extend_schema(request=SectionsExportSerializer, responses={(200, XML): OpenApiTypes.BINARY})
    @action(["post"], detail=False)
    def export(self, request: Request) -> HttpResponseBase:
        given = self.validated(SectionsExportSerializer)
        program = StepProgram.model_validate(given["content"])
        return download(to_xml(program, given["sections"]), f"{program.name}.xml", XML)
