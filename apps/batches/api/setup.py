"""The batch settings, and the actions of reactions."""

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView, GuardedViewSet
from apps.batches.api.serializers import BatchSettingsSerializer, ReactionActionSerializer
from apps.batches.models import Action, Settings
from apps.batches.permissions import CONFIGURE, WEBHOOKS
from apps.batches.services import actions
from apps.batches.services.settings import change_settings


class SettingsView(GuardedView):
    serializer_class = BatchSettingsSerializer
    permissions = {"GET": "runs.view", "PATCH": CONFIGURE}

    def get(self, request: Request) -> Response:
        return Response(BatchSettingsSerializer(Settings.current()).data)

    def patch(self, request: Request) -> Response:
        changes = self.validated(BatchSettingsSerializer, partial=True)
        return Response(BatchSettingsSerializer(change_settings(self.actor, **changes)).data)


class ActionViewSet(ListModelMixin, RetrieveModelMixin, GuardedViewSet):
    queryset = Action.objects.order_by("name")
    serializer_class = ReactionActionSerializer
    permissions = {"*": (CONFIGURE, WEBHOOKS)}

    def _saved(self, row: Action, status: int) -> Response:
        changes = self.validated(
            ReactionActionSerializer, instance=row if row.pk else None, partial=bool(row.pk)
        )
        secret = actions.save_action(self.actor, row, **changes)
        return Response({**self.get_serializer(row).data, "secret": secret}, status)

    def create(self, request: Request) -> Response:
        return self._saved(Action(), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        return self._saved(self.get_object(), 200)

    def destroy(self, request: Request, pk: str) -> Response:
        actions.remove_action(self.actor, self.get_object())
        return Response(status=204)

    @extend_schema(responses={200: {"type": "array", "items": {"type": "string"}}}, filters=False)
    @action(["get"], detail=False, pagination_class=None)
    def plugins(self, request: Request) -> Response:
        """The installed entry points of the group `phaseline.actions`."""
        return Response(actions.plugins())
