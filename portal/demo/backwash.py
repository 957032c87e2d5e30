"""One step program that washes either of two sand filters."""

from portal.demo import STATION, Contribution, Deployment
from runtime.engines.steps.model import (
    Condition,
    Flag,
    FlagAlarm,
    Output,
    Publication,
    Step,
    StepAlias,
    StepCondition,
    StepProgram,
)
from runtime.equipment.plant import Plant, Unit
from runtime.formats.base import Bundle
from runtime.simulation.plant.skids.filters import FILTERS

REFERENCES = {
    "Inlet": "Inlet.Open",
    "Outlet": "Outlet.Open",
    "Wash": "Wash.Open",
    "Drain": "Drain.Open",
    "Blower": "Blower",
    "WashSpeed": "WashSpeed",
    "Status": "Status",
    "Clogged": "Clogged",
    "Isolated": "Inlet.IsClosed",
    "Clear": "Clear",
}


def _outputs(**values: str) -> tuple[Output, ...]:
    return tuple(Output(alias=alias, value=value) for alias, value in values.items())


def program() -> StepProgram:
    steps = (
        Step(
            name="Filter",
            condition=StepCondition(code="TOd", preset="00:03:00:00", trigger="Clogged"),
            jump=Condition(write_on_exit=True),
            entry=_outputs(Inlet="true", Outlet="true", Status='"In service"'),
            exit=_outputs(Inlet="false", Outlet="false"),
        ),
        Step(
            name="Isolate",
            condition=StepCondition(code="TDS", preset="00:00:00:02", trigger="Isolated"),
            entry=_outputs(Drain="true", Status='"Backwash"'),
        ),
        Step(
            name="AirScour",
            condition=StepCondition(code="--S", preset="00:00:00:05"),
            jump=Condition(write_on_exit=True),
            entry=_outputs(Blower="true"),
            exit=_outputs(Blower="false"),
        ),
        Step(
            name="Backwash",
            condition=StepCondition(code="TDN", preset="00:00:00:03", trigger="Clear"),
            jump=Condition(code="--S", preset="00:00:00:30", write_on_exit=True),
            jump_to="AirScour",
            entry=_outputs(Wash="true", WashSpeed="85"),
            exit=_outputs(Wash="false", WashSpeed="0"),
        ),
        Step(
            name="RinseToWaste",
            condition=StepCondition(code="--S", preset="00:00:00:04"),
            jump=Condition(code="FDS", preset="00:00:00:02", trigger="Clear", write_on_exit=True),
            jump_to="Isolate",
            entry=_outputs(Inlet="true", Status='"Rinsing"'),
            exit=_outputs(Inlet="false", Drain="false"),
        ),
    )
    return StepProgram(
        name="Filter backwash",
        description="Washes the filter when it is clogged, and every night at three.",
        steps=steps,
        aliases=tuple(StepAlias(name=name, reference=f"Me.{member}") for name, member in REFERENCES.items()),
        alarms=(FlagAlarm(flag=Flag.HALTED, priority=300),),
        published=(Publication(attribute="CurrentStepNum", reference="Me.Step"),),
    )


def contribution() -> Contribution:
    plant = Plant(
        tags=tuple(tag for each in FILTERS for tag in each.tags(STATION)),
        units=tuple(
            Unit(
                name=each.name,
                description="Sand filter",
                aliases={name: f"{each.name}.{name}" for name in ("Loss", "Turbidity")},
            )
            for each in FILTERS
        ),
    )
    document = program()
    return Contribution(
        Bundle([document], plant), tuple(Deployment(document.name, each.name) for each in FILTERS)
    )
