"""The batch cell: two reactors, a dosing station, a storage tank, and a mixer left to be engineered."""

import math
from collections.abc import Iterable
from zlib import crc32

from runtime.core.values import TagType
from runtime.simulation.plant import vessel_phases as phases
from runtime.simulation.plant.phase_logic import Failure, PhaseLogic
from runtime.simulation.plant.skid import Io, Signal, Skid, Valve, fault, toward
from runtime.simulation.plant.vessel_phases import Metered, parameter, pour, room

AMBIENT_C = 20.0
STEAM_C = 140.0
BRINE_C = -10.0
# Far larger than in life, so that a batch takes seconds.
JACKET_L_S = 70.0  # Litres brought to the jacket's temperature in a second.
VESSEL_L = 100.0  # The steel, as so much water.
LOSS_PER_S = 0.002
RAMP_RPM_S = 500.0
OFFTAKE_L_S = 20.0
EMERGENCY_STOP = fault("EmergencyStop", "Emergency stop: active phases jump to Aborted")


class Equipment(Skid):
    """A skid whose PLC runs phases."""

    phases: tuple[PhaseLogic, ...]

    def signals(self) -> Iterable[Signal]:
        for phase in self.phases:
            yield from phase.signals()
            if isinstance(phase, Metered):
                yield from phase.valve.signals()
                yield fault(f"{phase.valve.name}Stuck", f"{phase.valve.description} does not open")
        yield EMERGENCY_STOP

    def step(self, io: Io, dt_s: float) -> None:
        for phase in self.phases:
            phase.step(io, dt_s)


class Vessel(Equipment):
    def __init__(self, name: str, capacity_l: float, logic: Iterable[PhaseLogic]) -> None:
        self.name = name
        self.capacity_l = capacity_l
        self.phases = tuple(logic)

    def signals(self) -> Iterable[Signal]:
        yield Signal("Level", TagType.REAL, "Contents", "l", minimum=0, maximum=self.capacity_l)
        yield Signal("Capacity", TagType.REAL, "Working volume", "l", self.capacity_l)
        yield Signal("Temperature", TagType.REAL, "Temperature of the contents", "°C", AMBIENT_C)
        yield Signal("Speed", TagType.REAL, "Agitator speed", "rpm")
        yield from super().signals()
        yield fault("AgitatorTrip", "The agitator's motor trips")
        yield fault("LevelSensor", "The level transmitter fails")

    def step(self, io: Io, dt_s: float) -> None:
        io["wanted_rpm"] = 0.0
        super().step(io, dt_s)
        io["Speed"] = toward(io["Speed"], io["wanted_rpm"], RAMP_RPM_S * dt_s)
        io["Temperature"] += (AMBIENT_C - io["Temperature"]) * LOSS_PER_S * dt_s
        io.sensor_fails("Level", io.fault("LevelSensor"))


class Reactor(Vessel):
    def __init__(self, number: int, capacity_l: float, profile: str) -> None:
        kinds = (phases.Fill, phases.Heat, phases.Cool, phases.Stir, phases.Transfer, phases.Drain)
        super().__init__(f"R{number}", capacity_l, (kind(profile) for kind in kinds))
        self.number = number

    def signals(self) -> Iterable[Signal]:
        yield from super().signals()
        yield Signal("Heating", TagType.BOOL, "Steam is on the jacket")
        yield Signal("Cooling", TagType.BOOL, "Brine is on the jacket")
        yield fault("NoSteam", "The steam supply fails")
        yield fault("TemperatureSensor", "The temperature transmitter fails")

    def step(self, io: Io, dt_s: float) -> None:
        io["Heating"] = io["Cooling"] = False
        super().step(io, dt_s)
        if io["Heating"] != io["Cooling"]:
            gap = abs((STEAM_C if io["Heating"] else BRINE_C) - io["Temperature"])
            share = 1 - math.exp(-JACKET_L_S * dt_s / (io["Level"] + VESSEL_L))
            io["Temperature"] = toward(io["Temperature"], io["target"], gap * share)
        io.sensor_fails("Temperature", io.fault("TemperatureSensor"))


