"""Writing units, master recipes and operation templates."""

from lxml import etree

from runtime.engines.batch.model import (
    Allocation,
    Block,
    Connector,
    Element,
    Matrix,
    PhaseStep,
    Procedure,
    Recipe,
    Transition,
)
from runtime.engines.batch.plan import Level, Node, Plan
from runtime.equipment.plant import Plant
from runtime.formats import text
from runtime.formats.base import Bundle, Record
from runtime.formats.recipe_xml import codes, phases
from runtime.formats.recipe_xml.codes import add_all
from runtime.formats.recipes import xml


def write_recipes(bundle: Bundle) -> text.Element:
    root = etree.Element("Recipes")
    for unit in bundle.plant.units:
        node = add_all(xml.add(root, "Unit"), UnitName=unit.name, UnitDescr=unit.description)
        for phase in unit.phases:
            phases.write(node, phase, bundle.plant)
    for recipe in bundle.documents:
        if isinstance(recipe, Recipe):
            node = xml.add(root, "MasterRecipe" if recipe.level == "master" else "OperationTemplate")
            add_properties(node, recipe, bundle.record_of(recipe))
            _structure(node, recipe.body, Plan(recipe).top, bundle.plant)
    return root


def _form(body: Procedure) -> str:
    return "Matrix" if body.matrix else "Pfc"


def add_properties(node: text.Element, recipe: Recipe, record: Record | None) -> None:
    status = codes.MASTER_STATUSES.get(record.status, 1) if record else 1
    if recipe.level == "master":
        add_all(node, MrId=record and record.id, MrName=recipe.name, MrDescription=recipe.description)
        add_all(node, MrVersion=record and record.version, MrSourceVersion=record and record.source_version)
        add_all(node, MrStatus=status, RecipeType=_form(recipe.body))
    else:
        add_all(node, OpId=record and record.id, OpName=recipe.name, OpDescription=recipe.description)
        add_all(node, OpType=_form(recipe.body), OpStatus=2 if status == 2 else 1)
    signatures = record.signatures if record else ()
    last = {"Outdated" if each.meaning == "Withdrawn" else "Approval": each for each in signatures}
    for what, each in last.items():
        add_all(
            node,
            **{f"{what}Time": each.time, f"{what}UserName": each.full_name, f"{what}UserID": each.username},
        )
    for each in signatures:
        add_all(xml.add(node, "Signature"), Meaning=each.meaning, UserName=each.full_name, Time=each.time)


def _structure(owner: text.Element, body: Procedure, level: Level | None, plant: Plant) -> None:
    """`level` has the steps with what blocks around them override."""
    structure = xml.add(owner, "Structure")
    nodes = level.nodes if level else {}
    if body.matrix:
        _matrix(structure, body.matrix, plant)
        return
    # One column, with a free row between elements: every link is a line.
    rows = {each.id: 2 * index for index, each in enumerate(body.elements)}
    add_all(structure, ColCount=1, RowCount=2 * len(rows))
    for index, element in enumerate(body.elements):
        kind = element.type if element.type in codes.OBJECTS.values() else "phase"
        node = xml.add(structure, "ChartObject")
        node.set("TYPE", codes.code_of(kind, codes.OBJECTS))
        add_all(node, ChartId=element.id, ChartRow=2 * index, ChartCol=0)
        _element(node, element, nodes.get(element.id), plant)
    for link in body.links:
        if link.source in rows and link.target in rows:
            line = xml.add(structure, "ChartObject")
            line.set("TYPE", codes.code_of("line", codes.OBJECTS))
            add_all(line, FirstCol=0, FirstRow=rows[link.source], SecondCol=0, SecondRow=rows[link.target])


def _element(node: text.Element, element: Element, planned: Node | None, plant: Plant) -> None:
    element = planned.element if planned and planned.type == element.type else element
    add_all(node, Name=element.name, Descr=element.description)
    if isinstance(element, Transition):
        if element.condition.strip() or element.untranslated:
            # Text that is not ST can never pass as a condition by mistake.
            phases.add_expression(node, "Condition", element.condition.strip() or f"?{element.untranslated}")
            for name, operand in element.operands.items():
                holder = xml.add(xml.child(node, "Condition"), "OperandTag")
                holder.set("Name", xml.NOT_IN_XML.sub("_", name))
                add_all(holder, PhaseChartId=operand.element, TagAddressing=operand.tag)
    elif isinstance(element, Allocation):
        for unit, action in element.actions.items():
            holder = add_all(
                xml.add(node, "Allocations" if action == "allocate" else "Deallocations"), Unit=unit
            )
            add_all(holder, Global=None if action == "allocate" else action == "release-all")
    elif isinstance(element, Block):
        operation = add_all(xml.add(node, "Operation"), OpName=element.template or element.name)
        add_all(operation, OpType=_form(element.body), OpDescription=element.description)
        _structure(operation, element.body, planned.inner if planned else None, plant)
    elif isinstance(element, PhaseStep):
        unit = planned.unit if planned else element.unit
        add_all(node, Unit=unit or element.imported_unit)
        phase = plant.unit_named[unit].phase(element.phase) if unit in plant.unit_named else None
        phases.write_overrides(node, element, phase)
    elif not isinstance(element, Connector):
        # What Phaseline carries out itself appears to other programs as a phase with no unit.
        add_all(xml.add(node, "Phase"), PhaseName=element.type.title())


def _matrix(structure: text.Element, matrix: Matrix, plant: Plant) -> None:
    for row in matrix.rows:
        add_all(xml.add(structure, "StepInfo"), ChartId=row.id, StepDescr=row.name)
    for column in matrix.columns:
        node = xml.add(structure, "Column")
        node.set("TYPE", "2" if isinstance(column, Block) else "1")
        add_all(
            node, ChartId=column.id, ObjectName=column.name if isinstance(column, Block) else column.phase
        )
        _element(node, column, None, plant)
        for row in matrix.rows:
            cell = row.cells.get(column.id)
            holder = add_all(xml.add(node, "Cell"), CellActive=bool(cell and cell.active))
            if cell and isinstance(column, PhaseStep):
                own = {"settings": cell.settings, "durations": cell.durations, "strategy": cell.strategy}
                unit = plant.unit_named.get(column.unit)
                phases.write_overrides(
                    holder, column.model_copy(update=own), unit.phase(column.phase) if unit else None
                )
