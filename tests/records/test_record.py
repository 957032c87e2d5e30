import io
from datetime import timedelta
from urllib.parse import quote

import pytest
from django.utils import timezone
from lxml import etree
from pypdf import PdfReader

from apps.accounts.models import Policy
from apps.diagnostics import reports
from apps.diagnostics.models import Report, Sample
from apps.diagnostics.records.steps import steps_of
from apps.diagnostics.trends.history import milliseconds
from apps.journal.alarms import set_alarm
from apps.journal.models import Entry
from apps.journal.services import NewEntry
from apps.sequencer.models import Run
from apps.sequencer.services import submit_command
from tests.fixtures.accounts import drop_triggers

V1 = "/api/v1/"
ODD = "=<b>\"Größe\"</b> & 'Реактор' 反应釜"


def litres(value, **more):
    return {"value": value, "unit": "l", **more}


@pytest.fixture
def batch(cell, actor):
    run = cell.started(ODD)
    submit_command(actor("operator"), run, "Pause", reason=f"{ODD}\nsecond line")
    set_alarm("hot", True, message="Too hot", run_id=run.pk, area_id=run.area_id)
    fill = {"object": "Fill", "element": "fill"}
    cell.journal(
        run,
        NewEntry("phase.values_written", **fill, data={"values": {"Amount": litres(40)}}),
        NewEntry("phase.reported", **fill, data={"values": {"Filled": litres(40.25, of="Amount")}}),
        NewEntry("phase.st_complete", **fill),
        NewEntry("value.changed", **fill, exception=True, data={"name": "Amount", "old": 40, "new": 15}),
        NewEntry("phase.activated", **fill),
        NewEntry("phase.values_written", **fill, data={"values": {"Amount": litres(15, changed=True)}}),
        NewEntry(
            "material.added",
            "Add",
            "operator",
            data={"material": "Sugar\a", "lot": "L-7", "set": 2, "actual": 2.1, "unit": "kg"},
        ),
        NewEntry("prompt.answered", "Ask", "operator", data={"text": "pH?", "value": 6.5}),
    )
    start = milliseconds(run.started_at)
    values = enumerate([1.0, 5.0, None, 3.0])
    Sample.objects.bulk_create(
        Sample(tag="Secret.Level", time_ms=start + 9000 * at, value=value, quality="good" if value else "bad")
        for at, value in values
    )
    Run.objects.filter(pk=run.pk).update(status="finished", state="Complete", finished_at=timezone.now())
    return run.pk


def read(client, batch):
    return client.get(f"{V1}batches/{batch}/record.json").json()


def text_of(response):
    return "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(response.getvalue())).pages)


def review_all(client, batch):
    entries = [each["id"] for each in read(client, batch)["exceptions"]]
    return client.post(f"{V1}records/{batch}/reviews/", {"entries": entries, "comment": "No effect"})


def sign_off(client, batch, **more):
    body = {**client.signature, "content_hash": read(client, batch)["content_hash"], **more}
    return client.post(f"{V1}records/{batch}/sign-off/", body)


@pytest.mark.covers("REC-12", "REC-15")
def test_the_record_lists_what_happened(api, batch, cell):
    record = read(api("viewer"), batch)
    assert record["document"]["content_hash"] == cell.version.content_hash
    assert (record["units"], record["trend_tags"]) == (["Secret unit"], ["Secret.Level"])
    assert [
        (each["set"], each["actual"], each["changed"]) for step in record["steps"] for each in step["values"]
    ] == [
        (40, 40.25, False),
        (15, None, True),
    ]
    assert [step["outcome"] for step in record["steps"]] == ["Complete", ""]
    assert [(each["lot"], each["by"]) for each in record["materials"]] == [
        ("L-7", "Test operator (operator)")
    ]
    assert [each["value"] for each in record["prompts"]] == [6.5]
    assert [each["command"] for each in record["commands"]] == ["Pause"]
    assert [each["message"] for each in record["alarms"]] == ["Too hot"]
    assert [(each["full_name"], each["valid"]) for each in record["signatures"]] == [("Test approver", True)]


def test_a_phase_takes_until_its_own_work_is_done_unless_it_is_run_again():
    def lasted(*actions):
        start = timezone.now()
        events = [NewEntry(action, time=start + timedelta(seconds=at)) for at, action in enumerate(actions)]
        return [step.duration_ms for step in steps_of(events)]

    begun = ("phase.activated", "phase.done", "phase.st_held")
    assert lasted(*begun, "phase.st_running", "phase.st_complete", "phase.deactivated") == [1000]
    assert lasted(*begun, "manual.rerun", "phase.done", "phase.deactivated") == [4000]


@pytest.mark.covers("REC-12", "REC-15", "REC-6")
def test_the_pdf_has_it_all_with_text_as_text(api, batch, cell):
    response = api("viewer").get(f"{V1}batches/{batch}/record.pdf", headers={"Accept": "application/pdf"})
    text = text_of(response)
    wanted = [
        ODD,
        "second line",
        cell.version.content_hash,
        "40.25",
        "L-7",
        "Too hot",
        "Test approver",
        "Page 1 of",
        " UTC",
    ]
    assert [each for each in [*wanted, "Secret.Level", "NOT REVIEWED"] if each not in text] == []
    assert cell.version.content_hash in text.replace("\n", "").split("Hash signed")[1].split("Exceptions")[0]
    assert quote("Реактор") in response["Content-Disposition"]


