"""What Phaseline's own server and the demo plant's have in common: asyncua's server, encrypted only."""

import gc
import secrets
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any

from asyncua import Server, ua
from asyncua.common.utils import ServiceError
from asyncua.crypto.permission_rules import User
from asyncua.server.internal_session import InternalSession

from runtime.core.values import Quality, Reading, TagType
from runtime.equipment.stations import KeyPair
from runtime.opcua import certificates
from runtime.opcua.conversion import NODE_TYPES

ENCRYPTED = [
    ua.SecurityPolicyType.Aes256Sha256RsaPss_SignAndEncrypt,
    ua.SecurityPolicyType.Aes128Sha256RsaOaep_SignAndEncrypt,
    ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt,
]
STATUS: Mapping[Quality, int] = {
    Quality.GOOD: ua.StatusCodes.Good,
    Quality.BAD: ua.StatusCodes.BadDeviceFailure,
    Quality.STALE: ua.StatusCodes.BadNoCommunication,
    Quality.MISSING: ua.StatusCodes.BadWaitingForInitialData,
}
READ, READ_WRITE = 1, 3


class EncryptedSession(InternalSession):
    def __init__(self, server: Any, peer: Any, user: Any) -> None:
        super().__init__(server, server.aspace, server.subscription_service, peer, user=user)
        # asyncua numbers its tokens in a row, and whoever names a token is handed its session.
        self.auth_token = ua.NodeId(secrets.token_bytes(32), 0)
        self.external = True
        server.register_external_session(self)

    def activate_session(self, params: Any, peer_certificate: bytes | None) -> Any:
        # A plain channel must stay open for discovery, and asyncua would run a whole session on it.
        if not any(
            each.processor.session is self
            and each.processor._connection.security_policy.Mode == ua.MessageSecurityMode.SignAndEncrypt
            for each in self.iserver.listener().clients
        ):
            raise ServiceError(ua.StatusCodes.BadSecurityModeRejected)
        return super().activate_session(params, peer_certificate)


async def new_server(
    name: str, host: str, port: int, identity: KeyPair, session: Callable[..., Any] = EncryptedSession
) -> Any:
    """Ready for nodes, and not yet listening."""
    server = Server()
    server.name = name
    server.manufacturer_name = "Phaseline"
    server.product_uri = "urn:phaseline"
    server.application_type = ua.ApplicationType.Server
    server.allow_remote_admin(False)
    # The standard's 6000 nodes last as long as the process: collecting among them only costs time.
    gc.disable()
    try:
        await server.init()
    finally:
        gc.freeze()
        gc.enable()
    await server.set_application_uri(certificates.describe(identity.certificate).application_uri)
    server.set_endpoint(f"opc.tcp://{f'[{host}]' if ':' in host else host}:{port}")
    server.set_security_policy(ENCRYPTED)
    inner = server.iserver
    inner.certificate = certificates.load(identity.certificate)
    inner.private_key = certificates.private_key(identity.key.get_secret_value())
    inner.listener = lambda: server.bserver
    inner.create_session = lambda peer, user=None, external=True: session(inner, peer, user or User())
    inner.register_server = _refuse
    return server


def _refuse(*_: Any) -> None:
    raise ServiceError(ua.StatusCodes.BadServiceUnsupported)


def data_value(reading: Reading, kind: TagType) -> Any:
    time = datetime.fromtimestamp(reading.time_ms / 1000, UTC) if reading.time_ms else datetime.now(UTC)
    variant = ua.Variant(reading.value, NODE_TYPES[kind]) if reading.good else ua.Variant()
    return ua.DataValue(variant, ua.StatusCode(STATUS[reading.quality]), SourceTimestamp=time)


class Tree:
    """Nodes of one namespace, with string IDs that are the same at every start."""

    def __init__(self, server: Any, namespace: int) -> None:
        self._server = server
        self._namespace = namespace

    def node(self, name: str) -> Any:
        return ua.NodeId(name, self._namespace)

    def __contains__(self, name: str) -> bool:
        return self.node(name) in self._server.iserver.aspace

    def add_object(self, name: str, label: str, parent: str | None, description: str = "") -> None:
        attributes = ua.ObjectAttributes()
        self._add(
            name, label, parent, description, ua.NodeClass.Object, ua.ObjectIds.BaseObjectType, attributes
        )

    def add_variable(
        self,
        name: str,
        label: str,
        parent: str,
        kind: TagType,
        description: str = "",
        *,
        writable: bool = False,
    ) -> None:
        attributes = ua.VariableAttributes()
        attributes.DataType = ua.NodeId(NODE_TYPES[kind].value)
        attributes.Value = ua.Variant(kind.zero, NODE_TYPES[kind])
        attributes.ValueRank = ua.ValueRank.Scalar
        attributes.AccessLevel = attributes.UserAccessLevel = READ_WRITE if writable else READ
        definition = ua.ObjectIds.BaseDataVariableType
        self._add(name, label, parent, description, ua.NodeClass.Variable, definition, attributes)

    async def add_unit_of_measure(self, name: str, unit: str) -> None:
        information = ua.EUInformation(UnitId=-1, DisplayName=ua.LocalizedText(unit))
        await self._server.get_node(self.node(name)).add_property(
            self.node(f"{name}#EngineeringUnits"),
            ua.QualifiedName("EngineeringUnits", 0),
            information,
            datatype=ua.NodeId(ua.ObjectIds.EUInformation),
        )

    def _add(
        self,
        name: str,
        label: str,
        parent: str | None,
        text: str,
        kind: Any,
        definition: int,
        attributes: Any,
    ) -> None:
        attributes.DisplayName = ua.LocalizedText(label)
        attributes.Description = ua.LocalizedText(text)
        item = ua.AddNodesItem()
        item.RequestedNewNodeId = self.node(name)
        item.BrowseName = ua.QualifiedName(label, self._namespace)
        item.ParentNodeId = self.node(parent) if parent else ua.NodeId(ua.ObjectIds.ObjectsFolder)
        item.ReferenceTypeId = ua.NodeId(ua.ObjectIds.HasComponent if parent else ua.ObjectIds.Organizes)
        item.NodeClass, item.TypeDefinition, item.NodeAttributes = kind, ua.NodeId(definition), attributes
        (result,) = self._server.iserver.node_mgt_service.add_nodes([item])
        result.StatusCode.check()

    async def show(self, name: str, reading: Reading, kind: TagType) -> None:
        await self._server.write_attribute_value(self.node(name), data_value(reading, kind))
