"""From a token, a session or a websocket to the actor behind it."""

import hashlib
from collections.abc import Mapping
from importlib import import_module
from typing import Any, Literal
from uuid import uuid4

from django.conf import settings
from django.contrib.auth import HASH_SESSION_KEY, SESSION_KEY
from django.db.models import Q
from django.http import parse_cookie
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from apps.accounts.models import Account, Token
from apps.journal.actors import Actor


def actor_of(account: Account, kind: Literal["person", "token"] = "person", address: str = "") -> Actor:
    return Actor(
        username=account.username,
        full_name=account.full_name,
        kind=kind,
        address=address,
        account_id=account.pk,
        roles=frozenset(account.roles),
        areas=None if account.areas is None else frozenset(account.areas),
        request_id=uuid4().hex[:16],
    )


def token_digest(secret: str) -> str:
    # The secret is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(secret.encode("utf-8", "replace")).hexdigest()


def find_token(secret: str) -> Token | None:
    unexpired = Q(expires_at=None) | Q(expires_at__gt=timezone.now())
    usable = Token.objects.filter(unexpired, revoked_at=None, account__is_active=True)
    return usable.select_related("account").filter(digest=token_digest(secret)).first()


def bearer_secret(header: str) -> str | None:
    scheme, _, secret = header.partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


def actor_for_token(secret: str, address: str = "") -> Actor | None:
    token = find_token(secret)
    return actor_of(token.account, "token", address) if token else None


def actor_for_scope(scope: Mapping[str, Any]) -> Actor | None:
    """Who is behind a websocket, by bearer token or session cookie.

    It reads the database each time, so calling it again finds a sign-out or a changed role.
    """
    headers = {name.decode("latin1"): value.decode("latin1") for name, value in scope.get("headers", ())}
    address = (scope.get("client") or [""])[0]
    if (secret := bearer_secret(headers.get("authorization", ""))) is not None:
        return actor_for_token(secret, address)
    # Browsers send cookies with a websocket from any site, so the page must be one of ours.
    origin = headers.get("origin")
    trusted = origin is None or origin in settings.CSRF_TRUSTED_ORIGINS
    if not trusted and str(origin).partition("://")[2].lower() != headers.get("host", "").lower():
        return None
    key = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME, "")
    if not key.isalnum():
        return None
    session = import_module(settings.SESSION_ENGINE).SessionStore(key)
    account = Account.objects.filter(pk=session.get(SESSION_KEY), is_active=True).first()
    if account and constant_time_compare(session.get(HASH_SESSION_KEY, ""), account.get_session_auth_hash()):
        return actor_of(account, "person", address)
    return None
