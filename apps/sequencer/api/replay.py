"""A run's recording, as `phaseline replay` reads it."""

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView
from apps.sequencer.models import Run
from apps.sequencer.services.recordings import recording_of


class ReplayView(GuardedView):
    queryset = Run.objects.defer("checkpoint", "view")
    area_field = "controller__area"
    permissions = {"GET": "events.view"}

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Every input that the run acted on, and what it did."""
        headers = {"Content-Disposition": f'attachment; filename="replay-{pk}.json"'}
        return Response(recording_of(self.get_object()), headers=headers)
