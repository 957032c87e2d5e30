"""What a PLC phase asks for by number."""

import pytest

from runtime.engines.batch.building import Parallel
from runtime.equipment.phases import PhaseTag
from runtime.equipment.plant import Unit
from tests.batch.rig import Rig, findings, plant_of, plc_phase, recipe, step

pytestmark = pytest.mark.covers("PLI-7")
SIGNALS = ("request", "answer", "data1", "data2")
SHARED = {"resources": {"1": "Pump", "2": "Header"}, "links": {"1": "Ready", "2": "Empty"}}


def asking(name, signals=SIGNALS, **more):
    tags = (
        PhaseTag(name="Time", tag=f"{name}.Time", type="duration", value=30),
        PhaseTag(name="Amount", tag=f"{name}.Amount", value=5),
        PhaseTag(name="Dosed", tag=f"{name}.Dosed", kind="return"),
    )
    return plc_phase(name, "rockwell", signals, tags, **more)


def cell():
    """The phases A, B and C stand on units of their own names."""
    units = [Unit(name=name, phases=(asking(name, **SHARED),)) for name in "ABC"]
    return Rig(plant_of(*units, Unit(name="Pump"), Unit(name="Header")))


def start(rig, names):
    steps = [step(name, unit=name) for name in names]
    batch = rig.batch(recipe(Parallel([[each] for each in steps]) if steps[1:] else steps[0], unit=""))
    rig.until(lambda: all(batch.view(name).get("plc_state") == "Running" for name in names))
    rig.scan(2)
    return batch


def ask(rig, name, code, *data):
    rig.set({f"{name}.request": code} | {f"{name}.data{place}": each for place, each in enumerate(data, 1)})
    rig.scan(2)


def standing(rig, names="ABC"):
    return [rig.value(f"{name}.request") for name in names]


@pytest.mark.parametrize(
    ("request_", "written"),
    [
        ((1000,), {"A.Time": 30, "A.Amount": 5}),
        ((1101, 2), {"A.Amount": 5}),
        ((1102, 1), {"A.Time": 30, "A.Amount": 5}),
        ((1100, 1, 1), {"A.Time": 30}),
        ((1202,), {"A.Amount": 5}),
        ((1200, 1), {"A.Time": 30}),
    ],
)
def test_parameters_are_written_again_before_the_request_is_zeroed(request_, written):
    rig = cell()
    start(rig, "A")
    rig.written.clear()
    ask(rig, "A", *request_)
    assert rig.written == [*written.items(), ("A.request", 0)]


def test_data_that_arrives_a_sample_after_its_request_counts():
    rig = cell()
    start(rig, "A")
    rig.written.clear()
    rig.put("A.data1", 1)
    rig.put("A.request", 1200)
    rig.scan()
    rig.set({"A.data1": 2})
    assert rig.written == [("A.Amount", 5), ("A.request", 0)]


def test_reports_messages_and_prompts():
    phase = asking("A", messages={"4": "Check the filter", "105": "How many bags?"})
    rig = Rig(plant_of(Unit(name="A", phases=(phase,))))
    batch = start(rig, "A")
    rig.put("A.Dosed", 2.5)
    ask(rig, "A", 2000)
    ask(rig, "A", 3004)
    assert batch.data("plc.uploaded")[0]["values"]["Dosed"]["value"] == 2.5
    assert batch.view("A")["message"] == "Check the filter"
    ask(rig, "A", 3200, 105)
    assert (batch.waits(), standing(rig, "A")) == (["How many bags?"], [3200])
    assert "1.5 is not a whole number" in batch.command("Answer", value=1.5)
    batch.command("Answer", value=3)
    assert (rig.value("A.answer"), standing(rig, "A")) == (3, [0])


@pytest.mark.parametrize(
    ("request_", "why"),
    [
        ((7000,), "The code is unknown."),
        ((1203,), "It asks for 1 from number 3 on, and the phase has 2."),
        ((4009,), "The handshake has no resource 9."),
        ((4103, 1, 2), "It needs a valid value in the signal data3."),
        ((5509,), "The handshake has no link 9."),
        ((5101, 0, 0), "The signal data2 must give the number of receivers."),
    ],
)
def test_a_request_that_cannot_be_served_holds_the_batch_and_is_not_zeroed(request_, why):
    rig = cell()
    batch = start(rig, "A")
    ask(rig, "A", *request_)
    rig.scan(4)
    assert (batch.state, standing(rig, "A")) == ("Held", [request_[0]])
    assert batch.alarms == [f"A: The PLC made request {request_[0]}, which is not served. {why}"]


