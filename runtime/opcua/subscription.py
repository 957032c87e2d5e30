"""The one subscription of a session."""

import asyncio
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

from asyncua import ua

from runtime.opcua.points import Point
from runtime.opcua.session import TOO_MUCH, Session, Unreachable

LIFETIME_S = 30


class Subscription:
    def __init__(self, session: Session) -> None:
        self.answers = 0
        self.lag_s = 0.0  # The longest that the server may take to report a change.
        self.keep_alive_s = 0.0
        self._session = session
        self._id: int | None = None
        self._handles = count(1)
        self._points: dict[int, Point] = {}
        self._items: dict[Point, tuple[int, int]] = {}  # Our handle and the server's ID.
        self._interval_s = 0.0

    @property
    def exists(self) -> bool:
        return self._id is not None

    def watches(self, point: Point) -> bool:
        return point in self._items

    async def create(self) -> None:
        """A server that has none to spare leaves every point to be polled."""
        station = self._session.station
        request = ua.CreateSubscriptionRequest()
        wanted = request.Parameters
        wanted.RequestedPublishingInterval = station.sampling_ms
        wanted.RequestedMaxKeepAliveCount = max(1, station.timeout_ms // 4 // station.sampling_ms)
        wanted.RequestedLifetimeCount = max(
            3 * wanted.RequestedMaxKeepAliveCount, LIFETIME_S * 1000 // station.sampling_ms
        )
        wanted.PublishingEnabled = True
        try:
            given = (await self._session.call(request, ua.CreateSubscriptionResponse)).Parameters
        except ua.UaStatusCodeError:
            return
        self._id = given.SubscriptionId
        self.lag_s = self._interval_s = given.RevisedPublishingInterval / 1000
        self.keep_alive_s = self._interval_s * (given.RevisedMaxKeepAliveCount + 1)

    async def add(self, points: Sequence[Point]) -> None:
        """Points that the server does not take stay unwatched."""
        if self._id is None:
            return

        async def send(some: list[Point]) -> list[Any]:
            handles = [next(self._handles) for _ in some]
            request = ua.CreateMonitoredItemsRequest()
            request.Parameters.SubscriptionId = self._id
            request.Parameters.TimestampsToReturn = ua.TimestampsToReturn.Neither
            request.Parameters.ItemsToCreate = list(map(self._item, some, handles))
            # The first values can overtake the answer.
            self._points.update(zip(handles, some, strict=True))
            try:
                results = (await self._session.call(request, ua.CreateMonitoredItemsResponse)).Results
            except ua.UaStatusCodeError as failure:
                if failure.code in TOO_MUCH and len(some) > 1:
                    self._forget(handles)
                    raise
                results = [None] * len(some)
            for point, handle, result in zip(some, handles, results, strict=True):
                if result is not None and result.StatusCode.is_good():
                    self._items[point] = (handle, result.MonitoredItemId)
                    self.lag_s = max(self.lag_s, self._interval_s + result.RevisedSamplingInterval / 1000)
                else:
                    self._forget([handle])
            return list(results)

        await self._session.in_parts("monitor", points, send)

    def _item(self, point: Point, handle: int) -> Any:
        return ua.MonitoredItemCreateRequest(
            ItemToMonitor=ua.ReadValueId(NodeId=point.node, AttributeId=ua.AttributeIds.Value),
            MonitoringMode=ua.MonitoringMode.Reporting,
            RequestedParameters=ua.MonitoringParameters(
                ClientHandle=handle,
                SamplingInterval=self._session.station.sampling_ms,
                QueueSize=1,
                DiscardOldest=True,
            ),
        )

    def _forget(self, handles: Sequence[int]) -> None:
        for handle in handles:
            del self._points[handle]

    async def remove(self, points: Sequence[Point]) -> None:
        async def send(ids: list[int]) -> list[Any]:
            request = ua.DeleteMonitoredItemsRequest()
            request.Parameters.SubscriptionId = self._id
            request.Parameters.MonitoredItemIds = ids
            return list((await self._session.call(request, ua.DeleteMonitoredItemsResponse)).Results)

        items = [self._items.pop(point) for point in points if point in self._items]
        self._forget([handle for handle, _ in items])
        await self._session.in_parts("monitor", [item for _, item in items], send)

    async def listen(self, changed: Callable[[dict[Point, Any]], None], missed: Callable[[], None]) -> None:
        """Hand on each message's changes together, and say when a message went missing."""
        acknowledgements: list[Any] = []
        expected = 1
        while True:
            request = ua.PublishRequest()
            request.Parameters.SubscriptionAcknowledgements = acknowledgements
            acknowledgements = []
            try:
                response = await self._session.call(request, ua.PublishResponse, patient=True)
            except ua.UaStatusCodeError as failure:
                if failure.code != ua.StatusCodes.BadTimeout:
                    raise
                await asyncio.sleep(self._interval_s)
                continue
            self.answers += 1
            message = response.Parameters.NotificationMessage
            if message.SequenceNumber > expected:
                missed()
            # A keep-alive carries the number of the next message, and does not use it up.
            expected = message.SequenceNumber + bool(message.NotificationData)
            if message.NotificationData:
                acknowledgements.append(ua.SubscriptionAcknowledgement(self._id, message.SequenceNumber))
                changed(self._changes(message.NotificationData))

    def _changes(self, notifications: list[Any]) -> dict[Point, Any]:
        changes = {}
        for each in notifications:
            if isinstance(each, ua.StatusChangeNotification):
                raise Unreachable(f"The server ended the subscription ({each.Status.name}).")
            for item in getattr(each, "MonitoredItems", None) or ():
                if point := self._points.get(item.ClientHandle):
                    changes[point] = item.Value
        return changes
