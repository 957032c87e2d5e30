"""Random valid recipes under random commands and faults."""

import random
from itertools import count

from hypothesis import given, settings
from hypothesis import strategies as st

from runtime.core.values import Quality
from runtime.engines.batch.building import Either, Loop, Parallel, chart
from runtime.engines.batch.model import Allocation, Block, Instruction, Setting, Timer, UnitNeed
from runtime.equipment.phases import PhaseTag, Reaction
from runtime.equipment.plant import Unit
from tests.batch.rig import Rig, findings, flag, phase, plant_of, plc_phase, recipe, step, tag, when

FLAGS = ("Go", "Ready", "Lost", "Answers")
SHORT = 0.3


def unit(name, profile):
    plain = phase(
        "Plain",
        tag("SP", "value", 1, tag=f"{name}.SP"),
        *map(flag, FLAGS),
        interlock="Ready",
        done="Go",
        comm_lost="Lost",
        held="Answers",
        stopped="Answers",
        aborted="Answers",
        durations={"maximum": 1, "minimum": 0.2, "allocation": 0.5},
        reactions=(
            Reaction(event="st_aborting", set_tag="SP", set_value=0),
            Reaction(event="max_exceeded", command="PausePhase"),
        ),
    )
    time = (PhaseTag(name="Time", tag=f"{name}.Time", type="duration", value=SHORT),)
    watched = ("watchdog", "watchdog_echo") if profile == "phaseline" else ()
    plc = plc_phase(name, profile, watched, time).model_copy(update={"name": "Plc"})
    return Unit(name=name, unit_class="Any", phases=(plain, plc))


PLANT = plant_of(unit("U", "phaseline"), unit("V", "packml"), unit("W", "mtp"))


def random_recipe(dice):
    ids = (f"e{number}" for number in count())

    def condition():
        return when(dice.choice(["", "Go", "NOT Go", "Ready"]), next(ids))

    def a_step():
        if dice.random() < 0.15:
            return dice.choice(
                [Timer(id=next(ids), duration=Setting(value=SHORT)), Instruction(id=next(ids), text="Do")]
            )
        return step(dice.choice(["Plain", "Plc", "Plc"]), next(ids), dice.choice(["", "", "U", "V"]))

    def row(depth):
        parts = [a_step()]
        for _ in range(dice.randint(0, 2)):
            kind = dice.choice(
                ["step", "wait", "allocation", "parallel", "either", "loop", "block"][: 7 if depth else 3]
            )
            if kind == "wait":
                parts.append(condition())
            elif kind == "allocation":
                parts.append(
                    Allocation(
                        id=next(ids),
                        actions={dice.choice(["U", "V", "Pot"]): dice.choice(["allocate", "release-all"])},
                    )
                )
            elif kind == "parallel":
                parts.append(Parallel([row(depth - 1), row(depth - 1)]))
            elif kind == "either":
                parts.append(Either([[condition(), *row(depth - 1)], [condition()]]))
            elif kind == "loop":
                parts.append(Loop(row(depth - 1), leave=condition(), again=condition()))
            elif kind == "block":
                parts.append(
                    Block(id=next(ids), unit=dice.choice(["", "Pot", "V"]), body=chart(*row(depth - 1)))
                )
            if kind in ("step", "wait", "either", "loop") or dice.random() < 0.3:
                parts.append(a_step())
        return parts

    return recipe(*row(2), unit="Pot", units=(UnitNeed(name="Pot", unit_class="Any"),))


def disturb(dice, rig):
    batch, roll = dice.choice(rig.batches), dice.random()
    if roll < 0.25:
        rig.put(name := dice.choice(FLAGS), dice.random() < (0.15 if name == "Lost" else 0.75))
    elif roll < 0.28:
        rig.connected = dice.random() < 0.7
    elif roll < 0.30:
        rig.qualities = {dice.choice(sorted(rig.values)): Quality.BAD} if dice.random() < 0.4 else {}
    elif roll < 0.31:
        rig.restart(dice.choice(["crash", "shutdown"]), seconds=0.5)
    elif roll < 0.32:
        name = dice.choice("UV")
        rig.put(f"{name}.state", dice.choice(rig.plc.phases[f"{name}/Plc"].rules.states).code)
    elif not batch.run.engine.finished:
        command(dice, batch)


