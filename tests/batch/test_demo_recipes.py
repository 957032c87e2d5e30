"""The demo's recipes against the demo plant's own PLC logic."""

import pytest

from portal.demo import cell, recipes
from runtime.engines.kinds import Context, kind_named
from tests.batch.rig import Rig


def test_the_demo_documents_have_no_findings():
    documents = tuple(recipes.contribution().bundle.documents)
    context = Context(cell.plant(), documents)
    assert [finding for each in documents for finding in kind_named(each.kind).validate(each, context)] == []


@pytest.mark.parametrize("reactor", ["Reactor 1", "Reactor 2"])
def test_quick_rinse_takes_10_to_25_seconds_time_after_time(reactor):
    rig = Rig.demo()
    for _ in range(2):
        began = rig.now_ms
        assert rig.batch("Quick rinse", units={"Reactor": reactor}).finish() == "Complete"
        assert 11_000 < rig.now_ms - began < 18_000


@pytest.mark.covers("BAT-85")
def test_three_batches_of_two_formulas_compete_and_get_the_right_amounts():
    rig = Rig.demo()
    orders = [("Cherry syrup", 250), ("Lemon syrup", 250), ("Cherry syrup", 150)]
    batches = [rig.batch("Syrup", formula=name, size=size) for name, size in orders]
    assert "Reactor 1 is held by B1; Reactor 2 is held by B2" in batches[2].waits()[0]
    rig.until(lambda: all(each.state == "Complete" for each in batches), seconds=45)
    added = [
        {each["material"]: (each["set"], each["actual"]) for each in batch.data("material.added")}
        for batch in batches
    ]
    assert added == [
        {"Water": (200, 200), "Sugar": (45, 45), "Cherry concentrate": (12, 12)},
        {"Water": (220, 220), "Sugar": (30, 30), "Lemon concentrate": (18, 18)},
        {"Water": (120, 120), "Sugar": (27, 27), "Cherry concentrate": (7.2, 7.2)},
    ]
    assert (rig.value("DS.Doses"), rig.value("DS.Total")) == (6, 139.2)
    assert batches[0].data("material.added")[1]["lot"].startswith("L")
    assert batches[1].view()["reports"] == {"Solids": 48, "Yield": 268}
    assert any(batch.data("phase.alloc_blocked") for batch in batches)


def test_the_matrix_recipe_completes():
    assert Rig.demo().batch("Clean in place").finish() == "Complete"


@pytest.mark.covers("PLI-13", "BAT-117")
@pytest.mark.parametrize("reactor", ["Reactor 1", "Reactor 2"])
@pytest.mark.parametrize("lose_writes", [False, True])
def test_a_crash_at_any_write_never_doses_twice(reactor, lose_writes):
    """One batch suffers a crash in every scan that writes for the first time, and is restarted each time."""
    rig = Rig.demo()
    batch = rig.batch("Syrup", formula="Cherry syrup", units={"Reactor": reactor}, start=False)
    batch.send("Start")
    seen, crashes = set(), 0
    for _ in range(3000):
        if batch.state == "Complete":
            break
        if "Rerun or escape" in " ".join(batch.waits()):
            # Only an echoed sequence number can prove that a Start was lost.
            assert (reactor, lose_writes) == ("Reactor 2", True)
            batch.send(
                "Rerun", element=next(each.element for each in batch.explain() if "Rerun" in each.reason)
            )
        elif batch.state == "Held":
            batch.send("Restart")
        before, written = dict(rig.process.values), len(rig.written)
        out = rig.scan()
        place = tuple(batch.active)
        news = {
            (place, each.tag, each.value)
            for each in out.writes
            if not each.tag.endswith(("Sequence", "Watchdog"))
        }
        if news - seen and batch.state == "Running":
            seen |= news
            for name, _ in rig.written[written:] if lose_writes else ():
                rig.put(name, before[name])
            rig.restart(seconds=2.2)
            assert (batch.state, tuple(batch.active)) == ("Held", place)
            crashes += 1
            rig.scan(8)
    assert batch.state == "Complete"
    assert crashes > 15
    assert (rig.value("DS.Doses"), rig.value("DS.Total")) == (2, 57)
    assert rig.value(f"R{reactor[-1]}.Fill.Starts") == 1
    assert [each["actual"] for each in batch.data("material.added")] == [200, 45, 12]
