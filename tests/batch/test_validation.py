from itertools import pairwise

import pytest

from portal.demo import cell, recipes
from runtime.core.diff import describe
from runtime.core.findings import BadInput
from runtime.core.values import TagType
from runtime.engines.batch.building import Parallel, chart
from runtime.engines.batch.formula_kind import KIND as FORMULAS
from runtime.engines.batch.formulas import scale
from runtime.engines.batch.kind import KIND
from runtime.engines.batch.model import (
    Block,
    Connector,
    Formula,
    FormulaItem,
    Link,
    Operand,
    Parameter,
    PhaseStep,
    Procedure,
    Recipe,
    Setting,
    Transition,
)
from runtime.engines.batch.phase_checks import check_phase
from runtime.engines.kinds import Context
from runtime.equipment.phases import Reaction, Strategy
from runtime.equipment.tags import Tag
from tests.batch.rig import Rig, findings, flag, gated, phase, plant_of, plc_phase, recipe, step, tag, when

PLANT = plant_of(
    gated("A"),
    phase("Set", tag("SP", "value", 5, minimum=1, maximum=10), tag("Fixed", "value", 1, changeable=False)),
)
KINDS = {"b": "branch", "m": "merge", "s": "split", "j": "join", "g": "target"}


def drawn(ways):
    """Like "begin>P>t1>end": a capital is a step, t a transition, and KINDS has the other initials."""
    chains = [way.split(">") for way in ways.split()]

    def element(key):
        if key in ("begin", "end") or key[0] in KINDS:
            return Connector(id=key, type=key if key in ("begin", "end") else KINDS[key[0]])
        return when("", key) if key[0] == "t" else step("A", key)

    elements = tuple(map(element, dict.fromkeys(key for chain in chains for key in chain)))
    links = tuple(Link(source=a, target=b) for chain in chains for a, b in pairwise(chain))
    return Recipe(name="R", unit="U", body=Procedure(elements=elements, links=links))


@pytest.mark.covers("BAT-69", "BAT-74", "BAT-75", "BAT-76", "BAT-77")
@pytest.mark.parametrize(
    ("ways", "finding"),
    [
        ("begin>end", ("no-phase", None)),
        ("begin>P", ("end", None)),
        ("begin>P>end Q", ("open-connection", "Q")),
        ("begin>g>P>end", ("open-connection", "g")),
        ("begin>P>end Q>R>Q", ("unreachable", "Q")),
        ("begin>P>end>P", ("bad-link", "end")),
        ("begin>P>t1>t2>end", ("two-transitions", "t2")),
        ("begin>P>t1>b>t2>m>end b>t3>Q>m", ("two-transitions", "t2")),
        ("begin>b>t1>P>m>end b>Q>m", ("branch-start", "Q")),
        ("begin>s>P>j>end s>j", ("empty-parallel", "s")),
        ("begin>b>t1>P>j>end b>t2>Q>j", ("alternatives-joined", "j")),
        ("begin>s>P>m>end s>Q>m", ("parallel-merged", "m")),
        ("begin>g>s>P>b>t1>j>end s>Q>j b>t2>g", ("parallel-jump", "g")),
        ("begin>s>P>b>t1>j>end s>g>Q>j b>t2>g", ("parallel-jump", "g")),
        ("begin>g>P>g Q>end", ("unreachable", "P")),
    ],
)
def test_a_faulty_structure_is_named(ways, finding):
    assert finding in findings(drawn(ways), PLANT)
    with pytest.raises(BadInput):
        Rig(PLANT).batch(drawn(ways))


@pytest.mark.covers("BAT-76")
def test_a_parallel_branch_may_begin_only_with_a_transition_that_always_passes():
    def opening(condition):
        return findings(recipe(Parallel([[when(condition), step("A")], [step("Set")]])), PLANT)

    assert (opening("A.A_done"), opening("true")) == ([("parallel-start", "T")], [])


@pytest.mark.covers("BAT-78")
@pytest.mark.parametrize(
    "ways",
    [
        "begin>b1>t1>P>b2>t2>m>end b2>t3>Q>m b1>t4>R>m",
        "begin>g>P>b>t1>end b>t2>g",
        "begin>s1>P>s2>Q>j>end s2>R>j s1>S>j",
        "begin>s>P>j1>T>j2>end s>Q>j1 s>R>j2",
        "begin>s1>P>s2>Q>j2>end s2>R>j1>T>j2 s1>S>j1",
        "begin>s>P>t1>j>t2>end s>Q>j",
    ],
)
def test_begins_and_ends_need_not_pair_up(ways):
    document = drawn(ways)
    names = [each.id for each in document.body.elements if each.type == "phase"]
    own = [
        each.model_copy(update={"phase": each.id}) if each.type == "phase" else each
        for each in document.body.elements
    ]
    document = document.model_copy(update={"body": document.body.model_copy(update={"elements": tuple(own)})})
    assert Rig(plant_of(*map(phase, names))).batch(document).finish() == "Complete"


