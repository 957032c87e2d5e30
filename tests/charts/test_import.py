import random

import pytest

from runtime.core.findings import BadInput, errors
from runtime.formats import registry
from runtime.formats.base import Bundle
from tests.charts.building import chart, example, faults, run, trace, uses
from tests.charts.plcopen import block, box, named, project, read, text, transition, with_action

FILL = (
    box("step", 1, name="Fill", initialStep="true")
    + transition(2, 1, "Level >= 80")
    + box("step", 3, 2, name="Done")
)
RAIL = box("leftPowerRail", 1)


def outcomes(bundle, name, *inputs):
    assert errors(registry.check(bundle)) == []
    simulation = run(bundle.documents[0])
    found = []
    for each in inputs:
        simulation.set(each)
        found.append(simulation.scan().values[name])
    return found


def test_an_inline_condition_is_kept():
    simulation = run(read(project(FILL, "Level:INT")).documents[0])
    simulation.set(Level=10)
    assert trace(simulation, 5) == ["Fill"] * 5
    simulation.set(Level=80)
    assert trace(simulation, 1) == ["Done"]


@pytest.mark.parametrize(
    ("body", "element"),
    [
        ("<Grafcet><rule/></Grafcet>", "<Grafcet>"),
        ("<FBD>" + box("vendorElement", 1) + "</FBD>", "<vendorElement>"),
        ('<ST/><addData><data name="cfc"><CFC><box/></CFC></data></addData>', "<CFC>"),
    ],
)
def test_an_unknown_element_is_named_and_keeps_the_chart_from_running(body, element):
    bundle = with_action(body, "")
    for again in (bundle, *(read(registry.write(bundle, name).data) for name in ("json", "plcopen", "st"))):
        [finding] = errors(registry.check(again))
        assert (finding.where, element in finding.message) == ("action Work", True)
        with pytest.raises(BadInput, match="Work"):
            run(again.documents[0])


def test_a_vendor_block_is_named_and_the_rest_imports():
    bundle = with_action(text("ST", "Axis(Enable := TRUE);"), "Axis:MC_Power")
    assert "MC_Power" in errors(registry.check(bundle))[0].message
    assert bundle.documents[0].actions[0].body == "Axis(Enable := TRUE);"


@pytest.mark.parametrize("order", ["ABC", "CBA", "BAC"])
def test_two_steps_pulse_one_action_in_any_order_of_declaration(order):
    steps = {
        "A": "INITIAL_STEP A: Horn(P); END_STEP",
        "B": "STEP B: Horn(P); END_STEP",
        "C": "STEP C: END_STEP",
    }
    links = " ".join(
        f"TRANSITION FROM {a} TO {b} := {a}.T >= T#200ms; END_TRANSITION" for a, b in ("AB", "BC")
    )
    declared = " ".join(steps[each] for each in order)
    source = f"PROGRAM P VAR_OUTPUT Horn : BOOL; END_VAR {declared} {links} END_PROGRAM"
    assert outcomes(read(source), "Horn", *[{}] * 6) == [True, False, True, False, False, False]


@pytest.mark.parametrize(
    ("left", "right", "winner"),
    [({"x": 9}, {"x": 1}, "C"), ({"x": 1, "priority": 2}, {"x": 9, "priority": 1}, "C"), ({}, {}, "B")],
)
def test_of_two_alternatives_the_priority_decides_then_the_side(left, right, winner):
    sfc = box("step", 1, name="A", initialStep="true") + box("selectionDivergence", 2, 1)
    sfc += transition(3, 2, "TRUE", **left) + box("step", 4, 3, name="B")
    sfc += transition(5, 2, "TRUE", **right) + box("step", 6, 5, name="C")
    assert trace(run(read(project(sfc)).documents[0]), 1) == [winner]


