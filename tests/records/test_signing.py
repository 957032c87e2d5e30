import pytest
from django.db import IntegrityError, transaction

from apps.accounts import critical
from apps.accounts.identity import actor_of
from apps.accounts.models import Policy, Signature
from apps.accounts.problems import Forbidden
from apps.accounts.signing import confirm, is_valid, sign
from apps.journal.services import Subject
from apps.journal.verify import verify
from tests.fixtures.accounts import PASSWORD, drop_triggers

THING = Subject("thing", "1", "Thing")


@pytest.fixture
def signature(actor, signing):
    return sign(actor("approver"), THING, signing("approver"), meaning="Approved", content_hash="a" * 64)


@pytest.mark.covers("REC-16", "REC-4")
def test_a_signature_holds_for_its_content_only_and_cannot_be_changed(signature):
    assert is_valid(Signature.objects.get(), "a" * 64)
    assert not is_valid(Signature.objects.get(), "b" * 64)
    assert verify().ok
    with pytest.raises(IntegrityError), transaction.atomic():
        Signature.objects.update(meaning="Rejected")


@pytest.mark.covers("REC-16")
@pytest.mark.parametrize("change", [{"object_id": "2"}, {"content_hash": "b" * 64}, {"full_name": "Other"}])
def test_a_moved_signature_fails_verification(signature, change):
    drop_triggers()
    Signature.objects.update(**change)
    moved = Signature.objects.get()
    assert not is_valid(moved, moved.content_hash)
    assert "altered or moved" in str(verify())


def test_a_removed_signature_fails_verification(signature):
    drop_triggers()
    signature.delete()
    assert "signature that entry 2 records is missing" in str(verify())


@pytest.mark.covers("REC-17", "REC-24")
def test_signing_takes_ones_own_password_and_failures_lock(actor, account):
    approver = actor("approver")
    with pytest.raises(Forbidden, match="token"):
        confirm(actor_of(account("approver"), "token"), "approver", PASSWORD)
    with pytest.raises(Forbidden, match="own user ID"):
        confirm(actor("engineer"), "approver", PASSWORD)
    for password in [*["wrong"] * 5, PASSWORD]:
        with pytest.raises(Forbidden, match="wrong, or the account is locked"):
            confirm(approver, "approver", password)


@pytest.fixture
def rule(db):
    only = {"command": "*", "target": "Dose*", "checked": True, "checker_role": "supervisor"}
    Policy.objects.create(pk=1, signed_commands=[only])


def signed_by(**people):
    given = {part: {"username": person.username, "password": PASSWORD} for part, person in people.items()}
    return {"values": {"Dose.Amount": 4}, "signatures": given}


@pytest.mark.covers("REC-11", "REC-19")
def test_a_critical_value_is_done_by_one_and_checked_by_another(rule, actor):
    operator, supervisor = actor("operator"), actor("supervisor")
    assert critical.demand(operator, "Set", {"values": {"Speed": 4}}).signings == {}
    with pytest.raises(critical.SignatureRequired) as refusal:
        critical.demand(operator, "Set", signed_by(done=operator))
    assert refusal.value.more["needs"] == ["done", "checked"]
    args = signed_by(done=operator, checked=supervisor)
    critical.demand(operator, "Set", args).record(THING, run_id=7)
    assert "signatures" not in args
    assert list(Signature.objects.values_list("meaning", "username")) == [
        ("Done by: Set", "operator"),
        ("Checked by: Set", "supervisor"),
    ]


@pytest.mark.covers("REC-19")
def test_the_checker_differs_and_has_the_role_and_the_area(rule, actor):
    doer = actor("supervisor")
    for checker in (doer, actor("operator"), actor("supervisor", areas=[2])):
        with pytest.raises(Forbidden):
            critical.demand(doer, "Set", signed_by(done=doer, checked=checker), area_id=1)


@pytest.mark.covers("REC-25")
@pytest.mark.parametrize("command", ["Hold", "Stop", "Abort"])
def test_no_signature_stands_before_a_protective_command(rule, actor, command):
    assert critical.demand(actor("operator"), command, {"element": "Dose"}).signings == {}
