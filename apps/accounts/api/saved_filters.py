"""Saved filters, for any list. They are preferences and not records, so they leave no journal entry."""

from django.db.models import Q, QuerySet
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.accounts.models import SavedFilter
from apps.accounts.problems import Conflict, Forbidden, Invalid
from apps.accounts.rights import SIGNED_IN, allowed

MOST_FILTERS = 500
MOST_PARAMETERS = 50


class SavedFilterSerializer(serializers.ModelSerializer[SavedFilter]):
    owner = serializers.CharField(source="owner.username", read_only=True)
    query = serializers.DictField(child=serializers.CharField(max_length=1000, allow_blank=True))

    class Meta:
        model = SavedFilter
        fields = ["id", "list", "name", "query", "shared", "owner"]
        validators = ()


class SavedFilterViewSet(mixins.ListModelMixin, GuardedViewSet):
    permissions = {"*": SIGNED_IN}
    serializer_class = SavedFilterSerializer
    filterset_fields = ["list"]
    queryset = SavedFilter.objects.none()

    def get_queryset(self) -> QuerySet[SavedFilter]:
        return SavedFilter.objects.filter(Q(owner=self.actor.account_id) | Q(shared=True)).select_related(
            "owner"
        )

    def create(self, request: Request) -> Response:
        """Saving under a name that you have used replaces that filter."""
        given = self.validated(SavedFilterSerializer)
        if len(given["query"]) > MOST_PARAMETERS or any(len(name) > 100 for name in given["query"]):
            raise Invalid.at("query", f"A filter has at most {MOST_PARAMETERS} parameters, with short names.")
        if SavedFilter.objects.filter(owner=self.actor.account_id).count() >= MOST_FILTERS:
            raise Conflict(f"You have reached the limit of {MOST_FILTERS} saved filters.")
        saved, _ = SavedFilter.objects.update_or_create(
            owner_id=self.actor.account_id, list=given["list"], name=given["name"], defaults=given
        )
        return Response(SavedFilterSerializer(saved).data, 201)

    def destroy(self, request: Request, pk: str) -> Response:
        saved = self.get_object()
        if saved.owner_id != self.actor.account_id and not allowed(self.actor, "accounts.manage"):
            raise Forbidden(f"This filter belongs to {saved.owner}.")
        saved.delete()
        return Response(status=204)
