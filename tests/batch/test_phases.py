"""Writes, reactions, strategies and faults of phases that plain tags carry out."""

import pytest

from runtime.core.values import Quality, TagType
from runtime.engines.batch.building import Parallel
from runtime.engines.batch.kind import KIND
from runtime.engines.batch.model import Setting
from runtime.engines.kinds import Context
from runtime.engines.protocol import Restart
from runtime.equipment.phases import Reaction, Strategy, StrategyLink
from runtime.equipment.tags import Tag
from tests.batch.rig import Rig, findings, flag, gated, phase, plant_of, recipe, step, tag, when


def alone(only, *more, tags=(), **options):
    rig = Rig(plant_of(only, *more, tags=tags))
    return rig, rig.batch(recipe(only.name), **options)


def waiting(*tags, **more):
    return phase("A", *tags, flag("Done"), done="Done", **more)


TOGGLE = tag("Flip", "value", "toggle", type="binary")


@pytest.mark.covers("BAT-3", "BAT-5")
def test_each_data_type_reaches_its_tag():
    tags = [
        Tag(name="Timed", type=TagType.TIME, station="PLC"),
        Tag(name="Real", type=TagType.REAL, station="PLC"),
    ]
    durations = [tag(name, "value", 1.5, type="duration") for name in ("Timed", "Real")]
    rig, batch = alone(waiting(TOGGLE, *durations, tag("Text", "value", "Rinse", type="string")), tags=tags)
    assert rig.written == [("Flip", True), ("Timed", 1500), ("Real", 1.5), ("Text", "Rinse")]
    assert batch.data("phase.values_written")[0]["values"]["Timed"] == {"value": 1.5, "unit": "s"}


@pytest.mark.covers("BAT-26", "BAT-28", "BAT-109")
def test_an_unconfirmed_set_is_written_four_times_and_then_counts_as_a_loss():
    rig, batch = alone(waiting(TOGGLE, tag("SP", "value", 5)), start=False, rules={"write_timeout_s": 2})
    rig.deaf = {"SP"}
    batch.command("Start")
    assert [each.text for each in batch.explain()[0].criteria] == ["SP = 5.0"]
    rig.wait(8)
    assert rig.written == [("Flip", True), ("SP", 5)] * 4
    assert batch.log().endswith("A:comm_lost A:comm_restored A:comm_acked")
    assert (batch.view("A")["state"], batch.view("A")["inner"]) == ("Held", 10)
    rig.deaf = set()
    batch.command("RestartPhase", element="A")
    assert batch.log().endswith("Flip=False SP=5 A:values_written")


@pytest.mark.covers("BAT-27", "BAT-60")
def test_a_toggle_without_a_valid_value_writes_nothing():
    rig, batch = alone(waiting(tag("SP", "value", 5), TOGGLE), start=False, rules={"write_timeout_s": 1})
    rig.qualities["Flip"] = Quality.BAD
    batch.command("Start")
    rig.wait(3)
    assert rig.written == []
    assert "A:started A:invalid A:value_missing A:comm_lost" in batch.log()


@pytest.mark.covers("BAT-29")
def test_an_interrupted_write_starts_afresh():
    rig, batch = alone(waiting(TOGGLE, tag("SP", "value", 5)), start=False)
    rig.deaf = {"SP"}
    for command in ("Start", "Pause", "Resume"):
        batch.command(command)
    assert rig.written == [("Flip", True), ("SP", 5), ("Flip", False), ("SP", 5)]


@pytest.mark.covers("BAT-14", "BAT-15", "BAT-60")
def test_a_condition_on_dead_data_is_not_met():
    rig, batch = alone(phase("A", flag("Busy"), done="NOT Busy"), start=False)
    rig.put("Busy", True)
    batch.command("Start")
    batch.log()
    for quality in (Quality.BAD, None, Quality.BAD):
        rig.qualities = {"Busy": quality} if quality else {}
        rig.scan(5)
    assert (batch.log(), batch.state) == ("A:invalid A:invalid", "Running")
    assert batch.explain()[0].criteria[0].quality == Quality.BAD


@pytest.mark.covers("BAT-16", "BAT-17", "BAT-18")
def test_timeouts_fire_while_held_and_through_downtime_and_start_afresh():
    rig, batch = alone(phase("A", flag("Ready"), interlock="Ready", durations={"interlock": 5}))
    batch.command("Hold")
    rig.restart(seconds=6)
    rig.scan()
    assert (batch.log().split()[-1], batch.view("A")["inner"]) == ("A:interlock_timeout", 7)
    batch.command("Restart")
    assert (batch.view("A")["faulty"], batch.alarms) == (False, [])
    rig.wait(5)
    assert batch.log().endswith("A:interlock_blocked A:interlock_timeout")


