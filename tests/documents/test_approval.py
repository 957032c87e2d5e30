import pytest

from apps.accounts.problems import Conflict
from apps.recipes import services
from apps.recipes.models import Version
from tests.documents.builders import recipe

covers = pytest.mark.covers


@pytest.fixture
def set_steps(desk):
    def put(*steps, status=200):
        admin = desk("administrator")
        body = {"steps": steps, "reason": "Plant rule"}
        return admin.answer(admin.client.put("/api/v1/approval-policies/recipe/", body), status)

    return put


@pytest.fixture
def submitted(engineer):
    return lambda: engineer.do(engineer.create(recipe()), "submit", note="First issue")


@covers("REC-15", "REC-16")
def test_a_signature_shows_name_time_and_meaning_and_binds_the_hash(submitted, approver):
    version = approver.sign(submitted(), comment="Checked")
    (decision,) = version["decisions"]
    signature = decision["signature"]
    assert (signature["full_name"], signature["meaning"]) == ("Test approver", "Approved")
    assert signature["time"]
    assert signature["content_hash"] == version["content_hash"]
    assert version["intact"]


@covers("REC-16")
def test_content_changed_behind_a_signature_is_found(submitted, approver):
    version = approver.sign(submitted())
    forged = recipe(amount=400)
    Version.objects.update(content=forged.to_json(), content_hash=forged.content_hash())
    assert not approver.get(version)["intact"]
    with pytest.raises(Conflict, match="not what was signed"):
        services.require_intact(Version.objects.get())


@covers("REC-16")
def test_what_changed_after_it_was_read_cannot_be_signed(submitted, engineer, approver):
    read = submitted()
    engineer.do(engineer.save(engineer.do(read, "reopen"), recipe(amount=400)), "submit")
    approver.sign(read, status=412)


@covers("REC-17")
def test_signing_takes_the_password_and_no_token(submitted, approver, desk):
    version = submitted()
    assert approver.client.post(
        f"/api/v1/documents/{version['id']}/approve/",
        {"username": "approver", "password": "wrong", "content_hash": version["content_hash"]},
    ).status_code in (400, 403)
    desk("approver", token=True).sign(version, status=403)
    assert approver.get(version)["status"] == "in_review"


@covers("REC-19")
@pytest.mark.parametrize("part", ["writes", "edits", "submits", "wrote the original"])
def test_nobody_approves_their_own_work(part, engineer, desk):
    both = desk("approver", "both")
    both.client.account.roles = ["engineer", "approver"]
    both.client.account.save()
    version = (both if part.startswith("wr") else engineer).create(recipe())
    if part == "edits":
        version = both.save(version, recipe(amount=41))
    if part == "wrote the original":
        version = engineer.do(version, "duplicate", 201)
    version = (both if part == "submits" else engineer).do(version, "submit")
    assert "approve" not in both.get(version)["actions"]
    assert "someone else must approve" in both.sign(version, status=403)["detail"]


@covers("REC-9", "REC-19")
def test_steps_are_signed_in_order_by_those_they_name(set_steps, submitted, approver, desk):
    quality, deputy = desk("approver", "quality"), desk("approver", "deputy")
    set_steps({"name": "Production"}, {"name": "Quality", "signers": ["quality", "deputy"], "count": 2})
    version = submitted()
    set_steps({"name": "Looser"})
    quality.sign(version, status=409, step=1)
    assert approver.sign(version, step=0)["approval"]["open_step"] == 1
    approver.sign(version, status=403)
    assert "quality, deputy" in desk("approver", "other").sign(version, status=403)["detail"]
    assert quality.sign(version)["status"] == "in_review"
    quality.sign(version, status=403)
    version = deputy.sign(version)
    assert version["status"] == "released"
    meanings = [each["signature"]["meaning"] for each in version["decisions"]]
    assert meanings == ["Approved: Production", "Approved: Quality", "Approved: Quality"]


def test_a_rejection_needs_a_comment_and_voids_earlier_signatures(set_steps, submitted, engineer, desk):
    first, second = desk("approver", "first"), desk("approver", "second")
    set_steps({"name": "Production"}, {"name": "Quality"})
    version = first.sign(submitted())
    assert "comment" in second.sign(version, "reject", 400)["errors"]
    rejected = second.sign(version, "reject", comment="Too much water")
    assert rejected["status"] == "draft"
    assert rejected["decisions"][-1]["signature"]["comment"] == "Too much water"
    assert engineer.do(rejected, "submit")["approval"]["open_step"] == 0


@covers("REC-3")
def test_a_withdrawal_needs_a_reason(submitted, approver):
    assert "reason" in approver.sign(approver.sign(submitted()), "withdraw", 400, reason=" ")["errors"]


def test_a_policy_that_nobody_could_meet_is_refused(set_steps, engineer, approver):
    assert "steps" in set_steps(status=400)["errors"]
    assert "steps.0.signers" in set_steps({"name": "A", "signers": ["engineer"]}, status=400)["errors"]
    assert (
        "steps.0.count" in set_steps({"name": "A", "signers": ["approver"], "count": 2}, status=400)["errors"]
    )
    body = {"steps": [{"name": "A"}], "reason": "Mine"}
    assert engineer.client.put("/api/v1/approval-policies/recipe/", body).status_code == 403


def test_the_approver_sees_the_changes_since_the_last_release(submitted, engineer, approver):
    first = approver.sign(submitted())
    assert approver.get(first, "diff/") == {"against": None, "changes": []}
    second = engineer.do(first, "new-version", 201)
    assert approver.get(second, "diff/")["changes"] == []
    second = engineer.do(engineer.save(second, recipe(amount=15, layout={"fill": [3, 4]})), "submit")
    diff = approver.get(second, "diff/")
    (change,) = diff["changes"]
    assert (diff["against"]["version"], change["element"]) == (1, "fill")
    assert (change["old"], change["new"]) == ("40", "15")
