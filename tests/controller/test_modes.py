import json
from pathlib import Path

import pytest

from runtime.controller.program import build
from runtime.controller.program.importing import from_source
from runtime.controller.program.kind import KIND
from runtime.controller.program.precompiling import Precompiler
from runtime.engines.kinds import Context, RunSpec, kind_named
from runtime.simulation.runner import START_MS, Simulation
from runtime.simulation.scenario import Playback, parse_scenario
from tests.controller.programs import CONTEXT, Bench, program
from tests.fixtures.stack import wait_for

COUNT = {"MAIN": "n := n + 1; Valve := 50; Lamp := TRUE;"}
RETAINED = "VAR_GLOBAL RETAIN kept : INT := 1; END_VAR VAR_GLOBAL plain : INT := 2; END_VAR"


@pytest.mark.covers("CTL-1", "CTL-2", "CTL-3", "CTL-24", "CTL-43", "CTL-61")
def test_the_selector_stops_and_restarts():
    bench = Bench({**COUNT, "WARM_START": "trace := TASK_CAUSE(); a := Valve;"}, io=("Valve", "Lamp"))
    assert bench.scan().writes == [("Valve", 50), ("Lamp", True)]
    bench.command("Select", position="STOP")
    result = bench.scan()
    assert (result.state, result.writes, bench.scan(5).values["n"]) == ("STOP", [("Valve", 5)], 1)
    bench.entries.clear()
    assert bench.give("Select", position="RUN") is None
    assert [each.data["text"] for each in bench.entries[1:]] == [
        "STOP to STARTUP.", "Warm restart, manual.", "STARTUP to RUN.",
    ]  # fmt: skip
    assert (bench["trace"], bench["a"], bench.writes[-2:]) == (
        "Warm restart, manual.",
        5,
        [("Valve", 50), ("Lamp", True)],
    )
    bench.give("Select", position="RUN-P")
    assert (bench["n"], bench.view()["selector"]) == (2, "RUN-P")


@pytest.mark.covers("CTL-4", "CTL-70")
def test_example_5_engineering_needs_run_p():
    bench, changed = Bench(COUNT), program({"MAIN": "n := n + 2;"})
    bench.give("Select", position="RUN")
    for refusal in (
        bench.download(changed),
        bench.give("EnterStop"),
        bench.give("SetVariables", values={"a": 1}),
    ):
        assert "selector is at RUN" in refusal
    bench.give("Select", position="RUN-P")
    assert (bench.download(changed), bench.give("EnterStop")) == (None, None)
    assert (bench.engine.state, bench.view()["selector"]) == ("STOP", "RUN-P")
    archive = {"id": "1", "values": {"a": 9}, "stored": {}}
    assert "must be STOP" in bench.download(changed, archive=archive)
    bench.give("Select", position="STOP")
    assert bench.download(changed, archive=archive) is None
    assert (bench.engine.state, bench["a"], bench["n"]) == ("STOP", 9, 0)


@pytest.mark.covers("CTL-5")
@pytest.mark.parametrize(("busy_ms", "stops_at", "ended"), [(300, 300, 1), (5000, 1010, 0)])
def test_a_commanded_stop_gives_tasks_a_second(busy_ms, stops_at, ended):
    bench = Bench({"MAIN": f"CONSUME({busy_ms}000); n := 1;", "CYCLIC_5": "m := m + 1;"})
    bench.scan()
    bench.command("EnterStop")
    assert bench.until(2000).state == "STOP"
    assert (bench["n"], bench["m"]) == (ended, 0)
    assert abs(bench.times("mode")[-1] - stops_at) <= 10


@pytest.mark.covers("CTL-5")
def test_stp_stops_at_once():
    bench = Bench({"MAIN": "a := 1; STP(); a := 2;"})
    result = bench.scan()
    assert (result.state, bench["a"], result.alarms[0].active) == ("STOP", 1, True)


