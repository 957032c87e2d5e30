"""Branches, loops, matrices, allocation, modes and the hierarchy."""

import pytest

from runtime.core.findings import BadInput
from runtime.core.values import Quality, TagType
from runtime.engines.batch.building import Either, Loop, Parallel, chart
from runtime.engines.batch.model import (
    Allocation,
    Block,
    Cell,
    Connector,
    Demand,
    Link,
    Matrix,
    Parameter,
    Procedure,
    Recipe,
    Report,
    Row,
    Setting,
    UnitNeed,
)
from runtime.equipment.plant import Unit
from runtime.equipment.tags import Tag
from tests.batch.rig import Rig, flag, gated, phase, plant_of, recipe, step, tag, when

SIGNALS = phase("S", flag("X"), flag("Y"))
PLANT = plant_of(SIGNALS, *map(gated, "ABCD"), phase("Set", tag("SP", "value", 0, maximum=100)))


def positions(batch):
    return {each["element"]: each["targets"] for each in batch.view()["positions"]}


def alternatives():
    rig = Rig(PLANT)
    paths = [[when("S.X", "left"), step("A")], [when("S.Y", "right"), step("B")]]
    return rig, rig.batch(recipe("S", Either(paths), "C"))


@pytest.mark.covers("BAT-70", "BAT-72")
@pytest.mark.parametrize(("values", "taken"), [({"Y": True}, "B"), ({"X": True, "Y": True}, "A")])
def test_the_first_transition_met_wins_and_the_leftmost_on_a_tie(values, taken):
    rig, batch = alternatives()
    assert batch.waits() == ["Waiting for S.X", "Waiting for S.Y"]
    rig.set(values)
    assert batch.active == [taken]
    assert sorted(batch.view(name)["state"] for name in ("left", "right")) == ["Complete", "Idle"]


@pytest.mark.covers("BAT-72")
def test_an_invalid_transition_blocks_those_to_its_right():
    rig, batch = alternatives()
    rig.qualities["X"] = Quality.BAD
    rig.set(Y=True)
    rig.qualities = {}
    rig.set(Y=False)
    assert batch.active == ["S"]


@pytest.mark.covers("BAT-71")
def test_a_transition_counts_only_on_a_running_path_and_stays_passed():
    rig = Rig(PLANT)
    batch = rig.batch(recipe(Parallel([[step("S"), when("S.X")], [step("A")]]), "B"))
    batch.command("PausePhase", element="S")
    rig.set(X=True)
    assert not batch.view("T")["finished"]
    batch.command("ResumePhase", element="S")
    rig.set(X=False)
    assert (batch.view("T")["finished"], batch.view("T")["active"]) == (True, True)
    rig.set(A_done=True)
    assert batch.active == ["B"]


@pytest.mark.covers("BAT-23", "BAT-25", "BAT-73")
def test_parallel_branches_begin_together_and_join():
    rig = Rig(PLANT)
    batch = rig.batch(recipe("A", Parallel([[step("B")], [step("C")]]), "D"))
    batch.log()
    rig.set(A_done=True)
    assert batch.log().startswith(
        "A:done B:activated B:st_running C:activated C:st_running A:st_complete A:deactivated B:started"
    )
    rig.set(C_done=True)
    assert (batch.active, batch.view("join2")["state"]) == (["B", "C"], "Running")
    rig.set(B_done=True)
    assert batch.active == ["D"]


@pytest.mark.covers("BAT-23", "BAT-30", "BAT-73")
def test_each_pass_of_a_loop_is_a_new_activation_and_at_most_one_a_cycle():
    rig = Rig(PLANT)
    batch = rig.batch(
        recipe(Loop([step("S")], leave=when("S.X", "out"), again=when("NOT S.X", "again"))), start=False
    )
    batch.command("Start", scans=2)
    assert batch.log().endswith(
        "S:done S:activated S:st_running S:st_complete S:deactivated S:started S:values_written S:done"
    )
    assert batch.view("S")["count"] == 2
    rig.set(X=True)
    assert batch.state == "Complete"


