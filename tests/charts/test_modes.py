import pytest

from runtime.engines.chart.compiled import compiled
from runtime.engines.chart.synchronisation import generated
from tests.charts.building import changed, chart, example, faults, give, run, trace

LANES = "A > B C: a; B > D: b; C > E: c; D E > F: d; F > : e"


def started(links="A > B: x; B > C: x; C > : x", inputs="x", **more):
    simulation = run(chart(links, inputs=inputs, **more))
    simulation.scan()
    return simulation


@pytest.mark.covers("CHT-42", "CHT-43", "CHT-44", "CHT-45")
def test_the_first_matching_input_gives_the_mode_and_edges_are_never_queued():
    simulation = started()
    for inputs, mode in [
        ({"StepMode": True, "SelectMode": True}, "AUTO"),
        ({"Auto": False}, "IDLE"),
        ({"Adopt": True}, "IDLE"),
        ({"SelectMode": False}, "IDLE"),
        ({"Adopt": False}, "IDLE"),
        ({"Adopt": True}, "STEP"),
        ({"Auto": True}, "IDLE"),
        ({"Auto": False, "StepMode": False, "SelectMode": True}, "SELECT"),
        ({"SelectMode": False}, "MANUAL"),
    ]:
        simulation.set(inputs)
        result = simulation.scan()
        assert (result.state, result.active) == (mode, ["A"]), inputs
    simulation.set(Off=True, Auto=True)
    assert (simulation.scan().state, simulation.engine.active) == ("OFF", [])


@pytest.mark.covers("CHT-47", "CHT-48", "CHT-19", "CHT-80")
def test_step_mode():
    simulation = started(
        outputs="p", steps={"B": {"body": "p := AutoEn;", "waiting_time": "T#1h", "monitoring_time": "T#1ms"}}
    )
    give(simulation, "Mode", mode="STEP")
    assert give(simulation, "Next").reasons == ["No transition is ready."]
    simulation.set(x=True)
    assert (simulation.scan(3).active, simulation.view()["chart:"]["ready"]) == (["A"], ["T1"])
    assert (give(simulation, "Next").active, simulation.scan(5).values["p"]) == (["B"], False)
    assert give(simulation, "SetInputs", Outputs=True).writes == [("p", True)]
    assert (give(simulation, "Next").active, simulation.engine.flags) == (["B"], [])
    simulation.set(x=False)
    give(simulation, "NoCondition", on=True)
    assert [give(simulation, "Next").active for _ in range(3)] == [["C"], [], ["A"]]


@pytest.mark.covers("CHT-46", "CHT-49")
@pytest.mark.parametrize("at_once", [False, True])
def test_stop_at_end(at_once):
    simulation = started(options={"adopt_at_once": at_once})
    simulation.set(x=True, StopAtEnd=True)
    result = simulation.scan(3)
    assert (result.state, result.flags) == ("IDLE", ["AtS0", "AtEnd"])
    assert simulation.scan(5).active == []
    simulation.set(StopAtEnd=False)
    assert simulation.scan().state == ("AUTO" if at_once else "IDLE")
    assert give(simulation, "Adopt").flags == []


@pytest.mark.covers("CHT-50", "CHT-51", "CHT-52", "CHT-53", "CHT-54")
def test_selecting_steps():
    steps = {"B": {"waiting_time": "T#1h"}, "D": {"waiting_time": "T#300ms"}}
    simulation = started(LANES, "a b c d e", steps=steps)
    simulation.set(a=True, d=True)
    simulation.scan()
    assert give(simulation, "SetStep", step=1).refused == ["SetStep"]
    give(simulation, "Mode", mode="SELECT")
    assert simulation.view()["step:B"]["waiting"]["elapsed"]
    assert [give(simulation, "SetStep", step=each).refused for each in (0, 7, "Z", [])] == [["SetStep"]] * 4
    assert give(simulation, "SetStep", step=4).active == ["D"]
    assert "never have just these steps active: D" in give(simulation, "Mode", mode="AUTO").reasons[0]
    give(simulation, "Mode", mode="SELECT")
    assert give(simulation, "ClearStep", step="d").flags == ["AtS0"]
    give(simulation, "AddStep", step="D")
    values = give(simulation, "AddStep", step="E").values
    assert [values[key] for key in ("Mode", "ActiveSteps", "SeveralActive", "ShownStep")] == [
        "SELECT",
        "4,5",
        True,
        4,
    ]
    assert [give(simulation, "ShowNext").values["ShownStep"] for _ in range(2)] == [5, 4]
    simulation.scan(20)
    simulation.command("Mode", mode="AUTO")
    assert trace(simulation, 4) == ["D E", "D E", "D E", "F"]


