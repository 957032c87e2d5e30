"""Looking at a station while engineering. Each call opens a session of its own, and blocks."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from asyncua import ua

from runtime.core.values import TagType, Value
from runtime.equipment.stations import Station
from runtime.equipment.tags import Tag
from runtime.opcua import conversion
from runtime.opcua.addresses import Path, Unusable, member_text, parse_member, parse_node
from runtime.opcua.datatypes import Shapes
from runtime.opcua.points import NoSuchNode, Point, inspect
from runtime.opcua.session import Offer, Session, Unreachable, connected, explain, is_good

Answer = TypeVar("Answer")

OBJECTS = "i=85"
PATIENCE_S = 30
MOST_ENTRIES = 5000
# Every server has these, and none holds a value of the plant.
STANDARD_FOLDERS = {
    ua.NodeId(each) for each in (ua.ObjectIds.Server, ua.ObjectIds.Aliases, ua.ObjectIds.Locations)
}
DENIED = (ua.StatusCodes.BadNotReadable, ua.StatusCodes.BadUserAccessDenied)


@dataclass(frozen=True)
class Entry:
    name: str  # Below a searched folder, the dotted path from it.
    node: str
    member: str = ""
    type: TagType | None = None  # None: it cannot be a tag, though what is inside it may.
    expandable: bool = False
    writable: bool = False
    value: Value | None = None
    description: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Verdict:
    node: str  # By namespace URI, however it was asked for.
    problem: str = ""
    type: TagType | None = None  # The node's own.
    writable: bool = False


def offer(station: Station) -> Offer:
    return _run(lambda: Session(station).offer())


def probe(station: Station) -> None:
    """Raises Unreachable if a controller could not connect."""
    _within(station, lambda session: asyncio.sleep(0))


def children(station: Station, node: str = OBJECTS, member: str = "") -> list[Entry]:
    parent = Entry("", str(parse_node(node)), member_text(parse_member(member)))
    return _within(station, lambda session: _Browser(session).children(parent))


def variables_below(station: Station, node: str, member: str = "") -> list[Entry]:
    """Everything under a node that can be a tag."""
    parent = Entry("", str(parse_node(node)), member_text(parse_member(member)))
    return _within(station, lambda session: _Browser(session).variables_below(parent))


def check(station: Station, tags: Sequence[Tag]) -> list[Verdict]:
    """Whether each tag's node exists, holds its type and allows its access. Type ANY fits every node."""
    return _within(station, lambda session: _check(session, tags))


def _within(station: Station, job: Callable[[Session], Awaitable[Answer]]) -> Answer:
    async def in_session() -> Answer:
        async with connected(station) as session:
            return await job(session)

    return _run(in_session)


def _run(job: Callable[[], Awaitable[Answer]]) -> Answer:
    async def bounded() -> Answer:
        async with asyncio.timeout(PATIENCE_S):
            return await job()

    try:
        return asyncio.run(bounded())
    except (Unusable, Unreachable):
        raise
    except Exception as failure:  # Whatever answers at the address need not speak OPC UA.
        raise Unreachable(explain(failure)) from failure


async def _check(session: Session, tags: Sequence[Tag]) -> list[Verdict]:
    nodes: list[Any] = []
    for tag in tags:
        try:
            nodes.append(session.node_id(parse_node(tag.node).by_uri(session.namespaces)))
        except Unusable as failure:
            nodes.append(failure)
    wanted = list({node for node in nodes if not isinstance(node, Unusable)})
    found = dict(zip(wanted, await inspect(session, Shapes(session), wanted), strict=True))
    return [_judge(session, tag, found.get(node, node)) for tag, node in zip(tags, nodes, strict=True)]


def _judge(session: Session, tag: Tag, point: Point | Unusable) -> Verdict:
    if isinstance(point, Unusable):
        return Verdict(tag.node, str(point))
    verdict = Verdict(str(session.address(point.node)), writable=point.writable)
    try:
        builtin = point.own_type(parse_member(tag.member))
        verdict = replace(verdict, type=conversion.TAG_TYPES.get(builtin))
        if builtin is not ua.VariantType.Variant:
            conversion.check_alike(
                builtin, (verdict.type or tag.type) if tag.type is TagType.ANY else tag.type
            )
        if not is_good(point.latest) and point.latest.StatusCode.value in DENIED:
            raise Unusable("The station's login may not read this node.")
        if tag.writable and not point.writable:
            raise Unusable("The tag is writable, but the station's login may not write this node.")
    except Unusable as failure:
        return replace(verdict, problem=str(failure))
    return verdict