@pytest.mark.covers("BAT-78")
def test_links_alone_can_fork_and_join():
    elements = (
        Connector(id="begin", type="begin"),
        when("", "fork"),
        step("A"),
        step("B"),
        when("A.Complete AND B.Complete", "both"),
        step("C"),
        Connector(id="end", type="end"),
    )
    pairs = "begin>fork fork>A fork>B A>both B>both both>C C>end"
    links = tuple(Link(source=pair.split(">")[0], target=pair.split(">")[1]) for pair in pairs.split())
    rig = Rig(PLANT)
    batch = rig.batch(Recipe(name="R", unit="U", body=Procedure(elements=elements, links=links)))
    rig.set(A_done=True)
    assert batch.active == ["A", "B"]
    rig.set(B_done=True)
    assert batch.active == ["C"]


@pytest.mark.covers("BAT-66", "BAT-67", "BAT-68")
def test_a_matrix_runs_row_by_row():
    def sets(value, active=True):
        return Cell(active=active, settings={"SP": Setting(value=value)})

    rows = (
        Row(id="r1", cells={"Set": sets(1), "A": Cell()}),
        Row(id="r2", cells={"Set": sets(2, active=False)}),
        Row(id="r3", cells={"Set": sets(3)}),
        Row(id="r4", cells={"B": Cell()}),
    )
    matrix = Matrix(columns=(step("Set"), step("A"), step("B")), rows=rows)
    rig = Rig(PLANT)
    batch = rig.batch(Recipe(name="M", unit="U", body=Procedure(matrix=matrix)))
    assert (batch.active, batch.view()["matrix_step"], batch.view("r1.Set")["finished"]) == (
        ["Set", "A"],
        1,
        True,
    )
    rig.set(A_done=True)
    assert (batch.active, batch.view()["matrix_step"], rig.written) == (["B"], 4, [("SP", 1), ("SP", 3)])


TWO_UNITS = plant_of(
    Unit(name="U", phases=(gated("A"), gated("B"))), Unit(name="V", phases=(gated("C"), gated("D")))
)


def holders(rig):
    return {
        unit: rig.controller.arbiter.holders(unit) for unit in "UV" if rig.controller.arbiter.holders(unit)
    }


@pytest.mark.covers("BAT-23", "BAT-85")
def test_a_unit_stays_between_phases_and_then_goes_to_the_longest_wait():
    rig = Rig(TWO_UNITS)
    late = rig.batch(recipe("A"), start=False)
    first, early = rig.batch(recipe("A", "B")), rig.batch(recipe("B"))
    late.command("Start")
    rig.set(A_done=True)
    assert holders(rig) == {"U": [first.run.id]}
    first.command("Abort")
    assert holders(rig) == {"U": [early.run.id]}


@pytest.mark.covers("BAT-86", "BAT-87")
def test_an_allocation_takes_all_at_once_and_lasts_until_released():
    rig = Rig(TWO_UNITS)
    other = rig.batch(recipe("D", unit="V"))
    both, again = (
        Allocation(id="both", actions={"U": "allocate", "V": "allocate"}),
        Allocation(id="again", actions={"V": "allocate"}),
    )
    last, rest = (
        Allocation(id="last", actions={"V": "release-last"}),
        Allocation(id="rest", actions={"V": "release-all", "U": "release-all"}),
    )
    batch = rig.batch(recipe(both, again, last, "A", rest, "B"))
    assert (holders(rig), batch.waits()) == ({"V": ["1"]}, ["Waiting for unit U, V: V is held by B1"])
    other.command("Stop")
    assert holders(rig) == {"U": ["2"], "V": ["2"]}
    rig.set(A_done=True)
    assert (holders(rig), batch.active) == ({"U": ["2"]}, ["B"])