@pytest.mark.covers("BAT-16", "BAT-22", "BAT-40")
def test_a_finished_phase_is_rerun_only_on_request():
    rig = Rig(plant_of(phase("A", tag("SP", "value", 5), flag("Go"), durations={"following": 1}), gated("B")))
    batch = rig.batch(recipe("A", when("A.Go"), "B"))
    rig.wait(1)
    assert (batch.log().split()[-1], batch.view("A")["inner"]) == ("A:follow_timeout", 14)
    batch.command("Hold")
    batch.command("Restart")
    assert rig.written == [("SP", 5)]
    batch.command("Hold")
    assert batch.command("Rerun", element="A") is None
    assert (rig.written, batch.view("T")["state"]) == ([("SP", 5)] * 2, "Idle")
    batch.command("Restart")
    rig.set(Go=True)
    assert batch.active == ["B"]


@pytest.mark.covers("BAT-24")
def test_one_phase_in_two_branches_runs_in_turn():
    rig = Rig(plant_of(gated("A"), phase("B")))
    batch = rig.batch(recipe(Parallel([[step("A", "left"), step("B")], [step("A", "right")]])))
    assert batch.log().endswith("left:values_written right:multiple")
    rig.set(A_done=True)
    assert batch.log().index("left:deactivated") > 0
    assert batch.state == "Complete"


@pytest.mark.covers("BAT-53", "BAT-55", "BAT-56", "BAT-59")
def test_reactions_run_by_priority_and_in_the_order_of_their_parts():
    reactions = (
        Reaction(
            event="values_written",
            priority=2,
            set_tag="X",
            set_value=2,
            copy_from="Y",
            copy_to="Z",
            function="Ping",
            log="Written",
            log_group="Mine",
        ),
        Reaction(event="values_written", set_tag="X", set_value=1),
    )
    tags = [Tag(name="Y", type=TagType.LREAL, station="PLC", substitute=7)]
    rig, batch = alone(waiting(*map(tag, "XYZ"), reactions=reactions), tags=tags, start=False)
    rig.qualities["Y"] = Quality.BAD
    batch.command("Start")
    assert rig.written == [("X", 1), ("X", 2), ("Z", 7)]
    assert batch.data("reaction.function")[0]["function"] == "Ping"
    assert batch.data("reaction.logged") == [
        {"text": "Written", "reaction": "values_written.2", "group": "Mine"}
    ]


@pytest.mark.covers("BAT-54")
@pytest.mark.parametrize(("allowed", "written"), [(False, []), (True, [("X", 1)])])
def test_a_reaction_before_the_start_needs_leave(allowed, written):
    reaction = Reaction(event="st_running", set_tag="X", set_value=1, before_start=allowed)
    rig, _ = alone(waiting(tag("X"), reactions=(reaction,)))
    assert rig.written == written


@pytest.mark.covers("BAT-57", "BAT-58")
def test_of_the_commands_of_one_cycle_the_last_is_carried_out_in_the_next():
    reactions = (
        Reaction(event="started", command="Stop", mode="manual"),
        Reaction(event="values_written", command="Hold"),
        Reaction(event="st_held", command="Resume"),
    )
    rig, batch = alone(waiting(reactions=reactions), start=False)
    batch.command("Start", scans=1)
    assert batch.state == "Running"
    rig.scan(3)
    assert (batch.state, batch.view()["mode"]) == ("Held", "manual")
    assert (
        batch.data("reaction.commanded")[-1]["refusal"] == "Resume is not possible while the batch is Held."
    )


def with_strategies():
    strategies = (
        Strategy(
            name="Fast", number=1, links={"Speed": StrategyLink(value=300), "Mode": StrategyLink(value=9)}
        ),
        Strategy(
            name="Hot", number=2, links={"Heat": StrategyLink(), "Speed": StrategyLink(changeable=False)}
        ),
    )
    own = waiting(tag("Mode", "initial"), tag("Speed", "value", 50), tag("Heat", "value", 60))
    return plant_of(own.model_copy(update={"strategy_tag": "Mode", "strategies": strategies}))


