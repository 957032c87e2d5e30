"""Control recipes, the queue, selectors and reports, without a host."""

import io
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from pypdf import PdfReader

from apps.batches.models import Batch
from apps.batches.services import queue
from apps.feed.publish import publish
from apps.journal.actors import SYSTEM
from apps.journal.models import Entry
from apps.recipes import services as documents
from apps.sequencer.models import Command, Run
from apps.units import services as units
from apps.units.models import Tag as TagRow
from apps.units.services import reading
from runtime.core.values import TagType
from runtime.engines.batch.building import Either, Loop, Parallel
from runtime.engines.batch.model import Formula, FormulaItem, Parameter, Setting, UnitNeed
from runtime.equipment.plant import Unit, UnitClass
from runtime.equipment.tags import Tag
from runtime.simulation.plant.skids.cell import Mixer
from tests.batch.rig import phase, plant_of, recipe, step, tag, when

API = "/api/v1/"


def reactor(name):
    fill = phase("Fill", tag("Amount", "value", 5, tag=f"{name}.Amount", maximum=100, maximum_tag="Most"))
    return Unit(name=name, unit_class="Pot", phases=(fill, phase("Stir")))


def soup(name="Soup", *parts):
    water = Parameter(name="Water", value=10, unit="l", material="Water", changeable=True)
    first = step("Fill", Amount=Setting(expression="Water"))
    return recipe(
        first,
        *parts,
        name=name,
        unit="Pot",
        units=(UnitNeed(name="Pot", unit_class="Pot"),),
        parameters=(water,),
    )


@pytest.fixture
def controller(db):
    made = units.ensure_controller(SYSTEM, "Cell", "Hall")
    plant = plant_of(
        reactor("R1"), reactor("R2"), tags=[Tag(name=name, type=TagType.LREAL) for name in ("Job", "Most")]
    )
    tags = tuple(each.model_copy(update={"station": None}) for each in plant.tags)
    units.import_plant(
        SYSTEM, made, plant.model_copy(update={"tags": tags, "unit_classes": (UnitClass(name="Pot"),)})
    )
    return made


@pytest.fixture
def master(controller, released):
    return released(soup())


@pytest.fixture
def post(api):
    def send(route, role="operator", expect=None, **body):
        answer = api(role).post(API + route, body, format="json")
        assert answer.status_code == expect if expect else answer.status_code < 300, answer.content
        return answer.json()

    return send


@pytest.fixture
def names(api):
    return lambda query="": [
        each["name"] for each in api("viewer").get(f"{API}batches/{query}").json()["results"]
    ]


def show(**values):
    publish("tags", {name: {"value": value, "quality": "good"} for name, value in values.items()}, keep=True)


@pytest.mark.covers("BAT-98", "BAT-121", "BAT-122")
def test_a_batch_is_made_of_a_released_master_under_a_name_of_its_own(master, post, released, actor):
    made = post("batches/", recipe=master.pk, name="One", expect=201)
    assert (made["control_status"], made["state"], made["created_by"]) == ("prepared", "Idle", "operator")
    assert Entry.objects.filter(action="run.created", run_id=made["id"], actor="operator").exists()
    assert "name" in post("batches/", recipe=master.pk, name="One", expect=409)["errors"]
    post("batches/", recipe=released(soup("Stew")).pk, name="One", expect=201)
    assert post("batches/", recipe=master.pk)["name"] == "Soup 2"
    post("batches/", recipe=documents.create_draft(actor("engineer"), soup("Draft")).pk, expect=409)
    for role in ("viewer", "engineer", "approver"):
        post("batches/", role, recipe=master.pk, expect=403)
    assert Run.objects.count() == 3


@pytest.mark.parametrize(
    "body",
    [
        {"recipe": 10**30},
        {"recipe": "x"},
        {"name": "a*"},
        {"name": "a\nb"},
        {"size": -1},
        {"size": "NaN"},
        {"units": {"Pot": "R9"}},
        {"units": {"Pan": "R1"}},
        {"lots": {"Salt": "1"}},
        {"priority": 0},
        {"values": {"": {"Water": 101}}},
        {"values": {"": {"Water": [1]}}},
        {"values": {"Fill": {"Amount": 1}}},
        {"values": {"nowhere": {"x": 1}}},
        {"mode": "fast"},
        {"earliest_start": "soon"},
    ],
)
def test_bad_choices_are_refused_by_name(master, post, body):
    problem = post("batches/", **{"recipe": master.pk, **body}, expect=400)
    assert problem["errors"] or problem["findings"]
    assert not Run.objects.exists()


