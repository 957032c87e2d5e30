"""The nodes of one namespace of a server, with string IDs that are the same at every start."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from asyncua import ua

from runtime.core.values import Quality, Reading, TagType
from runtime.opcua.conversion import NODE_TYPES

Ids = ua.ObjectIds
VALUE = ua.AttributeIds.Value
STATUS: Mapping[Quality, int] = {
    Quality.GOOD: ua.StatusCodes.Good,
    Quality.BAD: ua.StatusCodes.BadDeviceFailure,
    Quality.STALE: ua.StatusCodes.BadNoCommunication,
    Quality.MISSING: ua.StatusCodes.BadWaitingForInitialData,
}
READ, READ_WRITE = 1, 3

Arguments = Sequence[tuple[str, int]]  # Name and data type.


class Tree:
    """Putting a node that exists replaces it, and those who monitor it go on doing so."""

    def __init__(self, server: Any, namespace: int) -> None:
        self._server = server
        self._space = server.iserver.aspace
        self._namespace = namespace
        self._parents: dict[str, Any] = {}

    def node(self, name: str) -> Any:
        return ua.NodeId(name, self._namespace)

    def name_of(self, node: Any) -> str:
        ours = node.NamespaceIndex == self._namespace and isinstance(node.Identifier, str)
        return node.Identifier if ours else ""

    def __contains__(self, name: str) -> bool:
        return name in self._parents

    def put_object(self, name: str, label: str, parent: str | None, description: str = "") -> None:
        attributes = ua.ObjectAttributes(Description=ua.LocalizedText(description))
        self._put(name, self._qualified(label), parent, ua.NodeClass.Object, Ids.BaseObjectType, attributes)

    def put_variable(
        self,
        name: str,
        label: str,
        parent: str,
        kind: TagType,
        description: str = "",
        *,
        writable: bool = False,
    ) -> None:
        attributes = _variable(ua.Variant(kind.zero, NODE_TYPES[kind]), NODE_TYPES[kind].value)
        attributes.Description = ua.LocalizedText(description)
        attributes.AccessLevel = attributes.UserAccessLevel = READ_WRITE if writable else READ
        self._put(
            name, self._qualified(label), parent, ua.NodeClass.Variable, Ids.BaseDataVariableType, attributes
        )

    def put_unit_of_measure(self, name: str, unit: str) -> None:
        information = ua.EUInformation(UnitId=-1, DisplayName=ua.LocalizedText(unit))
        self._put_property(name, "EngineeringUnits", information, Ids.EUInformation)

    def offer_method(self, owner: str, name: str, label: str, inputs: Arguments, outputs: Arguments) -> None:
        """Several objects can offer one method."""
        if name not in self:
            attributes = ua.MethodAttributes(Executable=True, UserExecutable=True)
            self._put(name, self._qualified(label), owner, ua.NodeClass.Method, 0, attributes)
            self._space[self.node(name)].references.clear()  # It outlives this owner.
            for role, arguments in (("InputArguments", inputs), ("OutputArguments", outputs)):
                listed = [
                    ua.Argument(title, ua.NodeId(kind), ua.ValueRank.Scalar) for title, kind in arguments
                ]
                if listed:
                    self._put_property(name, role, listed, Ids.Argument)
        if not any(each.NodeId == self.node(name) for each in self._space[self.node(owner)].references):
            self._refer(self.node(owner), Ids.HasComponent, self.node(name))

    async def show(self, name: str, reading: Reading, kind: TagType) -> None:
        time = datetime.fromtimestamp(reading.time_ms / 1000, UTC) if reading.time_ms else datetime.now(UTC)
        variant = ua.Variant(reading.value, NODE_TYPES[kind]) if reading.good else ua.Variant()
        value = ua.DataValue(variant, ua.StatusCode(STATUS[reading.quality]), time, datetime.now(UTC))
        await self._server.write_attribute_value(self.node(name), value)

    async def remove(self, name: str) -> None:
        """Not asyncua's own, which searches every node, and ends the subscriptions that monitor this one."""
        if f"{name}#EngineeringUnits" in self:
            await self.remove(f"{name}#EngineeringUnits")
        self._detach(name)
        value = self._space[self.node(name)].attributes.get(VALUE)
        if value and value.datachange_callbacks:  # It stays, out of sight, for those who monitor it.
            gone = ua.DataValue(StatusCode=ua.StatusCode(ua.StatusCodes.BadNodeIdUnknown))
            await self._server.write_attribute_value(self.node(name), gone)
        else:
            del self._space[self.node(name)]

    def _qualified(self, label: str) -> Any:
        return ua.QualifiedName(label, self._namespace)

    def _put_property(self, owner: str, label: str, value: Any, data_type: int) -> None:
        attributes = _variable(ua.Variant(value, ua.VariantType.ExtensionObject), data_type)
        self._put(
            f"{owner}#{label}",
            ua.QualifiedName(label),
            owner,
            ua.NodeClass.Variable,
            Ids.PropertyType,
            attributes,
        )

    def _refer(
        self, source: Any, relation: int, target: Any, definition: int = 0, forward: bool = True
    ) -> None:
        def of_target(attribute: int) -> Any:
            return self._space.read_attribute_value(target, attribute).Value.Value

        self._space[source].references.append(
            ua.ReferenceDescription(
                ReferenceTypeId=ua.NodeId(relation),
                IsForward=forward,
                NodeId=target,
                BrowseName=of_target(ua.AttributeIds.BrowseName),
                DisplayName=of_target(ua.AttributeIds.DisplayName),
                NodeClass=of_target(ua.AttributeIds.NodeClass),
                TypeDefinition=ua.NodeId(definition),
            )
        )

    def _detach(self, name: str) -> None:
        if parent := self._space.get(self._parents.pop(name, None)):
            node = self.node(name)
            parent.references = [each for each in parent.references if each.NodeId != node]

    def _put(
        self, name: str, label: Any, parent: str | None, kind: Any, definition: int, attributes: Any
    ) -> None:
        node, old = self.node(name), self._space.get(self.node(name))
        if old:
            self._detach(name)
            del self._space[node]
        attributes.DisplayName = ua.LocalizedText(label.Name)
        item = ua.AddNodesItem()
        item.RequestedNewNodeId, item.BrowseName, item.NodeClass, item.NodeAttributes = (
            node,
            label,
            kind,
            attributes,
        )
        # The references are made here: asyncua would compare each with all that the other node has.
        if list(self._server.iserver.node_mgt_service.try_add_nodes([item], check=False)):
            raise ValueError(f"The node {name} cannot be added.")
        if definition:
            self._refer(node, Ids.HasTypeDefinition, ua.NodeId(definition))
        above = self._parents[name] = self.node(parent) if parent else ua.NodeId(Ids.ObjectsFolder)
        relation = (
            Ids.HasProperty
            if definition == Ids.PropertyType
            else Ids.HasComponent
            if parent
            else Ids.Organizes
        )
        self._refer(above, relation, node, definition)
        self._refer(node, relation, above, forward=False)
        if old:
            new = self._space[node]
            children = ua.NodeId(Ids.HasComponent)
            new.references += [
                each for each in old.references if each.IsForward and each.ReferenceTypeId == children
            ]
            for key, attribute in old.attributes.items():
                new.attributes.setdefault(
                    key, attribute
                ).datachange_callbacks = attribute.datachange_callbacks


def _variable(variant: Any, data_type: int) -> Any:
    rank = ua.ValueRank.OneDimension if variant.is_array else ua.ValueRank.Scalar
    return ua.VariableAttributes(
        Value=variant, DataType=ua.NodeId(data_type), ValueRank=rank, AccessLevel=READ, UserAccessLevel=READ
    )
