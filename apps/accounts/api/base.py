"""The base of every API view: it denies whatever the view does not declare."""

import logging
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.db import DatabaseError
from django.db.models import QuerySet
from django.http import Http404
from rest_framework import exceptions
from rest_framework.generics import GenericAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer
from rest_framework.viewsets import ViewSetMixin

from apps.accounts import screens
from apps.accounts.api import throttle
from apps.accounts.api.parsers import TOO_LARGE, UNSTORABLE
from apps.accounts.api.serializers import CredentialsSerializer
from apps.accounts.credentials import WrongCredentials
from apps.accounts.identity import actor_of
from apps.accounts.models import Account, Grant, Policy
from apps.accounts.passwords import duty
from apps.accounts.problems import Conflict, Forbidden, Invalid, Locked, Problem, TooLarge
from apps.accounts.rights import PUBLIC, SIGNED_IN, allowed, in_areas, require
from apps.accounts.signing import Signing, confirm
from apps.journal.actors import Actor
from apps.journal.services import audit
from runtime.core import limits
from runtime.engines.protocol import PROTECTIVE

log = logging.getLogger(__name__)

FORM_ALLOWANCE = 64 * 1024  # What a form adds around a file of the largest size.


class AlwaysJson(DefaultContentNegotiation):
    """Leaves `?format=` and `Accept` to the views that send files."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class GuardedView(GenericAPIView):
    # By action ("list"), else by method ("GET"), else "*". Of a tuple of rights, any one will do.
    permissions: Mapping[str, str | tuple[str, ...]] = {}
    # Leads from a row to its area, such as "controller__area". Lists are narrowed, and objects refused.
    area_field: str | None = None
    passes_lock = False  # Works at a locked screen.
    passes_duty = False  # Works for someone who must first renew their credentials.
    _guest: Grant | None = None
    content_negotiation_class = AlwaysJson

    @classmethod
    def rights_for(cls, method: str, action: str | None = None) -> tuple[str, ...]:
        method = "GET" if method.upper() == "HEAD" else method.upper()
        for key in (action, method, method.lower(), "*"):
            if key is not None and (found := cls.permissions.get(key)):
                return (found,) if isinstance(found, str) else found
        return ()

    @property
    def address(self) -> str:
        return str(self.request.META.get("REMOTE_ADDR", ""))

    @cached_property
    def actor(self) -> Actor:
        account = self.request.user
        if not isinstance(account, Account):
            raise exceptions.NotAuthenticated("Sign in, or send a bearer token.")
        return actor_of(account, "token" if self.request.auth else "person", self.address)

    def check_permissions(self, request: Request) -> None:
        method = request.method or ""
        rights = self.rights_for(method, getattr(self, "action", None))
        self._limit_rate()
        if rights != (PUBLIC,):
            if self.actor.kind == "person" and method not in SAFE_METHODS and not self.passes_lock:
                self._check_screen(rights)
            actor = self.actor
            if method.lower() not in self.http_method_names or not hasattr(self, method.lower()):
                raise exceptions.MethodNotAllowed(method)
            if not rights:
                raise Forbidden("This route declares no permission, so nobody may use it.")
            if not any(allowed(actor, right) for right in rights):
                require(actor, rights[0])
        self._check_input()

    def _check_screen(self, rights: tuple[str, ...]) -> None:
        """The idle lock, the password policy, and a guest who has signed in for one action."""
        if any(allowed(self.actor, right) for right in rights) and self.is_protective():
            return
        session, policy = self.request.session, Policy.current()
        if screens.locks_in(session, policy) == 0:
            raise Locked("This screen is locked. Unlock it with your password.")
        screens.note_input(session)
        if not self.passes_duty and (due := duty(self.request.user, policy)):  # type: ignore[arg-type]
            what = "change your password" if due == "password" else "set up a second factor"
            raise Locked(f"You must first {what}.", code="duty")
        if rights != (SIGNED_IN,) and (grant := screens.take_guest(session)):
            self._guest, self.actor = grant, actor_of(grant.account, "person", self.address)

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        if self._guest:
            screens.settle_guest(self._guest, self.actor)
        return super().finalize_response(request, response, *args, **kwargs)

    def _limit_rate(self) -> None:
        token, session = self.request.auth, self.request.session
        signed_in = self.request.user.is_authenticated
        try:
            throttle.spend(
                f"token {token.pk}" if token else str(session.session_key) if signed_in else self.address
            )
        except exceptions.Throttled:
            if not (signed_in and self.is_protective()):
                raise

    def _check_input(self) -> None:
        length = str(self.request.META.get("CONTENT_LENGTH") or "0")
        if not length.isdecimal() or len(length) > 12 or int(length) > limits.FILE_BYTES + FORM_ALLOWANCE:
            raise TooLarge(TOO_LARGE)
        if UNSTORABLE.search(self.request.path):
            raise Http404
        fields = list(self.request.query_params.lists())
        if self.request.content_type.startswith("multipart/"):
            fields += self.request.POST.lists()
        for name, values in fields:
            if UNSTORABLE.search(name + "".join(values)):
                raise Invalid.at(UNSTORABLE.sub("", name), "Text cannot hold a NUL.")

    def is_protective(self) -> bool:
        """Hold, Stop and Abort pass the request rate and the idle lock."""
        if self.request.method != "POST" or not self.request.path.endswith("/commands/"):
            return False
        body = self.request.data
        command = body.get("command") if isinstance(body, dict) else None
        return isinstance(command, str) and command in PROTECTIVE

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        if self.area_field and self.actor.areas is not None:
            mine = type(obj)._base_manager.filter(in_areas(self.actor, self.area_field), pk=obj.pk)
            if not mine.exists():
                raise Forbidden("This belongs to a plant area that is not yours.")

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if (self.lookup_url_kwarg or self.lookup_field) in self.kwargs:
            return queryset  # One object: a list's filters do not apply, and its area is checked by itself.
        if self.area_field:
            queryset = queryset.filter(in_areas(self.actor, self.area_field))
        return super().filter_queryset(queryset)

    def validated(self, serializer: type[BaseSerializer[Any]], data: Any = None, **options: Any) -> Any:
        """The request's body, or `data`, as `serializer` accepts it."""
        given = self.request.data if data is None else data
        checked = serializer(data=given, context=self.get_serializer_context(), **options)
        checked.is_valid(raise_exception=True)
        return checked.validated_data

    def signing(self, credentials: Any = None, *, anyone: bool = False) -> Signing:
        """Check the `username`, `password` and `code` of the body, or of `credentials`."""
        if self.actor.kind == "token":
            raise Forbidden("An API token cannot sign. Sign in as a person.")
        return confirm(self.actor, **self.validated(CredentialsSerializer, credentials), anyone=anyone)

    def handle_exception(self, exc: Exception) -> Response:
        changes = self.request.method not in SAFE_METHODS
        refused = isinstance(exc, Forbidden) or (changes and isinstance(exc, Conflict))
        if refused and isinstance(exc, Problem) and not isinstance(exc, WrongCredentials):
            self._audit_refusal(exc)
        return super().handle_exception(exc)

    def _audit_refusal(self, problem: Problem) -> None:
        """The service's transaction has been rolled back by now, so this entry stays."""
        if not self.request.user.is_authenticated:
            return
        route = f"{self.request.method} {self.request.path}"[:300]
        try:
            audit(self.actor, "request.refused", route, reason=problem.detail, outcome="refused")
        except DatabaseError:
            log.exception("A refusal could not be recorded: %s by %s", route, self.actor)


class GuardedViewSet(ViewSetMixin, GuardedView):
    """Add DRF's list and retrieve mixins as needed. Changes go through a service."""

    lookup_value_regex = "[0-9]+"
