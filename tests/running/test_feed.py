"""The websocket, on a real Redis."""

import asyncio
import json

import pytest
from asgiref.sync import async_to_sync, sync_to_async
from asgiref.testing import ApplicationCommunicator

from apps.accounts.models import Account
from apps.accounts.services import issue_token
from apps.feed.publish import publish
from apps.journal.actors import SYSTEM
from apps.sequencer import consumer
from portal.asgi import application

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("redis")]


class Socket(ApplicationCommunicator):
    def __init__(self, token):
        headers = [(b"authorization", f"Bearer {token}".encode())] if token else []
        scope = {"type": "websocket", "path": "/api/v1/live/", "headers": headers}
        super().__init__(application, scope | {"extensions": {"websocket.http.response": {}}})

    async def __aenter__(self):
        await self.send_input({"type": "websocket.connect"})
        self.greeting = await self.receive_output(20)
        return self

    async def __aexit__(self, *_):
        await self.send_input({"type": "websocket.disconnect", "code": 1000})
        await self.wait(20)

    async def say(self, message):
        await self.send_input(
            {
                "type": "websocket.receive",
                "text": message if isinstance(message, str) else json.dumps(message),
            }
        )
        return await self.hear()

    async def hear(self):
        async with asyncio.timeout(20):
            while True:
                output = await self.receive_output(20)
                message = json.loads(output["text"]) if "text" in output else output
                if message["type"] != "heartbeat":
                    return message


@pytest.fixture
def token(account):
    return lambda role, areas=None: issue_token(SYSTEM, account(role, areas=areas))


@pytest.mark.covers("REC-21")
def test_an_anonymous_caller_gets_401():
    @async_to_sync
    async def knock():
        async with Socket(None) as socket:
            return socket.greeting

    assert knock()["status"] == 401


@pytest.mark.covers("UI-4")
def test_a_snapshot_is_followed_by_numbered_changes_of_the_keys_asked_for(controller, token):
    publish("tags", {"Tank.Full": {"value": True, "quality": "good"}}, keep=True)

    @async_to_sync
    async def watch(secret):
        async with Socket(secret) as socket:
            first = await socket.say({"type": "subscribe", "id": 7, "topic": "tags", "keys": ["Tank.Full"]})
            publish("tags", {"Tank.Valve": {"value": 1}})
            publish("tags", {"Tank.Full": {"value": False}, "Tank.Valve": {"value": 2}})
            return first, await socket.hear()

    snapshot, change = watch(token("viewer"))
    # No host is alive, so what it left behind must not pass for good.
    assert (snapshot["seq"], snapshot["data"]) == (0, {"Tank.Full": {"value": True, "quality": "stale"}})
    assert (change["id"], change["seq"], change["data"]) == (7, 1, {"Tank.Full": {"value": False}})


@pytest.mark.covers("REC-21")
def test_another_area_sees_neither_the_run_nor_its_tags(run, token):
    @async_to_sync
    async def watch(secret):
        async with Socket(secret) as socket:
            answers = [await socket.say({"topic": name}) for name in (f"runs/{run.pk}", "tags", "runs")]
            publish("tags", {"Tank.Full": {"value": True}})
            publish("runs", {"1": {"area": run.area_id}, "2": {"area": None}})
            return [*answers, await socket.hear()]

    one, tags, runs, change = watch(token("operator", [run.area_id + 1]))
    assert (one["status"], tags["data"], runs["data"], change["data"]) == (403, {}, {}, {"2": {"area": None}})


def test_bad_messages_are_refused_by_name(token):
    @async_to_sync
    async def talk(secret):
        async with Socket(secret) as socket:
            messages = ["{", "[" * 5000, {"type": "shout"}, {"topic": "nothing"}, {"topic": "x" * 70_000}]
            return [await socket.say(each) for each in messages]

    answers = talk(token("viewer"))
    assert [each["status"] for each in answers] == [400, 400, 400, 404, 413]
    assert "64 KB" in answers[-1]["detail"]


@pytest.mark.covers("REC-22")
def test_a_disabled_account_loses_its_open_socket(token, monkeypatch):
    monkeypatch.setattr(consumer, "RECHECK_S", 0.05)

    @async_to_sync
    async def watch(secret):
        async with Socket(secret) as socket:
            await sync_to_async(Account.objects.update)(is_active=False)
            return await socket.hear()

    assert watch(token("viewer")) == {"type": "websocket.close", "code": 4401}


def test_changes_for_a_slow_browser_merge_instead_of_queueing():
    subscription = consumer.Subscription(consumer.Request(), None, {}, asyncio.Event())
    for value in range(10_000):
        subscription.hear({"Level": value})
    assert subscription.pending == {"Level": 9999}
