"""One OPC UA session, with requests kept within the server's limits.

asyncua does the handshake and the encoding. Its supervision, reconnection and subscriptions are not
used: they queue requests during an outage, and a write must never be sent late.
"""

import asyncio
import contextlib
import socket
import struct
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from asyncua import Client, ua
from asyncua.crypto import security_policies as policies
from asyncua.ua.ua_binary import struct_from_binary

from runtime.equipment.stations import KeyPair, Login, Security, Station
from runtime.opcua import certificates
from runtime.opcua.addresses import Address

Item = TypeVar("Item")

POLICIES = (  # Strongest first. The two that rest on SHA-1 are withdrawn from the standard.
    policies.SecurityPolicyAes256Sha256RsaPss,
    policies.SecurityPolicyAes128Sha256RsaOaep,
    policies.SecurityPolicyBasic256Sha256,
)
MODES = {
    Security.ENCRYPT: ua.MessageSecurityMode.SignAndEncrypt,
    Security.SIGN: ua.MessageSecurityMode.Sign,
    Security.NONE: ua.MessageSecurityMode.None_,
}
TOKENS = {
    Login.ANONYMOUS: ua.UserTokenType.Anonymous,
    Login.PASSWORD: ua.UserTokenType.UserName,
    Login.CERTIFICATE: ua.UserTokenType.Certificate,
}
LIMITS = {
    "read": ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead,
    "write": ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite,
    "browse": ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerBrowse,
    "monitor": ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall,
}
TOO_MUCH = (
    ua.StatusCodes.BadTooManyOperations,
    ua.StatusCodes.BadRequestTooLarge,
    ua.StatusCodes.BadResponseTooLarge,
    ua.StatusCodes.BadEncodingLimitsExceeded,
)
LOGIN_REFUSED = (
    ua.StatusCodes.BadUserAccessDenied,
    ua.StatusCodes.BadIdentityTokenInvalid,
    ua.StatusCodes.BadIdentityTokenRejected,
    ua.StatusCodes.BadUserSignatureInvalid,
)
NAMESPACES = ua.NodeId(ua.ObjectIds.Server_NamespaceArray)
NODES_A_CALL = 500  # Our own bound, so that no request keeps a small PLC silent for long.
REFERENCES_A_CALL = 500
HANDSHAKE_S = 10.0  # A small PLC needs seconds for its RSA.
OUR_CERTIFICATE_REFUSED = (
    "The server does not accept Phaseline's certificate. Add it to the server's trusted clients."
)


class Unreachable(Exception):
    """The station cannot be used now. The text says why, and what to do."""

    def __init__(self, reason: str, retry_s: float = 1.0) -> None:
        super().__init__(reason)
        self.retry_s = retry_s


@dataclass(frozen=True)
class Offer:
    """What a server tells anyone who asks."""

    name: str
    certificate: str  # PEM; empty if it shows none.
    security: list[Security]
    logins: list[Login]


def explain(failure: BaseException) -> str:
    match failure:
        case Unreachable():
            return str(failure)
        case TimeoutError():
            return "The server does not answer."
        case ConnectionRefusedError():
            return "Nothing is listening at this address."
        case socket.gaierror() | UnicodeError():
            return "The host name is unknown."
        case ConnectionError():
            return "The connection was closed."
        case OSError():
            return f"The server cannot be reached: {failure.strerror or failure}."
        case ua.UaStatusCodeError():
            return f"The server answers {ua.StatusCode(failure.code).name}."
    return f"The server's answer cannot be used: {str(failure) or type(failure).__name__}."


