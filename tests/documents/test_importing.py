import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.recipes.models import Version
from apps.units import services as units
from runtime.engines.batch.model import Block, Procedure, Recipe, Setting
from runtime.formats import registry
from runtime.formats.base import Bundle
from tests.documents import builders
from tests.documents.builders import chain, fill, recipe
from tests.documents.test_batchml import file_of, parameter

covers = pytest.mark.covers


def as_file(*documents, plant=None):
    return registry.write(Bundle(list(documents), plant or builders.plant()), "json").data


@pytest.fixture
def upload(engineer):
    def post(*files, status=201, **fields):
        named = [
            each if isinstance(each, tuple) else (f"file{index}", each) for index, each in enumerate(files)
        ]
        body = {"files": [SimpleUploadedFile(*each) for each in named], **fields}
        return engineer.answer(engineer.client.post("/api/v1/imports/", body, format="multipart"), status)

    return post


@covers("BAT-133", "REC-15")
@pytest.mark.parametrize("name", ["json", "batchml", "recipe-xml"])
def test_a_release_is_exported_with_its_signature_and_comes_back_as_a_draft(name, upload, engineer, released):
    version = released(recipe())
    response = engineer.client.get(f"/api/v1/recipes/{version.pk}/export/?format={name}")
    assert b"Test approver" in response.content
    assert "Syrup v1" in response["Content-Disposition"]
    (item,) = upload(response.content, on_conflict="new-version")["documents"]
    assert (item["changes"], item["findings"], item["version"]["status"]) == ([], [], "draft")
    assert engineer.get(item["version"])["content"] == recipe().to_json()


@covers("BAT-132")
@pytest.mark.parametrize(
    ("choice", "listed"),
    [
        ("skip", [("Syrup 09", 1, 40)]),
        ("create", [("Syrup 09", 1, 40), ("Syrup 10", 1, 15)]),
        ("overwrite", [("Syrup 09", 1, 15)]),
        ("new-version", [("Syrup 09", 2, 15), ("Syrup 09", 1, 40)]),
    ],
)
def test_a_taken_name_needs_a_choice(choice, listed, upload, engineer):
    engineer.create(recipe("Syrup 09"))
    data = as_file(recipe("Syrup 09", 15))
    (item,) = upload(data, preview=True, status=200)["documents"]
    assert [(each["old"], each["new"]) for each in item["changes"]] == [("40", "15")]
    assert upload(data, status=409)["code"] == "name-conflict"
    upload(data, choices=json.dumps({item["key"]: choice}))
    versions = Version.objects.order_by("document__name", "-number")
    assert [
        (each.name, each.number, each.parsed().body.elements[1].settings["Amount"].value) for each in versions
    ] == listed


@covers("BAT-132")
def test_only_a_draft_is_overwritten(upload, released):
    released(recipe())
    assert "Only a draft" in upload(as_file(recipe(amount=15)), on_conflict="overwrite", status=400)["detail"]


@covers("BAT-133", "REC-11")
def test_one_bad_part_and_nothing_is_imported(upload, engineer):
    good = as_file(recipe("Good"), plant=builders.plant("R7"))
    assert (
        "broken.xml: line 1"
        in upload(good, ("broken.xml", b"<Recipes><Unit></Recipes>"), status=400)["detail"]
    )
    orphan = b"<Recipes><ControlRecipe><CrName>B</CrName><MrName>Gone</MrName></ControlRecipe></Recipes>"
    assert "Gone" in upload(good, orphan, status=400)["detail"]
    assert engineer.list() == []
    assert "R7" not in units.plant().unit_named


def test_the_equipment_in_a_file_is_created_unless_declined(upload):
    data = as_file(Recipe(name="Far", body=chain(fill(unit="R7"))), plant=builders.plant("R7"))
    preview = upload(data, preview=True, equipment=False, status=200)
    assert preview["equipment"]["units"] == ["R7"]
    assert [each["code"] for each in preview["documents"][0]["findings"]] == ["unknown-unit"]
    assert upload(data)["documents"][0]["findings"] == []
    assert units.plant().unit_named["R7"].phase("Fill")


def test_the_files_of_one_procedure_make_one_recipe(upload, samples):
    files = [(each.name, each.read_bytes()) for each in sorted((samples / "ftbatch").iterdir())]
    assert [each["name"] for each in upload(*files, preview=True, status=200)["documents"]] == [
        "CP_GMP_IVT_RECIPE"
    ]


