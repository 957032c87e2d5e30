"""A web process's one subscription to Redis, fanned out to its websockets."""

import asyncio
import json
import logging
from collections import defaultdict
from collections.abc import Awaitable, Callable, Hashable
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

from django.conf import settings
from redis import RedisError
from redis.asyncio import Redis

from apps.feed.publish import CHANNEL

log = logging.getLogger(__name__)

State = dict[str, Any]
Listener = Callable[[State | None], None]  # None: changes may have been missed. Must not wait.


class Hub:
    """Each change is parsed once for all browsers, and a restart of Redis is noticed and made good."""

    def __init__(self) -> None:
        self._listeners: defaultdict[str, set[Listener]] = defaultdict(set)
        self._task: asyncio.Task[None] | None = None
        self._tried = asyncio.Event()
        self._looks: dict[Hashable, asyncio.Future[State]] = {}

    async def shared(
        self, key: Hashable, look: Callable[[], Awaitable[State]], fresh_s: float, anew: bool = False
    ) -> State:
        """One look serves all who ask for the same within `fresh_s`."""
        if anew or key not in self._looks:
            self._looks[key] = asyncio.ensure_future(look())
            asyncio.get_running_loop().call_later(fresh_s, self._looks.pop, key, None)
        # Shielded, since a browser that leaves must not cancel it for the others.
        return await asyncio.shield(self._looks[key])

    async def join(self, topic: str, listener: Listener) -> None:
        self._listeners[topic].add(listener)
        if self._task is None:
            self._task = asyncio.create_task(self._run())
        await self._tried.wait()

    def leave(self, topic: str, listener: Listener) -> None:
        self._listeners[topic].discard(listener)
        if not self._listeners[topic]:
            del self._listeners[topic]
        if not self._listeners and self._task:
            self._task.cancel()
            self._task, self._tried = None, asyncio.Event()

    async def _run(self) -> None:
        tried = self._tried
        while True:
            client = Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=2)
            try:
                await self._listen(client, tried)
            except (RedisError, OSError) as failure:
                log.info("The feed is away: %s", failure)
            finally:
                tried.set()
                with suppress(RedisError, OSError):
                    await client.aclose()
            await asyncio.sleep(0.3)

    async def _listen(self, client: Redis, tried: asyncio.Event) -> None:
        async with client.pubsub() as subscription:
            await subscription.psubscribe(CHANNEL + "*")
            silent = 0
            while silent < 3:
                message = await subscription.get_message(timeout=1)
                silent = 0 if message else silent + 1
                if message is None:
                    await subscription.ping()
                elif message["type"] == "pmessage":
                    if listeners := self._listeners.get(message["channel"].decode().removeprefix(CHANNEL)):
                        change = json.loads(message["data"])
                        for listener in list(listeners):
                            listener(change)
                elif message["type"] == "psubscribe":  # Also after the client reconnected by itself.
                    for listener in [
                        each for group in self._listeners.values() for each in group if tried.is_set()
                    ]:
                        listener(None)
                    tried.set()


_hubs: WeakKeyDictionary[asyncio.AbstractEventLoop, Hub] = WeakKeyDictionary()


def hub() -> Hub:
    return _hubs.setdefault(asyncio.get_running_loop(), Hub())