@pytest.mark.covers("BAT-49", "BAT-88", "BAT-135")
def test_a_forced_allocation_becomes_the_owner_ahead_of_those_who_wait():
    unit = Unit(
        name="U", phases=(gated("A"), gated("B")), published={"holders": "Count", "batch_id": "Owner"}
    )
    rig = Rig(
        plant_of(unit, tags=[Tag(name=name, type=TagType.INT, station="PLC") for name in ("Count", "Owner")])
    )
    owner, _, forcing = rig.batch(recipe("A")), rig.batch(recipe("B")), rig.batch(recipe("B"))
    forcing.command("Mode", mode="manual")
    forcing.command("Skip", element="B")
    assert (holders(rig), forcing.view("B")["forced"], rig.value("Count"), rig.value("Owner")) == (
        {"U": ["1", "3"]},
        True,
        2,
        1,
    )
    owner.command("Stop")
    assert (holders(rig), rig.value("Count"), rig.value("Owner")) == ({"U": ["3"]}, 1, 3)


def test_a_deadlock_names_who_holds_what():
    rig = Rig(TWO_UNITS)
    one = rig.batch(recipe(Allocation(id="keep", actions={"U": "allocate"}), "A", step("D", unit="V")))
    rig.batch(recipe(Allocation(id="keep", actions={"V": "allocate"}), "C", step("B", unit="U"), unit="V"))
    rig.set(A_done=True, C_done=True)
    rig.wait(4)
    assert one.alarms == ["Deadlock: B1 waits for V, which B2 holds; B2 waits for U, which B1 holds."]


def manual(*parts, plant=PLANT):
    rig = Rig(plant)
    return rig, rig.batch(recipe(*parts), mode="manual")


@pytest.mark.covers("BAT-43", "BAT-44", "BAT-48")
def test_a_split_gives_a_position_to_each_branch_and_no_jump_crosses():
    _, batch = manual(Parallel([[step("A"), step("B")], [step("C")]]), "D")
    batch.command("Step")
    assert positions(batch) == {"A": ["A", "B", "join2"], "C": ["C", "join2"]}
    for target in ("C", "D"):
        assert "cross parallel branches" in batch.command("Jump", element="A", target=target)
    batch.command("Step", element="C")
    assert (batch.active, list(positions(batch))) == (["C"], ["A"])


@pytest.mark.covers("BAT-47", "BAT-48")
def test_a_jump_leaves_out_what_lies_between():
    _, batch = manual("S", when("FALSE"), "A", "B")
    batch.command("Step")
    batch.log()
    assert batch.command("Jump", element="S", target="T")
    batch.command("Jump", element="S", target="B")
    assert batch.log() == (
        "S:st_resuming S:st_running B:activated B:st_running S:st_complete S:deactivated "
        "B:started B:values_written"
    )
    assert [each.exception for each in batch.events if each.action == "manual.jump"] == [True]


@pytest.mark.covers("BAT-42", "BAT-44", "BAT-45", "BAT-46")
def test_positions_outlast_a_pause_and_go_with_hold_and_automatic_mode():
    _, batch = manual("S", "A")
    batch.command("Step")
    batch.command("Pause")
    assert batch.command("Step")
    batch.command("Resume")
    assert (list(positions(batch)), batch.view("S")["state"]) == (["S"], "Paused")
    batch.command("Hold")
    assert positions(batch) == {}
    batch.command("Restart")
    batch.command("ResumePhase", element="S")
    assert batch.active == ["A"]
    batch.command("PausePhase", element="A")
    batch.log()
    batch.command("Mode", mode="automatic")
    assert batch.log() == "A:mode_auto A:st_resuming A:st_running"


