import pytest

from portal.demo import hot_water
from runtime.controller.controller import CELL
from runtime.core.field import FailedWrite, Write
from runtime.core.values import Reading
from runtime.engines.kinds import Context
from runtime.engines.protocol import Command
from runtime.simulation.plant.process import Process
from runtime.simulation.plant.skids.hot_water import HotWater
from runtime.simulation.runner import Simulation
from tests.controller.programs import Bench

COUNTED = "n := n + 1; go := TASK_INCOMING(); trace := TASK_SOURCE();"


@pytest.mark.covers("CTL-19", "CTL-20", "CTL-21", "CTL-25")
def test_images_are_snapshots_and_outputs_go_out_on_change():
    bench = Bench(
        {"MAIN": "a := Level; Valve := 1; WAIT(20000); b := Level; Valve := 2;"},
        io=("Level", "Valve", "Beat"),
    )
    bench.scan()
    bench.set(Level=43)
    assert (bench.until(20).values["a"], bench["b"]) == (42, 42)
    assert bench.until(50).values["b"] == 43
    assert bench.writes == [("Valve", 5), ("Valve", 2), ("Beat", 1), ("Beat", 2)]


@pytest.mark.covers("CTL-22")
def test_a_partition_follows_its_task_or_the_program():
    partitions = {"Level": 3, "Valve": 3}
    tied = Bench(
        {"MAIN": "a := Level;", "CYCLIC_5": "Valve := Level;"},
        io=partitions,
        partitions=partitions,
        tasks={"CYCLIC_5": {"partition": 3}},
    )
    assert (tied.until(40).values["a"], tied.until(50).writes) == (0, [("Valve", 42)])
    body = "Valve := Level + 1; IF go THEN UPDAT_PI(0); UPDAT_PO(0); END_IF"
    manual = Bench({"MAIN": body}, io=("Level", "Valve"), refresh_main_image=False)
    assert manual.scan(3).values["Valve"] == 5
    manual.set(go=True)
    assert [manual.scan().values["Valve"] for _ in range(2)] == [1, 43]


@pytest.mark.covers("CTL-23", "CTL-57", "CTL-12")
def test_direct_access_to_a_bad_tag_is_an_access_error():
    main = "b := Level; a := READ_DIRECT(Level); WRITE_DIRECT(Valve, 7); WRITE_DIRECT(Valve, 8);"
    bench = Bench({"MAIN": main, "ACCESS_ERROR": "m := m + 1;", "TAG_FAULT": COUNTED}, io=("Level", "Valve"))
    assert (bench.scan().writes, bench["a"]) == ([("Valve", 7), ("Valve", 8)], 42)
    bench.quality("Level", "bad")
    assert (bench.scan(3).flags, bench["m"], bench["n"], bench["go"], bench["trace"]) == (
        ["INTF", "EXTF"],
        3,
        1,
        True,
        "Level",
    )
    bench.quality("Level", "good")
    assert (bench.scan(3).flags, bench["n"], bench["go"]) == (["INTF"], 2, False)


@pytest.mark.covers("CTL-57")
def test_a_refused_write_is_one_tag_fault_until_a_write_arrives():
    bench = Bench({"MAIN": "Valve := a;", "TAG_FAULT": COUNTED}, io=("Valve",))
    bench.give("SetVariables", values={"a": 101})
    assert (bench.until(3500).flags, bench["n"]) == (["EXTF"], 1)
    bench.set(a=60)
    assert (bench.scan(3).flags, bench["n"], bench["Valve"]) == ([], 2, 60)


@pytest.mark.covers("CTL-57")
def test_a_tag_fault_also_ends_for_an_output_that_changes_faster_than_it_is_read_back():
    bench = Bench({"MAIN": "a := a + 1; Valve := a;", "TAG_FAULT": COUNTED}, io=("Valve",))
    bench.scan(5)
    bench.controller.writes_failed([FailedWrite(Write("Valve", 5, bench.run.id), "No journal.")])
    flags = []
    for _ in range(6):
        bench.controller.tags.update({"Valve": Reading(bench["a"] - 3)})
        flags.append(bench.scan().flags)
    assert (flags[:4], flags[4:], bench["n"]) == ([["EXTF"]] * 4, [[], []], 2)


