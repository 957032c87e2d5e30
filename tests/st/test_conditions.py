import pytest

from runtime import st
from runtime.core.values import MISSING, Quality, Reading, TagType
from tests.st.running import build

SCOPE = dict.fromkeys(("A", "B", "C", "Busy"), TagType.BOOL)
SCOPE |= {"R1.Level": TagType.REAL, "Count": TagType.INT, "TIC-1": TagType.LREAL, "Free": TagType.ANY}


def reader(**values):
    values = {name.replace("_", "."): value for name, value in values.items()}
    return lambda name: (
        MISSING
        if name not in values
        else values[name]
        if isinstance(values[name], Reading)
        else Reading(values[name])
    )


def criteria(text, **values):
    return [each.text for each in st.compile_expression(text, SCOPE).criteria(reader(**values))]


def test_names_may_be_dotted_quoted_and_in_any_case():
    condition = st.compile_expression("r1.LEVEL >= 80.1 AND `tic-1` < 5 AND count.0", SCOPE)
    assert condition.names == ("R1.Level", "TIC-1", "Count")
    assert condition.met(reader(R1_Level=80.1, Count=1, **{"TIC-1": 4}))


@pytest.mark.parametrize("reading", [Reading(None, Quality.BAD), Reading(False, Quality.STALE), MISSING])
def test_a_condition_on_dead_data_is_not_met_and_says_so(reading):
    condition, read = st.compile_expression("A OR NOT Busy", SCOPE), reader(A=True, Busy=reading)
    assert not condition.met(read)
    assert condition.evaluate(read) == Reading(None, reading.quality)
    assert condition.criteria(read) == [st.Criterion("NOT Busy", "Busy", reading.value, reading.quality)]


def test_an_operand_read_for_its_quality_may_be_bad():
    read = reader(Busy=Reading(True, Quality.STALE))
    assert st.compile_expression("NOT VALID(Busy) AND STALE(Busy) AND QUALITY(Busy) = 'stale'", SCOPE).met(
        read
    )


def test_a_value_that_does_not_fit_or_a_failure_is_bad():
    condition = st.compile_expression("10 / Count < R1.Level", SCOPE)
    assert condition.evaluate(reader(Count=0, R1_Level=1)).quality is Quality.BAD
    assert condition.evaluate(reader(Count=1, R1_Level=float("nan"))).quality is Quality.BAD


def test_a_name_without_a_type_works_by_its_value():
    assert st.compile_expression("Free", SCOPE).met(reader(Free=1))
    assert st.compile_expression("Free / 2 > 1.2", SCOPE).met(reader(Free=2.5))
    assert not st.compile_expression("Free * 9 > 1", SCOPE).evaluate(reader(Free="text")).good


@pytest.mark.covers("CHT-74")
def test_criteria_are_the_operands_that_keep_a_condition_false():
    assert criteria("A AND (B OR C)", A=True, B=False, C=False) == ["B", "C"]
    assert criteria("A AND (B OR C)", A=False, B=True, C=False) == ["A"]
    assert criteria("NOT (A OR B) AND NOT (C AND Count > 1)", A=True, B=False, C=True, Count=2) == [
        "NOT A", "NOT C", "NOT (Count > 1)",
    ]  # fmt: skip
    assert criteria("A OR B", A=True, B=False) == []
    level = st.compile_expression("80 <= ABS(r1.level)", SCOPE).criteria(reader(R1_Level=10))
    assert level == [st.Criterion("80 <= ABS(r1.level)", "R1.Level", 10.0)]


@pytest.mark.covers("CHT-75")
def test_a_body_lists_its_false_assignments():
    code, machine = build("a, b, x, y, z : BOOL; t : TON;", "x := a AND t.Q; y := NOT b; z := FALSE;")
    assert code.criteria(machine) == [
        ("x", [st.Criterion("a", "a", False), st.Criterion("t.Q", "t.Q", False)])
    ]


@pytest.mark.covers("CHT-81")
def test_the_tree_carries_partial_results():
    tree = st.compile_expression("A AND (Count + 1 > 2)", SCOPE).explain(reader(A=False, Count=4))
    comparison = tree["operands"][1]
    assert (tree["op"], tree["value"], comparison["op"], comparison["value"]) == (
        "AND",
        False,
        "compare",
        True,
    )
    assert [(each["text"], each["value"]) for each in comparison["operands"]] == [("Count + 1", 5), ("2", 2)]


def test_uses_tell_what_is_read_and_assigned_and_where():
    code, _ = build("a, b : BOOL; t : TON;", "t(IN := A, Q => b);\na := T.Q;")
    assert (code.reads, code.writes) == (("a", "t"), ("t", "b", "a"))
    assert [(use.line, use.column, use.write) for use in code.uses if use.name == "a"] == [
        (1, 9, False),
        (2, 1, True),
    ]


def test_renaming_leaves_comments_strings_members_and_parameters():
    text = "t(IN := in); (* in *) s := 'in'; x.in := R1.Level.3;"
    renamed = st.rename(text, {"IN": "Go", "r1.level": "LT-1"})
    assert renamed == "t(IN := Go); (* in *) s := 'in'; x.in := `LT-1`.3;"


@pytest.mark.parametrize(
    ("given", "kind"), [("a'$\n", "STRING"), (-90_001, "TIME"), (1e22, "LREAL"), (True, "BOOL"), (1500, "DT")]
)
def test_a_written_literal_reads_back(given, kind):
    assert st.constant(st.literal(given, kind), kind) == given


def test_flows_follow_conditions_and_sibling_actions():
    variables = [st.Variable(name, "BOOL") for name in "abcd"]
    module = st.Module(variables, members=[st.Pou("ACTION", "Copy", body=st.Text("d := c;"))])
    body = module.body("IF a THEN c := NOT b; END_IF Copy();")
    assert body.flows == [({2}, {0, 1}), ({3}, {2})]
    machine = module.machine()
    machine.set("a", True)
    body.run(machine)
    assert machine.get("d") is True
