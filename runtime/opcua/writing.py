"""Writing to a station: in order, once, and in the node's own type."""

import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from asyncua import ua

from runtime.core.field import Write
from runtime.opcua import datatypes
from runtime.opcua.addresses import Path
from runtime.opcua.points import Point
from runtime.opcua.session import TOO_MUCH, Session, is_good

NO_RANGES = (ua.StatusCodes.BadWriteNotSupported, ua.StatusCodes.BadIndexRangeInvalid)
UNANSWERED = "the link failed before the station answered, so the write may or may not have arrived"


@dataclass(frozen=True, eq=False)
class Order:
    write: Write
    permitted: Callable[[], bool]
    made: float = field(default_factory=time.monotonic)


@dataclass
class Operation:
    """One entry of a request. Members of one structure that are written in a row share one."""

    point: Point
    orders: list[Order]
    variant: Any
    element: str = ""


class Writer:
    def __init__(
        self, session: Session, points: Mapping[str, Point], refuse: Callable[[Write, str], None]
    ) -> None:
        self.waiting: deque[Order] = deque()
        self._session = session
        self._points = points  # By tag name.
        self._refuse = refuse
        self._taken: list[Order] = []
        self._sent = False

    @property
    def idle(self) -> bool:
        return not self.waiting and not self._taken

    def abandon(self, reason: str) -> None:
        for order in self._taken:
            self._refuse(order.write, UNANSWERED if self._sent else reason)
        for order in self.waiting:
            self._refuse(order.write, reason)
        self._taken.clear()
        self.waiting.clear()

    async def send_next(self, problems: Mapping[str, str]) -> list[Point]:
        """Send as many waiting writes as fit one request. Gives the points to read back."""
        operations = await self._gather(problems)
        # No await from here to the request: the permission must be fresh.
        verdicts = {ask: ask() for ask in {order.permitted for order in self._taken}}
        deadline = time.monotonic() - self._session.station.timeout_ms / 1000
        allowed = []
        for each in operations:
            if not all(verdicts[order.permitted] for order in each.orders):
                self._settle(each, "this worker no longer runs the controller")
            elif each.orders[0].made < deadline and not any(order.write.urgent for order in each.orders):
                self._settle(each, "the station is too slow, and the write would have come late")
            else:
                allowed.append(each)
        if allowed:
            await self._send(allowed)
        return [each.point for each in allowed]

    async def _gather(self, problems: Mapping[str, str]) -> list[Operation]:
        operations: list[Operation] = []
        touched: set[tuple[Point, Path]] = set()
        whole: set[Point] = set()
        while self.waiting and len(operations) < self._session.limits["write"]:
            order = self.waiting[0]
            name = order.write.tag
            point = self._points.get(name)
            if point is None:
                if name not in problems and operations:
                    break  # Just configured: it is bound before the next request.
                self._refuse(
                    self.waiting.popleft().write, problems.get(name, "the tag is not on this station")
                )
                continue
            path = point.tags[name][1]
            last = operations[-1] if operations else None
            joins = last if last and last.point is point and path and not last.element else None
            by_element = len(path) == 1 and isinstance(path[0], int) and await self._takes_ranges(point)
            # A server need not keep the order of two writes to one place within a request.
            if (point, path) in touched or (point in whole and not joins):
                break
            self._taken.append(self.waiting.popleft())
            try:
                if path and not by_element and not joins:
                    (point.latest,) = await self._session.read([point.node])
                value, builtin = point.encode(name, order.write.value)
                if joins:
                    joins.variant = datatypes.replaced(joins.variant, point.shape, path, value)
                    joins.orders.append(order)
                elif by_element:
                    operations.append(Operation(point, [order], ua.Variant([value], builtin), str(path[0])))
                elif path:
                    variant = datatypes.replaced(point.latest.Value, point.shape, path, value)
                    operations.append(Operation(point, [order], variant))
                    whole.add(point)
                else:
                    operations.append(Operation(point, [order], ua.Variant(value, builtin)))
                touched.add((point, path))
            except ValueError as failure:
                self._refuse(self._taken.pop().write, str(failure))
        return operations

    async def _takes_ranges(self, point: Point) -> bool:
        """Try by reading: a server that ignores the range would take one element for the whole array."""
        if point.ranges is None and is_good(point.latest):
            array = point.latest.Value.Value
            (first,) = await self._session.read([point.node], part="0")
            single = is_good(first) and isinstance(first.Value.Value, list) and len(first.Value.Value) == 1
            point.ranges = single and isinstance(array, list) and len(array) > 1
        return bool(point.ranges)

    async def _send(self, operations: list[Operation]) -> None:
        request = ua.WriteRequest()
        # The value alone: S7 and Kepware refuse a write that carries a status or a timestamp.
        request.Parameters.NodesToWrite = [
            ua.WriteValue(
                NodeId=each.point.node,
                AttributeId=ua.AttributeIds.Value,
                IndexRange=each.element or None,
                Value=ua.DataValue(each.variant, StatusCode=None),
            )
            for each in operations
        ]
        self._sent = True
        try:
            results = (await self._session.call(request, ua.WriteResponse)).Results
        except ua.UaStatusCodeError as failure:
            if failure.code in TOO_MUCH and len(operations) > 1:
                self._session.limits["write"] = len(operations) // 2
                self._again(operations)
                self._sent = False
                return
            results = [ua.StatusCode(failure.code)] * len(operations)
        retry = []
        for each, status in zip(operations, results, strict=True):
            if each.element and status.value in NO_RANGES:
                each.point.ranges = False
                retry.append(each)
            else:
                self._settle(each, None if status.is_good() else f"the station answers {status.name}")
        self._again(retry)
        self._sent = False

    def _again(self, operations: list[Operation]) -> None:
        """For what the server turned down whole because of how it was asked: nothing of it was written."""
        for each in reversed(operations):
            self._settle(each, None)
            self.waiting.extendleft(reversed(each.orders))

    def _settle(self, operation: Operation, refusal: str | None) -> None:
        for order in operation.orders:
            self._taken.remove(order)
            if refusal:
                self._refuse(order.write, refusal)
