"""The simulator, scenario tests and the replay slider, through the API."""

import pytest

from apps.journal.actors import SYSTEM
from apps.proving import moments
from apps.recipes.services import create_draft, new_version
from apps.sequencer.services import command_controller, submit_command
from portal.demo import cell, recipes
from runtime.core.findings import BadInput
from runtime.engines.chart.model import Chart
from runtime.engines.kinds import Context
from runtime.formats import registry
from runtime.formats.base import Source
from runtime.simulation.proof import prove
from runtime.simulation.replay import Replay, recording
from runtime.simulation.runner import Simulation
from runtime.simulation.scenario import parse_scenario
from tests.running import sequences

pytestmark = pytest.mark.django_db(transaction=True)

START = {"scan": 2, "command": "Start"}
HALF = {
    "cycle_ms": 1000,
    "stimuli": [START, {"scan": 3, "expect": {"active": ["Fill"], "values": {"Valve": 1}}}],
}
WHOLE = {
    "cycle_ms": 1000,
    "stimuli": [
        START,
        {"scan": 4, "set": {"Full": True}},
        {"scan": 9, "expect": {"state": "StoppedComplete"}},
    ],
}


@pytest.fixture
def draft(controller, actor):
    return create_draft(actor("engineer"), sequences.filling())


def test_unsaved_content_is_simulated_and_says_what_it_waits_for(api, controller):
    body = {"content": sequences.filling().to_json(), "scenario": {"scans": 50, "stimuli": [START]}}
    moment = api("engineer").post("/api/v1/simulations/", body).data
    assert (moment["run"]["state"], moment["tags"]["Tank.Valve"]["value"]) == ("Running", 1)
    assert [each["tag"] for wait in moment["run"]["waiting"] for each in wait["criteria"]] == ["Tank.Full"]


def test_a_simulation_without_end_is_stopped(api, controller, monkeypatch):
    monkeypatch.setattr(moments, "SECONDS", -1)
    response = api("engineer").post(
        "/api/v1/simulations/", {"content": sequences.filling().to_json(), "scenario": {"scans": 10**8}}
    )
    assert (response.status_code, response.data["findings"][0]["code"]) == (400, "too-long")


def test_tests_run_at_each_save_and_the_policy_holds_back_a_submission(api, draft):
    engineer, url = api("engineer"), f"/api/v1/documents/{draft.pk}/"
    demand = {"kind": "step-program", "passing_tests": False, "full_coverage": True}
    assert api("administrator").put("/api/v1/test-policies/", demand).data["passing_tests"]

    def refusal():
        return engineer.post(f"{url}submit/", {}).data.get("detail", "")

    def save(content):
        assert (
            engineer.put(
                url, {"content": content}, headers={"If-Match": engineer.get(url)["ETag"]}
            ).status_code
            == 200
        )

    assert "has none" in refusal()
    proof = engineer.post(f"{url}tests/", {"name": "Half", "scenario": HALF}).data["proof"]
    assert (proof["steps"], proof["transitions"]) == ({"passed": 1, "total": 2}, {"passed": 0, "total": 2})
    assert "no test passes step Drain" in refusal()
    assert engineer.post(f"{url}tests/", {"name": "Whole", "scenario": WHOLE}).data["proof"]["missed"] == []

    good, wrong = sequences.filling().to_json(), sequences.filling().to_json()
    wrong["steps"][0]["entry"][0]["value"] = "7"
    save(wrong)
    assert engineer.get(f"{url}tests/").data["proof"]["results"][0]["failures"] == [
        "scan 3: Valve is 7, expected 1"
    ]
    assert "these fail: Half" in refusal()
    save(good)
    assert refusal() == ""
    assert [each["failures"] for each in api("approver").get(f"{url}tests/").data["proof"]["results"]] == [
        [],
        [],
    ]
    assert engineer.post(f"{url}tests/", {"name": "Late", "scenario": HALF}).status_code == 409