@covers("BAT-90", "BAT-105", "BAT-106")
def test_a_draft_follows_its_template_and_a_release_keeps_the_one_it_was_signed_with(engineer, approver):
    def amount_in(version):
        return engineer.get(version)["content"]["body"]["elements"][1]["body"]["elements"][1]["settings"][
            "Amount"
        ]["value"]

    def master(name):
        return engineer.create(
            Recipe(name=name, body=chain(Block(id="op", template="Charge", body=Procedure())))
        )

    template = engineer.create(recipe("Charge", level="operation"))
    signed, draft = master("Signed"), master("Draft")
    assert [each["code"] for each in engineer.do(signed, "submit", 409)["findings"]] == ["unreleased"]
    template = approver.sign(engineer.do(template, "submit"))
    signed = approver.sign(engineer.do(signed, "submit"))
    revised = engineer.save(
        engineer.do(template, "new-version", 201), recipe("Charge", 15, level="operation")
    )
    approver.sign(engineer.do(revised, "submit"))

    assert (amount_in(signed), amount_in(draft)) == (40, 15)
    assert [each["code"] for each in engineer.get(signed, "findings/")["findings"]] == ["outdated-reference"]
    assert "Signed v1 uses" in engineer.do(template, "hide", 409, reason="Old")["detail"]
    changes = engineer.get(engineer.do(signed, "new-version", 201), "diff/")["changes"]
    assert [(each["old"], each["new"]) for each in changes] == [("40", "15"), ("1", "2")]


@pytest.fixture
def imported(upload, engineer):
    steps = {
        "Mixing": "<ActualEquipmentID>Pot</ActualEquipmentID>"
        + parameter("Duration of mixing", 2, "integer", "min"),
        "Charging": "<ActualEquipmentID>Pot</ActualEquipmentID><Parameter><ID>Water</ID></Parameter>",
        "Sieving": "<ActualEquipmentID>Sieve</ActualEquipmentID>" + parameter("Mesh", 3),
    }
    links = "Begin>Charging Charging>Mixing Mixing>T T>Sieving Sieving>End"
    data = file_of(steps, {"T": "Charging.Water &gt; 0"}, links, parameter("Water", 2500, unit="ml"))
    return upload(data.encode())["documents"][0]["version"]


def post_mapping(engineer, version, choices, status=200):
    edition = engineer.get(version)["edition"]
    url = f"/api/v1/recipes/{version['id']}/mapping/"
    return engineer.answer(
        engineer.client.post(url, {"choices": choices}, HTTP_IF_MATCH=str(edition)), status
    )


def test_steps_are_suggested_mapped_converted_and_the_missing_phase_is_created(imported, engineer):
    assert {each["code"] for each in engineer.do(imported, "submit", 409)["findings"]} == {"unmapped"}
    steps = engineer.client.get(f"/api/v1/recipes/{imported['id']}/mapping/").json()["steps"]
    charging, mixing, sieving = (each["suggestion"] for each in steps)
    assert (mixing["unit"], mixing["phase"], mixing["parameters"]) == (
        "R1",
        "Stir",
        {"Duration of mixing": "Time"},
    )
    assert (charging["unit"], charging["phase"], charging["parameters"]) == (
        "R1",
        "Fill",
        {"Water": "Amount"},
    )
    assert sieving is None

    new = {"path": "Sieving", "unit": "Sieve", "phase": "Sift", "create": True}
    version = post_mapping(engineer, imported, [mixing, charging, new])
    elements = {each.id: each for each in Recipe.model_validate(version["content"]).body.elements}
    assert elements["Mixing"].settings == {"Time": Setting(value=120)}
    assert elements["Charging"].settings == {"Amount": Setting(expression="(Water) / 1000.0")}
    assert [each.tag for each in elements["T"].operands.values()] == ["Amount"]
    assert units.plant().unit_named["Sieve"].phase("Sift").conditions.done == "Done"
    assert engineer.do(version, "submit")["status"] == "in_review"


def test_a_wrong_mapping_is_named_by_step_and_creates_nothing(imported, engineer):
    new = {"path": "Sieving", "unit": "Sieve", "phase": "Sift", "create": True}
    wrong = {"path": "Mixing", "unit": "R1", "phase": "Stir", "parameters": {"Duration of mixing": "Colour"}}
    assert list(post_mapping(engineer, imported, [new, wrong], 400)["errors"]) == ["Mixing"]
    assert "Sieve" not in units.plant().unit_named