class Session:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.namespaces: list[str] = []
        self.limits = dict.fromkeys(LIMITS, NODES_A_CALL)
        self.answers = 0  # Rises with every answer: the sign of life.
        self._client = Client(station.address, timeout=HANDSHAKE_S)
        self._protocol: Any = None

    # Opening and closing

    async def open(self) -> None:
        station, client = self.station, self._client
        if not station.enabled:
            raise Unreachable("The station is switched off.")
        client.name = client.description = "Phaseline"
        client.product_uri = "urn:phaseline"
        # Short, since a PLC has few sessions and keeps a dead one until it expires.
        client.session_timeout = max(10_000, 3 * station.timeout_ms)
        endpoint = self._choose(await self._endpoints())
        try:
            self._secure(endpoint)
        except ValueError:
            raise Unreachable("A stored key cannot be read: the install's secret key has changed.") from None
        await self._dial()
        try:
            await client.open_secure_channel()
        except Exception as failure:
            # Servers refuse a certificate in every way, down to hanging up, and seldom say why.
            if station.security is Security.NONE or isinstance(failure, TimeoutError):
                raise
            raise Unreachable(OUR_CERTIFICATE_REFUSED) from None
        try:
            await client.create_session()
        except ua.UaStatusCodeError as failure:
            name = ua.StatusCode(failure.code).name
            if "Certificate" in name or "SecurityChecks" in name:
                raise Unreachable(f"{OUR_CERTIFICATE_REFUSED} ({name})") from None
            raise
        await self._log_in()
        await self._learn_limits()

    async def offer(self) -> Offer:
        endpoints = await self._endpoints()
        shown = next((each.ServerCertificate for each in endpoints if each.ServerCertificate), None)
        tokens = {token.TokenType for each in endpoints for token in each.UserIdentityTokens or ()}
        return Offer(
            name=(endpoints[0].Server.ApplicationName.Text or "") if endpoints else "",
            certificate=certificates.pem(certificates.load(shown)) if shown else "",
            security=[each for each in Security if _serving(endpoints, each)],
            logins=[each for each in Login if TOKENS[each] in tokens],
        )

    async def _dial(self) -> None:
        if not self.station.address:
            raise Unreachable("The station has no address yet.")
        async with asyncio.timeout(self.station.timeout_ms / 1000):
            await self._client.connect_socket()
            self._protocol = self._client.uaclient.protocol
            await self._client.send_hello()

    async def _endpoints(self) -> list[Any]:
        try:
            await self._dial()
            async with asyncio.timeout(self.station.timeout_ms / 1000):
                await self._client.open_secure_channel()
                endpoints = await self._client.get_endpoints()
            await self._client.close_secure_channel()
            self._client.disconnect_socket()
        except BaseException:
            self.abort()
            raise
        return [each for each in endpoints or () if (each.EndpointUrl or "").startswith("opc.tcp")]

    def _choose(self, endpoints: list[Any]) -> Any:
        station = self.station
        serving = _serving(endpoints, station.security)
        if not serving:
            offered = ", ".join(each.value for each in Security if _serving(endpoints, each))
            raise Unreachable(
                f"The server does not offer the security '{station.security}'. "
                f"It offers: {offered or 'only withdrawn policies'}."
            )
        for endpoint in serving:
            for token in endpoint.UserIdentityTokens or ():
                if token.TokenType == TOKENS[station.login]:
                    self._check_trust(endpoint, token)
                    return endpoint
        raise Unreachable(f"The server does not offer the login '{station.login}'.")

    def _check_trust(self, endpoint: Any, token: Any) -> None:
        station = self.station
        if station.login is Login.PASSWORD and station.security is not Security.ENCRYPT:
            policy = token.SecurityPolicyUri or endpoint.SecurityPolicyUri
            if policy == policies.SecurityPolicyNone.URI:
                raise Unreachable("The password would cross the network as plain text. Choose encryption.")
        elif station.security is Security.NONE:
            return
        if not station.trusted_certificate:
            raise Unreachable("The server's certificate is not trusted yet. Inspect it and trust it.")
        shown = endpoint.ServerCertificate
        if not shown or certificates.der(shown) != certificates.der(station.trusted_certificate):
            raise Unreachable("The server shows another certificate than the trusted one. Inspect it.")

    def _secure(self, endpoint: Any) -> None:
        station, client = self.station, self._client
        if station.identity:
            client.application_uri = certificates.describe(station.identity.certificate).application_uri
        if station.security is not Security.NONE:
            ours = _needed(station.identity)
            policy = next(each for each in POLICIES if endpoint.SecurityPolicyUri == each.URI)
            client.security_policy = policy(
                certificates.load(station.trusted_certificate),
                certificates.load(ours.certificate),
                certificates.private_key(ours.key.get_secret_value()),
                MODES[station.security],
            )
            client.uaclient.set_security(client.security_policy)
        if station.login is Login.CERTIFICATE:
            user = _needed(station.user_identity or station.identity)
            client.user_certificate = certificates.load(user.certificate)
            client.user_private_key = certificates.private_key(user.key.get_secret_value())

    async def _log_in(self) -> None:
        station, client = self.station, self._client
        try:
            if station.login is Login.PASSWORD:
                if station.security is Security.NONE:
                    # Encrypt the password for the trusted server, whatever this session has shown.
                    client.security_policy.peer_certificate = certificates.der(station.trusted_certificate)
                await client.activate_session(station.username, station.password.get_secret_value())
            else:
                await client.activate_session(certificate=client.user_certificate)
        except ua.UaStatusCodeError as failure:
            await self.close()
            if failure.code in LOGIN_REFUSED:
                # Trying every second would lock the account on many servers.
                name = ua.StatusCode(failure.code).name
                raise Unreachable(f"The server refuses the login ({name}).", retry_s=30) from None
            raise

    async def _learn_limits(self) -> None:
        nodes = [NAMESPACES, *map(ua.NodeId, LIMITS.values())]
        namespaces, *limits = await self.read(nodes)
        self.namespaces = list(namespaces.Value.Value or [])
        for name, limit in zip(LIMITS, limits, strict=True):
            if is_good(limit) and isinstance(limit.Value.Value, int) and limit.Value.Value > 0:
                self.limits[name] = min(self.limits[name], limit.Value.Value)

    async def keep_channel(self) -> None:
        """Renew the channel's keys before they expire, for as long as the session lasts."""
        while not cancelled():
            await asyncio.sleep(self._client.secure_channel_timeout * 0.75 / 1000)
            await self._client.open_secure_channel(renew=True)
            self._client.uaclient.revolve_security_token()

    async def close(self) -> None:
        if self._protocol is None:
            return
        try:
            with contextlib.suppress(Exception):
                async with asyncio.timeout(0.5):
                    await self._client.uaclient.close_session(True)
                    await self._client.close_secure_channel()
                    self._client.disconnect_socket()
                    self._protocol = None
        finally:
            self.abort()

    def abort(self) -> None:
        """Reset the connection, so that the kernel does not deliver a queued write when the cable is back."""
        transport, self._protocol = self._protocol and self._protocol.transport, None
        if transport:
            with contextlib.suppress(OSError):
                linger = struct.pack("ii", 1, 0)
                transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
            transport.abort()

    # Requests

    async def call(self, request: Any, answer: type, *, patient: bool = False) -> Any:
        """The request is on the wire before this first yields."""
        # Not asyncua's own timeout: on Python 3.11 it can swallow a cancellation.
        async with asyncio.timeout(None if patient else max(HANDSHAKE_S, self.station.timeout_ms / 1000)):
            data = await self._protocol.send_request(request, 0)
        self.answers += 1
        response = struct_from_binary(answer, data)
        response.ResponseHeader.ServiceResult.check()
        return response

    async def in_parts(
        self, limit: str, items: Sequence[Item], send: Callable[[list[Item]], Awaitable[list[Any]]]
    ) -> list[Any]:
        """One result an item. Some servers enforce a limit that they do not state: learn it by halving."""
        results: list[Any] = []
        while part := list(items[len(results) : len(results) + self.limits[limit]]):
            try:
                answers = await send(part) or []
            except ua.UaStatusCodeError as failure:
                if failure.code not in TOO_MUCH or len(part) == 1:
                    raise
                self.limits[limit] = len(part) // 2
                continue
            if len(answers) != len(part):
                raise Unreachable(f"The server gives {len(answers)} results for {len(part)} nodes.")
            results += answers
        return results

    async def read(
        self, nodes: Sequence[Any], attribute: int = ua.AttributeIds.Value, part: str = ""
    ) -> list[Any]:
        async def send(some: list[Any]) -> list[Any]:
            request = ua.ReadRequest()
            request.Parameters.MaxAge = 0
            request.Parameters.TimestampsToReturn = ua.TimestampsToReturn.Neither
            request.Parameters.NodesToRead = [
                ua.ReadValueId(NodeId=node, AttributeId=attribute, IndexRange=part or None) for node in some
            ]
            return list((await self.call(request, ua.ReadResponse)).Results or ())

        return await self.in_parts("read", nodes, send)

    async def references(self, nodes: Sequence[Any], kind: int, *, forward: bool = True) -> list[list[Any]]:
        """Each node's references, to the last continuation point."""

        async def send(some: list[Any]) -> list[Any]:
            request = ua.BrowseRequest()
            request.Parameters.RequestedMaxReferencesPerNode = REFERENCES_A_CALL
            request.Parameters.NodesToBrowse = [
                ua.BrowseDescription(
                    NodeId=node,
                    BrowseDirection=ua.BrowseDirection.Forward if forward else ua.BrowseDirection.Inverse,
                    ReferenceTypeId=ua.NodeId(kind),
                    IncludeSubtypes=True,
                    ResultMask=ua.BrowseResultMask.All,
                )
                for node in some
            ]
            results = (await self.call(request, ua.BrowseResponse)).Results or []
            found = [await self._remainder(result) for result in results]
            for place, result in enumerate(results):
                # A server holds few continuation points, and they are all free again by now.
                if result.StatusCode.value == ua.StatusCodes.BadNoContinuationPoints and len(some) > 1:
                    (found[place],) = await send([some[place]])
            return found

        return await self.in_parts("browse", nodes, send)

    async def _remainder(self, result: Any) -> list[Any]:
        found = list(result.References or ())
        while result.ContinuationPoint:
            request = ua.BrowseNextRequest()
            request.Parameters.ReleaseContinuationPoints = False
            request.Parameters.ContinuationPoints = [result.ContinuationPoint]
            (result,) = (await self.call(request, ua.BrowseNextResponse)).Parameters.Results
            result.StatusCode.check()
            found += result.References or ()
        return found

    # Node IDs

    def node_id(self, address: Address) -> Any:
        return ua.NodeId(address.identifier, address.index(self.namespaces))

    def address(self, node: Any) -> Address:
        namespace = getattr(node, "NamespaceUri", None) or node.NamespaceIndex
        return Address(namespace, node.Identifier).by_uri(self.namespaces)


@contextlib.asynccontextmanager
async def connected(station: Station) -> AsyncIterator[Session]:
    session = Session(station)
    try:
        await session.open()
        yield session
    except (OSError, asyncio.CancelledError):
        session.abort()
        raise
    finally:
        await session.close()


def cancelled() -> bool:
    """Whether this task was told to end, also if asyncua's handshake has swallowed that."""
    task = asyncio.current_task()
    return task is not None and task.cancelling() > 0


def is_good(value: Any) -> bool:
    """Uncertain is not good enough to move a valve on."""
    return value.StatusCode is None or value.StatusCode.value >> 30 == 0


def _serving(endpoints: list[Any], security: Security) -> list[Any]:
    uris = [each.URI for each in ((policies.SecurityPolicyNone,) if security is Security.NONE else POLICIES)]
    return [
        each
        for uri in uris
        for each in endpoints
        if (each.SecurityPolicyUri, each.SecurityMode) == (uri, MODES[security])
    ]


def _needed(pair: KeyPair | None) -> KeyPair:
    if pair is None:
        raise Unreachable("Phaseline has no certificate of its own.")
    return pair
