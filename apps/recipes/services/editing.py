"""Making, saving, copying and discarding drafts."""

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import require, require_area
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.recipes import hooks
from apps.recipes.choices import OPEN, SIGNED, Status
from apps.recipes.models import Document, Version
from apps.recipes.services import names
from apps.recipes.services.context import followed, synchronised
from apps.recipes.services.storing import credit, lock, set_content, spoken, store
from apps.units.models import Area
from runtime.core import documents
from runtime.core.diff import SEPARATOR, compare, describe
from runtime.core.values import Json
from runtime.engines.batch.model import Recipe
from runtime.engines.kinds import kind_named

JOURNALLED_CHANGES = 500
# The parts of a recipe's step that may be tuned in test.
VALUES = frozenset({"settings", "overrides", "durations"})


@transaction.atomic
def create_draft(
    actor: Actor,
    document: documents.Document,
    *,
    area: Area | None = None,
    source: Version | None = None,
    imported: Json | None = None,
) -> Version:
    """Version 1 of a new document."""
    require(actor, "documents.edit", area.pk if area else None)
    names.check(document.kind, document.name)
    parent = Document.objects.create(kind=document.kind, name=document.name, area=area)
    return add_version(actor, parent, document, source=source, imported=imported)


def add_version(
    actor: Actor,
    parent: Document,
    document: documents.Document,
    *,
    source: Version | None = None,
    imported: Json | None = None,
) -> Version:
    """The caller holds the lock on `parent`."""
    # Hidden versions count: a number is never used twice.
    last = Version.with_hidden.filter(document=parent).aggregate(last=Max("number"))["last"] or 0
    version = Version(
        document=parent,
        number=last + 1,
        source=source,
        imported=imported or {},
        created_at=timezone.now(),
        created_by=actor.username,
        # Copying text that nobody has signed must not let its author approve it.
        authors=source.authors if source and source.status not in SIGNED else [],
    )
    set_content(version, synchronised(document))
    credit(actor, version)
    version.save()
    for listener in hooks.CREATED:
        listener(version)
    origin = {"source": str(source)} if source else {"file": imported["file"]} if imported else {}
    audit(
        actor, "document.created", version, after=version.content_hash, data={"kind": parent.kind, **origin}
    )
    return version


@transaction.atomic
def save_draft(
    actor: Actor,
    version: Version,
    document: documents.Document,
    *,
    edition: int | None,
    imported: Json | None = None,
    reason: str = "",
) -> Version:
    """`edition` is that of the state which was edited. In test, only a recipe's values can change."""
    require(actor, "documents.edit", version.area_id)
    lock(version, edition)
    if version.status not in OPEN:
        raise Conflict(f"{version} is {spoken(version.status)}, so it cannot be edited.")
    if document.kind != version.kind:
        raise Invalid.at("content.kind", f"{version} is a {version.kind}, and stays one.")
    if imported is None:
        _require_same_form(version, document)
    document = synchronised(document)
    if document.to_json() == version.content and imported is None:
        return version
    changes = kind_named(version.kind).diff(version.parsed(), document)
    if version.status == Status.TEST:
        _require_only_values(version, document)
    if document.name != version.name:
        _set_name(actor, version, document.name)
    before = version.content_hash
    set_content(version, document)
    version.imported = imported or version.imported
    credit(actor, version)
    store(version)
    listed = [describe(each) for each in changes[:JOURNALLED_CHANGES]]
    data = {"kind": version.kind, "changes": listed, "count": len(changes)}
    audit(
        actor, "document.saved", version, before=before, after=version.content_hash, reason=reason, data=data
    )
    return version


def _require_same_form(version: Version, document: documents.Document) -> None:
    was_matrix = version.type == "matrix"
    if isinstance(document, Recipe) and version.steps and (document.body.matrix is not None) != was_matrix:
        form = "matrix" if was_matrix else "chart"
        raise Conflict(f"{version} has steps, so it stays a {form}. Save it without steps first.")


