"""The real field: every station of a controller, served by one thread of its own."""

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import Callable, Iterable, Sequence

from asyncua import ua

from runtime.core.field import FailedWrite, FieldNews, Link, Write
from runtime.core.values import Quality, Reading
from runtime.equipment.stations import Station
from runtime.equipment.tags import Tag
from runtime.opcua.exchange import Exchange, Values
from runtime.opcua.session import Session, Unreachable, cancelled, explain
from runtime.opcua.writing import Order

log = logging.getLogger(__name__)

FLUSH_S = 1.5


def _now_ms() -> int:
    return time.time_ns() // 1_000_000


class Mailbox:
    """The news that waits for the host. What is posted together is seen together."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._news = FieldNews()

    def post(self, readings: dict[str, Reading], links: dict[str, Link] | None = None) -> None:
        with self._lock:
            self._news.readings.update(readings)
            self._news.links.update(links or {})

    def refuse(self, write: Write, reason: str) -> None:
        with self._lock:
            self._news.failed.append(FailedWrite(write, reason))

    def take(self) -> FieldNews:
        with self._lock:
            news, self._news = self._news, FieldNews()
        return news


class Keeper:
    """Keeps one station connected, and its tags' readings true whether it is or not."""

    def __init__(self, station: Station, mailbox: Mailbox) -> None:
        self.station = station
        self._mailbox = mailbox
        self._tags: dict[str, Tag] = {}
        self._readings: dict[str, Reading] = {}
        self._early: Values = {}
        self._link: Link | None = None
        self._exchange: Exchange | None = None
        self._task = asyncio.create_task(self._keep())

    @property
    def connected(self) -> bool:
        return self._link is not None and self._link.connected

    @property
    def busy(self) -> bool:
        return self._exchange is not None and not self._exchange.writer.idle

    def follow(self, tags: dict[str, Tag]) -> None:
        self._tags = tags
        self._readings = {name: each for name, each in self._readings.items() if name in tags}
        if self._exchange:
            self._exchange.want(tags)

    def write(self, orders: list[Order]) -> None:
        if self._exchange and self.connected:
            self._exchange.write(orders)
        else:
            for order in orders:
                self._mailbox.refuse(order.write, f"station {self.station.name} is not connected")

    def stop(self, reason: str) -> "asyncio.Task[None]":
        """Nothing is posted after this, so a successor's news stands. The task ends once logged out."""
        self._lose(reason)
        self._tags = {}
        self._task.cancel()
        return self._task

    async def _keep(self) -> None:
        while not cancelled():
            session = Session(self.station)
            try:
                await session.open()
                if not cancelled():
                    self._early = {}
                    self._exchange = Exchange(session, self._report, self._mailbox.refuse)
                    self._exchange.want(self._tags)
                    await self._exchange.run(self._ready)
            except Exception as failure:
                session.abort()
                if not isinstance(failure, Unreachable | OSError | ua.UaError):
                    log.exception("Station %s failed unexpectedly", self.station.name)
                if not cancelled():
                    self._lose(explain(failure))
                    await asyncio.sleep(failure.retry_s if isinstance(failure, Unreachable) else 1.0)
            finally:
                await session.close()

    def _ready(self) -> None:
        if self._exchange is None:
            return  # Stopped meanwhile.
        self._link = Link(True, _now_ms())
        self._mailbox.post(self._differences(self._early), {self.station.name: self._link})

    def _report(self, values: Values) -> None:
        if not self.connected:
            self._early.update(values)
        elif readings := self._differences(values):
            self._mailbox.post(readings)

    def _differences(self, values: Values) -> dict[str, Reading]:
        now, changed = _now_ms(), {}
        for name, value in values.items():
            old = self._readings.get(name)
            quality = Quality.BAD if value is None else Quality.GOOD
            if value is None and old:
                value = old.value
            if name in self._tags and (old is None or old.quality is not quality or old.value != value):
                changed[name] = self._readings[name] = Reading(value, quality, now)
        return changed

    def _lose(self, reason: str) -> None:
        if self._exchange:
            self._exchange.writer.abandon(f"station {self.station.name} is not connected")
            self._exchange = None
        now, old = _now_ms(), self._link
        if old is None or old.connected or old.reason != reason:
            self._link = Link(False, now if old is None or old.connected else old.since_ms, reason)
            stale = {
                name: Reading(each.value, Quality.STALE, now)
                for name, each in self._readings.items()
                if each.quality is not Quality.STALE
            }
            self._readings.update(stale)
            self._mailbox.post(stale, {self.station.name: self._link})


class OpcUaField:
    """Implements `runtime.core.field.Field`.

    A station's link is first reported once its first attempt has ended, and as connected only together with
    a reading of each of its tags.
    """

    def __init__(self) -> None:
        self._mailbox = Mailbox()
        self._keepers: dict[str, Keeper] = {}
        self._leaving: set[asyncio.Task[None]] = set()
        self._station_of: dict[str, str] = {}
        self._closed = False
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="opcua", daemon=True)
        self._thread.start()

    def configure(self, stations: Iterable[Station], tags: Iterable[Tag]) -> None:
        """Set or change the plant. A station whose own settings are unchanged keeps its session."""
        self._loop.call_soon_threadsafe(self._configure, list(stations), list(tags))

    def poll(self) -> FieldNews:
        return self._mailbox.take()

    def write(self, writes: Sequence[Write], permitted: Callable[[], bool]) -> None:
        if self._closed:
            for write in writes:
                self._mailbox.refuse(write, "the controller has disconnected")
        elif writes:
            self._loop.call_soon_threadsafe(self._write, [Order(write, permitted) for write in writes])

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        with contextlib.suppress(TimeoutError):
            asyncio.run_coroutine_threadsafe(self._close(), self._loop).result(FLUSH_S + 1.5)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join(1)
        if not self._thread.is_alive():
            self._loop.close()

    # In the field's own thread

    def _configure(self, stations: list[Station], tags: list[Tag]) -> None:
        wanted = {station.name: station for station in stations}
        self._station_of = {tag.name: tag.station for tag in tags if tag.station is not None}
        for name, keeper in list(self._keepers.items()):
            if keeper.station != wanted.get(name):
                self._retire(name, "Its settings have changed." if name in wanted else "It was removed.")
        for name, station in wanted.items():
            if name not in self._keepers:
                self._keepers[name] = Keeper(station, self._mailbox)
            self._keepers[name].follow({tag.name: tag for tag in tags if tag.station == name})

    def _retire(self, name: str, reason: str) -> None:
        task = self._keepers.pop(name).stop(reason)
        self._leaving.add(task)
        task.add_done_callback(self._leaving.discard)

    def _write(self, orders: list[Order]) -> None:
        grouped: dict[Keeper, list[Order]] = {}
        for order in orders:
            if keeper := self._keepers.get(self._station_of.get(order.write.tag, "")):
                grouped.setdefault(keeper, []).append(order)
            else:
                self._mailbox.refuse(order.write, "the tag is on no station of this controller")
        for keeper, own in grouped.items():
            keeper.write(own)

    async def _close(self) -> None:
        deadline = time.monotonic() + FLUSH_S
        while any(each.busy for each in self._keepers.values()) and time.monotonic() < deadline:
            await asyncio.sleep(0.01)
        for name in list(self._keepers):
            self._retire(name, "The controller has disconnected.")
        await asyncio.gather(*self._leaving, return_exceptions=True)