@pytest.mark.covers("BAT-61", "BAT-62", "BAT-64")
@pytest.mark.parametrize(
    ("strategy", "written"),
    [("Fast", [("Mode", 1), ("Speed", 300)]), ("Hot", [("Mode", 2), ("Speed", 50), ("Heat", 60)])],
)
def test_a_strategy_writes_its_number_and_its_links_alone(strategy, written):
    rig = Rig(with_strategies())
    rig.batch(recipe(step("A").model_copy(update={"strategy": strategy})))
    rig.scan(2)
    assert rig.written == written


@pytest.mark.covers("BAT-63", "BAT-64", "BAT-107")
@pytest.mark.parametrize(
    ("strategy", "settings", "code"),
    [
        (None, {}, "strategy"),
        ("Fast", {"Heat": 1}, "unknown-tag"),
        ("Fast", {"Mode": 2}, "not-changeable"),
        ("Hot", {"Speed": 1}, "not-changeable"),
    ],
)
def test_what_a_strategy_does_not_offer_cannot_be_set(strategy, settings, code):
    chosen = step("A", **settings).model_copy(update={"strategy": strategy})
    assert findings(recipe(chosen), with_strategies()) == [(code, "A")]


@pytest.mark.covers("BAT-109", "BAT-111")
def test_a_loss_pauses_by_policy_and_only_stop_reaches_the_phase():
    rig, batch = alone(
        waiting(flag("L"), comm_lost="L", stopped="FALSE"), rules={"on_communication_loss": "pause"}
    )
    rig.set(L=True)
    batch.log()
    batch.command("Pause")
    batch.command("Resume")
    assert (batch.log(), batch.state, batch.view("A")["state"]) == ("", "Running", "Paused")
    batch.command("Stop")
    assert batch.state == "Stopped"


@pytest.mark.covers("BAT-109")
def test_values_that_never_come_are_a_loss_after_a_minute():
    rig, batch = alone(waiting(flag("L"), comm_lost="L"), start=False)
    rig.qualities["L"] = Quality.MISSING
    batch.command("Start", scans=1)
    rig.wait(59.9)
    assert (batch.log(), batch.view("A")["inner"]) == ("A:activated A:st_running", 2)
    rig.scan()
    assert batch.log() == "A:comm_lost"


@pytest.mark.covers("BAT-112")
def test_skip_counts_as_recovery_until_the_loss_has_gone_once():
    rig, batch = alone(waiting(flag("L"), comm_lost="L", comm_acked="FALSE"))
    batch.command("Mode", mode="manual")
    rig.set(L=True)
    batch.log()
    batch.command("Skip", element="A")
    assert batch.log() == "A:comm_restored A:comm_acked"
    rig.set(L=False)
    rig.set(L=True)
    assert batch.log() == "A:comm_lost"


@pytest.mark.covers("BAT-113", "BAT-114")
def test_a_plc_error_comes_and_goes_without_changing_the_state():
    rig, batch = alone(waiting(flag("E"), plc_error="E"), start=False)
    rig.put("E", True)
    batch.command("Start")
    assert "A:started A:plc_error A:values_written" in batch.log()
    rig.set(E=False)
    rig.set(E=True)
    assert (batch.log(), batch.state) == ("A:plc_ok A:plc_error", "Running")
    batch.command("Hold")
    batch.command("Restart")
    assert "plc" not in batch.log()
    rig.set(Done=True)
    assert batch.log() == "A:done A:st_complete A:plc_ok_by_deactivation A:deactivated"


@pytest.mark.parametrize(
    ("command", "event", "end"), [("Hold", "st_holding", "Held"), ("Abort", "st_aborting", "Aborted")]
)
def test_a_protective_reaction_goes_out_once_the_station_is_back(command, event, end):
    close = Reaction(event=event, set_tag="Valve", set_value=False)
    rig, batch = alone(waiting(tag("Valve", "value", True), reactions=(close,)))
    rig.connected = False
    batch.command(command)
    rig.wait(10)
    assert rig.value("Valve") is True
    assert not batch.run.engine.finished
    rig.connected = True
    rig.scan(4)
    assert (rig.value("Valve"), batch.state) == (False, end)


@pytest.mark.covers("BAT-116", "BAT-119")
def test_a_shutdown_and_the_restart_are_announced():
    reactions = tuple(
        Reaction(event=event, set_tag="X", set_value=n)
        for n, event in enumerate(("shutdown", "service_restart"))
    )
    rig, batch = alone(waiting(tag("X"), reactions=reactions, paused="FALSE"))
    rival = rig.batch(recipe("A"))
    batch.log()
    rig.restart("shutdown")
    rig.scan()
    assert (batch.log(), batch.state) == ("A:shutdown X=0 A:service_restart X=1", "Paused")
    rival.command("Resume")
    assert rival.waits() == ["Waiting for unit U: U is held by B1"]


