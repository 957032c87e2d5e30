import re
from collections import Counter

import pytest
from lxml import etree

from portal.demo import cell
from portal.demo.recipes import contribution
from runtime.core.findings import BadInput, errors
from runtime.engines.batch.model import Block, PhaseStep, Transition
from runtime.engines.batch.templates import everything
from runtime.engines.kinds import kind_named
from runtime.equipment.plant import Plant
from runtime.formats import registry
from runtime.formats.base import Bundle, Source
from runtime.formats.recipes import mapping, suggesting
from runtime.formats.recipes.extras import logic
from runtime.simulation.runner import Simulation
from tests.documents import builders

MASTERS = {
    "mesa-cough-syrup-v02": 50,
    "rwth-generated-recipe1": 3,
    "rwth-master-recipe-hc": 3,
    "rwth-smt4modplant-master": 3,
    "rwth-wabe10": 3,
    "rwth-wabe102030": 3,
}
SCHEMAS = {
    "batchml": "batchml-v0700/BatchML-BatchInformation.xsd",
    "batchml-v0401": "batchml-v0401/BatchML-V0401-BatchInformation.xsd",
}


def read(data):
    return registry.read(Source(data.encode() if isinstance(data, str) else data))


@pytest.fixture(scope="module")
def sample(samples):
    return lambda name: (samples / "batchml" / f"{name}.xml").read_bytes()


@pytest.fixture(scope="module")
def schemas(samples):
    return {name: etree.XMLSchema(file=str(samples / "schemas" / path)) for name, path in SCHEMAS.items()}


def of_type(recipe, kind):
    return [each for each in everything(recipe.body) if isinstance(each, kind)]


def final_state(bundle, scans=400):
    simulation = Simulation(bundle.documents[0], bundle.context, cycle_ms=1000)
    for _ in range(scans):
        if (state := simulation.scan().state) == "Complete":
            break
    return state


def file_of(steps, transitions, links, formula="", more=""):
    """`links` reads "Begin>A A>T1 ..."; `steps` maps a name to the rest of its recipe element."""
    kinds = {"Begin": "Begin", "End": "End"}
    steps = {"Begin": "", "End": "", **steps}
    wires = "".join(
        f"<Link><ID>L{number}</ID><FromID><FromIDValue>{source}</FromIDValue></FromID>"
        f"<ToID><ToIDValue>{target}</ToIDValue></ToID><LinkType>ControlLink</LinkType></Link>"
        for number, (source, target) in enumerate(each.split(">") for each in links.split())
    )
    return (
        f"<BatchInformation><MasterRecipe><ID>Tea</ID><Formula>{formula}</Formula><ProcedureLogic>{wires}{more}"
        + "".join(f"<Step><ID>{name}</ID><RecipeElementID>{name}</RecipeElementID></Step>" for name in steps)
        + "".join(
            f"<Transition><ID>{name}</ID><Condition>{text}</Condition></Transition>"
            for name, text in transitions.items()
        )
        + "</ProcedureLogic>"
        + "".join(
            f"<RecipeElement><ID>{name}</ID>{rest}"
            f"<RecipeElementType>{kinds.get(name, 'Phase')}</RecipeElementType></RecipeElement>"
            for name, rest in steps.items()
        )
        + "</MasterRecipe></BatchInformation>"
    )


def parameter(name, value, kind="double", unit="", how="Constant"):
    return (
        f"<Parameter><ID>{name}</ID><Value><ValueString>{value}</ValueString><DataInterpretation>{how}"
        f"</DataInterpretation><DataType>{kind}</DataType><UnitOfMeasure>{unit}</UnitOfMeasure></Value></Parameter>"
    )


def after_heat(condition):
    steps = {"Heat": parameter("Target", 80), "Cool": ""}
    return file_of(steps, {"T": condition}, "Begin>Heat Heat>T T>Cool Cool>End", parameter("Limit", 5))


def contents(data):
    """Steps, transitions, links and parameters as the file states them, without our reader."""

    def said(node, *paths):
        return tuple(
            tuple(
                " ".join((each.text or "").split())
                for each in node.iterfind("{*}" + path.replace("/", "/{*}"))
            )
            for path in paths
        )

    root = etree.fromstring(data)
    paths = {
        "Step": ("ID", "RecipeElementID"),
        "Transition": ("ID", "Condition"),
        "Link": ("ID", "FromID/FromIDValue", "ToID/ToIDValue", "LinkType"),
        "Parameter": ("ID", "Value/ValueString", "Value/UnitOfMeasure"),
        "RecipeElement": ("ID", "RecipeElementType", "ActualEquipmentID"),
    }
    return {
        tag: Counter(said(each, *wanted) for each in root.iter("{*}" + tag)) for tag, wanted in paths.items()
    }


@pytest.mark.parametrize("name", MASTERS)
def test_each_master_recipe_imports_and_runs_to_complete(name, sample):
    bundle = read(sample(name))
    assert errors(registry.check(bundle)) == []
    assert kind_named("recipe").counts(bundle.documents[0])[0] == MASTERS[name]
    assert final_state(bundle) == "Complete"


