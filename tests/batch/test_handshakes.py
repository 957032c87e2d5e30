import pytest
from pydantic import ValidationError

from runtime.core.values import Quality
from runtime.engines.batch.building import Parallel
from runtime.equipment.handshakes import PROFILES, Handshake, Profile
from runtime.equipment.phases import PhaseTag
from runtime.equipment.plant import Unit
from tests.batch.rig import Rig, gated, plant_of, plc_phase, recipe, step

OURS = PROFILES["phaseline"]
LONG = (PhaseTag(name="Time", tag="Dose.Time", type="duration", value=30),)


def running(profile="phaseline", signals=(), tags=LONG, rules=None, **more):
    rig = Rig(plant_of(plc_phase("Dose", profile, signals, tags, **more), gated("Next")))
    batch = rig.batch(recipe("Dose", "Next"), rules=rules or {})
    rig.until(lambda: batch.view("Dose")["plc_state"] in ("Running", "Execute"))
    rig.scan(2)
    return rig, batch


def sent(batch):
    return [each["command"] for each in batch.data("plc.commanded")]


def starts(rig):
    return rig.plc.phases["U/Dose"].starts


@pytest.mark.covers("PLI-1", "PLI-2", "PLI-3", "PLI-4", "PLI-5", "PLI-6", "PLI-8")
@pytest.mark.parametrize(
    ("profile", "commands", "states"),
    [
        ("phaseline", [1, 2, 3, 4, 5, 7, 8], [2, 5, 2, 7, 2, 1]),
        ("packml", [2, 6, 7, 4, 5, 8, 9], [6, 5, 6, 11, 6, 2]),
        ("sepasoft", [1, 2, 3, 4, 5, 8, 7], [2, 7, 2, 9, 2, 1]),
        ("rockwell", [100, 50, 80, 20, 90, 10, 40], [50, 50, 50, 60, 50, 100]),
        ("phasemanager", [100, 50, 80, 20, 90, 10, 40], [1, 1, 1, 128, 1, 64]),
        ("mtp", [4, 64, 128, 16, 32, 256, 2], [64, 32, 64, 2048, 64, 16]),
    ],
)
def test_each_profile_follows_every_command_in_its_own_codes(profile, commands, states):
    rig, batch = running(profile, signals=() if PROFILES[profile].code_of("Paused") else ("paused",))
    seen = [rig.value("Dose.state")]
    for command, state in [
        ("Pause", "Paused"),
        ("Resume", "Running"),
        ("Hold", "Held"),
        ("Restart", "Running"),
        ("Abort", "Aborted"),
    ]:
        batch.command(command, scans=6)
        assert batch.state == state
        seen.append(rig.value("Dose.state"))
    assert ([value for tag, value in rig.written if tag == "Dose.command" and value], seen) == (
        commands,
        states,
    )
    again = rig.batch(recipe(step("Dose", Time=1)))
    assert (again.finish(), starts(rig)) == ("Complete", 2)


@pytest.mark.covers("PLI-10")
@pytest.mark.parametrize("profile", PROFILES)
def test_a_dose_that_follows_itself_gets_its_own_parameters(profile):
    rig = Rig(plant_of(plc_phase("Dose", profile)))
    batch = rig.batch(recipe(step("Dose", "first", Amount=40), step("Dose", "second", Amount=15)))
    assert batch.finish() == "Complete"
    assert [each["values"]["Dosed"]["value"] for each in batch.data("phase.reported")] == [40, 15]
    order = [
        each.data.get("command", each.action)
        for each in batch.events
        if each.action in ("phase.values_written", "plc.commanded", "phase.reported")
    ]
    assert order == ["phase.values_written", "Start", "phase.reported", "Reset"] * 2


@pytest.mark.covers("PLI-10")
def test_start_goes_only_to_an_idle_phase_of_ours_with_confirmed_parameters():
    rig = Rig(plant_of(plc_phase("Dose", "rockwell", ("owner",))))
    rig.plc_runs, rig.deaf = False, {"Dose.Amount"}
    rig.set({"Dose.owner": 0, "Dose.state": 60})
    batch = rig.batch(recipe("Dose"))
    assert batch.waits() == ["Waiting for the PLC to hand the phase over"]
    rig.set({"Dose.owner": 1})
    assert (batch.waits(), rig.written) == (["Waiting for the PLC to be Idle; it is Held"], [])
    rig.set({"Dose.state": 100})
    assert rig.written == [("Dose.Amount", 10)]


