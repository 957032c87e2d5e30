"""Waking a host through Redis, so that it need not wait for its next look at the database."""

import json
import time
from collections.abc import Callable
from uuid import uuid4

from redis import RedisError
from redis.client import PubSub

from apps.feed.bus import bus
from runtime.engines.protocol import PROTECTIVE, Command
from runtime.host.store import Order

UNSTORED = "unstored:"  # Begins the ID of a command that has no row yet.


def _channel(controller_id: int) -> str:
    return f"phaseline:wake:{controller_id}"


def _send(controller_id: int, message: object) -> bool:
    try:
        return bool(bus().publish(_channel(controller_id), json.dumps(message)))
    except RedisError:
        return False


def nudge(controller_id: int) -> None:
    _send(controller_id, None)


def hand_over(controller_id: int, run_id: int, name: str, actor: str) -> bool:
    """A Hold, Stop or Abort that the database could not take. False if no host heard it."""
    return _send(controller_id, [str(run_id), name, actor])


class Listener:
    def __init__(
        self, controller_id: int, wake: Callable[[], None], deliver: Callable[[Order], None]
    ) -> None:
        self._controller_id, self._wake, self._deliver = controller_id, wake, deliver
        self._subscription: PubSub | None = None

    def listen(self) -> None:
        """Wait a moment for one message."""
        try:
            if self._subscription is None:
                self._subscription = bus().pubsub(ignore_subscribe_messages=True)
                self._subscription.subscribe(_channel(self._controller_id))
            message = self._subscription.get_message(timeout=0.4)
        except RedisError:
            self.close()
            time.sleep(0.3)
            return
        if message is None:
            return
        if order := json.loads(message["data"]):
            run, name, actor = order
            if name in PROTECTIVE:
                self._deliver(Order(run, Command(name, id=UNSTORED + uuid4().hex, actor=actor)))
        self._wake()

    def close(self) -> None:
        subscription, self._subscription = self._subscription, None
        if subscription:
            subscription.close()
