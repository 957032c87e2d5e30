"""What must hold of each row of the plant. A breach is named at its field."""

from collections.abc import Callable, Iterator
from typing import Any

from apps.accounts.problems import Invalid
from apps.units import models
from runtime.core.values import TagType, fit
from runtime.equipment.plant import PUBLISHED_NUMBERS, PUBLISHED_TEXTS
from runtime.equipment.stations import Login, normal_address
from runtime.opcua.addresses import Unusable, parse_member, parse_node

Breaches = Iterator[tuple[str, str]]

CYCLE_MS = (10, 10_000)
LISTED = 3  # Breaches of one field. A copy onto the wrong tags has hundreds.


def check(row: models.Item) -> None:
    errors: dict[str, Any] = {}
    for field, message in (*_name(row), *RULES.get(type(row), lambda _: iter(()))(row)):
        errors.setdefault(field, []).append(message)
    for own in errors.values():
        if len(own) > LISTED + 1:
            own[LISTED:] = [f"And {len(own) - LISTED} more."]
    if errors:
        raise Invalid(f"{row.name}: {' '.join(each for own in errors.values() for each in own)}", errors)


def _name(row: models.Item) -> Breaches:
    if not row.name.strip() or not row.name.isprintable():
        yield "name", "A name cannot be blank or hold control characters."
    elif type(row).objects.filter(name=row.name).exclude(pk=row.pk).exists():
        yield "name", f"There is already a {row._meta.verbose_name} of this name."


def _controller(row: models.Controller) -> Breaches:
    if "/" in row.name or row.name.startswith("-"):
        yield "name", "A controller's name cannot hold a slash or begin with a hyphen."
    if not CYCLE_MS[0] <= row.cycle_ms <= CYCLE_MS[1]:
        yield "cycle_ms", f"The cycle is {CYCLE_MS[0]} to {CYCLE_MS[1]} ms."


def _station(row: models.Station) -> Breaches:
    try:
        row.address = row.address and normal_address(row.address)
    except ValueError as failure:
        yield "address", str(failure)
    if row.login == Login.PASSWORD and not row.username:
        yield "username", "Give the user name."
    if not 500 <= row.timeout_ms <= 60_000:
        yield "timeout_ms", "The timeout is 500 to 60000 ms."
    if not 10 <= row.sampling_ms <= 60_000:
        yield "sampling_ms", "The sampling interval is 10 to 60000 ms."


def _tag(row: models.Tag) -> Breaches:
    yield from _binding(row)
    kind = TagType(row.type)
    if kind is TagType.ANY:
        yield "type", "A tag of the plant needs a type."
    for field in ("minimum", "maximum"):
        if getattr(row, field) is not None and not kind.numeric:
            yield field, f"A {kind} has no limits."
            return
    if row.minimum is not None and row.maximum is not None and row.minimum > row.maximum:
        yield "maximum", "The maximum is below the minimum."
    if row.max_length is not None and kind is not TagType.STRING:
        yield "max_length", "Only a STRING has a length."
    for field in ("initial", "substitute", "safe"):
        if (value := getattr(row, field)) is not None:
            try:
                setattr(row, field, fit(value, kind))
                row.parsed().model_copy(update={"writable": True}).accept(value)
            except ValueError as failure:
                yield field, f"{str(failure)[:1].upper()}{str(failure)[1:]}."
                setattr(row, field, None)


def _binding(row: models.Tag) -> Breaches:
    if row.station is None:
        if row.node or row.member:
            yield "station", "Choose the station that has this node, or leave the node empty."
        return
    if row.station.controller_id != row.controller_id:
        yield "station", f"Station {row.station} belongs to another controller."
    try:
        if parse_node(row.node).by_index:
            yield "node", "Name the namespace by its URI (nsu=): its index can change on a PLC download."
    except Unusable as failure:
        yield "node", str(failure)
    try:
        parse_member(row.member)
    except Unusable as failure:
        yield "member", str(failure)


def _unit_class(row: models.UnitClass) -> Breaches:
    if not all(name.strip() for name in row.attributes):
        yield "attributes", "An attribute needs a name."


def _unit(row: models.Unit) -> Breaches:
    unit = row.parsed()
    tags = {tag.name: tag for tag in models.Tag.objects.filter(name__in=unit.plant_tags())}

    def absent(name: str) -> str | None:
        if name not in tags:
            return f"There is no tag {name}."
        return (
            None if tags[name].controller_id == row.controller_id else f"Tag {name} is another controller's."
        )

    if not all(name.strip() for name in unit.attributes):
        yield "attributes", "An attribute needs a name."
    if len({alias.casefold() for alias in unit.aliases}) < len(unit.aliases):
        yield "aliases", "Two aliases differ only in their case."
    for alias, name in unit.aliases.items():
        if fault := absent(name) if alias.strip() else "An alias needs a name.":
            yield "aliases", f"{alias}: {fault}"
    for item, name in unit.published.items():
        if fault := absent(name) or _unfit_to_publish(item, tags[name]):
            yield "published", f"{item}: {fault}"
    if len({phase.name for phase in unit.phases}) < len(unit.phases):
        yield "phases", "Two phases have the same name."
    for phase in unit.phases:
        for name in phase.plant_tags():
            if fault := absent(name):
                yield "phases", f"{phase.name}: {fault}"


def _unfit_to_publish(item: str, tag: models.Tag) -> str | None:
    if item not in PUBLISHED_TEXTS + PUBLISHED_NUMBERS:
        return f"A unit publishes only {', '.join(PUBLISHED_TEXTS + PUBLISHED_NUMBERS)}."
    if not tag.writable:
        return f"Tag {tag} is read-only."
    if item in PUBLISHED_TEXTS:
        return None if tag.type == TagType.STRING else f"It is a text, but tag {tag} is a {tag.type}."
    return None if TagType(tag.type).numeric else f"It is a number, but tag {tag} is a {tag.type}."


RULES: dict[type[models.Item], Callable[[Any], Breaches]] = {
    models.Controller: _controller,
    models.Station: _station,
    models.Tag: _tag,
    models.UnitClass: _unit_class,
    models.Unit: _unit,
}