def test_the_plc_jumps_to_aborted_by_itself():
    rig, batch = running()
    rig.set({"Dose.state": OURS.code_of("Aborted")})
    assert (batch.view("Dose")["state"], batch.state) == ("Aborted", "Held")
    assert batch.alarms == ["Dose: The PLC aborted the phase by itself."]
    assert batch.command("Restart") is None
    rig.wait(40)
    assert (batch.view("Next")["state"], starts(rig)) == ("Idle", 1)
    assert (batch.command("Stop"), batch.state) == (None, "Stopped")


def test_an_aborted_phase_can_be_rerun_or_escaped():
    for command, count in (("Rerun", 2), ("Escape", 1)):
        rig, batch = running()
        rig.set({"Dose.state": OURS.code_of("Aborted")})
        batch.command("Mode", mode="manual")
        assert batch.command(command, element="Dose") is None
        batch.command("Mode", mode="automatic")
        batch.command("Restart")
        rig.until(lambda batch=batch: batch.active == ["Next"])
        assert (starts(rig), batch.alarms) == (count, [])


def test_a_plc_that_holds_by_itself_holds_the_batch_and_tells_why():
    rig, batch = running(signals=("failure",))
    rig.set({"Dose.state": OURS.code_of("Held"), "Dose.failure": 7})
    assert (batch.state, batch.alarms) == ("Held", ["Dose: The PLC held the phase by itself (failure 7)."])
    batch.command("Restart")
    assert (batch.state, batch.alarms, sent(batch)) == ("Running", [], ["Start", "Restart"])


@pytest.mark.covers("PLI-9")
@pytest.mark.parametrize("fault", ["code", "quality"])
def test_an_unknown_state_is_a_fault(fault):
    rig, batch = running()
    rig.qualities = {"Dose.state": Quality.BAD} if fault == "quality" else {}
    rig.set({"Dose.state": 99 if fault == "code" else OURS.code_of("Complete")})
    assert (batch.state, batch.active) == ("Held", ["Dose"])
    assert ("shows 99" if fault == "code" else "Dose.state is bad") in batch.alarms[0]


@pytest.mark.covers("PLI-11")
def test_no_answer_raises_an_alarm_and_holds_and_higher_commands_displace():
    rig, batch = running()
    rig.plc_runs = False
    batch.command("Pause", scans=50)
    assert batch.state == "Pausing"
    rig.scan()
    assert (batch.state, batch.alarms) == ("Holding", ["Dose: The PLC did not answer Pause within 5 s."])
    batch.command("Stop")
    batch.command("Abort")
    assert sent(batch) == ["Start", "Pause", "Hold", "Stop", "Abort"]
    rig.plc_runs = True
    assert batch.finish() == "Aborted"


@pytest.mark.covers("PLI-11")
@pytest.mark.parametrize("profile", PROFILES)
def test_an_abort_leaves_no_start_waiting_for_the_plc(profile):
    rig = Rig(plant_of(plc_phase("Dose", profile)))
    batch = rig.batch(recipe("Dose"), start=False)
    batch.send("Start")
    rig.until(lambda: sent(batch) == ["Start"])
    rig.plc_runs = False
    batch.command("Abort")
    rig.plc_runs = True
    assert batch.finish() == "Aborted"
    rig.wait(2)
    assert starts(rig) == 0


@pytest.mark.covers("PLI-12")
def test_the_watchdog_beats_and_a_silent_plc_is_a_loss():
    rig, batch = running(signals=("watchdog", "watchdog_echo"))
    rig.wait(12)
    assert ([value for tag, value in rig.written if tag == "Dose.watchdog"], batch.state) == (
        [1, 2, 3, 4, 5, 6, 7],
        "Running",
    )
    rig.plc_runs = False
    rig.wait(10)
    assert batch.state == "Held"
    assert "does not answer the watchdog" in batch.alarms[0]
    rig.plc_runs = True
    rig.wait(1)
    batch.command("Restart")
    assert (batch.state, batch.alarms) == ("Running", [])


@pytest.mark.covers("PLI-12")
def test_the_demo_plc_holds_by_itself_when_the_server_is_gone():
    rig = Rig.demo()
    batch = rig.batch("Quick rinse", units={"Reactor": "Reactor 1"}, values={"stir": {"Duration": 20}})
    rig.until(lambda: batch.view("stir").get("plc_state") == "Running")
    rig.restart(seconds=13)
    assert (rig.value("R1.Stir.State"), rig.value("R1.Stir.Failure")) == (OURS.code_of("Held"), 1)
    batch.command("Restart")
    assert (batch.finish(), rig.value("R1.Stir.Starts")) == ("Complete", 1)