def test_a_rung_is_worked_out_once_though_its_first_coil_changes_a_contact():
    rung = RAIL + named("contact", 2, "a", 1, negated="true") + named("contact", 3, "b", 1)
    rung += named("coil", 4, "a", 2, 3, y=1) + named("coil", 5, "q", 2, 3, y=2)
    assert outcomes(with_action(f"<LD>{rung}</LD>", "a b q"), "q", {}, {}, {}, {"b": True}) == [
        True,
        False,
        True,
        True,
    ]


def test_edges_and_latching_coils():
    rung = RAIL + named("contact", 2, "a", 1, edge="rising") + named("coil", 3, "q", 2, storage="set", y=1)
    rung += named("contact", 4, "b", 1) + named("coil", 5, "q", 4, storage="reset", y=2)
    found = outcomes(
        with_action(f"<LD>{rung}</LD>", "a b q"), "q", {}, {"a": True}, {}, {"b": True}, {"b": False}
    )
    assert found == [False, True, True, False, False]


def test_function_blocks_with_feedback_enable_and_a_jump():
    diagram = (
        named("inVariable", 1, "skip")
        + box("jump", 2, 1, label="End", y=1)
        + box("label", 3, label="End", y=9)
    )
    diagram += named("inVariable", 4, "on") + named("inVariable", 5, "2")
    diagram += block(6, "ADD", "ENO OUT", EN=4, IN1=7, IN2=5) + named("inOutVariable", 7, "n", "6.OUT", y=2)
    found = outcomes(
        with_action(f"<FBD>{diagram}</FBD>", "on skip n:INT"), "n", {}, {"on": True}, {}, {"skip": True}
    )
    assert found == [0, 2, 4, 4]


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("LD a\nADD 2\nMUL 3\nST n", 15),
        ("LD 2\nMUL( a\nSUB 1\n)\nST n", 4),
        ("LD a\nADD 1\nST a\nST n", 4),
        ("LD a\nLIMIT 5, 9\nST n", 5),
        ("LD a\nGT 2\nJMPC Big\nLD 1\nJMP Out\nBig: LD 7\nOut: ST n", 7),
        ("Again: LD n\nADD a\nST n\nLT 10\nJMPC Again", 12),
        ("LD TRUE\nANDN q\nS q\nRETCN\nLD 1\nST n", 1),
        ("LD TRUE\nCU Count\nCAL Count(PV := 1)\nLD Count.CV\nST n", 1),
    ],
)
def test_instruction_list(program, expected):
    assert outcomes(with_action(text("IL", program), "a:INT n:INT q Count:CTU"), "n", {"a": 3}) == [expected]


