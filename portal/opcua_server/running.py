"""The server's process: idle until it is switched on, and following its settings from then on."""

import asyncio
import contextlib
import logging
import signal
import time
from typing import TYPE_CHECKING

from django.db import DatabaseError, InterfaceError

from apps.units import services
from apps.units.models import OpcUaServer
from apps.units.services import server as own
from portal.opcua_server import access
from portal.opcua_server.database import Database
from portal.opcua_server.picture import Painter
from runtime.equipment.stations import KeyPair

if TYPE_CHECKING:
    from portal.opcua_server.listener import Listener

log = logging.getLogger(__name__)

REFRESH_S = 0.2
IDLE_S = 1.0
RETRY_S = 3.0

Place = tuple[str, int, KeyPair]


def _wanted() -> tuple[OpcUaServer, Place | None]:
    settings = own.settings()
    return settings, (settings.host, settings.port, services.identity()) if settings.enabled else None


class Process:
    def __init__(self) -> None:
        self.listener: Listener | None = None
        self._reading, self._acting = Database(), Database()
        self._painter = Painter()
        self._place: Place | None = None
        self._problem = ""
        self._settings = OpcUaServer()
        self._next_review = self._next_try = 0.0

    async def step(self) -> None:
        if time.monotonic() >= self._next_review:
            self._next_review = time.monotonic() + IDLE_S
            await self._review()
        if self.listener:
            await self.listener.show(await self._reading(self._painter.paint, self._settings))

    async def _review(self) -> None:
        self._settings, place = await self._reading(_wanted)
        if place != self._place:
            await self.close()
            self._place, self._problem, self._next_try = place, "", 0.0
        if place and not self.listener and time.monotonic() >= self._next_try:
            from portal.opcua_server.listener import Listener  # While off, it needs no OPC UA library.

            picture = await self._reading(self._painter.paint, self._settings)
            try:
                self.listener, self._problem = await Listener.open(place, picture, self._acting), ""
            except (OSError, ValueError) as failure:
                self._problem = f"It cannot listen on {place[0]}, port {place[1]}: {failure}"
                self._next_try = time.monotonic() + RETRY_S
        for session in self.listener.sessions if self.listener else ():
            if not await self._reading(access.stands, session.login):
                await session.end()
        clients = len(self.listener.sessions) if self.listener else 0
        await self._reading(
            lambda: own.report(listening=bool(self.listener), clients=clients, problem=self._problem)
        )

    async def close(self) -> None:
        listener, self.listener = self.listener, None
        if listener:
            await listener.close()


async def run() -> None:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    process = Process()
    try:
        while not stop.is_set():
            try:
                await process.step()
            except (DatabaseError, InterfaceError) as failure:
                log.warning("The OPC UA server cannot read the database: %s", failure)
                if process.listener:
                    await process.listener.go_stale()
            watched = process.listener is not None and process.listener.sessions
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(REFRESH_S if watched else IDLE_S):
                    await stop.wait()
    finally:
        await process.close()
