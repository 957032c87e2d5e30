import pytest

from runtime.core.field import FailedWrite, Write
from tests.matrices.units import after, events, idle, parameter, pulse, running, step, unit

NAMES = {
    20: "Idle",
    21: "Wait for batch ID",
    30: "Starting",
    40: "Running",
    50: "Ready to complete",
    60: "Completing",
    70: "Completed",
    140: "Holding",
    130: "Held",
    150: "Resuming",
    120: "Stopping",
    110: "Stopped",
    100: "Aborting",
    90: "Aborted",
    220: "Batch ID error",
    230: "Sequence error",
    240: "Not enabled",
}
COMMANDS = ("Start", "Hold", "Resume", "Abort", "Complete", "Reset", "Stop", "Ready to complete")
# State: its status bits, the way there (a command, or . for a cycle), the row of commands, and what follows.
_ = None
TABLE = {
    20: ({0}, "", (21, _, _, _, _, _, _, _), 20),
    21: ({7}, "Start", (_, _, _, 100, _, 20, 120, _), 30),
    30: ({9}, "Start .", (_, 140, _, 100, _, _, 120, _), 40),
    40: ({1, 22}, "Start . .", (_, 140, _, 100, 60, _, 120, 50), 40),
    50: ({5, 22}, "Start . . ManualEnd", (_, _, _, 100, _, _, 120, _), 60),
    60: ({11}, "Start . . Complete", (_, 140, _, 100, _, _, 120, _), 70),
    70: ({2}, "Start . . Complete .", (_,) * 8, 20),
    140: ({12}, "Start . . Hold", (_, _, _, 100, _, _, 120, _), 130),
    130: ({3}, "Start . . Hold .", (_, _, 150, 100, _, _, 120, _), 130),
    150: ({10}, "Start . . Hold . Resume", (_, 140, _, 100, _, _, 120, _), 40),
    120: ({14}, "Start . . Stop", (_, _, _, 100, _, _, _, _), 110),
    110: ({6}, "Start . . Stop .", (_,) * 8, 20),
    100: ({13}, "Start . . Abort", (_,) * 8, 90),
    90: ({4}, "Start . . Abort .", (_,) * 8, 20),
    220: ({16}, "Start" + " ." * 10, (_, _, _, _, _, 20, _, _), 220),
    230: ({16, 30}, "Automatic Wrong Manual", (_, _, _, _, _, 20, _, _), 230),
    240: ({16}, ".", (_,) * 8, 240),
}


def reach(state):
    source = "external" if state == 220 else "internal"
    run = idle(unit(step("A", "V1=SC1"), signals="enable", batch_source=source))
    run.set({"unit.enable": state != 240})
    for word in TABLE[state][1].split():
        if word == "Wrong":
            run.command("Start", sequence=9, source="outside")
        elif word != ".":
            run.command(word)
        run.scan()
    assert run.engine.state == NAMES[state]
    return run


@pytest.mark.covers("SEQ-29", "SEQ-30", "SEQ-33", "SEQ-34", "SEQ-59")
@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("state", TABLE)
def test_each_command_in_each_state(state, command):
    run, target, then = reach(state), TABLE[state][2][COMMANDS.index(command)], TABLE[state][3]
    assert (command in run.engine.allowed()) == bool(target)
    result = after(run, command)
    assert (result.state, result.refused) == (NAMES[target or then], [] if target else [command])


@pytest.mark.covers("SEQ-14", "SEQ-35", "SEQ-36")
@pytest.mark.parametrize("state", TABLE)
def test_status_outputs_and_emergency_reset_in_each_state(state):
    run = reach(state)
    values = run.values()
    bits = TABLE[state][0] | ({18} if state != 240 else set())
    assert (values["unit.state"], values["unit.status"]) == (state, sum(1 << bit for bit in bits))
    assert values["V1"] == (state in (40, 50))
    result = after(run, "EmergencyReset")
    assert (result.state, result.values["V1"]) == (NAMES[240 if state == 240 else 20], False)
    assert run.controller.arbiter.holders("Tank") == []


@pytest.mark.covers("SEQ-31")
def test_of_several_commands_the_highest_valid_one_wins():
    run = running(step("A", "V1=SC1"))
    for command in ("Complete", "Reset", "Hold", "ManualEnd"):
        run.command(command)
    result = run.scan()
    assert (result.state, sorted(result.refused)) == ("Holding", ["Complete", "ManualEnd", "Reset"])


