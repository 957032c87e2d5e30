"""The websocket: subscribe to a topic, get a snapshot, then numbered changes."""

import asyncio
import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, TypeVar

from channels.generic.websocket import AsyncWebsocketConsumer
from django.db import Error, connection
from pydantic import BaseModel, Field, ValidationError

from apps.accounts.identity import actor_for_scope
from apps.accounts.problems import NotFound, Problem
from apps.accounts.rights import require
from apps.feed import topics
from apps.feed.hub import hub
from apps.feed.publish import difference, encode
from apps.journal.actors import Actor
from runtime.core import limits
from runtime.core.values import Json

log = logging.getLogger(__name__)

T = TypeVar("T")

MOST_SUBSCRIPTIONS = 500
RECHECK_S = 2.0  # Revoked rights end on open connections within this time.
SIGNED_OUT, TOO_BIG = 4401, 4413


class Request(BaseModel):
    type: Literal["subscribe", "unsubscribe"] = "subscribe"
    id: int | str | None = None  # The topic's name, if none is given.
    topic: str = Field(default="", max_length=300)
    keys: list[str] | None = None


@dataclass(eq=False)
class Subscription:
    request: Request
    topic: topics.Topic
    groups: dict[str, str]
    stirred: asyncio.Event
    seq: int = -1  # Before the snapshot.
    keys: set[str] | None = None
    pending: Json = field(default_factory=dict)  # Merged, so a slow browser costs no more than a snapshot.
    last: Json = field(default_factory=dict)  # Of a topic that is recomputed.
    due: float = 0.0

    def hear(self, change: Json | None) -> None:
        if change is None:
            self.seq = -1
        elif self.keys is None:
            self.pending.update(change)
        else:
            self.pending.update((key, change[key]) for key in self.keys & change.keys())
        if change is None or self.pending:
            self.stirred.set()


async def blocking(job: Callable[..., T], *args: Any) -> T:
    """On a pooled thread that keeps its connection, so that one slow query holds up no other socket."""

    def run() -> T:
        try:
            return job(*args)
        except Error:
            connection.close()
            raise

    return await asyncio.to_thread(run)