class StorageTank(Vessel):
    def __init__(self) -> None:
        super().__init__(phases.STORAGE, 10_000, (phases.Stir(), phases.Drain()))

    def step(self, io: Io, dt_s: float) -> None:
        super().step(io, dt_s)
        if io["Level"] > self.capacity_l / 2:  # The filling line draws on it.
            io["Level"] -= OFFTAKE_L_S * dt_s


class Dose(Metered):
    name = "Dose"
    description = "Weigh a material into a reactor"
    valve, rate = Valve("Valve", "Dosing valve"), 30.0
    parameters = (
        Signal("Material", TagType.STRING, "Material to dose", initial="Sugar", writable=True),
        parameter("Amount", "Amount to dose", "kg", 20, 0, 300),
        Signal("Destination", TagType.INT, "Number of the reactor", "", 1, True, minimum=1, maximum=2),
    )
    reports = (
        Signal("Dosed", TagType.REAL, "Amount dosed", "kg"),
        Signal("Lot", TagType.STRING, "Lot of the material"),
    )
    actuals = {"Dosed": "Amount"}
    lots = {"Lot": "Amount"}

    def remaining(self, unit: Io, own: Io) -> float:
        return float(own["set.Amount"] - own["Dosed"])

    def flow(self, unit: Io, own: Io, amount: float) -> None:
        reactor = unit.other(f"R{own['set.Destination']}")
        amount = min(amount, room(reactor))
        if amount > 0 and own["Dosed"] == 0:
            unit["Doses"] += 1
            own["Lot"] = f"L{crc32(own['set.Material'].encode(errors='replace')) % 100_000:05}"
        pour(reactor, amount, AMBIENT_C)
        own["Dosed"] += amount
        unit["Total"] += amount

    def failure(self, unit: Io, own: Io) -> Failure | None:
        if own["set.Destination"] not in (1, 2):
            return Failure.BAD_PARAMETER
        if unit.fault("NoMaterial"):
            return Failure.NO_MATERIAL
        full = room(unit.other(f"R{own['set.Destination']}")) <= 1e-6 < self.remaining(unit, own)
        return Failure.VESSEL_FULL if full else super().failure(unit, own)


class DosingStation(Equipment):
    name = "DS"
    phases = (Dose(),)

    def signals(self) -> Iterable[Signal]:
        yield Signal("Doses", TagType.DINT, "Doses that have flowed")
        yield Signal("Total", TagType.LREAL, "Amount dosed in all", "kg")
        yield from super().signals()
        yield fault("NoMaterial", "The material runs out")


class Mixer(Skid):
    """No phase logic: it follows its set points, so that a phase needs only tags and a done condition."""

    name = "Mixer"

    def signals(self) -> Iterable[Signal]:
        return (
            parameter("LevelSetpoint", "Level to fill or empty to", "l", 0, 0, 500),
            Signal("Level", TagType.REAL, "Contents", "l"),
            parameter("TemperatureSetpoint", "Temperature to bring the contents to", "°C", AMBIENT_C, 5, 95),
            Signal("Temperature", TagType.REAL, "Temperature of the contents", "°C", AMBIENT_C),
            Signal("Run", TagType.BOOL, "Run the agitator", writable=True),
            Signal("Running", TagType.BOOL, "The agitator is at speed"),
            Signal("Speed", TagType.REAL, "Agitator speed", "rpm"),
            Signal("Starts", TagType.DINT, "Starts of the agitator"),
        )

    def step(self, io: Io, dt_s: float) -> None:
        io["Level"] = toward(io["Level"], min(max(io["LevelSetpoint"], 0), 500), 50 * dt_s)
        io["Temperature"] = toward(io["Temperature"], min(max(io["TemperatureSetpoint"], 5), 95), 10 * dt_s)
        io["Starts"] += bool(io["Run"] and not io["ran"])
        io["ran"] = io["Run"]
        io["Speed"] = toward(io["Speed"], 120.0 if io["Run"] else 0.0, 120 * dt_s)
        io["Running"] = io["Speed"] == 120


REACTORS = (Reactor(1, 1000, "phaseline"), Reactor(2, 600, "packml"))
DOSING = DosingStation()
STORAGE = StorageTank()


def skids() -> list[Skid]:
    return [*REACTORS, DOSING, STORAGE, Mixer()]
