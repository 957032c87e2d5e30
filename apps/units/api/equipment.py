from typing import Any

from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView
from apps.accounts.problems import Invalid
from apps.accounts.rights import in_areas
from apps.units import filtersets, models
from apps.units.api import serializers as s
from apps.units.api.base import PlantViewSet
from apps.units.services import binding, equipment, reading
from runtime.equipment.handshakes import PROFILES
from runtime.equipment.phases import Phase
from runtime.equipment.plant import PUBLISHED_NUMBERS, PUBLISHED_TEXTS

NAMES = {"type": "array", "items": {"type": "string"}}
CHOICES = {
    "profiles": {"type": "object", "additionalProperties": s.component("Profile")},
    "published_texts": NAMES,
    "published_numbers": NAMES,
}


class AreaViewSet(PlantViewSet):
    queryset = models.Area.objects.all()
    serializer_class = s.AreaSerializer
    filterset_class = filtersets.NamedFilters
    area_field = "id"


class PlantControllerViewSet(PlantViewSet):
    queryset = models.Controller.objects.select_related("area")
    serializer_class = s.PlantControllerSerializer
    filterset_class = filtersets.NamedFilters
    area_field = "area"


class TagViewSet(PlantViewSet):
    queryset = models.Tag.objects.select_related("controller", "station")
    serializer_class = s.TagSerializer
    filterset_class = filtersets.TagFilters
    area_field = "controller__area"
    ordering_fields = ("name", "type", "node", "station__name", "controller__name")

    def save(self, row: Any, fields: dict[str, Any], edition: int | None = None) -> Any:
        station = fields.get("station", row and row.station)
        if station and "node" in fields and self.actor.in_area(station.area_id):
            fields["node"] = binding.by_uri(station, fields["node"])
        return super().save(row, fields, edition)


class UnitClassViewSet(PlantViewSet):
    queryset = models.UnitClass.objects.all()
    serializer_class = s.UnitClassSerializer
    filterset_class = filtersets.NamedFilters


class UnitViewSet(PlantViewSet):
    queryset = models.Unit.objects.select_related("controller", "unit_class")
    serializer_class = s.UnitSerializer
    filterset_class = filtersets.UnitFilters
    area_field = "controller__area"
    ordering_fields = ("name", "unit_class__name", "controller__name")

    def save(self, row: Any, fields: dict[str, Any], edition: int | None = None) -> Any:
        return equipment.save_unit(self.actor, row, fields, edition)

    @extend_schema(request=s.UnitCopySerializer, responses={201: s.UnitSerializer})
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: str) -> Response:
        """Copy the unit, with search and replace in the names of its tags."""
        unit, given = self.get_object(), self.validated(s.UnitCopySerializer)
        replace = equipment.replacer(given["replacements"])
        copy = equipment.copy_unit(self.actor, unit, given["name"], replace, make_tags=given["make_tags"])
        return self.answer(copy, 201)

    @extend_schema(request=s.PhaseCopySerializer, responses={201: s.UnitSerializer})
    @action(detail=True, methods=["post"], url_path="copy-phase")
    def copy_phase(self, request: Request, pk: str) -> Response:
        """Copy one of its phases to this unit or another. Answers with the target."""
        unit, given = self.get_object(), self.validated(s.PhaseCopySerializer)
        phase = unit.parsed().phase(given["phase"])
        if phase is None:
            raise Invalid.at("phase", f"{unit} has no phase {given['phase']}.")
        replace = equipment.replacer(given["replacements"])
        target = equipment.copy_phase(
            self.actor, phase, given["target"], given["name"], replace, make_tags=given["make_tags"]
        )
        return self.answer(target, 201)

    @extend_schema(request=s.PhaseCheckSerializer, responses=s.PlantFindingsSerializer)
    @action(detail=True, methods=["post"], url_path="check-phase")
    def check_phase(self, request: Request, pk: str) -> Response:
        """What would be wrong with this phase on this unit. Nothing is saved."""
        unit, given = self.get_object(), self.validated(s.PhaseCheckSerializer)
        findings = equipment.phase_findings(unit, [Phase.model_validate(given["phase"])])
        return Response(s.PlantFindingsSerializer({"findings": findings}).data)


class PlantView(GuardedView):
    permissions = {"GET": "plant.view"}

    @extend_schema(responses=OpenApiResponse(s.component("Plant")))
    def get(self, request: Request) -> Response:
        """The tags, classes and units of your areas, as documents see them."""
        mine = models.Controller.objects.filter(in_areas(self.actor))
        return Response(reading.plant_of(controller__in=mine).to_json())


class ChoicesView(GuardedView):
    permissions = {"GET": "plant.view"}

    @extend_schema(
        responses=OpenApiResponse({"type": "object", "properties": CHOICES, "required": [*CHOICES]})
    )
    def get(self, request: Request) -> Response:
        """The built-in handshake profiles, and what a unit can publish."""
        profiles = {key: each.to_json() for key, each in PROFILES.items()}
        return Response(
            {"profiles": profiles, "published_texts": PUBLISHED_TEXTS, "published_numbers": PUBLISHED_NUMBERS}
        )
