"""What the PLC does for each phase of a stirred vessel."""

from runtime.core.values import TagType
from runtime.simulation.plant.phase_logic import Failure, PhaseLogic
from runtime.simulation.plant.skid import Io, Signal, Valve

WATER_C = 18.0
WATER_L_S = 150.0
OUTLET_L_S = 250.0
STORAGE = "T1"
INLET = Valve("Inlet", "Water valve")
OUTLET = Valve("Outlet", "Transfer valve")
DRAIN = Valve("DrainValve", "Drain valve")


def parameter(name: str, description: str, unit: str, default: float, low: float, high: float) -> Signal:
    return Signal(name, TagType.REAL, description, unit, default, writable=True, minimum=low, maximum=high)


def pour(vessel: Io, litres: float, temperature: float) -> None:
    if litres > 0:
        level = vessel["Level"] + litres
        vessel["Temperature"] += (temperature - vessel["Temperature"]) * litres / level
        vessel["Level"] = level


def room(vessel: Io) -> float:
    return float(vessel["Capacity"] - vessel["Level"])


class Metered(PhaseLogic):
    """Moves liquid through one valve. What passes while the valve closes is counted too."""

    valve: Valve
    rate: float  # A second, with the valve open.

    def at_rest(self, unit: Io) -> bool:
        return bool(unit[f"{self.valve.name}.IsClosed"])

    def failure(self, unit: Io, own: Io) -> Failure | None:
        return Failure.VALVE_STUCK if self.valve.overdue(unit) else None

    def work(self, unit: Io, own: Io, dt_s: float) -> bool:
        done = self.remaining(unit, own) <= 1e-6
        unit[f"{self.valve.name}.Open"] = not done
        return done

    def step(self, unit: Io, dt_s: float) -> None:
        unit[f"{self.valve.name}.Open"] = False
        super().step(unit, dt_s)
        own = unit.within(self.name)
        if opening := self.valve.step(unit, dt_s, stuck=unit.fault(f"{self.valve.name}Stuck")):
            # The meter throttles the last of the amount.
            self.flow(unit, own, max(0.0, min(self.rate * opening * dt_s, self.remaining(unit, own))))

    def remaining(self, unit: Io, own: Io) -> float:
        return float(unit["Level"])

    def flow(self, unit: Io, own: Io, amount: float) -> None:
        unit["Level"] -= amount
        own["Volume"] += amount


class Fill(Metered):
    name = "Fill"
    description = "Add water"
    valve, rate = INLET, WATER_L_S
    parameters = (parameter("Amount", "Water to add", "l", 200, 0, 1000),)
    reports = (Signal("Filled", TagType.REAL, "Water added", "l"),)
    actuals = {"Filled": "Amount"}

    def remaining(self, unit: Io, own: Io) -> float:
        return float(own["set.Amount"] - own["Filled"])

    def flow(self, unit: Io, own: Io, amount: float) -> None:
        amount = min(amount, room(unit))
        pour(unit, amount, WATER_C)
        own["Filled"] += amount

    def failure(self, unit: Io, own: Io) -> Failure | None:
        if unit.fault("LevelSensor"):
            return Failure.SENSOR_FAILED
        full = room(unit) <= 1e-6 < self.remaining(unit, own)
        return Failure.VESSEL_FULL if full else super().failure(unit, own)


class Drain(Metered):
    name = "Drain"
    description = "Empty the vessel to the drain"
    valve, rate = DRAIN, OUTLET_L_S
    reports = (Signal("Volume", TagType.REAL, "Volume drained", "l"),)


class Transfer(Metered):
    name = "Transfer"
    description = "Pump the contents to the storage tank"
    valve, rate = OUTLET, OUTLET_L_S
    reports = (Signal("Volume", TagType.REAL, "Volume transferred", "l"),)

    def flow(self, unit: Io, own: Io, amount: float) -> None:
        tank = unit.other(STORAGE)
        amount = min(amount, room(tank))
        super().flow(unit, own, amount)
        pour(tank, amount, unit["Temperature"])


class Heat(PhaseLogic):
    name = "Heat"
    description = "Heat the contents with the jacket"
    parameters = (parameter("Temperature", "Temperature to reach", "°C", 60, 20, 95),)
    reports = (Signal("Reached", TagType.REAL, "Temperature reached", "°C"),)
    actuals = {"Reached": "Temperature"}

    def work(self, unit: Io, own: Io, dt_s: float) -> bool:
        own["Reached"] = unit["Temperature"]
        unit["Heating"], unit["target"] = (
            unit["Temperature"] < own["set.Temperature"] - 0.05,
            own["set.Temperature"],
        )
        return not unit["Heating"]

    def failure(self, unit: Io, own: Io) -> Failure | None:
        if unit.fault("TemperatureSensor"):
            return Failure.SENSOR_FAILED
        return Failure.NO_STEAM if unit.fault("NoSteam") else None


class Cool(Heat):
    name = "Cool"
    description = "Cool the contents with the jacket"
    parameters = (parameter("Temperature", "Temperature to reach", "°C", 30, 15, 90),)

    def work(self, unit: Io, own: Io, dt_s: float) -> bool:
        own["Reached"] = unit["Temperature"]
        unit["Cooling"], unit["target"] = (
            unit["Temperature"] > own["set.Temperature"] + 0.05,
            own["set.Temperature"],
        )
        return not unit["Cooling"]

    def failure(self, unit: Io, own: Io) -> Failure | None:
        return Failure.SENSOR_FAILED if unit.fault("TemperatureSensor") else None


class Stir(PhaseLogic):
    name = "Stir"
    description = "Run the agitator for a time"
    parameters = (
        parameter("Duration", "Time to stir", "s", 5, 0, 86_400),
        parameter("Speed", "Agitator speed", "rpm", 120, 10, 400),
    )
    reports = (Signal("Stirred", TagType.REAL, "Time stirred", "s"),)
    actuals = {"Stirred": "Duration"}

    def work(self, unit: Io, own: Io, dt_s: float) -> bool:
        own["Stirred"] = min(own["Stirred"] + dt_s, own["set.Duration"])
        unit["wanted_rpm"] = own["set.Speed"]
        return bool(own["Stirred"] >= own["set.Duration"])

    def failure(self, unit: Io, own: Io) -> Failure | None:
        return Failure.AGITATOR_TRIPPED if unit.fault("AgitatorTrip") else None

    def at_rest(self, unit: Io) -> bool:
        return bool(unit["Speed"] == 0)
