"""What every change of a version goes through: its lock, its content and its status."""

from django.utils import timezone

from apps.accounts.problems import Conflict, Invalid, Stale
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.recipes import hooks
from apps.recipes.choices import MOVES, Move, Status
from apps.recipes.models import Document, Version
from runtime.core import documents, limits
from runtime.engines.batch.model import Recipe
from runtime.engines.kinds import kind_named

VERBS = {
    Move.TEST: "put to test",
    Move.REOPEN: "taken back to draft",
    Move.SUBMIT: "submitted",
    Move.APPROVE: "approved",
    Move.REJECT: "rejected",
    Move.RELEASE: "released",
    Move.WITHDRAW: "withdrawn",
}


def lock(version: Version, edition: int | None = None, *, hidden: bool = False) -> None:
    """Lock the whole document, since a release also changes other versions, and read `version` afresh."""
    document = Document.with_hidden.select_for_update().get(pk=version.document_id)
    version.refresh_from_db(from_queryset=Version.with_hidden.all())
    version.document = document
    if version.hidden and not hidden:
        raise Conflict(f"{version} has been discarded.")
    if edition is not None and edition != version.edition:
        raise Stale(
            f"{version} has been changed since you opened it; it was last saved by {version.saved_by}.",
            edition=version.edition,
        )


def spoken(status: str) -> str:
    return {Status.DRAFT.value: "a draft", Status.TEST.value: "in test"}.get(status, status.replace("_", " "))


def next_status(version: Version, move: Move) -> Status:
    if (version.status, move) not in MOVES:
        raise Conflict(f"{version} is {spoken(version.status)}, so it cannot be {VERBS[move]}.")
    return MOVES[version.status, move]


def set_status(
    actor: Actor, version: Version, status: Status, action: str, reason: str = "", **data: object
) -> None:
    before, version.status = version.status, status.value
    store(version)
    about = {"kind": version.kind, "content_hash": version.content_hash, **data}
    audit(actor, action, version, before=before, after=version.status, reason=reason, data=about)


def store(version: Version) -> None:
    version.edition += 1
    version.save()
    for listener in hooks.STORED:
        listener(version)


def set_content(version: Version, document: documents.Document) -> None:
    steps = kind_named(document.kind).counts(document)[0]
    if steps > limits.STEPS:
        raise Invalid.at("content", f"The document has more than the limit of {limits.STEPS:,} steps.")
    version.content = document.to_json()
    version.content_hash = documents.content_hash(version.content)
    version.description = document.description.replace("\0", "")
    version.steps = steps
    if isinstance(document, Recipe):
        version.type, version.level = "matrix" if document.body.matrix else "pfc", document.level


def credit(actor: Actor, version: Version) -> None:
    version.saved_at, version.saved_by = timezone.now(), actor.username
    version.authors = sorted({*version.authors, actor.username})
