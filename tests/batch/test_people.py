import pytest

from runtime.engines.batch.building import Parallel, chart
from runtime.engines.batch.model import Addition, Block, Prompt, Setting, Sync, Timer
from runtime.equipment.plant import Unit
from tests.batch.rig import Rig, findings, gated, plant_of, recipe, step

PLANT = plant_of(Unit(name="U", phases=(gated("A"), gated("B"))), Unit(name="V", phases=(gated("C"),)))


def test_an_operator_adds_and_samples_until_the_value_is_right():
    rig = Rig.demo()
    batch = rig.batch("Citrate buffer")
    batch.command("ChooseUnit", need="Reactor", unit="Reactor 2")
    assert batch.waits() == ["Check that the manway is closed."]
    batch.command("Answer")
    for lot, ph in (("A1", 5.1), ("A2", 4.4)):
        rig.until(lambda: batch.active == ["Add acid"])
        assert batch.view("prepare/acid")["question"]["text"] == "Add 0.5 kg of Citric acid"
        assert batch.command("Answer", element="prepare/acid", value=0.55, lot=lot) is None
        rig.until(lambda: batch.active == ["Sample"])
        assert batch.command("Answer", value=ph, actor="anna") is None
    assert batch.finish() == "Complete"
    assert [(each["lot"], each["set"], each["actual"]) for each in batch.data("material.added")] == [
        ("A1", 0.5, 0.55),
        ("A2", 0.5, 0.55),
    ]
    assert [(each.actor, each.data["value"]) for each in batch.events if each.action == "prompt.answered"][
        1:
    ] == [("anna", 5.1), ("anna", 4.4)]


@pytest.mark.parametrize("value", [-0.1, 14.1, "7", True, None, [7], float("nan"), 10**400])
def test_a_prompt_refuses_what_is_outside_its_type_and_limits(value):
    batch = Rig(PLANT).batch(recipe(Prompt(id="pH", text="pH?", minimum=0, maximum=14)))
    assert batch.command("Answer", value=value).startswith("pH: ")
    assert batch.command("Answer", value=14) is None


def test_an_addition_needs_a_lot_a_reason_outside_its_tolerance_and_another_person():
    addition = Addition(
        id="salt", material="Salt", amount=Setting(value=10), tolerance_percent=5, second_person=True
    )
    batch = Rig(PLANT).batch(recipe(addition))
    assert "lot number is needed" in batch.command("Answer", value=10)
    assert "outside 9.5 to 10.5" in batch.command("Answer", value=11, lot="L1")
    batch.command("Hold")
    assert batch.command("Answer", value=11, lot="L1", reason="The bag split", actor="doer") is None
    assert batch.command("Answer", actor="doer") == "Another person must confirm this."
    assert batch.command("Answer", actor="checker") is None
    [added] = [each for each in batch.events if each.action == "material.added"]
    assert (added.actor, added.exception, added.data["confirmed_by"], batch.state) == (
        "doer",
        True,
        "checker",
        "Held",
    )
    batch.command("Restart")
    assert batch.state == "Complete"


@pytest.mark.parametrize(("runs_while_held", "seconds"), [(False, 14), (True, 10)])
def test_a_timer_stands_still_while_held_unless_told_otherwise(runs_while_held, seconds):
    rig = Rig(PLANT)
    batch = rig.batch(recipe(Timer(id="t", duration=Setting(value=10), runs_while_held=runs_while_held)))
    batch.command("Hold", scans=40)
    batch.command("Restart")
    batch.finish()
    assert batch.view("t")["ended_ms"] - batch.view("t")["started_ms"] == seconds * 1000


def meeting(key):
    return Sync(id=key, name=key, group="transfer")


def test_units_wait_for_each_other():
    sender = Block(
        id="one", unit="U", level="unit-procedure", body=chart(step("A"), meeting("send"), step("B"))
    )
    taker = Block(id="two", unit="V", level="unit-procedure", body=chart(meeting("take"), step("C")))
    rig = Rig(PLANT)
    batch = rig.batch(recipe(Parallel([[sender], [taker]])))
    assert "Waiting for unit-procedure one › sync send" in batch.waits()
    rig.set(A_done=True)
    assert sorted(batch.active) == ["B", "C"]


def test_a_meeting_that_cannot_happen_is_a_finding():
    assert findings(recipe(meeting("a"), meeting("b")), PLANT) == [("sync-never", "b")]
    assert findings(recipe(meeting("a")), PLANT) == [("sync-alone", "a")]