@pytest.mark.covers("CHT-54")
def test_a_shared_block_can_pass_the_outputs_on():
    blocks = [
        {"letter": "A", "all_steps": True, "body": "Lamp := Chart.Mode = 'AUTO' AND NOT Chart.Timeout;"}
    ]
    simulation = started(
        "A > B; B > : FALSE", outputs="Lamp", blocks=blocks, steps={"B": {"monitoring_time": "T#100ms"}}
    )
    assert [simulation.scan().values["Lamp"] for _ in range(2)] == [True, False]


@pytest.mark.covers("CHT-55")
@pytest.mark.parametrize(
    ("restart", "state", "active", "on"), [("cold", "IDLE", [], False), ("warm", "AUTO", ["LowerDie"], True)]
)
def test_restart(restart, state, active, on):
    press = run(changed(example("press"), restart=restart))
    press.set(Start=True)
    press.scan(32)
    press.restart()
    result = press.scan()
    assert (result.state, result.active, result.values["DieDown"]) == (state, active, on)
    if restart == "warm":  # The downtime does not count, and at most a second is lost.
        assert [press.scan(19).flags, press.scan(11).flags] == [[], ["Timeout"]]


@pytest.mark.covers("CHT-78")
def test_a_chart_obeys_its_wiring_or_its_panel():
    options = {"source": "wired", "wiring": {"Auto": "Key", "Adopt": "Button"}}
    simulation = started(inputs="x Key Button", options=options)
    assert "obeys its wired inputs" in give(simulation, "Mode", mode="AUTO").reasons[0]
    simulation.set(Key=True, Button=True)
    assert simulation.scan().state == "AUTO"
    assert give(simulation, "Source", obey="panel").state == "AUTO"
    simulation.set(Key=False)
    assert (simulation.scan().state, simulation.view()["panel"]["source"]) == ("AUTO", "panel")
    assert "ask for MANUAL" in give(simulation, "Source", obey="wired").reasons[0]
    simulation.set(Key=True)
    simulation.scan()
    assert give(simulation, "Source", obey="wired").state == "AUTO"
    simulation.quality("Key", "bad")
    assert simulation.scan().state == "AUTO"
    assert give(simulation, "Stop").state == "OFF"


@pytest.mark.covers("CHT-63", "CHT-64", "CHT-65")
def test_generated_conditions_and_supplements():
    steps = {
        "A": {"body": "p := AutoEn; inner := AutoEn; IF x THEN q := TRUE; END_IF; r := x OR r;"},
        "B": {"sync_positive": "Generated AND y"},
    }
    document = chart(
        "A > B: NOT (x OR NOT y) OR inner OR n > 3; B > : inner",
        inputs="x y n:INT",
        outputs="p q r s",
        local="inner",
        steps=steps,
        blocks=[{"letter": "A", "steps": ["B"], "body": "s := ManEn;"}],
        options={"synchronisation": "signals"},
    )
    found = [(each.positive, each.negative) for each in generated(compiled(document))]
    assert found == [("p", "NOT x AND y AND (n > 3)"), ("s", "FALSE")]
    simulation = run(document)
    simulation.set(x=True)
    simulation.scan()
    give(simulation, "Mode", mode="MANUAL")
    assert "SyncUnique" not in give(simulation, "SyncSearch").flags
    simulation.set(y=True)
    assert "SyncUnique" in give(simulation, "SyncSearch").flags