def test_the_pdf_is_in_the_language_of_the_plant_but_for_what_users_wrote(api, batch, settings):
    settings.PLANT_LANGUAGE = "de"
    text = text_of(api("viewer").get(f"{V1}batches/{batch}/record.pdf"))
    ours = ["Chargenprotokoll", "Unterschriften", "NICHT GEPRÜFT", "Seite 1 von", "40,25", "Phase fertig"]
    assert [each for each in [*ours, ODD, "Too hot", "Fill"] if each not in text] == []
    assert [each for each in ("Signatures", "Duration", "Printed", "Phase activated") if each in text] == []


def test_the_batchml_record_validates(api, batch, samples):
    reviewer = api("reviewer")
    review_all(reviewer, batch)
    sign_off(reviewer, batch)
    root = etree.fromstring(reviewer.get(f"{V1}batches/{batch}/record.xml").content)
    etree.XMLSchema(
        file=str(samples / "schemas/batchml-v0700/BatchML-BatchProductionRecord.xsd")
    ).assertValid(root)
    assert (root.findtext("{*}BatchID"), root.findtext("{*}RecordStatus")) == (ODD, "released")
    assert "40.25" in [each.text for each in root.iter("{*}ValueString")]
    assert [each.text for each in root.iter("{*}Quality")] == ["good", "good", "bad", "good"]


@pytest.mark.covers("REC-13", "REC-19", "REC-15")
def test_an_unreviewed_exception_blocks_the_sign_off(api, batch):
    reviewer = api("reviewer")
    listed = reviewer.get(V1 + "records/?review=due").json()["results"]
    assert [(each["exceptions"], each["unreviewed"]) for each in listed] == [(2, 2)]
    assert "not been reviewed: 2" in sign_off(reviewer, batch).json()["detail"]
    assert review_all(api("approver"), batch).status_code == 403
    shown = read(reviewer, batch)["content_hash"]
    assert review_all(reviewer, batch).status_code == 204
    assert sign_off(reviewer, batch, content_hash=shown).status_code == 412
    assert sign_off(api("reviewer", token=True), batch).status_code == 403
    assert sign_off(reviewer, batch).status_code == 204
    assert review_all(reviewer, batch).status_code == 409
    assert [
        each["unreviewed"] for each in reviewer.get(V1 + "records/?review=released").json()["results"]
    ] == [0]
    text = text_of(reviewer.get(f"{V1}runs/{batch}/record.pdf"))
    assert all(
        each in text for each in ("Signed off", "Reviewed and signed off", "Test reviewer", "No effect")
    )


@pytest.mark.covers("REC-19")
def test_the_policy_can_ask_for_two_reviewers_who_took_no_part(api, batch, account):
    Policy.objects.create(pk=1, release_signers=2)
    first, operator = api("reviewer"), account("operator")
    review_all(first, batch)
    assert [sign_off(first, batch).status_code for _ in range(2)] == [204, 409]
    operator.roles = ["operator", "reviewer"]
    operator.save()
    assert "took part" in sign_off(api("operator"), batch).json()["detail"]
    assert read(first, batch)["review"] == {"status": "reviewed", "unreviewed": 0, "signers_needed": 1}
    sign_off(api("reviewer", "second"), batch)
    assert read(first, batch)["review"]["status"] == "released"


@pytest.mark.covers("REC-16")
@pytest.mark.parametrize("harm", ["alter", "remove"])
def test_a_sign_off_outlives_a_comment_but_not_a_changed_record(api, batch, harm):
    reviewer = api("reviewer")
    review_all(reviewer, batch)
    sign_off(reviewer, batch)
    entry = Entry.objects.filter(action="prompt.answered")
    assert reviewer.post(f"{V1}events/{entry.get().pk}/comments/", {"text": "Later"}).status_code == 201
    assert read(reviewer, batch)["signatures"][-1]["valid"]
    drop_triggers()
    entry.update(reason="Forged") if harm == "alter" else entry.delete()
    assert not read(reviewer, batch)["signatures"][-1]["valid"]
    assert "INVALID" in text_of(reviewer.get(f"{V1}runs/{batch}/record.pdf"))


def test_a_running_batch_cannot_be_signed_off(api, cell):
    assert "not ended" in sign_off(api("reviewer"), cell.started().pk).json()["detail"]


def test_a_report_that_a_killed_worker_dropped_is_taken_up_again(api, batch, monkeypatch):
    sent = []
    monkeypatch.setattr(reports, "_send", sent.append)
    client = api("viewer")
    url = f"{V1}reports/{client.post(V1 + 'reports/', {'run': batch, 'file_type': 'pdf'}).json()['id']}/"
    assert client.get(url + "file/").status_code == 409
    Report.objects.update(stage="working", attempts=1, touched_at=timezone.now() - reports.STALLED)
    reports.tend()
    assert len(sent) == 2
    for report_id in sent:
        reports.make(report_id)
    assert Entry.objects.filter(action="record.exported").count() == 1
    assert "Too hot" in text_of(client.get(url + "file/"))
    assert api("operator").get(url + "file/").status_code == 404
