from itertools import count

import pytest

from runtime.controller.program.model import Repeat
from runtime.controller.program.timetable import Timetable
from runtime.simulation.runner import START_MS
from runtime.st import constant, literal
from tests.controller.programs import Bench


def mark(letter):
    return f"trace := CONCAT(trace, '{letter}');"


@pytest.mark.covers("CTL-27", "CTL-64", "CTL-65", "CTL-66")
def test_example_1_sleep():
    bench = Bench(
        {"MAIN": "n := n + 1; CONSUME(MUX(n, 0, 20, 45, 70, 0) * 1000);"}, minimum_cycle_ms=50, cycle_ms=5
    )
    sleeps = []
    for ms in (50, 105, 185):
        bench.until(ms)
        sleeps.append(bench.view()["statistics"]["sleep_ms"])
    figures = bench.view()["statistics"]
    assert sleeps == [30, 10, 10]
    assert [figures[f"{name}_ms"] for name in ("minimum", "maximum", "average")] == [50, 80, 61.67]
    assert {index - 1: share for index, share in enumerate(figures["histogram"]) if share} == {
        50: 33.3,
        55: 33.3,
        60: 33.3,
    }
    bench.give("Tune", origin_ms=55)
    assert bench.view()["statistics"]["histogram"][:2] == [33.3, 33.3]
    bench.give("ClearStatistics")
    assert bench.view()["statistics"]["scans"] == 0


@pytest.mark.covers("CTL-31", "CTL-27")
@pytest.mark.parametrize(("sleep_ms", "cycle_ms"), [(0, 1000), (200, 1100)])
def test_example_2_monitor(sleep_ms, cycle_ms):
    bench = Bench({"MAIN": "CONSUME(900000);"}, minimum_sleep_ms=sleep_ms)
    bench.command("Tune", maximum_load=90)
    bench.until(1500)
    assert bench.view()["statistics"]["cycle_ms"] == cycle_ms


SLOW_ONCE = "Valve := 50; n := n + 1; IF n = 1 THEN CONSUME(150000); END_IF"


@pytest.mark.covers("CTL-29", "CTL-11", "CTL-40")
def test_example_3_the_watchdog_stops_without_its_task():
    bench = Bench({"MAIN": SLOW_ONCE}, io=("Valve",), watchdog_ms=100)
    assert bench.until(90).state == "RUN"
    result = bench.until(100)
    assert (result.state, result.writes, result.flags) == ("STOP", [("Valve", 5)], ["INTF"])
    assert (bench.until(9000).flags, bench.view()["selector"]) == (["INTF"], "RUN-P")


@pytest.mark.covers("CTL-29", "CTL-11")
def test_example_3_the_watchdog_calls_its_task():
    bench = Bench({"MAIN": SLOW_ONCE, "TIME_ERROR": "m := m + 1; t := TIME_TCK();"}, watchdog_ms=100)
    assert bench.until(3090).flags == ["INTF"]
    result = bench.until(3100)
    assert (result.state, result.flags, bench["m"], bench["t"]) == ("RUN", [], 1, 100)


@pytest.mark.covers("CTL-29")
@pytest.mark.parametrize("task", ["MAIN", "CYCLIC_5"])
def test_an_endless_loop_stops_the_controller_at_the_second_expiry(task):
    loop = "WHILE TRUE DO FOR a := 1 TO 9 DO b := a; b := a; b := a; END_FOR END_WHILE"
    bench = Bench({"MAIN": "", task: loop, "TIME_ERROR": ""}, io=("Valve",), watchdog_ms=20)
    assert (bench.until(100).state, bench["Valve"]) == ("STOP", 5)
    assert f"20 ms again in {task}" in bench.view()["fault"]


@pytest.mark.covers("CTL-29")
def test_re_trigr_restarts_the_watchdog():
    bench = Bench({"MAIN": "FOR n := 1 TO 9 DO CONSUME(60000); RE_TRIGR(); END_FOR"}, watchdog_ms=100)
    assert bench.until(1000).state == "RUN"


@pytest.mark.covers("CTL-29")
def test_with_a_real_timer_an_endless_loop_gives_each_scan_back():
    bench = Bench({"MAIN": "WHILE TRUE DO n := n + 1; END_WHILE"}, watchdog_ms=500, cycle_ms=50)
    ticks = count()
    bench.engine.timer = bench.controller.timer = lambda: bench.now_ms * 1000 + next(ticks) * 500
    states = []
    for _ in range(12):
        ticks = count()
        states.append(bench.scan().state)
        assert next(ticks) * 500 < 25_000
    assert (states[8], states[11]) == ("RUN", "STOP")


