"""What batches cost: an 8-hour simulation, a cycle with many batches, and checking a large recipe."""

import json
import time
from pathlib import Path

from runtime.controller.controller import Controller
from runtime.core.values import TagType
from runtime.engines.batch.building import chart
from runtime.engines.batch.kind import KIND
from runtime.engines.batch.model import PhaseStep, Recipe
from runtime.engines.kinds import Context, RunSpec
from runtime.engines.protocol import Command
from runtime.equipment.phases import Conditions, Phase, PhaseTag
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from runtime.formats import registry
from runtime.formats.base import Source
from runtime.simulation.scenario import Playback, parse_scenario

EXAMPLES = Path(__file__).parents[1] / "examples" / "recipes"
BATCHES, CYCLES, STEPS = 200, 100, 10_000


def eight_hours() -> float:
    began = time.process_time()
    bundle = registry.read(Source((EXAMPLES / "fermentation.json").read_bytes()))
    scenario = parse_scenario(json.loads((EXAMPLES / "fermentation.scenario.json").read_text()))
    *_, last = Playback.of(bundle.documents[0], bundle.context, scenario).play(every_scan=False)
    assert last.state == "Complete"
    return time.process_time() - began


def tank(name: str) -> Plant:
    level = PhaseTag(name="Level", kind="return", tag=f"{name}.Level")
    fill = Phase(name="Fill", tags=(level,), conditions=Conditions(done="Level > 1000"))
    return Plant(
        tags=(Tag(name=f"{name}.Level", type=TagType.REAL),), units=(Unit(name=name, phases=(fill,)),)
    )


def recipe(unit: str, steps: int) -> Recipe:
    return Recipe(
        name="Fill", unit=unit, body=chart(*(PhaseStep(id=f"s{n}", phase="Fill") for n in range(steps)))
    )


def cycle_ms(changing: bool) -> float:
    controller, plants = Controller(), [tank(f"T{number}") for number in range(BATCHES)]
    controller.tags.configure(tag for plant in plants for tag in plant.tags)
    for plant in plants:
        name = plant.units[0].name
        controller.add(KIND.prepare(RunSpec(name, name, recipe(name, 20), Context(plant))))
        controller.command(name, Command("Start"))
    for warming in range(3):
        controller.scan(warming, warming)
    began = time.process_time()
    for cycle in range(1, CYCLES + 1):
        for plant in plants if changing else ():
            controller.tags.store(plant.tags[0].name, float(cycle), cycle * 100)
        controller.scan(cycle * 100, cycle * 100)
    return (time.process_time() - began) * 1000 / CYCLES


def check_s() -> float:
    document = recipe("T", STEPS)
    began = time.process_time()
    assert KIND.validate(document, Context(tank("T"))) == []
    return time.process_time() - began


def main() -> None:
    print(f"8-hour batch in cycles of 100 ms: {eight_hours():.2f} s of CPU")
    print(f"{BATCHES} waiting batches: {cycle_ms(changing=False):.2f} ms a cycle")
    print(f"{BATCHES} batches whose inputs all change: {cycle_ms(changing=True):.1f} ms a cycle")
    print(f"Checking a recipe of {STEPS} steps: {check_s():.2f} s")


if __name__ == "__main__":
    main()
