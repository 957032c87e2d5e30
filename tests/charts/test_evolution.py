import pytest

from tests.charts.building import chart, faults, give, run, trace, uses

TW, TM = "waiting_time", "monitoring_time"


@pytest.mark.covers("CHT-10", "CHT-11", "CHT-14", "CHT-15")
def test_one_step_a_scan_and_a_jump_to_s0_ends_every_lane():
    simulation = run(chart("A > B C; B > D; D > : Quit; D C > E: FALSE; E >", inputs="Quit"))
    assert trace(simulation, 4) == ["A", "B C", "C D", "C D"]
    simulation.set(Quit=True)
    assert trace(simulation, 2) == ["", "A"]


@pytest.mark.covers("CHT-16", "CHT-27")
def test_a_jump_to_the_same_step_reads_its_time_afresh():
    simulation = run(chart("A > B; B >> B", inputs="Time:TIME", steps={"B": {TW: "Time"}}))
    simulation.set(Time=300)
    simulation.scan(2)
    simulation.set(Time=100)
    entered = [any(each.action == "step.entered" for each in simulation.scan().events) for _ in range(5)]
    assert entered == [False, False, True, True, True]


@pytest.mark.covers("CHT-17", "CHT-18")
@pytest.mark.parametrize(
    ("links", "steps", "expected"),
    [
        ("A > B; B > C; C > D; D > : FALSE", {}, "D"),
        ("A > B; B > C; C > D; D > : FALSE", {"C": {TW: "T#1s"}}, "C"),
        ("A > B; B > C; C >", {}, ""),
        ("A > B; A > X: FALSE; B > C; X > C; C > D; D >", {}, "C"),
        ("A > B C; B C > D; D > E; E >", {}, "D"),
        ("A > B; B >> C; C > D; D >", {}, "C"),
    ],
)
def test_where_skipping_stops(links, steps, expected):
    assert trace(run(chart(links, steps=steps, options={"skip_steps": True})), 2)[1] == expected


@pytest.mark.covers("CHT-19", "CHT-20", "CHT-21", "CHT-25", "CHT-26")
def test_interlocks_shared_blocks_and_latches():
    document = chart(
        "A > B: Go; B > : FALSE",
        inputs="Go Safe",
        outputs="p latched every hand",
        steps={
            "A": {"interlock": "Safe", "body": "p := AutoEn; IF AutoEn THEN latched := TRUE; END_IF;"},
            "B": {"body": "hand := ManEn;"},
        },
        blocks=[{"letter": "A", "all_steps": True, "body": "every := AutoEn;"}],
    )
    simulation = run(document)
    assert simulation.scan().writes == [("every", True)]
    simulation.set(Safe=True)
    assert simulation.scan().writes == [("p", True), ("latched", True)]
    assert give(simulation, "Mode", mode="MANUAL").writes == [("p", False), ("hand", True)]
    assert give(simulation, "Mode", mode="OFF").writes == [("hand", False)]
    simulation.set(Safe=False, Go=True)
    give(simulation, "Mode", mode="AUTO")
    assert simulation.scan().active == ["B"]


def two_lanes(**options):
    steps = {"B": {TM: "T#300ms", "body": "p := AutoEn;"}, "C": {"body": "q := AutoEn;"}, "D": {TM: "T#1s"}}
    links = "A > B C; B > E: x; C > D: y; E D > F; F > : FALSE"
    simulation = run(chart(links, inputs="x y", outputs="p q", steps=steps, options=options))
    simulation.scan(4)
    return simulation


@pytest.mark.covers("CHT-29")
def test_firing_in_the_very_scan_avoids_the_timeout_but_waiting_at_a_join_does_not():
    simulation = two_lanes()
    simulation.set(x=True)
    assert simulation.scan().flags == []
    simulation = two_lanes()
    simulation.set(y=True)
    simulation.scan(11)
    assert simulation.view()["step:D"]["timeout"] == "monitoring"


