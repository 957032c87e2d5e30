import csv
import json
from contextlib import suppress
from io import BytesIO
from unittest.mock import patch

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from apps.journal.actors import SYSTEM
from apps.journal.printing.pdf import Pdf, outline_of
from apps.sequencer.services import create_run
from apps.units import services as units
from runtime.engines.unit.model import UnitSequence
from runtime.equipment.plant import Plant, Unit
from runtime.host.store import StoreDown
from tests.matrices.units import parameter, step, unit
from tests.running.conftest import controller, new_host  # noqa: F401

REPORTS = "/api/v1/unit-sequences/reports/"
TIMER = parameter("Time", 4, unit="s")


def text_of(pdf):
    return " ".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages)


@pytest.mark.covers("SEQ-60", "SEQ-61", "SEQ-62", "SEQ-63", "SEQ-64", "SEQ-65", "SEQ-66")
def test_the_report_of_a_batch_id_spans_units_and_a_crash(controller, new_host, released, actor, api):  # noqa: F811
    units.import_plant(SYSTEM, controller, Plant(units=[Unit(name="A"), Unit(name="B")]))
    sender = unit(
        step("=Call", "Next=SC1:1", minimum_s=0.5),
        step("Soak", "Time=SC1:60"),
        name="A",
        parameters=[TIMER, parameter("Next", 10, successor="B")],
        minimum_s=0,
    )
    successor = unit(step("Work", "Time=SC1:0.5"), name="B", parameters=[TIMER], automatic=True, minimum_s=0)
    run, _ = (create_run(actor("engineer"), released(each)) for each in (sender, successor))
    host = new_host()

    def give(role, command, **args):
        response = api(role).post(f"/api/v1/runs/{run.pk}/commands/", {"command": command, **args})
        host.cycles(20)
        return response.status_code

    assert [give("viewer", "Start"), give("operator", "Start", batch=4711)] == [403, 202]
    assert [give("operator", name) for name in ("SetSetpoint", "ManualEnd", "EmergencyReset")] == [403] * 3
    host = new_host()
    host.cycles(10)
    give(
        "supervisor",
        "SetSetpoint",
        sequence="Main",
        step="Soak",
        parameter="Time",
        value=1,
        reason="Short of time",
    )
    api("operator").post(f"/api/v1/runs/{run.pk}/commands/", {"command": "Resume"})
    host.cycles(5)
    with patch.object(host.store, "commit", side_effect=StoreDown("The disk is full")):
        for _ in range(10):
            with suppress(StoreDown):
                host.cycles()
    assert "The disk is full" in host.problem
    host.cycles(10)

    report = api("viewer").get(f"{REPORTS}4711/").data
    assert [(each["unit"], each["outcome"]) for each in report["runs"]] == [
        ("A", "Completed"),
        ("B", "Completed"),
    ]
    assert [(each["step"], each["reason"]) for each in report["steps"]] == [
        ("=Call", "normal"),
        ("Work", "normal"),
        ("Soak", "restart"),
        ("Soak", "normal"),
    ]
    assert report["steps"][-1]["values"] == [{"name": "Time", "setpoint": 1, "actual": 1, "unit": "s"}]
    said = {(each["actor"], each["action"]): each["text"] for each in report["messages"]}
    assert said["supervisor", "value.changed"] == "Time: 60 → 1; Short of time"
    assert said["operator", "command.done"] == "Resume"

    assert [each["unit"] for each in api("viewer").get(REPORTS, {"search": 4711}).data["results"]] == [
        "B",
        "A",
    ]
    rows = list(
        csv.DictReader(
            api("viewer").get(f"{REPORTS}4711/report.csv").content.decode("utf-8-sig").splitlines()
        )
    )
    assert [row["Step"] for row in rows if row["Record"] == "step"] == ["'=Call", "Work", "Soak", "Soak"]
    assert "Short of time" in text_of(api("viewer").get(f"{REPORTS}4711/report.pdf").content)
    assert api("viewer").get(f"{REPORTS}4712/").status_code == 404


@pytest.mark.covers("SEQ-78")
def test_a_plain_matrix_is_laid_over_a_unit_with_a_preview(api):
    mine = unit(step("Fill", "V1=SC1 V2=S1 Time=C1:5", sync=1), parameters=[TIMER], partners=["B"])
    sheet = b"Valve;Type;FILL;Drain\nv1;;;0\nV3;;1;\ntime;Up timer;7,5;\n"
    files = {"content": json.dumps(mine.to_json()).encode(), "file": sheet}
    body = {name: SimpleUploadedFile(name, data) for name, data in files.items()}
    answer = api("engineer").post("/api/v1/unit-sequences/merge/", body, format="multipart").data
    merged = UnitSequence.model_validate(answer["content"])
    assert [each.commands for each in merged.steps] == [{"V2": "S1", "V3": "S1", "Time": "SC1"}, {"V1": "S0"}]
    assert (merged.modules[:2], merged.steps[0].sync, merged.modules[2].port) == (mine.modules, 1, 4)
    assert [each.setpoints for each in merged.sequences[0].positions] == [{"Time": 7.5}, {}]
    assert {"port:V3", "step:Drain", "step:Fill"} <= {each["element"] for each in answer["changes"]}


def test_the_printed_record_has_the_matrix():
    outline_of("unit-sequence")(pdf := Pdf("Record"), unit(step("Soak", "Time=SC1:60"), parameters=[TIMER]))
    assert "SC1 60" in text_of(pdf.finish())
