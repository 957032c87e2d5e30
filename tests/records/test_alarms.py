import hmac
import json
import socketserver
import threading
from datetime import timedelta
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler
from types import SimpleNamespace

import pytest
from django.db import OperationalError, connection
from django.utils import timezone

from apps.diagnostics import housekeeping
from apps.diagnostics.alarms.notifications import RETRY_AFTER_S, deliver_due
from apps.diagnostics.alarms.services import end_shelving
from apps.diagnostics.models import Delivery
from apps.feed.publish import kept
from apps.journal.alarms import set_alarm
from apps.journal.models import Alarm, AlarmState, Entry
from apps.journal.verify import verify

V1 = "/api/v1/"
ALARMS = V1 + "alarms/"


def cause(active, key="hot", **more):
    return set_alarm(key, active, message=f"Too {key}", **more)


def listed_as(client):
    """The state in whose list the one alarm is; the row must say the same."""
    found = {state: client.get(ALARMS, {"state": state}).json()["results"] for state in AlarmState.values}
    [(state, [row])] = [(state, rows) for state, rows in found.items() if rows]
    assert row["state"] == state
    return state


@pytest.mark.covers("UI-9", "UI-10", "UI-11")
@pytest.mark.parametrize(
    ("moves", "state"),
    [
        ("", "unacknowledged"),
        ("acknowledge", "acknowledged"),
        ("clear", "returned"),
        ("acknowledge clear", "normal"),
        ("clear acknowledge", "normal"),
        ("acknowledge clear raise", "unacknowledged"),
        ("shelve clear raise", "shelved"),
        ("acknowledge shelve expire", "unacknowledged"),
        ("shelve clear unshelve", "normal"),
        ("out clear raise", "out-of-service"),
        ("out in", "unacknowledged"),
        ("clear out in", "normal"),
    ],
)
def test_the_states_of_an_alarm(api, moves, state):
    client, url = api("supervisor"), f"{ALARMS}{cause(True).pk}/"
    do = {
        "raise": lambda: cause(True),
        "clear": lambda: cause(False),
        "acknowledge": lambda: client.post(ALARMS + "acknowledge/", {"alarms": [client.get(url).json()]}),
        "shelve": lambda: client.post(url + "shelve/", {"minutes": 480, "reason": "Known"}),
        "unshelve": lambda: client.post(url + "unshelve/"),
        "expire": lambda: (Alarm.objects.update(shelved_until=timezone.now()), end_shelving()),
        "out": lambda: client.post(url + "service/", {"in_service": False, "reason": "Repair"}),
        "in": lambda: client.post(url + "service/", {"in_service": True, "reason": "Mended"}),
    }
    for move in moves.split():
        do[move]()
    assert listed_as(client) == state
    assert Entry.objects.filter(object_type="alarm").count() == 1 + len(moves.split())


@pytest.mark.covers("UI-10", "STP-61")
def test_acknowledging_covers_only_the_occurrence_shown(api):
    client, alarm = api("operator"), cause(True)
    cause(False), cause(True)
    for occurrence, covered in ((1, []), (2, [alarm.pk])):
        body = {"alarms": [{"id": alarm.pk, "occurrence": occurrence}], "message": "Seen"}
        assert client.post(ALARMS + "acknowledge/", body).json()["acknowledged"] == covered
    shown = api("viewer").get(f"{ALARMS}{alarm.pk}/").json()
    assert (shown["active"], shown["acknowledged_by"], shown["acknowledgement"]) == (True, "operator", "Seen")


@pytest.mark.covers("UI-11")
def test_shelving_takes_a_right_a_reason_and_a_capped_time(api):
    url = f"{ALARMS}{cause(True).pk}/shelve/"
    assert api("engineer").post(url, {"minutes": 1, "reason": "Known"}).status_code == 403
    assert list(api("operator").post(url, {"minutes": 1, "reason": " "}).json()["errors"]) == ["reason"]
    assert "8 h" in api("operator").post(url, {"minutes": 481, "reason": "Known"}).json()["detail"]


@pytest.mark.covers("UI-12")
def test_the_banner_has_the_most_urgent_alarm_of_ones_own_areas(api):
    (
        cause(True, "low", priority=900),
        cause(True, "high", priority=300),
        cause(True, "far", priority=0, area_id=2),
    )
    client = api("operator", areas=[1])
    summary = client.get(ALARMS + "summary/").json()
    assert (summary["top"]["message"], summary["top"]["level"], summary["count"]) == ("Too high", 2, 2)
    assert [each["key"] for each in client.get(ALARMS, {"level": 4}).json()["results"]] == ["low"]


