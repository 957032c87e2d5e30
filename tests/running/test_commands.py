"""A command's way from the API through the database to the engine, and back."""

import json
from unittest.mock import patch

import pytest
from django.db import OperationalError

from apps.journal.actors import SYSTEM
from apps.journal.models import Entry
from apps.journal.verify import verify
from apps.sequencer import wake
from apps.sequencer.models import Command, Run
from apps.sequencer.services import command_controller
from apps.units.models import Tag
from runtime.engines.protocol import Event
from runtime.host.store import Commit, Deposed, RunRecord
from runtime.simulation.replay import Replay


def give(client, run, command, headers=None, **args):
    return client.post(f"/api/v1/runs/{run.pk}/commands/", {"command": command, **args}, headers=headers)


def outcome(client, response):
    assert response.status_code == 202, response.data
    answer = client.get(f"/api/v1/commands/{response.data['id']}/").data
    return answer["status"], answer["reason"]


@pytest.fixture
def host(run, new_host):
    started = new_host()
    started.cycles(3)
    return started


@pytest.mark.covers("UI-6", "REC-1", "REC-2")
def test_a_command_is_pending_then_done_and_journalled_with_its_person(api, run, host):
    operator = api("operator")
    given = give(operator, run, "Start")
    assert outcome(operator, given) == ("pending", "")
    host.cycles()
    assert outcome(operator, given) == ("done", "")
    shown = operator.get(f"/api/v1/runs/{run.pk}/").data
    assert (shown["state"], shown["active"], shown["units"]) == ("Running", ["Fill"], ["Tank"])
    entries = Entry.objects.filter(run_id=run.pk, object_id=given.data["id"], object_type="command")
    assert [(each.action, each.actor) for each in entries.order_by("pk")] == [
        ("command.given", "operator"),
        ("command.done", "operator"),
    ]
    assert verify(None).ok


@pytest.mark.covers("UI-6")
def test_a_repeated_key_gives_the_same_command_and_never_another(api, run):
    operator, key = api("operator"), {"Idempotency-Key": "click-1"}
    first, second = (give(operator, run, "Start", key) for _ in range(2))
    assert first.data["id"] == second.data["id"]
    assert Command.objects.filter(name="Start").count() == 1
    assert give(operator, run, "Stop", key).status_code == 409


@pytest.mark.covers("UI-6")
def test_a_command_on_an_outdated_state_is_refused_unless_it_protects(api, run, host):
    operator = api("operator")
    give(operator, run, "Start")
    host.cycles()
    reset, hold = (give(operator, run, name, expected_state="Stopped") for name in ("Reset", "Hold"))
    host.cycles(2)
    assert outcome(operator, reset) == ("refused", "The state is now Running, not Stopped as you saw it.")
    assert outcome(operator, hold) == ("done", "")


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "command"),
        ({"command": "Explode"}, "command"),
        ({"command": "Deploy"}, "command"),
        ({"command": "Start", "spec": {}}, "spec"),
    ],
)
def test_a_bad_command_is_refused_at_its_field(api, run, body, field):
    response = api("operator").post(f"/api/v1/runs/{run.pk}/commands/", body)
    assert (response.status_code, list(response.data["errors"])) == (400, [field])


@pytest.mark.covers("REC-21")
def test_each_command_needs_its_own_right_and_the_area(api, run):
    assert give(api("operator"), run, "GoTo", step="Drain").status_code == 403
    assert give(api("engineer"), run, "Start").status_code == 403
    assert give(api("operator", areas=[run.area_id + 1]), run, "Start").status_code == 403
    assert give(api("supervisor"), run, "GoTo", step="Drain").status_code == 202


def test_a_command_that_waited_a_minute_is_refused_but_a_stop_is_not(api, run, host):
    operator = api("operator")
    give(operator, run, "Start")
    host.cycles()
    reset, stop = give(operator, run, "Reset"), give(operator, run, "Stop")
    Command.objects.filter(status="pending").update(created_at=run.created_at.replace(year=2020))
    host.cycles(2)
    assert outcome(operator, reset)[0] == "refused"
    assert outcome(operator, stop) == ("done", "")


def test_a_run_is_removed_only_at_rest_and_then_takes_no_commands(api, run, host):
    supervisor = api("supervisor")
    give(supervisor, run, "Start")
    host.cycles()
    early = give(supervisor, run, "Remove")
    give(supervisor, run, "Stop")
    host.cycles(2)
    give(supervisor, run, "Remove")
    host.cycles()
    assert outcome(supervisor, early) == ("refused", "Stop the run first.")
    assert Run.objects.get().status == "removed"
    assert outcome(supervisor, give(supervisor, run, "Start")) == (
        "refused",
        "The run has ended: it is Stopped.",
    )


