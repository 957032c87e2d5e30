"""The panel's routes. A controller in virtual time stands in for the worker, and commits like one."""

import json
import os
import sys
import threading
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F

from apps.journal.actors import SYSTEM
from apps.journal.models import Entry
from apps.panel.models import Panel, Pass
from apps.panel.services import archives, buffer, processors
from apps.recipes.models import Version
from apps.sequencer.hosting.scans import store_scans
from apps.sequencer.models import Command, Lease
from apps.sequencer.services import create_run
from apps.units import services as units
from runtime.controller.controller import Controller
from runtime.core.model import digest
from runtime.engines import protocol
from runtime.equipment.plant import Plant
from runtime.equipment.tags import Tag
from runtime.host.ledger import Ledger
from runtime.simulation.runner import START_MS
from tests.controller.programs import program

TAGS = (Tag(name="Level", type="INT", initial=3), Tag(name="Valve", type="INT"))
KEPT = "VAR_GLOBAL RETAIN kept : INT; END_VAR"


class Cell:
    def __init__(self, row, run):
        self.row, self.run, self.now_ms = row, run, START_MS
        self.url = f"/api/v1/controllers/{row.pk}/"
        self.controller = Controller()
        self.controller.tags.configure(TAGS)
        self.engine = self.controller.add(run.parsed()).engine
        self.ledger = Ledger(self.controller)
        self.scan()

    def scan(self):
        for each in Command.objects.filter(status="pending").order_by("pk"):
            self.controller.command(
                str(each.run_id or ""), protocol.Command(each.name, each.args, str(each.pk), each.actor)
            )
        self.now_ms += 1000
        commit = self.ledger.close(
            self.controller.scan(self.now_ms, self.now_ms), orderly=False, only_needed=False
        )
        store_scans(self.row, [commit])
        if commit.controller:
            Lease.objects.update_or_create(controller=self.row, defaults={"checkpoint": commit.controller})

    def command(self, client, name, **args):
        response = client.post(
            f"/api/v1/runs/{self.run.pk}/commands/", {"command": name, **args}, format="json"
        )
        self.scan()
        return response

    def post(self, client, route, **body):
        response = client.post(f"{self.url}{route}/", body, format="json")
        self.scan()
        return response

    def restore(self, client, data):
        response = client.post(
            f"{self.url}restore/", {"file": SimpleUploadedFile("a.json", data)}, format="multipart"
        )
        self.scan()
        return response


@pytest.fixture
def cell(released):
    row = units.ensure_controller(SYSTEM, "Cell", "Area")
    units.import_plant(SYSTEM, row, Plant(tags=TAGS))
    version = released(program({"MAIN": "Valve := Level;"}, KEPT, io=("Level", "Valve"), buffer_size=10))
    return Cell(row, create_run(SYSTEM, version))


@pytest.mark.covers("CTL-59", "CTL-60", "CTL-62", "CTL-63")
def test_the_buffer_is_the_newest_part_of_the_journal(cell, api):
    engineer = api("engineer")
    for position in ("STOP", "RUN", "STOP"):
        cell.command(engineer, "Select", position=position)
    entries = api("viewer").get(f"{cell.url}buffer/").json()
    assert [each["number"] for each in entries] == list(range(1, 11))
    newest = {key: entries[0][key] for key in ("text", "user", "time", "event_id")}
    assert newest == {
        "text": "RUN to STOP: The selector is at STOP.",
        "user": "engineer",
        "time": cell.now_ms,
        "event_id": 100,
    }
    assert list(buffer.live(cell.row)) == [str(each["id"]) for each in entries]
    text = engineer.get(f"{cell.url}buffer/file/").content.decode()
    assert "1  2026-01-01 00:00:04.000  event 100  RUN to STOP" in text
    assert "was downloaded" not in text
    assert Entry.objects.filter(action="controller.download").exists()


