"""Signing in and out, the idle lock, and a person's own credentials."""

from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.contrib.auth import login, logout, update_session_auth_hash
from django.db import transaction
from django.http import HttpResponse, HttpResponseRedirect
from django.middleware.csrf import get_token
from django.utils import timezone
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts import credentials, passwords, screens, sso
from apps.accounts.api.base import GuardedView
from apps.accounts.api.serializers import CredentialsSerializer, password_field
from apps.accounts.identity import actor_of
from apps.accounts.models import Account, Policy
from apps.accounts.problems import Forbidden, Invalid, Problem
from apps.accounts.rights import PUBLIC, SIGNED_IN, Role, rights_of
from apps.journal.actors import Actor
from apps.journal.services import audit

BACKEND = "django.contrib.auth.backends.ModelBackend"


class GuestSerializer(serializers.Serializer):
    username = serializers.CharField()
    full_name = serializers.CharField()
    seconds = serializers.FloatField(help_text="How long the guest has left to act.")


class SessionSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    username = serializers.CharField()
    full_name = serializers.CharField()
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices))
    permissions = serializers.ListField(child=serializers.CharField())
    areas = serializers.ListField(child=serializers.IntegerField(), allow_null=True)
    locked = serializers.BooleanField()
    locks_in = serializers.FloatField(allow_null=True, help_text="Seconds until the idle lock.")
    duty = serializers.CharField(allow_null=True, help_text="`password` or `second-factor`: set it first.")
    has_password = serializers.BooleanField()
    second_factor = serializers.BooleanField()
    can_sign = serializers.BooleanField()
    guest = GuestSerializer(allow_null=True)


class OwnView(GuardedView):
    permissions: Any = {"*": SIGNED_IN}
    serializer_class = SessionSerializer

    @property
    def account(self) -> Account:
        if self.actor.kind == "token" and self.request.method != "GET":
            raise Forbidden("This needs a person who has signed in, not a token.")
        return self.request.user  # type: ignore[return-value]

    def described(self, account: Account) -> Response:
        get_token(self.request._request)  # Sets the cookie whose value goes in X-CSRFToken.
        session, policy, person = self.request.session, Policy.current(), not self.request.auth
        locks_in = screens.locks_in(session, policy) if person else None
        rights, guest = set(rights_of(actor_of(account))), None
        if grant := screens.waiting_guest(session):
            rights.update(rights_of(actor_of(grant.account)))
            seconds = (grant.expires_at - timezone.now()).total_seconds()
            guest = {
                "username": grant.account.username,
                "full_name": grant.account.full_name,
                "seconds": seconds,
            }
        return Response(
            {
                **{
                    name: getattr(account, name) for name in ("id", "username", "full_name", "roles", "areas")
                },
                "permissions": sorted(rights),
                "locked": locks_in == 0,
                "locks_in": locks_in,
                "duty": passwords.duty(account, policy) if person else None,
                "has_password": account.has_usable_password(),
                "second_factor": passwords.has_second_factor(account),
                "can_sign": person and not account.reset_by,
                "guest": guest,
            }
        )

    def check_password(self, password: str) -> None:
        try:
            credentials.check(self.account.username, password, address=self.address, purpose="signing")
        except credentials.WrongCredentials:
            raise Invalid.at("current", "This password is wrong, or the account is locked.") from None


class SessionView(OwnView):
    permissions = {"GET": SIGNED_IN, "POST": PUBLIC, "DELETE": SIGNED_IN}
    passes_lock = True

    def get(self, request: Request) -> Response:
        """Who is signed in, and with which rights."""
        return self.described(self.account)

    @extend_schema(request=CredentialsSerializer, responses=SessionSerializer)
    def post(self, request: Request) -> Response:
        """Sign in, or unlock the screen."""
        given = self.validated(CredentialsSerializer)
        account = credentials.check(**given, address=self.address, purpose="login")
        with transaction.atomic():
            login(request._request, account, BACKEND)
            screens.unlock(request.session)
            audit(actor_of(account, "person", self.address), "login.succeeded", account)
        return self.described(account)

    def delete(self, request: Request) -> Response:
        """Sign out."""
        with transaction.atomic():
            audit(self.actor, "login.ended", self.account)
            logout(request._request)
        return Response(status=204)


class ActivityView(OwnView):
    passes_duty = True

    @extend_schema(request=None)
    def post(self, request: Request) -> Response:
        """Someone is at the screen: put off the idle lock."""
        return self.described(self.account)


