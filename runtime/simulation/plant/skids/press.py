"""A powder press, and the hopper that feeds it. Neither has logic of its own: charts drive them."""

from collections.abc import Iterable

from runtime.core.values import TagType
from runtime.simulation.plant.skid import Io, Signal, Skid, Valve, fault, toward

STROKE_S = 1.0
HOPPER_KG = 50.0


def _sensor(name: str, description: str, initial: bool = False) -> Signal:
    return Signal(name, TagType.BOOL, description, initial=initial)


def _switch(name: str, description: str, initial: bool = False) -> Signal:
    return Signal(name, TagType.BOOL, description, initial=initial, writable=True)


class Press(Skid):
    name = "Press"
    HANDS = ("lamp", "die down", "die up", "mould down", "ejector", "mould up")

    def signals(self) -> Iterable[Signal]:
        return (
            _switch("Lamp", "Lamp: insert material"),
            _switch("DieDown", "Valve: lower the die"),
            _switch("DieUp", "Valve: raise the die"),
            _switch("MouldDown", "Valve: lower the mould"),
            _switch("MouldUp", "Valve: raise the mould"),
            _switch("Eject", "Valve: blow the pellet out"),
            _sensor("Start", "The mould is filled"),
            _sensor("DieIsUp", "Limit switch: die is up", True),
            _sensor("DieIsDown", "Limit switch: die is down"),
            _sensor("MouldIsUp", "Limit switch: mould is up", True),
            _sensor("MouldIsDown", "Limit switch: mould is down"),
            _sensor("GuardClosed", "The guard is closed", True),
            _sensor("EStopOk", "No emergency stop is pressed", True),
            Signal("Pellets", TagType.DINT, "Pellets made"),
            *(_switch(f"Hand{number}", f"Hand switch: {what}") for number, what in enumerate(self.HANDS, 1)),
            fault("DieSensor", "The limit switch 'die is down' fails"),
            fault("GuardOpen", "The guard is opened"),
            fault("EmergencyStop", "The emergency stop is pressed"),
        )

    def step(self, io: Io, dt_s: float) -> None:
        io["GuardClosed"], io["EStopOk"] = not io.fault("GuardOpen"), not io.fault("EmergencyStop")
        travel = dt_s / STROKE_S if io["EStopOk"] else 0.0
        for part in ("Die", "Mould"):
            if bool(io[f"{part}Down"]) != bool(io[f"{part}Up"]):
                io[part] = toward(io[part], float(io[f"{part}Down"]), travel)
            io[f"{part}IsUp"], io[f"{part}IsDown"] = io[part] == 0, io[part] == 1
        io["filling"] = io["filling"] + dt_s if io["Lamp"] else 0
        io["Start"] = io["filling"] >= 2 * STROKE_S
        io["pressed"] = io["pressed"] or io["DieIsDown"]
        io["DieIsDown"] = io["DieIsDown"] and not io.fault("DieSensor")
        if io["pressed"] and io["Eject"] and io["MouldIsDown"]:
            io["Pellets"], io["pressed"] = io["Pellets"] + 1, False


class Hopper(Skid):
    name = "Hopper"
    OUTLET = Valve("Outlet", "Outlet flap", writable=True)

    def signals(self) -> Iterable[Signal]:
        return (
            _switch("Coarse", "Screw feeder: full speed"),
            _switch("Fine", "Screw feeder: dribble"),
            Signal("Weight", TagType.REAL, "Powder on the scale", "kg"),
            *self.OUTLET.signals(),
            fault("Bridge", "The powder bridges above the screw"),
        )

    def step(self, io: Io, dt_s: float) -> None:
        feed = 0.0 if io.fault("Bridge") else 4.0 if io["Coarse"] else 0.5 if io["Fine"] else 0.0
        weight = toward(io["Weight"], HOPPER_KG, feed * dt_s)
        io["Weight"] = toward(weight, 0.0, 10 * self.OUTLET.step(io, dt_s) * dt_s)


def skids() -> list[Skid]:
    return [Press(), Hopper()]
