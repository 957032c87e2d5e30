"""The server while it is switched on."""

from dataclasses import replace
from typing import Any

from asyncua import ua
from asyncua.server.internal_session import InternalSession

from portal.opcua_server.clients import ClientSession, Shared
from portal.opcua_server.database import Database
from portal.opcua_server.mirror import Mirror
from portal.opcua_server.nodes import Node
from runtime.core.values import Quality, Reading
from runtime.equipment.stations import KeyPair
from runtime.opcua.serving import new_server
from runtime.opcua.tree import Tree

NAMESPACE = "urn:phaseline"
MOST_CLIENTS = 64


class Listener:
    def __init__(self, server: Any, mirror: Mirror) -> None:
        self._server = server
        self._mirror = mirror

    @classmethod
    async def open(
        cls, place: tuple[str, int, KeyPair], picture: dict[str, Node], database: Database
    ) -> "Listener":
        server = await new_server("Phaseline", *place, ClientSession)
        server.set_identity_tokens([ua.UserNameIdentityToken])
        InternalSession.max_connections = MOST_CLIENTS
        server.iserver.max_connections = 2 * MOST_CLIENTS  # Room for those that only ask for endpoints.
        server.iserver.max_session_timeout_ms = 60_000  # A dead client frees its place within a minute.
        mirror = Mirror(Tree(server, await server.register_namespace(NAMESPACE)))
        server.iserver.shared = Shared(mirror, database)
        await mirror.show(picture)
        await server.start()
        return cls(server, mirror)

    @property
    def sessions(self) -> list[ClientSession]:
        return [each for each in self._server.iserver.sessions() if each.is_activated()]

    async def show(self, picture: dict[str, Node]) -> None:
        if await self._mirror.show(picture):
            for session in self.sessions:
                if session.login.actor.areas is not None:
                    await session.end()

    async def go_stale(self) -> None:
        stale = Reading(None, Quality.STALE)
        await self._mirror.show(
            {name: replace(each, reading=stale) for name, each in self._mirror.nodes.items()}
        )

    async def close(self) -> None:
        for session in self.sessions:
            await session.end()
        await self._server.stop()
