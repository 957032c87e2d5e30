"""Signing in and out."""

from django.contrib.auth import login, logout
from django.db import transaction
from django.middleware.csrf import get_token
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts import credentials
from apps.accounts.api.base import GuardedView
from apps.accounts.api.serializers import CredentialsSerializer
from apps.accounts.identity import actor_of
from apps.accounts.rights import PUBLIC, SIGNED_IN, Role, rights_of
from apps.journal.actors import Actor
from apps.journal.services import audit


class SessionSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    username = serializers.CharField()
    full_name = serializers.CharField()
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices))
    permissions = serializers.ListField(child=serializers.CharField())
    areas = serializers.ListField(child=serializers.IntegerField(), allow_null=True)


class SessionView(GuardedView):
    permissions = {"GET": SIGNED_IN, "POST": PUBLIC, "DELETE": SIGNED_IN}
    serializer_class = SessionSerializer

    def _described(self, actor: Actor) -> Response:
        get_token(self.request._request)  # Sets the cookie whose value goes in X-CSRFToken.
        return Response(
            {
                "id": actor.account_id,
                "username": actor.username,
                "full_name": actor.full_name,
                "roles": sorted(actor.roles),
                "permissions": rights_of(actor),
                "areas": None if actor.areas is None else sorted(actor.areas),
            }
        )

    def get(self, request: Request) -> Response:
        """Who is signed in, and with which rights."""
        return self._described(self.actor)

    @extend_schema(request=CredentialsSerializer, responses=SessionSerializer)
    def post(self, request: Request) -> Response:
        """Sign in."""
        given = self.validated(CredentialsSerializer)
        account = credentials.check(**given, address=self.address, purpose="login")
        actor = actor_of(account, "person", self.address)
        with transaction.atomic():
            login(request._request, account)
            audit(actor, "login.succeeded", account)
        return self._described(actor)

    def delete(self, request: Request) -> Response:
        """Sign out."""
        with transaction.atomic():
            audit(self.actor, "login.ended", request.user)  # type: ignore[arg-type]
            logout(request._request)
        return Response(status=204)
