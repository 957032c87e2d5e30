"""Controllers and the workers that host them."""

from django.db.models import Exists, OuterRef, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.sequencer.api.serializers import HostedControllerSerializer, ReasonSerializer, WorkerSerializer
from apps.sequencer.hosting.store import held
from apps.sequencer.models import Lease, Worker
from apps.sequencer.services import workers
from apps.units.models import Controller


class ControllerViewSet(ListModelMixin, RetrieveModelMixin, GuardedViewSet):
    queryset = (
        Controller.objects.select_related("lease__worker")
        .defer("lease__checkpoint")
        .annotate(
            hosted=Exists(Lease.objects.filter(held(), controller=OuterRef("pk"), worker__isnull=False))
        )
        .order_by("pk")
    )
    serializer_class = HostedControllerSerializer
    area_field = "area"
    permissions = {"GET": "plant.view", "unpark": "workers.manage"}

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def unpark(self, request: Request, pk: str) -> Response:
        """Let a controller that was restored from a backup drive the plant."""
        workers.unpark(self.actor, self.get_object(), self.validated(ReasonSerializer)["reason"])
        return self.retrieve(request)


class WorkerViewSet(ListModelMixin, GuardedViewSet):
    serializer_class = WorkerSerializer
    permissions = {"GET": "plant.view", "POST": "workers.manage"}

    def get_queryset(self) -> QuerySet[Worker]:
        return workers.live_workers().order_by("pk")

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def drain(self, request: Request, pk: str) -> Response:
        """Hand this worker's controllers to the others, as before an upgrade."""
        return self._set_draining(True)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def resume(self, request: Request, pk: str) -> Response:
        """Let a drained worker stand by again."""
        return self._set_draining(False)

    def _set_draining(self, draining: bool) -> Response:
        workers.set_draining(self.actor, worker := self.get_object(), draining)
        return Response(self.get_serializer(worker).data)
