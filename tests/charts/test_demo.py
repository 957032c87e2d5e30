"""The demo's charts against its plant, in virtual time."""

from portal.demo import press
from runtime.engines.kinds import kind_named
from runtime.simulation.plant.process import Process
from runtime.simulation.plant.skids.press import skids
from runtime.simulation.runner import Simulation


def on_the_plant(name, scans):
    bundle = press.contribution().bundle
    for each in bundle.documents:
        assert kind_named(each.kind).validate(each, bundle.context) == []
    simulation = Simulation(next(each for each in bundle.documents if each.name == name), bundle.context)
    process, tags, events = Process(skids()), simulation.controller.tags, []
    for _ in range(scans):
        tags.update({tag: process.read(tag) for tag in tags.tags})
        events += simulation.scan().events
        for tag, value in simulation.output.stored:
            process.write(tag, value)
        process.step(0.1)
    return simulation, process, events


def test_the_press_makes_pellets():
    simulation, process, _ = on_the_plant("Powder press", 200)
    assert (process.values["Press.Pellets"], simulation.engine.flags) == (2, [])


def test_a_chart_carries_out_a_recipes_phase():
    simulation, process, events = on_the_plant("Powder charge", 150)
    [reported] = [each.data["values"]["Weighed"] for each in events if each.action == "phase.reported"]
    assert (simulation.engine.state, process.values["Hopper.Weight"], reported["of"]) == (
        "Complete",
        0,
        "Amount",
    )
    assert 7.9 <= reported["value"] <= 8.1
