"""What Phaseline's own server and the demo plant's have in common: asyncua's server, encrypted only."""

import gc
import secrets
import socket
from collections.abc import Callable
from typing import Any

from asyncua import Server, ua
from asyncua.common.utils import ServiceError
from asyncua.crypto.permission_rules import User
from asyncua.server.internal_session import InternalSession

from runtime.equipment.stations import KeyPair
from runtime.opcua import certificates

ENCRYPTED = [
    ua.SecurityPolicyType.Aes256Sha256RsaPss_SignAndEncrypt,
    ua.SecurityPolicyType.Aes128Sha256RsaOaep_SignAndEncrypt,
    ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt,
]


class EncryptedSession(InternalSession):
    def __init__(self, server: Any, peer: Any, user: Any) -> None:
        super().__init__(server, server.aspace, server.subscription_service, peer, user=user)
        # asyncua numbers its tokens in a row, and whoever names a token is handed its session.
        self.auth_token = ua.NodeId(secrets.token_bytes(32), 0)
        self.external = True
        server.register_external_session(self)

    def _channels(self) -> list[Any]:
        return [each for each in self.iserver.listener().clients if each.processor.session is self]

    def activate_session(self, params: Any, peer_certificate: bytes | None) -> Any:
        # A plain channel must stay open for discovery, and asyncua would run a whole session on it.
        modes = {each.processor._connection.security_policy.Mode for each in self._channels()}
        if modes != {ua.MessageSecurityMode.SignAndEncrypt}:
            raise ServiceError(ua.StatusCodes.BadSecurityModeRejected)
        return super().activate_session(params, peer_certificate)

    async def end(self) -> None:
        for each in self._channels():
            each.transport.close()
        await self.close_session(True)

    # asyncua lets any session use any subscription by its number.

    def _check_own(self, *numbers: int) -> None:
        for number in numbers:
            subscription = self.subscription_service.subscriptions.get(number)
            if subscription is not None and subscription.session_id != self.session_id:
                raise ServiceError(ua.StatusCodes.BadSubscriptionIdInvalid)

    async def create_monitored_items(self, params: Any) -> Any:
        self._check_own(params.SubscriptionId)
        return await super().create_monitored_items(params)

    async def modify_monitored_items(self, params: Any) -> Any:
        self._check_own(params.SubscriptionId)
        return await super().modify_monitored_items(params)

    async def delete_monitored_items(self, params: Any) -> Any:
        self._check_own(params.SubscriptionId)
        return await super().delete_monitored_items(params)

    async def set_monitoring_mode(self, params: Any) -> Any:
        self._check_own(params.SubscriptionId)
        return await super().set_monitoring_mode(params)

    async def set_publishing_mode(self, params: Any) -> Any:
        self._check_own(*params.SubscriptionIds)
        return await super().set_publishing_mode(params)

    async def delete_subscriptions(self, ids: list[int]) -> Any:
        self._check_own(*ids)
        return await super().delete_subscriptions(ids)

    def modify_subscription(self, params: Any) -> Any:
        self._check_own(params.SubscriptionId)
        return super().modify_subscription(params)

    def republish(self, params: Any) -> Any:
        self._check_own(params.SubscriptionId)
        return super().republish(params)

    async def transfer_subscriptions(self, params: Any, callback: Any) -> Any:
        """Clients then subscribe afresh."""
        return [
            ua.TransferResult(ua.StatusCode(ua.StatusCodes.BadSubscriptionIdInvalid))
            for _ in params.SubscriptionIds
        ]


async def new_server(
    name: str, host: str, port: int, identity: KeyPair, session: Callable[..., Any] = EncryptedSession
) -> Any:
    """Ready for nodes, and not yet listening."""
    # Building takes a second or two, so learn first whether the port is free.
    socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    if gc.get_freeze_count():  # An earlier server of this process.
        gc.unfreeze()
        gc.collect()
    server = Server()
    server.name = name
    server.manufacturer_name = "Phaseline"
    server.product_uri = "urn:phaseline"
    server.application_type = ua.ApplicationType.Server
    server.allow_remote_admin(False)
    # The standard's 6000 nodes last as long as the server: collecting among them only costs time.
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
    inner.sessions = lambda: list(inner._external_sessions.values())
    inner.register_server = _refuse
    return server


def _refuse(*_: Any) -> None:
    raise ServiceError(ua.StatusCodes.BadServiceUnsupported)