@pytest.mark.covers("REC-9")
def test_only_a_released_version_is_deployed_and_only_once_on_a_unit(api, actor, version, run):
    from apps.recipes.services import new_version

    engineer = api("engineer")
    draft = new_version(actor("engineer"), version)
    for each in (draft, version):
        assert engineer.post("/api/v1/runs/", {"version": each.pk, "unit": "Tank"}).status_code == 409
    assert list(
        engineer.post("/api/v1/runs/", {"version": version.pk, "unit": "Nowhere"}).data["errors"]
    ) == ["unit"]


@pytest.mark.covers("REC-10")
def test_a_tag_cannot_be_removed_under_a_run(api, run, host):
    response = api("engineer").delete(f"/api/v1/tags/{Tag.objects.get(name='Tank.Full').pk}/")
    assert response.status_code == 409
    assert "Filling" in response.data["detail"]


@pytest.mark.covers("CTL-9")
def test_a_deposed_hosts_commit_is_refused_and_changes_nothing(api, run, host, new_host):
    give(api("operator"), run, "Start")
    host.fetch()
    new_host()
    host.clock.ms += 100
    host.scan()
    with pytest.raises(Deposed):
        host.exchange()
    assert Run.objects.get().state == "Stopped"
    assert not host.lease.allows_protection()


def test_a_commit_whose_reply_was_lost_is_not_stored_twice(run, host):
    commit = Commit(1000, 0, 0, {str(run.pk): RunRecord(events=[Event("step.noted")])})
    host.store.commit([commit])
    host.store.commit([commit])
    assert Entry.objects.filter(action="step.noted").count() == 1


def test_a_recording_across_a_crash_replays_and_a_changed_command_is_named(
    api, controller, run, host, new_host
):
    operator = api("operator")
    give(operator, run, "Start")
    host.cycles(15)
    successor = new_host()
    successor.cycles(3)
    assert Run.objects.get().state == "RunningHeld"
    give(operator, run, "Resume")
    command_controller(SYSTEM, controller, "Modify", {"values": {"Tank.Full": True}})
    successor.cycles(40)
    assert Run.objects.get().state == "StoppedComplete"

    text = operator.get(f"/api/v1/runs/{run.pk}/replay.json").content.decode()
    replay = Replay(json.loads(text))
    assert (replay.first_difference(), replay.engine.state) == (None, "StoppedComplete")
    difference = Replay(json.loads(text.replace('"Resume"', '"Stop"'))).first_difference()
    assert (difference.what, difference.recorded, difference.replayed) == ("state", "Running", "Stopped")


def test_a_force_is_an_exception_in_the_run_it_touches_and_survives_a_crash(
    api, controller, run, host, new_host
):
    give(api("operator"), run, "Start")
    command_controller(SYSTEM, controller, "Force", {"values": {"Tank.Full": True}})
    host.cycles(4)
    assert Run.objects.get().active == ["Drain"]
    assert Entry.objects.get(run_id=run.pk, action="run.forced_tag", object="Tank.Full").exception
    assert new_host().controller.tags.forced["Tank.Full"].value is True


@pytest.mark.covers("REC-8")
def test_without_the_journal_a_hold_still_goes_out_and_is_recorded_afterwards(
    api, redis, controller, run, host
):
    operator = api("operator")
    give(operator, run, "Start")
    host.cycles()
    listener = wake.Listener(controller.pk, lambda: None, host.deliver)
    listener.listen()
    with patch("apps.sequencer.services.commands.audit", side_effect=OperationalError("disk is full")):
        assert give(operator, run, "Reset").status_code == 503
        assert give(operator, run, "Hold").status_code == 202
    listener.listen()
    listener.close()
    host.cycles()
    assert Run.objects.get().state == "RunningHeld"
    late = Entry.objects.filter(action="command.given").latest("pk")
    assert (late.actor, late.data["command"], late.exception) == ("operator", "Hold", True)


def test_a_controller_shows_its_worker_only_while_the_lease_holds(api, controller, new_host):
    def shown():
        [row] = api("viewer").get("/api/v1/controllers/").data["results"]
        return row["name"], row["mode"], row["worker"] and (row["worker"]["host"], row["worker"]["pid"])

    assert shown() == ("Cell", "OFF", None)
    host = new_host()
    assert shown() == ("Cell", "RUN", ("here", 1))
    host.store.release()
    assert shown() == ("Cell", "OFF", None)


def test_the_rules_tell_what_the_caller_may_give(api, run):
    rules = {rule["command"]: rule for rule in api("operator").get(f"/api/v1/runs/{run.pk}/rules/").data}
    assert (rules["Hold"]["permitted"], rules["Hold"]["confirm"], rules["GoTo"]["permitted"]) == (
        True,
        "",
        False,
    )
    assert rules["Stop"]["confirm"]
