import json

import pytest

from runtime.engines.kinds import Context
from runtime.simulation.scenario import Playback, parse_scenario
from tests.charts.building import EXAMPLES, changed, example, give, run


@pytest.mark.covers("CHT-9", "CHT-11", "CHT-12", "CHT-14", "CHT-15", "CHT-22", "CHT-23", "CHT-24", "CHT-28")
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.scenario.json")), ids=lambda path: path.name)
def test_each_example_meets_its_expectations_whether_or_not_it_sleeps(path):
    traces = []
    for sleeping in (True, False):
        scenario = parse_scenario(json.loads(path.read_text()))
        playback = Playback.of(example(path.name.split(".")[0]), Context(), scenario)
        playback.simulation.controller.skip_sleepers = sleeping
        traces.append(list(playback.play()))
        assert playback.failures == []
    assert traces[0] == traces[1]


@pytest.mark.covers("CHT-17")
def test_skipped_steps_do_not_act():
    result = run(changed(example("kinds"), skip_steps=True)).scan(2)
    assert result.active == ["D"]
    assert [result.values[name] for name in "pqrn"] == [True, False, True, 0]
    assert [(each.action, each.object) for each in result.events] == [
        ("step.left", "A"),
        ("step.entered", "D"),
    ]


@pytest.mark.covers("CHT-39", "CHT-80")
def test_the_press_shows_what_is_left_of_its_monitoring_time():
    press = run(example("press"))
    press.set(Start=True)
    press.scan(21)
    give(press, "Mode", mode="MANUAL")
    assert press.view()["step:LowerDie"]["monitoring"] == {
        "preset": 5000,
        "left": 3000,
        "due": None,
        "elapsed": False,
    }


@pytest.mark.covers("CHT-62", "CHT-63", "CHT-64", "CHT-66", "CHT-68")
def test_the_drill_finds_its_candidates():
    drill = run(example("drill"))
    drill.scan()
    assert give(drill, "SyncSearch").reasons == ["SyncSearch works in MANUAL only; the mode is AUTO."]
    give(drill, "Mode", mode="MANUAL")

    def candidates(**signals):
        drill.set(signals)
        drill.scan()
        give(drill, "SyncSearch")
        return drill.view()["chart:"]["candidates"]

    assert candidates(Top=True) == ["Wait", "Approach", "Drill"]
    assert give(drill, "SyncApply").refused == ["SyncApply"]
    assert candidates(Part=True) == ["Approach", "Drill", "Unload"]
    assert candidates(Top=False, HandSlow=True) == ["Drill"]
    give(drill, "Mode", mode="SELECT")
    give(drill, "Mode", mode="MANUAL")
    assert give(drill, "SyncApply").active == ["Wait"]
    drill.quality("Top", "bad")
    assert give(drill, "SyncSearch").reasons == ["A signal that the search needs is not good."]