@pytest.mark.covers("BAT-118")
@pytest.mark.parametrize(
    ("commands", "after"),
    [
        ("", "Paused Held Running"),
        ("Pause", "Paused Held Pausing"),
        ("Hold", "Holding Held Holding"),
        ("Stop", "Stopping Stopping Stopping"),
        ("Abort", "Aborting Aborting Aborting"),
    ],
)
def test_the_restart_policies(commands, after):
    never = dict.fromkeys(("paused", "held", "stopped", "aborted"), "FALSE")
    for policy, state in zip(("pause", "hold", "keep"), after.split(), strict=True):
        rig, batch = alone(waiting(**never), rules={"after_crash": policy})
        for command in commands.split():
            batch.command(command)
        batch.log()
        rig.restart()
        rig.scan()
        assert (batch.state, batch.view("A")["state"], batch.log()) == (state, state, "A:service_restart")


@pytest.mark.covers("BAT-9", "BAT-10", "BAT-100", "BAT-104", "BAT-108")
def test_values_change_only_where_allowed_and_while_their_phase_is_not_active():
    own = phase("B", tag("SP", "value", 5, maximum=10, reason_required=True), tag("Fixed", "value", 1))
    rig = Rig(plant_of(waiting(tag("X", "value", 1)), own))
    free = Setting(changeable=True)
    batch = rig.batch(recipe(step("A", X=free), step("B", SP=free)))

    def change(element, name, value, **more):
        return batch.command("SetValue", element=element, name=name, value=value, **more)

    assert "is active" in change("A", "X", 2)
    assert "does not let" in change("B", "Fixed", 2)
    assert "needs a reason" in change("B", "SP", 6)
    assert "above the maximum of 10" in change("B", "SP", 10.5, reason="More")
    assert change("B", "SP", 7, reason="More") is None
    assert "meanwhile" in change("B", "SP", 8, reason="More", old=5)
    assert change("B", "SP", None, reason="Back") is None
    assert change("B", "SP", 10, reason="Most", old=5) is None
    assert [(each["old"], each["new"]) for each in batch.data("value.changed")] == [(5, 7), (7, 5), (5, 10)]
    rig.set(Done=True)
    assert batch.data("phase.values_written")[-1]["values"]["SP"] == {
        "value": 10,
        "unit": "",
        "changed": True,
    }


@pytest.mark.covers("BAT-65")
def test_a_batch_cannot_change_the_strategy():
    batch = Rig(with_strategies()).batch(
        recipe(step("A").model_copy(update={"strategy": "Fast"})), start=False
    )
    assert (
        batch.command("SetValue", element="A", name="Mode", value=2)
        == "The recipe does not let a batch change Mode."
    )


@pytest.mark.covers("BAT-120")
def test_a_restart_revives_no_batch_that_has_ended():
    _, batch = alone(waiting())
    batch.command("Stop")
    batch.run.revive(batch.run.engine.snapshot(), Restart("crash", 0))
    assert (batch.state, batch.active, batch.view()["held_units"]) == ("Stopped", [], [])


@pytest.mark.covers("BAT-102", "BAT-103")
def test_a_job_id_that_is_read_at_start_must_not_be_empty():
    rig, batch = alone(
        waiting(), tags=[Tag(name="Job", type=TagType.STRING, station="PLC")], start=False, job_tag="Job"
    )
    assert batch.command("Start") == "The job ID in Job is empty."
    rig.put("Job", "0042")
    assert (batch.command("Start"), batch.view()["job_id"]) == (None, "0042")


@pytest.mark.covers("BAT-107")
def test_a_draft_drops_its_values_when_strategies_come_or_go():
    def followed(strategy, plant):
        chosen = step("A", Speed=70).model_copy(update={"strategy": strategy})
        kept = KIND.follow(recipe(chosen), Context(plant)).body.elements[1]
        return kept.strategy, list(kept.settings)

    plain = plant_of(waiting(tag("Speed", "value", 50)))
    assert followed(None, with_strategies()) == followed("Fast", plain) == (None, [])
    assert (followed("Fast", with_strategies()), followed(None, plain)) == (
        ("Fast", ["Speed"]),
        (None, ["Speed"]),
    )
