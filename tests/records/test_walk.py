"""Every route and websocket topic, against every role and another plant area."""

import asyncio
import json
import re
from dataclasses import dataclass

import pytest
from asgiref.testing import ApplicationCommunicator
from django.db import transaction
from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize

from apps.accounts.api.base import GuardedView
from apps.accounts.models import Account
from apps.accounts.rights import PUBLIC, RIGHTS, ROLES
from apps.accounts.services import issue_token
from apps.diagnostics.alarms.services import save_limit_alarm
from apps.diagnostics.models import LimitAlarm, Trend
from apps.diagnostics.trends.services import save_trend
from apps.feed.topics import TOPICS
from apps.journal.actors import SYSTEM
from apps.journal.alarms import set_alarm
from apps.journal.models import Entry
from apps.sequencer.consumer import LiveConsumer
from apps.sequencer.services import submit_command
from apps.units.models import Unit
from apps.units.services.reading import identity

OPEN_TO_ALL = {"POST session/", "GET sso/", "GET sso/start/", "GET sso/callback/"}
NOWHERE = 987_654
API = "/api/v1/"


@dataclass(frozen=True)
class Route:
    method: str
    template: str
    rights: tuple
    samples: tuple

    def __str__(self):
        return f"{self.method} {self.template.removeprefix(API)}"

    def path(self, number=NOWHERE):
        return self.template % {name: sample or number for name, sample in self.samples}

    def call(self, client, number=NOWHERE, body=None):
        return client.generic(self.method, self.path(number), json.dumps(body or {}), "application/json")


def patterns(resolver, prefix=""):
    for each in resolver.url_patterns:
        regex = prefix + each.pattern.regex.pattern.lstrip("^")
        yield from patterns(each, regex) if isinstance(each, URLResolver) else [(regex, each.callback)]


def sample_for(name, regex):
    """None where an ID goes; otherwise a word that the pattern takes."""
    pattern = re.search(rf"\(\?P<{name}>([^()]*)\)", regex)[1]
    return (
        next((word for word in (pattern.split("|")[0], "manual") if re.fullmatch(pattern, word)), None)
        if not re.fullmatch(pattern, "1")
        else None
    )


def routes():
    for regex, view in patterns(get_resolver()):
        if not regex.startswith("api/v1/") or regex.startswith("api/v1/schema/"):
            continue
        [(template, names), *_] = normalize(regex)
        assert issubclass(getattr(view, "cls", object), GuardedView), f"{template} is not guarded"
        actions = getattr(view, "actions", None) or {
            name: None for name in view.cls.http_method_names if hasattr(view.cls, name)
        }
        for method, action in list(actions.items()):
            if method not in ("head", "options") and method in view.cls.http_method_names:
                samples = tuple((name, sample_for(name, regex)) for name in names)
                yield Route(method.upper(), f"/{template}", view.cls.rights_for(method, action), samples)


@pytest.fixture(autouse=True)
def _any_rate(settings):
    settings.REQUEST_BURST = 10**6


@pytest.mark.covers("REC-21", "BAT-122")
def test_every_route_and_topic_declares_a_right_that_exists():
    assert {str(route) for route in routes() if PUBLIC in route.rights} == OPEN_TO_ALL
    guarded = [route for route in routes() if PUBLIC not in route.rights]
    assert len(guarded) > 100
    assert [str(route) for route in guarded if not route.rights or set(route.rights) - RIGHTS.keys()] == []
    assert [topic.pattern for topic in TOPICS if topic.permission not in RIGHTS] == []


@pytest.mark.covers("REC-21")
def test_a_route_that_declares_nothing_is_closed_to_everyone(api, monkeypatch):
    monkeypatch.setattr("apps.accounts.api.people.PolicyView.permissions", {})
    assert {api(role).get(API + "policy/").status_code for role in ROLES} == {403}


@pytest.mark.covers("REC-21")
def test_an_anonymous_caller_gets_401_everywhere(api):
    client = api(None)
    assert [
        str(route)
        for route in routes()
        if str(route) not in OPEN_TO_ALL and route.call(client).status_code != 401
    ] == []
    assert client.get(API + "schema/").status_code == 401


@pytest.mark.covers("REC-21", "REC-22", "BAT-122")
@pytest.mark.parametrize("role", [*ROLES, "none"])
def test_a_role_without_the_right_gets_403_and_is_audited(api, role):
    client = api("viewer" if role == "none" else role, token=True)
    if role == "none":
        Account.objects.update(roles=[])
    closed = [
        route
        for route in routes()
        if PUBLIC not in route.rights and not any(role in RIGHTS[right].roles for right in route.rights)
    ]
    assert [str(route) for route in closed if route.call(client).status_code != 403] == []
    assert Entry.objects.filter(action="request.refused").count() == len(closed) > 0


@pytest.mark.covers("REC-21")
def test_a_viewer_changes_nothing_and_an_administrator_neither_operates_nor_approves():
    held = {role: {name for name, right in RIGHTS.items() if role in right.roles} for role in ROLES}
    assert [name for name in held["viewer"] if not name.endswith((".view", ".own", ".export"))] == []
    assert not held["administrator"] & {
        "runs.operate",
        "runs.supervise",
        "documents.approve",
        "records.release",
    }


