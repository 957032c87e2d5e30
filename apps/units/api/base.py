"""What every list of the plant can do: search, order, add, change and remove."""

from typing import Any

from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework.filters import OrderingFilter, SearchFilter
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.units.api.editions import IF_MATCH, edition_in
from apps.units.services import changes


class PlantViewSet(ListModelMixin, GuardedViewSet):
    permissions = {"list": "plant.view", "retrieve": "plant.view", "*": changes.EDIT}
    filter_backends = (DjangoFilterBackend, SearchFilter, OrderingFilter)
    search_fields: tuple[str, ...] = ("name", "description")
    ordering_fields: tuple[str, ...] = ("name",)

    def retrieve(self, request: Request, pk: str) -> Response:
        return self.answer(self.get_object())

    def create(self, request: Request) -> Response:
        return self.answer(self.save(None, self.validated(self.get_serializer_class())), 201)

    @extend_schema(parameters=[IF_MATCH])
    def partial_update(self, request: Request, pk: str) -> Response:
        row = self.get_object()
        fields = self.validated(self.get_serializer_class(), partial=True)
        return self.answer(self.save(row, fields, edition_in(request, required=True)))

    @extend_schema(
        parameters=[IF_MATCH], description="Hides it. The journal and old records keep their references."
    )
    def destroy(self, request: Request, pk: str) -> Response:
        changes.hide(self.actor, self.get_object(), edition=edition_in(request))
        return Response(status=204)

    def save(self, row: Any, fields: dict[str, Any], edition: int | None = None) -> Any:
        if row is None:
            return changes.create(self.actor, self.get_queryset().model, fields)
        return changes.update(self.actor, row, fields, edition=edition)

    def answer(self, row: Any, status: int = 200) -> Response:
        shown = self.serializer_class(self.get_queryset().get(pk=row.pk)).data  # type: ignore[misc]
        return Response(shown, status, headers={"ETag": f'"{shown["edition"]}"'})
