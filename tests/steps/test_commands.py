import pytest

from tests.steps.programs import after, seen, simulate, step

RUN, SINGLE, READY = "Running", "RunningSingleStep", "SingleStepTransitionReady"
HELD, STOPPED, ERROR, COMPLETE = "RunningHeld", "Stopped", "StoppedError", "StoppedComplete"


def reach(state, **fields):
    """In step B, or in Complete at D. Only Ready has a pending transition, to C."""
    run = simulate(
        step("A", "111", entry="In=1"),
        step("B", "T-- X", entry="In=2", exit="Out=2"),
        step("C", entry="In=3"),
        step("D", "111", entry="In=4", exit="Out=4"),
        final_step="D",
        **fields,
    )
    run.scan(4)
    if command := {SINGLE: "SingleStep", READY: "SingleStep", HELD: "Hold", STOPPED: "Stop"}.get(state):
        run.command(command)
    if state == COMPLETE:
        run.command("GoTo", step="D")
    run.set(X=state == READY)
    run.quality("X", "bad" if state == ERROR else "good")
    assert run.scan(2).state == state
    run.quality("X", "good")
    return run


NO = None
RESET = f"{RUN} A In=1"
COLUMNS = (RUN, SINGLE, READY, HELD, STOPPED, ERROR, COMPLETE)
TABLE = {
    "Start": (NO, f"{RUN} B", f"{RUN} C In=3", f"{RUN} B", f"{RUN} B In=2", f"{RUN} B In=2", NO),
    "Stop": (*[f"{STOPPED} B"] * 4, NO, NO, NO),
    "Hold": (f"{HELD} B", f"{HELD} B", f"{HELD} C In=3", NO, f"{HELD} B In=2", f"{HELD} B In=2", NO),
    "Resume": (NO, NO, NO, f"{RUN} B", NO, NO, NO),
    "SingleStep": (f"{SINGLE} B", NO, NO, f"{SINGLE} B", f"{SINGLE} B In=2", f"{SINGLE} B In=2", NO),
    "Confirm": (NO, NO, f"{SINGLE} C In=3", NO, NO, NO, NO),
    "Advance": (
        *(f"{RUN} B Out=2", f"{SINGLE} B Out=2", f"{SINGLE} C In=3", f"{HELD} B Out=2"),
        *(f"{STOPPED} C", f"{STOPPED} C", NO),
    ),
    "GoTo": (
        f"{RUN} A In=1",
        f"{SINGLE} A In=1",
        f"{SINGLE} A In=1",
        f"{HELD} A In=1",
        *[f"{STOPPED} A"] * 3,
    ),
    "Reset": (RESET,) * 7,
}


@pytest.mark.covers("STP-33", "STP-34", "STP-35", "STP-37", "STP-38", "STP-44", "STP-53")
@pytest.mark.parametrize("command", TABLE)
@pytest.mark.parametrize("state", COLUMNS)
def test_each_command_in_each_state(command, state):
    run, expected = reach(state), TABLE[command][COLUMNS.index(state)]
    before = " ".join([state, *run.engine.active])
    assert (command in run.engine.allowed()) == bool(expected)
    run.command(command, step="a")
    result = run.scan()
    assert (seen(result), result.refused) == ((expected, []) if expected else (before, [command]))


@pytest.mark.covers("STP-2", "STP-3", "STP-15", "STP-17", "STP-19", "STP-25")
def test_a_step_takes_at_least_two_scans():
    run = simulate(
        step("A", "111", entry="V=1", exit="V=2"), step("B", "--S 3", entry="V=3", exit="V=4"), final_step="B"
    )
    assert [seen(run.scan()) for _ in range(6)] == [
        *("Running A V=1", "Running A V=2", "Running B V=3"),
        *("Running B", "Running B", "StoppedComplete B V=4"),
    ]


@pytest.mark.covers("STP-16", "STP-18")
@pytest.mark.parametrize(
    ("x", "trace"), [(True, ["Running A V=1", "Running B V=2"]), (False, ["Running A", "Running C V=3"])]
)
def test_the_step_condition_wins_over_the_jump(x, trace):
    run = simulate(
        step("A", "T-- X", jump="T-- Y", to="C", exit="V=1"), step("B", entry="V=2"), step("C", entry="V=3")
    )
    run.scan(2)
    run.set(X=x, Y=True)
    assert [seen(run.scan()) for _ in range(2)] == trace


