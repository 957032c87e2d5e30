"""Phases that a chart, a step program or a unit sequence carries out."""

import pytest

from runtime.core.values import TagType
from runtime.engines.batch.kind import KIND
from runtime.engines.steps.model import StepProgram
from runtime.equipment.phases import Logic, Phase, PhaseTag
from runtime.equipment.plant import Unit
from runtime.equipment.tags import Tag
from tests.batch.rig import Rig, findings, plant_of, recipe, step, tag
from tests.charts import building
from tests.matrices import units

TAGS = [Tag(name=name, type=TagType.BOOL, station="PLC") for name in ("U.Valve", "U.Full")]
CHART = building.chart(
    "Begin > Fill; Fill > : Level >= Amount",
    inputs="Level:REAL Amount:REAL",
    outputs="Valve",
    steps={"Fill": building.uses("Valve N")},
    name="Filling",
)
PROGRAM = StepProgram.model_validate(
    {
        "name": "Filling",
        "initial_step": "Fill",
        "final_step": "Shut",
        "aliases": [{"name": "Inlet", "reference": "Me.Valve"}, {"name": "Full"}],
        "steps": [
            {
                "name": "Fill",
                "condition": {"code": "T--", "trigger": "Full"},
                "entry": [{"alias": "Inlet", "value": "true"}],
            },
            {"name": "Shut", "entry": [{"alias": "Inlet", "value": "false"}]},
        ],
    }
)


def plant_for(document, tags=TAGS, **aliases):
    own = (PhaseTag(name="Amount", value=10), tag("Level", actual_of="Amount"))
    carried = Phase(
        name="Fill", tags=own, logic=Logic(kind=document.kind, name=document.name, aliases=aliases)
    )
    return plant_of(
        Unit(name="U", phases=(carried,), aliases={"Valve": "U.Valve", "Full": "U.Full"}), tags=tags
    )


@pytest.mark.parametrize("document", [CHART, PROGRAM], ids=lambda each: each.kind)
def test_a_document_runs_holds_survives_a_crash_and_completes(document):
    rig = Rig(plant_for(document), document)
    batch = rig.batch(recipe(step("Fill", Amount=40)))
    rig.set(Level=39.0)
    assert (rig.value("U.Valve"), batch.view("Fill")["logic"]["active"]) == (True, ["Fill"])
    assert batch.explain()[0].step.startswith("Fill › ")
    for command, state in [("Hold", "Held"), ("Restart", "Running")]:
        batch.command(command)
        assert batch.state == state
    rig.restart()
    rig.set({"Level": 40.0, "U.Full": True})
    assert (batch.state, batch.view("Fill")["finished"]) == ("Held", False)
    batch.command("Restart")
    assert (batch.finish(), rig.value("U.Valve"), batch.view("Fill")["reports"]) == (
        "Complete",
        False,
        {"Level": 40},
    )


@pytest.mark.parametrize(("command", "end"), [("Stop", "Stopped"), ("Abort", "Aborted")])
def test_the_end_of_a_batch_ends_the_chart(command, end):
    rig = Rig(plant_for(CHART), CHART)
    batch = rig.batch(recipe("Fill"))
    batch.command(command)
    assert (batch.state, rig.value("U.Valve")) == (end, False)


def test_a_unit_sequence_takes_its_setpoint_from_the_recipe():
    document = units.unit(units.step("Soak", "T=SC1:60"), parameters=[units.parameter("T", 4)])
    rig = Rig(plant_for(document, **{"T.recipe": "Amount"}), document)
    batch = rig.batch(recipe(step("Fill", Amount=3)))
    assert batch.finish(seconds=6) == "Complete"
    assert batch.view("Fill")["stage_ms"]["running"] >= 3000


def test_a_missing_document_or_alias_is_a_finding():
    assert list(KIND.references(recipe("Fill"), plant_for(CHART))) == [("chart", "Filling")]
    assert findings(recipe("Fill"), plant_for(CHART)) == [("logic", "Fill")]
    assert findings(recipe("Fill"), plant_for(CHART, tags=[]), CHART) == [("logic", "Fill")]