@pytest.mark.covers("BAT-49")
def test_skip_ends_only_the_present_wait():
    slow = phase(
        "A", tag("SP", "value", 1), interlock="FALSE", done="FALSE", held="FALSE", durations={"minimum": 99}
    )
    rig, batch = manual("A", when("FALSE"), plant=plant_of(slow))
    rig.deaf = {"SP"}
    batch.command("Step")
    batch.log()
    logs = [batch.command("Skip", element="A") or batch.log() for _ in range(4)]
    assert logs == ["A:interlock_ok SP=1", "A:values_written", "", "A:done A:st_pausing A:st_paused"]
    batch.command("Hold")
    batch.command("Skip", element="A")
    assert batch.state == "Held"
    for command, element in [("Restart", None), ("Step", None), ("Skip", "T"), ("Step", None)]:
        assert batch.command(command, element=element) is None
    assert batch.state == "Complete"


@pytest.mark.covers("BAT-50", "BAT-51", "BAT-52")
def test_an_escape_drops_the_rest_of_the_phase_and_is_not_undone_by_restart():
    stuck = phase("A", tag("SP", "value", 1), flag("Out"), interlock="FALSE", escape="Out", held="FALSE")
    rig, batch = manual("A", "B", plant=plant_of(stuck, gated("B")))
    batch.command("Step")
    batch.log()
    batch.command("Escape", element="A")
    batch.command("Hold")
    batch.command("Mode", mode="automatic")
    rig.set(Out=True)
    assert (batch.log(), batch.state, batch.view("A")["inner"]) == (
        "A:escape_started A:escape_met",
        "Held",
        12,
    )
    batch.command("Restart")
    assert (batch.active, rig.written, "A:done" in batch.log()) == (["B"], [], False)


@pytest.mark.covers("BAT-52")
def test_stop_cancels_an_escape():
    _, batch = manual("A", plant=plant_of(gated("A", escape="FALSE")))
    batch.command("Step")
    batch.command("Escape", element="A")
    batch.command("Stop")
    assert batch.log().endswith("A:escape_started A:st_stopping A:st_stopped A:deactivated")


def nested():
    operation = Block(
        id="op",
        name="Op",
        settings={"Share": Setting(expression="Total / 4")},
        body=chart(
            step("Set", SP=Setting(expression="Share + 1")),
            Parallel([[step("A")], [step("B")]]),
            parameters=(Parameter(name="Share"),),
            reports=(Report(name="Twice", expression="Set.SP * 2"),),
        ),
    )
    body = chart(
        operation, when("Op.Twice = 22"), step("C"), reports=(Report(name="Up", expression="Op.Twice"),)
    )
    return recipe(
        Block(id="up", name="Unit procedure", level="unit-procedure", unit="U", body=body),
        unit="",
        parameters=(Parameter(name="Total", value=40, changeable=True),),
        reports=(Report(name="Result", expression="Unit_procedure.Up + 1"),),
    )


@pytest.mark.covers("BAT-81", "BAT-83")
def test_parameters_go_down_reports_come_up_and_a_block_shows_its_highest_state():
    rig = Rig(PLANT)
    batch = rig.batch(nested())
    assert rig.written == [("SP", 11)]
    batch.command("PausePhase", element="up/op/A")
    assert [batch.view(path)["state"] for path in ("up", "up/op", "up/op/B")] == [
        "Paused",
        "Paused",
        "Running",
    ]
    batch.command("HoldPhase", element="up")
    assert batch.view("up")["state"] == "Held"
    batch.command("RestartPhase", element="up/op")
    rig.set(A_done=True, B_done=True, C_done=True)
    rig.scan(2)
    assert (batch.state, batch.view()["reports"]) == ("Complete", {"Result": 23})
    assert [each.element for each in batch.events if each.action == "step.left"] == ["up/op", "up"]


def test_a_value_that_will_break_a_limit_is_refused_at_creation():
    with pytest.raises(BadInput, match="SP: 101 is above the maximum of 100"):
        Rig(PLANT).batch(nested(), values={"": {"Total": 400}})