class LockView(OwnView):
    passes_lock = True

    @extend_schema(request=None)
    def post(self, request: Request) -> Response:
        """Lock the screen now."""
        audit(self.actor, "login.screen_locked", self.account)
        screens.lock(request.session)
        return self.described(self.account)


class GuestView(OwnView):
    @extend_schema(request=CredentialsSerializer, responses=SessionSerializer)
    def post(self, request: Request) -> Response:
        """Another person signs in for the next action of this screen, which is recorded as theirs."""
        host = self.account
        guest = credentials.check(
            **self.validated(CredentialsSerializer), address=self.address, purpose="login"
        )
        if passwords.duty(guest, Policy.current()):
            raise Forbidden(
                "This person must first sign in at a screen of their own and renew their credentials."
            )
        with transaction.atomic():
            screens.admit_guest(request.session, guest)
            audit(
                actor_of(guest, "person", self.address),
                "login.guest",
                guest,
                data={"screen_of": host.username},
            )
        return self.described(host)

    def delete(self, request: Request) -> Response:
        screens.dismiss_guest(request.session)
        return Response(status=204)


class PasswordChangeSerializer(serializers.Serializer):
    current = password_field()
    password = password_field()


class PasswordView(OwnView):
    passes_duty = True

    @extend_schema(request=PasswordChangeSerializer, responses=SessionSerializer)
    def post(self, request: Request) -> Response:
        """Change your password. Your other sessions end."""
        if not self.account.has_usable_password():
            raise Forbidden("Your identity provider keeps your password.")
        given = self.validated(PasswordChangeSerializer)
        self.check_password(given["current"])
        passwords.change_password(self.actor, self.account, given["password"])
        update_session_auth_hash(request._request, self.account)
        return self.described(self.account)


class SecondFactorBeginSerializer(serializers.Serializer):
    current = password_field()


class SecondFactorCodeSerializer(serializers.Serializer):
    code = serializers.CharField(max_length=20)


class SecondFactorView(OwnView):
    passes_duty = True

    @extend_schema(
        request=SecondFactorBeginSerializer,
        responses=inline_serializer(
            "Enrolment", {key: serializers.CharField() for key in ("secret", "picture")}
        ),
    )
    def post(self, request: Request) -> Response:
        """Get the secret for an authenticator app."""
        self.check_password(self.validated(SecondFactorBeginSerializer)["current"])
        return Response(passwords.begin_second_factor(self.actor, self.account))

    @extend_schema(request=SecondFactorCodeSerializer, responses=SessionSerializer)
    def put(self, request: Request) -> Response:
        """Switch it on, with the app's first code."""
        passwords.confirm_second_factor(
            self.actor, self.account, **self.validated(SecondFactorCodeSerializer)
        )
        return self.described(self.account)


class SsoSerializer(serializers.Serializer):
    available = serializers.BooleanField()
    no_accounts = serializers.BooleanField(help_text="The first administrator has yet to be made.")


class SsoView(GuardedView):
    permissions = {"GET": PUBLIC}

    @extend_schema(responses=SsoSerializer)
    def get(self, request: Request) -> Response:
        """What the sign-in page must know."""
        return Response(
            {"available": bool(settings.OIDC_ISSUER), "no_accounts": not Account.objects.exists()}
        )


def _back_to_the_browser(**answer: str) -> HttpResponse:
    # In the fragment, which reaches no server's log.
    return HttpResponseRedirect(f"/signed-on#{urlencode(answer)}")


@extend_schema(responses={302: None})
class SsoStartView(GuardedView):
    permissions = {"GET": PUBLIC}

    def get(self, request: Request) -> HttpResponse:
        try:
            return sso.begin(request._request)
        except Problem as problem:
            return _back_to_the_browser(error=problem.detail)


@extend_schema(responses={302: None})
class SsoCallbackView(GuardedView):
    permissions = {"GET": PUBLIC}

    def get(self, request: Request) -> HttpResponse:
        """Ends in a ticket, which is given once in place of a password."""
        try:
            account = sso.finish(request._request)
        except Problem as problem:
            if isinstance(problem, Forbidden):
                nobody = Actor("Unknown user", address=self.address)
                audit(nobody, "login.failed", None, outcome="refused", reason=problem.detail)
            return _back_to_the_browser(error=problem.detail)
        return _back_to_the_browser(username=account.username, password=credentials.issue_ticket(account))