@pytest.mark.covers("STP-20")
@pytest.mark.parametrize(("final", "initial", "following"), [("", "B", "A"), ("A", "B", "B"), ("B", "", "A")])
def test_what_follows_the_last_step(final, initial, following):
    run = simulate(step("A"), step("B"), step("C", "111"), final_step=final, initial_step=initial)
    run.scan()
    after(run, "GoTo", step=3)
    assert run.scan(2).active == [following]


@pytest.mark.covers("STP-42", "STP-44")
@pytest.mark.parametrize(("first", "second", "end"), [("Hold", "Resume", 8), ("Stop", "Start", 10)])
def test_hold_keeps_the_timer_and_stop_discards_it(first, second, end):
    run = simulate(step("A", "--S 4", entry="V=1", exit="V=0"), final_step="A")
    run.scan(2)
    after(run, first)
    run.scan(2)
    after(run, second)
    assert run.scan(end - 7).state == RUN
    assert seen(run.scan()) == "StoppedComplete A V=0"


@pytest.mark.covers("STP-40", "STP-41")
def test_single_step():
    run = simulate(
        step("A", "111", exit="V=1"),
        step("B", entry="V=2", exit="V=3"),
        step("C", "111", entry="V=4"),
        final_step="C",
        initial_command="SingleStep",
    )
    assert seen(run.scan(2)) == f"{READY} A V=1"
    run.scan(2)
    assert after(run, "Confirm") == f"{SINGLE} B V=2"
    run.scan()
    assert after(run, "Advance") == f"{SINGLE} B V=3"
    assert [seen(run.scan()) for _ in range(2)] == [f"{SINGLE} C V=4", f"{READY} C"]
    assert after(run, "Confirm") == f"{COMPLETE} C"


@pytest.mark.covers("STP-34")
def test_commands_are_taken_one_a_scan_and_initializing_refuses():
    run = simulate(step("A"), step("B"), initial_command="Stop")
    for command, args in [("Start", {}), ("GoTo", {"step": "Z"}), ("GoTo", {"step": "2"}), ("Start", {})]:
        run.command(command, **args)
    results = [run.scan() for _ in range(4)]
    assert [seen(each) for each in results] == ["Stopped A", "Stopped A", "Stopped B", "Running B"]
    assert [each.reasons for each in results[:2]] == [
        ["Start is not allowed in Initializing."],
        ["There is no step Z."],
    ]


@pytest.mark.parametrize("wanted", [0, 3, -1, 1.5, True, None, [], "", "²", "9" * 5000])
def test_goto_refuses_what_is_no_step(wanted):
    run = simulate(step("A"), step("B"))
    run.scan()
    run.command("GoTo", step=wanted)
    assert run.scan().refused == ["GoTo"]


@pytest.mark.covers("STP-36", "STP-43")
@pytest.mark.parametrize(
    ("initial", "line"),
    [("Stop", "Stopped B"), ("Hold", f"{HELD} B V=1"), ("SingleStep", f"{SINGLE} B V=1")],
)
def test_reset_applies_the_initial_command(initial, line):
    run = simulate(step("A", exit="V=9"), step("B", entry="V=1"), initial_step="B", initial_command=initial)
    assert seen(run.scan()) == line
    after(run, "GoTo", step="A")
    assert after(run, "Reset") == line
    assert after(run, "Resume").split()[0] == (RUN if initial == "Hold" else line.split()[0])


@pytest.mark.covers("STP-43")
@pytest.mark.parametrize(
    ("state", "back"), [(SINGLE, SINGLE), (READY, SINGLE), (STOPPED, STOPPED), (ERROR, ERROR)]
)
def test_resume_restores_the_state_before_the_hold(state, back):
    run = reach(state)
    after(run, "Hold")
    run.command("Resume")
    result = run.scan()
    assert (result.state, result.writes) == (back, [])


