"""Recipe functions, lists that follow a tag, the form of a recipe and the tags of a phase."""

import pytest

from apps.accounts.problems import Conflict
from apps.journal.models import Entry
from apps.recipes import services as documents
from apps.recipes.models import Version
from runtime.engines.batch.model import Cell, Matrix, Procedure, Recipe, Row, Setting
from tests.batch.rig import Rig, phase, plant_of, recipe, step, tag
from tests.batch.test_api import API, controller, master, names, post, show, soup  # noqa: F401


@pytest.mark.covers("BAT-129")
def test_a_person_releases_what_is_approved_with_a_signature(controller, released, post, api):  # noqa: F811
    policy = {"steps": [{"name": "Approval"}], "release_on_approval": False, "reason": "Two moves"}
    assert (
        api("administrator").put(f"{API}approval-policies/recipe/", policy, format="json").status_code < 300
    )
    versions = [released(soup(name)) for name in ("Soup", "Stew")]
    call = {"function": "release", "selector": {"name": "So*"}}
    signature = api("approver").signature
    post("recipe-functions/", "approver", **call, expect=400)
    token = api("approver", token=True).post(f"{API}recipe-functions/", call | signature, format="json")
    assert token.status_code == 403
    outcomes = [post("recipe-functions/", "approver", **call, **signature) for _ in range(2)]
    assert [[each["done"] for each in outcome] for outcome in outcomes] == [[True], [False]]
    assert [Version.objects.get(pk=each.pk).status for each in versions] == ["released", "approved"]
    assert Entry.objects.get(action="document.released").actor == "approver"


@pytest.mark.covers("BAT-129")
@pytest.mark.parametrize("form", ["recipe-xml", "json"])
def test_what_a_function_exports_another_imports(master, post, settings, tmp_path, form):  # noqa: F811
    settings.DATA_DIR = tmp_path
    [out] = post("recipe-functions/", "engineer", function="export", format=form, selector={"name": "Soup"})
    assert [each.name for each in (tmp_path / "exchange").iterdir()] == [out["name"]]
    [back] = post("recipe-functions/", "engineer", function="import", file=out["name"], on_conflict="create")
    copy = Version.objects.exclude(pk=master.pk).get()
    assert (out["done"], back["done"], copy.status) == (True, True, "draft")
    assert copy.parsed().body == master.parsed().body


@pytest.mark.covers("BAT-125")
def test_a_list_is_narrowed_by_what_a_tag_holds(master, post, names, api, released, redis):  # noqa: F811
    released(soup("Stew"))
    ids = [post("batches/", recipe=master.pk, name=f"B{job}", job_id=job)["id"] for job in ("12", "120")]

    def masters(query):
        return [each["name"] for each in api("viewer").get(f"{API}recipes/{query}").json()["results"]]

    for query in ("name_tag=Job", "id_tag=Nothing"):
        assert api("viewer").get(f"{API}batches/?{query}").status_code == 409
    for value, found, query, expected in [
        (12.0, names, "job_id_tag", ["B12"]),
        ("B1?0", names, "name_tag", ["B120"]),
        (float(ids[1]), names, "id_tag", ["B120"]),
        ("B12", names, "id_tag", []),
        ("", names, "name_tag", []),
        ("st*", masters, "name_tag", ["Stew"]),
        (master.pk, masters, "id_tag", ["Soup"]),
    ]:
        show(Job=value)
        assert found(f"?{query}=Job") == expected


@pytest.mark.covers("BAT-127")
def test_the_live_view_gives_each_tag_of_a_phase_and_its_value():
    own = (tag("Amount", "value", 5, tag="U.Set"), tag("Level", tag="U.Level"))
    rig = Rig(plant_of(phase("Fill", *own, done="Level >= Amount")))
    batch = rig.batch(recipe(step("Fill", Amount=Setting(value=8))))
    rig.set({"U.Level": 2.0})
    shown = batch.view("Fill")
    assert (shown["tags"], shown["values"]["Amount"]) == ({"Amount": "U.Set", "Level": "U.Level"}, 8)
    assert [rig.controller.tags.read(name).value for name in shown["tags"].values()] == [8, 2]


@pytest.mark.covers("BAT-66")
def test_a_recipe_with_steps_keeps_its_form(controller, actor):  # noqa: F811
    grid = Matrix(columns=(step("Fill", unit="R1"),), rows=(Row(id="1", cells={"Fill": Cell()}),))
    matrix, engineer = Recipe(name="Soup", body=Procedure(matrix=grid)), actor("engineer")
    version = documents.create_draft(engineer, soup())
    with pytest.raises(Conflict, match="stays a chart"):
        documents.save_draft(engineer, version, matrix, edition=None)
    for document in (Recipe(name="Soup"), matrix):
        documents.save_draft(engineer, version, document, edition=None)
    with pytest.raises(Conflict, match="stays a matrix"):
        documents.save_draft(engineer, version, soup(), edition=None)