def test_a_live_value_that_breaks_a_limit_holds_the_batch_before_anything_is_written():
    rig = Rig(plant_of(*PLANT.units, tags=[Tag(name="Level", type=TagType.REAL, station="PLC")]))
    rig.put("Level", 60.0)
    rig.qualities["Level"] = Quality.BAD
    batch = rig.batch(recipe(step("Set", SP=Setting(expression="Level * 2"))))
    assert batch.waits() == ["Waiting for the operands of SP"]
    rig.qualities = {}
    rig.scan(3)
    assert (batch.state, rig.written, batch.alarms) == (
        "Held",
        [],
        ["Set: SP: 120 is above the maximum of 100."],
    )
    rig.put("Level", 30.0)
    batch.command("Restart")
    assert (batch.finish(), rig.written) == ("Complete", [("SP", 60)])


def reactors(choice):
    def reactor(name, volume):
        own = phase("Run", tag("Number", "value", 0, tag=f"{name}.Number"), flag("Done"), done="Done")
        return Unit(name=name, unit_class="Reactor", attributes={"Volume": volume}, phases=(own,))

    need = UnitNeed(
        name="Pot", unit_class="Reactor", demands=(Demand(attribute="Volume", minimum=500),), choice=choice
    )
    rig = Rig(plant_of(reactor("Small", 499), reactor("R1", 500), reactor("R2", 900)))
    return rig, recipe(step("Run", Number=Setting(expression="Pot.Volume")), unit="Pot", units=(need,))


def test_the_first_free_unit_of_the_class_that_meets_the_demands_is_taken():
    rig, document = reactors("first-free")
    batches = [rig.batch(document) for _ in range(3)]
    assert rig.written == [("R1.Number", 500), ("R2.Number", 900)]
    batches[1].command("Stop")
    assert batches[2].view()["units"] == {"Pot": "R2"}


def test_a_unit_whose_station_is_away_is_passed_over():
    rig, document = reactors("first-free")
    rig.qualities["R1.Number"] = Quality.STALE
    assert rig.batch(document).view()["units"] == {"Pot": "R2"}


def test_an_operator_chooses_the_unit():
    rig, document = reactors("operator")
    batch = rig.batch(document)
    assert (batch.explain()[0].operator, batch.view()["choices"]) == (True, {"Pot": ["R1", "R2"]})
    assert batch.command("ChooseUnit", need="Pot", unit="Small") == "Pot can be R1, R2, but not Small."
    batch.command("ChooseUnit", need="Pot", unit="R2")
    assert rig.written == [("R2.Number", 900)]


def test_a_unit_chosen_at_creation_must_be_given():
    rig, document = reactors("creation")
    with pytest.raises(BadInput, match="Choose one of R1, R2"):
        rig.batch(document)
    assert rig.batch(document, units={"Pot": "R2"}).view()["held_units"] == ["R2"]


@pytest.mark.covers("BAT-134", "BAT-136", "BAT-137")
def test_a_unit_publishes_its_owner_on_change_only():
    items = {
        "state": TagType.DINT,
        "state_text": TagType.STRING,
        "active_phases": TagType.STRING,
        "mode": TagType.INT,
        "job_id": TagType.STRING,
    }
    unit = Unit(name="U", phases=(gated("A", held="FALSE"),), published={item: item for item in items})
    rig = Rig(plant_of(unit, tags=[Tag(name=item, type=kind, station="PLC") for item, kind in items.items()]))
    batch = rig.batch(recipe(Block(id="op", name="Mix", body=chart(step("A")))), job_id="J7")
    assert dict(rig.written) == {
        "state": 65538,
        "state_text": "Running",
        "active_phases": "A (Mix)",
        "mode": 1,
        "job_id": "J7",
    }
    batch.command("Pause")
    rig.written.clear()
    batch.command("Hold")
    assert rig.written == [("state", 6 + 256 * 2 + 65536), ("state_text", "Holding")]
    assert batch.view("op/A")["state_word"] == 7 + 65536 * 2
    batch.command("Abort")
    assert [rig.value(item) for item in items] == [0, "", "", 0, ""]