@pytest.mark.covers("CTL-28", "CTL-30", "CTL-32")
def test_priorities_interrupt_and_wait_holds_the_lower_ones():
    bench = Bench(
        {
            "MAIN": f"IF NOT go THEN go := TRUE; {mark('(')} CONSUME(60000); {mark(')')} END_IF",
            "CYCLIC_1": f"{mark('[')} WAIT(29001); {mark(']')}",
            "CYCLIC_2": mark("e"),
            "CYCLIC_3": mark("h"),
            "CYCLIC_4": mark("x"),
        },
        tasks={
            "CYCLIC_1": {"interval_ms": 1000, "phase_ms": 0},
            "CYCLIC_2": {"interval_ms": 1010, "priority": 9},
            "CYCLIC_3": {"interval_ms": 1020},
            "CYCLIC_4": {"priority": 0},
        },
    )
    bench.until(970)
    bench.set(go=False)
    bench.until(1060)
    assert bench["trace"] == "()([h]e"
    assert bench.until(1070).values["trace"] == "()([h]e)"


@pytest.mark.covers("CTL-32")
def test_a_long_computation_is_interrupted():
    body = (
        "VAR i : DINT; END_VAR IF NOT go THEN FOR i := 1 TO 240000 DO a := 1; a := 1; a := 1; a := 1; END_FOR"
    )
    bench = Bench({"MAIN": f"{body} go := TRUE; b := m; END_IF", "CYCLIC_5": "m := m + 1;"})
    assert bench.scan().values["b"] == 3


@pytest.mark.covers("CTL-34", "CTL-39")
def test_cyclic_tasks_do_not_drift():
    tasks = {"CYCLIC_1": {"interval_ms": 30, "phase_ms": 7}}
    bench = Bench(
        {"CYCLIC_1": "n := n + 1; t := TIME_TCK();", "CYCLIC_2": ""},
        tasks=tasks,
        cycle_ms=100,
        minimum_sleep_ms=900,
    )
    assert (bench.until(3000).state, bench["n"], bench["t"]) == ("RUN", 99, 2977)


@pytest.mark.covers("CTL-35")
def test_an_overrun_keeps_one_start_and_drops_the_rest():
    bench = Bench(
        {"CYCLIC_5": "n := n + 1; IF n = 1 THEN CONSUME(170000); END_IF", "TIME_ERROR": "m := m + 1;"}
    )
    bench.until(240)
    assert (bench["n"], bench["m"], bench.times("time_error")) == (2, 3, [100, 150, 200])


@pytest.mark.covers("CTL-36", "CTL-75")
def test_the_time_of_day_follows_the_controllers_clock():
    tasks = {"TIME_OF_DAY": {"start": "2025-06-01T00:00:02Z", "repeat": "minute", "armed": True}}
    bodies = {"TIME_OF_DAY": "n := n + 1;", "TIME_ERROR": "m := m + 1;", "CYCLIC_1": "a := a + 1;"}
    bench = Bench(bodies, tasks=tasks, cycle_ms=1000)
    assert [bench.until(ms).values["n"] for ms in (1000, 2000, 62_000)] == [0, 1, 2]
    bench.give("SetClock", time=START_MS + 600_000)
    assert (bench["n"], bench["m"], bench["a"]) == (3, 1, 63)
    bench.give("SetClock", time=START_MS)
    assert (bench.until(200_000).values["n"], bench["m"], bench["a"]) == (3, 1, 200)


@pytest.mark.covers("CTL-36", "CTL-75")
def test_the_program_sets_its_clock_and_its_time_of_day():
    start = """SET_CLK(DT#2030-01-01-00:00:00); a := SET_TINT(DT#2030-01-31-00:00:00, 'month');
        SET_TINT(READ_CLK() + T#1s, 'once'); ACT_TINT();"""
    bench = Bench(
        {
            "WARM_START": start,
            "MAIN": "go := QRY_TINT();",
            "TIME_OF_DAY": "trace := DT_TO_STRING(TASK_TIME());",
        }
    )
    assert (bench.until(990).values["go"], bench["a"]) == (True, -1)
    assert (bench.until(1000).values["go"], bench["trace"]) == (False, "DT#2030-01-01-00:00:01")


@pytest.mark.covers("CTL-36")
@pytest.mark.parametrize(
    ("start", "repeat", "after", "due"),
    [
        ("2024-01-31-06:00:00", "month-end", "2024-01-31-06:00:00", "2024-02-29-06:00:00"),
        ("2024-02-29-06:00:00", "year", "2024-03-01-00:00:00", "2028-02-29-06:00:00"),
        ("2024-11-15-06:00:00", "month", "2024-12-20-00:00:00", "2025-01-15-06:00:00"),
        ("2024-01-01-06:00:00", "week", "2023-01-01-00:00:00", "2024-01-01-06:00:00"),
    ],
)
def test_the_timetable_knows_the_calendar(start, repeat, after, due):
    table = Timetable(constant(f"DT#{start}"), Repeat(repeat))
    table.arm(constant(f"DT#{after}"))
    assert literal(table.due_ms, "DT") == f"DT#{due}"