@pytest.mark.covers("BAT-1", "BAT-6", "BAT-8", "BAT-79")
@pytest.mark.parametrize(
    ("part", "codes"),
    [
        (step("Set", SP=1), []),
        (step("Set", SP=10), []),
        (step("Set", SP=10.01), ["value"]),
        (step("Set", SP="5"), ["value"]),
        (step("Set", Fixed=2), ["not-changeable"]),
        (step("Set", SP=Setting(maximum=20)), ["not-changeable"]),
        (step("Set", Other=1), ["unknown-tag"]),
        (step("Set", SP=Setting(expression="Nothing")), ["expression"]),
        (step("Stir"), ["unknown-phase"]),
        (step("A", unit="Nowhere"), ["unknown-unit"]),
        (PhaseStep(id="x", imported_phase="Stir"), ["unmapped"]),
        (Transition(id="t", untranslated="Material == H2O"), ["untranslated"]),
        (Transition(id="t", condition="x", operands={"x": Operand(element="gone")}), ["unresolved-operand"]),
        (when("first.A_done AND"), ["condition"]),
        (Block(id="op", template="Gone", body=chart(step("A"))), ["unknown-template"]),
    ],
)
def test_faulty_data_is_named(part, codes):
    assert [code for code, _ in findings(recipe(step("A", "first"), part), PLANT)] == codes


def test_all_faults_are_reported_together():
    assert len(findings(recipe(step("Set", SP=99), when("(")), PLANT)) == 2


@pytest.mark.covers("BAT-7")
def test_a_limit_from_a_tag_is_the_one_that_was_read():
    plant = plant_of(
        phase("Set", tag("SP", "value", 5, maximum_tag="Most")), tags=[Tag(name="Most", type=TagType.REAL)]
    )
    assert [each.code for each in KIND.validate(recipe("Set"), Context(plant))] == ["limit-unread"]
    assert findings(recipe("Set").model_copy(update={"limits": {"Most": 4}}), plant) == [("value", "Set")]


@pytest.mark.covers("BAT-3", "BAT-5", "BAT-6", "BAT-58", "BAT-61", "BAT-74", "BAT-79")
@pytest.mark.parametrize(
    ("faulty", "told"),
    [
        (phase("P", tag("X", tag=None)), "tag X: It is bound to no plant tag."),
        (phase("P", tag("Small", type="string")), "It is string, but Small is a SINT."),
        (phase("P", tag("Small", "value", 1, maximum=500)), "Its limit 500 lies outside those of Small."),
        (phase("P", tag("Short", "value", "long", type="string")), "longer than 3 characters"),
        (phase("P", tag("X"), tag("x")), "Two tags have this name."),
        (phase("P", tag("X", "value", 1), tag("Y", "value", 1, tag="X")), "Two value tags write X."),
        (phase("P", flag("X"), done="Y"), "done condition, column 1"),
        (
            phase(
                "P",
                tag("Small"),
                reactions=(
                    Reaction(event="done"),
                    Reaction(event="done", priority=2, set_tag="Small", set_value=101),
                ),
            ),
            "reaction done.2: Small: 101 is above",
        ),
        (
            phase("P", tag("X"), flag("Y"), reactions=(Reaction(event="done", copy_from="X", copy_to="Y"),)),
            "differ in their data type",
        ),
        (phase("P", reactions=(Reaction(event="done", command="Hold"),) * 2), "Only one reaction"),
        (phase("P", reactions=(Reaction(event="shutdown", mode="manual"),)), "cannot give a mode"),
        (
            phase("P", tag("Small", "value")).model_copy(
                update={"strategy_tag": "Small", "strategies": (Strategy(name="S", number=101),)}
            ),
            "strategy S: Its number",
        ),
        (plc_phase("P", signals=("watchdog_echo",)), "The signal watchdog is bound to no plant tag."),
    ],
)
def test_a_faulty_phase_is_named(faulty, told):
    tags = [
        Tag(name="Small", type=TagType.SINT, maximum=100),
        Tag(name="Short", type=TagType.STRING, max_length=3),
    ]
    plant = plant_of(faulty, tags=tags)
    [finding] = check_phase(faulty, plant.units[0], Context(plant))
    assert told in f"{finding.where}: {finding.message}"


@pytest.mark.covers("BAT-80")
def test_parallel_branches_can_be_disallowed():
    with pytest.raises(BadInput, match="disallow parallel"):
        Rig(PLANT).batch(recipe(Parallel([[step("A")], [step("Set")]])), rules={"disallow_parallel": True})


