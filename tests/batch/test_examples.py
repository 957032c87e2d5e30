import json
from pathlib import Path

import pytest

from runtime.equipment.handshakes import Handshake
from runtime.formats import registry
from runtime.formats.base import Source
from runtime.simulation.runner import Simulation
from runtime.simulation.scenario import Playback, parse_scenario
from tests.batch.rig import Rig, plant_of, plc_phase, recipe, step

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples" / "recipes"


def read(name):
    return registry.read(Source((EXAMPLES / name).read_bytes(), name))


@pytest.mark.parametrize("name", ["kettle", "fermentation"])
def test_an_example_meets_its_expectations_and_sleeps_while_it_waits(name, monkeypatch):
    bundle = read(f"{name}.json")
    scenario = parse_scenario(json.loads((EXAMPLES / f"{name}.scenario.json").read_text()))
    playback = Playback.of(bundle.documents[0], bundle.context, scenario)
    scans, step_once = [], playback.simulation.step
    monkeypatch.setattr(playback.simulation, "step", lambda: scans.append(1) or step_once())
    last = list(playback.play(every_scan=False))[-1]
    assert (playback.failures, last.state) == ([], "Complete")
    assert len(scans) < 200


@pytest.mark.covers("PLI-12", "PLI-13")
def test_the_documented_plc_side_works_with_the_engine():
    bundle = read("phase_interface.st")
    plc = Simulation(bundle.documents[0], bundle.context)
    signals = {
        name: name.title().replace("_", "")
        for name in ("command", "sequence", "watchdog", "state", "echo", "failure", "watchdog_echo")
    }
    dose = plc_phase("Dose").relinked(lambda name: name.removeprefix("Dose."))
    rig = Rig(plant_of(dose.model_copy(update={"handshake": Handshake(signals=signals)})))

    def cycle(read, now_ms):
        plc.set({name: read(name).value for name in ("Command", "Sequence", "Watchdog", "Amount")})
        values = plc.scan().values
        return {name: values[name] for name in rig.values}

    rig.plc = cycle
    batch = rig.batch(recipe(step("Dose", "first", Amount=150), step("Dose", "second", Amount=15)))
    for command, state in [
        ("Pause", "Paused"),
        ("Resume", "Running"),
        ("Hold", "Held"),
        ("Restart", "Running"),
    ]:
        rig.scan(5)
        batch.command(command, scans=6)
        assert batch.state == state
    rig.restart(seconds=12)
    assert (rig.value("State"), rig.value("Failure")) == (7, 1)
    batch.command("Restart")
    assert batch.finish() == "Complete"
    assert [each["values"]["Dosed"]["value"] for each in batch.data("phase.reported")] == [150, 15]


def test_the_manual_shows_that_function_block():
    source = (EXAMPLES / "phase_interface.st").read_text()
    assert source[: source.index("END_FUNCTION_BLOCK")] in (ROOT / "docs" / "handshakes.md").read_text()
