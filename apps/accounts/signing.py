"""Electronic signatures.

Signing has two steps. `confirm` checks the credentials outside any transaction, so that a failure
counts towards the lockout. `sign` then runs inside the transaction of the change that is signed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from django.db import models, transaction
from django.utils import timezone

from apps.accounts import credentials, passwords
from apps.accounts.identity import actor_of
from apps.accounts.models import Policy, Signature
from apps.accounts.problems import Forbidden
from apps.journal.actors import Actor
from apps.journal.encoding import instant
from apps.journal.models import Entry
from apps.journal.services import Subject, audit, subject_of
from runtime.core.model import digest


@dataclass(frozen=True)
class Signing:
    """Proof that a person has just given their credentials."""

    signer: Actor


def confirm(actor: Actor, username: str, password: str, code: str = "", *, anyone: bool = False) -> Signing:
    """With `anyone`, a second person may sign at the actor's screen."""
    if actor.kind == "token":
        raise Forbidden("An API token cannot sign. Sign in as a person.")
    if not anyone and actor.kind == "person" and username.lower() != actor.username.lower():
        raise Forbidden("Sign with your own user ID.", {"username": "Sign with your own user ID."})
    account = credentials.check(username, password, code, address=actor.address, purpose="signing")
    if account.reset_by:
        raise Forbidden("This account was reset. A second person must vouch for it before it signs again.")
    if passwords.duty(account, Policy.current()):
        raise Forbidden("This person must renew their credentials before they sign.")
    return Signing(replace(actor_of(account, "person", actor.address), request_id=actor.request_id))


def seal(signature: Signature) -> str:
    signed = ("account_id", "username", "full_name", "meaning", "comment", "object_type", "object_id")
    return digest(
        [*(getattr(signature, name) for name in (*signed, "content_hash", "run_id")), instant(signature.time)]
    )


@transaction.atomic
def sign(
    actor: Actor,
    obj: models.Model | Subject,
    signing: Signing,
    *,
    meaning: str,
    content_hash: str,
    comment: str = "",
    run_id: int | None = None,
    area_id: int | None = None,
) -> Signature:
    """Bind a person's name, the time and `meaning` to the hash of what they were shown."""
    signer = signing.signer
    if actor.kind == "token" or signer.kind != "person" or signer.account_id is None:
        raise Forbidden("An API token cannot sign. Sign in as a person.")
    subject = subject_of(obj)
    signature = Signature(
        account_id=signer.account_id,
        username=signer.username,
        full_name=signer.full_name,
        time=timezone.now(),
        meaning=str(meaning),
        comment=comment,
        object_type=subject.type,
        object_id=subject.id,
        content_hash=content_hash,
        run_id=run_id,
    )
    signature.entry = audit(
        signer,
        "signature.given",
        obj,
        reason=comment,
        run_id=run_id,
        area_id=area_id,
        data={"meaning": signature.meaning, "content_hash": content_hash, "seal": seal(signature)},
    )
    signature.save()
    return signature


def signatures_of(obj: models.Model | Subject) -> models.QuerySet[Signature]:
    subject = subject_of(obj)
    return Signature.objects.filter(object_type=subject.type, object_id=subject.id).select_related("entry")


def is_valid(signature: Signature, content_hash: str) -> bool:
    """False if the content is not what was signed, or the signature was moved or altered."""
    try:
        sealed = signature.entry.data["seal"]
    except (models.ObjectDoesNotExist, KeyError, TypeError):
        return False
    return bool(signature.content_hash == content_hash and sealed == seal(signature))


def signature_faults() -> Iterator[str]:
    """For `verify`: the first signature that differs from its entry in the journal, or is gone."""
    kept = Signature.objects.values("entry")
    if lost := Entry.objects.filter(action="signature.given").exclude(pk__in=kept).first():
        yield f"Chain {lost.chain}: the signature that entry {lost.seq} records is missing."
    if stray := Signature.objects.exclude(entry__in=Entry.objects.filter(action="signature.given")).first():
        yield f"Signature {stray.pk} of {stray.username} has no entry in the journal."
    for signature in Signature.objects.select_related("entry").iterator():
        if not is_valid(signature, signature.content_hash):
            yield f"Signature {signature.pk} of {signature.username} was altered or moved."
            return
