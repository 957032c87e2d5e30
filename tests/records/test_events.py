import csv
import io
from datetime import UTC, datetime, timedelta

import pytest
from django.db import OperationalError
from openpyxl import load_workbook
from pypdf import PdfReader

from apps.accounts.models import Policy
from apps.journal import services
from apps.journal.models import Entry
from apps.journal.services import NewEntry, append
from tests.fixtures.audit import unaudited, writes

EVENTS = "/api/v1/events/"
NOON = datetime(2025, 3, 1, 12, tzinfo=UTC)
ODD = ["<b>bold</b> &amp;", "\"double\" 'single'", "=1+1", "Größe Реактор 反应釜", "two\nlines"]


@pytest.fixture
def log(db):
    """Five entries, written while the clock ran backwards."""
    people = ["first", "second"]
    return append(
        "cell",
        [
            NewEntry("step.entered", name, people[at % 2], NOON - timedelta(hours=at), run_id=7 + at // 3)
            for at, name in enumerate(ODD)
        ],
    )


def objects(client, **query):
    return [each["object"] for each in client.get(EVENTS, {"chain": "cell", **query}).json()["results"]]


@pytest.mark.covers("REC-6")
@pytest.mark.parametrize(("ordering", "wanted"), [("time", ODD), ("-time", ODD[::-1])])
def test_pages_follow_the_sequence_whatever_the_clock_did(api, log, ordering, wanted):
    client, pages = api("viewer"), []
    link = f"{EVENTS}?chain=cell&limit=2&ordering={ordering}"
    while link:
        pages.append(client.get(link).json())
        link = pages[-1]["next"]
    assert [each["object"] for page in pages for each in page["results"]] == wanted
    assert [client.get(page["previous"]).json() for page in pages[1:]] == pages[:-1]


@pytest.mark.covers("REC-7")
@pytest.mark.parametrize(
    ("query", "found"),
    [
        ({"actor": "second"}, [1, 3]),
        ({"batch": 8}, [3, 4]),
        ({"object": "реактор"}, [3]),
        ({"search": "=*"}, [2]),
        ({"since": "2025-03-01T10:00:00+01:00", "until": "2025-03-01T11:00:00Z"}, [1, 2, 3]),
        ({"since": "2999-01-01T00:00:00Z"}, []),
        ({"group": "Alarms,Process", "actor": "first", "batch": 7}, [0, 2]),
    ],
)
def test_filters(api, log, query, found):
    assert objects(api("viewer"), **query) == [ODD[at] for at in found]


@pytest.mark.covers("REC-7")
def test_a_batch_is_found_by_its_name(api, cell):
    first, second, _ = (cell.started(name).pk for name in ("Syrup 1", "Syrup 2", "Rinse"))

    def runs(name):
        return {each["run"] for each in api("viewer").get(EVENTS, {"run_name": name}).json()["results"]}

    assert [runs(name) for name in ("syrup", "S*2", "Soup")] == [{first, second}, {second}, set()]


@pytest.mark.parametrize(
    "query",
    ["batch=x", "batch=1e999", "batch=" + "9" * 30, "since=soon", "cursor=1", "search=%00", "ordering=x"],
)
def test_a_bad_filter_is_named(api, query):
    assert list(api("viewer").get(f"{EVENTS}?{query}").json()["errors"]) == [query.partition("=")[0]]


def test_a_page_takes_a_fixed_number_of_queries(api, log, django_assert_max_num_queries):
    client = api("operator")
    for entry in log:
        client.post(f"{EVENTS}{entry.pk}/comments/", {"text": entry.object})
    with django_assert_max_num_queries(5):
        page = client.get(EVENTS, {"chain": "cell"}).json()["results"]
    assert [(each["comments"][0]["actor"], each["comments"][0]["text"]) for each in page] == [
        ("operator", text) for text in ODD
    ]


@pytest.mark.covers("REC-7")
def test_exports_hold_the_filtered_entries_as_text(api, log):
    client = api("viewer")
    files = {
        form: client.get(f"{EVENTS}export.{form}?chain=cell").getvalue() for form in ("csv", "xlsx", "pdf")
    }
    rows = csv.DictReader(io.StringIO(files["csv"].decode("utf-8-sig")))
    assert [row["Object"] for row in rows] == [text.replace("=1", "'=1") for text in ODD]
    cells = load_workbook(io.BytesIO(files["xlsx"])).active["G"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in ODD]
    printed = PdfReader(io.BytesIO(files["pdf"])).pages[0].extract_text()
    assert [text for text in ODD if text not in printed] == []
    assert Entry.objects.filter(action="record.log_exported").count() == 3


@pytest.mark.covers("BAT-121")
def test_groups_and_classes_are_configurable_and_reactions_bring_their_own(api):
    engineer = api("engineer")
    assert (
        engineer.put(
            "/api/v1/event-categories/manual/", {"group": "Hand", "event_class": "Grave"}
        ).status_code
        == 200
    )
    append(
        "cell", [NewEntry("manual.jump", "Jump"), NewEntry("reaction.logged", "Own", data={"group": "Steam"})]
    )
    assert objects(engineer, group="Hand", event_class="Grave") == ["Jump"]
    assert objects(engineer, group="Steam", actor="System") == ["Own"]
    assert {"Hand", "Steam"} <= set(engineer.get(EVENTS + "choices/").json()["group"])


@pytest.mark.covers("REC-1")
def test_the_check_on_every_api_test_notices_a_write_with_no_entry(api, monkeypatch):
    admin, change = api("administrator"), {"idle_minutes": 5, "reason": "Audit"}
    with writes() as written:
        admin.put("/api/v1/policy/", change)
    assert "accounts_policy" in written
    assert unaudited(written) == []
    monkeypatch.setattr("apps.accounts.services.audit", lambda *_, **__: None)
    with pytest.raises(pytest.fail.Exception, match="accounts_policy"):
        admin.put("/api/v1/policy/", change | {"idle_minutes": 6})


@pytest.mark.covers("REC-1", "REC-8")
def test_a_change_whose_entry_cannot_be_written_is_refused(api, monkeypatch):
    def full(*_):
        raise OperationalError("database or disk is full")

    admin = api("administrator")
    monkeypatch.setattr(services, "append", full)
    assert admin.put("/api/v1/policy/", {"idle_minutes": 5, "reason": "Audit"}).status_code == 503
    assert Policy.current().idle_minutes == 15
