"""Accounts, roles, tokens and the policy."""

from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone
from django_filters import rest_framework as filters
from django_otp.plugins.otp_totp.models import TOTPDevice
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts import credentials, services
from apps.accounts.api.base import GuardedView, GuardedViewSet
from apps.accounts.api.filters import SearchFilter
from apps.accounts.api.serializers import CredentialsSerializer, id_field, password_field
from apps.accounts.models import Account, Policy, Token
from apps.accounts.problems import Forbidden
from apps.accounts.rights import RIGHTS, ROLES, SIGNED_IN, Role, allowed
from runtime.engines.protocol import PROTECTIVE

MANAGE = "accounts.manage"


class AccountFields(serializers.ModelSerializer[Account]):
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices), max_length=len(ROLES))
    areas = serializers.ListField(child=id_field(), allow_null=True, required=False, max_length=500)


class AccountSerializer(AccountFields):
    locked = serializers.SerializerMethodField()
    second_factor = serializers.BooleanField(read_only=True)

    class Meta:
        model = Account
        fields = [
            *(
                "id",
                "username",
                "full_name",
                "email",
                "roles",
                "areas",
                "is_active",
                "service",
                "sso_subject",
            ),
            *("last_login", "reset_by", "locked", "second_factor"),
        ]
        read_only_fields = fields

    @cached_property
    def _locked(self) -> set[str]:
        return credentials.locked_out()

    def get_locked(self, account: Account) -> bool:
        return account.username.lower() in self._locked


class NewAccountSerializer(AccountFields):
    username = serializers.CharField(max_length=150)
    sso_subject = serializers.CharField(max_length=255, required=False, allow_blank=True)
    password = password_field(required=False, allow_blank=True, help_text="To be changed at first sign-in.")

    class Meta:
        model = Account
        fields = ["username", "full_name", "email", "roles", "areas", "service", "sso_subject", "password"]


class AccountChangeSerializer(AccountFields):
    sso_subject = serializers.CharField(max_length=255, required=False, allow_blank=True)
    reason = serializers.CharField(max_length=1000, required=False, allow_blank=True)

    class Meta:
        model = Account
        fields = ["full_name", "email", "roles", "areas", "is_active", "sso_subject", "reason"]


class ResetSerializer(serializers.Serializer):
    password = password_field(default="", allow_blank=True)
    remove_second_factor = serializers.BooleanField(default=False)
    reason = serializers.CharField(max_length=1000)


class AccountFilters(filters.FilterSet):
    search = SearchFilter("username", "full_name", "email")
    ordering = filters.OrderingFilter(fields=["username", "full_name", "last_login"])
    is_active = filters.BooleanFilter()


class AccountViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, GuardedViewSet):
    permissions = {"list": (MANAGE, "accounts.vouch"), "vouch": "accounts.vouch", "*": MANAGE}
    serializer_class = AccountSerializer
    filterset_class = AccountFilters
    queryset = Account.objects.none()

    def get_queryset(self) -> QuerySet[Account]:
        devices = TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True)
        accounts = Account.objects.annotate(second_factor=Exists(devices))
        # Those who only vouch see only the accounts that wait for it.
        return accounts if allowed(self.actor, MANAGE) else accounts.exclude(reset_by="")

    def _shown(self, account: Account, status: int = 200) -> Response:
        return Response(AccountSerializer(self.get_queryset().get(pk=account.pk)).data, status)

    @extend_schema(request=NewAccountSerializer, responses={201: AccountSerializer})
    def create(self, request: Request) -> Response:
        return self._shown(services.create_account(self.actor, **self.validated(NewAccountSerializer)), 201)

    @extend_schema(request=AccountChangeSerializer, responses=AccountSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        changes = self.validated(AccountChangeSerializer, partial=True)
        return self._shown(services.change_account(self.actor, self.get_object().pk, **changes))

    @extend_schema(request=ResetSerializer, responses=AccountSerializer)
    @action(["POST"], detail=True)
    def reset(self, request: Request, pk: str) -> Response:
        """Set a temporary password, or remove the second factor. It cannot sign until vouched for."""
        given = self.validated(ResetSerializer)
        return self._shown(services.reset_credentials(self.actor, self.get_object().pk, **given))

    @extend_schema(request=None, responses=AccountSerializer)
    @action(["POST"], detail=True)
    def unlock(self, request: Request, pk: str) -> Response:
        return self._shown(services.unlock_account(self.actor, self.get_object()))

    @extend_schema(request=CredentialsSerializer, responses={204: None})
    @action(["POST"], detail=True)
    def vouch(self, request: Request, pk: str) -> Response:
        """Sign that the account is in its owner's hands again."""
        services.vouch(self.actor, self.get_object().pk, self.signing())
        return Response(status=204)


class TokenSerializer(serializers.ModelSerializer[Token]):
    username = serializers.CharField(source="account.username", read_only=True)
    account = serializers.PrimaryKeyRelatedField(
        queryset=Account.objects.all(), pk_field=id_field(), required=False, help_text="Your own, by default."
    )

    class Meta:
        model = Token
        fields = ["id", "account", "username", "name", "created_at", "expires_at", "revoked_at"]
        read_only_fields = ["created_at", "revoked_at"]
        extra_kwargs = {"expires_at": {"required": False}}

    def validate_expires_at(self, moment: Any) -> Any:
        if moment and moment <= timezone.now():
            raise serializers.ValidationError("This lies in the past.")
        return moment


class TokenFilters(filters.FilterSet):
    username = filters.CharFilter("account__username")


class TokenViewSet(mixins.ListModelMixin, GuardedViewSet):
    permissions = {"*": SIGNED_IN}
    serializer_class = TokenSerializer
    filterset_class = TokenFilters
    queryset = Token.objects.none()

    def get_queryset(self) -> QuerySet[Token]:
        tokens = Token.objects.select_related("account")
        return tokens if allowed(self.actor, MANAGE) else tokens.filter(account=self.actor.account_id)

    @extend_schema(responses={201: inline_serializer("IssuedToken", {"secret": serializers.CharField()})})
    def create(self, request: Request) -> Response:
        """The secret is shown this once."""
        if self.actor.kind == "token":
            raise Forbidden("A token cannot issue tokens. Sign in as a person.")
        given = {"account": request.user, **self.validated(TokenSerializer)}
        return Response({"secret": services.issue_token(self.actor, **given)}, 201)

    def destroy(self, request: Request, pk: str) -> Response:
        """Revoke it."""
        services.revoke_token(self.actor, self.get_object())
        return Response(status=204)


class RightSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices))


class RightsView(GuardedView):
    permissions = {"GET": SIGNED_IN}
    filter_backends = ()

    @extend_schema(responses=RightSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Every right, with the roles that hold it."""
        rights = [
            {"name": name, "title": right.title, "roles": [role for role in ROLES if role in right.roles]}
            for name, right in sorted(RIGHTS.items())
        ]
        return self.get_paginated_response(self.paginate_queryset(rights))


class SignedCommandSerializer(serializers.Serializer):
    command = serializers.CharField(max_length=100, help_text="Its name; * and ? are wildcards.")
    target = serializers.CharField(
        max_length=256, default="", allow_blank=True, help_text="Only if an argument names this."
    )
    checked = serializers.BooleanField(default=False, help_text="A second person signs too.")
    checker_role = serializers.ChoiceField(Role.choices, default="", allow_blank=True)

    def validate_command(self, command: str) -> str:
        if command.title() in PROTECTIVE:
            raise serializers.ValidationError("Hold, Stop and Abort never wait for a signature.")
        return command


class PolicySerializer(serializers.ModelSerializer[Policy]):
    signed_commands = serializers.ListField(child=SignedCommandSerializer(), max_length=200, required=False)
    reason = serializers.CharField(max_length=1000, write_only=True)

    class Meta:
        model = Policy
        exclude = ["id"]


class PolicyView(GuardedView):
    permissions = {"GET": SIGNED_IN, "PUT": MANAGE}
    serializer_class = PolicySerializer

    def get(self, request: Request) -> Response:
        return Response(PolicySerializer(Policy.current()).data)

    def put(self, request: Request) -> Response:
        """What is left out stays as it is."""
        return Response(
            PolicySerializer(services.set_policy(self.actor, **self.validated(PolicySerializer))).data
        )
