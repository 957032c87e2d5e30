import re

import pytest

from portal.demo import cell
from portal.demo.recipes import contribution
from runtime.core.findings import BadInput, errors
from runtime.engines.batch.model import Setting
from runtime.equipment.phases import Conditions, Durations, Reaction, Strategy, StrategyLink
from runtime.formats import registry
from runtime.formats.base import Bundle, Source
from runtime.simulation.runner import Simulation
from tests.documents import builders

pytestmark = pytest.mark.covers("BAT-131")


def read(data):
    return registry.read(Source(data.encode()))


def written(bundle):
    return registry.write(bundle, "recipe-xml").data.decode()


def plain(data):
    return re.sub("<Phaseline>.*</Phaseline>", "", data, flags=re.DOTALL)


def at(kind, name, column, row, rest=""):
    place = f"<ChartId>{name}</ChartId><ChartCol>{column}</ChartCol><ChartRow>{row}</ChartRow>"
    return f'<ChartObject TYPE="{kind}">{place}{rest}</ChartObject>'


def mix(speed):
    return f"""<Unit>Mixer</Unit><Phase><PhaseName>Mix</PhaseName>
      <CondDone><Expression>X01.Value = 1</Expression>
        <OperandTag><TagAddressing>Ready</TagAddressing></OperandTag></CondDone>
      <Tag><TagName>Speed</TagName><Variable>M.Speed</Variable><TagValue>{speed}</TagValue>
        <RtLocalFlags>4</RtLocalFlags></Tag>
      <Tag><TagName>Ready</TagName><TagType>1</TagType><DataType>0</DataType><Variable>M.Ready</Variable></Tag>
      <Tag><TagName>Passes</TagName><TagType>1</TagType><Variable>M.Passes</Variable></Tag></Phase>"""


def when(formula):
    operand = "<OperandTag><PhaseChartId>3</PhaseChartId><TagAddressing>Passes</TagAddressing></OperandTag>"
    return f"<Condition><Expression>{formula}</Expression>{operand}</Condition>"


def master(structure, form="Pfc"):
    about = f"<MrName>Paste</MrName><MrStatus>2</MrStatus><RecipeType>{form}</RecipeType>"
    return f"<Recipes><MasterRecipe>{about}<Structure>{structure}</Structure></MasterRecipe></Recipes>"


ARMS = "<Cell><Connector>TRUE</Connector></Cell>" * 2
BACK = "<FirstCol>1</FirstCol><FirstRow>5</FirstRow><SecondCol>1</SecondCol><SecondRow>1</SecondRow>"
LOOP = master(
    at(1, 1, 0, 0)
    + at(12, 2, 0, 1)
    + at(3, 3, 0, 2, mix(30))
    + at(5, 4, 0, 3, ARMS)
    + at(4, 5, 0, 4, when("X01.Value &gt;= 0x2"))
    + at(4, 6, 1, 4, when("X01.Value &lt; 2"))
    + at(2, 7, 0, 5)
    + f'<ChartObject TYPE="11">{BACK}</ChartObject>'
)


def test_a_chart_on_a_grid_is_linked_by_position_and_lines_and_runs():
    bundle = read(LOOP)
    (recipe,) = bundle.documents
    assert [each.source + each.target for each in recipe.body.links] == [
        "12",
        "23",
        "34",
        "45",
        "46",
        "57",
        "62",
    ]
    assert errors(registry.check(bundle)) == []
    simulation = Simulation(recipe, bundle.context, cycle_ms=1000)
    simulation.set(**{"M.Ready": True})
    assert "Complete" not in [simulation.scan().state for _ in range(20)]
    simulation.set(**{"M.Passes": 2})
    assert "Complete" in [simulation.scan().state for _ in range(20)]


def test_a_formula_that_is_not_understood_blocks_the_recipe():
    assert [each.code for each in errors(registry.check(read(LOOP.replace("0x2", "2 ** 3"))))] == [
        "untranslated"
    ]