@pytest.fixture
def secrets(cell):
    """Something of each sort in the secret area, by the route that leads to it."""
    identity()
    run = cell.started()
    limit = save_limit_alarm(SYSTEM, LimitAlarm(), tag=cell.level, trigger="above", message="Secret limit")
    things = {
        "batches runs records": run,
        "commands": submit_command(SYSTEM, run, "Pause"),
        "documents recipes": cell.version,
        "controllers plant/controllers": cell.controller,
        "tags": cell.level,
        "units": Unit.objects.get(),
        "alarms": set_alarm("secret", True, message="Secret alarm", area_id=run.area_id),
        "limit-alarms": limit,
        "trends": save_trend(SYSTEM, Trend(), tag=cell.level),
        "events": Entry.objects.filter(run_id=run.pk).first(),
    }
    return {prefix: thing.pk for prefixes, thing in things.items() for prefix in prefixes.split()}


def all_roles(api, areas):
    client = api("viewer", areas=areas, token=True)
    Account.objects.filter(pk=client.account.pk).update(
        roles=[role for role in ROLES if role != "administrator"]
    )
    return client


def answers(client, secrets, body=None, methods=("GET", "POST", "PUT", "PATCH", "DELETE")):
    """Of each route, aimed at the secret area. Whatever it changes is undone."""
    for route in routes():
        if route.method not in methods or PUBLIC in route.rights or "/stations/" in route.template:
            continue
        prefix = route.template.removeprefix(API).partition("/%(")[0]
        with transaction.atomic():
            response = route.call(client, secrets.get(prefix, secrets["runs"]), body)
            text = (
                ""
                if "json" not in response.get("Content-Type", "") and not response.streaming
                else response.getvalue().decode("latin1")
            )
            transaction.set_rollback(True)
        yield route, prefix in secrets, response.status_code, text


@pytest.mark.covers("REC-21")
def test_another_area_sees_nothing_and_changes_nothing(api, secrets, cell):
    outside = list(answers(all_roles(api, [NOWHERE]), secrets))
    assert [str(route) for route, _, _, text in outside if "Secret" in text] == []
    assert [
        f"{route} {status}" for route, aimed, status, _ in outside if aimed and status not in (400, 403, 404)
    ] == []
    inside = answers(all_roles(api, [cell.controller.area_id]), secrets, methods=["GET"])
    assert sum("Secret" in text for *_, text in inside) > 20


@pytest.mark.parametrize("junk", [None, 10**30, ["x", {}]], ids=["null", "huge", "list"])
def test_no_route_fails_on_junk(api, secrets, junk):
    names = "name command recipe version content controller tag run area unit account entries values kind"
    body = dict.fromkeys(names.split(), junk)
    found = answers(all_roles(api, None), secrets, body, methods=("POST", "PUT", "PATCH"))
    assert [str(route) for route, _, status, _ in found if status >= 500] == []


def test_no_route_fails_on_a_huge_id(api):
    client = all_roles(api, None)
    assert [
        str(route) for route in routes() if route.samples and route.call(client, 10**30).status_code >= 500
    ] == []


def subscribe_to_all(token, run_id):
    """The first answer for each topic, or the code with which the socket was closed."""

    async def ask():
        headers = [(b"authorization", f"Bearer {token}".encode())]
        socket = ApplicationCommunicator(LiveConsumer.as_asgi(), {"type": "websocket", "headers": headers})
        await socket.send_input({"type": "websocket.connect"})
        for topic in TOPICS:
            name = re.sub("[0-9]+", str(run_id), topic.example)
            text = json.dumps({"type": "subscribe", "id": topic.example, "topic": name})
            if token:
                await socket.send_input({"type": "websocket.receive", "text": text})
        found = {}
        while len(found) < len(TOPICS) and "closed" not in found:
            event = await socket.receive_output(30)
            if event["type"] == "websocket.close":
                found = {"closed": event.get("code")}
            elif (message := json.loads(event.get("text", "{}"))).get("id"):
                found.setdefault(message["id"], message)
        await socket.send_input({"type": "websocket.disconnect", "code": 1000})
        await socket.wait(30)
        return found

    return asyncio.run(ask())


@pytest.mark.covers("REC-21")
@pytest.mark.django_db(transaction=True)
def test_every_topic_checks_sign_in_role_and_area(cell, account, redis):
    run_id = cell.started().pk
    assert "closed" in subscribe_to_all("", run_id)
    for role in ROLES:
        found = subscribe_to_all(issue_token(SYSTEM, account(role)), run_id)
        refused = {name for name, answer in found.items() if answer.get("status") == 403}
        assert refused == {topic.example for topic in TOPICS if role not in RIGHTS[topic.permission].roles}
        assert "Secret" in str(found)
    outsider = account("supervisor", areas=[NOWHERE])
    found = subscribe_to_all(token := issue_token(SYSTEM, outsider), run_id)
    assert ("Secret" in str(found), found["runs/1"]["status"]) == (False, 403)
    Account.objects.filter(pk=outsider.pk).update(roles=[])
    assert {answer["status"] for answer in subscribe_to_all(token, run_id).values()} == {403}
