"""A server's data types, and where a member lies inside a value.

Structures are walked in their encoded form. Changing a member then leaves every other byte as it was, and
nothing of one server's types is registered where it could meet another's.
"""

import math
import struct
from dataclasses import dataclass, field
from typing import Any

from asyncua import ua
from asyncua.common.utils import Buffer
from asyncua.ua.ua_binary import Primitives, pack_uatype, struct_to_binary, unpack_uatype

from runtime.opcua.addresses import Path, Unusable, member_text
from runtime.opcua.session import Session, is_good

VT = ua.VariantType
SUPERTYPES = 32  # Deeper than any real hierarchy, so that a circular one ends.
ABSTRACT = (ua.ObjectIds.BaseDataType, ua.ObjectIds.Number, ua.ObjectIds.Integer, ua.ObjectIds.UInteger)
WITH_SUBTYPES = (ua.StructureType.StructureWithSubtypedValues, ua.StructureType.UnionWithSubtypedValues)
UNIONS = (ua.StructureType.Union, ua.StructureType.UnionWithSubtypedValues)


@dataclass(frozen=True)
class Member:
    name: str
    shape: "Shape"
    rank: int  # The number of dimensions; 0 for a scalar.
    optional: bool


@dataclass(eq=False)
class Shape:
    """A built-in type, or a structure if `members` is given. Variant stands for "any"."""

    builtin: Any
    members: list[Member] | None = None
    kind: Any = None
    encoding: Any = field(default_factory=ua.NodeId)


