"""A node as one session knows it, and the tags that are bound to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from asyncua import ua

from runtime.core.values import Value
from runtime.equipment.tags import Tag
from runtime.opcua import conversion, datatypes
from runtime.opcua.addresses import Path, Unusable, parse_member
from runtime.opcua.datatypes import Shape, Shapes
from runtime.opcua.session import Session, is_good

VT = ua.VariantType
WRITE_ACCESS = 1 << ua.AccessLevel.CurrentWrite
GONE = (ua.StatusCodes.BadNodeIdUnknown, ua.StatusCodes.BadNodeIdInvalid)


class NoSuchNode(Unusable):
    pass


@dataclass(eq=False)
class Point:
    node: Any
    shape: Shape
    writable: bool
    latest: Any  # A DataValue.
    tags: dict[str, tuple[Tag, Path]] = field(default_factory=dict)
    # Whether the server can address one element of this array. None: not tried yet.
    ranges: bool | None = None

    def add(self, tag: Tag) -> None:
        self.tags[tag.name] = (tag, parse_member(tag.member))

    def part(self, path: Path) -> datatypes.Part:
        if not is_good(self.latest):
            raise Unusable(f"The server reports {self.latest.StatusCode.name}.")
        return datatypes.find(self.latest.Value, self.shape, path)

    def value(self, name: str) -> Value:
        """Raises ValueError, saying why the tag has no good value."""
        tag, path = self.tags[name]
        part = self._single(path)
        if part.builtin is VT.Null:
            raise Unusable("The node has no value.")
        return conversion.from_node(part.value, part.builtin, tag.type)

    def encode(self, name: str, value: Value) -> tuple[Any, Any]:
        """The value as the node's own type, and that type. Raises ValueError if it does not fit."""
        tag, path = self.tags[name]
        builtin = self.own_type(path)
        if builtin is VT.Variant and not path:
            builtin = conversion.NODE_TYPES[tag.type]
        conversion.check_alike(builtin, tag.type)
        return conversion.to_node(value, builtin), builtin

    def own_type(self, path: Path) -> Any:
        """The value at hand is the best witness; without one, the declared type must do."""
        has_value = is_good(self.latest) and self.latest.Value.VariantType is not VT.Null
        return self._single(path).builtin if path or has_value else self.shape.builtin

    def _single(self, path: Path) -> datatypes.Part:
        part = self.part(path)
        if part.builtin is None:
            first = part.inner[0] if part.inner else 0
            example = f"[{first}]" if isinstance(first, int) else first
            raise Unusable(f"This is an array or a structure. Name one member, such as {example}.")
        return part


async def inspect(session: Session, shapes: Shapes, nodes: Sequence[Any]) -> list[Point | Unusable]:
    types = await session.read(nodes, ua.AttributeIds.DataType)
    levels = await session.read(nodes, ua.AttributeIds.UserAccessLevel)
    values = await session.read(nodes)
    found: list[Point | Unusable] = []
    for node, data_type, level, value in zip(nodes, types, levels, values, strict=True):
        if is_good(data_type) and isinstance(data_type.Value.Value, ua.NodeId):
            # A server that does not state the access is left to refuse a write itself.
            stated = level.Value.Value if is_good(level) else None
            writable = not isinstance(stated, int) or bool(stated & WRITE_ACCESS)
            found.append(Point(node, await shapes.of(data_type.Value.Value), writable, value))
        elif is_good(data_type) or data_type.StatusCode.value == ua.StatusCodes.BadAttributeIdInvalid:
            found.append(Unusable("The node is not a variable."))
        elif data_type.StatusCode.value in GONE:
            found.append(NoSuchNode("The server has no such node."))
        else:
            found.append(Unusable(f"The server reports {data_type.StatusCode.name}."))
    return found
