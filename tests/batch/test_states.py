"""Every pair of state and command. The expectations are written from ISA-88, not read from the table."""

import pytest

from runtime.engines.batch.building import Parallel
from tests.batch.rig import Rig, flag, gated, phase, plant_of, recipe, step, when

COMMANDS = ("Start", "Pause", "Resume", "Hold", "Restart", "Stop", "Abort")
EXPECTED = """
Idle       Running -       -       -       -          -        -
Running    -       Pausing -       Holding -          Stopping Aborting
Pausing    -       -       -       Holding -          Stopping Aborting
Paused     -       -       Running Holding -          Stopping Aborting
Holding    -       -       -       -       -          Stopping Aborting
Held       -       -       -       -       Restarting Stopping Aborting
Restarting -       -       -       Holding -          Stopping Aborting
Stopping   -       -       -       -       -          -        Aborting
Stopped    -       -       -       -       -          -        -
Aborting   -       -       -       -       -          -        -
Aborted    -       -       -       -       -          -        -
Complete   -       -       -       -       -          -        -
"""
PAIRS = [
    (state, command, result)
    for state, *results in map(str.split, EXPECTED.strip().splitlines())
    for command, result in zip(COMMANDS, results, strict=True)
]
WAYS = {
    "Idle": "", "Running": "Start", "Pausing": "Start Pause", "Paused": "Start Pause paused",
    "Holding": "Start Hold", "Held": "Start Hold held", "Restarting": "Start Hold held Restart",
    "Stopping": "Start Stop", "Stopped": "Start Stop stopped", "Aborting": "Start Abort",
    "Aborted": "Start Abort aborted", "Complete": "Start done",
}  # fmt: skip
GATES = ("paused", "held", "restarted", "stopped", "aborted", "done")
SLOW = phase("A", *map(flag, GATES), **{name: name for name in GATES})
PLANT = plant_of(SLOW, gated("B"))


def brought_to(state, send):
    rig = Rig(PLANT)
    batch = rig.batch(recipe("A"), start=False)
    for word in WAYS[state].split():
        if word in GATES:
            rig.set({word: True})
            rig.put(word, False)
        else:
            assert (batch.command(word) if word == "Start" else send(batch, word)) is None
    return rig, batch


@pytest.mark.covers("BAT-31", "BAT-32", "BAT-36")
@pytest.mark.parametrize(("state", "command", "result"), PAIRS)
def test_a_batch_command(state, command, result):
    _, batch = brought_to(state, lambda batch, word: batch.command(word))
    assert batch.state == state
    assert (command in batch.run.engine.allowed()) == (result != "-")
    if not batch.run.engine.finished:
        refusal = batch.command(command)
        assert (batch.state, refusal is None) == ((state, False) if result == "-" else (result, True))
        assert batch.view("A")["state"] == batch.state


@pytest.mark.covers("BAT-31", "BAT-33")
@pytest.mark.parametrize(
    ("state", "command", "result"),
    [each for each in PAIRS if each[1] in COMMANDS[1:5] and each[0] in list(WAYS)[1:7]],
)
def test_a_phase_command_never_changes_the_batch(state, command, result):
    def send(batch, word):
        return batch.command(f"{word}Phase", element="A")

    _, batch = brought_to(state, send)
    assert (f"{command}Phase" in batch.view("A")["commands"]) == (result != "-")
    assert (send(batch, command) is None) == (result != "-")
    assert (batch.view("A")["state"], batch.state) == (state if result == "-" else result, "Running")


def side_by_side():
    rig = Rig(PLANT)
    return rig, rig.batch(recipe(Parallel([[step("A")], [step("B")]])))


@pytest.mark.covers("BAT-31", "BAT-41")
def test_a_stopped_phase_can_still_be_aborted_while_its_batch_stops():
    rig, batch = side_by_side()
    batch.command("Stop")
    assert (batch.view("B")["state"], batch.state) == ("Stopped", "Stopping")
    batch.log()
    batch.command("Abort")
    rig.set(aborted=True)
    assert batch.log() == "A:st_aborting B:st_aborting B:st_aborted A:st_aborted A:deactivated B:deactivated"


@pytest.mark.covers("BAT-41")
def test_a_transition_stops_at_once_and_ignores_a_later_abort():
    rig = Rig(PLANT)
    rig.put("done", True)
    batch = rig.batch(recipe("A", when("FALSE"), "B"))
    batch.command("Stop")
    assert (batch.view("T")["state"], batch.view("A")["state"]) == ("Stopped", "Stopping")
    batch.command("Abort")
    rig.set(aborted=True)
    assert (batch.state, batch.view("T")["state"], rig.controller.arbiter.holdings) == (
        "Aborted",
        "Stopped",
        {},
    )


@pytest.mark.covers("BAT-25", "BAT-32", "BAT-33", "BAT-36")
def test_resume_reaches_a_phase_paused_on_its_own_and_leaves_a_held_one():
    rig, batch = side_by_side()
    rig.set(paused=True, held=True)
    batch.log()
    batch.command("PausePhase", elements=["B", "A"])
    assert batch.log() == "A:st_pausing B:st_pausing A:st_paused B:st_paused"
    batch.command("HoldPhase", element="B")
    batch.command("Pause")
    assert batch.state == "Paused"
    batch.command("Resume")
    assert (batch.view("A")["state"], batch.view("B")["state"]) == ("Running", "Held")


@pytest.mark.covers("BAT-34")
def test_a_pulse_before_the_command_does_not_count():
    rig, batch = side_by_side()
    rig.set(held=True)
    rig.set(held=False)
    batch.command("Hold")
    assert batch.state == "Holding"
    assert batch.command("RestartPhase", element="B") == "The batch is Holding."


@pytest.mark.covers("BAT-34", "BAT-37")
def test_before_it_has_started_a_phase_holds_at_once_and_gives_up_its_place():
    rig = Rig(PLANT)
    owner, held, later = rig.batch(recipe("B")), rig.batch(recipe("A")), rig.batch(recipe("B"))
    held.command("Hold")
    assert held.state == "Held"
    owner.command("Stop")
    assert rig.controller.arbiter.holders("U") == [later.run.id]


@pytest.mark.parametrize(
    ("command", "args"),
    [
        ("Reset", {}), ("HoldPhase", {}), ("HoldPhase", {"elements": [1]}), ("HoldPhase", {"elements": "A"}),
        ("HoldPhase", {"element": "nowhere"}), ("Mode", {"mode": ["x"]}), ("Mode", {"mode": "fast"}),
        ("Step", {}), ("Jump", {"target": {}}), ("Answer", {"element": "A"}), ("Rerun", {"element": "A"}),
        ("ChooseUnit", {"need": "x", "unit": "U"}), ("SetValue", {"name": "x", "value": {}}),
        ("SetValue", {"element": 3}), ("Logic", {"element": "A", "name": []}),
    ],
)  # fmt: skip
def test_a_bad_command_is_refused_and_changes_nothing(command, args):
    _, batch = side_by_side()
    before = batch.run.engine.snapshot()
    assert batch.command(command, **args)
    assert batch.run.engine.snapshot() == before
