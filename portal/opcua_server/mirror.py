"""Keeps the server's address space the same as the latest picture."""

from dataclasses import replace
from typing import Any

from asyncua import ua

from portal.opcua_server.nodes import ANY_COMMAND, CREATE_BATCH, Node
from runtime.core.values import MISSING, Reading, fit
from runtime.opcua.tree import Tree

METHODS = "Methods/"
ANSWER = (("Done", ua.ObjectIds.Boolean), ("Reason", ua.ObjectIds.String))
INPUTS = {ANY_COMMAND: ("Name", "Arguments"), CREATE_BATCH: ("Recipe", "Name")}  # All are texts.


def _shape(node: Node) -> Node:
    return replace(node, reading=MISSING, run_id=None, area_id=None)


class Mirror:
    def __init__(self, tree: Tree) -> None:
        self.nodes: dict[str, Node] = {}
        self._tree = tree

    def exactly(self, node_id: Any) -> Node | None:
        return self.nodes.get(self._tree.name_of(node_id))

    def find(self, node_id: Any) -> Node | None:
        """Of a property, its variable."""
        name = self._tree.name_of(node_id)
        return self.nodes.get(name) or self.nodes.get(name.removesuffix("#EngineeringUnits"))

    def method_of(self, method_id: Any) -> str:
        name = self._tree.name_of(method_id)
        return name.removeprefix(METHODS) if name.startswith(METHODS) else ""

    async def show(self, picture: dict[str, Node]) -> bool:
        """True if a node has moved to another area."""
        moved = False
        for name in [each for each in reversed(self.nodes) if each not in picture]:
            await self._tree.remove(name)
            del self.nodes[name]
        for name, node in picture.items():
            old = self.nodes.get(name)
            if old is node or old == node:
                continue
            self.nodes[name] = node
            moved |= old is not None and old.area_id != node.area_id
            fresh = old is None or _shape(old) != _shape(node)
            if fresh:
                self._put(name, node)
            if node.type and (fresh or (old and old.reading != node.reading)):
                await self._tree.show(name, _fitted(node), node.type)
        return moved

    def _put(self, name: str, node: Node) -> None:
        tree = self._tree
        if node.type is None:
            tree.put_object(name, node.label, node.parent, node.description)
        else:
            writable = node.writes is not None
            tree.put_variable(
                name, node.label, node.parent or "", node.type, node.description, writable=writable
            )
        if node.unit:
            tree.put_unit_of_measure(name, node.unit)
        for method in node.methods:
            # Every object refers to the same few methods, so that hundreds of runs cost no more nodes.
            inputs = [(each, ua.ObjectIds.String) for each in INPUTS.get(method, ())]
            outputs = (*ANSWER, ("Id", ua.ObjectIds.Int64)) if method == CREATE_BATCH else ANSWER
            tree.offer_method(name, METHODS + method, method, inputs, outputs)


def _fitted(node: Node) -> Reading:
    """Just after a tag's type has changed, the runtime may still show a value of the old one."""
    try:
        return (
            replace(node.reading, value=fit(node.reading.value, node.type))
            if node.reading.good and node.type
            else node.reading
        )
    except ValueError:
        return MISSING