@pytest.mark.covers("CTL-70", "CTL-71")
def test_an_archive_brings_back_the_values(cell, api):
    engineer = api("engineer")
    cell.command(engineer, "SetVariables", values={"kept": 7})
    assert "must be STOP" in cell.post(engineer, "archive").json()["detail"]
    cell.command(engineer, "Select", position="STOP")
    data = cell.post(engineer, "archive").content
    cell.command(engineer, "MemoryReset")
    assert engineer.get(f"{cell.url}variables/").json() == []
    for broken in (
        data[:-9],
        data.replace(b'"kept": 7', b'"kept": 8'),
        b"{}",
        b"[1]",
        b"\xff",
        b"[" * 100_000,
    ):
        assert cell.restore(engineer, broken).status_code == 400
    assert not cell.engine.loaded
    assert cell.restore(engineer, data).json()["command"] == "Update"
    cell.command(engineer, "Select", position="RUN")
    values = {each["name"]: each["value"] for each in engineer.get(f"{cell.url}variables/").json()}
    assert (cell.engine.state, values["kept"]) == ("RUN", 7)


@pytest.mark.covers("CTL-71")
def test_an_archive_is_no_way_round_approval(cell, api):
    engineer = api("engineer")
    cell.command(engineer, "Select", position="STOP")
    content = json.loads(cell.post(engineer, "archive").content)
    del content["checksum"]
    content["program"]["source"] = content["program"]["source"].replace(":= Level", ":= 99")
    data = json.dumps(content | {"checksum": digest(content)}).encode()
    assert archives.read(data).program.name == "Test"
    answer = cell.restore(engineer, data).json()
    assert (answer["code"], Version.objects.get(pk=answer["version"]).status) == ("not-released", "draft")
    assert ":= 99" not in cell.engine.program.source
    assert cell.restore(engineer, data).json()["version"] == answer["version"]


def protect(cell, client, level, password="", **more):
    return cell.post(client, "protection", level=level, password=password, **more)


@pytest.mark.covers("CTL-72")
def test_confirmation_is_enforced_by_the_server(cell, api):
    engineer = api("engineer")
    protect(cell, engineer, "confirmation")
    assert cell.command(engineer, "Select", position="STOP").json()["code"] == "controller-confirmation"
    assert cell.command(engineer, "Tune", maximum_load=80).status_code == 202
    cell.command(engineer, "Select", position="STOP", confirmed=True)
    assert cell.engine.state == "STOP"


SECRET = "longer than twelve characters"


@pytest.mark.covers("CTL-72", "CTL-73", "CTL-74")
def test_a_password_is_good_for_one_action_or_for_its_time(cell, api):
    engineer, other = api("engineer"), api("engineer", "other")
    assert (
        protect(cell, engineer, "password", new_password=SECRET, new_password_again="typo").status_code == 400
    )
    protect(cell, engineer, "password", new_password=SECRET, new_password_again=SECRET)
    assert SECRET not in Panel.objects.get().password + str(list(Entry.objects.values()))
    assert protect(cell, engineer, "none").status_code == 403
    assert Entry.objects.filter(action="controller.wrong_password", actor="engineer").count() == 1

    def accepted(client):
        return cell.command(client, "Select", position="STOP").status_code == 202

    assert not accepted(engineer)
    cell.post(engineer, "unlock", password=SECRET)
    assert [accepted(other), accepted(engineer), accepted(engineer)] == [False, True, False]
    assert cell.post(engineer, "archive").json()["code"] == "controller-password"
    protect(cell, engineer, "password", SECRET, valid_minutes=10)
    for client in (engineer, other):
        cell.post(client, "unlock", password=SECRET)
    assert [accepted(engineer), accepted(engineer), accepted(other)] == [True, True, True]
    other.delete("/api/v1/session/")
    assert not accepted(api("engineer", "other"))
    Pass.objects.update(until=F("until") - timedelta(minutes=10))
    assert not accepted(engineer)


def test_guessing_the_password_is_stopped(cell, api):
    engineer = api("engineer")
    answers = [cell.post(engineer, "unlock", password="guess").json()["detail"] for _ in range(6)]
    assert ["Too many" in each for each in answers] == [False] * 5 + [True]


