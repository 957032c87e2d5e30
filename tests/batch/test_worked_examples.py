import pytest

from runtime.core.values import TagType
from runtime.equipment.plant import Unit
from runtime.equipment.tags import Tag
from tests.batch.rig import Rig, flag, gated, phase, plant_of, recipe, tag, when

TAGS = (tag("Mode", "initial", 2), tag("SP", "value", 80), flag("Ready"), tag("S"), tag("T"))


def phase_a(*more, **conditions):
    return phase("A", *TAGS, *more, interlock="Ready", done="S = 2", **conditions)


@pytest.mark.covers("BAT-2", "BAT-4", "BAT-20", "BAT-21", "BAT-22", "BAT-23", "BAT-70")
def test_a_plain_run():
    rig = Rig(plant_of(phase_a(), phase("B")))
    batch = rig.batch(recipe("A", when("A.T = 1"), "B"))
    assert batch.log() == "A:activated A:st_running Mode=2 A:started A:interlock_blocked"
    assert batch.view("A")["inner"] == 6
    rig.set(Ready=True)
    assert batch.log() == "A:interlock_ok SP=80 A:values_written"
    rig.set(S=2)
    assert batch.log() == "A:done"
    assert (batch.view("A")["state"], batch.view("A")["inner"]) == ("Running", 13)
    assert rig.controller.arbiter.holders("U") == ["1"]
    rig.set(T=1)
    assert batch.log() == (
        "B:activated B:st_running A:st_complete A:deactivated "
        "B:started B:values_written B:done B:st_complete B:deactivated"
    )
    assert batch.state == "Complete"
    assert rig.controller.arbiter.holdings == {}


def timed():
    rig = Rig(plant_of(gated("A", durations={"maximum": 5, "minimum": 20})))
    batch = rig.batch(recipe("A"), start=False)
    batch.command("Start", scans=1)
    assert batch.log().endswith("A:values_written")
    return rig, batch


@pytest.mark.covers("BAT-16", "BAT-19")
def test_the_done_condition_latches_and_stops_the_maximum():
    rig, batch = timed()
    rig.wait(3)
    rig.put("A_done", True)
    rig.wait(1)
    rig.put("A_done", False)
    rig.wait(15.9)
    assert batch.log() == ""
    rig.scan()
    assert batch.log().startswith("A:done")


@pytest.mark.covers("BAT-16", "BAT-17", "BAT-19", "BAT-30")
def test_the_maximum_expires_once_and_the_phase_goes_on():
    rig, batch = timed()
    rig.wait(4.9)
    assert batch.log() == ""
    rig.scan()
    assert (batch.log(), batch.view("A")["inner"], batch.view("A")["faulty"]) == ("A:max_exceeded", 9, True)
    rig.wait(2.9)
    rig.put("A_done", True)
    rig.scan()
    assert batch.view("A")["inner"] == 11
    rig.wait(12)
    assert batch.log().startswith("A:done")
    facts = batch.view("A")
    assert facts["ended_ms"] - facts["started_ms"] == 20_000
    assert (facts["stage_ms"]["running"], facts["stage_ms"]["minimum"]) == (8000, 12_000)


@pytest.mark.covers("BAT-34", "BAT-35", "BAT-37", "BAT-38", "BAT-39")
def test_pause_hold_and_restart():
    rig = Rig(plant_of(phase_a(held="S = 12", restarted="S = 13")))
    rig.put("Ready", True)
    batch = rig.batch(recipe("A"))
    batch.log()
    batch.command("Pause")
    assert batch.log() == "A:st_pausing A:st_paused"
    batch.command("Resume")
    assert batch.log() == "A:st_resuming A:st_running"
    batch.command("Hold")
    assert batch.log() == "A:st_holding"
    assert batch.command("Restart") == "Restart is not possible while the batch is Holding."
    assert [each.text for each in batch.explain()[0].criteria] == ["S = 12"]
    rig.set(S=12)
    assert (batch.log(), batch.state) == ("A:st_held", "Held")
    batch.command("Restart")
    assert (batch.log(), batch.state) == ("A:st_restarting", "Restarting")
    rig.set(S=13)
    assert batch.log() == "A:st_running Mode=2 A:interlock_ok SP=80 A:values_written"
    assert (batch.state, batch.view("A")["count"]) == ("Running", 2)


@pytest.mark.covers("BAT-41", "BAT-84", "BAT-134")
def test_a_contested_unit():
    phases = (gated("A"), gated("B", durations={"allocation": 10}))
    unit = Unit(name="U", phases=phases, published={"batch_name": "Owner"})
    rig = Rig(plant_of(unit, tags=[Tag(name="Owner", type=TagType.STRING, station="PLC")]))
    first, second = rig.batch(recipe("A"), "R1"), rig.batch(recipe("B"), "R2")
    assert second.log() == "B:activated B:st_running B:alloc_blocked"
    assert second.waits() == ["Waiting for unit U: U is held by R1"]
    rig.wait(10)
    assert (second.log(), second.view("B")["inner"], rig.value("Owner")) == ("B:alloc_timeout", 4, "R1")
    first.log()
    first.command("Stop")
    assert first.log() == "A:st_stopping A:st_stopped A:deactivated Owner="
    assert second.log() == "B:started B:values_written Owner=R2"


@pytest.mark.covers("BAT-109", "BAT-110", "BAT-111", "BAT-115")
def test_communication_loss():
    rig = Rig(plant_of(phase_a(flag("L"), flag("K"), comm_lost="L", comm_acked="K")))
    rig.put("Ready", True)
    batch = rig.batch(recipe("A"))
    batch.log()
    assert batch.view()["errors"]["summary"] == "none"
    rig.set(L=True)
    assert (batch.log(), batch.view("A")["state"], batch.state) == ("A:comm_lost", "Held", "Running")
    assert batch.view()["errors"] == {"summary": "active", "count": 1}
    assert "lost communication" in batch.command("RestartPhase", element="A")
    rig.set(L=False)
    assert (batch.log(), batch.view()["errors"]["summary"]) == ("A:comm_restored", "unacknowledged")
    assert batch.command("RestartPhase", element="A")
    rig.set(K=True)
    assert (batch.log(), batch.view("A")["state"]) == ("A:comm_acked", "Held")
    assert batch.command("RestartPhase", element="A") is None
    assert batch.log() == "A:st_restarting A:st_running Mode=2 A:interlock_ok SP=80 A:values_written"
    assert batch.view()["errors"]["summary"] == "past"


@pytest.mark.covers("BAT-42", "BAT-43", "BAT-44")
def test_stepping():
    rig = Rig(plant_of(gated("A"), gated("B")))
    batch = rig.batch(recipe("A", "B"), mode="semi-automatic")
    assert (batch.log(), [each["element"] for each in batch.view()["positions"]]) == ("", ["begin"])
    batch.command("Step")
    assert batch.log() == "A:activated A:st_running A:started A:values_written"
    assert batch.command("Skip", element="A") == "Skip needs manual mode."
    assert batch.command("Escape", element="A") == "Escape needs manual mode."
    rig.set(A_done=True)
    assert batch.log() == "A:done A:st_pausing A:st_paused"
    assert (batch.state, [each["element"] for each in batch.view()["positions"]]) == ("Running", ["A"])
    batch.command("Step", element="A")
    assert batch.log() == (
        "A:st_resuming A:st_running B:activated B:st_running A:st_complete A:deactivated "
        "B:started B:values_written"
    )
