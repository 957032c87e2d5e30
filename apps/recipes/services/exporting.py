"""Writing versions to a file, with the documents and the equipment that they need."""

from collections.abc import Sequence
from dataclasses import dataclass

from apps.accounts.problems import Invalid
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.journal.encoding import instant
from apps.journal.services import audit
from apps.recipes.choices import OPEN
from apps.recipes.models import Version
from apps.recipes.services.context import used_by
from apps.units import services as units
from runtime.core.values import Json
from runtime.engines.kinds import kind_named
from runtime.formats import registry
from runtime.formats.base import Bundle, Record, Signed
from runtime.formats.merging import merged


@dataclass(frozen=True)
class ExportedFile:
    name: str
    media_type: str
    data: bytes
    lost: list[str]


def bundle_of(actor: Actor, versions: Sequence[Version], batches: Sequence[Json] = ()) -> Bundle:
    plant = units.plant()
    chosen: dict[tuple[str, str], Version] = {}
    for version in versions:
        require(actor, "documents.export", version.area_id)
        if chosen.setdefault((version.kind, version.name), version) != version:
            raise Invalid.at("id", f"A file holds only one version of {version.name}.")
    for version in versions:
        for used in used_by(version, plant):
            if actor.in_area(used.area_id):
                chosen.setdefault((used.kind, used.name), used)
    documents = [each.parsed() for each in chosen.values()]
    equipment = merged(kind_named(each.kind).equipment(each, plant) for each in documents)
    return Bundle(documents, equipment, records=list(map(record_of, chosen.values())), batches=list(batches))


def record_of(version: Version) -> Record:
    counted = version.decisions.filter(review=version.review).select_related("signature")
    signatures = [] if version.status in OPEN else [each.signature for each in counted]
    source = version.source
    return Record(
        kind=version.kind,
        name=version.name,
        id=version.pk,
        version=version.number,
        source_version=source.number if source and source.document_id == version.document_id else None,
        status=version.status,
        content_hash=version.content_hash,
        signatures=tuple(
            Signed(
                meaning=each.meaning,
                username=each.username,
                full_name=each.full_name,
                time=instant(each.time),
            )
            for each in signatures
        ),
    )


def write_versions(
    actor: Actor, versions: Sequence[Version], format_name: str, batches: Sequence[Json] = ()
) -> ExportedFile:
    written = registry.write(bundle_of(actor, versions, batches), format_name)
    target = registry.formats()[format_name]
    stem = str(versions[0]) if len(versions) == 1 else "documents"
    return ExportedFile(stem + target.extensions[0], target.media_type, written.data, written.lost)


def export_versions(
    actor: Actor, versions: Sequence[Version], format_name: str = "json", batches: Sequence[Json] = ()
) -> ExportedFile:
    """`batches` are control recipes of these versions, for the formats that hold them."""
    file = write_versions(actor, versions, format_name, batches)
    for version in versions:
        audit(actor, "document.exported", version, data={"format": format_name, "lost": len(file.lost)})
    return file
