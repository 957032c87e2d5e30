"""A temperature loop in a cyclic task. It has a controller of its own, so stopping it holds no batch."""

from portal.demo import Contribution, Deployment
from runtime.controller.program.model import ERROR_TASKS, Connection, Program, Settings, Task, TaskName
from runtime.core.values import TagType
from runtime.equipment.plant import Plant
from runtime.equipment.tags import Tag
from runtime.formats.base import Bundle
from runtime.simulation.plant.skids.hot_water import HotWater

SOURCE = """VAR_GLOBAL
  Temperature, SetPoint, Steam : REAL;
  Pump, Ready : BOOL;
END_VAR

(* Circulates the water, and tells the plant when it is hot enough. *)
PROGRAM Main
VAR
  Settled : TON;
END_VAR
Pump := SetPoint > 0.0;
Settled(IN := VALID(Temperature) AND ABS(SetPoint - Temperature) < 1.5, PT := T#5s);
Ready := Settled.Q;
END_PROGRAM

(* Without a temperature that it can trust, the loop closes the steam valve. *)
PROGRAM TemperatureLoop
VAR
  Control : PID;
END_VAR
VAR RETAIN
  Gain : REAL := 6.0;
  ResetTime : TIME := T#20s;
END_VAR
Control(AUTO := Pump AND VALID(Temperature), MANUAL := 0.0,
        PV := Temperature, SP := SetPoint, KP := Gain, TI := ResetTime);
Steam := Control.OUT;
END_PROGRAM

PROGRAM CountFaults
VAR RETAIN
  Faults : UDINT;
END_VAR
IF TASK_INCOMING() THEN
  Faults := Faults + 1;
END_IF;
END_PROGRAM
"""


def program() -> Program:
    counted = (TaskName.TAG_FAULT, TaskName.STATION_FAULT)
    return Program(
        name="Hot water",
        description="Holds the hot water at its set point.",
        source=SOURCE,
        tasks=(
            Task(name=TaskName.MAIN, programs=("Main",)),
            Task(name=TaskName.CYCLIC_2, programs=("TemperatureLoop",), interval_ms=500),
            *(Task(name=name, programs=("CountFaults",) if name in counted else ()) for name in ERROR_TASKS),
        ),
        connections=(
            Connection(variable="Temperature", tag="HW.Temperature"),
            Connection(variable="SetPoint", tag="HW.SetPoint"),
            Connection(variable="Steam", tag="HW.Steam", direction="output"),
            Connection(variable="Pump", tag="HW.Pump", direction="output"),
            Connection(variable="Ready", tag="HW.Ready", direction="output"),
        ),
        settings=Settings(minimum_cycle_ms=50, watchdog_ms=2000, connect_ms=10_000),
    )


def plant() -> Plant:
    set_point = Tag(
        name="HW.SetPoint", type=TagType.REAL, description="Set point of the hot water", unit="°C",
        initial=65.0, minimum=0, maximum=95,
    )  # fmt: skip
    ready = Tag(name="HW.Ready", type=TagType.BOOL, description="The hot water is at its set point")
    return Plant(tags=(*HotWater().tags("Utility plant"), set_point, ready))


def contribution() -> Contribution:
    bundle = Bundle(documents=[program()], plant=plant())
    return Contribution(bundle, (Deployment("Hot water"),), controller="Utilities")
