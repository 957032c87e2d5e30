import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from portal.cli.simulating import simulate
from runtime.core.values import Reading
from runtime.engines.scan import Scan
from runtime.engines.unit.engine import UnitEngine
from runtime.engines.unit.orders import MOVES, OTHERS
from tests.matrices.units import after, events, idle, parameter, pulse, running, step, unit

EXAMPLES = Path(__file__).parents[2] / "examples" / "unit-sequences"


@pytest.mark.covers(
    "SEQ-5", "SEQ-6", "SEQ-7", "SEQ-11", "SEQ-23", "SEQ-39", "SEQ-47", "SEQ-49", "SEQ-53", "SEQ-55"
)
@pytest.mark.parametrize(
    "name", ["plain-run", "integrators", "hold", "jump-and-return", "or-and-request", "successor"]
)
def test_each_example_meets_its_scenario(name):
    scenario = EXAMPLES / f"{name}.scenario.json"
    result = CliRunner().invoke(
        simulate, [str(EXAMPLES / f"{name}.json"), "--scenario", str(scenario), "--json"]
    )
    assert result.exit_code == 0, result.output
    assert (
        json.loads(result.stdout.splitlines()[-1])["scan"]
        == json.loads(scenario.read_text())["stimuli"][-1]["scan"]
    )


@pytest.mark.covers("SEQ-9", "SEQ-10", "SEQ-8")
@pytest.mark.parametrize(
    ("code", "writes", "ends_on"),
    [
        ("S1", [True], {0, 1, "bad"}),
        ("S0", [False], {0, 1, "bad"}),
        ("C1", [], {1}),
        ("C0", [], {0}),
        ("SC1", [True], {1}),
        ("SC0", [False], {0}),
        ("O1", [], {1}),
        ("O0", [], {0}),
        ("SO1", [True], {1}),
        ("SO0", [False], {0}),
    ],
)
def test_each_command_of_a_module(code, writes, ends_on):
    for feedback in (0, 1, "bad"):
        run = idle(unit(step("A", f"V1={code}")))
        after(run, "Start")
        assert [value for _, value in run.scan(2).writes] == writes
        run.quality("V1.feedback", "bad") if feedback == "bad" else run.set({"V1.feedback": feedback})
        assert (run.scan().state != "Running") == (feedback in ends_on)


@pytest.mark.covers("SEQ-12", "SEQ-13", "SEQ-20")
@pytest.mark.parametrize(("mode", "closed"), [("reset", [("V1", False)]), ("latch", [])])
def test_entering_a_step_writes_setpoints_then_what_closes_then_what_opens(mode, closed):
    speed = parameter("Speed", 7, input="Tank.Speed", setpoint="Tank.SetSpeed")
    steps = step("A", "V3=S0 V1=S1 V2=S1 Speed=C0:9"), step("B", "V3=S1 V2=S1 Speed=S1:40")
    run = running(*steps, parameters=[speed], output_mode=mode)
    assert run.values()["Speed.setpoint"] == 0
    assert run.scan().writes == [("Speed.setpoint", 40), *closed, ("V3", True), ("V2", True)]


X = None  # Bad quality.
INPUTS = (1, 0, 1, X, 0, 6, 0, 3)


@pytest.mark.covers("SEQ-8", "SEQ-16", "SEQ-17", "SEQ-18", "SEQ-19")
@pytest.mark.parametrize(
    ("kind", "fields", "actuals", "met"),
    [
        (0, {}, (1, 0, 1, 0, 0, 6, 0, 3), "-----yyy"),
        (1, {"increment": 2}, (0, 2, 2, 2, 2, 2, 4, 4), "------yy"),
        (2, {"increment": 2, "high": 15}, (2, 2, 4, 4, 4, 15, 15, 15), "--yyyyyy"),
        (2, {"input": ""}, (1, 2, 3, 4, 5, 6, 7, 8), "---yyyyy"),
        (3, {"increment": 3}, (4, 1, 1, 1, 1, 1, 0, 0), "------yy"),
        (4, {}, (1, 2, 3, 4, 5, 6, 7, 8), "---yyyyy"),
        (5, {}, (3, 2, 1, 0, 0, 0, 0, 0), "---yyyyy"),
        (6, {}, (1, 0, 1, 0, 0, 6, 0, 3), "-------y"),
        (7, {}, (1, 0, 1, 0, 0, 6, 0, 3), "-----y--"),
        (8, {}, (1, 0, 1, 0, 0, 6, 0, 3), "yyy-y-yy"),
        (9, {}, (1, 1, 2, 2, 2, 8, 8, 11), "-----yyy"),
    ],
)
def test_each_type_of_parameter(kind, fields, actuals, met):
    tags = {"input": "Tank.In", "feedback": "Tank.Done", **fields}
    run = running(step("A", "Never=C1 P=C1:4"), parameters=[parameter("P", kind, **tags)])
    seen = []
    for second, value in enumerate(INPUTS):
        run.set({"P.feedback": second >= 5})
        if tags["input"]:
            run.set({"P.input": value or 0})
            run.quality("P.input", "bad" if value is X else "good")
        seen.append((run.scan().values["P.actual"], "-" if "P" in run.view()["step"]["unmet"] else "y"))
    assert seen == list(zip(actuals, met, strict=True))