@pytest.mark.covers("CTL-6")
def test_a_download_takes_over_between_cycles_and_keeps_values():
    old = "VAR_GLOBAL same : INT; retyped : INT; END_VAR"
    bench = Bench({"MAIN": "same := 7; retyped := 7; a := 1; WAIT(50000); a := 2;"}, old, io=("Valve",))
    bench.scan()
    new = program({"MAIN": "b := a;"}, "VAR_GLOBAL retyped : DINT := 3; same : INT; END_VAR", io=("Valve",))
    assert bench.download(new) is None
    assert bench.until(100).state == "RUN"
    assert [bench[name] for name in ("b", "same", "retyped")] == [2, 7, 3]
    assert bench.writes == [("Valve", 5)]
    assert "mode STOP" in bench.download(program({"MAIN": "b := a;"}, io=("Valve",), watchdog_ms=100))
    assert "not declared" in bench.download(program({"MAIN": "b := zz;"}, io=("Valve",)))


@pytest.mark.covers("CTL-7", "CTL-10")
def test_a_breakpoint_freezes_tasks_timers_and_the_watchdog():
    body = "VAR delay : TON; END_VAR\ndelay(IN := TRUE, PT := T#1s);\nValve := 9;\nt := delay.ET;"
    bench = Bench({"MAIN": body}, io=("Valve",), watchdog_ms=100)
    bench.until(20)
    assert "No statement" in bench.give("SetBreakpoints", lines=[1])
    bench.give("SetBreakpoints", lines=[4])
    assert (bench.until(5000).state, bench["Valve"], bench.view()["halted"]["line"]) == ("HALT", 5, 4)
    lights = bench.view()["indicators"]
    assert (lights["RUN"], lights["STOP"]) == ("slow", "on")
    bench.give("Step")
    assert bench.view()["halted"]["line"] == 5
    bench.give("SetBreakpoints", lines=[])
    bench.give("Resume")
    assert (bench.scan().state, bench["Valve"], bench["t"]) == ("RUN", 9, 50)


@pytest.mark.covers("CTL-13", "CTL-14", "CTL-16", "CTL-17", "CTL-18")
def test_a_defect_needs_a_shutdown_and_a_memory_reset(monkeypatch):
    bench = Bench(COUNT, io=("Valve",))
    bench.give("SetClock", time=5000)
    with monkeypatch.context() as patch:
        patch.setattr(bench.engine.images, "beat", lambda: 1 / 0)
        assert (bench.scan().state, bench["Valve"]) == ("DEFECT", 5)
    assert set(bench.view()["indicators"].values()) == {"fast"}
    assert bench.engine.allowed() == ["Shutdown"]
    bench.give("Shutdown")
    bench.give("PowerOn")
    assert bench.view()["indicators"]["STOP"] == "slow"
    assert "reset is required" in bench.give("Start")
    assert "reset is required" in bench.download(program(COUNT, io=("Valve",)))
    assert bench.give("MemoryReset", engineering=True) is None
    assert (bench.give("Start"), dict(bench.engine.variables())) == ("There is no program.", {})
    view = bench.view()
    assert (view["selector"], view["tuning"]["maximum_load"], view["clock_offset_ms"]) == (
        "RUN-P",
        100,
        5000 - START_MS,
    )
    assert (bench.download(program(COUNT, io=("Valve",))), bench.give("Start"), bench["n"]) == (None, None, 1)
    assert "only in mode STOP" in bench.give("MemoryReset", engineering=True)
    assert (bench.give("MemoryReset"), bench.engine.state) == (None, "STOP")


@pytest.mark.covers("CTL-44", "CTL-45", "CTL-46", "CTL-47", "CTL-48", "CTL-49", "CTL-50")
@pytest.mark.parametrize(
    ("how", "expected"), [("warm", (7, 2)), ("shutdown", (7, 2)), ("crash", (7, 2)), ("cold", (1, 2))]
)
def test_example_4_retention(how, expected):
    bench = Bench({"MAIN": "", "WARM_START": "trace := TASK_CAUSE();"}, RETAINED)
    bench.give("SetVariables", values={"kept": 7, "plain": 8})
    if how in ("warm", "cold"):
        bench.give("EnterStop")
        bench.command("Start", cold=how == "cold")
    else:
        bench.restart(how)
    assert (bench.scan().state, bench["kept"], bench["plain"]) == ("RUN", *expected)
    assert ("after a crash" in bench["trace"]) == (how == "crash")