def test_a_new_version_inherits_the_tests_and_one_that_expects_nothing_fails(api, actor, draft, released):
    engineer = api("engineer")
    engineer.post(f"/api/v1/documents/{draft.pk}/tests/", {"name": "Empty", "scenario": {"stimuli": [START]}})
    url = f"/api/v1/documents/{new_version(actor('engineer'), released(draft)).pk}/tests/"
    shown = engineer.get(url).data
    assert "expects nothing" in shown["proof"]["results"][0]["failures"][0]
    assert engineer.delete(f"{url}{shown['tests'][0]['id']}/").status_code == 204
    assert (
        engineer.get(url).data["tests"],
        len(engineer.get(f"/api/v1/documents/{draft.pk}/tests/").data["tests"]),
    ) == ([], 1)


def test_coverage_of_a_chart_and_of_a_recipe():
    text = """PROGRAM P VAR_INPUT Go : BOOL; END_VAR
        INITIAL_STEP A: END_STEP STEP B: END_STEP STEP C: END_STEP
        TRANSITION Left FROM A TO B := Go; END_TRANSITION
        TRANSITION Right FROM A TO C := A.T > T#9s; END_TRANSITION
    END_PROGRAM"""
    [chart] = registry.read(Source(text.encode())).documents
    scenario = parse_scenario({"stimuli": [{"scan": 2, "set": {"Go": True}, "expect": {"active": ["B"]}}]})
    proof = prove(chart, Context(), {"Go": scenario}, 60)
    assert (proof.passing, [each.where for each in proof.missed]) == (True, ["step C", "transition Right"])

    documents = tuple(recipes.contribution().bundle.documents)
    context = Context(cell.plant(), documents)
    scenario = parse_scenario({"stimuli": [{"scan": 2000, "expect": {"state": "Complete"}}]})
    proof = prove(context.find("recipe", "Quick rinse"), context, {"Through": scenario}, 60)
    assert (proof.passing, proof.missed, proof.steps.total) == (True, (), 5)


def test_the_slider_shows_each_moment_alike_from_wherever_it_comes(
    api, controller, run, new_host, monkeypatch
):
    monkeypatch.setattr(moments, "MARK_EVERY", 2)
    monkeypatch.setattr(moments, "REPLAYS", moments.Replays())
    host, viewer = new_host(), api("viewer")
    host.cycles(3)
    submit_command(SYSTEM, run, "Start")
    host.cycles(5)
    command_controller(SYSTEM, controller, "Modify", {"values": {"Tank.Full": True}})
    host.cycles(50)

    def at(frame):
        return viewer.get(f"/api/v1/runs/{run.pk}/moment/", {"frame": frame}).data

    forwards = [at(frame) for frame in range(1, at(1)["frames"] + 1)]
    assert [at(each["frame"]) for each in reversed(forwards)] == forwards[::-1]
    filling = next(each for each in forwards if each["run"]["state"] == "Running")
    assert (filling["commands"], filling["tags"]["Tank.Full"]["value"]) == ([["Start", "System"]], False)
    assert "Full" in filling["run"]["waiting"][0]["reason"]
    assert (forwards[-1]["run"]["state"], any(each["differs"] for each in forwards)) == (
        "StoppedComplete",
        False,
    )


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda data: data["spec"].pop("name"), "file: The recording is damaged: the key 'name' is missing."),
        (
            lambda data: data["spec"]["plant"].update(tags=[{"name": "A", "type": "rael"}]),
            "spec.plant.tags.0.type: ",
        ),
        (lambda data: data["frames"].append({}), "frame 1: It cannot be run: the key 'time_ms' is missing."),
    ],
)
def test_a_damaged_recording_is_refused_by_place_and_cause(damage, said):
    data = recording(
        Simulation(
            Chart(name="Idle", profile="iec", steps=[{"name": "A", "kind": "initial"}])
        ).run.spec.to_json(),
        [],
    )
    damage(data)
    with pytest.raises(BadInput) as refusal:
        Replay(data).first_difference()
    assert str(refusal.value).startswith(said)


def test_a_scenarios_empty_value_is_refused_once_at_its_place():
    with pytest.raises(BadInput) as refusal:
        parse_scenario({"stimuli": [{"scan": 1, "set": {"Speed": None}}]})
    [finding] = refusal.value.findings
    assert finding.where == "scenario.stimuli.0.set.Speed"
    assert "true, false, a number or a text" in finding.message