@pytest.mark.covers("STP-38", "STP-45")
@pytest.mark.parametrize(
    ("command", "line"),
    [
        ("Stop", "Stopped C"),
        ("Hold", f"{HELD} C In=3"),
        ("SingleStep", f"{SINGLE} C In=3"),
        ("Advance", "Running C In=3"),
        ("GoTo", "Running D In=4"),
        ("Reset", RESET),
        ("Confirm", "Running C In=3"),
    ],
)
def test_a_command_meets_a_pending_transition(command, line):
    run = reach(RUN)
    run.set(X=True)
    assert seen(run.scan()) == "Running B Out=2"
    assert after(run, command, step="D") == line


@pytest.mark.covers("STP-37", "STP-42")
def test_a_forced_transition_completes_while_held_and_goto_uses_the_jump_flag():
    run = simulate(step("A", "000|", jump="000!", exit="V=1"), step("B", entry="V=2"), initial_command="Hold")
    run.scan()
    assert after(run, "GoTo", step="B") == f"{HELD} A V=1"
    assert seen(run.scan()) == f"{HELD} B V=2"
    after(run, "Reset")
    assert after(run, "Advance") == f"{HELD} B V=2"


@pytest.mark.covers("STP-39")
@pytest.mark.parametrize(
    ("initial", "line"),
    [
        ("Start", f"{COMPLETE} A V=1"),
        ("SingleStep", f"{COMPLETE} A V=1"),
        ("Hold", f"{COMPLETE} A"),
        ("Stop", "Stopped A"),
    ],
)
def test_advance_on_the_final_step(initial, line):
    run = simulate(step("A", exit="V=1"), step("B"), final_step="A", initial_command=initial)
    run.scan()
    assert after(run, "Advance") == line


@pytest.mark.covers("STP-63", "STP-64", "STP-65")
def test_run_time_changes_keep_the_timer_and_survive_a_restart():
    run = simulate(step("A", "--S 60", exit="V=1"), step("B"), auto_resume=True)
    run.scan(3)
    run.command("SetStepTimerPreset", step="A", value="00:00:00:05")
    run.command("SetOnExitOutputValues", step=1, value=["7"])
    run.command("SetFinalStep", step="a")
    result = run.scan()
    assert [(each.data["before"], each.data["after"], each.exception) for each in result.events] == [
        ("00:00:01:00", "00:00:00:05", True),
        (["1"], ["7"], True),
        ("", "A", True),
    ]
    run.restart()
    assert [seen(run.scan()) for _ in range(3)] == ["Running A", "Running A", f"{COMPLETE} A V=7"]


@pytest.mark.covers("STP-63", "STP-64")
def test_a_pending_target_outlasts_a_change_of_the_jump():
    run = simulate(step("A", jump="111", to="B"), step("B"), step("C"))
    run.scan(2)
    assert after(run, "SetJumpToStepName", step="A", value="C") == "Running B"
    after(run, "GoTo", step="A")
    assert run.scan(2).active == ["C"]


@pytest.mark.covers("STP-63", "STP-65", "STP-72")
@pytest.mark.parametrize(
    ("locks", "command", "args", "reason"),
    [
        ((), "SetJumpTimerPreset", {"step": "A", "value": "00:24:00:00"}, "not dd:hh:mm:ss"),
        ((), "SetJumpToStepName", {"step": "A", "value": "Z"}, "no step Z"),
        ((), "SetJumpToStepName", {"step": "A", "value": ""}, "needs a target"),
        ((), "SetStepWriteOnExit", {"step": "A", "value": "no"}, "true or false"),
        ((), "SetOnEntryOutputValues", {"step": "A", "value": ["1", "2"]}, "cannot change"),
        ((), "SetSetting", {"name": "initial_command", "value": "hold"}, "initial_command"),
        (("program",), "SetInitialStep", {"step": ""}, "Step Program Locked"),
        (("auto_resume",), "SetSetting", {"name": "auto_resume", "value": True}, "locked"),
    ],
)
def test_a_refused_change_changes_nothing(locks, command, args, reason):
    run = simulate(step("A", jump="T-- X", to="A", entry="V=1"), locks=locks)
    run.scan()
    before = run.engine.program
    run.command(command, **args)
    assert reason in run.scan().reasons[0]
    assert run.engine.program == before