def command(dice, batch):
    shown = batch.run.engine.view(batch.run.reader(batch.rig.controller.tags.read))
    offered = [
        (name, {})
        for name in batch.run.engine.allowed()
        if name in ("Resume", "Restart", "Step")
        for _ in range(6)
    ]
    offered += [
        (name, {}) for name in dice.choices(["Pause", "Hold", "Stop", "Abort", "Start"], [8, 8, 0.3, 0.3, 8])
    ]
    offered += [("Mode", {"mode": dice.choice(["automatic", "automatic", "manual", "semi-automatic"])})]
    for key, element in sorted(shown.items()):
        offered += [(name, {"element": key.removeprefix("element:")}) for name in element.get("commands", ())]
    for position in shown["batch"]["positions"]:
        offered += [
            ("Jump", {"element": position["element"], "target": dice.choice(position["targets"] or [""])})
        ]
    name, args = dice.choice(offered)
    batch.send(name, **args)


def play(seed, scans=150, restore=False, sleep=True):
    dice = random.Random(seed)
    rig = Rig(PLANT)
    rig.controller.skip_sleepers = sleep
    for _ in range(2):
        document = random_recipe(dice)
        assert findings(document, PLANT) == []
        rules = {"after_crash": dice.choice(["hold", "pause", "keep", "reconcile"]), "write_timeout_s": 0.3}
        rig.batch(document, start=False, rules=rules).send("Start")
    rig.set(Go=True, Ready=True, Answers=True)
    for _ in range(scans):
        if dice.random() < 0.4:
            disturb(dice, rig)
        if restore:
            rig.restart(cause=None)
        rig.scan()
        check_units(rig)
        for batch in rig.batches:
            asleep = batch.run.wake_ms > rig.now_ms and not batch.run.engine.at_rest
            assert batch.explain() or not asleep or batch.state in ("Paused", "Held"), (
                "It waits without saying why."
            )
    return rig


def check_units(rig):
    for name in "UVW":
        holders = rig.controller.arbiter.holders(name)
        assert sorted(holders) == [each.run.id for each in rig.batches if each.run.engine.batch.holds(name)]
        for batch in rig.batches:
            if batch.run.id in holders[1:]:
                assert [each for each in batch.data("unit.allocated") if each["unit"] == name][-1]["forced"]
            # No phase writes to a unit that its batch does not hold.
            working = [
                each
                for each in batch.run.engine.batch.steps()
                if each.unit == name and getattr(each, "started", False)
            ]
            assert not working or batch.run.id in holders


def trace(rig):
    return rig.written, [
        [(each.action, each.element, each.data) for each in batch.events] for batch in rig.batches
    ]


SEEDS = st.integers(0, 10**9)


@settings(max_examples=25)
@given(SEEDS)
def test_no_unit_has_two_owners_unless_forced_and_abort_always_ends_a_batch(seed):
    rig = play(seed)
    rig.connected, rig.qualities = True, {}
    rig.put("Answers", True)
    for batch in rig.batches:
        if not batch.run.engine.finished:
            batch.send("Abort")
    rig.until(lambda: not rig.controller.runs, seconds=20)
    assert rig.controller.arbiter.holdings == {}


@settings(max_examples=8)
@given(SEEDS)
def test_a_snapshot_restored_at_any_scan_goes_on_identically(seed):
    assert trace(play(seed, 100, restore=True)) == trace(play(seed, 100))


@settings(max_examples=10)
@given(SEEDS)
def test_sleeping_changes_no_trace(seed):
    assert trace(play(seed, sleep=False)) == trace(play(seed))
