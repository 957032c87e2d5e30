import pytest

from apps.journal.models import Entry
from apps.recipes import hooks
from apps.recipes.models import Version
from apps.units.models import Area
from tests.documents.builders import recipe

covers = pytest.mark.covers


@pytest.fixture
def version_in(engineer, approver, desk):
    def make(status, name="Syrup"):
        version = engineer.create(recipe(name))
        if status == "approved":
            policy = {"steps": [{"name": "Approval"}], "release_on_approval": False, "reason": "Two moves"}
            desk("administrator").client.put("/api/v1/approval-policies/recipe/", policy)
        if status != "draft":
            version = engineer.do(version, "test" if status == "test" else "submit")
        if status in ("approved", "released", "outdated"):
            version = approver.sign(version)
        if status == "outdated":
            version = approver.sign(version, "withdraw", reason="Replaced")
        assert version["status"] == status
        return version

    return make


LEGAL = {
    "draft": {"test": "test", "submit": "in_review"},
    "test": {"reopen": "draft", "submit": "in_review"},
    "in_review": {"reopen": "draft", "reject": "draft", "approve": "released"},
    "approved": {"release": "released", "withdraw": "outdated"},
    "released": {"withdraw": "outdated"},
    "outdated": {},
}
MOVES = {"test", "reopen", "submit", "approve", "reject", "release", "withdraw"}


@covers("BAT-90", "REC-9")
@pytest.mark.parametrize("status", LEGAL)
def test_a_version_makes_only_the_moves_of_its_status(status, version_in, engineer, approver):
    def move(version, name, answer):
        who = engineer if name in ("test", "reopen", "submit") else approver
        return who.sign(version, name, answer, comment="Because", reason="Because")

    version = version_in(status)
    offered = {*engineer.get(version)["actions"], *approver.get(version)["actions"]}
    assert offered & MOVES == set(LEGAL[status])
    for name in MOVES - set(LEGAL[status]):
        move(version, name, 409)
    for name, reached in LEGAL[status].items():
        assert move(version_in(status, name), name, 200)["status"] == reached


@covers("BAT-92", "REC-10")
@pytest.mark.parametrize("status", ["in_review", "approved", "released", "outdated"])
def test_a_submitted_version_cannot_be_edited(status, version_in, engineer):
    version = version_in(status)
    engineer.save(version, recipe(amount=41), 409)
    engineer.do(version, "rename", 409, name="Other")
    assert engineer.get(version)["content_hash"] == version["content_hash"]


@covers("BAT-92", "BAT-124")
def test_the_list_says_who_released_and_who_outdated(version_in, engineer):
    version_in("outdated")
    version_in("released", "Rinse")
    (listed,) = engineer.list("status=outdated", "recipes")
    assert (listed["name"], listed["version"], listed["type"]) == ("Syrup", 1, "pfc")
    assert (listed["released_by"], listed["outdated_by"]) == ("approver", "approver")
    assert listed["released_at"] <= listed["outdated_at"]
    assert [each["name"] for each in engineer.list("name=r%3Fn*")] == ["Rinse"]
    assert [each["name"] for each in engineer.list("ordering=-name")] == ["Syrup", "Rinse"]


def test_the_list_takes_the_same_queries_however_long(version_in, engineer, django_assert_max_num_queries):
    for number in range(6):
        version_in("in_review" if number % 2 else "released", f"Syrup {number}")
    with django_assert_max_num_queries(9):
        assert len(engineer.list()) == 6


@covers("BAT-108")
def test_a_stale_save_is_refused_and_changes_nothing(engineer, desk):
    version = engineer.create(recipe())
    saved = desk("engineer", "second").save(version, recipe(amount=50))
    problem = engineer.save(version, recipe(amount=60), 412)
    assert "second" in problem["detail"]
    assert engineer.get(version)["content_hash"] == saved["content_hash"]
    url = f"/api/v1/documents/{version['id']}/"
    assert engineer.client.put(url, {"content": recipe().to_json()}).status_code == 428
    assert engineer.client.get(url)["ETag"] == f'"{problem["edition"]}"'


@covers("REC-1", "REC-2")
def test_a_save_is_journalled_with_its_old_and_new_values(engineer):
    engineer.save(engineer.create(recipe()), recipe(amount=15))
    (line,) = Entry.objects.get(action="document.saved").data["changes"]
    assert "Fill" in line
    assert "40" in line
    assert "15" in line


@covers("BAT-91")
def test_in_test_only_values_change(version_in, engineer):
    version = engineer.save(version_in("test"), recipe(amount=15))
    assert version["status"] == "test"
    engineer.save(version, recipe(amount=15, description="Other"), 409)


