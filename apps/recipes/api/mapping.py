"""`recipes/{id}/mapping/`: from an imported recipe's steps to the plant's phases."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.recipes.api.serializers import VersionDetailSerializer
from apps.recipes.api.versions import DocumentViewSet
from apps.recipes.services import mapping
from apps.units.api.editions import IF_MATCH, edition_in
from apps.units.models import Controller
from runtime.formats.recipes.mapping import Choice


@extend_schema_field({"type": ["boolean", "number", "string", "null"]})
class ValueField(serializers.JSONField):
    pass


class StepOnPhaseSerializer(serializers.Serializer[Any]):
    path = serializers.CharField(trim_whitespace=False)
    unit = serializers.CharField(max_length=256)
    phase = serializers.CharField(max_length=256)


class ParameterMapSerializer(serializers.Serializer[Any]):
    parameters = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        default=dict,
        help_text='From an imported parameter to a tag of the phase, to "@minimum", or to "" for none.',
    )


class MappingChoiceSerializer(StepOnPhaseSerializer, ParameterMapSerializer):
    strategy = serializers.CharField(allow_null=True, default=None)
    create = serializers.BooleanField(default=False, help_text="Create the phase, and if need be its unit.")  # type: ignore[assignment]


class ImportedParameterSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    type = serializers.CharField()
    value = ValueField()
    unit = serializers.CharField()
    expression = serializers.CharField()
    report = serializers.BooleanField(help_text="A condition reads it from the phase.")


class ImportedStepSerializer(StepOnPhaseSerializer):
    name = serializers.CharField()
    new_phase = serializers.CharField(help_text="A name for its phase, should that be created.")
    blocks = serializers.ListField(child=serializers.CharField())
    parameters = ImportedParameterSerializer(many=True)
    current = MappingChoiceSerializer(allow_null=True)
    suggestion = MappingChoiceSerializer(allow_null=True)


class StepsToMapSerializer(serializers.Serializer[Any]):
    edition = serializers.IntegerField()
    steps = ImportedStepSerializer(many=True)


class MappingSerializer(serializers.Serializer[Any]):
    choices = MappingChoiceSerializer(many=True)
    controller = serializers.PrimaryKeyRelatedField(
        queryset=Controller.objects.all(), allow_null=True, default=None, help_text="For units that are new."
    )


class RecipeViewSet(DocumentViewSet):
    kind = "recipe"

    @extend_schema(responses=StepsToMapSerializer)
    @action(["GET"], detail=True, url_path="mapping")
    def steps_to_map(self, request: Request, pk: str) -> Response:
        version = self.get_object()
        steps = mapping.steps_to_map(self.actor, version)
        return Response(StepsToMapSerializer({"edition": version.edition, "steps": steps}).data)

    @extend_schema(request=MappingSerializer, responses=VersionDetailSerializer, parameters=[IF_MATCH])
    @steps_to_map.mapping.post
    def map_steps(self, request: Request, pk: str) -> Response:
        version, edition = self.get_object(), edition_in(request, required=True)
        given = self.validated(MappingSerializer)
        choices = [Choice(**each) for each in given["choices"]]
        return self.shown(
            mapping.map_steps(self.actor, version, choices, edition=edition, controller=given["controller"])
        )

    @extend_schema(parameters=[StepOnPhaseSerializer], responses=ParameterMapSerializer)
    @action(["GET"], detail=True, url_path="mapping/parameters")
    def suggest_parameters(self, request: Request, pk: str) -> Response:
        """The likeliest tag for each parameter of a step, were it mapped to this phase."""
        version, given = self.get_object(), self.validated(StepOnPhaseSerializer, request.query_params)
        return Response({"parameters": mapping.suggest_parameters(self.actor, version, **given)})