class _Browser:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._shapes = Shapes(session)
        self._points: dict[str, Point] = {}

    async def variables_below(self, top: Entry) -> list[Entry]:
        found: list[Entry] = []
        seen = {(top.node, top.member)}
        waiting = [top]
        while waiting:
            parent = waiting.pop(0)
            for child in await self.children(parent):
                if (child.node, child.member) in seen:
                    continue
                seen.add((child.node, child.member))
                joint = "." if parent.name and not child.name.startswith("[") else ""
                named = replace(child, name=f"{parent.name}{joint}{child.name}")
                (found if child.type else waiting).append(named)
            if len(seen) > MOST_ENTRIES:
                raise Unusable(
                    f"There are more than {MOST_ENTRIES} nodes below this one. Choose a smaller part."
                )
        return found

    async def children(self, parent: Entry) -> list[Entry]:
        """Its own nodes if it has any: writing one of those cannot disturb a neighbour. Else its members."""
        node = self._session.node_id(parse_node(parent.node))
        nodes = [] if parent.member else await self._nodes(node)
        point = self._points.get(parent.node) or (await inspect(self._session, self._shapes, [node]))[0]
        if nodes or isinstance(point, Unusable):
            if not nodes and isinstance(point, NoSuchNode):
                raise point
            return nodes
        self._points[parent.node] = point
        path = parse_member(parent.member)
        inner = point.part(path).inner if is_good(point.latest) else ()
        return [self._entry(member_text((step,)), point, (*path, step)) for step in inner[:MOST_ENTRIES]]

    async def _nodes(self, parent: Any) -> list[Entry]:
        session = self._session
        (references,) = await session.references([parent], ua.ObjectIds.HierarchicalReferences)
        kinds = (ua.NodeClass.Object, ua.NodeClass.Variable)
        shown = {
            session.node_id(session.address(each.NodeId)): each
            for each in references
            if each.NodeClass in kinds
            and each.NodeId not in STANDARD_FOLDERS
            and not getattr(each.NodeId, "ServerIndex", 0)
            and not (
                each.BrowseName.NamespaceIndex == 0
                and each.ReferenceTypeId == ua.NodeId(ua.ObjectIds.HasProperty)
            )
        }
        variables = [node for node, each in shown.items() if each.NodeClass == ua.NodeClass.Variable]
        points = dict(zip(variables, await inspect(session, self._shapes, variables), strict=True))
        texts = dict(zip(shown, await session.read(list(shown), ua.AttributeIds.Description), strict=True))
        units = await self._units(variables)
        entries = []
        for node, each in shown.items():
            name = each.DisplayName.Text or each.BrowseName.Name or ""
            point = points.get(node)
            if isinstance(point, Point):
                entry = self._entry(name, point, ())
                self._points[entry.node] = point
            else:
                entry = Entry(name, str(session.address(node)), expandable=True)
            text = getattr(texts[node].Value.Value, "Text", None) or ""
            entries.append(replace(entry, description="" if text == name else text, unit=units.get(node, "")))
        return entries

    async def _units(self, variables: list[Any]) -> dict[Any, str]:
        session = self._session
        properties = await session.references(variables, ua.ObjectIds.HasProperty)
        where = {
            node: session.node_id(session.address(each.NodeId))
            for node, own in zip(variables, properties, strict=True)
            for each in own
            if each.BrowseName.Name == "EngineeringUnits"
        }
        values = [each.Value.Value for each in await session.read(list(where.values()))]
        return {
            node: value.DisplayName.Text or ""
            for node, value in zip(where, values, strict=True)
            if isinstance(value, ua.EUInformation)
        }

    def _entry(self, name: str, point: Point, path: Path) -> Entry:
        entry = Entry(
            name, str(self._session.address(point.node)), member_text(path), writable=point.writable
        )
        try:
            builtin = point.own_type(path)
        except Unusable:
            return replace(entry, expandable=True)
        if kind := conversion.TAG_TYPES.get(builtin):
            try:
                return replace(
                    entry, type=kind, value=conversion.from_node(point.part(path).value, builtin, kind)
                )
            except (ValueError, AttributeError):
                return replace(entry, type=kind)
        return replace(entry, expandable=not path)
