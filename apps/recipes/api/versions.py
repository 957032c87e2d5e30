"""`documents/` and `recipes/`: the versions of every kind, and the moves of their life cycle."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.accounts.api.serializers import CredentialsSerializer
from apps.accounts.problems import Invalid
from apps.accounts.rights import require_area
from apps.recipes import hooks, services
from apps.recipes.api import serializers as s
from apps.recipes.api.files import FormatChoiceSerializer, attachment
from apps.recipes.filtersets import VersionFilters
from apps.recipes.models import Version
from apps.recipes.services import context, editing
from apps.units.api.editions import IF_MATCH, edition_in
from runtime.engines.kinds import kind_named


def move(body: Any = None, status: int = 200, path: str | None = None) -> Any:
    """A POST on one version that answers with a version."""
    described = extend_schema(request=body, responses={status: s.VersionDetailSerializer})
    return lambda method: described(action(["POST"], detail=True, url_path=path)(method))


class DocumentViewSet(ListModelMixin, GuardedViewSet):
    serializer_class = s.VersionSerializer
    filterset_class = VersionFilters
    area_field = "document__area"
    kind: str | None = None
    trials: dict[int, Any] | None = None  # Of the page that is listed.
    permissions = {
        "GET": "documents.view",
        "validate": "documents.view",
        "export": "documents.export",
        "approve": "documents.approve",
        "reject": "documents.approve",
        "release": "documents.release",
        "withdraw": "documents.withdraw",
        "POST": "documents.edit",
        "PUT": "documents.edit",
    }

    def get_queryset(self) -> QuerySet[Version]:
        versions = Version.with_hidden.select_related("document", "source")
        versions = versions.defer("source__content", "source__imported")
        if self.kind:
            versions = versions.filter(document__kind=self.kind)
        if self.action == "list":
            versions = versions.defer("content", "imported").prefetch_related("decisions__signature")
        return versions.order_by("document__name", "-number")

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset)
        if self.action == "list":
            self.trials = hooks.trials(page or ())
        return page

    def shown(self, version: Version, status: int = 200) -> Response:
        data = s.VersionDetailSerializer(version, context=self.get_serializer_context()).data
        return Response(data, status, headers={"ETag": f'"{version.edition}"', "Cache-Control": "no-store"})

    @extend_schema(responses=s.VersionDetailSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        return self.shown(self.get_object())

    @extend_schema(request=s.NewDocumentSerializer, responses={201: s.VersionDetailSerializer})
    def create(self, request: Request) -> Response:
        given = self.validated(s.NewDocumentSerializer)
        content = given.get("content")
        kinds = {self.kind, given.get("kind"), content and content.kind} - {None}
        if len(kinds) != 1:
            raise Invalid.at("kind", "Name one kind of document.")
        if not (name := given.get("name") or (content and content.name)):
            raise Invalid.at("name", "Give it a name.")
        document = content or kind_named(str(kinds.pop())).blank(name)
        description = given["description"] or document.description
        document = document.model_copy(update={"name": name, "description": description})
        return self.shown(services.create_draft(self.actor, document, area=given["area"]), 201)

    @extend_schema(request=s.ContentSerializer, responses=s.VersionDetailSerializer, parameters=[IF_MATCH])
    def update(self, request: Request, pk: str) -> Response:
        """Save a draft. 412 if someone else has changed it since."""
        version, edition = self.get_object(), edition_in(request, required=True)
        document = self.validated(s.ContentSerializer)["content"]
        return self.shown(services.save_draft(self.actor, version, document, edition=edition))

    @extend_schema(request=s.ContentSerializer, responses=s.ValidationSerializer)
    @action(["POST"], detail=False)
    def validate(self, request: Request) -> Response:
        """Check content that has not been saved."""
        findings = context.findings_of(self.validated(s.ContentSerializer)["content"])
        return Response(s.ValidationSerializer({"findings": findings}).data)

    @extend_schema(responses=s.ValidationSerializer)
    @action(["GET"], detail=True)
    def findings(self, request: Request, pk: str) -> Response:
        return Response(s.ValidationSerializer({"findings": services.findings_for(self.get_object())}).data)

    @extend_schema(parameters=[s.ComparisonQuerySerializer], responses=s.ComparisonSerializer)
    @action(["GET"], detail=True)
    def diff(self, request: Request, pk: str) -> Response:
        version = self.get_object()
        other = self.validated(s.ComparisonQuerySerializer, request.query_params).get("against")
        against = Version.with_hidden.get(pk=other) if other else context.last_released(version)
        if against:
            require_area(self.actor, against.area_id)
            if against.kind != version.kind:
                raise Invalid.at("against", f"{against} is a {against.kind}, not a {version.kind}.")
        changes = services.changes_of(against, version) if against else []
        return Response(s.ComparisonSerializer({"against": against, "changes": changes}).data)

    @extend_schema(parameters=[FormatChoiceSerializer], responses={(200, "*/*"): OpenApiTypes.BINARY})
    @action(["GET"], detail=True)
    def export(self, request: Request, pk: str) -> HttpResponseBase:
        version = self.get_object()
        name = self.validated(FormatChoiceSerializer, request.query_params)["format"]
        return attachment(services.export_versions(self.actor, [version], name))

    @move()
    def test(self, request: Request, pk: str) -> Response:
        return self.shown(services.start_test(self.actor, self.get_object(), edition=edition_in(request)))

    @move(s.VersionReasonSerializer)
    def reopen(self, request: Request, pk: str) -> Response:
        version, given = self.get_object(), self.validated(s.VersionReasonSerializer)
        return self.shown(services.reopen(self.actor, version, **given, edition=edition_in(request)))

    @move(s.SubmissionSerializer)
    def submit(self, request: Request, pk: str) -> Response:
        version, given = self.get_object(), self.validated(s.SubmissionSerializer)
        return self.shown(services.submit(self.actor, version, **given, edition=edition_in(request)))

    def signed(self, service: Any, serializer: Any) -> Response:
        version, given = self.get_object(), self.validated(serializer)
        credentials = CredentialsSerializer().fields
        arguments = {name: value for name, value in given.items() if name not in credentials}
        return self.shown(service(self.actor, version, self.signing(), **arguments))

    @move(s.VerdictSerializer)
    def approve(self, request: Request, pk: str) -> Response:
        return self.signed(services.approve, s.VerdictSerializer)

    @move(s.VerdictSerializer)
    def reject(self, request: Request, pk: str) -> Response:
        return self.signed(services.reject, s.VerdictSerializer)

    @move(s.ReleaseSerializer)
    def release(self, request: Request, pk: str) -> Response:
        return self.signed(services.release, s.ReleaseSerializer)

    @move(s.WithdrawalSerializer)
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.signed(services.withdraw, s.WithdrawalSerializer)

    @move(status=201, path="new-version")
    def new_version(self, request: Request, pk: str) -> Response:
        return self.shown(services.new_version(self.actor, self.get_object()), 201)

    @move(s.DuplicateSerializer, 201)
    def duplicate(self, request: Request, pk: str) -> Response:
        version, given = self.get_object(), self.validated(s.DuplicateSerializer)
        copy = services.duplicate(self.actor, version, given["name"], document=given.get("content"))
        return self.shown(copy, 201)

    @move(s.RenameSerializer)
    def rename(self, request: Request, pk: str) -> Response:
        version, given = self.get_object(), self.validated(s.RenameSerializer)
        return self.shown(services.rename(self.actor, version, **given, edition=edition_in(request)))

    @move(s.AreaChoiceSerializer)
    def area(self, request: Request, pk: str) -> Response:
        version, given = self.get_object(), self.validated(s.AreaChoiceSerializer)
        return self.shown(editing.set_area(self.actor, version, given["area"]))

    @move(s.VersionReasonSerializer)
    def hide(self, request: Request, pk: str) -> Response:
        version, given = self.get_object(), self.validated(s.VersionReasonSerializer)
        return self.shown(services.hide(self.actor, version, **given, edition=edition_in(request)))

    @move()
    def unhide(self, request: Request, pk: str) -> Response:
        return self.shown(editing.unhide(self.actor, self.get_object()))
