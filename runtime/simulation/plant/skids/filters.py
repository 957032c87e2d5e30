"""Two sand filters, which clog as they work until they are washed backwards."""

from collections.abc import Iterable

from runtime.core.values import TagType
from runtime.simulation.plant.skid import Io, Signal, Skid, Valve, fault

CLEAN_BAR = 0.2
CLOGGED_BAR = 0.8
# Far faster than in life.
CLOGGING_BAR_S = 0.002
WASHING_PER_S = 0.35

VALVES = (
    Valve("Inlet", "Raw water inlet", writable=True),
    Valve("Outlet", "Filtrate outlet", writable=True),
    Valve("Wash", "Wash water inlet", writable=True),
    Valve("Drain", "Waste outlet", writable=True),
)


class Filter(Skid):
    def __init__(self, name: str) -> None:
        self.name = name

    def signals(self) -> Iterable[Signal]:
        for valve in VALVES:
            yield from valve.signals()
        yield Signal("Blower", TagType.BOOL, "Air scour blower", writable=True)
        yield Signal("WashSpeed", TagType.REAL, "Wash pump speed", "%", writable=True, minimum=0, maximum=100)
        yield Signal("Status", TagType.STRING, "Text on the local panel", writable=True)
        yield Signal("Step", TagType.INT, "Step of the backwash program", writable=True)
        yield Signal("Loss", TagType.REAL, "Pressure loss across the bed", "bar", CLEAN_BAR)
        yield Signal("Clogged", TagType.BOOL, "The pressure loss is high")
        yield Signal("Turbidity", TagType.REAL, "Turbidity of the waste water", "NTU")
        yield Signal("Clear", TagType.BOOL, "The waste water is clear", initial=True)
        yield fault("TurbiditySensor", "The turbidity meter fails")
        yield fault("Mudballs", "The bed does not come clean")

    def step(self, io: Io, dt_s: float) -> None:
        inlet, outlet, wash, drain = (valve.step(io, dt_s) for valve in VALVES)
        washing = wash * drain * io["WashSpeed"] / 100
        dirt = min(1, io["dirt"] + inlet * outlet * CLOGGING_BAR_S * dt_s)
        io["dirt"] = max(0.3 * io.fault("Mudballs"), dirt * max(0, 1 - washing * WASHING_PER_S * dt_s))
        io["Loss"] = round(CLEAN_BAR + io["dirt"], 2)
        io["Clogged"] = io["Loss"] >= CLOGGED_BAR
        io["Turbidity"] = round(200 * io["dirt"] * drain)
        io["Clear"] = io["Turbidity"] < 10
        for name in ("Turbidity", "Clear"):
            io.sensor_fails(name, io.fault("TurbiditySensor"))


FILTERS = (Filter("F1"), Filter("F2"))


def skids() -> list[Skid]:
    return list(FILTERS)
