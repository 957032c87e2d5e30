"""Starting a batch while a station is away."""

import json

import pytest

from apps.batches.models import Batch
from apps.batches.services import queue
from apps.feed.bus import bus
from apps.journal.actors import SYSTEM
from apps.sequencer.health import PULSE
from apps.sequencer.models import Command
from apps.units import services as units
from apps.units.services import reading
from runtime.core.values import Quality
from runtime.engines.batch.batch import Batch as RunningBatch
from runtime.engines.batch.model import UnitNeed
from runtime.engines.batch.preparing import unavoidable_stations
from runtime.equipment.plant import Unit, UnitClass
from runtime.simulation.plant.skids.cell import Mixer
from tests.batch.rig import Rig, phase, plant_of, recipe, step, tag, when
from tests.batch.test_api import post  # noqa: F401

pytestmark = pytest.mark.covers("PLI-14")


def pots():
    """R1 on the station S1, and so on."""
    made = [
        Unit(name=name, unit_class="Pot", phases=(phase("Fill", tag("Amount", "value", 5, tag=f"{name}.A")),))
        for name in ("R1", "R2", "R3")
    ]
    plant = plant_of(*made)
    tags = tuple(each.model_copy(update={"station": f"S{each.name[1]}"}) for each in plant.tags)
    return plant.model_copy(update={"tags": tags, "unit_classes": (UnitClass(name="Pot"),)})


def needing(*names, more=()):
    needs = tuple(UnitNeed(name=name, unit_class="Pot") for name in names)
    return recipe(*(step("Fill", name, name) for name in names), *more, unit="", units=needs)


@pytest.mark.parametrize(
    ("document", "chosen", "away", "needed"),
    [
        (needing("A"), {}, "S1 S2", ""),
        (needing("A"), {}, "S1 S2 S3 S9", "S1 S2 S3"),
        (needing("A"), {"A": "R1"}, "S1 S2", "S1"),
        (needing("A"), {"A": "R3"}, "S1 S2", ""),
        (needing("A", "B"), {}, "S1", ""),
        (needing("A", "B"), {}, "S1 S2", "S1 S2"),
        (needing("A", more=[when("R1.A > 1")]), {}, "S1 S2", "S1"),
        (recipe("Fill", unit="R2"), {}, "S1 S2", "S2"),
    ],
)
def test_a_station_is_needed_unless_a_choice_avoids_it(document, chosen, away, needed):
    spec = Rig(pots()).batch(document, start=False, units=chosen).run.spec
    assert unavoidable_stations(RunningBatch(spec), set(away.split())) == set(needed.split())


@pytest.mark.parametrize("quality", [Quality.STALE, Quality.MISSING])
def test_the_first_free_unit_is_one_whose_station_is_there(quality):
    rig = Rig(pots())
    rig.qualities["R1.A"] = quality
    assert rig.batch(needing("A")).view()["units"] == {"A": "R2"}


def test_start_is_refused_and_the_queue_waits_until_the_station_is_back(
    db,
    lone_plant,
    released,
    post,  # noqa: F811
    redis,
):
    controller = units.ensure_controller(SYSTEM, "Cell", "Hall")
    units.ensure_station(SYSTEM, controller, lone_plant)
    reading.identity()
    tags = [each for each in Mixer().tags(lone_plant.name) if each.name == "Mixer.Run"]
    mix = phase("Mix", tag("Run", "value", True, tag="Mixer.Run"))
    units.import_plant(SYSTEM, controller, plant_of(mix, tags=tags))
    batch = post("batches/", recipe=released(recipe("Mix")).pk, queue=True)["id"]

    def turn(connected):
        bus().set(
            PULSE.format(controller.pk), json.dumps({"stations": {lone_plant.name: {"connected": connected}}})
        )
        for _ in range(2):
            queue.dispatch(controller.pk)
        row = Batch.objects.get(pk=batch)
        return (
            row.queued_at is not None,
            row.problem,
            Command.objects.filter(name="Start", status="pending").count(),
        )

    outage = f"The station {lone_plant.name} is disconnected."
    assert turn(False) == (True, outage, 0)
    answer = post(f"batches/{batch}/commands/", command="Start")
    assert (answer["status"], outage in answer["reason"]) == ("refused", True)
    assert turn(True) == (True, "", 1)