class LiveConsumer(AsyncWebsocketConsumer):
    actor: Actor

    async def dispatch(self, message: Json) -> None:
        # Channels would first close old connections on its one shared thread, which a slow query can block.
        await getattr(self, message["type"].replace(".", "_"))(message)

    async def connect(self) -> None:
        self.subscriptions: dict[int | str, Subscription] = {}
        self.stirred = asyncio.Event()
        self.tasks: list[asyncio.Task[None]] = []
        actor = await blocking(actor_for_scope, self.scope)
        if actor is None:
            await self._turn_away()
            return
        self.actor = actor
        await self.accept()
        self.tasks = [asyncio.create_task(job) for job in (self._deliver(), self._beat(), self._recheck())]

    async def disconnect(self, code: int) -> None:
        for task in self.tasks:
            task.cancel()
        for key in list(self.subscriptions):
            self._drop(key)

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        data = (text_data or "").encode(errors="replace") or bytes_data or b""
        if len(data) > limits.SOCKET_MESSAGE_BYTES:
            await self._refuse(None, 413, "The message is larger than the limit of 64 KB.")
            await self.close(TOO_BIG)
            return
        try:
            request = Request.model_validate_json(data)
        except ValidationError as failure:
            fault = failure.errors()[0]
            await self._refuse(None, 400, f"{'.'.join(map(str, fault['loc'])) or 'message'}: {fault['msg']}")
            return
        key = request.id = request.topic if request.id is None else request.id
        self._drop(key)
        if request.type == "subscribe":
            await self._subscribe(key, request)

    async def _subscribe(self, key: int | str, request: Request) -> None:
        found = topics.find(request.topic)
        if found is None:
            await self._refuse(key, NotFound.status, f"There is no topic {request.topic}.")
        elif len(self.subscriptions) >= MOST_SUBSCRIPTIONS:
            await self._refuse(key, 429, f"A socket has at most {MOST_SUBSCRIPTIONS} subscriptions.")
        elif any("\0" in name for name in request.keys or ()):
            await self._refuse(key, 400, "keys: Text cannot hold a NUL.")
        else:
            subscription = Subscription(request, *found, self.stirred)
            # Listen first: a change that the snapshot already holds does no harm, and none is missed.
            await hub().join(request.topic, subscription.hear)
            self.subscriptions[key] = subscription
            self.stirred.set()

    def _drop(self, key: int | str) -> None:
        if subscription := self.subscriptions.pop(key, None):
            hub().leave(subscription.request.topic, subscription.hear)

    async def _deliver(self) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(0.25):
                    await self.stirred.wait()
            self.stirred.clear()
            for key, subscription in list(self.subscriptions.items()):
                try:
                    await self._serve(subscription)
                except Problem as problem:
                    self._drop(key)
                    await self._refuse(key, problem.status, problem.detail)
                except Error as failure:
                    log.info("No snapshot of %s yet: %s", subscription.request.topic, failure)
                except Exception:
                    log.exception("The topic %s failed", subscription.request.topic)
                    self._drop(key)
                    await self._refuse(key, 500, "The topic failed; the server log says why.")

    async def _serve(self, subscription: Subscription) -> None:
        topic, request = subscription.topic, subscription.request
        if subscription.seq < 0:
            subscription.pending, subscription.keys = {}, None if request.keys is None else set(request.keys)
            data = subscription.last = await self._look(subscription)
            if topic.closed:
                subscription.keys = set(data)
            subscription.seq = 0
            await self._send(
                {"type": "snapshot", "id": request.id, "topic": request.topic, "seq": 0, "data": data}
            )
        elif topic.refresh_s and time.monotonic() >= subscription.due:
            subscription.due = time.monotonic() + topic.refresh_s
            before, subscription.last = subscription.last, await self._look(subscription)
            subscription.pending |= difference(before, subscription.last)
        pending, subscription.pending = subscription.pending, {}
        change = {
            key: value
            for key, value in pending.items()
            if (subscription.keys is None or key in subscription.keys)
            and (topic.visible is None or topic.visible(self.actor, key, value))
        }
        if change and subscription.seq >= 0:
            subscription.seq += 1
            about = {"id": request.id, "topic": request.topic, "seq": subscription.seq}
            await self._send({"type": "change", **about, "data": change})

    async def _look(self, subscription: Subscription) -> Json:
        look = partial(blocking, self._snapshot, subscription)
        if not (refresh_s := subscription.topic.refresh_s):
            return await look()
        request = subscription.request
        keys = None if request.keys is None else tuple(request.keys)
        alike = request.topic, keys, self.actor.roles, self.actor.areas
        return await hub().shared(alike, look, refresh_s, anew=subscription.seq < 0)

    def _snapshot(self, subscription: Subscription) -> Json:
        require(self.actor, subscription.topic.permission)
        keys = subscription.request.keys
        data = subscription.topic.snapshot(self.actor, keys, **subscription.groups)
        return data if keys is None else {key: data[key] for key in keys if key in data}

    async def _beat(self) -> None:
        while True:
            await self._send({"type": "heartbeat", "time": time.time_ns() // 1_000_000})
            await asyncio.sleep(1)

    async def _recheck(self) -> None:
        while True:
            await asyncio.sleep(RECHECK_S)
            try:
                actor = await blocking(actor_for_scope, self.scope)
            except Error:
                continue
            if actor is None:
                for key in list(self.subscriptions):
                    self._drop(key)
                await self.close(SIGNED_OUT)
                return
            if (actor.roles, actor.areas) != (self.actor.roles, self.actor.areas):
                self.actor = actor
                for subscription in self.subscriptions.values():
                    subscription.hear(None)

    async def _turn_away(self) -> None:
        if "websocket.http.response" not in self.scope.get("extensions", {}):
            await self.close(SIGNED_OUT)
            return
        headers = [(b"content-type", b"application/problem+json"), (b"www-authenticate", b"Bearer")]
        problem = {"type": "about:blank", "title": "Unauthorized", "status": 401, "detail": "Sign in first."}
        await self.base_send({"type": "websocket.http.response.start", "status": 401, "headers": headers})
        await self.base_send({"type": "websocket.http.response.body", "body": json.dumps(problem).encode()})

    async def _refuse(self, key: int | str | None, status: int, detail: str) -> None:
        await self._send({"type": "error", "id": key, "status": status, "detail": detail})

    async def _send(self, message: Json) -> None:
        with suppress(OSError, RuntimeError):  # The browser has just gone; `disconnect` follows.
            await self.send(encode(message))