@pytest.mark.parametrize("name", MASTERS)
@pytest.mark.parametrize("version", SCHEMAS)
def test_by_way_of_json_everything_comes_back_and_validates(name, version, sample, schemas):
    original = read(sample(name))
    exported = registry.write(read(registry.write(original, "json").data), version)
    schemas[version].assertValid(etree.fromstring(exported.data))
    assert contents(exported.data) == contents(sample(name))
    assert b"Phaseline" not in exported.data
    assert logic(read(exported.data).documents[0].to_json()) == logic(original.documents[0].to_json())


def test_what_the_schema_refuses_is_listed_as_lost(sample):
    lost = registry.write(read(sample("mesa-cough-syrup-v02")), "batchml").lost
    assert any("3/24/32008" in each for each in lost)


def test_the_stirring_times_come_from_the_formula(sample):
    (recipe,) = read(sample("rwth-master-recipe-hc")).documents
    steps = of_type(recipe, PhaseStep)
    assert [each.imported_unit for each in steps] == ["HC10Instance", "HC20Instance", "HC30Instance"]
    assert {each.imported_phase for each in steps} == {"Stirring:Continuous_Stirring"}
    assert [(each.type, each.value) for step in steps for each in step.imported_parameters] == [
        ("duration", 10)
    ] * 3


def test_the_cough_syrup_is_nested_and_its_defects_are_findings(sample):
    data = sample("mesa-cough-syrup-v02")
    bundle = read(data)
    levels = Counter(each.level for each in of_type(bundle.documents[0], Block))
    assert levels == {"procedure": 1, "unit-procedure": 2, "operation": 11}
    defects = [each for each in bundle.findings if each.code != "scaled-parameter"]
    assert Counter(each.code for each in defects) == {
        "defective-link": 7,
        "loose-transition": 1,
        "defective-condition": 1,
    }

    root = etree.fromstring(data.replace(b"FG Mark / Label Complete", b"Mark / Label FG Complete"))
    lines = {each.line for each in defects if each.code != "defective-condition"}
    for node in [each for each in root.iter("{*}Link", "{*}Transition") if each.sourceline in lines]:
        node.getparent().remove(node)
    mended = read(etree.tostring(root))
    assert {each.code for each in mended.findings} == {"scaled-parameter"}
    assert final_state(mended) == "Complete"


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("mesa-batch-record-v0401", "batch production record"),
        ("rwth-general-recipe", "general or site recipe"),
        ("rwth-wabe20", "line 51[89]"),
    ],
)
def test_other_files_are_refused_by_what_they_are(name, said, sample):
    with pytest.raises(BadInput, match=said):
        read(sample(name))


@pytest.mark.parametrize(
    ("text", "condition"),
    [
        ("", ""),
        ("True", ""),
        ("FALSE", "FALSE"),
        ("Start Complete = TRUE", ""),
        ("Step Heat is Completed", "Heat_Complete"),
        ("Heat Complete = TRUE", "Heat_Complete"),
        ("heat.STATE = COMPLETE", "Heat_Complete"),
        ("Heat Complete = False", "NOT Heat_Complete"),
        (
            "Heat Complete and (Limit &gt; 3 or not Cool Complete)",
            "Heat_Complete AND (Limit > 3 OR NOT Cool_Complete)",
        ),
        ("Heat.Target != -2.5", "Heat_Target <> -2.5"),
    ],
)
def test_the_usual_conditions_are_translated(text, condition):
    bundle = read(after_heat(text))
    (transition,) = of_type(bundle.documents[0], Transition)
    assert (transition.condition, transition.untranslated) == (condition, "")
    assert errors(registry.check(bundle)) == []


@pytest.mark.parametrize(
    "text",
    [
        "The operator is content",
        "Step Boil is Completed",
        "Step Heat is not Completed",
        "Heat Incomplete",
        "Heat Complete unless it foams",
        "True story",
        "Level &gt;= 80",
        "Heat Complete and Cool Complete = False",
        "-Limit &gt; 3",
        "(" * 500 + "True" + ")" * 500,
    ],
)
def test_any_other_condition_is_an_error_and_is_written_back(text):
    bundle = read(after_heat(text))
    assert [each.code for each in errors(registry.check(bundle))] == ["untranslated"]
    assert f"<Condition>{text}</Condition>".encode() in registry.write(bundle, "batchml").data


@pytest.mark.parametrize(
    ("given", "kind", "value"),
    [
        (("2", "integer", "min"), "duration", 120),
        (("PT1M30S", "duration", ""), "duration", 90),
        (("0", "duration", "h"), "duration", 0),
        (("1", "boolean", ""), "binary", True),
        (("007", "string", ""), "string", "007"),
        (("7,5", "double", "kg"), "string", "7,5"),
    ],
)
def test_values_keep_their_meaning(given, kind, value):
    (recipe,) = read(file_of({"A": ""}, {}, "Begin>A A>End", parameter("P", *given))).documents
    assert [(each.type, each.value) for each in recipe.body.parameters] == [(kind, value)]