@pytest.mark.covers("CHT-67")
def test_static_synchronisation():
    drill = run(changed(example("drill"), synchronisation="static"))
    drill.scan()
    give(drill, "Mode", mode="MANUAL")
    drill.set(Part=True, b1=True)
    give(drill, "SyncSearch")
    assert give(drill, "SyncApply").active == ["Drill"]


@pytest.mark.covers("CHT-62", "CHT-69", "CHT-70")
@pytest.mark.parametrize(
    ("true", "unique", "expected"),
    [
        ("", False, "A"),
        ("a", True, "B C"),
        ("ab", False, "C D"),
        ("ab", True, "A"),
        ("bc", True, "D E"),
        ("b", False, "A"),
        ("abcd", False, "F"),
        ("ae", False, ""),
    ],
)
def test_synchronisation_by_transitions(true, unique, expected):
    assert faults(chart(LANES, inputs="a b c d e", options={"synchronisation": "signals"})) == {
        ("synchronisation", "options")
    }
    simulation = started(
        LANES, "a b c d e", options={"synchronisation": "transitions", "unique_required": unique}
    )
    give(simulation, "Mode", mode="MANUAL")
    simulation.set(dict.fromkeys(true, True))
    result = give(simulation, "Synchronise", on=True)
    assert (" ".join(result.active), result.state) == (expected, "MANUAL")


def rinse():
    steps = {"X": {"body": "Valve := AutoEn;"}, "Y": {"monitoring_time": "T#500ms"}}
    return chart(
        "X > Y: Full; Y > : Empty",
        name="Rinse",
        inputs="Full Empty",
        outputs="Valve",
        steps=steps,
        options={"sub_chart": True},
    )


def washer(links="A > B; B > C: Done OR Quit; C > B: Again"):
    return chart(links, inputs="Full Empty Quit Again", outputs="Valve", steps={"B": {"calls": "Rinse"}})


@pytest.mark.covers("CHT-58", "CHT-59", "CHT-60", "CHT-61")
def test_a_sub_chart():
    simulation = run(washer(), rinse())
    assert trace(simulation, 3) == ["A", "B Rinse.X", "B Rinse.X"]
    assert give(simulation, "Mode", mode="MANUAL").writes == [("Valve", False)]
    simulation.set(Full=True)
    assert simulation.scan(3).active == ["B", "Rinse.X"]
    give(simulation, "Mode", mode="AUTO")
    assert simulation.scan(5).flags == ["Timeout"]
    simulation.set(Empty=True)
    refused = give(simulation, "ForceAck")
    assert refused.active == ["B", "Rinse.Y"]
    assert refused.reasons == ["The timeout is in the sub-chart Rinse. Force that one on."]
    assert [give(simulation, "Ack").active, simulation.scan().active] == [["B"], ["C"]]
    simulation.set(Again=True, Full=False)
    assert simulation.scan().values["Valve"]
    give(simulation, "Mode", mode="SELECT")
    assert give(simulation, "SetStep", step="Y", chart="Rinse").active == ["B", "Rinse.Y"]
    assert give(simulation, "SetStep", step="X", chart="Rinse").active == ["B", "Rinse.X"]
    simulation.set(Quit=True, Again=False)
    result = give(simulation, "Mode", mode="AUTO")
    assert (result.active, result.values["Valve"]) == (["C"], False)


@pytest.mark.covers("CHT-57", "CHT-59")
def test_rules_for_sub_charts():
    assert not faults(washer(), rinse())
    assert faults(washer()) == {("sub-chart", "B")}
    assert faults(washer(), changed(rinse(), sub_chart=False)) == {("sub-chart", "B")}
    assert faults(washer("A > B; B > : Quit"), rinse()) == {("sub-chart", "T2")}
    assert faults(washer("A > B C; B C > : Done"), rinse()) == {("sub-chart", "B")}
    assert faults(changed(washer(), sub_chart=True), rinse()) == {("sub-chart", "B")}
    with pytest.raises(ValueError, match="cannot run alone"):
        run(rinse())