def template(value, *more):
    return recipe(step("Set", SP=value), step("Set", "again", SP=value), *more, name="Op").model_copy(
        update={"level": "operation"}
    )


INSTANCE = recipe(
    Block(id="op", template="Op", body=Procedure(), overrides={"again": {"SP": Setting(value=9)}}), unit=""
)


@pytest.mark.covers("BAT-81", "BAT-82", "BAT-104", "BAT-105", "BAT-106")
def test_a_draft_follows_its_template_and_engineering_and_a_submitted_recipe_does_not():
    def written(document, plant, current):
        rig = Rig(plant, current)
        rig.batch(document).finish()
        return [value for _, value in rig.written]

    submitted = KIND.freeze(INSTANCE, Context(PLANT, (template(2),)))
    later = plant_of(phase("Set", tag("SP", "value", 5), tag("Fixed", "value", 7)))
    assert written(INSTANCE, later, template(3)) == [3, 7, 9, 7]
    assert written(submitted, later, template(3)) == [2, 1, 9, 1]
    assert written(KIND.follow(submitted, Context(later, (template(3),))), later, template(3)) == [3, 7, 9, 7]
    with pytest.raises(BadInput, match="only within a master"):
        Rig(PLANT).batch(template(2))


def test_a_template_that_contains_itself_is_a_finding():
    assert findings(INSTANCE, PLANT, template(2, INSTANCE.body.elements[1])) == [("template-loop", None)]


def test_the_difference_names_steps_values_and_what_follows_what():
    old = recipe(Block(id="op", name="Mix", body=chart(step("Set", SP=2))), "A")
    new = recipe(Block(id="op", name="Mix", body=chart(step("Set", SP=3), step("A", "extra"))), "A")
    changes = KIND.diff(old, new)
    assert [each.element for each in changes] == ["op/Set", "op/extra", "op/Set"]
    assert describe(changes[0]) == "operation Mix › step Set, settings › SP › value: changed from 2 to 3"
    assert describe(changes[2]) == "operation Mix › step Set, leads to: changed from end to step extra"
    assert KIND.diff(old, KIND.freeze(old, Context(PLANT))) == []


def test_the_difference_of_matrices_names_the_cell():
    old = next(each for each in recipes.contribution().bundle.documents if each.name == "Clean in place")
    data = old.to_json()
    data["body"]["matrix"]["rows"][1]["cells"]["heat"]["settings"]["Temperature"]["value"] = 75
    [change] = KIND.diff(old, Recipe.model_validate(data))
    assert (change.element, change.where, change.old, change.new) == (
        "r2.heat",
        "row 2 › step Heat",
        "70",
        "75",
    )
    assert KIND.counts(old) == (7, 0)
    assert {unit.name for unit in KIND.equipment(old, cell.plant()).units} == {"Reactor 1", "Reactor 2"}


PRODUCT = recipe(
    "A", parameters=tuple(Parameter(name=name, unit="kg", maximum=60) for name in ("Salt", "Yeast", "Time"))
)


def formula(**more):
    items = (
        FormulaItem(parameter="Salt", value=0.1, scaling="linear", maximum=0.3),
        FormulaItem(parameter="Yeast", value=2),
        FormulaItem(
            parameter="Time",
            value=10,
            scaling="expression",
            expression="Amount * SQRT(BatchSize / FormulaSize)",
        ),
    )
    return Formula(**{"name": "F", "recipe": "R", "size": 100, "minimum_size": 25, "items": items, **more})


def test_a_formula_scales_within_its_limits():
    assert scale(formula(), PRODUCT, 25) == {"Salt": 0.025, "Yeast": 2, "Time": 5}
    assert scale(formula(), PRODUCT, 300)["Salt"] == 0.3
    for size, told in (
        (24, "batch size 24 is below the minimum of 25"),
        (301, "0.301 is above the maximum of 0.3"),
    ):
        with pytest.raises(BadInput, match=told):
            scale(formula(), PRODUCT, size)


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ({"recipe": "Other"}, "unknown-recipe"),
        ({"maximum_size": 400}, "formula-value"),
        ({"minimum_size": 200}, "batch-size"),
        ({"items": (FormulaItem(parameter="Sugar"),)}, "unknown-parameter"),
        ({"items": (FormulaItem(parameter="Salt", unit="g"),)}, "unit-of-measure"),
        (
            {"items": (FormulaItem(parameter="Salt", scaling="expression", expression="1 /"),)},
            "formula-value",
        ),
    ],
)
def test_a_faulty_formula_is_named(more, code):
    found = FORMULAS.validate(formula(**more), Context(PLANT, (PRODUCT,)))
    assert [each.code for each in found if each.severity == "error"] == [code]