def test_instruction_list_in_a_textual_chart():
    source = """PROGRAM P VAR a, b, q : BOOL; END_VAR INITIAL_STEP A0: END_STEP STEP B0: Work(N); END_STEP
    TRANSITION Go (PRIORITY := 1) FROM a0 TO b0 : LD a
      ANDN b END_TRANSITION
    ACTION Work: LD a
      ST q END_ACTION END_PROGRAM"""
    assert outcomes(read(source), "q", {"a": True, "b": True}, {"b": False}) == [False, True]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            "PROGRAM P\nINITIAL_STEP A: END_STEP\nTRANSITION FROM A B := TRUE; END_TRANSITION END_PROGRAM",
            "line 3, column 19: Expected TO",
        ),
        ("PROGRAM P\nINITIAL_STEP A:\nSTEP B: END_STEP END_PROGRAM", "line 3, column 1: Expected END_STEP"),
        (
            "PROGRAM P INITIAL_STEP A: END_STEP\nSTEP a: END_STEP END_PROGRAM",
            "declared 2 times, in lines 1, 2",
        ),
        ("<project><types><pous><pou/></pous></types></project>", "line 1: A POU needs a name"),
        pytest.param(f"PROGRAM P {'STEP A: END_STEP ' * 10_001} END_PROGRAM", "more than 10,000", id="long"),
        ("<project/>", "holds no chart"),
        ("<RSLogix5000Content/>", "holds no SFC routine"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(source, message):
    with pytest.raises(BadInput, match=message):
        read(source)


def test_a_program_without_a_chart_is_kept_as_typed():
    source = "(* Counts. *)\nPROGRAM Count\nVAR n : INT; END_VAR\nn := n + 1;\nEND_PROGRAM\n"
    [program] = read(source).documents
    assert (program.kind, program.source, run(program).scan(3).values["n"]) == ("program", source, 3)


L5X = """<RSLogix5000Content><Controller><Programs><Program Name="Main"><Tags>
<Tag Name="Valve" TagType="Alias" AliasFor="Local:1:O.Data.0"/>
<Tag Name="Fill" DataType="SFC_STEP"><Data><Structure><DataValueMember Name="PRE" Value="200"/></Structure></Data></Tag>
</Tags><Routines><Routine Name="Tank" Type="SFC"><SFCContent>
<Step ID="0" Operand="Fill" InitialStep="true"><Action Operand="Open"><Body><STContent><Line>Valve[:=]1;</Line></STContent></Body></Action></Step>
<Transition ID="1" Operand="Full"><Condition><STContent><Line>Fill.DN;</Line></STContent></Condition></Transition>
<Stop ID="2"/><DirectedLink FromID="0" ToID="1"/><DirectedLink FromID="1" ToID="2"/>
</SFCContent></Routine></Routines></Program></Programs></Controller></RSLogix5000Content>"""  # noqa: E501


def test_l5x_presets_stops_and_non_retentive_assignments():
    assert outcomes(read(L5X), "Valve", *[{}] * 4) == [True, True, False, False]


@pytest.mark.parametrize("name", ["plcopen", "st"])
def test_what_the_standard_lacks_comes_back_and_is_listed(name):
    odd = chart(
        "A > B C: x // why\n; B C >",
        name="Odd *) name",
        inputs="x",
        outputs="p",
        steps={"B": uses("p N") | {"name": "Step two", "comment": "(* \x01 <b>"}},
        blocks=[{"letter": "A", "steps": ["B"]}],
        library="(* Ours. *) TYPE Colour : (Red, Green); END_TYPE",
        layout={"zoom": 2},
    )
    documents = [example("press"), example("drill"), odd]
    export = registry.write(Bundle(documents), name)
    assert [each.to_json() for each in read(export.data).documents] == [each.to_json() for each in documents]
    assert "in Powder press: operating modes and S0, step bodies, interlocks" in export.lost[0]


@pytest.mark.parametrize("name", ["plcopen", "st"])
def test_an_edit_in_another_tool_wins_and_cannot_drop_our_data_unseen(name):
    data = registry.write(Bundle([example("press")]), name).data
    [edited] = read(data.replace(b">a1<", b">a1 AND b1<").replace(b":= a1;", b":= a1 AND b1;")).documents
    assert (edited.transitions[1].condition, edited.steps[1].monitoring_time) == ("a1 AND b1", "T#5s")
    cut = data.rindex(b"phaseline")
    [renamed] = read(data[:cut].replace(b"LowerDie", b"Lower") + data[cut:]).documents
    assert ("not-translated", "action:Not_translated") in faults(renamed)


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_file_is_read_or_refused(seed):
    chance = random.Random(seed)
    originals = [registry.write(Bundle([example("kinds")]), name).data for name in ("plcopen", "st")]
    originals += [L5X.encode(), project(FILL, "Level:INT")]
    read_well = 0
    for _ in range(60):
        data = chance.choice(originals)
        at, size = chance.randrange(len(data)), chance.choice([1, 1, 4, 40])
        data = data[:at] + chance.choice([b"", b"0", b".", b"(", data[at // 2 :][:size]]) + data[at + size :]
        try:
            registry.check(read(data))
            read_well += 1
        except BadInput as refusal:
            assert all(each.where and each.message for each in refusal.findings)  # noqa: PT017
    assert 0 < read_well < 60