@pytest.mark.covers("CHT-31", "CHT-32", "CHT-33")
@pytest.mark.parametrize(
    ("reaction", "outputs", "active"),
    [
        ("KEEP", [True, True], ["B", "D"]),
        ("STEP_OFF", [False, True], ["B", "D"]),
        ("ALL_OFF", [False, False], ["B", "C"]),
    ],
)
def test_timeout_reactions(reaction, outputs, active):
    simulation = two_lanes(timeout_reaction=reaction)
    result = simulation.scan()
    assert (result.flags, [result.values[name] for name in "pq"]) == (["Timeout"], outputs)
    assert give(simulation, "Ack").refused == ["Ack"]
    simulation.set(x=True, y=True)
    assert simulation.scan(3).active == active
    result = give(simulation, "Ack")
    assert ("E" in result.active, result.flags, result.refused) == (True, [], [])


@pytest.mark.covers("CHT-38")
def test_auto_acknowledge():
    simulation = two_lanes(auto_acknowledge=True)
    assert simulation.scan(3).flags == ["Timeout"]
    simulation.set(x=True)
    assert simulation.scan().active == ["C", "E"]


@pytest.mark.covers("CHT-30")
def test_a_condition_that_comes_too_early():
    simulation = run(
        chart("A > B; B > : x", inputs="x", steps={"B": {TW: "T#1s"}}, options={"minimum_time": True})
    )
    assert simulation.scan(4).flags == []
    simulation.set(x=True)
    assert [each.data["kind"] for each in simulation.scan().events] == ["early"]
    assert give(simulation, "Ack").active == ["B"]
    assert simulation.scan(20).active == ["B"]
    assert give(simulation, "Ack").active == []


@pytest.mark.covers("CHT-34", "CHT-37")
@pytest.mark.parametrize(("mode", "x"), [("STEP", True), ("MANUAL", False), ("SELECT", False)])
def test_acknowledging_outside_auto_moves_nothing_and_restarts_the_monitoring_time(mode, x):
    simulation = two_lanes()
    simulation.scan()
    simulation.set(x=x)
    give(simulation, "Mode", mode=mode)
    result = give(simulation, "Ack")
    assert (result.active, result.flags) == (["B", "C"], [])
    assert simulation.view()["step:B"]["monitoring"]["left"] == 300


@pytest.mark.covers("CHT-35", "CHT-36")
def test_force_ack():
    links = "A > B C D; B > E: FALSE; B > F: x; E > G; F > G; "
    links += "C > H: FALSE; C > I: FALSE; H > J; I > J; D > K; G J K >"
    simulation = run(chart(links, inputs="x", steps={"B": {TM: "T#200ms"}, "D": {TW: "T#1h"}}))
    simulation.scan(2)
    assert give(simulation, "ForceAck").reasons == ["No step has a timeout."]
    simulation.scan()
    simulation.set(x=True)
    result = give(simulation, "ForceAck")
    assert (sorted(result.active), result.flags) == (["D", "F", "H"], [])


@pytest.mark.covers("CHT-39")
@pytest.mark.parametrize(("policy", "scans"), [("RUN_ON", 2), ("REMAINING", 7), ("RESTART", 10)])
def test_timer_policies(policy, scans):
    for field, option, over in ((TW, "waiting_policy", "AtS0"), (TM, "monitoring_policy", "Timeout")):
        links = f"A > B; B > : {field == TW}"
        simulation = run(chart(links, steps={"B": {field: "T#1s"}}, options={option: policy}))
        simulation.scan(4)
        give(simulation, "Mode", mode="MANUAL")
        simulation.scan(4)
        give(simulation, "Mode", mode="AUTO")
        assert simulation.scan(scans - 1).flags == []
        assert simulation.scan().flags == [over]


@pytest.mark.covers("CHT-40")
@pytest.mark.parametrize(
    ("policy", "through", "kept"),
    [("REMAINING", "MANUAL", True), ("RESTART", "MANUAL", False), ("REMAINING", "OFF", False)],
)
def test_what_clears_a_timeout(policy, through, kept):
    simulation = two_lanes(monitoring_policy=policy)
    simulation.scan()
    give(simulation, "Mode", mode=through)
    assert ("Timeout" in give(simulation, "Mode", mode="AUTO").flags) == kept


