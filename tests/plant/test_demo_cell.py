"""The demo plant's PLC and physics, in virtual time."""

import json

import pytest

from runtime.equipment.handshakes import PROFILES
from runtime.simulation.plant.phase_logic import Failure
from runtime.simulation.plant.process import Process, all_skids
from runtime.simulation.plant.skids.cell import skids

pytestmark = pytest.mark.covers("PLT-6")


class Plc(Process):
    def rules(self, phase):
        return PROFILES["packml" if phase.startswith("R2") else "phaseline"]

    def state(self, phase):
        code = self.values.get(f"{phase}.State") or self.values[f"{phase}.StateCurrent"]
        return self.rules(phase).state_coded[code].state

    def give(self, phase, command, **parameters):
        code = self.rules(phase).commands[command]
        if phase.startswith("R2"):
            signals = {"CntrlCmd": code, "CmdChangeRequest": True}
        else:
            signals = {"Command": code, "Sequence": self.values[f"{phase}.Sequence"] + 1}
        for name, value in (parameters | signals).items():
            self.write(f"{phase}.{name}", value)
        self.step(0.05)

    def run(self, seconds):
        for _ in range(round(seconds / 0.05)):
            self.step(0.05)

    def do(self, phase, **parameters):
        self.give(phase, "Start", **parameters)
        self.run(8)
        assert self.state(phase) == "Complete"
        self.give(phase, "Reset")
        self.run(0.1)

    def __getitem__(self, name):
        return self.read(name).value


@pytest.fixture
def plc():
    return Plc(skids())


@pytest.mark.parametrize("number", [1, 2])
def test_a_batch_keeps_its_mass_and_reaches_its_temperatures(plc, number):
    reactor = f"R{number}"
    plc.do(f"{reactor}.Fill", Amount=300)
    plc.do("DS.Dose", Amount=40, Destination=number, Material="Sugar")
    plc.do("DS.Dose", Amount=15)
    plc.do(f"{reactor}.Heat", Temperature=70)
    plc.do(f"{reactor}.Cool", Temperature=40)
    plc.do(f"{reactor}.Stir", Duration=3)
    plc.do(f"{reactor}.Transfer")
    assert [plc[name] for name in ("DS.Doses", "DS.Total", "DS.Dose.Dosed", "T1.Level")] == [2, 55, 15, 355]
    assert [plc[f"{reactor}.{name}"] for name in ("Level", "Stir.Stirred", "Speed")] == [0, 3, 0]
    reached = [plc[f"{reactor}.{name}.Reached"] for name in ("Heat", "Cool")]
    assert reached == pytest.approx([70, 40], abs=0.1)


@pytest.mark.parametrize("phase", ["R1.Fill", "R2.Fill"])
def test_a_held_phase_closes_its_valve_and_goes_on_where_it_was(plc, phase):
    plc.give(phase, "Start", Amount=500)
    plc.run(1)
    plc.give(phase, "Hold")
    assert (plc.state(phase), plc[f"{phase[:2]}.Inlet.IsClosed"]) == ("Holding", False)
    plc.run(2)
    assert (plc.state(phase), 0 < plc[f"{phase}.Filled"] < 500) == ("Held", True)
    plc.give(phase, "Restart", Amount=1)
    plc.run(5)
    assert (plc.state(phase), plc[f"{phase[:2]}.Level"], plc[f"{phase}.Starts"]) == ("Complete", 500, 1)


@pytest.mark.covers("PLI-13")
def test_a_repeated_command_number_does_nothing(plc):
    plc.do("DS.Dose", Amount=5)
    plc.write("DS.Dose.Command", PROFILES["phaseline"].commands["Start"])
    plc.write("DS.Dose.Sequence", plc["DS.Dose.Echo"])
    plc.run(1)
    assert (plc.state("DS.Dose"), plc["DS.Dose.Starts"]) == ("Idle", 1)


@pytest.mark.covers("PLI-12")
def test_the_plc_holds_by_itself_when_the_watchdog_stops(plc):
    plc.give("R1.Stir", "Start", Duration=600)
    for beat in range(1, 10):
        plc.write("R1.Stir.Watchdog", beat)
        plc.run(2)
    assert (plc.state("R1.Stir"), plc["R1.Stir.WatchdogEcho"]) == ("Running", 9)
    plc.run(9)
    assert (plc.state("R1.Stir"), plc["R1.Stir.Failure"], plc["R1.Speed"]) == ("Held", Failure.WATCHDOG, 0)


@pytest.mark.parametrize(
    ("fault", "phase", "failure"),
    [
        ("R1.Faults.InletStuck", "R1.Fill", Failure.VALVE_STUCK),
        ("R2.Faults.LevelSensor", "R2.Fill", Failure.SENSOR_FAILED),
        ("R1.Faults.NoSteam", "R1.Heat", Failure.NO_STEAM),
        ("T1.Faults.AgitatorTrip", "T1.Stir", Failure.AGITATOR_TRIPPED),
        ("DS.Faults.NoMaterial", "DS.Dose", Failure.NO_MATERIAL),
    ],
)
def test_a_fault_holds_its_phase_until_it_is_cleared(plc, fault, phase, failure):
    plc.write(fault, True)
    plc.give(phase, "Start")
    plc.run(4)
    assert (plc.state(phase), plc[f"{phase}.Failure"]) == ("Held", failure)
    assert plc.read("R2.Level").good == ("LevelSensor" not in fault)
    plc.write(fault, False)
    plc.give(phase, "Restart")
    plc.run(8)
    assert (plc.state(phase), plc[f"{phase}.Failure"]) == ("Complete", 0)


@pytest.mark.covers("PLI-2")
def test_an_emergency_stop_aborts_at_once_and_packml_then_needs_clear(plc):
    plc.give("R2.Heat", "Start")
    plc.write("R2.Faults.EmergencyStop", True)
    plc.step(0.05)
    plc.write("R2.Faults.EmergencyStop", False)
    seen = [plc.state("R2.Heat")]
    for command in ("Reset", "Clear", "Reset"):
        plc.give("R2.Heat", command)
        plc.run(0.1)
        seen.append(plc.state("R2.Heat"))
    assert (seen, plc["R2.Heating"]) == (["Aborted", "Aborted", "Stopped", "Idle"], False)


def test_a_vessel_does_not_overflow(plc):
    plc.give("R2.Fill", "Start", Amount=900)
    plc.run(8)
    assert (plc.state("R2.Fill"), plc["R2.Fill.Failure"], plc["R2.Level"]) == (
        "Held",
        Failure.VESSEL_FULL,
        600,
    )


def test_the_whole_plant_goes_on_from_its_saved_memory():
    first = Plc(all_skids())
    first.give("R1.Fill", "Start")
    first.run(0.7)
    second = Plc(all_skids(), json.loads(json.dumps(first.values)))
    for each in (first, second):
        each.run(3)
    assert (second.values, second["R1.Level"]) == (first.values, 200)