@pytest.mark.covers("CTL-37", "CTL-39")
def test_a_second_delay_replaces_the_first():
    main = "n := n + 1; IF n < 3 THEN SRT_DINT(T#100ms); END_IF go := QRY_DINT();"
    bench = Bench({"MAIN": main, "DELAY": "m := m + 1; t := TIME_TCK();"})
    assert (bench.until(500).values["m"], bench["t"], bench["go"]) == (1, 110, False)
    bodiless = Bench({"MAIN": main, "EXEC_ERROR": "trace := TASK_SOURCE();"})
    assert bodiless.until(500).values["trace"] == "DELAY"


@pytest.mark.covers("CTL-38")
def test_an_input_edge_starts_its_task():
    tasks = {"INPUT_EVENT": {"trigger": "Switch", "edge": "falling"}}
    bench = Bench({"INPUT_EVENT": "n := n + 1;"}, io=("Switch",), tasks=tasks)
    counts = []
    for level in (False, True, False, False, True):
        bench.set(Switch=level)
        counts.append(bench.scan().values["n"])
    assert counts == [0, 0, 1, 1, 1]


@pytest.mark.covers("CTL-33", "CTL-40", "CTL-41")
def test_execution_goes_on_past_a_failed_statement():
    handler = f"{mark('!')} n := DINT_TO_INT(TASK_LINE()); trace := CONCAT(trace, TASK_SOURCE());"
    main = f"a := 7;\na := 1 / b;\n{mark('>')} STP();"
    bench = Bench({"MAIN": main, "PROGRAM_ERROR": handler})
    bench.scan()
    assert (bench["a"], bench["n"], bench["trace"]) == (7, 3, "!P_MAIN>")
    failing_too = Bench({"MAIN": "a := 1 / b;", "PROGRAM_ERROR": "a := 1 / b;"})
    assert failing_too.scan().state == "STOP"


@pytest.mark.covers("CTL-40", "CTL-61")
def test_an_error_in_every_scan_does_not_flood_the_journal():
    bench = Bench({"MAIN": "a := 1 / b; WR_USMG(7, 'Hello');", "PROGRAM_ERROR": ""}, cycle_ms=100)
    assert bench.until(61_000).state == "RUN"
    errors = [each.data.get("repeats") for each in bench.entries if each.action == "controller.program_error"]
    assert (errors, len(bench.times("message"))) == ([None] * 5 + [595], 6)


@pytest.mark.covers("CTL-42")
@pytest.mark.parametrize(("guard", "trace"), [("DIS_IRT();", "ab"), ("DIS_AIRT();", "acb"), ("", "cab")])
def test_starts_can_be_discarded_or_deferred(guard, trace):
    main = f"""IF NOT go THEN go := TRUE; {guard} CONSUME(70000); {mark("a")}
        EN_IRT(); EN_AIRT(); {mark("b")} END_IF"""
    assert Bench({"MAIN": main, "CYCLIC_5": mark("c")}).until(90).values["trace"] == trace


@pytest.mark.covers("CTL-43")
def test_start_up_has_no_watchdog_and_no_other_tasks():
    bench = Bench(
        {"WARM_START": "Valve := 9; WAIT(500000);", "CYCLIC_5": "n := n + 1;"}, io=("Valve",), watchdog_ms=50
    )
    assert (bench.until(490).state, bench["n"], bench["Valve"]) == ("STARTUP", 0, 5)
    assert bench.view()["indicators"]["RUN"] == "fast"
    assert (bench.until(550).state, bench["n"], bench["Valve"]) == ("RUN", 1, 9)


@pytest.mark.covers("CTL-26", "CTL-67", "CTL-68")
def test_a_tuned_minimum_cycle_lasts_until_the_restart():
    bench = Bench({"MAIN": ""}, minimum_cycle_ms=20, watchdog_ms=500)
    assert "watchdog's 500 ms" in bench.give("Tune", minimum_sleep_ms=500)
    assert (
        bench.give("Tune", minimum_cycle_ms=40, minimum_sleep_ms=15, limit_us=8000, maximum_load=80) is None
    )
    bench.until(200)
    assert bench.view()["statistics"]["cycle_ms"] == 40
    bench.restart("shutdown")
    bench.scan()
    tuning = bench.view()["tuning"]
    assert [tuning[key] for key in ("minimum_cycle_ms", "minimum_sleep_ms", "forced_sleep_us")] == [
        20,
        15,
        2000,
    ]


@pytest.mark.covers("CTL-76")
def test_ticks_clock_bits_and_run_time_meters():
    main = "CTRL_RTM(0, TRUE); t := READ_RTM(0); go := CLOCK_BIT(5); n := TIME_TO_INT(TIME_TCK());"
    bench = Bench({"MAIN": main}, cycle_ms=100)
    assert [bench.until(ms).values["go"] for ms in (400, 500, 1000)] == [False, True, False]
    bench.restart()
    assert (bench.scan(3).values["t"], bench["n"]) == (1200, 200)
