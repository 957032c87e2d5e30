import json
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from apps.journal.actors import SYSTEM
from apps.journal.models import Entry
from apps.journal.printing.pdf import Pdf, outline_of
from apps.recipes.models import Version
from apps.sequencer.services import create_run
from apps.units import services as units
from runtime.engines.steps.model import FlagAlarm, StepProgram
from runtime.equipment.plant import Plant
from runtime.equipment.tags import Tag
from runtime.formats.seq_prg import parse, to_xml
from tests.running.conftest import controller, new_host  # noqa: F401
from tests.steps.programs import program, step

STEPS = step("A", "--S 60", entry="V=1"), step("B", entry="V=Lost")
OTHER = program(step("Z", entry="W=5"), name="Other")


def upload(content, name="other.xml"):
    return SimpleUploadedFile(name, content)


class Deployed:
    def __init__(self, run, host, api):
        self.run, self.host, self.api = run, host, api

    def post(self, role, part, body=None, **options):
        response = self.api(role).post(f"/api/v1/step-programs/runs/{self.run.pk}/{part}/", body, **options)
        self.host.cycles(3)
        return response

    def write(self, role, name, value, **more):
        return self.post(role, "attributes", {"name": name, "value": value, **more}).status_code

    def load(self, content):
        return self.post("engineer", "load", {"file": upload(content), "reason": "Trial"}, format="multipart")

    def read(self, *names, key="value", **query):
        found = self.api("viewer").get(f"/api/v1/step-programs/runs/{self.run.pk}/attributes/", query).data
        return [found[name][key] for name in names]


@pytest.fixture
def deploy(controller, new_host, released, actor, api):  # noqa: F811
    tags = [Tag(name=f"Plant.{name}", type="INT") for name in "VW"]
    units.import_plant(SYSTEM, controller, Plant(tags=tags))

    def start(**fields):
        document = program(*STEPS, unbound=["Lost"], initial_command="Stop", **fields)
        run, host = create_run(actor("engineer"), released(document)), new_host()
        host.cycles(3)
        return Deployed(run, host, api)

    return start


@pytest.mark.covers("STP-61", "STP-74", "STP-75", "STP-76", "STP-77", "STP-78")
def test_attributes_are_read_and_written_each_with_its_right(deploy):
    run = deploy(alarms=[FlagAlarm(flag="ExecutionHalted", priority=40)])
    assert run.read("Current.StepName", "Current.StepDuration", key="quality") == ["good", "bad"]
    assert run.write("operator", "ExecutionStateCmd", "Hold") == 202
    assert run.write("operator", "StepTimerPreset", "00:00:00:09", step="A") == 403
    assert run.write("operator", "StepNumCmd", 2) == 403
    assert run.write("supervisor", "StepTimerPreset", "00:00:00:09", step="A") == 202
    assert run.write("supervisor", "PrgStepCnt", 1) == 400
    assert run.read("ExecutionState", "Current.StepConditionCfg", "Current.StepTimeRemaining") == [
        "RunningHeld",
        "--S!00:00:00:09|",
        9000,
    ]
    assert run.read("Selected.OnEntryOutputValues", "PrgReferenceNames", step="2") == [
        ["Lost"],
        ["Plant.V", ""],
    ]
    run.write("supervisor", "StepNameCmd", "b")
    alarm = (f"ExecutionHalted.{name}" for name in ("Condition", "InAlarm", "Acked", "Priority"))
    assert run.read("ExecutionState", *alarm) == ["StoppedError", True, True, False, 40]


@pytest.mark.covers("STP-66", "STP-67", "STP-68", "STP-69", "STP-70")
def test_load_and_save(deploy):
    run = deploy()
    status = ("PrgSeqConfigStatus", "PrgSeqConfigStatus.Code", "ProgramError", "PrgFileMatch", "PrgStepNames")
    refused = run.load(to_xml(OTHER, ["steps"]))
    assert (refused.status_code, refused.data["findings"][0]["code"]) == (400, 2027)
    assert run.read(*status) == ["Error", 2027, True, False, ["A", "B"]]
    assert "step 1 (Z)" in run.read("PrgSeqConfigStatus.Desc")[0]

    run.load(to_xml(OTHER, ["steps", "aliases"]))
    assert run.read(*status, "ExecutionState") == ["Ready", 0, False, False, ["Z"], "Stopped"]
    run.load(to_xml(OTHER))
    assert run.read("PrgFileMatch", "PrgFileName", "ExecutionState") == [True, "other.xml", "Running"]
    assert run.host.controller.tags.read("Plant.W").value == 5
    assert run.load(to_xml(OTHER)).status_code == 409
    assert Entry.objects.filter(action="program.loaded", exception=True, reason="Trial").count() == 2

    run.write("supervisor", "OnEntryOutputValues", ["6"], step=1)
    assert run.read("PrgFileMatch") == [False]
    saved = parse(run.post("engineer", "save").content).program
    assert (saved.steps[0].entry[0].value, run.read("PrgFileMatch")) == ("6", [True])
    draft = Version.objects.get(pk=run.post("engineer", "draft").data["id"])
    assert (draft.name, draft.status, draft.parsed().steps) == ("Test", "draft", saved.steps)


@pytest.mark.covers("STP-69", "STP-72")
def test_a_load_skips_what_is_locked(deploy):
    run = deploy(locks=["program", "aliases"])
    assert run.post("engineer", "load", {"xml": to_xml(OTHER).decode(), "reason": "Trial"}).status_code == 202
    assert run.read("PrgSeqConfigStatus.Code", "PrgStepNames", "PrgInitialCommand") == [
        1000,
        ["A", "B"],
        "Start",
    ]


@pytest.mark.covers("STP-71", "STP-88", "STP-91")
def test_the_editor_imports_and_exports_chosen_sections(api, released):
    def merge(document, content, *sections):
        body = {
            "content": upload(json.dumps(document.to_json()).encode()),
            "file": upload(content),
            "sections": sections,
        }
        return api("engineer").post("/api/v1/step-programs/merge/", body, format="multipart")

    mine = program(step("A"), initial_command="Hold")
    merged = StepProgram.model_validate(merge(mine, to_xml(OTHER), "steps").data["content"])
    assert (merged.steps, merged.aliases[0].reference, merged.settings) == (OTHER.steps, "", mine.settings)
    assert merge(mine, to_xml(program(step("A"), step("a"))), "steps").data["findings"][0]["code"] == 2011

    released(program(step("Fixed"), name="Base", locks=["program"]))
    derived = merge(program(step("A"), template="Base"), to_xml(OTHER), "steps", "aliases").data
    assert (derived["content"]["steps"][0]["name"], derived["findings"][0]["code"]) == ("Fixed", 1000)

    exported = api("viewer").post(
        "/api/v1/step-programs/export/", {"content": mine.to_json(), "sections": ["settings"]}
    )
    assert parse(exported.content).sections == ("settings",)


def test_the_printed_record_lists_the_steps():
    outline_of("step-program")(pdf := Pdf("Record"), program(*STEPS))
    assert "after 1 min" in PdfReader(BytesIO(pdf.finish())).pages[0].extract_text()
