import re
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field, inline_serializer
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from apps.accounts.api.base import GuardedView, GuardedViewSet
from apps.accounts.api.paging import Paging
from apps.accounts.problems import Invalid, NotFound
from apps.accounts.rights import require_area
from apps.diagnostics.api.files import A_FILE, send_file
from apps.diagnostics.events import services
from apps.diagnostics.events.export import export
from apps.diagnostics.events.selection import EntryFilters, values_in_use
from apps.journal import verify
from apps.journal.models import Entry
from apps.journal.services import category_labels
from apps.sequencer.models import Run

CHOICES = ("actor", "action", "group", "event_class")


class JournalPaging(BasePagination):
    """By ID, which no change of the clock disturbs; a page costs the same wherever it lies."""

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        cursor, limit = request.query_params.get("cursor", ""), Paging().get_limit(request) or 1
        ordering = request.query_params.get("ordering") or "time"
        if ordering not in ("time", "-time"):
            raise Invalid.at("ordering", "Give time or -time.")
        if cursor and not re.fullmatch("(after|before)-[0-9]{1,15}", cursor):
            raise Invalid.at("cursor", "Take the cursor from a page's next or previous link.")
        ahead, behind = ("after", "before") if ordering == "time" else ("before", "after")
        way, _, edge = (cursor or ahead).partition("-")
        if edge:
            queryset = queryset.filter(**{"id__gt" if way == "after" else "id__lt": int(edge)})
        rows = list(queryset.order_by("id" if way == "after" else "-id")[: limit + 1])
        page, more = rows[:limit] if way == ahead else rows[:limit][::-1], len(rows) > limit

        def link(direction: str, index: int) -> str | None:
            if not page or not (more if way == direction else edge):
                return None
            return replace_query_param(
                request.build_absolute_uri(), "cursor", f"{direction}-{page[index].pk}"
            )

        self._links = {"next": link(ahead, -1), "previous": link(behind, 0)}
        return page

    def get_paginated_response(self, data: Any) -> Response:
        return Response({**self._links, "results": data})

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        paged = Paging().get_paginated_response_schema(schema)
        del paged["properties"]["count"]
        return {**paged, "required": ["results"]}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        kinds = {
            "cursor": {"type": "string"},
            "limit": {"type": "integer"},
            "ordering": {"enum": ["time", "-time"]},
        }
        return [
            {"name": name, "in": "query", "required": False, "schema": kind} for name, kind in kinds.items()
        ]


@extend_schema_field(OpenApiTypes.ANY)
class AnyJson(serializers.ReadOnlyField):
    pass


class CommentSerializer(serializers.ModelSerializer[Entry]):
    text = serializers.CharField(source="reason", max_length=4000)

    class Meta:
        model = Entry
        fields = ["id", "time", "actor", "actor_name", "text"]
        read_only_fields = fields


class EventSerializer(serializers.ModelSerializer[Entry]):
    run = serializers.IntegerField(source="run_id", allow_null=True, read_only=True)
    run_name = serializers.SerializerMethodField()
    comments = serializers.SerializerMethodField()
    before, after = AnyJson(), AnyJson()

    class Meta:
        model = Entry
        exclude = ["run_id"]

    def get_fields(self) -> dict[str, Any]:
        return {**super().get_fields(), "data": AnyJson()}  # As an attribute it would hide `Serializer.data`.

    def get_run_name(self, entry: Entry) -> str:
        return str(self.context["runs"].get(entry.run_id, ""))

    @extend_schema_field(CommentSerializer(many=True))
    def get_comments(self, entry: Entry) -> Any:
        found = self.context["comments"][entry.pk]
        return CommentSerializer(found, many=True).data if found else []


class EventViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, GuardedViewSet):
    """The journal, oldest first. `?ordering=-time` turns it round."""

    permissions = {"comments": "events.comment", "GET": "events.view"}
    area_field = "area_id"
    queryset = Entry.objects.all()
    serializer_class = EventSerializer
    filterset_class = EntryFilters
    pagination_class = JournalPaging

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        filtered = super().filter_queryset(queryset)
        asked = self.request.query_params.get("batch") or self.request.query_params.get("run") or ""
        if self.actor.areas is not None and re.fullmatch("[0-9]{1,15}", asked):
            require_area(
                self.actor, Run.objects.filter(pk=asked).values_list("controller__area", flat=True).first()
            )
        return filtered

    def get_serializer(self, *args: Any, **options: Any) -> Any:
        entries = [] if not args else args[0] if options.get("many") else [args[0]]
        runs = Run.objects.filter(pk__in={entry.run_id for entry in entries})
        context = {"runs": dict(runs.values_list("pk", "name")), "comments": services.comments_on(entries)}
        options["context"] = context
        return EventSerializer(*args, **options)

    @extend_schema(request=CommentSerializer, responses={201: CommentSerializer})
    @action(["POST"], detail=True)
    def comments(self, request: Request, pk: str) -> Response:
        comment = services.comment(self.actor, self.get_object(), self.validated(CommentSerializer)["reason"])
        return Response(CommentSerializer(comment).data, 201)

    @extend_schema(
        responses=inline_serializer(
            "EventChoices", {name: serializers.ListField(child=serializers.CharField()) for name in CHOICES}
        )
    )
    @action(["GET"], detail=False)
    def choices(self, request: Request) -> Response:
        """The values that there are to filter by."""
        return Response({name: values_in_use(name) for name in CHOICES})

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["GET"], detail=False)
    def checkpoint(self, request: Request) -> Response:
        """The head of each chain, to keep elsewhere for `phaseline audit verify --checkpoint`."""
        return Response(verify.checkpoint())


class ExportView(GuardedView):
    permissions = {"GET": "events.view"}

    @extend_schema(responses=A_FILE)
    def get(self, request: Request, form: str) -> HttpResponseBase:
        """The event log as a file; it takes the filters of `events/`."""
        return send_file(export(self.actor, request.query_params.dict(), form), f"Event log.{form}")


class CategorySerializer(serializers.Serializer):
    name = serializers.CharField(read_only=True)
    group = serializers.RegexField("^[^,]+$", max_length=100, error_messages={"invalid": "Leave out commas."})
    event_class = serializers.RegexField(
        "^[^,]+$", max_length=100, error_messages={"invalid": "Leave out commas."}
    )


class CategoryViewSet(GuardedViewSet):
    """The group and class that new entries of each category get."""

    permissions = {"list": "events.view", "update": "events.configure"}
    serializer_class = CategorySerializer
    filter_backends = ()
    lookup_value_regex = "[a-z]+"

    def list(self, request: Request) -> Response:
        rows = [
            {"name": name, "group": group, "event_class": kind}
            for name, (group, kind) in category_labels().items()
        ]
        return self.get_paginated_response(self.paginate_queryset(rows))

    def update(self, request: Request, pk: str) -> Response:
        if pk not in category_labels():
            raise NotFound(f"The categories are: {', '.join(category_labels())}.")
        labels = self.validated(CategorySerializer)
        services.label_category(self.actor, pk, **labels)
        return Response({"name": pk, **labels})
