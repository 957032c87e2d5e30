"""Binding a document's aliases to tags."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from runtime.core.documents import Document
from runtime.core.findings import BadInput, Finding, error
from runtime.core.values import Json, TagType
from runtime.equipment.plant import Plant
from runtime.equipment.tags import Tag

if TYPE_CHECKING:
    from runtime.engines.kinds import Alias, Context, Kind, RunSpec


def mismatch(alias: "Alias", tag: Tag) -> str | None:
    """Why `alias` cannot stand for `tag`."""
    alike = alias.type is tag.type or (alias.type.numeric and tag.type.numeric)
    if not alike and TagType.ANY not in (alias.type, tag.type):
        return f"It is a {alias.type}, but tag {tag.name} is a {tag.type}."
    if alias.writes and not tag.writable:
        return f"It is written, but tag {tag.name} is read-only."
    return None


def bind(kind: "Kind[Any]", draft: "RunSpec") -> "RunSpec":
    """The run's own bindings come first, then the unit's aliases, then the document's."""
    plant = draft.context.plant
    unit = plant.unit_named.get(draft.unit or "")
    offered = {
        name.casefold(): tag for name, tag in {**(unit.aliases if unit else {}), **draft.bindings}.items()
    }
    bindings: dict[str, str] = {}
    findings: list[Finding] = []
    for alias in kind.aliases(draft.document):
        wanted = offered.get(alias.name.casefold(), alias.tag)
        tag = plant.tag_named.get(wanted or "")
        if tag is None:
            fault = f"There is no tag {wanted}." if wanted else "It is bound to no tag."
            if alias.required:
                findings.append(error("unbound-alias", f"alias {alias.name}", fault, alias.name))
        elif wrong := mismatch(alias, tag):
            findings.append(error("alias-type", f"alias {alias.name}", wrong, alias.name))
        else:
            bindings[alias.name] = tag.name
    if findings:
        raise BadInput(*findings)
    tags = tuple(plant.tag_named[name] for name in dict.fromkeys(bindings.values()))
    used = Plant(tags=tags, units=(unit.model_copy(update={"phases": ()}),) if unit else ())
    return replace(draft, bindings=bindings, context=replace(draft.context, plant=used))


def bind_to_stand_ins(kind: "Kind[Any]", document: Document, context: "Context", scenario: Json) -> "RunSpec":
    """Bind each alias to the tag it names, or to one made up for it."""
    from runtime.engines.kinds import RunSpec

    tags: dict[str, Tag] = {}
    bindings: dict[str, str] = {}
    for alias in kind.aliases(document):
        name = bindings[alias.name] = alias.tag or alias.name
        made_up = Tag(name=name, type=alias.type, initial=alias.initial)
        tags.setdefault(name, context.plant.tag_named.get(name, made_up))
    return RunSpec(
        id="1",
        name=document.name,
        document=document,
        context=replace(context, plant=Plant(tags=tuple(tags.values()))),
        bindings=bindings,
        zone=scenario.get("zone") or "UTC",
    )
