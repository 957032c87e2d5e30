"""A cleaning-in-place station, and the fittings by which it reaches the storage tank."""

from collections.abc import Iterable

from runtime.core.values import TagType
from runtime.simulation.plant.skid import Io, Signal, Skid, Valve, fault, toward
from runtime.simulation.plant.vessel_phases import STORAGE

COLD_C = 15.0
FLOW_L_S = 25.0
CONDUCTIVITY = {"Water": 0.4, "Caustic": 65.0, "Acid": 40.0}
# Far faster than in life.
HEATING_K_S = 20.0
DISPLACING_MS_S = 25.0
EMPTYING_L_S = 1500.0

STATION_VALVES = (
    Valve("Water", "Fresh water", writable=True),
    Valve("Caustic", "Caustic tank outlet", writable=True),
    Valve("Acid", "Acid tank outlet", writable=True),
    Valve("Steam", "Steam to the heater", writable=True),
    Valve("Recover", "Return to the detergent tank", writable=True),
    Valve("Drain", "Return to the drain", writable=True),
)
TANK_VALVES = (
    Valve("Spray", "Spray ball", writable=True),
    Valve("Return", "Tank outlet to the return line", writable=True),
    Valve("Waste", "Tank outlet to the drain", writable=True),
)


def _pump(name: str, description: str) -> list[Signal]:
    return [
        Signal(f"{name}.Run", TagType.BOOL, f"{description}: command", writable=True),
        Signal(f"{name}.Running", TagType.BOOL, f"{description} runs"),
    ]


class CleaningStation(Skid):
    name = "CIP"

    def signals(self) -> Iterable[Signal]:
        for valve in STATION_VALVES:
            yield from valve.signals()
        yield from _pump("Pump", "Supply pump")
        yield Signal("Pump.Interlocked", TagType.BOOL, "The supply pump is interlocked")
        yield Signal("Flow", TagType.REAL, "Supply flow", "l/s")
        yield Signal("Temperature", TagType.REAL, "Return temperature", "°C", COLD_C)
        yield Signal("SetTemperature", TagType.REAL, "Heater set point", "°C", COLD_C, True, 0, 95)
        yield Signal("Conductivity", TagType.REAL, "Return conductivity", "mS/cm", CONDUCTIVITY["Water"])
        yield fault("PumpTrip", "The supply pump trips")
        yield fault("CausticStuck", "The caustic valve does not open")
        yield fault("NoSteam", "The steam supply fails")

    def step(self, io: Io, dt_s: float) -> None:
        opening = {
            each.name: each.step(io, dt_s, stuck=io.fault(f"{each.name}Stuck")) for each in STATION_VALVES
        }
        io["Pump.Interlocked"] = io.fault("PumpTrip")
        io["Pump.Running"] = bool(io["Pump.Run"]) and not io["Pump.Interlocked"]
        source = max(CONDUCTIVITY, key=lambda name: opening[name])
        route = (
            opening[source]
            * max(opening["Recover"], opening["Drain"])
            * io.other(TANK_FITTINGS.name)["Spray.opening"]
        )
        io["Flow"] = FLOW_L_S * route * io["Pump.Running"]
        if io["Flow"]:
            heated = opening["Steam"] and not io.fault("NoSteam")
            wanted = io["SetTemperature"] + 1.5 if heated else COLD_C
            io["Temperature"] = toward(io["Temperature"], wanted, HEATING_K_S * dt_s)
            io["Conductivity"] = toward(io["Conductivity"], CONDUCTIVITY[source], DISPLACING_MS_S * dt_s)


class TankFittings(Skid):
    name = f"{STORAGE}CIP"

    def signals(self) -> Iterable[Signal]:
        for valve in TANK_VALVES:
            yield from valve.signals()
        yield from _pump("Pump", "Return pump")

    def step(self, io: Io, dt_s: float) -> None:
        _, _, waste = (valve.step(io, dt_s) for valve in TANK_VALVES)
        io["Pump.Running"] = bool(io["Pump.Run"])
        if waste:
            tank = io.other(STORAGE)
            tank["Level"] = toward(tank["Level"], 0.0, waste * EMPTYING_L_S * dt_s)


CLEANING_STATION = CleaningStation()
TANK_FITTINGS = TankFittings()


def skids() -> list[Skid]:
    return [CLEANING_STATION, TANK_FITTINGS]