def test_a_matrix_keeps_each_cells_values():
    cells = "".join(
        f"<Cell><CellActive>{active}</CellActive>{mix(speed)}</Cell>"
        for active, speed in (("TRUE", 10), ("FALSE", 20))
    )
    steps = "<StepInfo><StepDescr>Slow</StepDescr></StepInfo><StepInfo/>"
    bundle = read(master(f'{steps}<Column TYPE="1">{cells}</Column>', "Matrix"))
    rows = bundle.documents[0].body.matrix.rows
    assert [(row.name, row.cells["c1"].active, row.cells["c1"].settings) for row in rows] == [
        ("Slow", True, {"Speed": Setting(value=10)}),
        ("", False, {"Speed": Setting(value=20)}),
    ]
    assert errors(registry.check(bundle)) == []


def test_an_operation_follows_its_template_and_keeps_its_own_values():
    def operation(speed):
        objects = at(1, 1, 0, 0) + at(3, 2, 0, 1, mix(speed)) + at(2, 3, 0, 2)
        return f"<OpName>Knead</OpName><Structure>{objects}</Structure>"

    data = master(
        at(1, 1, 0, 0) + at(10, 2, 0, 1, f"<Operation>{operation(45)}</Operation>") + at(2, 3, 0, 2)
    )
    recipe, template = read(
        data.replace("</Recipes>", f"<OperationTemplate>{operation(30)}</OperationTemplate></Recipes>")
    ).documents
    block = recipe.body.elements[1]
    assert (block.template, block.overrides) == (template.name, {"2": {"Speed": Setting(value=45)}})


def test_the_demo_recipes_and_their_plant_come_back_whole():
    recipes = [each for each in contribution().bundle.documents if each.kind == "recipe"]
    back = read(written(Bundle(recipes, cell.plant())))
    assert (back.documents, back.plant, back.findings) == (recipes, cell.plant(), [])


def test_the_plain_elements_hold_a_whole_phase_and_recipe():
    plant = builders.plant()
    reaction = Reaction(
        event="max_exceeded", set_tag="Speed", set_value=0, log="Late", mode="manual", command="HoldPhase"
    )
    stir = (
        plant.units[0]
        .phases[1]
        .model_copy(
            update={
                "conditions": Conditions(done="Speed > 1 AND Time < 5", plc_error="Speed < 0"),
                "durations": Durations(maximum=90, minimum=1.5),
                "reactions": (reaction,),
                "strategy_tag": "Speed",
                "strategies": (
                    Strategy(name="Long", number=2, links={"Time": StrategyLink(value=60, changeable=False)}),
                ),
            }
        )
    )
    unit = plant.units[0].model_copy(update={"phases": (plant.units[0].phases[0], stir)})
    bundle = Bundle([builders.recipe()], plant.model_copy(update={"units": (unit,)}))
    back = read(plain(written(bundle)))
    assert (back.documents, back.plant.units) == (bundle.documents, (unit,))


def test_a_value_changed_in_the_file_wins_over_our_extension():
    recipe = builders.recipe(layout={"fill": [1, 2]})
    data = written(Bundle([recipe], builders.plant())).replace("<TagValue>40<", "<TagValue>15<")
    assert read(data).documents == [builders.recipe(amount=15, layout={"fill": [1, 2]})]


def test_a_control_recipe_comes_back_with_its_master_and_values():
    changes = {"fill": {"Amount": 12.5, "Open": True, "Lot": "007"}, "": {"Water": 3}}
    batch = {"name": "B-1", "recipe": "Syrup", "version": 2, "job_id": "J7", "changes": changes}
    (back,) = read(written(Bundle([builders.recipe()], builders.plant(), batches=[batch]))).batches
    assert {key: back[key] for key in batch} == batch


@pytest.mark.covers("BAT-133")
@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("<TagValue>30<", "<TagValue>fast<", "line 4: TagValue must be a number"),
        ('TYPE="12"', 'TYPE="13"', "TYPE of a ChartObject"),
        ("X01.Value = 1", "X02.Value = 1", "CondDone: X02 is bound to no tag"),
        ("<MrName>Paste<", "<MrName><", "name"),
    ],
)
def test_a_malformed_file_is_refused_by_place(old, new, said):
    with pytest.raises(BadInput, match=said):
        read(LOOP.replace(old, new))
