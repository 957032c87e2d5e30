"""The traffic of one session with a station: binding tags, following their values, writing, and watching."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from asyncua import ua

from runtime.core.field import Write
from runtime.core.values import Value
from runtime.equipment.tags import Tag
from runtime.opcua.addresses import Unusable, parse_member, parse_node
from runtime.opcua.datatypes import Shapes
from runtime.opcua.points import GONE, Point, inspect
from runtime.opcua.session import NAMESPACES, Session, Unreachable, is_good
from runtime.opcua.subscription import Subscription
from runtime.opcua.writing import Order, Writer

STATE = ua.NodeId(ua.ObjectIds.Server_ServerStatus_State)
TICK_S = 0.1
POLL_S = 0.2  # For nodes that the server will not monitor.
REBIND_S = 5.0  # For nodes that it does not have: a PLC download may bring them.
BIND_AT_ONCE = 200  # Writes get their turn in between.

Values = dict[str, Value | None]  # None: bad.


class Exchange:
    def __init__(
        self, session: Session, report: Callable[[Values], None], refuse: Callable[[Write, str], None]
    ) -> None:
        self._session = session
        self._report = report
        self._shapes = Shapes(session)
        self._subscription = Subscription(session)
        self._wanted: Mapping[str, Tag] = {}
        self._unbound: dict[str, Tag] = {}
        self._reconfigured = False
        self._points: dict[Any, Point] = {}  # By node.
        self._point_of: dict[str, Point] = {}  # By tag name.
        self._problems: dict[str, str] = {}
        self._notified: dict[Point, Any] = {}
        # Points that are read, not taken from the subscription, until this time has passed and both agree.
        # A notification sampled before our write may arrive after the read-back; and if the PLC undoes a
        # write between two samples, no notification comes at all.
        self._unsettled: dict[Point, float] = {}
        self._due: set[Point] = set()
        self._polled: set[Point] = set()  # The server will not monitor these.
        self._gone: set[Point] = set()
        self._wake = asyncio.Event()
        self.writer = Writer(session, self._point_of, refuse)

    def want(self, tags: Mapping[str, Tag]) -> None:
        self._wanted = tags
        self._reconfigured = True
        self._wake.set()

    def write(self, orders: Iterable[Order]) -> None:
        self.writer.waiting.extend(orders)
        self._wake.set()

    async def run(self, ready: Callable[[], None]) -> None:
        """Call `ready` once every tag has been read. Ends only by raising the reason."""
        await self._subscription.create()
        jobs = [self._work(ready), self._ask_state(), self._watch(), self._session.keep_channel()]
        if self._subscription.exists:
            jobs.append(self._subscription.listen(self._changed, self._missed))
        tasks = [asyncio.ensure_future(job) for job in jobs]
        try:
            await asyncio.gather(*tasks)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    # Reading and writing. One job does both, so that a read never overtakes a write.

    async def _work(self, ready: Callable[[], None]) -> None:
        while self._reconfigured or self._unbound:
            await self._bind_some()
        ready()
        next_poll, next_rebind = 0.0, time.monotonic() + REBIND_S
        while True:
            self._wake.clear()
            await self._bind_some()
            if self.writer.waiting and not self._reconfigured:
                named = {order.write.tag for order in self.writer.waiting}
                await self._bind([tag for name, tag in self._unbound.items() if name in named])
                self._unsettle(await self.writer.send_next(self._problems))
            now = time.monotonic()
            if now >= next_poll:
                next_poll = now + max(POLL_S, self._session.station.sampling_ms / 1000)
                self._due.update(self._polled, self._unsettled)
            await self._read_due()
            if now >= next_rebind:
                next_rebind = now + REBIND_S
                await self._retry_missing()
            if not (self.writer.waiting or self._unbound or self._due):
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(next_poll - time.monotonic()):
                        await self._wake.wait()

    def _unsettle(self, points: Iterable[Point]) -> None:
        until = time.monotonic() + 2 * self._subscription.lag_s + TICK_S
        for point in points:
            self._due.add(point)
            if self._subscription.watches(point):
                self._unsettled[point] = until

    async def _read_due(self) -> None:
        points, self._due = [each for each in self._due if each.tags], set()
        values = await self._session.read([each.node for each in points])
        now = time.monotonic()
        for point, value in zip(points, values, strict=True):
            if self._unsettled.get(point, now + 1) <= now and _same(value, self._notified.get(point)):
                del self._unsettled[point]
        self._take(dict(zip(points, values, strict=True)))

    def _changed(self, changes: dict[Point, Any]) -> None:
        self._notified.update(changes)
        if doubted := changes.keys() & self._unsettled.keys():
            self._due.update(each for each in doubted if not _same(changes[each], each.latest))
            self._wake.set()
        self._take({point: value for point, value in changes.items() if point not in doubted})

    def _missed(self) -> None:
        self._unsettle(self._points.values())
        self._notified.clear()
        self._wake.set()

    def _take(self, fresh: Mapping[Point, Any]) -> None:
        values: Values = {}
        for point, value in fresh.items():
            point.latest = value
            if not is_good(value) and value.StatusCode.value in GONE:
                self._gone.add(point)
            elif self._gone:
                self._gone.discard(point)
            for name in point.tags:
                try:
                    values[name] = point.value(name)
                except ValueError:
                    values[name] = None
        if values:
            self._report(values)

    # Binding

    async def _bind_some(self) -> None:
        if self._reconfigured:
            self._reconfigured = False
            bound = {name: point.tags[name][0] for name, point in self._point_of.items()}
            self._problems.clear()
            self._unbound = {
                name: tag for name, tag in self._wanted.items() if not _alike(tag, bound.get(name))
            }
            await self._unbind(
                [name for name, tag in bound.items() if not _alike(tag, self._wanted.get(name))]
            )
        if self._unbound:
            await self._bind(list(self._unbound.values())[:BIND_AT_ONCE])

    async def _bind(self, tags: Sequence[Tag]) -> None:
        nodes: dict[str, Any] = {}
        problems: dict[str, str] = {}
        for tag in tags:
            del self._unbound[tag.name]
            try:
                parse_member(tag.member)
                nodes[tag.name] = self._session.node_id(parse_node(tag.node))
            except Unusable as failure:
                problems[tag.name] = str(failure)
        new = list(dict.fromkeys(node for node in nodes.values() if node not in self._points))
        found = dict(zip(new, await inspect(self._session, self._shapes, new), strict=True))
        added = [each for each in found.values() if isinstance(each, Point)]
        self._points.update({each.node: each for each in added})
        for tag in tags:
            self._problems.pop(tag.name, None)
            if point := self._points.get(nodes.get(tag.name)):
                point.add(tag)
                self._point_of[tag.name] = point
            elif tag.name in nodes:
                problems[tag.name] = str(found[nodes[tag.name]])
        self._problems.update(problems)
        if problems:
            self._report(dict.fromkeys(problems))
        self._take({each: each.latest for each in map(self._points.get, nodes.values()) if each})
        await self._subscription.add(added)
        self._polled.update(each for each in added if not self._subscription.watches(each))

    async def _unbind(self, names: Sequence[str]) -> None:
        unused = []
        for name in names:
            point = self._point_of.pop(name)
            del point.tags[name]
            if not point.tags:
                unused.append(self._points.pop(point.node))
                self._unsettled.pop(point, None)
                self._notified.pop(point, None)
                self._polled.discard(point)
                self._gone.discard(point)
        await self._subscription.remove(unused)

    async def _retry_missing(self) -> None:
        gone = [name for point in self._gone for name in point.tags]
        await self._unbind(gone)
        self._unbound.update(
            {name: self._wanted[name] for name in (*gone, *self._problems) if name in self._wanted}
        )

    # Signs of life

    async def _ask_state(self) -> None:
        while True:
            state, namespaces = await self._session.read([STATE, NAMESPACES])
            if is_good(state) and state.Value.Value != ua.ServerState.Running:
                names = {each.value: each.name for each in ua.ServerState}
                raise Unreachable(f"The server's state is {names.get(state.Value.Value, 'unknown')}.")
            known, now = self._session.namespaces, namespaces.Value.Value
            if is_good(namespaces) and now != known:
                if now[: len(known)] != known:
                    raise Unreachable("The server's namespaces have moved, as after a download.", retry_s=0.2)
                self._session.namespaces = now
            await asyncio.sleep(min(self._session.station.timeout_ms / 4000, 2))

    async def _watch(self) -> None:
        timeout_s = self._session.station.timeout_ms / 1000
        server = Silence(lambda: self._session.answers)
        subscription = Silence(lambda: self._subscription.answers)
        patience_s = max(timeout_s, 2 * self._subscription.keep_alive_s)
        while True:
            before = time.monotonic()
            await asyncio.sleep(TICK_S)
            # Time in which this process itself stood still is not the station's silence.
            passed_s = min(time.monotonic() - before, 2 * TICK_S)
            if server.after(passed_s) > timeout_s - 2 * TICK_S:
                raise Unreachable(f"The server has been silent for {timeout_s:g} s.")
            if subscription.after(passed_s) > patience_s and self._subscription.exists:
                raise Unreachable("The server answers, but its subscription has gone silent.", retry_s=0.2)


class Silence:
    def __init__(self, answers: Callable[[], int]) -> None:
        self._answers = answers
        self._seen = answers()
        self._seconds = 0.0

    def after(self, passed_s: float) -> float:
        self._seconds = self._seconds + passed_s if self._answers() == self._seen else 0.0
        self._seen = self._answers()
        return self._seconds


def _alike(tag: Tag, other: Tag | None) -> bool:
    return other is not None and (tag.node, tag.member, tag.type) == (other.node, other.member, other.type)


def _same(one: Any, other: Any) -> bool:
    return other is not None and is_good(one) == is_good(other) and one.Value == other.Value