@pytest.mark.covers("PLI-13")
@pytest.mark.parametrize(
    ("command", "meanwhile", "end"),
    [("Hold", "Held", "Held"), ("Stop", "Stopping", "Stopped"), ("Abort", "Aborting", "Aborted")],
)
def test_a_protective_command_reaches_the_plc_once_the_station_is_back(command, meanwhile, end):
    rig, batch = running()
    rig.connected = False
    batch.command(command, scans=100)
    assert (batch.state, rig.value("Dose.state")) == (meanwhile, OURS.code_of("Running"))
    rig.connected = True
    rig.scan(8)
    assert (batch.state, sent(batch)[:2]) == (end, ["Start", command])


def test_a_lost_station_holds_only_the_batches_that_use_it():
    rig = Rig(plant_of(*(Unit(name=name, phases=(plc_phase(name),)) for name in "UV")))
    cut_off, other = (rig.batch(recipe(name, unit=name)) for name in "UV")
    rig.qualities["U.state"] = Quality.STALE
    assert (other.finish(), cut_off.state) == ("Complete", "Held")
    assert cut_off.command("Restart") == "U has lost communication, and it is not back yet."
    rig.qualities = {}
    rig.scan()
    assert (cut_off.command("Restart"), cut_off.finish()) == (None, "Complete")


@pytest.mark.covers("PLI-13")
def test_a_plc_that_lost_its_memory_is_not_started_again_unasked():
    rig, batch = running()
    rig.restart()
    rig.set({"Dose.state": OURS.code_of("Idle"), "Dose.echo": 0, "Dose.sequence": 0})
    assert "Rerun or escape" in batch.command("Restart", scans=50)
    assert (starts(rig), batch.view("Dose")["state"]) == (1, "Held")
    assert "Rerun or escape" in batch.command("RestartPhase", element="Dose")
    batch.command("Rerun", element="Dose", scans=10)
    assert starts(rig) == 2


@pytest.mark.covers("PLI-13")
@pytest.mark.parametrize("downtime", [3, 60])
def test_reconcile_goes_on_where_nothing_was_missed(downtime):
    rig, batch = running(rules={"after_crash": "reconcile"})
    rig.restart(seconds=downtime)
    rig.until(lambda: batch.active == ["Next"])
    assert (sent(batch), {each["new"] for each in batch.data("run.state")}) == (
        ["Start", "Reset"],
        {"Running"},
    )


@pytest.mark.parametrize(
    ("profile", "change", "told"),
    [
        ("phaseline", {"Dose.state": 7}, "The phase was Running, but the PLC is Held."),
        (
            "phaseline",
            {"Dose.echo": 9, "Dose.sequence": 9},
            "The last command had number 2, but the PLC echoes 9.",
        ),
        ("packml", {}, "PackML echoes no sequence number"),
    ],
)
def test_reconcile_holds_and_says_what_differs(profile, change, told):
    rig, batch = running(profile, rules={"after_crash": "reconcile"})
    rig.restart()
    rig.set(change)
    assert batch.state == "Held"
    assert told in batch.alarms[0]


def test_reconcile_holds_a_phase_of_plain_tags():
    rig = Rig(plant_of(plc_phase("Dose", tags=LONG), gated("Plain")))
    batch = rig.batch(recipe(Parallel([[step("Dose")], [step("Plain")]])), rules={"after_crash": "reconcile"})
    rig.restart()
    rig.scan(6)
    assert (batch.state, batch.alarms) == (
        "Held",
        ["Plain: Plain tags cannot prove that nothing was missed."],
    )


def test_skipping_the_wait_for_complete_stops_the_plc_first():
    _, batch = running()
    batch.command("Mode", mode="manual")
    batch.command("Skip", element="Dose", scans=10)
    assert (sent(batch), batch.view("Dose")["finished"]) == (["Start", "Stop", "Reset"], True)


def test_a_code_map_is_editable_data():
    edited = Profile.model_validate(OURS.to_json() | {"commands": {**OURS.commands, "Start": 77}})
    rig, _ = running(custom=edited)
    assert ("Dose.command", 77) in rig.written
    for wrong in ({"commands": {**OURS.commands, "Start": 4}}, {"states": []}, {"commands": {"Start": 1}}):
        with pytest.raises(ValidationError):
            Profile.model_validate(OURS.to_json() | wrong)
    with pytest.raises(ValidationError, match="none of"):
        Handshake(profile="other")