@pytest.mark.covers("SEQ-17")
def test_small_increments_reach_their_setpoint_exactly():
    run = running(step("A", "P=C1:1"), parameters=[parameter("P", 2, increment=0.1)])
    assert [run.scan(9).state, run.scan().state] == ["Running", "Ready to complete"]


@pytest.mark.covers("SEQ-22", "SEQ-24", "SEQ-25")
def test_minimum_and_monitoring_times():
    run = running(step("A", minimum_s=4), step("B"), minimum_s=2, monitoring_s=2)
    results = [run.scan() for _ in range(6)]
    assert [each.active for each in results] == [["A"]] * 3 + [["B"]] * 2 + [[]]
    assert [[alarm.active for alarm in each.alarms] for each in results] == [[], [], [True], [False], [], []]
    assert results[2].values["unit.status"] >> 19 & 3 == 2


@pytest.mark.covers("SEQ-21", "SEQ-27", "SEQ-60", "SEQ-72")
def test_an_online_setpoint_acts_on_one_position_of_one_run():
    timer = parameter("T", 4, high=60, unit="s")
    run = running(step("A", "T=SC1:30"), step("A", "T=SC1:2"), parameters=[timer])
    run.scan(3)
    for value in (61, float("nan"), "5", True, 10**400):
        assert after(run, "SetSetpoint", parameter="T", value=value).refused == ["SetSetpoint"]
    result = after(run, "SetSetpoint", parameter="T", value=5)
    assert events(result, "value.changed")[0]["old"] == 30
    (record,) = events(result, "step.left")
    assert (record["batch_id"], record["unit"], record["sequence"], record["position"]) == (
        1,
        "Tank",
        "Main",
        1,
    )
    assert record["setpoints"] == {"T": {"value": 5, "unit": "s"}}
    assert record["actuals"] == {"T": {"value": 9, "unit": "s", "of": "T"}}
    assert run.scan(5).state == "Idle"
    after(run, "Start")
    run.scan(2)
    assert run.view()["step"]["setpoints"] == {"T": 30}


@pytest.mark.covers("SEQ-60")
def test_without_archiving_no_step_is_recorded():
    assert events(running(step("A"), archive=False).scan(), "step.left") == []


@pytest.mark.covers("SEQ-45", "SEQ-46", "SEQ-47", "SEQ-48", "SEQ-49", "SEQ-50")
def test_the_jump_table():
    run = running(
        step("A", "V=C1", jumps={"1": "B", "9": "Away", "RB1": "A", "RB2": "C"}),
        step("B", "V=C1", jumps={"1": "C", "RB2": "B"}),
        step("C", "V=C1"),
        unused=[step("Away")],
        signals="event_1 event_5 event_9 event_rb1 event_rb2 event_ext jump_step",
    )
    result = pulse(run, "event_9", "event_1")
    assert (result.active, result.flags, run.view()["unit"]["returns"]) == (["A"], ["JumpError"], {})
    result = pulse(run, "event_1", "event_5", "event_rb1")
    assert (result.active, result.flags) == (["B"], [])
    assert pulse(run, "event_1").active == ["C"]
    after(run, "Hold")
    assert pulse(run, "event_rb1").state == "Held"
    after(run, "Resume")
    assert run.scan(2).active == ["C"]
    assert run.view()["unit"]["returns"] == {"RB1": "A", "RB2": "B"}
    assert pulse(run, "event_rb1", "event_rb2").active == ["B"]
    run.set({"unit.jump_step": 3})
    assert pulse(run, "event_ext", "event_rb1").active == ["C"]
    after(run, "EmergencyReset")
    assert run.view()["unit"]["returns"] == {}


@pytest.mark.covers("SEQ-51", "SEQ-52")
def test_partners_leave_a_sync_point_together():
    first = unit(step("Meet", sync=3), step("On", "V=C1"), name="A", partners=["B"])
    second = unit(
        step("Late", minimum_s=4), step("Meet", sync=3), step("On", "V=C1"), name="B", partners=["A"]
    )
    run = idle(first, second)
    run.command("Start", on_unit="B")
    after(run, "Start")
    assert (run.scan(6).active, run.companions[0].engine.active) == (["Meet"], ["Meet"])
    assert run.explain()[0].reason == "Waiting for B to reach sync point 3"
    assert (run.scan().active, run.companions[0].engine.active) == (["On"], ["On"])


