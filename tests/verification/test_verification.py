import pytest

from portal.demo import cell, recipes
from runtime.controller.program.importing import from_source
from runtime.core.findings import errors
from runtime.engines.batch import model as batch
from runtime.engines.batch.building import Either, Parallel, chart
from runtime.engines.chart.model import Chart
from runtime.engines.kinds import Context, kind_named
from runtime.engines.steps.model import StepProgram
from runtime.engines.unit.model import UnitSequence
from runtime.equipment.phases import Phase, PhaseTag
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from runtime.verification import verify

VALVE = PhaseTag(name="Valve", tag="Valve", value=1, minimum=0, maximum=100)
PLANT = Plant(
    tags=(Tag(name="Valve", type="REAL"), Tag(name="Level", type="REAL")),
    units=tuple(
        Unit(
            name=name,
            phases=(Phase(name="Wait"), Phase(name="Open", tags=(VALVE,)), Phase(name="Shut", tags=(VALVE,))),
        )
        for name in "UVW"
    ),
)


def found(document, *others, **options):
    context = Context(PLANT, others)
    assert not errors(kind_named(document.kind).validate(document, context))
    return verify(document, context, **options)


def codes(document, *others):
    return [(finding.code, finding.element) for finding in found(document, *others)]


def sfc(*transitions, bodies=None):
    """Each transition is (sources, targets, condition), with one letter for each step; A is initial."""
    letters = sorted({letter for sources, targets, _ in transitions for letter in sources + targets})
    types = {"Go": "BOOL", "Level": "REAL", "Count": "USINT", "Word": "STRING", "Out": "INT"}
    return Chart(
        name="Chart",
        profile="iec",
        variables=[
            {"name": name, "type": kind, "section": "output" if name == "Out" else "input"}
            for name, kind in types.items()
        ],
        steps=[
            {
                "name": letter,
                "kind": "initial" if letter == "A" else "permanent",
                "actions": [{"action": f"Do{letter}"}] if letter in (bodies or {}) else [],
            }
            for letter in letters
        ],
        transitions=[
            {"id": f"T{n}", "sources": list(a), "targets": list(b), "condition": text}
            for n, (a, b, text) in enumerate(transitions, 1)
        ],
        actions=[{"name": f"Do{letter}", "body": body} for letter, body in (bodies or {}).items()],
    )


@pytest.mark.parametrize(
    "condition",
    [
        "FALSE",
        "Go AND NOT Go",
        "Level > 80.0 AND Level < 20.0",
        "Count > 3 AND Count < 4",
        "Count > 255",
        "Word = 'a' AND Word = 'b'",
        "ABS(Level) < 0.0",
        "A.T > T#5s AND a.t < T#1s",
        "Go XOR (Go = TRUE)",
    ],
)
def test_a_condition_that_cannot_hold_is_found_with_what_it_cuts_off(condition):
    never, cut_off = found(sfc(("A", "B", "Go"), ("B", "C", condition), ("C", "A", "Go")))
    assert (never.code, never.element, never.path) == ("never-true", "T2", ("A", "B"))
    assert (cut_off.code, cut_off.element, cut_off.path) == ("never-reached", "C", ("A", "B"))


@pytest.mark.parametrize(
    "condition",
    [
        "Level > 3.0 AND Level < 4.0",
        "Count + 1 < Count",
        "Word > 'a' AND Word < 'b'",
        "Count.0 AND NOT Count.1",
        "Count / 2 * 2 <> Count",
    ],
)
def test_a_condition_that_can_hold_is_left_alone(condition):
    assert codes(sfc(("A", "B", condition), ("B", "A", "Go"))) == []


def test_an_alternative_is_hidden_only_by_those_before_it():
    wide, narrow, back = (
        ("A", "B", "Level > 10.0"),
        ("A", "C", "Level > 50.0"),
        [("B", "A", "Go"), ("C", "A", "Go")],
    )
    assert codes(sfc(wide, narrow, *back)) == [("hidden", "T2"), ("never-reached", "C")]
    assert codes(sfc(narrow, wide, *back)) == []
    assert codes(sfc(("A", "B", "Go"), ("A", "B", "NOT Go"), ("A", "B", "Level > 1.0"), back[0])) == [
        ("hidden", "T3")
    ]


def test_a_join_of_alternatives_or_behind_a_dead_branch_can_never_complete():
    assert ("join-never", "T3") in codes(sfc(("A", "B", "Go"), ("A", "C", "NOT Go"), ("BC", "A", "Go")))
    assert ("join-never", "T3") in codes(sfc(("A", "BC", "Go"), ("C", "D", "FALSE"), ("BD", "A", "Go")))
    assert codes(sfc(("A", "BC", "Go"), ("C", "D", "Go"), ("BD", "A", "Go"))) == []


def test_only_parallel_steps_clash_over_a_variable():
    lanes = ("A", "BC", "Go"), ("C", "D", "Go"), ("BD", "A", "Go")
    assert codes(sfc(*lanes, bodies={"B": "Out := 1;", "D": "IF Go THEN out := 2; END_IF;"})) == [
        ("parallel-write", "D")
    ]
    assert codes(sfc(*lanes, bodies={"C": "Out := 1;", "D": "Out := 2;"})) == []


def test_a_search_that_is_cut_short_says_so():
    assert [each.code for each in found(sfc(("A", "A", "Level > 1.0")), seconds=-1)] == ["cut-short"]


def step(key, unit="U", phase="Wait", **settings):
    return batch.PhaseStep(id=key, unit=unit, phase=phase, settings=settings)