@covers("BAT-89")
@pytest.mark.parametrize(("name", "status"), [("Syrup", 409), ("v1.2", 400), ("a*", 400), ("x" * 257, 400)])
def test_names_are_unique_and_plain(engineer, name, status):
    engineer.create(recipe())
    assert "name" in engineer.create(recipe("Other"), status, name=name)["errors"]


@covers("BAT-94")
def test_a_duplicate_is_a_draft_under_a_name_that_fits(version_in, engineer):
    version = version_in("released", "S" * 256)
    copy = engineer.do(version, "duplicate", 201)
    assert (copy["name"], copy["status"], copy["version"]) == ("Copy of " + "S" * 248, "draft", 1)
    assert copy["content"]["frozen"] == {}
    assert engineer.do(version, "duplicate", 201)["name"] == "Copy of " + "S" * 246 + " 2"


@covers("BAT-96", "REC-14")
def test_version_numbers_are_never_reused(version_in, engineer):
    first = version_in("released")
    second = engineer.do(first, "new-version", 201)
    assert (second["version"], second["source_version"], second["status"]) == (2, 1, "draft")
    engineer.do(second, "rename", 409, name="Other")
    engineer.do(second, "new-version", 409)
    engineer.do(second, "hide")
    assert engineer.do(first, "new-version", 201)["version"] == 3
    assert [each["version"] for each in engineer.list()] == [3, 1]
    assert [each["version"] for each in engineer.list("hidden=true")] == [2]
    assert engineer.get(second)["hidden"]


def test_a_discarded_document_frees_its_name_and_can_come_back(engineer):
    first = engineer.do(engineer.create(recipe()), "hide")
    second = engineer.create(recipe())
    engineer.do(first, "unhide", 409)
    assert engineer.do(second, "rename", name="Other")["content"]["name"] == "Other"
    assert not engineer.do(first, "unhide")["hidden"]


@covers("BAT-95", "REC-3")
def test_a_signed_version_is_hidden_only_when_withdrawn_and_unused(version_in, engineer, monkeypatch):
    engineer.do(version_in("released", "Rinse"), "hide", 409, reason="Old")
    version = version_in("outdated")
    assert "reason" in engineer.do(version, "hide", 400)["errors"]
    with monkeypatch.context() as patch:
        patch.setattr(hooks, "VETOES", [lambda version, action: f"{version} has batches."])
        assert engineer.do(version, "hide", 409, reason="Old")["detail"] == "Syrup v1 has batches."
    assert engineer.do(version, "hide", reason="Old")["hidden"]


@covers("BAT-97")
@pytest.mark.parametrize(
    ("rule", "statuses"),
    [("outdate", ["released", "outdated"]), ("keep", ["released"] * 2), ("refuse", ["approved", "released"])],
)
def test_a_release_treats_older_versions_by_policy(rule, statuses, version_in, engineer, approver, desk):
    policy = {"steps": [{"name": "Approval"}], "older_versions": rule, "reason": "Plant rule"}
    desk("administrator").client.put("/api/v1/approval-policies/recipe/", policy)
    second = approver.sign(engineer.do(engineer.do(version_in("released"), "new-version", 201), "submit"))
    assert [each["status"] for each in engineer.list()] == statuses
    if rule == "refuse":
        assert "Withdraw Syrup v1" in approver.sign(second, "release", 409)["detail"]


def test_a_failing_listener_undoes_the_withdrawal(version_in, approver, monkeypatch):
    version = version_in("released")

    def refuse(actor, outdated):
        raise hooks.Conflict(f"{outdated} is needed.")

    monkeypatch.setattr(hooks, "OUTDATED", [refuse])
    approver.sign(version, "withdraw", 409, reason="Old")
    assert Version.objects.get().status == "released"


@covers("REC-21")
def test_another_area_neither_sees_nor_changes_a_document(engineer, desk):
    north, south = (Area.objects.create(name=name).pk for name in ("North", "South"))
    version = engineer.create(recipe(), area=north)
    outsider = desk("engineer", areas=[south])
    assert outsider.list() == []
    outsider.get(version, status=403)
    outsider.do(version, "duplicate", 403)
    outsider.create(recipe("Other"), 403, area=north)
    own = outsider.create(recipe("Own"), area=south)
    outsider.get(own, f"diff/?against={version['id']}", 403)
    assert outsider.client.get(f"/api/v1/exports/?id={version['id']}").status_code == 403


@pytest.mark.parametrize(
    "body",
    [
        {},
        {"kind": "poem", "name": "A"},
        {"kind": "recipe"},
        {"content": []},
        {"content": {"kind": "recipe", "name": "A", "body": {"elements": [{"type": "nothing"}]}}},
        {"kind": "formula", "content": {"kind": "recipe", "name": "A"}},
        {"kind": "recipe", "name": "A", "area": 10**30},
    ],
)
def test_bad_input_is_named_by_field(engineer, body):
    assert engineer.answer(engineer.client.post("/api/v1/documents/", body), 400)["errors"]
