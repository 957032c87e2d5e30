"""What a version refers to, and what follows from that: its findings and its changes."""

from collections.abc import Iterable, Sequence

from apps.accounts.problems import Conflict
from apps.accounts.signing import is_valid
from apps.recipes import hooks
from apps.recipes.choices import OPEN, SIGNED, Status, Verdict
from apps.recipes.models import Version
from apps.units import services as units
from runtime.core.documents import Change, Document, content_hash
from runtime.core.findings import BadInput, Finding, errors, warning
from runtime.engines.kinds import Context, kind_named
from runtime.equipment.plant import Plant

VERIFYING_S = 3.0


def current(kind: str, name: str) -> Version | None:
    """The version that a name stands for: the newest released one, else the newest under way."""
    named = Version.objects.filter(document__kind=kind, document__name=name, document__hidden=False)
    named = named.select_related("document").order_by("-number")
    return named.filter(status=Status.RELEASED).first() or named.exclude(status=Status.OUTDATED).first()


def referenced(document: Document, plant: Plant) -> list[Version]:
    """The versions that `document` needs now, and those that they need."""
    seen = {(document.kind, document.name)}
    found: list[Version] = []
    waiting = [document]
    while waiting:
        each = waiting.pop()
        for key in kind_named(each.kind).references(each, plant):
            if key not in seen and "\0" not in key[1] and (version := current(*key)):
                found.append(version)
                waiting.append(version.parsed())
            seen.add(key)
    return found


def used_by(version: Version, plant: Plant | None = None) -> list[Version]:
    """The versions that `version` uses: pinned once it is submitted."""
    if version.status in OPEN:
        return referenced(version.parsed(), plant or units.plant())
    return list(Version.with_hidden.filter(pinned_by=version).select_related("document").order_by("id"))


def context_with(plant: Plant, versions: Iterable[Version]) -> Context:
    return Context(plant, tuple(each.parsed() for each in versions))


def context_of(document: Document) -> Context:
    plant = units.plant()
    return context_with(plant, referenced(document, plant))


def context_for(version: Version) -> Context:
    plant = units.plant()
    return context_with(plant, used_by(version, plant))


def followed(document: Document, context: Context | None = None) -> Document:
    """`document` as a draft: it follows engineering and its templates again."""
    draft: Document = kind_named(document.kind).follow(document, context or context_of(document))
    return draft


def synchronised(document: Document, context: Context | None = None) -> Document:
    """A draft as it is stored: `followed`, and with what it takes from the live plant."""
    context = context or context_of(document)
    document = followed(document, context)
    for synchroniser in hooks.SYNCHRONISERS:
        document = synchroniser(document, context)
    return document


def findings_of(document: Document) -> list[Finding]:
    return _checked(document, context_of(document))


def _checked(document: Document, context: Context) -> list[Finding]:
    """What validation finds, and for a document without errors what verification finds too."""
    from runtime.verification import verify  # It loads every engine, which only this needs.

    findings = kind_named(document.kind).validate(document, context)
    if errors(findings):
        return findings
    others = Version.objects.filter(document__kind="recipe", level="master", status=Status.RELEASED)
    rivals = [each.parsed() for each in others] if document.kind == "recipe" else []
    return findings + verify(document, Context(context.plant, (*context.documents, *rivals)), VERIFYING_S)


def findings_for(version: Version) -> list[Finding]:
    plant = units.plant()
    used = used_by(version, plant)
    findings = _checked(version.parsed(), context_with(plant, used))
    return findings + [
        warning("outdated-reference", f"{each.kind} {each.name}", f"It uses {each}, which is outdated.")
        for each in used
        if each.status == Status.OUTDATED
    ]


def last_released(version: Version) -> Version | None:
    """What an approver compares with: the version that was released last before this one."""
    others = Version.with_hidden.filter(document=version.document_id, released_at__isnull=False)
    if version.released_at:
        others = others.filter(released_at__lte=version.released_at)
    return others.exclude(pk=version.pk).select_related("document").order_by("-released_at").first()


def changes_of(old: Version, new: Version) -> list[Change]:
    before, after = comparable(old, new)
    return kind_named(new.kind).diff(before, after) + _changed_references(used_by(old), used_by(new))


def comparable(*versions: Version) -> list[Document]:
    """Drafts as they would be submitted, so that changes of engineering show and freezing does not."""
    try:
        return [
            kind_named(each.kind).freeze(each.parsed(), context_for(each))
            if each.status in OPEN
            else each.parsed()
            for each in versions
        ]
    except BadInput:
        return [followed(each.parsed()) for each in versions]


def _changed_references(old: Sequence[Version], new: Sequence[Version]) -> list[Change]:
    before = {(each.kind, each.name): each for each in old}
    return [
        Change(
            change="changed",
            where=f"{each.kind} {each.name}",
            field="version",
            old=str(earlier.number),
            new=str(each.number),
        )
        for each in new
        if (earlier := before.get((each.kind, each.name))) and earlier.pk != each.pk
    ]


def is_intact(version: Version) -> bool:
    """False if its content or signatures were changed behind the application's back."""
    actual = content_hash(version.content)
    if version.status in OPEN:
        return actual == version.content_hash
    approvals = version.decisions.filter(review=version.review, verdict=Verdict.APPROVED)
    signatures = [each.signature for each in approvals.select_related("signature__entry")]
    valid = (is_valid(each, actual) and each.object_id == str(version.pk) for each in signatures)
    return (
        actual == version.content_hash and all(valid) and (bool(signatures) or version.status not in SIGNED)
    )


def require_intact(version: Version) -> None:
    if not is_intact(version):
        raise Conflict(f"{version} is not what was signed. Its content or a signature has been altered.")