@pytest.mark.covers("SEQ-33", "SEQ-40", "SEQ-41")
def test_the_mode_decides_who_may_command():
    run = idle(unit(step("A", "V1=SC1")))
    assert after(run, "Start", source="outside").refused == ["Start"]
    result = after(run, "Start", sequence=9)
    assert (result.state, result.reasons) == ("Idle", ["There is no sequence 9."])
    after(run, "SingleStep")
    assert after(run, "Automatic").flags == ["Automatic"]
    assert after(run, "Start").refused == ["Start"]
    after(run, "Start", sequence="Main", source="outside")
    run.scan(2)
    assert [after(run, name, position=1).refused for name in ("Jump", "ManualEnd", "SingleStep", "Hold")] == [
        ["Jump"],
        ["ManualEnd"],
        ["SingleStep"],
        [],
    ]


@pytest.mark.covers("SEQ-32", "SEQ-36", "SEQ-26")
def test_the_plant_commands_by_tags_and_reads_the_state():
    signals = "start hold command sequence_id batch_id state step batch step_time total_time"
    run = idle(unit(step("A", "V1=SC1"), signals=signals, automatic=True, number=4))
    run.set({"unit.start": True, "unit.sequence_id": 4, "unit.batch_id": 77})
    assert run.scan(2).state == "Idle"
    pulse(run, "start")
    run.scan(5)
    published = {name: run.controller.tags.read(f"Tank.{name}").value for name in signals.split()[5:]}
    assert published == {"state": 40, "step": 1, "batch": 77, "step_time": 3, "total_time": 5}
    assert pulse(run, "hold").state == "Holding"
    run.set({"unit.command": 7})
    assert "no command" in run.scan().reasons[0]
    run.set({"unit.command": 3})
    assert run.scan().state == "Resuming"


@pytest.mark.covers("SEQ-36", "SEQ-62")
def test_the_plant_learns_that_the_journal_takes_no_records():
    run = running(step("A", "V1=SC1"), signals="status")
    held = after(run, "Hold", cause="journal", source="outside")
    assert (held.flags, dict(held.writes)["unit.status"] >> 29) == (["ArchiveError"], 1)
    assert run.scan(3).flags == ["ArchiveError"]
    assert dict(after(run, "Resume").writes)["unit.status"] >> 29 == 0
    assert after(run, "Hold").flags == []


@pytest.mark.covers("SEQ-58", "SEQ-59")
def test_batch_ids_rise_or_come_from_outside():
    run, numbers = idle(unit(step("A"))), []
    for given in (None, 500, None):
        after(run, "Start", batch=given)
        numbers.append(run.scan().values["unit.batch"])
        assert run.scan(5).values["unit.batch"] == 0
    assert numbers == [1, 500, 2]
    run = idle(unit(step("A"), signals="batch_id", batch_source="external"))
    after(run, "Start")
    assert run.scan(5).state == "Wait for batch ID"
    run.set({"unit.batch_id": 42})
    assert run.scan().values["unit.batch"] == 42


@pytest.mark.covers("SEQ-28", "SEQ-37", "SEQ-38", "SEQ-13", "SEQ-61")
@pytest.mark.parametrize(("mode", "resumed"), [("at step", "B"), ("from start", "A")])
def test_hold_runs_the_special_sequences_and_resumes(mode, resumed):
    special = {"holding": [step("Close", "V1=S0 V2=S0 Vent=S1")], "resuming": [step("Prime", "Vent=C1")]}
    run = running(
        step("A", "V1=S1"), step("B", "V2=SC1"), special=special, output_mode="latch", resume_mode=mode
    )
    run.scan()
    result = after(run, "Hold")
    assert result.writes == [("V1", False), ("V2", False), ("Vent", True)]
    assert events(result, "step.left")[0]["reason"] == "command"
    assert events(run.scan(), "step.left")[0]["sequence"] == "Holding"
    assert after(run, "Resume").active == ["Prime"]
    after(run, "Hold")
    run.scan()
    after(run, "Resume")
    result = after(run, "ManualEnd")
    assert (result.active, result.values["V1"], result.values["Vent"]) == (
        [resumed],
        True,
        mode == "from start",
    )