@pytest.mark.covers("CTL-57", "CTL-12")
def test_a_tag_fault_ends_once_writes_are_taken_even_if_the_station_reads_back_another_value():
    bench = Bench({"MAIN": "Valve := 41;", "TAG_FAULT": COUNTED}, io=("Valve",))
    bench.scan(5)

    def flags_after(scans, refuse):
        for _ in range(scans):
            if refuse:
                bench.controller.writes_failed([FailedWrite(Write("Valve", 41, bench.run.id), "Too slow.")])
            bench.controller.tags.update({"Valve": Reading(40)})
            flags = bench.scan().flags
        return flags

    assert [flags_after(1200, True), flags_after(900, False)] == [["EXTF"], ["EXTF"]]
    assert (flags_after(200, False), bench["n"]) == ([], 2)


@pytest.mark.covers("CTL-54", "CTL-55", "CTL-12")
def test_example_6_station_loss():
    bodies = {
        "MAIN": "a := Level; Lamp := TRUE; Valve := b; m := BOOL_TO_INT(VALID(Level));",
        "STATION_FAULT": COUNTED,
    }
    bench = Bench(bodies, io=("Level", "Valve", "Lamp"), image_errors="never", cycle_ms=100)
    bench.scan()
    bench.station("stale")
    bench.writes.clear()
    for value in (1, 2):
        bench.set(b=value)
        result = bench.scan(50)
    assert (result.state, result.flags, bench["a"], bench["m"], bench.writes) == (
        "RUN",
        ["EXTF", "BUSF"],
        42,
        0,
        [],
    )
    bench.station("good")
    result = bench.scan()
    assert (result.flags, sorted(result.writes), bench["n"]) == ([], [("Lamp", True), ("Valve", 2)], 2)


@pytest.mark.covers("CTL-54", "CTL-55")
def test_example_6_without_the_task_the_loss_stops_the_controller():
    bench = Bench({"MAIN": "Valve := 9;"}, io=("Valve",))
    bench.scan()
    bench.station("stale")
    assert bench.scan().state == "STOP"
    bench.station("good")
    result = bench.scan(1)
    assert (result.state, result.writes, len(bench.times("station_fault"))) == ("STOP", [("Valve", 5)], 2)


@pytest.mark.covers("CTL-56")
@pytest.mark.parametrize(
    ("setting", "calls", "entries"), [("never", 0, 0), ("change", 2, 2), ("always", 4, 1)]
)
def test_image_errors_are_reported_as_configured(setting, calls, entries):
    bench = Bench({"STATION_FAULT": "", "EXEC_ERROR": COUNTED}, io=("Level", "Valve"), image_errors=setting)
    bench.scan()
    bench.station("stale")
    bench.scan(4)
    bench.station("good")
    assert (bench.scan().values["n"], len(bench.times("exec_error"))) == (calls, entries)


@pytest.mark.covers("CTL-58")
@pytest.mark.parametrize(("despite", "state", "faults"), [(True, "RUN", 1), (False, "STOP", 0)])
def test_a_restart_waits_for_its_stations(despite, state, faults):
    bench = Bench(
        {"STATION_FAULT": COUNTED},
        io=("Level",),
        connect_ms=500,
        start_despite_missing=despite,
        image_errors="never",
    )
    bench.station("missing")
    assert (bench.until(490).state, bench.explain()[0].reason) == ("STARTUP", "Waiting for PLC to answer")
    assert (bench.until(520).state, bench["n"], bench.scan().flags) == (state, faults, ["EXTF", "BUSF"])


def test_a_forced_input_reaches_the_program():
    bench = Bench({"MAIN": "a := Level;"}, io=("Level",))
    bench.controller.command(CELL, Command("Force", {"values": {"Level": 7}}))
    assert bench.scan().values["a"] == 7
    bench.controller.command(CELL, Command("Unforce", {"tags": ["Level"]}))
    assert bench.scan().values["a"] == 42


def test_the_demo_loop_reaches_its_set_point_and_closes_the_valve_without_a_sensor():
    simulation = Simulation(hot_water.program(), Context(hot_water.plant()), cycle_ms=250)
    process, hottest = Process([HotWater()]), 0
    for _ in range(4 * 120):
        simulation.set(Temperature=process.read("HW.Temperature").value)
        values = simulation.scan().values
        process.write("HW.Steam", values["Steam"])
        process.write("HW.Pump", values["Pump"])
        process.step(0.25)
        hottest = max(hottest, values["Temperature"])
    assert (values["Temperature"], values["Ready"]) == (pytest.approx(65, abs=0.2), True)
    assert hottest < 68
    simulation.quality("Temperature", "bad")
    result = simulation.scan(4)
    assert (result.state, result.values["Steam"], result.values["Ready"]) == ("RUN", 0, False)