@pytest.mark.covers("CHT-41")
def test_an_operator_overwrites_a_remaining_time():
    simulation = two_lanes()
    assert give(simulation, "SetTimer", step="B", timer="TM", remaining_ms=900).refused == ["SetTimer"]
    give(simulation, "Mode", mode="MANUAL")
    give(simulation, "Ack")
    assert give(simulation, "SetTimer", step="C", timer="TM", remaining_ms=9).reasons == ["Step C has no TM."]
    assert give(simulation, "SetTimer", step="B", timer="TM", remaining_ms=900).events[0].exception
    give(simulation, "Mode", mode="AUTO")
    assert [simulation.scan(8).flags, simulation.scan().flags] == [[], ["Timeout"]]


@pytest.mark.covers("CHT-95")
def test_step_flags_and_times():
    blocks = [{"letter": "A", "all_steps": True, "body": "t := B.T;"}]
    links = "A > B C; B > D: B.T >= T#200ms; C > E: D.X; D E > : FALSE"
    simulation = run(chart(links, local="t:TIME", blocks=blocks))
    assert trace(simulation, 5) == ["A", "B C", "B C", "C D", "D E"]
    assert simulation.scan(5).values["t"] == 200


@pytest.mark.covers("CHT-96")
@pytest.mark.parametrize(
    ("association", "expected"),
    [
        ("p N", ".####......"),
        ("p S", ".########.."),
        ("p L T#200ms", ".##........"),
        ("p D T#200ms", "...##......"),
        ("p P", ".#........."),
        ("p P1", ".#........."),
        ("p P0", ".....#....."),
        ("p SD T#600ms", ".......##.."),
        ("p DS T#200ms", "...######.."),
        ("p DS T#600ms", "..........."),
        ("p SL T#600ms", ".######...."),
        ("p SL T#1h", ".########.."),
    ],
)
def test_qualifiers(association, expected):
    steps = {"B": uses(association) | {TW: "T#400ms"}, "C": {TW: "T#400ms"}, "D": uses("p R")}
    simulation = run(chart("A > B; B > C; C > D; D > E; E > : FALSE", outputs="p", steps=steps))
    assert "".join(".#"[simulation.scan().values["p"]] for _ in expected) == expected


@pytest.mark.covers("CHT-97", "CHT-98")
@pytest.mark.parametrize(("qualifier", "log"), [("N", "110"), ("P", "110"), ("P1", "00"), ("P0", "00")])
def test_an_action_runs_once_a_scan_and_once_more_as_it_goes_off(qualifier, log):
    actions = [{"name": "Note", "body": "log := CONCAT(log, SEL(Note.Q, '0', '1'));"}]
    steps = dict.fromkeys("BC", uses(f"Note {qualifier}"))
    document = chart("A > B; B > C; C > D; D > : FALSE", local="log:STRING", steps=steps, actions=actions)
    assert run(document).scan(8).values["log"] == log


@pytest.mark.covers("CHT-97")
def test_sd_and_sl_together_halt_the_chart():
    steps = {"B": uses("p SD T#1s"), "C": uses("p SL T#1s")}
    document = chart("A > B; B > C; C >", outputs="p", steps=steps)
    assert not faults(document)
    result = run(document).scan(3)
    assert (result.state, result.flags) == ("IDLE", ["Fault"])


@pytest.mark.covers("CHT-99")
def test_actions_follow_the_interlock_and_what_is_stored_survives_off_but_no_cold_restart():
    steps = {"A": uses("p N", "q S") | {"interlock": "Safe"}}
    simulation = run(chart("A > : FALSE", inputs="Safe", outputs="p q", steps=steps))
    assert simulation.scan(3).writes == []
    simulation.set(Safe=True)
    assert simulation.scan().writes == [("p", True), ("q", True)]
    assert give(simulation, "Mode", mode="OFF").writes == [("p", False)]
    simulation.restart()
    assert simulation.scan().writes == [("q", False)]