def test_a_formula_and_a_size_give_the_values(master, post, released, api):
    item = FormulaItem(parameter="Water", material="Stock", value=20, scaling="linear")
    formula = released(Formula(name="Rich", recipe="Soup", size=100, size_unit="l", items=(item,)))
    offer = post("batches/preview/", recipe=master.pk, formula=formula.pk, size=600)
    assert ([each["name"] for each in offer["formulas"]], offer["needs"][0]["candidates"]) == (
        ["Rich"],
        ["R1", "R2"],
    )
    assert "120 is above the maximum of 100" in offer["findings"][0]["message"]
    made = post("batches/", recipe=master.pk, formula=formula.pk, size=150, lots={"Water": "L7"})
    assert (made["formula_name"], made["size"], made["size_unit"]) == ("Rich", 150, "l")
    water = api("viewer").get(f"{API}batches/{made['id']}/values/").json()[0]
    assert [water[key] for key in ("value", "material", "lot", "changed", "editable")] == [
        30,
        "Stock",
        "L7",
        False,
        True,
    ]


@pytest.mark.covers("BAT-95", "BAT-101")
def test_rename_duplicate_and_hide(master, post, api, names):
    first = post("batches/", recipe=master.pk, name="One", values={"": {"Water": 12}}, mode="manual")["id"]
    assert (
        api("operator").patch(f"{API}batches/{first}/", {"name": "Uno"}, format="json").json()["name"]
        == "Uno"
    )
    copy = Run.objects.get(pk=post(f"batches/{first}/duplicate/")["id"])
    assert (copy.name, copy.spec["options"]["values"], copy.spec["options"]["mode"]) == (
        "Copy of Uno",
        {"": {"Water": 12}},
        "automatic",
    )
    post(f"batches/{first}/commands/", command="Start")
    assert api("operator").patch(f"{API}batches/{first}/", {"name": "Late"}, format="json").status_code == 409
    post(f"batches/{first}/hide/", expect=409)
    post(f"batches/{copy.pk}/hide/")
    assert (names(), names("?hidden=true")) == (["Uno"], ["Copy of Uno"])
    assert post(f"batches/{copy.pk}/commands/", command="Start")["status"] == "refused"
    Run.objects.filter(pk=first).update(status="finished")
    Command.objects.update(status="done")
    assert "reason" in post(f"batches/{first}/hide/", expect=400)["errors"]


@pytest.mark.covers("BAT-93", "BAT-99", "BAT-124", "BAT-125", "BAT-126")
def test_outdating_a_master_outdates_its_prepared_batches(master, post, actor, signing, names):
    prepared, running = (
        post("batches/", recipe=master.pk, name=name, job_id=f"J-{name}")["id"] for name in ("Wait", "Go")
    )
    Run.objects.filter(pk=running).update(status="running")
    documents.withdraw(actor("approver"), master, signing("approver"), reason="Too salty")
    assert (names("?status=outdated"), names("?status=running&status=prepared")) == (["Wait"], ["Go"])
    assert (
        names("?job_id=j-%3Fo"),
        names(f"?recipes={master.pk}&name=W*&also={running}&ordering=job_id"),
    ) == (
        ["Go"],
        ["Go", "Wait"],
    )
    assert "outdated" in post(f"batches/{prepared}/commands/", command="Start")["reason"]
    post(f"batches/{running}/duplicate/", expect=409)


@pytest.mark.covers("BAT-90", "BAT-91", "BAT-95")
def test_a_test_run_belongs_to_the_version_as_it_was(controller, post, actor):
    engineer = actor("engineer")
    version = documents.create_draft(engineer, soup())
    documents.start_test(engineer, version)
    post("batches/", recipe=version.pk, test=True, expect=403)
    one, other = (post("batches/", "engineer", recipe=version.pk, test=True)["id"] for _ in range(2))
    Run.objects.filter(pk=one).update(status="running")
    assert "is under way" in post(f"documents/{version.pk}/reopen/", "engineer", expect=409)["detail"]
    Run.objects.filter(pk=one).update(status="finished")
    post(f"documents/{version.pk}/reopen/", "engineer")
    assert "no longer in test" in post(f"batches/{other}/commands/", "engineer", command="Start")["reason"]


