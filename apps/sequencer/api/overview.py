"""What the overview shows beside the live runs."""

from typing import Any

from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView, GuardedViewSet
from apps.accounts.rights import Role
from apps.sequencer.api import first_steps
from apps.units.filtersets import UnitFilters
from apps.units.models import Tag, Unit

SHOWN = 3


class TileValueSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    tag = serializers.CharField()
    unit = serializers.CharField()
    type = serializers.CharField()


class UnitTileSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    description = serializers.CharField()
    values = TileValueSerializer(
        many=True,
        help_text="Its first measurements: aliases with a unit of measure, else what its phases read.",
    )


class UnitTileViewSet(ListModelMixin, GuardedViewSet):
    """Light enough for a plant of hundreds of units."""

    filterset_class = UnitFilters
    queryset = Unit.objects.only("name", "description", "aliases")
    serializer_class = UnitTileSerializer
    area_field = "controller__area"
    permissions = {"GET": "plant.view"}

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        units = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        measured = Tag.objects.exclude(unit="")
        tags = {
            name: {"unit": unit, "type": kind}
            for name, unit, kind in measured.values_list("name", "unit", "type")
        }
        bare = Unit.objects.filter(pk__in=[unit.pk for unit in units if not unit.aliases])
        read = {pk: _read_by(phases) for pk, phases in bare.values_list("pk", "phases")}
        for unit in units:
            named = unit.aliases or read.get(unit.pk, {})
            unit.values = [
                {"name": name, "tag": tag, **tags[tag]} for name, tag in named.items() if tag in tags
            ][:SHOWN]
        return self.get_paginated_response(self.get_serializer(units, many=True).data)


def _read_by(phases: list[dict[str, Any]]) -> dict[str, str]:
    """By the last part of each tag's name, since two phases may call two things Actual."""
    tags = (
        own.get("tag") for phase in phases for own in phase.get("tags", ()) if own.get("kind") == "return"
    )
    return {tag.rpartition(".")[2]: tag for tag in tags if tag}


class FirstStepsSerializer(serializers.Serializer[Any]):
    step = serializers.ChoiceField(
        first_steps.STEPS, allow_null=True, help_text="Null once anything has run."
    )
    target = serializers.IntegerField(
        allow_null=True, help_text="The station, unit or version to go on with."
    )
    missing_roles = serializers.ListField(
        child=serializers.ChoiceField(Role.choices), help_text="Those that a batch needs, and no person has."
    )


class FirstStepsView(GuardedView):
    serializer_class = FirstStepsSerializer
    permissions = {"GET": "plant.view"}

    def get(self, request: Request) -> Response:
        """How far a new install is on the way to its first batch."""
        step, target = first_steps.next_step(self.actor)
        return Response({"step": step, "target": target, "missing_roles": first_steps.missing_roles()})
