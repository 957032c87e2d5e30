"""Review by exception: a reviewer comments on each departure from the recipe, then signs the run off."""

from django.db import transaction

from apps.accounts.problems import Conflict, Forbidden, Invalid, Stale
from apps.accounts.rights import require
from apps.accounts.signing import Signing, sign, signatures_of
from apps.diagnostics.events.services import remark
from apps.diagnostics.records.build import RELEASED, REVIEWED, entries_of, record_hash, review_of, subject
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.journal.verify import altered
from apps.sequencer.models import Run


def _begin(actor: Actor, run: Run) -> None:
    require(actor, "records.release", run.area_id)
    Run.objects.select_for_update().only("pk").get(pk=run.pk)
    if entries_of(run).filter(action=RELEASED).exists():
        raise Conflict("This record has been signed off already.")
    if actor.username == run.created_by or run.commands.filter(actor=actor.username).exists():
        raise Forbidden("Whoever took part in a run cannot review it.")


@transaction.atomic
def review_exceptions(actor: Actor, run: Run, *, entries: list[int], comment: str) -> None:
    _begin(actor, run)
    found = list(entries_of(run).filter(exception=True, pk__in=entries))
    if strangers := set(entries) - {entry.pk for entry in found}:
        raise Invalid.at("entries", f"Entry {min(strangers)} is no exception of this run.")
    for entry in found:
        remark(actor, REVIEWED, entry, comment)


@transaction.atomic
def sign_off(actor: Actor, run: Run, signing: Signing, *, content_hash: str, comment: str = "") -> None:
    _begin(actor, run)
    review = review_of(run)
    if review.status == "unfinished":
        raise Conflict("The run has not ended yet.")
    if run.test:
        raise Conflict("A test run cannot be signed off.")
    if review.unreviewed:
        raise Conflict(f"Exceptions that have not been reviewed: {review.unreviewed}.")
    if signatures_of(subject(run)).filter(username=actor.username).exists():
        raise Conflict("You have signed this record; the next signature comes from another reviewer.")
    if damaged := altered(entries_of(run)):
        raise Conflict(f"Entry {damaged[0]} of this record was altered. Run `phaseline audit verify`.")
    if content_hash != record_hash(run):
        raise Stale("The record has changed since it was shown to you. Read it again.")
    place = {"run_id": run.pk, "area_id": run.area_id}
    sign(
        actor,
        subject(run),
        signing,
        meaning="Reviewed and signed off",
        content_hash=content_hash,
        comment=comment,
        **place,
    )
    if review.signers_needed == 1:
        audit(actor, RELEASED, subject(run), run_id=run.pk, area_id=run.area_id)
