"""The author's moves: to test, to review, and back to draft."""

from django.db import transaction
from django.utils import timezone

from apps.accounts.problems import Conflict
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.recipes import hooks
from apps.recipes.choices import Move, Status
from apps.recipes.models import Version
from apps.recipes.services import policies
from apps.recipes.services.context import context_with, followed, referenced, synchronised
from apps.recipes.services.storing import lock, next_status, set_content, set_status, spoken
from apps.units import services as units
from runtime.core.documents import Document
from runtime.core.findings import BadInput, Finding, error, errors
from runtime.engines.kinds import kind_named


def start_test(actor: Actor, version: Version, *, edition: int | None = None) -> Version:
    require(actor, "documents.edit", version.area_id)
    seen = _read(version, edition, Move.TEST)
    _frozen(version, for_review=False)
    with transaction.atomic():
        lock(version, seen)
        set_content(version, synchronised(version.parsed()))
        set_status(actor, version, next_status(version, Move.TEST), "document.test")
    return version


def submit(actor: Actor, version: Version, *, note: str = "", edition: int | None = None) -> Version:
    """Freeze the version, pin the versions that it uses, and ask for the signatures of today's policy."""
    require(actor, "documents.edit", version.area_id)
    seen = _read(version, edition, Move.SUBMIT)
    frozen, used = _frozen(version, for_review=True)
    with transaction.atomic():
        lock(version, seen)
        hooks.ask(version, "submit")
        set_content(version, frozen)
        version.authors = sorted({*version.authors, actor.username})
        version.route = policies.route_for(version)
        version.review += 1
        version.note = note
        version.submitted_at, version.submitted_by = timezone.now(), actor.username
        version.pins.set(used)
        uses = {f"{each.kind} {each}": each.content_hash for each in used}
        set_status(actor, version, next_status(version, Move.SUBMIT), "document.submitted", note, uses=uses)
    return version


@transaction.atomic
def reopen(actor: Actor, version: Version, *, reason: str = "", edition: int | None = None) -> Version:
    """Signatures given in the review so far no longer count."""
    require(actor, "documents.edit", version.area_id)
    lock(version, edition)
    status = next_status(version, Move.REOPEN)
    hooks.ask(version, "reopen")
    thaw(version)
    set_status(actor, version, status, "document.reopened", reason)
    return version


def thaw(version: Version) -> None:
    version.pins.clear()
    set_content(version, followed(version.parsed()))


def _read(version: Version, edition: int | None, move: Move) -> int:
    """Validation may take long, so it runs between two locks; the edition shows that nothing changed."""
    with transaction.atomic():
        lock(version, edition)
    next_status(version, move)
    return version.edition


def _frozen(version: Version, *, for_review: bool) -> tuple[Document, list[Version]]:
    kind, plant, document = kind_named(version.kind), units.plant(), version.parsed()
    used = referenced(document, plant)
    context = context_with(plant, used)
    document = synchronised(document, context)
    faults: list[Finding] = errors(kind.validate(document, context))
    if for_review:
        faults += [
            error("unreleased", f"{each.kind} {each.name}", f"It is {spoken(each.status)}. Release it first.")
            for each in used
            if each.status != Status.RELEASED
        ]
    if not faults:
        try:
            return kind.freeze(document, context), used
        except BadInput as failure:
            faults = failure.findings
    count = "an error" if len(faults) == 1 else f"{len(faults)} errors"
    first = f"{faults[0].where}: {faults[0].message}"
    raise Conflict(f"{version} has {count}. {first}", findings=faults, code="has-errors")