@pytest.mark.covers("SEQ-42", "SEQ-43", "SEQ-44")
def test_single_step_manual_end_and_manual_jump():
    run = running(step("A", "V1=SC1"), step("B", "V2=SC1"), step("C", "V3=SC1"))
    assert after(run, "Continue").reasons == ["Continue needs single step."]
    after(run, "SingleStep")
    assert after(run, "Continue").reasons == ["Step A cannot end yet."]
    assert not run.view()["step"]["can_end"]
    run.set({"V1.feedback": True})
    assert (run.scan(3).active, run.view()["step"]["can_end"]) == (["A"], True)
    assert after(run, "Continue").active == ["B"]
    assert events(after(run, "ManualEnd"), "step.left")[0]["reason"] == "manual end"
    assert [each.action for each in after(run, "Jump", position=3).events] == [
        "manual.jump",
        "step.left",
        "step.entered",
    ]
    assert after(run, "Jump", position=4).refused == ["Jump"]


def interrupted(**settings):
    parameters = [parameter("Amount", 9), parameter("Timer", 4)]
    run = running(step("A", "V1=SC1 Amount=C1:99 Timer=C1:99"), parameters=parameters, **settings)
    run.scan(4)
    return run


@pytest.mark.covers("SEQ-66", "SEQ-67", "SEQ-68")
def test_after_a_restart_it_waits_and_then_holds():
    run = interrupted()
    run.restart()
    assert [(each.state, each.writes) for each in (run.scan() for _ in range(3))] == [("Running", [])] * 3
    result = run.scan()
    assert (result.state, result.writes) == ("Holding", [("V1", False)])
    assert events(result, "step.left")[0]["reason"] == "restart"
    run.scan()
    run.restart()
    assert run.scan(6).state == "Held"
    after(run, "Resume")
    assert [run.scan().values[key] for key in ("Amount.actual", "unit.batch")] == [4, 1]


@pytest.mark.covers("SEQ-67", "SEQ-68")
def test_without_hold_on_restart_the_step_is_entered_anew():
    run = interrupted(hold_on_restart=False, signals="abort")
    run.restart()
    run.set({"unit.abort": True})
    result = run.scan(4)
    assert (result.state, result.writes) == ("Running", [("V1", True)])
    assert (result.values["Amount.actual"], result.values["Timer.actual"]) == (4, 0)


@pytest.mark.covers("SEQ-69")
@pytest.mark.parametrize(("gap", "states"), [(5, ["Running"] * 4), (6, ["Running"] * 3 + ["Holding"])])
def test_a_lost_connection_freezes_the_unit(gap, states):
    run = interrupted()
    run.quality("V1", "stale")
    assert [(each.key, each.active) for each in run.scan().alarms] == [("ConnectionLost", True)]
    assert after(run, "ManualEnd").refused == ["ManualEnd"]
    assert run.scan(gap - 2).values["Timer.actual"] == 4
    run.quality("V1", "good")
    results = [run.scan() for _ in range(4)]
    assert [each.state for each in results] == states
    assert [write for each in results for write in each.writes] == [("V1", gap == 5)]
    assert results[1].values["Timer.actual"] == (5 if gap == 5 else 4)


def test_abort_is_taken_without_a_connection():
    run = interrupted()
    run.quality("V1", "stale")
    run.scan()
    assert after(run, "Abort").writes == [("V1", False)]
    run.quality("V1", "good")
    assert run.scan(3).state == "Idle"


@pytest.mark.covers("SEQ-70")
def test_a_refused_write_holds_and_the_heartbeat_goes_on():
    run = interrupted(signals="heartbeat")
    run.controller.writes_failed([FailedWrite(Write("Tank.V1", True, run.run.id), "BadNotWritable")])
    result = run.scan()
    assert (result.state, result.alarms[0].message) == (
        "Holding",
        "The write to V1 was refused: BadNotWritable",
    )
    assert run.scan(3).values["unit.heartbeat"] == result.values["unit.heartbeat"] + 3
    assert [each.active for each in after(run, "Resume").alarms] == [False]


@pytest.mark.covers("SEQ-71", "SEQ-72")
def test_a_run_keeps_its_release():
    run = running(step("A", "V1=SC1"))
    newer = idle(unit(step("New", "V1=SC1"))).run.spec.to_json()
    assert after(run, "Update", spec=newer).refused == ["Update"]
    after(run, "EmergencyReset")
    after(run, "Update", spec=newer)
    after(run, "Start")
    assert run.scan(2).active == ["New"]


def test_a_unit_is_held_from_start_to_idle():
    run = running(step("A", "V1=SC1"))
    arbiter = run.controller.arbiter
    assert arbiter.holders("Tank") == [run.run.id]
    after(run, "Stop")
    run.scan(2)
    assert arbiter.holders("Tank") == []
    arbiter.restore({"holdings": [["Tank", "B-17", ["phase"]]], "waiting": []})
    assert after(run, "Start").reasons == ["Unit Tank is in use by B-17."]
