"""A cleaning-in-place station that starts the tank it cleans, and keeps in step with it."""

from typing import Any

from portal.demo import STATION, Contribution, Deployment
from runtime.engines.unit.model import (
    Module,
    Parameter,
    Position,
    Sequence,
    Settings,
    Special,
    Step,
    UnitSequence,
)
from runtime.engines.unit.model import ParameterType as Type
from runtime.equipment.plant import Plant, Unit
from runtime.formats.base import Bundle
from runtime.simulation.plant.skid import Valve
from runtime.simulation.plant.skids.cleaning import (
    CLEANING_STATION,
    STATION_VALVES,
    TANK_FITTINGS,
    TANK_VALVES,
)
from runtime.simulation.plant.vessel_phases import STORAGE

CIP, TANK = "CIP station", "Storage tank"
READY, DONE = 1, 2  # The two sync points.


def _modules(skid: str, valves: tuple[Valve, ...], pump: str, **pump_tags: str) -> tuple[Module, ...]:
    rows: list[dict[str, Any]] = [
        {"name": each.name, "description": each.description, "group": "Valves"}
        | {"output": f"{skid}.{each.name}.Open", "feedback": f"{skid}.{each.name}.IsOpen"}
        for each in valves
    ]
    motor = {"output": f"{skid}.Pump.Run", "feedback": f"{skid}.Pump.Running", **pump_tags}
    rows.append({"name": "Pump", "description": pump, "group": "Motors", **motor})
    return tuple(Module(port=port, **row) for port, row in enumerate(rows, 1))


def _parameters(*rows: dict[str, Any]) -> tuple[Parameter, ...]:
    return tuple(Parameter(port=10 + slot, slot=slot, **row) for slot, row in enumerate(rows, 1))


def _steps(*rows: tuple[str, str, dict[str, Any]]) -> tuple[Step, ...]:
    return tuple(
        Step(name=name, number=number, commands=dict(each.split("=") for each in commands.split()), **more)
        for number, (name, commands, more) in enumerate(rows, 1)
    )


def _at(step: str, **setpoints: float) -> Position:
    return Position(step=step, setpoints=setpoints)


def station() -> UnitSequence:
    def wash(detergent: str, temperature: float, strength: float) -> tuple[Position, ...]:
        return (
            *opening,
            _at(f"Charge {detergent}", Strength=strength),
            _at(f"Heat {detergent}", Temperature=temperature),
            _at(f"Circulate {detergent}", Temperature=temperature, Time=8),
            *closing,
        )

    opening = (_at("Call tank", Tank=1), _at("Wait for tank"), _at("Rinse", Volume=75))
    closing = (_at("Final rinse", Volume=50, Residue=1), _at("Take sample"), _at("Release tank"))
    loops: list[tuple[str, str, dict[str, Any]]] = []
    for valve, other in (("Caustic", "Acid"), ("Acid", "Caustic")):
        flowing, name = f"{valve}=SC1 {other}=C0 Pump=SC1", valve.lower()
        loops += [
            (f"Charge {name}", f"{flowing} Drain=SC1 Strength=C1", {"monitoring_s": 20}),
            (f"Heat {name}", f"{flowing} Recover=SC1 Steam=SC1 Temperature=SC1", {"monitoring_s": 20}),
            (f"Circulate {name}", f"{flowing} Recover=SC1 Steam=S1 Temperature=SC1 Time=SC1", {}),
        ]
    conductivity = {"module": "Drain", "unit": "mS/cm", "input": "CIP.Conductivity", "low": 0}
    return UnitSequence(
        name="CIP station",
        description="Rinses the storage tank, or washes it with caustic or acid.",
        unit=CIP,
        partners=(TANK,),
        modules=_modules("CIP", STATION_VALVES, "Supply pump", interlocked="CIP.Pump.Interlocked"),
        parameters=_parameters(
            {
                "name": "Tank",
                "description": "The tank's own sequence",
                "type": Type.SEQUENCE,
                "successor": TANK,
            },
            {"name": "Time", "description": "Contact time", "type": Type.UP_TIMER, "unit": "s", "low": 0},
            {"name": "Volume", "description": "Water used", "type": Type.INTEGRATOR_WITH_HOLD, "unit": "l"}
            | {"module": "Water", "input": "CIP.Flow", "low": 0, "high": 5000},
            {"name": "Temperature", "description": "In the return line", "type": Type.AT_LEAST, "unit": "°C"}
            | {
                "module": "Steam",
                "input": "CIP.Temperature",
                "setpoint": "CIP.SetTemperature",
                "low": 0,
                "high": 90,
            },
            {
                "name": "Strength",
                "description": "Detergent in the return",
                "type": Type.AT_LEAST,
                **conductivity,
            },
            {"name": "Residue", "description": "What the rinse leaves", "type": Type.AT_MOST, **conductivity},
        ),
        steps=_steps(
            ("Call tank", "Tank=SC1", {"monitoring_s": 10}),
            ("Wait for tank", "Pump=C0", {"sync": READY}),
            ("Rinse", "Water=SC1 Drain=SC1 Pump=SC1 Volume=SC1", {"monitoring_s": 20}),
            *loops,
            ("Final rinse", "Water=SC1 Drain=SC1 Pump=SC1 Volume=SC1 Residue=C1", {"monitoring_s": 20}),
            ("Take sample", "Drain=S1 Pump=C0", {"request": "Take a sample of the last rinse water."}),
            ("Release tank", "Pump=C0", {"sync": DONE}),
            ("Stop pump", "Drain=S1 Pump=SC0 Steam=SC0", {}),
        ),
        sequences=(
            Sequence(name="Rinse", number=1, positions=(*opening, *closing[1:])),
            Sequence(name="Caustic wash", number=2, positions=wash("caustic", 75, 55)),
            Sequence(name="Acid wash", number=3, positions=wash("acid", 60, 30)),
        ),
        special=Special(holding=(_at("Stop pump"),), stopping=(_at("Stop pump"),)),
    )


def tank() -> UnitSequence:
    return UnitSequence(
        name="Storage tank cleaning",
        description="The tank's side of a cleaning. The CIP station starts it.",
        unit=TANK,
        partners=(CIP,),
        settings=Settings(automatic=True, monitoring_s=0),
        modules=_modules(TANK_FITTINGS.name, TANK_VALVES, "Return pump"),
        parameters=_parameters(
            {"name": "Level", "description": "Contents", "type": Type.AT_MOST, "unit": "l"}
            | {"module": "Waste", "input": f"{STORAGE}.Level"}
        ),
        steps=_steps(
            ("Empty", "Waste=SC1 Level=C1", {"monitoring_s": 60}),
            ("Ready", "Spray=SC1 Return=SC1 Waste=C0", {"sync": READY}),
            ("Spray", "Spray=SC1 Return=SC1 Pump=SC1", {"sync": DONE}),
        ),
        sequences=(
            Sequence(
                name="Be cleaned",
                number=1,
                positions=(_at("Empty", Level=1), _at("Ready"), _at("Spray"), _at("Empty", Level=1)),
            ),
        ),
    )


def contribution() -> Contribution:
    shown = {name: f"CIP.{name}" for name in ("Flow", "Temperature", "Conductivity")}
    plant = Plant(
        tags=(*CLEANING_STATION.tags(STATION), *TANK_FITTINGS.tags(STATION)),
        units=(Unit(name=CIP, description="Cleans the storage tank in place", aliases=shown),),
    )
    documents = (station(), tank())
    return Contribution(
        Bundle(list(documents), plant), tuple(Deployment(each.name, each.unit) for each in documents)
    )