@pytest.mark.covers("CTL-49")
def test_a_checkpoint_never_holds_half_a_task():
    bench = Bench({"MAIN": "x := x + 1; WAIT(25000); y := y + 1;"}, "VAR_GLOBAL RETAIN x, y : INT; END_VAR")
    bench.until(50)
    saved = bench.engine.snapshot()["values"]
    assert (bench["x"], bench["y"], saved["x"], saved["y"]) == (2, 1, 1, 1)


@pytest.mark.covers("CTL-50", "CTL-51")
def test_only_a_running_controller_starts_by_itself():
    stopped, manual, parked = Bench(COUNT, io=("Valve",)), Bench(COUNT, autostart=False), Bench(COUNT)
    stopped.give("EnterStop")
    manual.give("Select", position="RUN")
    parked.scan()
    assert "in RUN" in parked.give("StartWithWorker", enabled=False)
    for name, args in (("Shutdown", {}), ("StartWithWorker", {"enabled": False}), ("PowerOn", {})):
        assert parked.give(name, **args) is None
    for bench in (stopped, manual, parked):
        bench.restart()
        bench.restart()
    assert [bench.scan().state for bench in (stopped, manual, parked)] == ["STOP", "STOP", "OFF"]
    assert (stopped.writes[-1], manual.view()["selector"]) == (("Valve", 5), "RUN")
    assert (parked.give("PowerOn"), parked.engine.state) == (None, "RUN")


@pytest.mark.covers("CTL-52")
def test_an_unreadable_checkpoint_starts_empty():
    bench = Bench(COUNT)
    bench.scan()
    bench.run.revive(json.loads(json.dumps(bench.engine.snapshot())) | {"tuning": "?"}, None)
    assert (bench.scan().state, bench.view()["selector"], bench.view()["loaded"]) == ("STOP", "STOP", False)
    assert bench.times("unreadable")


@pytest.mark.covers("CTL-53")
def test_stored_initial_values_outlast_a_cold_restart():
    body = """IF go THEN plain := 30; FOR n := 1 TO 33 DO a := b; b := WRIT_DBL(plain); END_FOR END_IF
        go := FALSE;        IF m = 1 THEN plain := 0; READ_DBL(plain); END_IF"""
    bench = Bench({"MAIN": body}, RETAINED, restart="cold")
    bench.give("SetVariables", values={"go": True})
    assert (bench["a"], bench["b"]) == (0, -2)
    bench.restart()
    assert bench.scan().values["plain"] == 30
    bench.give("SetVariables", values={"m": 1})
    assert bench["plain"] == 30


def test_variables_are_modified_all_or_none():
    bench = Bench({"MAIN": ""}, io=("Level",))
    assert "b: 70000 does not fit" in bench.give("SetVariables", values={"a": 1, "b": 70000})
    assert "is an input" in bench.give("SetVariables", values={"a": 1, "level": 1})
    assert "no variable zz" in bench.give("SetVariables", values={"zz": 1})
    assert bench["a"] == 0


@pytest.mark.parametrize("name", list(KIND.commands))
def test_any_arguments_get_an_answer(name):
    bench = Bench(COUNT)
    for junk in (None, [], {"a": []}, "x", -1, 1e300, True, [[1]]):
        keys = ("position", "cold", "values", "lines", "time", "enabled", "minimum_cycle_ms")
        bench.command(name, **dict.fromkeys(keys, junk))
        assert bench.step().answers
    assert bench.engine.state != "DEFECT"


BARE = """PROGRAM Count
VAR_INPUT Go : BOOL; END_VAR VAR_OUTPUT Total : INT := 10; END_VAR
VAR Divisor : INT := 1; Lamp AT %QX0.0 : BOOL; END_VAR
IF Go THEN Total := Total + 1 / Divisor; END_IF Lamp := Go;
END_PROGRAM"""


@pytest.mark.parametrize("cycle_ms", [1, 1000, 60_000])
def test_a_bare_program_runs_once_a_scan_and_has_no_error_tasks(cycle_ms):
    simulation = Simulation(from_source("Count", BARE), cycle_ms=cycle_ms)
    simulation.set(go=True)
    assert simulation.scan(3).values == {"Go": True, "Total": 13, "Divisor": 1, "Lamp": True}
    simulation.set(Divisor=0)
    result = simulation.scan()
    assert (result.state, result.flags, result.writes) == ("STOP", ["INTF"], [("Total", 0), ("Lamp", False)])


