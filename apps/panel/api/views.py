"""A controller's panel. The commands of its program go to `runs/{id}/commands/`."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.accounts.problems import Invalid
from apps.accounts.rights import SIGNED_IN
from apps.panel.api import serializers as s
from apps.panel.models import WatchTable
from apps.panel.services import archives, buffer, language, processors, programs, protection, tags, watching
from apps.sequencer.api.serializers import CommandSerializer
from apps.sequencer.models import Command
from apps.units.api.editions import IF_MATCH, edition_in
from apps.units.models import Controller


def _file(content: bytes, name: str, media_type: str) -> HttpResponse:
    disposition = content_disposition_header(True, name) or "attachment"
    return HttpResponse(content, content_type=media_type, headers={"Content-Disposition": disposition})


def _accepted(command: Command) -> Response:
    return Response(CommandSerializer(command).data, 202)


class PanelViewSet(GuardedViewSet):
    queryset = Controller.objects.all()
    serializer_class = s.PanelSerializer
    area_field = "area"
    pagination_class = None
    filter_backends = ()
    permissions = {
        "GET": "plant.view",
        **dict.fromkeys(("buffer", "buffer_file"), "events.view"),
        **dict.fromkeys(("archive", "restore", "priority"), "controller.engineer"),
        **dict.fromkeys(("force", "unforce"), "tags.force"),
        "modify": "tags.modify",
        "protection": "controller.protect",
        "unlock": ("controller.operate", "controller.engineer", "runs.deploy", "runs.change"),
    }

    @action(["get"], detail=True)
    def panel(self, request: Request, pk: str) -> Response:
        return Response(s.PanelSerializer(protection.panel_of(self.get_object())).data)

    @extend_schema(request=s.ProtectionSerializer)
    @action(["post"], detail=True)
    def protection(self, request: Request, pk: str) -> Response:
        """This always needs the present password, which is empty at first."""
        panel = protection.protect(self.actor, self.get_object(), **self.validated(s.ProtectionSerializer))
        return Response(s.PanelSerializer(panel).data)

    @extend_schema(request=s.UnlockSerializer, responses={204: None})
    @action(["post"], detail=True)
    def unlock(self, request: Request, pk: str) -> Response:
        """Give the password: for the next protected action, or for the time that the protection states."""
        protection.unlock(self.actor, self.get_object(), **self.validated(s.UnlockSerializer))
        return Response(status=204)

    @extend_schema(request=s.PrioritySerializer)
    @action(["post"], detail=True)
    def priority(self, request: Request, pk: str) -> Response:
        panel = processors.set_priority(
            self.actor, self.get_object(), self.validated(s.PrioritySerializer)["priority"]
        )
        return Response(s.PanelSerializer(panel).data)

    @extend_schema(responses=s.BufferEntrySerializer(many=True))
    @action(["get"], detail=True)
    def buffer(self, request: Request, pk: str) -> Response:
        return Response(buffer.listed(self.get_object()))

    @extend_schema(responses={(200, "text/plain"): OpenApiTypes.STR})
    @action(["get"], detail=True, url_path="buffer/file")
    def buffer_file(self, request: Request, pk: str) -> HttpResponse:
        controller = self.get_object()
        name = f"{controller.name} diagnostic buffer.txt"
        return _file(buffer.as_text(controller).encode(), name, "text/plain; charset=utf-8")

    @extend_schema(responses=s.ProgramVariableSerializer(many=True))
    @action(["get"], detail=True)
    def variables(self, request: Request, pk: str) -> Response:
        return Response(programs.variables(self.get_object()))

    @extend_schema(request=None, responses={200: OpenApiTypes.BINARY})
    @action(["post"], detail=True)
    def archive(self, request: Request, pk: str) -> HttpResponse:
        controller = self.get_object()
        return _file(
            archives.archive(self.actor, controller), f"{controller.name}.archive.json", "application/json"
        )

    @extend_schema(request=s.ArchiveFileSerializer, responses={202: CommandSerializer})
    @action(["post"], detail=True, parser_classes=[MultiPartParser])
    def restore(self, request: Request, pk: str) -> Response:
        controller, file = self.get_object(), self.validated(s.ArchiveFileSerializer)["file"]
        return _accepted(archives.restore(self.actor, controller, file.read()))

    @extend_schema(request=s.TagValuesSerializer, responses={202: CommandSerializer})
    @action(["post"], detail=True)
    def modify(self, request: Request, pk: str) -> Response:
        return _accepted(tags.modify(self.actor, self.get_object(), **self.validated(s.TagValuesSerializer)))

    @extend_schema(request=s.TagValuesSerializer, responses={202: CommandSerializer})
    @action(["post"], detail=True)
    def force(self, request: Request, pk: str) -> Response:
        return _accepted(tags.force(self.actor, self.get_object(), **self.validated(s.TagValuesSerializer)))

    @extend_schema(request=s.UnforceSerializer, responses={202: CommandSerializer})
    @action(["post"], detail=True)
    def unforce(self, request: Request, pk: str) -> Response:
        return _accepted(tags.unforce(self.actor, self.get_object(), **self.validated(s.UnforceSerializer)))

    @extend_schema(responses=s.ForceSerializer(many=True))
    @action(["get"], detail=True)
    def forces(self, request: Request, pk: str) -> Response:
        return Response(tags.forces(self.get_object()))


class WatchTableViewSet(ListModelMixin, RetrieveModelMixin, GuardedViewSet):
    queryset = WatchTable.objects.order_by("name", "pk")
    serializer_class = s.WatchTableSerializer
    filterset_fields = ("controller",)
    area_field = "controller__area"
    permissions = {"GET": "plant.view", "*": "tags.watch"}

    def create(self, request: Request) -> Response:
        given = self.validated(s.WatchTableSerializer)
        table = watching.save(self.actor, WatchTable(controller=given["controller"]), given)
        return Response(self.get_serializer(table).data, 201)

    @extend_schema(parameters=[IF_MATCH])
    def partial_update(self, request: Request, pk: str) -> Response:
        table = self.get_object()
        given = self.validated(s.WatchTableSerializer, partial=True)
        if given.get("controller", table.controller) != table.controller:
            raise Invalid.at("controller", "A table stays with its controller.")
        if "rows" in given:  # A partial update would let a row go without its name.
            given["rows"] = self.validated(s.WatchRowSerializer, given["rows"], many=True)
        table = watching.save(self.actor, table, given, edition_in(request, required=True))
        return Response(self.get_serializer(table).data)

    @extend_schema(parameters=[IF_MATCH])
    def destroy(self, request: Request, pk: str) -> Response:
        watching.remove(self.actor, self.get_object(), edition_in(request))
        return Response(status=204)


class LanguageViewSet(GuardedViewSet):
    permissions = {"check": "documents.edit", "vocabulary": SIGNED_IN}
    pagination_class = None
    filter_backends = ()

    @extend_schema(request=s.StCheckSerializer, responses=s.StFindingsSerializer)
    @action(["post"], detail=False)
    def check(self, request: Request) -> Response:
        """Compile a piece of Structured Text, without running it."""
        return Response(
            {"findings": [each.to_json() for each in language.check(**self.validated(s.StCheckSerializer))]}
        )

    @extend_schema(responses=s.StWordSerializer(many=True))
    @action(["get"], detail=False)
    def vocabulary(self, request: Request) -> Response:
        return Response(language.vocabulary())