@pytest.mark.covers("BAT-102", "BAT-103")
def test_the_job_id_comes_from_a_tag(master, post, api, redis):
    assert (
        api("engineer").patch(f"{API}batch-settings/", {"job_tag": "Job"}, format="json").status_code == 200
    )
    assert "no valid value" in post("batches/", recipe=master.pk, expect=409)["detail"]
    show(Job=12.50)
    assert post("batches/", recipe=master.pk)["job_id"] == "12.5"
    api("engineer").patch(f"{API}batch-settings/", {"job_at_start": True}, format="json")
    later = Run.objects.get(pk=post("batches/", recipe=master.pk)["id"])
    assert (later.batch.job_id, later.spec["options"]["job_tag"], "Job" in later.spec["bindings"]) == (
        "",
        "Job",
        True,
    )


@pytest.mark.covers("BAT-7")
def test_a_limit_is_read_from_its_tag_when_the_draft_is_saved(controller, actor, redis):
    show(Most=8.0)
    version = documents.create_draft(actor("engineer"), soup())
    show(Most=50.0)
    assert "above the maximum of 8" in documents.findings_for(version)[0].message


@pytest.mark.covers("BAT-80")
def test_disallowing_parallel_branches_aborts_the_batches_that_have_them(master, post, api, released):
    wide = released(soup("Wide", Parallel([[step("Stir")], [step("Fill", "more")]])))
    ids = [post("batches/", recipe=each.pk)["id"] for each in (master, wide, wide)]
    Run.objects.filter(pk__in=ids[:2]).update(status="running")
    assert (
        api("operator").patch(f"{API}batch-settings/", {"disallow_parallel": True}, format="json").status_code
        == 403
    )
    api("engineer").patch(f"{API}batch-settings/", {"disallow_parallel": True}, format="json")
    assert list(Command.objects.values_list("run", "name")) == [(ids[1], "Abort")]
    assert "disallow" in post(f"batches/{ids[2]}/commands/", command="Start")["reason"]
    post("batches/", recipe=wide.pk, expect=400)


@pytest.mark.covers("PLI-14")
def test_a_batch_whose_tag_has_changed_does_not_start(master, post):
    batch = post("batches/", recipe=master.pk)["id"]
    TagRow.objects.filter(name="R2.Amount").update(writable=False)
    assert (
        "R2.Amount: Its type or access has changed"
        in post(f"batches/{batch}/commands/", command="Start")["reason"]
    )


def test_the_queue_starts_by_priority_time_and_free_units(master, post, controller, names, api):
    def queued(name, **more):
        return post("batches/", recipe=master.pk, name=name, queue=True, **more)["id"]

    def turn(*held):
        queue.dispatch(controller.pk)
        start = Command.objects.filter(name="Start", status="pending").first()
        Command.objects.update(status="done")
        return (
            start
            and Run.objects.filter(pk=start.run_id).update(status="running", units=held)
            and (start.run.name, start.actor)
        )

    queued("Low", priority=9)
    queued("Tomorrow", priority=1, earliest_start=timezone.now() + timedelta(days=1))
    queued("First", priority=2, units={"Pot": "R1"})
    queued("Same unit", priority=3, units={"Pot": "R1"})
    post(f"batches/{queued('Taken out')}/dequeue/")
    assert names("queue/") == ["Tomorrow", "First", "Same unit", "Low"]
    assert [bar["planned"] for bar in api("viewer").get(f"{API}batches/timeline/").json()["bars"]] == [
        True
    ] * 4
    assert [turn("R1"), turn("R2"), turn()] == [("First", "operator"), ("Low", "operator"), None]
    Run.objects.filter(name="First").update(status="finished")
    assert turn("R1") == ("Same unit", "operator")


def test_a_start_that_is_refused_leaves_the_queue_and_says_why(master, post, controller):
    batch = post("batches/", recipe=master.pk, queue=True)["id"]
    TagRow.objects.filter(name="R1.Amount").update(type="INT")
    for _ in range(2):
        queue.dispatch(controller.pk)
    assert (Batch.objects.get(pk=batch).queued_at, "R1.Amount" in Batch.objects.get(pk=batch).problem) == (
        None,
        True,
    )


