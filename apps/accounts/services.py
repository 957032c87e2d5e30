"""Changes to accounts and tokens."""

import re
import secrets
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db import transaction

from apps.accounts.identity import token_digest
from apps.accounts.models import Account, Token
from apps.accounts.problems import Invalid
from apps.accounts.rights import NOT_FOR_ADMINISTRATORS, ROLES, require
from apps.journal.actors import SYSTEM, Actor
from apps.journal.services import audit

USERNAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._@-]{0,149}")
AUDITED = ("full_name", "email", "roles", "areas", "is_active", "service", "sso_subject")


def _described(account: Account) -> dict[str, Any]:
    return {name: getattr(account, name) for name in AUDITED}


def _checked_roles(roles: Iterable[str]) -> list[str]:
    chosen = set(roles)
    if not chosen or not chosen <= set(ROLES):
        raise Invalid.at("roles", f"Choose one or more of: {', '.join(ROLES)}.")
    if "administrator" in chosen and chosen & NOT_FOR_ADMINISTRATORS:
        raise Invalid.at("roles", "An administrator cannot also operate, approve or release.")
    return [role for role in ROLES if role in chosen]


@transaction.atomic
def create_account(
    actor: Actor,
    username: str,
    *,
    roles: Iterable[str],
    password: str | None = None,
    full_name: str = "",
    email: str = "",
    areas: Iterable[int] | None = None,
    service: bool = False,
) -> Account:
    require(actor, "accounts.manage")
    if not USERNAME.fullmatch(username):
        raise Invalid.at("username", "Use letters, digits and . _ @ - only, at most 150.")
    if (
        username.lower() == SYSTEM.username.lower()
        or Account.objects.filter(username__iexact=username).exists()
    ):
        raise Invalid.at("username", "This user ID is taken. IDs are never used twice.")
    account = Account(
        username=username,
        full_name=full_name or username,
        email=email,
        roles=_checked_roles(roles),
        areas=None if areas is None else sorted(set(areas)),
        service=service,
    )
    account.set_password(password)
    account.save()
    audit(actor, "account.created", account, after=_described(account))
    return account


@transaction.atomic
def issue_token(actor: Actor, account: Account, name: str = "API", expires_at: datetime | None = None) -> str:
    """Returns the secret, which is stored nowhere."""
    if actor.account_id != account.pk:
        require(actor, "accounts.manage")
    secret = f"pl_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(
        account=account, name=name, digest=token_digest(secret), expires_at=expires_at
    )
    audit(actor, "token.issued", token, after={"account": account.username, "expires_at": expires_at})
    return secret
