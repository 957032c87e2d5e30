"""The functions of reactions."""

import hmac
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from apps.batches.models import Action, Batch, Call, Settings
from apps.batches.services import actions
from apps.journal.models import Alarm, Entry
from apps.recipes.hooks import SETTINGS
from runtime.engines.protocol import Event
from tests.batch.test_api import API, controller, master, post  # noqa: F401


@pytest.fixture
def call(master, post):  # noqa: F811
    batch = post("batches/", recipe=master.pk, name="Caller")["id"]

    def make(function):
        actions.note_calls(0, {batch: [Event("reaction.function", "Fill", "Fill", {"function": function})]})
        for _ in range(2):
            actions.make_due_calls()
        return Entry.objects.filter(action="reaction.called").last()

    return make


@pytest.mark.covers("BAT-56", "BAT-129")
def test_a_reaction_calls_a_recipe_function_once(call, post):  # noqa: F811
    settings = {"function": "create", "selector": {"name": "Soup"}}
    post("reaction-actions/", "engineer", name="Next", kind="function", settings=settings)
    assert (call("Next").outcome, Batch.objects.count()) == ("done", 2)
    post(
        "reaction-actions/",
        "engineer",
        name="Sign",
        kind="function",
        settings={"function": "release"},
        expect=400,
    )


def test_a_function_that_is_not_there_raises_an_alarm(call):
    assert (call("Nothing").outcome, Call.objects.get().due_at) == ("failed", None)
    assert "no action of this name" in Alarm.objects.get().message


def test_a_webhook_is_signed_and_only_an_administrator_sets_it(call, post):  # noqa: F811
    received = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response_only(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.timeout = 10
        hook = {
            "name": "Tell",
            "kind": "webhook",
            "settings": {"url": f"http://127.0.0.1:{server.server_port}/"},
        }
        post("reaction-actions/", "engineer", **hook, expect=403)
        secret = post("reaction-actions/", "administrator", **hook)["secret"]
        threading.Thread(target=server.handle_request, daemon=True).start()
        assert call("Tell").outcome == "done"
    [(headers, body)] = received
    signed = hmac.new(secret.encode(), f"{headers['Phaseline-Timestamp']}.".encode() + body, "sha256")
    assert (headers["Phaseline-Signature"], json.loads(body)["batch_name"]) == (
        f"sha256={signed.hexdigest()}",
        "Caller",
    )


def test_an_installed_entry_point_is_called(call, post, api, tmp_path, monkeypatch):  # noqa: F811
    (tmp_path / "labels-1.dist-info").mkdir()
    (tmp_path / "labels-1.dist-info" / "METADATA").write_text("Name: labels\nVersion: 1\n")
    (tmp_path / "labels-1.dist-info" / "entry_points.txt").write_text(
        "[phaseline.actions]\nlabel = labels:label\n"
    )
    (tmp_path / "labels.py").write_text(
        "printed = []\nlabel = lambda facts, settings: printed.append((facts['step'], settings['copies']))\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert api("engineer").get(f"{API}reaction-actions/plugins/").json() == ["label"]
    post(
        "reaction-actions/",
        "engineer",
        name="Other",
        kind="plugin",
        settings={"plugin": "json:dumps"},
        expect=400,
    )
    post(
        "reaction-actions/",
        "engineer",
        name="Print",
        kind="plugin",
        settings={"plugin": "label", "copies": 2},
    )
    call("Print")
    assert __import__("labels").printed == [("Fill", 2)]


def test_settings_and_actions_travel_with_the_configuration(post, api, actor):  # noqa: F811
    post("reaction-actions/", "engineer", name="Next", kind="function", settings={"function": "create"})
    api("engineer").patch(f"{API}batch-settings/", {"after_crash": "reconcile"}, format="json")
    parts = [SETTINGS[name] for name in ("batches", "reaction-actions")]
    dumped = [part.dump() for part in parts]
    for model in (Action, Settings):
        model.objects.all().delete()
    for part, entries in zip(parts, dumped, strict=True):
        part.load(actor("engineer"), entries)
    assert (Settings.current().after_crash, Action.objects.get().settings["function"]) == (
        "reconcile",
        "create",
    )