@pytest.mark.covers("SEQ-39", "SEQ-52", "SEQ-56", "SEQ-57")
@pytest.mark.parametrize(("mode", "state"), [("at step", "Ready to complete"), ("from start", "Running")])
def test_a_sync_match_and_an_acknowledgement_outlast_a_hold_at_step(mode, state):
    run = running(step("A", "V=C1", sync=2, request="Take a sample"), signals="sync", resume_mode=mode)
    visit = run.view()["step"]["visit"]
    run.set({"unit.sync": 2})
    assert after(run, "Acknowledge", visit=visit - 1).refused == ["Acknowledge"]
    run.set({"unit.sync": 0})
    assert events(after(run, "Acknowledge", visit=visit), "prompt.answered")[0]["text"] == "Take a sample"
    assert after(run, "Acknowledge").reasons == ["No request is open."]
    after(run, "Hold")
    run.scan()
    after(run, "Resume")
    run.set({"V.feedback": True})
    assert run.scan(2).state == state


@pytest.mark.covers("SEQ-39", "SEQ-53", "SEQ-54", "SEQ-55")
@pytest.mark.parametrize("automatic", [True, False])
def test_a_successor_is_started_once_or_its_refusal_is_an_alarm(automatic):
    sender = unit(step("Call", "V=C1 Next=S1:1"), name="A", parameters=[parameter("Next", 10, successor="B")])
    run = idle(sender, unit(step("Work", "V=C1"), name="B", automatic=automatic))
    after(run, "Start")
    run.scan(5)
    successor = run.companions[0].engine
    after(run, "Hold")
    run.scan()
    after(run, "Resume")
    run.scan(3)
    assert successor.state == ("Running" if automatic else "Idle")
    assert ["in Manual" in alarm.message for alarm in run.run.alarms.values()] == [True] * (not automatic)


@pytest.mark.covers("SEQ-15", "SEQ-36")
def test_interlocks_change_nothing_and_a_wrong_parameter_tag_is_flagged():
    level = parameter("P", 7, input="Tank.In", interlocked="Tank.Locked", automatic="Tank.Auto")
    run = running(step("A", "P=C1:4"), parameters=[level])
    run.set({"P.input": "full", "P.interlocked": True, "P.automatic": False})
    assert run.scan().values["unit.status"] >> 31 == 1
    run.set({"P.input": 4})
    assert run.scan().state == "Ready to complete"


@pytest.mark.parametrize(
    ("script", "states"),
    [
        (". Start . . . . . . .", "Idle Running Running Running Running Running Running Running Complete"),
        ("Start Hold . . Restart .", "Running Holding Holding Held Restarting Running"),
        (
            "Start Pause . . . . Resume . .",
            "Running Pausing Paused Paused Paused Paused Running Running Complete",
        ),
        ("Start . . Stop Abort . .", "Running Running Running Stopping Aborting Aborted Aborted"),
    ],
)
def test_as_the_logic_of_a_phase(script, states):
    class Controller:
        def read(self, tag):
            return Reading(0)

        def ask(self, question):
            return {"cycle_ms": 1000, "next_batch_number": 1}[question]

    spec = idle(unit(step("A", "T=SC1:60"), parameters=[parameter("T", 4)])).run.spec
    engine, seen = UnitEngine(replace(spec, as_phase=True)), []
    for second, command in enumerate(script.split()):
        scan = Scan(Controller(), {}, second * 1000, second * 1000).within("Phase", {}, {"T.recipe": 3})
        if command != ".":
            engine.drive(command, scan)
        engine.scan(scan)
        seen.append(engine.phase_state)
    assert seen == states.split()


STIMULI = [
    *MOVES,
    *OTHERS,
    "Start",
    "Resume",
    "V1.feedback",
    "P.input",
    "unit.event_1",
    "stale",
    "good",
    "restart",
]


@given(st.lists(st.sampled_from(STIMULI + [""] * 40), min_size=80), st.integers(1, 9), st.booleans())
def test_sleeping_and_checkpoints_change_no_trace(script, kind, careful):
    document = unit(
        step("A", "V1=SO1 P=SO1:2.5", jumps={"1": "B"}, monitoring_s=1.2),
        step("B", "V2=S1 P=C0:1", request="Look"),
        special={"holding": [step("Close", "P=S1:1")], "stopping": [step("Rinse", "V2=S1", minimum_s=2)]},
        parameters=[parameter("P", kind, input="Tank.In")],
        signals="event_1 step",
        hold_on_restart=careful,
        longest_gap_s=1,
    )
    sleeper, restored = (idle(document, cycle_ms=300) for _ in range(2))
    sleeper.run.spec.options.clear()
    restored.controller.skip_sleepers = False
    for word in ["Start", *script]:
        for run in (sleeper, restored):
            if word in ("stale", "good"):
                run.quality("P.input", word)
            elif "." in word:
                run.set({word: not run.values()[word]})
            elif word == "restart":
                run.scan()
                run.command("Manual")  # A restart may lose up to 1 s, unless a command was just taken.
                run.scan()
                run.restart()
            elif word:
                run.command(word, position=1, parameter="P", value=1)
        restored.run.revive(restored.engine.snapshot(), None)
        first, second = sleeper.scan(), restored.scan()
        assert (first.state, first.writes, first.events, first.flags) == (
            second.state,
            second.writes,
            second.events,
            second.flags,
        )
        assert len(sleeper.explain()) == len(restored.explain())
