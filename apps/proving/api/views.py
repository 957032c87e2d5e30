from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView
from apps.accounts.problems import NotFound
from apps.proving import moments, testing
from apps.proving.models import Demand, ScenarioTest
from apps.proving.permissions import DEMAND, SIMULATE
from apps.recipes.api.serializers import ContentField
from apps.recipes.models import Version
from apps.sequencer.models import Run
from runtime.engines.kinds import MODULES
from runtime.simulation.scenario import parse_scenario

TESTABLE = [kind for kind in MODULES if kind != "formula"]


class SimulationSerializer(serializers.Serializer[Any]):
    content = ContentField()
    scenario = serializers.DictField()


class ScenarioTestSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=256)
    scenario = serializers.DictField()


class DemandSerializer(serializers.ModelSerializer[Demand]):
    kind = serializers.ChoiceField(TESTABLE)

    class Meta:
        model = Demand
        fields = ["kind", "passing_tests", "full_coverage"]
        extra_kwargs = {"passing_tests": {"required": True}, "full_coverage": {"required": True}}


class TestsSerializer(serializers.Serializer[Any]):
    tests = ScenarioTestSerializer(many=True)
    demand = DemandSerializer()
    time = serializers.DateTimeField(
        allow_null=True, help_text="Null if they have not run since the last change."
    )
    proof = serializers.DictField(
        allow_null=True, help_text="`results`, `steps`, `transitions` and `missed`."
    )


class FrameSerializer(serializers.Serializer[Any]):
    frame = serializers.IntegerField(min_value=1, required=False, help_text="By default the last.")


class SimulationView(GuardedView):
    permissions = {"POST": SIMULATE}

    @extend_schema(request=SimulationSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request) -> Response:
        """Run content, saved or not, to a scenario's last scan. Nothing is stored or reaches the plant."""
        given = self.validated(SimulationSerializer)
        return Response(moments.simulate(given["content"], parse_scenario(given["scenario"])))


class MomentView(GuardedView):
    queryset = Run.objects.defer("checkpoint", "view")
    area_field = "controller__area"
    permissions = {"GET": "events.view"}

    @extend_schema(parameters=[FrameSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """A run as it stood after one frame of its recording."""
        run = self.get_object()
        return Response(
            moments.REPLAYS.moment(run, self.validated(FrameSerializer, request.query_params).get("frame"))
        )


class OfVersion(GuardedView):
    queryset = Version.objects.select_related("document")
    area_field = "document__area"
    serializer_class = TestsSerializer

    def shown(self, version: Version) -> Response:
        verdict = testing.verdict_on(version)
        about = {"tests": testing.tests_of(version), "demand": testing.demand_for(version.kind)}
        return Response(
            TestsSerializer(
                about | {"time": verdict and verdict.time, "proof": verdict and verdict.proof}
            ).data
        )


class TestsView(OfVersion):
    permissions = {"GET": "documents.view", "POST": "documents.edit"}

    def get(self, request: Request, pk: int) -> Response:
        """A version's scenario tests, with their results and coverage."""
        return self.shown(self.get_object())

    @extend_schema(request=ScenarioTestSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Add a test, or replace the one of this name."""
        testing.save_test(self.actor, version := self.get_object(), **self.validated(ScenarioTestSerializer))
        return self.shown(version)


class RerunView(OfVersion):
    permissions = {"POST": SIMULATE}

    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """Run the tests again, as after a change of the plant."""
        testing.run_tests(version := self.get_object(), self.actor)
        return self.shown(version)


class OneTestView(OfVersion):
    permissions = {"DELETE": "documents.edit"}

    def delete(self, request: Request, pk: int, test: int) -> Response:
        found = ScenarioTest.objects.filter(version=self.get_object(), pk=test, hidden=False).first()
        if found is None:
            raise NotFound("This version has no such test.")
        testing.hide_test(self.actor, found)
        return Response(status=204)


class DemandsView(GuardedView):
    serializer_class = DemandSerializer
    pagination_class = None
    filter_backends = ()
    permissions = {"GET": "documents.view", "PUT": DEMAND}

    @extend_schema(responses=DemandSerializer(many=True))
    def get(self, request: Request) -> Response:
        """What each kind of document must show before it can be submitted."""
        return Response(DemandSerializer([testing.demand_for(kind) for kind in TESTABLE], many=True).data)

    def put(self, request: Request) -> Response:
        return Response(
            DemandSerializer(testing.set_demand(self.actor, **self.validated(DemandSerializer))).data
        )