def test_alternatives_are_tried_in_their_evaluation_order():
    data = file_of(
        {"A": "", "B": "", "C": ""}, {"T1": "True", "T2": "True"}, "Begin>A A>T1 A>T2 T1>B T2>C B>End C>End"
    )
    data = data.replace("<ID>L1</ID>", "<ID>L1</ID><EvaluationOrder>2</EvaluationOrder>")
    assert [each.target for each in read(data).documents[0].body.links if each.source == "A"] == ["T2", "T1"]


def test_a_link_to_nowhere_keeps_the_recipe_from_running():
    bundle = read(file_of({"A": ""}, {}, "Begin>A A>End A>Gone"))
    assert "dangling-link" in [
        each.code for each in kind_named("recipe").validate(bundle.documents[0], bundle.context)
    ]


def test_elements_that_multiply_or_contain_themselves_are_refused():
    def uses(name, times):
        steps = "".join(
            f"<Step><ID>{number}</ID><RecipeElementID>{name}</RecipeElementID></Step>"
            for number in range(times)
        )
        return f"<ProcedureLogic>{steps}</ProcedureLogic>"

    with pytest.raises(BadInput, match="contains itself"):
        read(file_of({"A": uses("A", 1)}, {}, ""))
    with pytest.raises(BadInput, match="limit of 40"):
        read(file_of({f"E{number}": uses(f"E{number + 1}", 9) for number in range(60)}, {}, ""))


@pytest.fixture(scope="module")
def own():
    bundle = contribution().bundle
    return Bundle([each for each in bundle.documents if each.kind == "recipe"], cell.plant())


def test_our_own_recipes_come_back_whole(own):
    back = read(registry.write(own, "batchml").data)
    assert {each.name: each for each in back.documents} == {each.name: each for each in own.documents}
    assert (back.plant, back.findings) == (own.plant, [])


@pytest.mark.parametrize("version", SCHEMAS)
def test_our_own_recipes_validate(own, version, schemas):
    schemas[version].assertValid(etree.fromstring(registry.write(own, version).data))


def exported(recipe):
    return registry.write(Bundle([recipe], builders.plant()), "batchml").data.decode()


def test_other_programs_get_the_recipe_without_our_extension():
    plain = re.sub(
        "<OtherInformation>.*</OtherInformation>", "", exported(builders.recipe()), flags=re.DOTALL
    )
    (step,) = of_type(read(plain).documents[0], PhaseStep)
    assert (step.imported_unit, step.imported_phase) == ("R1", "Fill")
    assert [(each.name, each.value, each.unit) for each in step.imported_parameters] == [("Amount", 40, "l")]


def test_what_another_program_changed_wins_over_our_extension():
    data = exported(builders.recipe())
    assert read(data.replace("<ValueString>40<", "<ValueString>15<")).documents == [
        builders.recipe(amount=15)
    ]
    moved = read(data.replace("<ActualEquipmentID>R1<", "<ActualEquipmentID>R9<"))
    assert [(each.phase, each.imported_unit) for each in of_type(moved.documents[0], PhaseStep)] == [
        ("", "R9")
    ]
    assert [each.code for each in moved.findings] == ["changed-elsewhere"]


def test_an_edited_import_is_written_with_its_edits(sample, schemas):
    (recipe,) = read(sample("rwth-wabe10")).documents
    body = recipe.body
    shorter = body.model_copy(
        update={
            "elements": tuple(each for each in body.elements if each.id not in ("S4", "T4")),
            "links": (*body.links[:5], body.links[-1].model_copy(update={"source": "T3"})),
        }
    )
    data = registry.write(Bundle([recipe.model_copy(update={"body": shorter})]), "batchml").data
    schemas["batchml"].assertValid(etree.fromstring(data))
    assert [len(contents(data)[each]) for each in ("Step", "Transition", "Link")] == [4, 3, 6]


def test_the_cough_syrup_runs_on_phases_made_for_it_once_they_report_done(sample, schemas):
    (recipe,) = read(sample("mesa-cough-syrup-v02")).documents
    rows = mapping.rows(recipe, Plant())
    assert [row.step.name for row in rows[:2]] == ["Qualify Operator", "Stage Materials"]
    names = suggesting.new_phase_names(recipe, rows)
    choices = [
        mapping.Choice(path=row.path, unit=row.step.imported_unit, phase=names[row.path], create=True)
        for row in rows
    ]
    plant = mapping.phases_to_create(recipe, Plant(), choices)
    bundle = Bundle([mapping.apply(recipe, plant, choices)], plant)
    assert errors(registry.check(bundle)) == []
    assert final_state(bundle, 30) == "Running"

    done = tuple(
        tag.model_copy(update={"initial": True}) if tag.name.endswith(".Done") else tag for tag in plant.tags
    )
    assert final_state(Bundle(bundle.documents, Plant(tags=done, units=plant.units))) == "Complete"
    data = registry.write(bundle, "batchml").data
    schemas["batchml"].assertValid(etree.fromstring(data))
    assert contents(data)["Link"] == contents(sample("mesa-cough-syrup-v02"))["Link"]
    assert read(data).documents == bundle.documents