@pytest.mark.covers("CTL-69")
def test_an_unsupported_priority_drops_to_the_next(cell, api):
    engineer = api("engineer")
    assert [cell.post(engineer, "priority", priority=each).json()["priority"] for each in (15, 31, 4)] == [
        13,
        29,
        4,
    ]


@pytest.mark.covers("CTL-69")
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux gives a thread a priority of its own.")
def test_the_priority_reaches_the_scanning_thread():
    done = threading.Event()
    thread = threading.Thread(target=done.wait, name="scan-test")
    thread.start()
    try:
        if os.getpriority(os.PRIO_PROCESS, thread.native_id) > 7:
            pytest.skip("The tests already run at a lower priority.")
        assert processors.apply_priority("scan-test", 1) == ""
        assert os.getpriority(os.PRIO_PROCESS, thread.native_id) == 7
    finally:
        done.set()
        thread.join()
    assert "cannot" in processors.apply_priority("scan-test", 1)


def test_forcing_needs_its_own_right_and_a_reason(cell, api):
    engineer, supervisor = api("engineer"), api("supervisor")
    assert cell.post(supervisor, "modify", values={"Level": 4}).status_code == 202
    assert cell.post(supervisor, "force", values={"Level": 9}, reason="Test").status_code == 403
    assert cell.post(engineer, "force", values={"Level": 9}).json()["errors"] == {
        "reason": ["A force needs a reason."]
    }
    assert "no tag Other" in cell.post(engineer, "force", values={"Other": 9}, reason="Test").json()["detail"]
    cell.post(engineer, "force", values={"Level": 9}, reason="Test")
    assert [(each["tag"], each["value"]) for each in engineer.get(f"{cell.url}forces/").json()] == [
        ("Level", 9)
    ]
    assert cell.engine.variables()["Valve"] == 9
    assert Entry.objects.filter(action="run.forced_tag", run_id=cell.run.pk, exception=True).exists()
    cell.post(engineer, "unforce", tags=["Level"])
    assert (engineer.get(f"{cell.url}forces/").json(), cell.engine.variables()["Valve"]) == ([], 4)


def test_a_watch_table_is_kept_audited_and_never_overwritten(cell, api):
    engineer, url = api("engineer"), "/api/v1/watch-tables/"
    body = {"controller": cell.row.pk, "name": "Valves", "rows": [{"name": "Valve"}]}
    table = engineer.post(url, body, format="json").json()
    assert engineer.post(url, body, format="json").status_code == 400
    change = {"rows": [{"name": "kept", "variable": True}, {"name": "Level"}]}
    answers = [
        engineer.patch(f"{url}{table['id']}/", change, format="json", HTTP_IF_MATCH="1") for _ in range(2)
    ]
    assert [each.status_code for each in answers] == [200, 412]
    rows = api("viewer").get(url).json()["results"][0]["rows"]
    assert rows == [{"name": "kept", "variable": True}, {"name": "Level", "variable": False}]
    assert engineer.delete(f"{url}{table['id']}/").status_code == 204
    assert Entry.objects.filter(action__startswith="watch_table.").count() == 3


def test_the_editor_gets_errors_and_words(api):
    engineer = api("engineer")

    def check(text, **more):
        findings = engineer.post("/api/v1/st/check/", {"text": text, **more}, format="json").json()[
            "findings"
        ]
        return [(each["line"], each["column"], each["message"]) for each in findings]

    names = [{"name": "R1.Level", "type": "REAL"}]
    assert check("Anything > 1") == check("r1.level > 1", names=names, expected="BOOL") == []
    assert check("TRUE AND R1.Levle > 1", names=names) == [
        (1, 10, "R1.Levle is not declared. Did you mean R1.Level?")
    ]
    assert check("PROGRAM P\nWAIT('a');\nEND_PROGRAM", mode="source")[0][:2] == (2, 6)
    assert {"TON", "PID", "LIMIT", "SET_CLK"} <= {
        each["name"] for each in engineer.get("/api/v1/st/vocabulary/").json()
    }
