"""Changes to accounts, tokens and the policy."""

import re
import secrets
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from apps.accounts.credentials import end_lockout
from apps.accounts.identity import token_digest
from apps.accounts.models import Account, Policy, Token
from apps.accounts.passwords import set_password
from apps.accounts.problems import Conflict, Forbidden, Invalid
from apps.accounts.rights import NOT_FOR_ADMINISTRATORS, ROLES, require
from apps.accounts.signing import Signing, sign
from apps.journal.actors import SYSTEM, Actor
from apps.journal.services import audit
from runtime.core.model import digest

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


def _check_subject(account: Account) -> None:
    others = Account.objects.exclude(pk=account.pk).exclude(sso_subject="")
    if others.filter(sso_subject=account.sso_subject).exists():
        raise Invalid.at("sso_subject", "Another account is linked to this identity.")


def _locked(actor: Actor, account_id: int) -> Account:
    require(actor, "accounts.manage")
    return Account.objects.select_for_update().get(pk=account_id)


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
    sso_subject: str = "",
) -> Account:
    """A password that an administrator chooses for someone is temporary."""
    require(actor, "accounts.manage")
    if not USERNAME.fullmatch(username):
        raise Invalid.at("username", "Use letters, digits and . _ @ - only, at most 150.")
    if (
        username.lower() == SYSTEM.username.lower()
        or Account.objects.filter(username__iexact=username).exists()
    ):
        raise Invalid.at("username", "This user ID is taken. IDs are never used twice.")
    if service and (password or sso_subject):
        raise Invalid.at("service", "A service has tokens only: no password and no single sign-on.")
    account = Account(
        username=username,
        full_name=full_name or username,
        email=email,
        roles=_checked_roles(roles),
        areas=None if areas is None else sorted(set(areas)),
        service=service,
        sso_subject=sso_subject,
    )
    _check_subject(account)
    account.set_unusable_password()
    if password:
        set_password(account, password, temporary=actor.kind != "system")
    account.save()
    audit(actor, "account.created", account, after=_described(account))
    return account


@transaction.atomic
def change_account(actor: Actor, account_id: int, *, reason: str = "", **changes: Any) -> Account:
    account = _locked(actor, account_id)
    before = _described(account)
    for name, value in changes.items():
        setattr(account, name, value)
    account.roles = _checked_roles(account.roles)
    account.areas = None if account.areas is None else sorted(set(account.areas))
    after = {name: value for name, value in _described(account).items() if value != before[name]}
    if not after:
        return account
    # This also keeps the last administrator from locking everyone out.
    if account.pk == actor.account_id and after.keys() & {"roles", "areas", "is_active"}:
        raise Forbidden("Your own roles, areas and status are for another administrator to change.")
    if after.get("sso_subject"):
        if account.service:
            raise Invalid.at("sso_subject", "A service has tokens only.")
        _check_subject(account)
        account.reset_by = actor.username  # Another identity is another way in, like a new password.
    account.save()
    audit(
        actor,
        "account.changed",
        account,
        before={key: before[key] for key in after},
        after=after,
        reason=reason,
    )
    return account


@transaction.atomic
def reset_credentials(
    actor: Actor, account_id: int, *, password: str = "", remove_second_factor: bool = False, reason: str
) -> Account:
    account = _locked(actor, account_id)
    if account.service:
        raise Conflict("A service has tokens only.")
    if not password and not remove_second_factor:
        raise Invalid.at("password", "Give a temporary password, or remove the second factor.")
    if password:
        set_password(account, password, temporary=True)
    if remove_second_factor:
        TOTPDevice.objects.filter(user=account).delete()
    account.reset_by = actor.username
    account.save()
    end_lockout(account)
    done = {"new_password": bool(password), "second_factor_removed": remove_second_factor}
    audit(actor, "account.reset", account, reason=reason, data=done)
    return account


@transaction.atomic
def vouch(actor: Actor, account_id: int, signing: Signing) -> None:
    require(actor, "accounts.vouch")
    account = Account.objects.select_for_update().get(pk=account_id)
    if not account.reset_by:
        raise Conflict("This account waits for nobody to vouch for it.")
    if actor.username in (account.reset_by, account.username):
        raise Forbidden("Neither the account's owner nor whoever reset it can vouch for it.")
    if account.password_temporary:
        raise Conflict("Its owner must first replace the temporary password.")
    shown = digest([account.username, account.reset_by, account.password_set_at.isoformat()])
    sign(actor, account, signing, meaning="This account is in its owner's hands", content_hash=shown)
    account.reset_by = ""
    account.save(update_fields=["reset_by"])
    audit(actor, "account.vouched", account)


@transaction.atomic
def unlock_account(actor: Actor, account: Account) -> Account:
    require(actor, "accounts.manage")
    end_lockout(account)
    audit(actor, "account.unlocked", account)
    return account


@transaction.atomic
def issue_token(actor: Actor, account: Account, name: str = "API", expires_at: datetime | None = None) -> str:
    """Returns the secret, which is stored nowhere."""
    if actor.account_id != account.pk and actor.kind != "system":
        require(actor, "accounts.manage")
        if not account.service:
            raise Forbidden("Only a person themselves can have a token that acts in their name.")
    secret = f"pl_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(
        account=account, name=name, digest=token_digest(secret), expires_at=expires_at
    )
    audit(actor, "token.issued", token, after={"account": account.username, "expires_at": expires_at})
    return secret


@transaction.atomic
def revoke_token(actor: Actor, token: Token) -> None:
    if actor.account_id != token.account_id:
        require(actor, "accounts.manage")
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit(actor, "token.revoked", token)


@transaction.atomic
def set_policy(actor: Actor, *, reason: str, **values: Any) -> Policy:
    require(actor, "accounts.manage")
    policy = Policy.objects.select_for_update().first() or Policy(pk=1)
    after = {name: value for name, value in values.items() if value != getattr(policy, name)}
    before = {name: getattr(policy, name) for name in after}
    if after:
        for name, value in after.items():
            setattr(policy, name, value)
        policy.save()
        audit(actor, "policy.changed", policy, before=before, after=after, reason=reason)
    return policy
