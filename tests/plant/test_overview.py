"""What the overview and a unit's page are told."""

from django.utils import timezone

from apps.accounts.models import Account
from apps.recipes.models import Version
from apps.sequencer.models import Run


def step(client):
    answer = client.get("/api/v1/overview/first-steps/").json()
    return answer["step"], answer["target"]


def level(engineer, name="Mixer.Level"):
    return engineer.add("tags/", name=name, type="REAL", unit="l")


FILL = {"name": "Fill", "tags": [{"name": "Actual", "kind": "return", "tag": "Mixer.Level"}]}


def test_an_empty_install_says_that_it_has_no_account(api):
    assert api(None).get("/api/v1/sso/").json()["no_accounts"]
    assert step(api("administrator")) == ("controller", None)
    assert not api(None).get("/api/v1/sso/").json()["no_accounts"]


def test_each_step_leads_to_the_next(engineer):
    assert step(engineer.client) == ("station", None)
    station = engineer.add("stations/", name="Line", address="opc.tcp://127.0.0.1:1")
    assert step(engineer.client) == ("tags", station["id"])
    level(engineer)
    assert step(engineer.client) == ("unit", None)
    unit = engineer.add("units/", name="Mixer")
    assert step(engineer.client) == ("phases", unit["id"])
    assert engineer.patch("units/", unit, phases=[FILL]).status_code == 200
    assert step(engineer.client) == ("recipe", None)
    draft = engineer.add("documents/", kind="recipe", name="Water")
    assert step(engineer.client) == ("recipe", draft["id"])
    Version.objects.update(status="in_review")
    assert step(engineer.client) == ("approval", draft["id"])
    Version.objects.update(status="released")
    assert step(engineer.client) == ("batch", None)

    run = {"kind": "recipe", "version_id": draft["id"], "controller_id": engineer.controller}
    run |= {"created_at": timezone.now(), "started_at": timezone.now(), "spec": {}}
    Run.objects.create(**run, test=True)
    assert step(engineer.client) == ("batch", None)
    Run.objects.create(**run)
    assert step(engineer.client) == (None, None)


def test_the_steps_name_nothing_of_another_area(engineer, api):
    engineer.add("stations/", name="Line", address="opc.tcp://127.0.0.1:1")
    assert step(api("engineer", areas=[987])) == ("controller", None)


def test_a_role_is_missing_until_an_enabled_person_has_it(api, account):
    def missing():
        return api("administrator").get("/api/v1/overview/first-steps/").json()["missing_roles"]

    assert missing() == ["engineer", "approver", "operator", "reviewer"]
    for role in ("engineer", "approver", "supervisor", "reviewer"):
        account(role)
    assert missing() == []
    Account.objects.filter(username="approver").update(is_active=False)
    Account.objects.filter(username="reviewer").update(service=True)
    assert missing() == ["approver", "reviewer"]


def test_a_unit_without_aliases_shows_what_its_phases_measure(engineer):
    level(engineer)
    engineer.add("units/", name="A", phases=[FILL])
    engineer.add("units/", name="B", phases=[FILL], aliases={"Contents": "Mixer.Level"})
    tiles = engineer.get("overview/units/").json()["results"]
    assert [[(each["name"], each["tag"]) for each in tile["values"]] for tile in tiles] == [
        [("Level", "Mixer.Level")],
        [("Contents", "Mixer.Level")],
    ]


def test_a_units_tags_are_those_that_it_names_and_those_named_after_it(engineer):
    for name in ("Mixer.Level", "Tank.Level", "Tank2.Level"):
        level(engineer, name)
    unit = engineer.add("units/", name="Tank", phases=[FILL])
    listed = engineer.get("tags/", of_unit=unit["id"]).json()["results"]
    assert [tag["name"] for tag in listed] == ["Mixer.Level", "Tank.Level"]
    assert engineer.get("tags/", of_unit=987).json()["results"] == []