def test_a_variable_may_be_named_like_its_program():
    text = """VAR_GLOBAL g : INT; END_VAR
        PROGRAM N VAR_EXTERNAL g : INT; END_VAR VAR n : INT; END_VAR n := 2; END_PROGRAM"""
    assert Simulation(from_source("N", text)).scan().values == {"g": 0, "n": 2}


def test_a_configuration_becomes_tasks():
    text = """PROGRAM P VAR n : INT; END_VAR n := n + 1; END_PROGRAM
    CONFIGURATION C RESOURCE R ON PLC TASK Slow(INTERVAL := T#300ms, PRIORITY := 1);
    PROGRAM One : P; PROGRAM Two WITH Slow : P; END_RESOURCE END_CONFIGURATION"""
    assert Simulation(from_source("C", text)).scan(7).values == {"n": 7, "Two.n": 2}


@pytest.mark.covers("CTL-26", "CTL-36", "CTL-77")
@pytest.mark.parametrize(
    ("document", "message"),
    [
        (program(COUNT, watchdog_ms=10), "shorter than the watchdog"),
        (program(COUNT, tasks={"MAIN": {"priority": 5}}), "fixed"),
        (program({"DELAY": ""}, tasks={"DELAY": {"priority": 25}}), "from 2 to 24"),
        (program({"INPUT_EVENT": ""}, tasks={"INPUT_EVENT": {"trigger": "go"}}), "connected as an input"),
        (
            program(
                {"TIME_OF_DAY": ""}, tasks={"TIME_OF_DAY": {"start": "2026-01-30T00:00Z", "repeat": "month"}}
            ),
            "Not every month",
        ),
        (program(COUNT, io=("Valve", "Valve")), "connected twice"),
        (program(COUNT, io=("Nothing",)), "no variable Nothing"),
        (program(COUNT, "VAR_GLOBAL big : ARRAY[1..999999] OF INT; END_VAR"), "limit of 262144"),
        (program(COUNT, " " * 500_000), "limit of 500000"),
        (program(COUNT, "FUNCTION Unused : INT Unused := 'a'; END_FUNCTION"), "must be an INT"),
    ],
)
def test_validation_names_the_cause(document, message):
    assert message in " ".join(each.message for each in KIND.validate(document, CONTEXT))


@pytest.mark.covers("CTL-77")
def test_a_new_program_is_valid_and_has_room_for_512_timers_and_counters():
    assert KIND.validate(KIND.blank("New"), Context()) == []
    blocks = """VAR_GLOBAL ts : ARRAY[1..512] OF TON; cs : ARRAY[1..512] OF CTU;
        io : ARRAY[1..16384] OF BYTE; END_VAR"""
    bench = Bench(
        {"MAIN": "FOR n := 1 TO 512 DO ts[n](IN := TRUE, PT := T#10ms); cs[n](CU := ts[n].Q); END_FOR"},
        blocks,
    )
    assert bench.scan(2).values["cs[512].CV"] == 1


@pytest.mark.covers("CTL-19")
def test_other_runs_are_scanned_after_the_program_and_only_in_run():
    bench = Bench(COUNT)
    other = bench.controller.add(RunSpec("2", "Other", kind_named("step-program").blank("Other")))
    seen = []
    other.engine.scan = lambda scan: seen.append(bench["n"])
    bench.scan(2)
    bench.give("EnterStop")
    bench.scan(2)
    assert seen == [1, 2]


def test_a_download_compiles_beside_the_scan():
    spec, compiler = Bench(COUNT).run.spec.to_json(), Precompiler()
    spec["document"]["source"] += "(* Not compiled before. *)"
    wait_for(lambda: compiler.ready("1", spec))
    misses = build._build.cache_info().misses
    KIND.create(RunSpec.from_json(spec))
    assert build._build.cache_info().misses == misses


def test_the_example_meets_its_scenario():
    folder = Path(__file__).parents[2] / "examples" / "programs"
    document = from_source("Pump", (folder / "pump.st").read_text(encoding="utf-8"))
    playback = Playback.of(
        document, Context(), parse_scenario(json.loads((folder / "pump.scenario.json").read_text()))
    )
    assert (len(list(playback.play())), playback.failures) == (7, [])