class Shapes:
    """The data types of one session, read when first needed."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._known: dict[Any, Shape] = {}

    async def of(self, data_type: Any) -> Shape:
        if data_type in self._known:
            return self._known[data_type]
        # Known before its members are, since a structure may hold an array of itself.
        shape = self._known[data_type] = Shape(await self._builtin(data_type))
        if shape.builtin is VT.ExtensionObject:
            (answer,) = await self._session.read([data_type], ua.AttributeIds.DataTypeDefinition)
            definition = answer.Value.Value if is_good(answer) else None
            if isinstance(definition, ua.StructureDefinition) and definition.Fields:
                shape.kind, shape.encoding = definition.StructureType, definition.DefaultEncodingId
                shape.members = [await self._member(each, shape.kind) for each in definition.Fields]
        return shape

    async def _member(self, described: Any, kind: Any) -> Member:
        shape = await self.of(described.DataType)
        optional = bool(described.IsOptional)
        if kind in WITH_SUBTYPES and optional:  # There the flag means: any subtype, in a wrapper.
            shape = Shape(VT.ExtensionObject if shape.builtin is VT.ExtensionObject else VT.Variant)
        elif shape.builtin is VT.ExtensionObject and described.DataType == ua.NodeId(ua.ObjectIds.Structure):
            shape = Shape(VT.ExtensionObject)
        elif shape.builtin is VT.ExtensionObject and shape.kind is None:
            shape = Shape(None)  # Its length is unknown, so nothing after it can be found.
        optional &= kind == ua.StructureType.StructureWithOptionalFields
        return Member(described.Name, shape, max(described.ValueRank, 0), optional)

    async def _builtin(self, data_type: Any) -> Any:
        for _ in range(SUPERTYPES):
            number = data_type.Identifier if data_type.NamespaceIndex == 0 else None
            if number in ABSTRACT:
                break
            if number == ua.ObjectIds.Enumeration:
                return VT.Int32
            if isinstance(number, int) and 1 <= number <= 25:
                return VT(number)
            (parents,) = await self._session.references([data_type], ua.ObjectIds.HasSubtype, forward=False)
            if not parents:
                break
            data_type = self._session.node_id(self._session.address(parents[0].NodeId))
        return VT.Variant


@dataclass(frozen=True)
class Part:
    """What a path leads to: a value of a built-in type, or something that has the parts `inner`."""

    builtin: Any = None
    value: Any = None
    inner: tuple[str | int, ...] = ()
    start: int = 0  # Its bytes, where it lies inside a structure.
    end: int = 0


def find(variant: Any, shape: Shape, path: Path) -> Part:
    value, rest = _descend(variant.Value, path)
    if isinstance(value, list):
        return Part(inner=tuple(range(len(value))))
    if variant.VariantType is VT.ExtensionObject:
        return _Walk(_body(value, shape)).find(shape, rest)
    if rest:
        raise Unusable(f"The value has no member {member_text(rest)}.")
    return Part(variant.VariantType, value)


def replaced(variant: Any, shape: Shape, path: Path, new: Any) -> Any:
    """A copy of `variant` in which the part at `path` is `new`."""

    def rebuild(value: Any, rest: Path) -> Any:
        if isinstance(value, list):
            return [rebuild(each, rest[1:]) if place == rest[0] else each for place, each in enumerate(value)]
        if not rest:
            return new
        body = _body(value, shape)
        part = _Walk(body).find(shape, rest)
        encoding = value.TypeId if isinstance(value, ua.ExtensionObject) else shape.encoding
        changed = body[: part.start] + pack_uatype(part.builtin, new) + body[part.end :]
        return ua.ExtensionObject(TypeId=encoding, Body=changed)

    if find(variant, shape, path).builtin is None:
        raise Unusable("The member is not a single value.")
    return ua.Variant(rebuild(variant.Value, path), variant.VariantType, variant.Dimensions, variant.is_array)


def _descend(value: Any, path: Path) -> tuple[Any, Path]:
    while isinstance(value, list) and path:
        value, path = value[_index(path[0], len(value))], path[1:]
    return value, path


def _index(step: str | int, length: int) -> int:
    if not isinstance(step, int):
        raise Unusable(f"An array has no member {step}: give an index, such as [0].")
    if step >= length:
        raise Unusable(f"There is no element [{step}]: the array has {length}.")
    return step


def _body(value: Any, shape: Shape) -> bytes:
    if shape.members is None:
        raise Unusable("The server does not describe this structure. Bind the member's own node.")
    body = value.Body if isinstance(value, ua.ExtensionObject) else value and struct_to_binary(value)
    if not body:
        raise Unusable("The structure is empty.")
    return bytes(body)


class _Walk:
    def __init__(self, body: bytes) -> None:
        self._size = len(body)
        self._buffer = Buffer(body)

    def find(self, shape: Shape, path: Path) -> Part:
        try:
            return self._seek(shape, 0, path)
        except (ua.UaError, struct.error, RecursionError):
            raise Unusable("The value does not match the server's description of its structure.") from None

    def _seek(self, shape: Shape, rank: int, path: Path) -> Part:
        if rank:
            sizes = self._sizes(rank)
            indexes = [_index(step, size) for step, size in zip(path, sizes, strict=False)]
            if len(indexes) < len(sizes):
                return Part(inner=tuple(range(sizes[len(indexes)])))
            for _ in range(sum(index * math.prod(sizes[at + 1 :]) for at, index in enumerate(indexes))):
                self._skip(shape, 0)
            return self._seek(shape, 0, path[len(sizes) :])
        if shape.members is None:
            if path:
                raise Unusable(f"The value has no member {member_text(path)}.")
            start = self._size - len(self._buffer)
            value = self._builtin(shape)
            return Part(shape.builtin, value, start=start, end=self._size - len(self._buffer))
        present = self._present(shape)
        if not path:
            return Part(inner=tuple(each.name for each in present))
        for member in present:
            if member.name == path[0]:
                return self._seek(member.shape, member.rank, path[1:])
            self._skip(member.shape, member.rank)
        raise Unusable(f"The structure has no member {path[0]}: it has {', '.join(m.name for m in present)}.")

    def _skip(self, shape: Shape, rank: int) -> None:
        if rank:
            for _ in range(math.prod(self._sizes(rank))):
                self._skip(shape, 0)
        elif shape.members is None:
            self._builtin(shape)
        else:
            for member in self._present(shape):
                self._skip(member.shape, member.rank)

    def _builtin(self, shape: Shape) -> Any:
        if shape.builtin is None:
            raise Unusable(
                "The server does not describe a part of this structure. Bind the member's own node."
            )
        return unpack_uatype(shape.builtin, self._buffer)

    def _sizes(self, rank: int) -> list[int]:
        count = max(Primitives.Int32.unpack(self._buffer), 0)
        sizes = [max(Primitives.Int32.unpack(self._buffer), 0) for _ in range(count)] if rank > 1 else [count]
        if max(sizes, default=0) > self._size:
            raise ua.UaError("more elements than bytes")
        return sizes or [0]

    def _present(self, shape: Shape) -> list[Member]:
        members = shape.members or []
        if shape.kind in UNIONS:
            chosen = Primitives.UInt32.unpack(self._buffer)
            return members[chosen - 1 : chosen] if chosen else []
        if shape.kind != ua.StructureType.StructureWithOptionalFields:
            return members
        mask = Primitives.UInt32.unpack(self._buffer)
        absent = [each for bit, each in enumerate(m for m in members if m.optional) if not mask >> bit & 1]
        return [each for each in members if each not in absent]
