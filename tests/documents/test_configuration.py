import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.diagnostics.models import LimitAlarm, Trend
from apps.journal.actors import SYSTEM
from apps.recipes import hooks
from apps.recipes.models import Version
from apps.units.models import Controller, Station, Tag
from apps.units.services import changes
from runtime.core.findings import BadInput
from runtime.formats import folder
from tests.documents.builders import recipe

URL = "/api/v1/configuration/"


@pytest.fixture
def exported(engineer):
    return lambda: folder.unzipped(engineer.client.get(URL).content)


@pytest.fixture
def send(engineer):
    def post(files, status=200, **fields):
        archive = SimpleUploadedFile(
            "plant.zip", folder.zipped({f"main/{name}": data for name, data in files.items()})
        )
        return engineer.answer(
            engineer.client.post(URL, {"file": archive, **fields}, format="multipart"), status
        )

    return post


@pytest.fixture
def files(cell, released, exported):
    plc = {"name": "PLC", "controller": cell, "address": "opc.tcp://plc.invalid:4840", "enabled": False}
    changes.create(SYSTEM, Station, {**plc, "sealed_password": "secret"})
    level = Tag.objects.get(name="R1.Amount")
    Trend.objects.create(tag=level, deadband=0.5)
    LimitAlarm.objects.create(tag=level, trigger="above", limit=450, message="Nearly full")
    released(recipe())
    return exported()


def replaced(files, old, new):
    return {name.replace(old, new): data.replace(old.encode(), new.encode()) for name, data in files.items()}


def test_an_export_is_stable_holds_no_secret_and_changes_nothing_on_return(files, exported, send):
    assert {
        "controllers/Cell/units/R1.json",
        "controllers/Cell/tags.json",
        "documents/recipe/Syrup.json",
    } <= set(files)
    assert b"secret" not in b"".join(files.values())
    assert b"Test approver" in files["versions.json"]
    assert send(files) == {"changes": [], "documents": [], "unchanged": 1, "findings": []}
    assert exported() == files


def test_another_plant_arrives_whole_with_its_station_switched_off(files, send, exported):
    for old, new in (("Cell", "Hall"), ("R1", "K1"), ("R2", "K2"), ("PLC", "PAC"), ("Syrup", "Soup")):
        files = replaced(files, old, new)
    preview = send(files, preview=True)
    assert [each["where"] for each in preview["findings"]] == ["station PAC"]
    added = {each["where"] for each in preview["changes"]}
    assert {"controller Hall", "settings › trend K1.Amount"} < added
    assert Controller.objects.count() == 1
    assert [each["code"] for each in send(files)["findings"]] == ["new-station"]
    assert not Station.objects.get(name="PAC").enabled
    assert Version.objects.get(document__name="Soup").status == "draft"
    now = exported()
    for name in files.keys() - {"versions.json"}:
        if name.startswith("settings/"):
            assert all(each in json.loads(now[name]) for each in json.loads(files[name]))
        else:
            assert now[name] == files[name]


def test_the_preview_is_what_happens_and_a_station_keeps_its_address(files, send):
    files = replaced(replaced(files, '"value": 40', '"value": 15'), "plc.invalid", "other.invalid")
    tags = json.loads(files["controllers/Cell/tags.json"])
    files["controllers/Cell/tags.json"] = json.dumps([{**tags[0], "description": "Water"}]).encode()
    preview = send(files, preview=True)
    assert [(each["where"], each["new"]) for each in preview["changes"]] == [
        ("controller Cell › tag R1.Amount", "Water")
    ]
    assert [each["new"] for each in preview["documents"][0]["changes"]] == ["15"]
    assert send(files)["documents"][0]["version"]["version"] == 2
    assert (Tag.objects.get(name="R1.Amount").description, Tag.objects.count()) == ("Water", 6)
    assert "plc.invalid" in Station.objects.get().address
    assert send(files, preview=True) == {"changes": [], "documents": [], "unchanged": 1, "findings": []}


def test_scenario_tests_go_with_their_document(files, send, engineer):
    scenario = {"scans": 3, "stimuli": [{"scan": 2, "expect": {"state": "Running"}}]}
    files["tests/recipe/Syrup.json"] = json.dumps({"Starts": scenario}).encode()
    [preview] = send(files, preview=True)["documents"]
    assert [(each["change"], each["where"]) for each in preview["changes"]] == [("added", "test Starts")]
    version = Version.objects.get(pk=send(files)["documents"][0]["version"]["id"])
    assert (version.number, hooks.tests_of(version)) == (2, {"Starts": scenario})
    assert send(files)["documents"] == []

    Version.objects.filter(number=1).update(status="outdated")
    again = folder.unzipped(engineer.client.get(URL).content)
    assert json.loads(again["tests/recipe/Syrup.json"]) == {"Starts": scenario}
    wrong = {**files, "tests/recipe/Syrup.json": b'{"Starts": {"scans": "many"}}'}
    assert "tests/recipe/Syrup.json: Starts" in send(wrong, 400, preview=True)["detail"]
    assert "tests/recipe/Soup.json" in send({**files, "tests/recipe/Soup.json": b"{}"}, 400)["detail"]


def test_watch_tables_and_event_groups_move_too(files, send, exported):
    rows = [{"name": "R1.Amount", "variable": False}]
    tables = [{"name": "Cell: Levels", "controller": "Cell", "title": "Levels", "rows": rows}]
    groups = [{"name": "manual", "group": "By hand", "event_class": "GMP"}]
    parts = {"settings/watch-tables.json": tables, "settings/event-groups.json": groups}
    send(files | {name: json.dumps(content).encode() for name, content in parts.items()})
    now = exported()
    assert {name: json.loads(now[name]) for name in parts} == parts
    assert send(now)["changes"] == []


def test_a_fault_is_named_by_its_file_and_changes_nothing(files, send, desk):
    files = replaced(files, '"value": 40', '"value": 15')
    assert "units/R2.json" in send({**files, "controllers/Cell/units/R2.json": b'{"name": 3}'}, 400)["detail"]
    assert "Nowhere" in send(replaced(files, '"area": null', '"area": "Nowhere"'), 400)["detail"]
    wrong = {**files, "settings/batches.json": b'[{"after_crash": "run"}]'}
    assert "settings/batches.json.after_crash" in send(wrong, 400)["detail"]
    assert Version.objects.count() == 1
    assert desk("engineer", areas=[]).client.get(URL).status_code == 403


def test_a_folder_keeps_the_users_files_and_loses_what_is_gone(tmp_path):
    names = ["Syrup", "syrup", "../up", "CON", "Сироп", "Раствор"]
    files = folder.write(folder.Site(), [recipe(name) for name in names], [])
    assert len({name.casefold() for name in files}) == len(files) == 8
    (tmp_path / "README.md").write_text("Ours")
    folder.store(files, tmp_path)
    assert sorted(each.name for each in folder.read(folder.load(tmp_path))[1].values()) == sorted(names)
    folder.store(folder.write(folder.Site(), [], []), tmp_path)
    assert sorted(each.name for each in tmp_path.rglob("*.*")) == [
        "README.md",
        "phaseline.json",
        "versions.json",
    ]


def test_an_archive_that_unpacks_past_the_limit_is_refused():
    with pytest.raises(BadInput, match="32 MB"):
        folder.unzipped(folder.zipped({"phaseline.json": b" " * (33 << 20)}))