@pytest.mark.covers("UI-13")
def test_the_report_finds_floods_chatter_and_standing_alarms(api):
    start = timezone.now() - timedelta(days=2)
    for hour, count in ((0, 10), (1, 13)):
        for number in range(count):
            time = start + timedelta(hours=hour, seconds=30 * number)
            cause(True, f"{hour}-{number}", time=time), cause(False, f"{hour}-{number}")
    for second in (0, 20, 40):
        cause(False), cause(True, time=start + timedelta(hours=3, seconds=second))
    report = api("viewer").get(ALARMS + "report/").json()
    assert (report["total"], [each["count"] for each in report["floods"]]) == (26, [13])
    assert [each["message"] for each in report["chattering"] + report["standing"]] == ["Too hot", "Too hot"]


@pytest.fixture
def serve():
    servers = []

    def start(handler):
        servers.append(socketserver.TCPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=servers[-1].serve_forever, args=[0.01], daemon=True).start()
        return servers[-1].server_address[1]

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def webhook(api, serve):
    hook = SimpleNamespace(status=204, calls=[])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            hook.calls.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(hook.status)
            self.send_header("Location", self.path)
            self.end_headers()

        def log_message(self, *_):
            pass

    body = {
        "name": "Pager",
        "channel": "webhook",
        "address": f"http://127.0.0.1:{serve(Handler)}/",
        "level": 3,
    }
    hook.secret = api("administrator").post(V1 + "destinations/", body).json()["secret"]
    return hook


@pytest.mark.covers("REC-26")
def test_a_webhook_is_signed_and_retried(api, webhook):
    cause(True), cause(True, "slight", priority=900)
    webhook.status = 307
    deliver_due(), deliver_due()
    assert (len(webhook.calls), Delivery.objects.get().failure) == (1, "It answered with status 307.")
    webhook.status = 204
    Delivery.objects.update(due_at=timezone.now())
    deliver_due(), deliver_due()
    [_, (headers, body)] = webhook.calls
    signed = hmac.new(webhook.secret.encode(), f"{headers['Phaseline-Timestamp']}.".encode() + body, "sha256")
    assert headers["Phaseline-Signature"] == f"sha256={signed.hexdigest()}"
    assert json.loads(body)["message"] == "Too hot"
    assert webhook.secret not in api("administrator").get(V1 + "destinations/").text + str(
        list(Entry.objects.values())
    )


def test_giving_up_is_recorded(webhook):
    webhook.status = 500
    cause(True)
    while Delivery.objects.exclude(due_at=None).update(due_at=timezone.now()):
        deliver_due()
    assert len(webhook.calls) == len(RETRY_AFTER_S) + 1
    assert Entry.objects.get(action="notification.given_up").data == {"alarm": "Too hot"}


def test_mail_keeps_an_alarms_text_out_of_its_headers(api, serve, settings):
    mails = []

    class Smtp(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 ready\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    mails.append(b"".join(iter(self.rfile.readline, b".\r\n")))
                self.wfile.write(b"250 ok\r\n")

    settings.EMAIL_BACKEND, settings.EMAIL_USE_TLS = "django.core.mail.backends.smtp.EmailBackend", False
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", serve(Smtp)
    api("administrator").post(
        V1 + "destinations/", {"name": "Shift", "channel": "email", "address": "shift@localhost"}
    )
    set_alarm("odd", True, message="Реактор\r\nBcc: other@localhost")
    deliver_due()
    [mail] = [message_from_bytes(each, policy=policy.default) for each in mails]
    assert (mail["Subject"].strip(), mail["Bcc"]) == (
        "Phaseline alarm, priority 3: Реактор Bcc: other@localhost",
        None,
    )


@pytest.mark.parametrize(
    "address",
    ["pager", "ftp://localhost/", "http://", "http://a:b@localhost/", "http://[", "http://localhost:x/"],
)
def test_a_bad_address_is_refused_at_its_field(api, address):
    refusal = api("administrator").post(
        V1 + "destinations/", {"name": "x", "channel": "webhook", "address": address}
    )
    assert list(refusal.json()["errors"]) == ["address"]


@pytest.mark.covers("REC-8")
def test_a_journal_that_cannot_be_written_raises_an_alarm_and_records_it_later(db, redis):
    def full(execute, sql, *rest):
        if sql.startswith("UPDATE"):
            raise OperationalError("database or disk is full")
        return execute(sql, *rest)

    cause(True)
    probe = housekeeping.JournalProbe()
    with connection.execute_wrapper(full), pytest.raises(OperationalError):
        probe()
    assert kept("journal") == {"problem": "The journal cannot be written"}
    probe()
    assert (kept("journal"), Alarm.objects.get(key="journal").state) == ({}, "returned")
    assert verify().ok


@pytest.mark.covers("REC-8")
def test_storage_warns_at_80_percent(db, monkeypatch):
    for used, active in ((79, False), (80, True), (79, True), (77, False)):
        monkeypatch.setattr(
            "shutil.disk_usage", lambda _, used=used: SimpleNamespace(used=used, free=100 - used)
        )
        housekeeping.check_storage()
        assert Alarm.objects.filter(key="storage", active=True).exists() == active
