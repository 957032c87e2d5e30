"""Binding many tags at once, each checked against its node."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from apps.accounts.problems import Conflict, Invalid
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.units import models
from apps.units.services import changes, connections
from runtime.core.findings import Finding, error
from runtime.core.values import TagType
from runtime.equipment.tags import Tag
from runtime.opcua.addresses import Unusable, parse_node

MOST_AT_ONCE = 5000


@dataclass(frozen=True)
class Wanted:
    place: str  # For findings: "row 3".
    fields: Mapping[str, Any]  # Of a tag. A type or access that is left out is taken from the node.


@dataclass(frozen=True)
class Outcome:
    created: int
    changed: int
    unchanged: int


def bind(
    actor: Actor,
    station: models.Station,
    wanted: Sequence[Wanted],
    *,
    replace: bool = False,
    offline: bool = False,
) -> Outcome:
    """All or nothing, with a finding for each faulty row. `offline` trusts the rows and asks no server."""
    require(actor, changes.EDIT, station.area_id)
    if len(wanted) > MOST_AT_ONCE:
        raise Invalid(f"At most {MOST_AT_ONCE} tags can be bound at once; these are {len(wanted)}.")
    findings: list[Finding] = []
    rows = [dict(each.fields) for each in wanted]
    problems = [_offline_problem(row) for row in rows] if offline else _complete(station, rows)
    counts = {"created": 0, "changed": 0, "unchanged": 0}
    first_place: dict[str, str] = {}
    with transaction.atomic():
        for each, row, problem in zip(wanted, rows, problems, strict=True):
            if (first := first_place.setdefault(row["name"], each.place)) != each.place:
                problem = f"The name is taken by {first}."
            try:
                if problem:
                    raise Invalid(f"{row['name']}: {problem}")
                counts[_store(actor, station, row, replace)] += 1
            except (Invalid, Conflict) as failure:
                findings.append(error("binding", each.place, failure.detail, row["name"]))
        if findings:
            raise Invalid(
                f"Nothing was bound: {len(findings)} of {len(rows)} have errors.", findings=findings
            )
    return Outcome(**counts)


def by_uri(station: models.Station, node: str) -> str:
    """The node as it is stored. One that was copied from a PLC tool by index is looked up now."""
    try:
        if not parse_node(node).by_index:
            return node
    except Unusable:
        return node
    try:
        (verdict,) = connections.verdicts(station, [_question({"name": "?", "node": node})])
    except connections.StationAway as failure:
        raise Invalid.at(
            "node", f"Its namespace cannot be looked up, so write it with nsu=. {failure.detail}"
        ) from None
    if parse_node(verdict.node).by_index:
        raise Invalid.at("node", verdict.problem)
    return verdict.node


def _question(row: Mapping[str, Any]) -> Tag:
    return Tag.model_validate({"type": TagType.ANY, "writable": False, **row})


def _complete(station: models.Station, rows: list[dict[str, Any]]) -> list[str]:
    verdicts = connections.verdicts(station, [_question(row) for row in rows])
    problems = []
    for row, verdict in zip(rows, verdicts, strict=True):
        row["node"] = verdict.node
        row.setdefault("writable", verdict.writable)
        if verdict.type:
            row.setdefault("type", verdict.type.value)
        problems.append(verdict.problem or ("" if "type" in row else "The node states no type: give one."))
    return problems


def _offline_problem(row: Mapping[str, Any]) -> str:
    return "" if "type" in row else "Give its type, since the station is not asked."


def _store(actor: Actor, station: models.Station, row: dict[str, Any], replace: bool) -> str:
    known = models.Tag.objects.filter(name=row["name"]).first()
    fields = row | {"station": station, "controller": station.controller}
    if known is None or not replace:
        changes.create(actor, models.Tag, fields)
        return "created"
    return (
        "unchanged"
        if changes.update(actor, known, {"member": ""} | fields).edition == known.edition
        else "changed"
    )
