"""The signed moves: approving, rejecting, releasing and withdrawing."""

from django.db import transaction
from django.utils import timezone

from apps.accounts.problems import Conflict, Forbidden, Invalid, Stale
from apps.accounts.rights import allowed, require
from apps.accounts.signing import Signing, sign
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.recipes import hooks
from apps.recipes.choices import Move, OlderVersions, Status, Verdict
from apps.recipes.models import Decision, Version
from apps.recipes.services.context import require_intact
from apps.recipes.services.policies import policy_for
from apps.recipes.services.review import thaw
from apps.recipes.services.storing import lock, next_status, set_status, store


def approvals(version: Version) -> list[Decision]:
    """Those of the present review. Lists prefetch `decisions__signature`."""
    return [
        each
        for each in version.decisions.all()
        if each.review == version.review and each.verdict == Verdict.APPROVED
    ]


def open_step(version: Version) -> int | None:
    """The first step that lacks a signature."""
    if version.status != Status.IN_REVIEW:
        return None
    given = [each.step for each in approvals(version)]
    steps = enumerate(version.route["steps"])
    return next((index for index, step in steps if given.count(index) < step["count"]), None)


def why_not_signing(actor: Actor, version: Version) -> str | None:
    """Why `actor` cannot sign the open step."""
    index = open_step(version)
    if index is None:
        return f"{version} waits for no approval."
    step = version.route["steps"][index]
    if not allowed(actor, "documents.approve", version.area_id):
        return "Only an approver can sign it."
    if actor.username in version.authors:
        return "You wrote, edited or submitted this version, so someone else must approve it."
    if any(each.signature.username == actor.username for each in approvals(version)):
        return "You have signed this version already; each signature comes from another person."
    if step["signers"] and actor.username not in step["signers"]:
        return f"“{step['name']}” is signed by {', '.join(step['signers'])}."
    if step["role"] and step["role"] not in actor.roles:
        return f"“{step['name']}” is signed by someone with the role {step['role']}."
    return None


@transaction.atomic
def approve(
    actor: Actor,
    version: Version,
    signing: Signing,
    *,
    content_hash: str | None = None,
    step: int | None = None,
    review: int | None = None,
    comment: str = "",
) -> Version:
    """Sign the open step. `content_hash`, `step` and `review` say what the signer was shown."""
    index = _begin(signing.signer, version, Move.APPROVE, content_hash, step, review)
    steps, releases = version.route["steps"], version.route["release_on_approval"]
    meaning = "Approved" if len(steps) == 1 else f"Approved: {steps[index]['name']}"
    _decide(actor, version, signing, Verdict.APPROVED, meaning, comment, index)
    if open_step(version) is not None:
        store(version)
        audit(signing.signer, "document.signed", version, after=steps[index]["name"], reason=comment)
        return version
    set_status(signing.signer, version, next_status(version, Move.APPROVE), "document.approved", comment)
    if releases and not _blocks_release(version):
        _release(signing.signer, version)
    return version


@transaction.atomic
def reject(
    actor: Actor,
    version: Version,
    signing: Signing,
    *,
    comment: str,
    content_hash: str | None = None,
    step: int | None = None,
    review: int | None = None,
) -> Version:
    index = _begin(signing.signer, version, Move.REJECT, content_hash, step, review)
    if not comment.strip():
        raise Invalid.at("comment", "Tell the author what must change.")
    _decide(actor, version, signing, Verdict.REJECTED, "Rejected", comment, index)
    thaw(version)
    set_status(signing.signer, version, next_status(version, Move.REJECT), "document.rejected", comment)
    return version


@transaction.atomic
def release(actor: Actor, version: Version, signing: Signing, *, comment: str = "") -> Version:
    require(signing.signer, "documents.release", version.area_id)
    lock(version)
    next_status(version, Move.RELEASE)
    require_intact(version)
    if other := _blocks_release(version):
        raise Conflict(f"Only one version may be released. Withdraw {other} first.")
    _decide(actor, version, signing, Verdict.RELEASED, "Released", comment)
    _release(signing.signer, version)
    return version


@transaction.atomic
def withdraw(actor: Actor, version: Version, signing: Signing, *, reason: str) -> Version:
    """Outdate a version for good. Runs under way carry on."""
    require(signing.signer, "documents.withdraw", version.area_id)
    lock(version)
    next_status(version, Move.WITHDRAW)
    if not reason.strip():
        raise Invalid.at("reason", "Say why it is withdrawn.")
    _decide(actor, version, signing, Verdict.WITHDRAWN, "Withdrawn", reason)
    _outdate(signing.signer, version, reason)
    return version


def _begin(
    signer: Actor, version: Version, move: Move, shown: str | None, step: int | None, review: int | None
) -> int:
    require(signer, "documents.approve", version.area_id)
    lock(version)
    next_status(version, move)
    if shown not in (None, version.content_hash) or review not in (None, version.review):
        raise Stale(f"{version} is no longer what you were shown. Read it again before you sign.")
    index = open_step(version)
    assert index is not None
    if step not in (None, index):
        raise Conflict(f"The step that is open now is “{version.route['steps'][index]['name']}”.")
    if reason := why_not_signing(signer, version):
        raise Forbidden(reason)
    if move is Move.APPROVE:
        require_intact(version)
    return index


def _decide(
    actor: Actor,
    version: Version,
    signing: Signing,
    verdict: Verdict,
    meaning: str,
    comment: str,
    step: int | None = None,
) -> None:
    given = sign(actor, version, signing, meaning=meaning, content_hash=version.content_hash, comment=comment)
    Decision.objects.create(
        version=version, review=version.review, step=step, verdict=verdict, signature=given
    )


def _others_released(version: Version) -> list[Version]:
    return list(version.document.versions.filter(status=Status.RELEASED).exclude(pk=version.pk))


def _blocks_release(version: Version) -> Version | None:
    if policy_for(version.kind).older_versions != OlderVersions.REFUSE:
        return None
    return next(iter(_others_released(version)), None)


def _release(actor: Actor, version: Version) -> None:
    version.released_at, version.released_by = timezone.now(), actor.username
    set_status(actor, version, next_status(version, Move.RELEASE), "document.released")
    if policy_for(version.kind).older_versions == OlderVersions.OUTDATE:
        for other in _others_released(version):
            _outdate(actor, other, f"Replaced by version {version.number}.")


def _outdate(actor: Actor, version: Version, reason: str) -> None:
    version.outdated_at, version.outdated_by = timezone.now(), actor.username
    set_status(actor, version, next_status(version, Move.WITHDRAW), "document.outdated", reason)
    for listener in hooks.OUTDATED:
        listener(actor, version)