def test_a_resource_goes_to_one_batch_at_a_time_also_across_a_crash():
    rig = cell()
    first, second = start(rig, "A"), start(rig, "B")
    ask(rig, "A", 4001)
    ask(rig, "B", 4102, 1, 2)
    rig.restart(None)
    rig.scan(4)
    assert (standing(rig), second.waits()) == (
        [0, 4102, 0],
        ["Waiting for unit Pump, Header: Pump is held by B1"],
    )
    assert (first.view()["held_units"], second.view()["held_units"]) == (["A", "Pump"], ["B"])
    ask(rig, "A", 4200, 1)
    assert (standing(rig), second.view()["held_units"]) == ([0, 0, 0], ["B", "Header", "Pump"])
    ask(rig, "B", 4400)
    assert second.view()["held_units"] == ["B"]


def test_two_phases_of_one_batch_take_turns_and_a_finished_one_lets_go():
    rig = cell()
    batch = start(rig, "AB")
    ask(rig, "A", 4001)
    ask(rig, "B", 4001)
    assert "Waiting for unit Pump: Pump is held by A" in batch.waits()
    rig.plc_runs = False
    rig.set({"A.state": 70})
    rig.scan(4)
    assert (standing(rig), batch.view("A")["active"]) == ([0, 0, 0], True)


def test_a_held_phase_keeps_its_resource_and_gets_no_other_and_an_aborted_batch_frees_it():
    rig = cell()
    first, second = start(rig, "A"), start(rig, "B")
    ask(rig, "A", 4001)
    ask(rig, "B", 4001)
    first.command("Hold", scans=6)
    second.command("Hold", scans=6)
    assert first.view()["held_units"] == ["A", "Pump"]
    first.command("Abort", scans=12)
    assert (first.view()["held_units"], standing(rig, "B")) == ([], [4001])
    second.command("Restart", scans=8)
    assert (second.view()["held_units"], standing(rig, "B")) == (["B", "Pump"], [0])


def test_a_resource_must_be_a_unit():
    plant = plant_of(asking("A", resources={"1": "Pump"}))
    assert findings(recipe("A"), plant) == [("unknown-resource", "A")]


def test_a_sender_waits_for_its_receivers_and_all_go_on_together():
    rig = cell()
    batch = start(rig, "ABC")
    ask(rig, "A", 5101, 0, 2)
    ask(rig, "B", 5501)
    ask(rig, "C", 5502)
    assert standing(rig) == [5101, 5501, 5502]
    assert batch.waits() == [
        "Waiting for another phase to receive Ready",
        "Waiting for another phase to send Ready",
        "Waiting for another phase to send Empty",
    ]
    ask(rig, "C", 5501)
    assert (standing(rig), batch.data("plc.received")) == ([0, 0, 0], [{"link": "Ready", "sender": "A"}] * 2)


def test_neither_a_held_phase_nor_another_batch_is_a_partner():
    rig = cell()
    batch = start(rig, "AB")
    start(rig, "C")
    ask(rig, "B", 5501)
    ask(rig, "C", 5501)
    batch.command("HoldPhase", element="B", scans=6)
    ask(rig, "A", 5201)
    assert standing(rig) == [5201, 5501, 5501]
    batch.command("RestartPhase", element="B", scans=8)
    assert standing(rig) == [0, 0, 5501]


def test_a_posted_message_is_received_once_unless_it_is_withdrawn():
    rig = cell()
    start(rig, "ABC")
    for code in (5001, 5002, 5302):
        ask(rig, "A", code)
    rig.restart(None)
    ask(rig, "B", 5501)
    ask(rig, "C", 5501)
    assert standing(rig) == [0, 0, 5501]
    ask(rig, "B", 5502)
    assert standing(rig) == [0, 5502, 5501]


def test_a_message_is_not_sent_twice_because_the_zero_was_lost():
    rig = cell()
    batch = start(rig, "AB")
    rig.deaf.add("A.request")
    ask(rig, "A", 5001)
    rig.wait(20)
    assert (batch.state, len(batch.data("plc.sent"))) == ("Held", 1)
    assert batch.alarms == ["A: Request 5001 still stands after it was served."]