def recipe(*parts, name="Recipe", **more):
    return batch.Recipe(name=name, body=chart(*parts, **more))


def test_a_recipes_conditions_are_judged_within_its_parameters_limits():
    def either(first, second):
        paths = [
            [batch.Transition(id=f"t{n}", condition=text), step(f"s{n}")]
            for n, text in enumerate((first, second))
        ]
        return recipe(
            step("first"),
            Either(paths),
            parameters=(batch.Parameter(name="Grade", value=1, minimum=1, maximum=3),),
        )

    assert codes(either("Grade < 2", "Grade > 3")) == [("never-true", "t1"), ("never-reached", "s1")]
    assert codes(either("Grade >= 1", "Level > 5")) == [("hidden", "t1"), ("never-reached", "s1")]
    assert codes(either("Grade < 2", "Grade >= 2")) == []


def test_parallel_phases_clash_unless_they_are_one_phase_which_takes_turns():
    assert codes(recipe(Parallel([[step("a", phase="Open")], [step("b", phase="Shut")]]))) == [
        ("parallel-write", "b")
    ]
    assert codes(recipe(Parallel([[step("a", phase="Open")], [step("b", phase="Open")]]))) == []


def test_thirty_parallel_branches_are_searched_to_the_end():
    assert codes(recipe(Parallel([[step(f"{lane}-{n}") for n in range(5)] for lane in range(30)]))) == []


def holding(name, *units):
    """Takes the units one after another, and keeps them all."""
    return recipe(
        *(batch.Allocation(id=unit, actions={unit: "allocate"}) for unit in units[:-1]),
        step("last", units[-1]),
        name=name,
    )


def test_recipes_that_take_units_in_a_ring_can_deadlock():
    [finding] = found(holding("One", "U", "V"), holding("Two", "V", "W"), holding("Three", "W", "U"))
    assert (finding.code, finding.element) == ("deadlock", "last")
    assert "a batch of Two holds V and waits for W" in finding.message
    assert codes(holding("One", "U", "V"), holding("Two", "U", "V")) == []
    # A plain sequence lets go of each unit, and a unit that both must hold lets only one in.
    assert codes(holding("One", "U", "V"), recipe(step("a", "V"), step("b", "U"), name="Two")) == []
    assert codes(holding("One", "W", "U", "V"), holding("Two", "W", "V", "U")) == []


def test_a_value_that_leaves_its_limits_only_in_the_middle_of_the_sizes_is_found():
    master = recipe(
        step("a", phase="Open", Valve=batch.Setting(expression="Flow * 2")),
        parameters=(batch.Parameter(name="Flow", value=1),),
    )

    def formula(peak):
        item = {
            "parameter": "Flow",
            "scaling": "expression",
            "expression": f"MAX(0.0, {peak} - ABS(BatchSize - 333.3) * 9.0)",
        }
        return batch.Formula(
            name="Formula", recipe="Recipe", size=100, minimum_size=100, maximum_size=1000, items=[item]
        )

    [finding] = found(formula(51.0), master)
    assert (finding.code, finding.where) == ("size-limit", "step Open")
    assert "allowed size 333" in finding.message
    assert "above the maximum of 100" in finding.message
    assert codes(formula(50.0), master) == []


def test_a_step_programs_jump_behind_an_earlier_timer_is_hidden():
    def program(code, preset):
        jump = {"code": code, "preset": preset, "trigger": "X"}
        steps = [
            {
                "name": "A",
                "condition": {"code": "--S", "preset": "00:00:00:05"},
                "jump": jump,
                "jump_to": "C",
            },
            {"name": "B"},
            {"name": "C"},
        ]
        return StepProgram(
            name="Steps", steps=steps, final_step="B", aliases=[{"name": "X", "reference": "Level"}]
        )

    assert codes(program("TAS", "00:00:00:09")) == [("hidden", "step:A/jump"), ("never-reached", "step:C")]
    assert codes(program("TAS", "00:00:00:02")) == codes(program("TDS", "00:00:00:09")) == []


def test_a_unit_step_whose_checks_contradict_never_ends():
    def matrix(most):
        parameters = [
            {"name": name, "port": n, "slot": n, "type": kind, "input": "Level"}
            for n, (name, kind) in enumerate((("Least", 7), ("Most", 8)), 1)
        ]
        steps = [
            {"name": "Fill", "number": 1, "commands": {"Least": "C1", "Most": "C1"}},
            {"name": "Mix", "number": 2},
        ]
        positions = [{"step": "Fill", "setpoints": {"Least": 50, "Most": most}}, {"step": "Mix"}]
        return UnitSequence(
            name="Tank",
            parameters=parameters,
            steps=steps,
            sequences=[{"name": "Main", "number": 1, "positions": positions}],
        )

    assert codes(matrix(40)) == [("never-true", "step:Fill"), ("never-reached", "step:Mix")]
    assert codes(matrix(60)) == []


def test_a_programs_dead_arm_is_named_by_its_line():
    text = """PROGRAM P
        VAR n : INT; END_VAR
        IF n > 1 THEN n := 0;
        ELSIF n > 5 THEN n := 1;
        ELSIF n < 0 THEN n := 2;
        END_IF;
    END_PROGRAM"""
    assert [(each.code, each.line) for each in found(from_source("P", text))] == [("hidden", 4)]


def test_the_demos_recipes_are_clean():
    documents = recipes.contribution().bundle.documents
    assert [
        each for document in documents for each in verify(document, Context(cell.plant(), tuple(documents)))
    ] == []
