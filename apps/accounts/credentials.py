"""Checking a user ID and password, for signing in and for signing. django-axes counts the failures."""

import secrets
from datetime import timedelta
from typing import Literal

from axes.models import AccessAttempt
from axes.utils import reset
from django.contrib.auth import authenticate
from django.contrib.auth.signals import user_login_failed
from django.db import transaction
from django.db.models import Max, QuerySet, Sum
from django.http import HttpRequest
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from apps.accounts.identity import token_digest
from apps.accounts.models import Account, Grant, Policy
from apps.accounts.problems import Forbidden
from apps.journal.actors import SYSTEM, Actor
from apps.journal.alarms import set_alarm
from apps.journal.services import audit

TICKET = "ticket:"
GRANT_LIFE = timedelta(minutes=2)


class WrongCredentials(Forbidden):
    code = "credentials"


def failure_limit(*_: object) -> int:
    return int(Policy.current().lockout_failures)


def lockout_time(*_: object) -> timedelta:
    return timedelta(minutes=Policy.current().lockout_minutes)


def locked_out() -> set[str]:
    """The user IDs that are locked now, in lower case."""
    counted = AccessAttempt.objects.values("username").annotate(
        failures=Sum("failures_since_start"), last=Max("attempt_time")
    )
    locked = counted.filter(failures__gte=failure_limit(), last__gt=timezone.now() - lockout_time())
    return {str(row["username"]) for row in locked}


def end_lockout(account: Account) -> None:
    reset(username=account.username.lower())
    set_alarm(f"lockout/{account.username.lower()}", False)


def grant(account: Account, secret: str) -> None:
    Grant.objects.filter(expires_at__lt=timezone.now()).delete()
    fresh = {"account": account, "expires_at": timezone.now() + GRANT_LIFE, "used": False}
    Grant.objects.update_or_create(digest=token_digest(secret), defaults=fresh)


def open_grant(secret: str) -> QuerySet[Grant]:
    return Grant.objects.filter(
        digest=token_digest(secret), used=False, expires_at__gt=timezone.now(), account__is_active=True
    )


def use_grant(secret: str) -> Grant | None:
    """Of two requests at once, only one gets it."""
    found = open_grant(secret).select_related("account").first()
    return found if found and Grant.objects.filter(pk=found.pk, used=False).update(used=True) else None


def issue_ticket(account: Account) -> str:
    """Stands in for the password, once, of someone whom the identity provider has just authenticated."""
    ticket = TICKET + secrets.token_urlsafe(32)
    grant(account, ticket)
    return ticket


def check(
    username: str, password: str, code: str = "", *, address: str = "", purpose: Literal["login", "signing"]
) -> Account:
    """Call this outside any transaction, or the count of failures is rolled back with it."""
    name = username.lower()
    granted = use_grant(password) if password.startswith(TICKET) else None
    if granted and granted.account.username.lower() == name:
        return granted.account
    request = HttpRequest()  # All that axes needs, also where there is no web request.
    was_locked = name in locked_out()
    account = authenticate(request, username=name, password=password)
    if account and purpose == "login" and not _second_factor_fits(account, code):
        user_login_failed.send(__name__, credentials={"username": name}, request=request)
        account = None
    if account:
        end_lockout(account)
        return account
    _record_failure(name, address, purpose, was_locked)
    raise WrongCredentials("The user ID, password or code is wrong, or the account is locked.")


@transaction.atomic
def _second_factor_fits(account: Account, code: str) -> bool:
    device = TOTPDevice.objects.select_for_update().filter(user=account, confirmed=True).first()
    return device is None or bool(device.verify_token(code.replace(" ", "")))


@transaction.atomic
def _record_failure(name: str, address: str, purpose: str, was_locked: bool) -> None:
    known = Account.objects.filter(username__iexact=name).first()
    # What is typed as an unknown user ID is often a password, so it is not kept.
    who = Actor(known.username if known else "Unknown user", address=address)
    audit(who, f"{purpose}.failed", known, outcome="refused", reason="Locked" if was_locked else "")
    if known and not was_locked and name in locked_out():
        audit(SYSTEM, "account.locked", known)
        set_alarm(
            f"lockout/{name}",
            True,
            message=f"The account {known.username} is locked after repeated failures",
            priority=600,
            source="Accounts",
            advice="Find out whether its owner made these attempts. An administrator can unlock it.",
        )
