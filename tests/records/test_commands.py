"""What stands before a command, and what never does."""

import pytest

from apps.accounts.models import Policy, Signature
from apps.accounts.rights import RIGHTS, ROLES
from apps.journal.models import Entry
from apps.sequencer.models import Command
from apps.sequencer.services.commands import rules_of
from runtime.engines.kinds import all_kinds
from tests.records.test_accounts import leave_idle, sign_in


@pytest.fixture
def give(cell):
    url = f"/api/v1/batches/{cell.started().pk}/commands/"
    return lambda client, command, **args: client.post(url, {"command": command, **args}).status_code


@pytest.mark.covers("REC-21", "BAT-122")
def test_every_command_of_every_kind_names_a_right():
    """The OPC UA server's methods are these commands, through the same check."""
    rules = {f"{kind.name} {name}": rule for kind in all_kinds() for name, rule in kind.commands.items()}
    assert len(rules) > 20
    assert [name for name, rule in rules.items() if rule.permission not in RIGHTS] == []


@pytest.mark.covers("REC-21", "BAT-122")
def test_each_batch_command_is_refused_to_each_role_without_its_right(api, cell, give):
    for role in ROLES:
        client = api(role)
        closed = [
            name
            for name, rule in rules_of(cell.version.runs.get()).items()
            if role not in RIGHTS[rule.permission].roles
        ]
        assert [name for name in closed if give(client, name, reason="Try") != 403] == []
    assert give(api("supervisor", areas=[987]), "Hold") == 403
    assert not Command.objects.exists()


@pytest.mark.covers("REC-25")
@pytest.mark.parametrize(
    ("obstacle", "status"), [("idle", 423), ("password", 423), ("signature", 428), ("rate", 429)]
)
def test_nothing_stands_before_hold_stop_and_abort(api, give, settings, obstacle, status):
    client = api("operator")
    for _ in range(5):
        sign_in(api(None), "operator", "wrong")
    if obstacle == "idle":
        leave_idle(client, 16)
    elif obstacle == "password":
        client.account.password_temporary = True
        client.account.save()
    elif obstacle == "signature":
        Policy.objects.create(pk=1, signed_commands=[{"command": "*", "target": "", "checked": False}])
    else:
        settings.REQUEST_BURST = 0
    assert [give(client, name) for name in ("Pause", "Hold", "Stop", "Abort")] == [status, 202, 202, 202]


@pytest.mark.covers("REC-11", "REC-26")
def test_a_signed_command_keeps_its_signatures_and_no_password(api, give):
    rule = {"command": "Pause", "checked": True}
    api("administrator").put("/api/v1/policy/", {"signed_commands": [rule], "reason": "Critical"})
    operator = api("operator")
    signatures = {"done": operator.signature, "checked": api("supervisor").signature}
    assert give(api("operator", token=True), "Pause", signatures=signatures) == 403
    assert give(operator, "Pause", signatures=signatures) == 202
    assert give(operator, "Hold", signatures=signatures) == 202
    assert list(Signature.objects.filter(object_type="command").values_list("username", flat=True)) == [
        "operator",
        "supervisor",
    ]
    assert operator.signature["password"] not in str([*Command.objects.values(), *Entry.objects.values()])
