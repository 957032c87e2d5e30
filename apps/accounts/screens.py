"""The state of a signed-in browser: its idle lock, and a guest who has signed in for one action."""

import time

from django.contrib.sessions.backends.base import SessionBase

from apps.accounts import credentials
from apps.accounts.models import Account, Grant, Policy
from apps.feed.publish import changed
from apps.journal.actors import Actor
from apps.journal.models import Entry

ACTIVE_AT, LOCKED, GUEST = "active_at", "locked", "guest"
NOTE_EVERY_S = 10


def locks_in(session: SessionBase, policy: Policy) -> float | None:
    """Seconds until the screen locks: 0 if it is locked, None if it never will."""
    if session.get(LOCKED):
        return 0
    if not policy.idle_minutes:
        return None
    return float(max(0, session.get(ACTIVE_AT, time.time()) + policy.idle_minutes * 60 - time.time()))


def note_input(session: SessionBase) -> None:
    if time.time() - session.get(ACTIVE_AT, 0) > NOTE_EVERY_S:
        session[ACTIVE_AT] = time.time()


def lock(session: SessionBase) -> None:
    session[LOCKED] = True
    dismiss_guest(session)


def unlock(session: SessionBase) -> None:
    session[LOCKED], session[ACTIVE_AT] = False, time.time()


def _secret(session: SessionBase) -> str:
    return f"guest {session.session_key}"


def admit_guest(session: SessionBase, account: Account) -> None:
    credentials.grant(account, _secret(session))
    session[GUEST] = True


def dismiss_guest(session: SessionBase) -> None:
    session.pop(GUEST, None)


def waiting_guest(session: SessionBase) -> Grant | None:
    return credentials.open_grant(_secret(session)).first() if session.get(GUEST) else None


def take_guest(session: SessionBase) -> Grant | None:
    return credentials.use_grant(_secret(session)) if session.get(GUEST) else None


def settle_guest(grant: Grant, guest: Actor) -> None:
    """A request that recorded nothing, such as a check of a draft or a mistyped value, was not the action."""
    recent = Entry.objects.filter(actor=guest.username).order_by("-id").values_list("request_id", flat=True)
    if guest.request_id in recent[:50]:
        changed("grant")
    else:
        Grant.objects.filter(pk=grant.pk).update(used=False)