def _require_only_values(version: Version, document: documents.Document) -> None:
    for change in compare(followed(version.parsed()), document, ignore=["limits"]):
        if version.kind != "recipe" or VALUES.isdisjoint(change.field.split(SEPARATOR)):
            raise Conflict(f"{version} is in test, so this cannot change: {describe(change)}")


def why_not_renamed(version: Version) -> str | None:
    if version.status != Status.DRAFT:
        return f"{version} is {spoken(version.status)}; only a draft can be renamed."
    if Version.with_hidden.filter(document=version.document_id).exclude(pk=version.pk).exists():
        return "Its other versions share this name. Duplicate it under a new name instead."
    return None


def _set_name(actor: Actor, version: Version, name: str) -> None:
    if reason := why_not_renamed(version):
        raise Conflict(reason, {"name": reason})
    names.check(version.kind, name)
    hooks.ask(version, "rename")
    before, version.document.name = version.name, name
    version.document.save(update_fields=["name"])
    audit(actor, "document.renamed", version, before=before, after=name)


@transaction.atomic
def rename(actor: Actor, version: Version, name: str, *, edition: int | None = None) -> Version:
    require(actor, "documents.edit", version.area_id)
    lock(version, edition)
    if name != version.name:
        _set_name(actor, version, name)
        set_content(version, version.parsed().model_copy(update={"name": name}))
        credit(actor, version)
        store(version)
    return version


@transaction.atomic
def set_area(actor: Actor, version: Version, area: Area | None) -> Version:
    """Of every version of the document."""
    lock(version)
    require(actor, "documents.edit", version.area_id)
    require_area(actor, area.pk if area else None)
    before, version.document.area = version.document.area, area
    version.document.save(update_fields=["area"])
    audit(actor, "document.moved", version, before=before and before.name, after=area and area.name)
    return version


@transaction.atomic
def new_version(actor: Actor, source: Version) -> Version:
    require(actor, "documents.edit", source.area_id)
    lock(source)
    if source.status not in SIGNED:
        raise Conflict(f"{source} is {spoken(source.status)}. New versions start from an approved one.")
    return add_version(actor, source.document, source.parsed(), source=source)


def duplicate(
    actor: Actor, source: Version, name: str = "", *, document: documents.Document | None = None
) -> Version:
    """A new document from the saved state of `source`, or from unsaved edits of it."""
    name = name or names.for_copy(source.kind, source.name)
    if document and document.kind != source.kind:
        raise Invalid.at("content.kind", f"{source} is a {source.kind}, and so is its copy.")
    copy = (document or source.parsed()).model_copy(update={"name": name})
    return create_draft(actor, copy, area=source.document.area, source=source)


@transaction.atomic
def hide(actor: Actor, version: Version, reason: str = "", *, edition: int | None = None) -> Version:
    """Take a version out of every list. It stays readable by its ID."""
    require(actor, "documents.edit", version.area_id)
    lock(version, edition)
    if version.status not in (*OPEN, Status.OUTDATED):
        first = "Take it back to draft" if version.status == Status.IN_REVIEW else "Withdraw it"
        raise Conflict(f"{version} is {spoken(version.status)}. {first} first.")
    if version.status == Status.OUTDATED and not reason.strip():
        raise Invalid.at("reason", "Say why this signed version is discarded.")
    if user := version.pinned_by.exclude(status=Status.OUTDATED).first():
        raise Conflict(f"{user} uses {version}.")
    hooks.ask(version, "hide")
    version.hidden = True
    store(version)
    if not Version.objects.filter(document=version.document).exists():
        version.document.hidden = True
        version.document.save(update_fields=["hidden"])
    audit(actor, "document.hidden", version, before="shown", after="hidden", reason=reason)
    return version


@transaction.atomic
def unhide(actor: Actor, version: Version) -> Version:
    require(actor, "documents.edit", version.area_id)
    lock(version, hidden=True)
    if not version.hidden:
        raise Conflict(f"{version} has not been discarded.")
    if version.document.hidden:
        names.check(version.kind, version.name)
        version.document.hidden = False
        version.document.save(update_fields=["hidden"])
    version.hidden = False
    store(version)
    audit(actor, "document.restored", version, before="hidden", after="shown")
    return version
