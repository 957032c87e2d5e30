"""A hot water tank whose PLC does nothing but pass signals: a controller's program closes the loop."""

from collections.abc import Iterable

from runtime.core.values import TagType
from runtime.simulation.plant.skid import Io, Signal, Skid, fault, toward

COLD_C = 15.0


class HotWater(Skid):
    name = "HW"

    def signals(self) -> Iterable[Signal]:
        yield Signal("Temperature", TagType.REAL, "Temperature of the hot water", "°C", initial=40.0)
        yield Signal("Steam", TagType.REAL, "Steam valve", "%", writable=True, minimum=0, maximum=100)
        yield Signal("Pump", TagType.BOOL, "Circulation pump", writable=True)
        yield fault("Sensor", "The temperature sensor fails")
        yield fault("Draw", "A large consumer draws hot water")

    def step(self, io: Io, dt_s: float) -> None:
        io["opening"] = toward(io["opening"], io["Steam"], 25 * dt_s)
        loss = (io["Temperature"] - COLD_C) * (0.035 if io.fault("Draw") else 0.02)
        io["Temperature"] += (0.025 * io["opening"] * bool(io["Pump"]) - loss) * dt_s
        io.sensor_fails("Temperature", io.fault("Sensor"))


def skids() -> list[Skid]:
    return [HotWater()]