@pytest.mark.covers("BAT-128", "BAT-129")
def test_functions_act_on_all_that_a_selector_finds(master, post, released, actor, redis):
    released(soup("soda"))
    released(documents.new_version(actor("engineer"), master))

    def found(**selector):
        return [
            (each["name"], each["version"])
            for each in post("recipe-selection/", "viewer", **selector)["recipes"]
        ]

    show(Job=1.0)
    assert found(name="so*", version="newest") == [("soda", 1), ("Soup", 2)]
    assert found(name="So*", case_sensitive=True, version={"tag": "Job"}) == [("Soup", 1)]
    assert found(version="oldest", status=["released"]) == [("soda", 1)]
    create = {"function": "create", "selector": {"status": ["released"]}, "name": {"tag": "Job"}}
    assert [each["done"] for _ in range(2) for each in post("recipe-functions/", **create)] == [
        True,
        True,
        False,
        False,
    ]
    post(
        "recipe-functions/",
        function="command",
        command="Start",
        mode="manual",
        selector={"name": "Soup", "batches": {"pick": "newest"}},
    )
    assert list(Command.objects.order_by("pk").values_list("name", "run__version__number")) == [
        ("Mode", 2),
        ("Start", 2),
    ]
    post("recipe-functions/", "engineer", **create, expect=403)
    post("recipe-functions/", function="command", expect=400)
    post("recipe-functions/", "engineer", function="import", file="../secret", expect=400)


@pytest.mark.covers("BAT-130")
def test_a_report_shows_the_chart_and_the_values(controller, released, post, api):
    loop = Loop([step("Stir")], leave=when("Water > 5", "out"), again=when("Water <= 5", "again"))
    choice = Either([[when("", "a"), step("Stir", "<b>Rühren</b>")], [when("", "b")]])
    version = released(soup("Soup", loop, step("Fill", "more"), choice))
    batch = post("batches/", recipe=version.pk, name="Tuesday", values={"": {"Water": 77}})["id"]
    text = "".join(
        page.extract_text()
        for page in PdfReader(io.BytesIO(api("viewer").get(f"{API}batches/{batch}/recipe.pdf").content)).pages
    )
    assert all(word in text for word in ("Tuesday", "Water > 5", "<b>Rühren</b>", "77"))
    sets = api("viewer").get(f"{API}recipes/{version.pk}/report.json").json()
    assert (
        len(sets["phases"]),
        len(sets["transitions"]),
        sets["tags"][0]["value"],
        sets["control_recipe"],
    ) == (4, 4, 10, None)
    assert (
        post("recipe-selection/report.json", "viewer", batches={"name": "T*"})["control_recipe"]["name"]
        == "Tuesday"
    )


def test_the_list_takes_a_fixed_number_of_queries(master, post, api, django_assert_max_num_queries):
    for _ in range(8):
        post("batches/", recipe=master.pk)
    client = api("viewer")
    with django_assert_max_num_queries(6):
        assert len(client.get(f"{API}batches/").json()["results"]) == 8


@pytest.mark.covers("BAT-131", "BAT-132", "BAT-133")
def test_a_control_recipe_goes_out_and_comes_back_prepared(master, post, api):
    batch = post("batches/", recipe=master.pk, name="Run 1", job_id="J", values={"": {"Water": 12}})["id"]
    data = api("viewer").get(f"{API}batches/{batch}/export/").content

    def upload(choice):
        form = {"files": SimpleUploadedFile("run.xml", data), "on_conflict": choice}
        return api("engineer").post(f"{API}imports/", form, format="multipart")

    assert (upload("skip").status_code < 300, Batch.objects.count()) == (True, 1)
    assert upload("create").status_code < 300
    copy = Batch.objects.get(name="Run 2")
    assert (copy.job_id, copy.run.status, copy.run.spec["options"]["values"]) == (
        "J",
        "prepared",
        {"": {"Water": 12}},
    )


@pytest.mark.covers("PLI-14")
def test_before_a_start_the_station_is_asked_for_each_tag(db, lone_plant, released, post, redis):
    controller = units.ensure_controller(SYSTEM, "Cell", "Hall")
    units.ensure_station(SYSTEM, controller, lone_plant)
    reading.identity()  # In a running system the host has made it.
    known = {each.name: each for each in Mixer().tags(lone_plant.name)}
    tags = [known["Mixer.Run"], known["Mixer.Level"].model_copy(update={"writable": True})]
    tags.append(known["Mixer.Speed"].model_copy(update={"node": known["Mixer.Speed"].node + "x"}))
    own = (
        tag("Run", "value", True, tag="Mixer.Run"),
        tag("Level", "value", 1, tag="Mixer.Level"),
        tag("Speed", tag="Mixer.Speed"),
    )
    units.import_plant(SYSTEM, controller, plant_of(phase("Mix", *own), tags=tags))
    batch = post("batches/", recipe=released(recipe("Mix")).pk)["id"]
    show(**{each.name: 0 for each in tags})
    reason = post(f"batches/{batch}/commands/", command="Start")["reason"]
    assert [each.name in reason for each in tags] == [False, True, True]
