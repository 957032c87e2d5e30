"""Bringing files in as drafts. A plan says what would happen; carrying it out is all or nothing."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from django.db import transaction

from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.recipes import hooks
from apps.recipes.choices import Status
from apps.recipes.models import Version
from apps.recipes.services import editing, names
from apps.recipes.services.context import context_with, followed, referenced
from apps.recipes.services.storing import lock
from apps.units import services as units
from apps.units.models import Area, Controller
from runtime.core.documents import Change, Document
from runtime.core.findings import BadInput, Finding, warning
from runtime.core.values import Json
from runtime.engines.kinds import Context, kind_named
from runtime.equipment.plant import Plant
from runtime.formats import registry
from runtime.formats.base import Bundle, Source
from runtime.formats.merging import merged, missing

Choice = Literal["create", "skip", "overwrite", "new-version"]
CHOICES = ("create", "skip", "overwrite", "new-version")
KEPT_FINDINGS = 200


@dataclass(frozen=True)
class File:
    name: str
    sha256: str
    bundle: Bundle

    @property
    def format(self) -> str:
        return self.bundle.format

    @property
    def findings(self) -> list[Finding]:
        return self.bundle.findings


@dataclass
class Item:
    """One document of a file, and what is to become of it."""

    key: str  # "<kind>/<name in the file>"
    file: File
    document: Document
    existing: Version | None = None
    choices: tuple[Choice, ...] = ("create", "skip")
    choice: Choice | None = "create"  # None: its name is taken, and nobody has said what to do.
    changes: list[Change] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    version: Version | None = None  # Once it is imported.

    @property
    def steps(self) -> int:
        return kind_named(self.document.kind).counts(self.document)[0]


@dataclass
class Plan:
    files: list[File]
    items: list[Item]
    plant: Plant
    equipment: dict[str, list[str]]  # What the files carry and the plant lacks.
    batches: list[Json] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def read_files(uploads: Sequence[tuple[str, bytes]]) -> list[File]:
    """A file that another one reads as a part of itself is not imported on its own too."""
    by_name = {name.casefold(): data for name, data in uploads}
    if len(by_name) < len(uploads):
        raise Invalid.at("files", "Two of the files have the same name.")
    parts: dict[str, set[str]] = {name: set() for name in by_name}
    results: dict[str, File | BadInput] = {}

    def sibling(reader: str, wanted: str) -> bytes | None:
        parts[reader].add(wanted.casefold())
        return by_name.get(wanted.casefold())

    for name, data in uploads:
        try:
            bundle = registry.read(Source(data, name, partial(sibling, name.casefold())))
            results[name] = File(name, hashlib.sha256(data).hexdigest(), bundle)
        except BadInput as failure:
            results[name] = failure
    for name in list(results):
        if any(name.casefold() in parts[other.casefold()] for other in results if other != name):
            del results[name]
    faults = [
        each if each.where == name else each.model_copy(update={"where": f"{name}: {each.where}"})
        for name, result in results.items()
        if isinstance(result, BadInput)
        for each in result.findings
    ]
    if faults:
        raise BadInput(*faults)
    return [each for each in results.values() if isinstance(each, File)]


def plan_import(
    actor: Actor,
    files: list[File],
    *,
    choices: Mapping[str, Choice] | None = None,
    on_conflict: Choice | None = None,
    equipment: bool = True,
    plant: Plant | None = None,
) -> Plan:
    """`choices` go by an item's key; `on_conflict` holds for every other whose name is taken.

    `plant` is equipment that will replace what is there, for judging the documents.
    """
    require(actor, "documents.import")
    present, carried = units.plant(), merged(each.bundle.plant for each in files)
    items: dict[str, Item] = {}
    for file in files:
        for document in file.bundle.documents:
            item = _item(actor, file, document)
            if (twin := items.setdefault(item.key, item)).document != item.document:
                where = " and ".join(dict.fromkeys([twin.file.name, file.name]))
                raise Invalid.at("files", f"Two different documents in {where} are named {document.name}.")
    for item in items.values():
        wanted = (choices or {}).get(item.key) or (on_conflict if item.existing else None)
        _choose(item, wanted, frozenset(each.document.name for each in items.values()))
    plant = merged([plant or Plant(), present, carried if equipment else Plant()])
    arriving = tuple(each.document for each in items.values() if each.choice != "skip")
    for item in items.values():
        known = context_with(plant, referenced(item.document, plant)).documents
        context = Context(plant, arriving + known)
        kind = kind_named(item.document.kind)
        item.findings += kind.validate(followed(item.document, context), context)
    batches = [each for file in files for each in file.bundle.batches]
    return Plan(files, list(items.values()), carried, missing(carried, present), batches)


def _item(actor: Actor, file: File, document: Document) -> Item:
    name = names.fitting(document.kind, document.name)
    item = Item(f"{document.kind}/{name}", file, document.model_copy(update={"name": name}))
    if name != document.name:
        item.findings.append(warning("renamed", "name", f"{document.name} is imported as {name}."))
    named = Version.objects.filter(document__kind=document.kind, document__name=name, document__hidden=False)
    named = named.select_related("document").order_by("-number")
    item.existing = named.filter(status=Status.DRAFT).first() or named.first()
    if item.existing:
        item.choice = None
        if actor.in_area(item.existing.area_id):
            draft = item.existing.status == Status.DRAFT
            item.choices += ("overwrite", "new-version") if draft else ("new-version",)
            item.changes = kind_named(document.kind).diff(
                followed(item.existing.parsed()), followed(item.document)
            )
    return item


def _choose(item: Item, wanted: Choice | None, arriving: frozenset[str]) -> None:
    if wanted is not None and wanted not in item.choices:
        rule = "Only a draft can be overwritten." if wanted == "overwrite" else "That is not possible here."
        raise Invalid.at("choices", f"{item.document.name}: {rule} Choose from: {', '.join(item.choices)}.")
    item.choice = wanted or item.choice
    if item.choice == "create" and item.existing:
        name = names.free(item.document.kind, item.document.name, arriving)
        message = f"It is imported as {name}. Whatever refers to {item.document.name} keeps the existing one."
        item.findings.append(warning("renamed", "name", message))
        item.document = item.document.model_copy(update={"name": name})


@transaction.atomic
def carry_out(
    actor: Actor,
    plan: Plan,
    *,
    area: Area | None = None,
    controller: Controller | None = None,
    equipment: bool = True,
    on_conflict: Choice | None = None,
) -> Plan:
    require(actor, "documents.import", area.pk if area else None)
    if undecided := [each.document.name for each in plan.items if each.choice is None]:
        message = f"These names are taken: {', '.join(undecided)}. Say what to do with each."
        raise Conflict(message, {"choices": message}, code="name-conflict")
    if equipment and any(plan.equipment.values()):
        plan.findings += units.import_plant(actor, controller_for(actor, controller), plan.plant)
    for item in plan.items:
        if item.choice != "skip":
            item.version = import_item(actor, item, area)
    if plan.batches:
        wanted = [{**each, "on_conflict": on_conflict} for each in plan.batches]
        plan.batches = [made for importer in hooks.BATCH_IMPORTERS for made in importer(actor, wanted)]
    return plan


def controller_for(actor: Actor, chosen: Controller | None) -> Controller:
    mine = [chosen] if chosen else [each for each in Controller.objects.all() if actor.in_area(each.area_id)]
    if len(mine) != 1:
        raise Invalid.at("controller", "Choose the controller that gets the new tags and units.")
    return mine[0]


def import_item(actor: Actor, item: Item, area: Area | None) -> Version:
    document, file, existing = item.document, item.file, item.existing
    origin = {
        "file": file.name,
        "format": file.format,
        "sha256": file.sha256,
        "findings": [each.to_json() for each in file.findings[:KEPT_FINDINGS]],
    }
    if existing is None or item.choice == "create":
        return editing.create_draft(actor, document, area=area, imported=origin)
    require(actor, "documents.edit", existing.area_id)
    if item.choice == "overwrite":
        reason = f"Imported from {file.name}"
        return editing.save_draft(
            actor, existing, document, edition=existing.edition, imported=origin, reason=reason
        )
    lock(existing)
    return editing.add_version(actor, existing.document, document, imported=origin)
