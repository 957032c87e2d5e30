"""Reading units, master recipes and operation templates."""

from typing import Any

from runtime.core.findings import BadInput, Severity, error
from runtime.engines.batch.model import (
    Allocation,
    Block,
    Cell,
    Connector,
    Element,
    Matrix,
    Operand,
    PhaseStep,
    Procedure,
    Recipe,
    Row,
    Setting,
    Transition,
)
from runtime.engines.batch.names import identifier
from runtime.engines.batch.plan import Plan
from runtime.equipment.phases import Phase
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from runtime.formats import text
from runtime.formats.recipe_xml import codes, grid, phases
from runtime.formats.recipes import xml
from runtime.formats.recipes.reading import Reading, element_id, short


def _type_of(node: text.Element) -> str:
    return node.get("TYPE") or node.get("Type") or xml.text(node, "TYPE") or xml.text(node, "Type")


def _naming(node: text.Element) -> dict[str, Any]:
    return {"name": short(xml.text(node, "Name")), "description": xml.text(node, "Descr")}


def overrides(instance: Procedure, original: Procedure) -> dict[str, dict[str, Setting]] | None:
    """What `instance` sets differently. None if the two differ in more than values."""
    ours, theirs = (Plan(Recipe(name="?", body=each)).nodes for each in (instance, original))
    if ours.keys() != theirs.keys() or instance.links != original.links:
        return None
    found = {}
    for path, node in ours.items():
        one, other = node.element, theirs[path].element
        if (
            isinstance(one, PhaseStep)
            and isinstance(other, PhaseStep)
            and other.settings.keys() <= one.settings.keys()
        ):
            found[path] = {
                name: each for name, each in one.settings.items() if other.settings.get(name) != each
            }
            one = one.model_copy(update={"settings": other.settings})
        if one != other:
            return None
    return {path: each for path, each in found.items() if each}


class Reader:
    def __init__(self) -> None:
        self.reading = Reading()
        self.place = ""  # Of what is being read, for faults that the models find.
        self.descriptions: dict[str, str] = {}
        self.phases: dict[str, dict[str, Phase]] = {}
        self.tags: dict[str, Tag] = {}
        self.templates: dict[str, Recipe] = {}

    def read(self, root: text.Element) -> tuple[list[Recipe], Plant]:
        for unit in root.iterfind("Unit"):
            name = xml.text(unit, "UnitName")
            self.descriptions[name] = xml.text(unit, "UnitDescr")
            self.phases.setdefault(name, {})
            for node in unit.iterfind("Phase"):
                self._define(name, node)
        templates = [self._recipe(each, "Op", "operation") for each in root.iterfind("OperationTemplate")]
        self.templates = {each.name: each for each in templates}
        masters = [self._recipe(each, "Mr", "master") for each in root.iterfind("MasterRecipe")]
        self.place = "Unit"
        units = (
            Unit(name=name, description=self.descriptions.get(name, ""), phases=tuple(own.values()))
            for name, own in self.phases.items()
        )
        if self.tags:
            message = "Its variables have no addresses. Any that the plant lacks becomes a tag in memory."
            self.reading.note(Severity.INFO, "memory-tags", root, message)
        return [*masters, *templates], Plant(tags=tuple(self.tags.values()), units=tuple(units))

    def _define(self, unit: str, node: text.Element) -> None:
        self.place = xml.line(node)
        phase, tags = phases.read(node)
        self.phases.setdefault(unit, {}).setdefault(phase.name, phase)
        for tag in tags:
            self.tags.setdefault(tag.name, tag)

    def _recipe(self, node: text.Element, prefix: str, level: Any) -> Recipe:
        self.reading.steps = 0
        body = self._body(node, 0)
        self.place = xml.line(node)
        name, description = xml.text(node, f"{prefix}Name"), xml.text(node, f"{prefix}Description")
        return Recipe(name=name, description=description, level=level, body=body)

    def _body(self, owner: text.Element, depth: int) -> Procedure:
        self.reading.count(owner, depth=depth)
        structure = owner.find("Structure")
        if structure is None:
            raise BadInput(error("invalid", xml.line(owner), f"{owner.tag} has no Structure."))
        if (xml.text(owner, "RecipeType") or xml.text(owner, "OpType")).casefold() == "matrix":
            return Procedure(matrix=self._matrix(structure, depth))
        objects, lines = [], []
        for node in structure.iterfind("ChartObject"):
            self.reading.count(node, parts=1)
            if (kind := codes.OBJECTS.get(_type_of(node))) is None:
                raise BadInput(error("invalid", xml.line(node), "The TYPE of a ChartObject is 1 to 12."))
            if kind == "line":
                lines.append(node)
            else:
                objects.append((element_id(xml.text(node, "ChartId")), kind, node))
        steps = {
            name: self._step(name, node, depth) for name, kind, node in objects if kind in ("phase", "block")
        }
        elements = [
            steps[name] if kind in ("phase", "block") else self._element(name, kind, node, steps)
            for name, kind, node in objects
        ]
        return Procedure(elements=tuple(elements), links=tuple(grid.links(objects, lines, self.reading)))

    def _element(
        self, name: str, kind: Any, node: text.Element, steps: dict[str, PhaseStep | Block]
    ) -> Element:
        self.place = xml.line(node)
        if kind == "transition":
            return self._transition(name, node, steps)
        if kind != "allocation":
            return Connector(id=name, type=kind, **_naming(node))
        actions: dict[str, Any] = dict.fromkeys(xml.texts(node, "Allocations/Unit"), "allocate")
        for each in node.iterfind("Deallocations"):
            action = "release-all" if codes.truth(each, "Global") else "release-last"
            actions |= dict.fromkeys(xml.texts(each, "Unit"), action)
        return Allocation(id=name, actions=actions, **_naming(node))

    def _transition(self, name: str, node: text.Element, steps: dict[str, PhaseStep | Block]) -> Transition:
        condition = node.find("Condition")
        if condition is None:
            return Transition(id=name, **_naming(node))
        names, operands, binary = {}, {}, []
        for key, each in phases.operands(condition).items():
            source, tag = element_id(xml.text(each, "PhaseChartId")), xml.text(each, "TagAddressing")
            names[key] = each.get("Name") or identifier(f"{tag}_{source}")
            operands[names[key]] = Operand(element=source, tag=tag or None)
            step = steps.get(source)
            phase = self.phases.get(step.unit, {}).get(step.phase) if isinstance(step, PhaseStep) else None
            if phase and tag in phase.tag_named and phase.tag_named[tag].type == "binary":
                binary.append(key)
        try:
            written = phases.expression(condition, names, binary)
        except BadInput as fault:
            self.reading.warn("formula", condition, str(fault))
            return Transition(
                id=name, untranslated=xml.text(condition, "Expression"), operands=operands, **_naming(node)
            )
        return Transition(id=name, condition=written, operands=operands, **_naming(node))

    def _step(self, name: str, node: text.Element, depth: int, unit: str = "") -> PhaseStep | Block:
        self.reading.count(node, steps=1)
        operation, phase, unit = node.find("Operation"), node.find("Phase"), xml.text(node, "Unit") or unit
        if operation is not None:
            return self._block(name, node, operation, depth)
        if phase is None:
            raise BadInput(error("invalid", xml.line(node), "This step has no Phase and no Operation."))
        # A recipe may bring its phases along instead of listing them under their units.
        if unit and phase.find("Tag/Variable") is not None:
            self._define(unit, phase)
        self.place = xml.line(node)
        return PhaseStep(
            id=name,
            unit=unit,
            phase=xml.text(phase, "PhaseName"),
            minimum_changeable=codes.truth(phase, "MinExecTimeCrModifiable"),
            **_naming(node),
            **phases.read_overrides(phase, node),
        )

    def _block(self, name: str, node: text.Element, operation: text.Element, depth: int) -> Block:
        body, called = self._body(operation, depth + 1), xml.text(operation, "OpName")
        self.place = xml.line(node)
        naming = {
            "name": short(xml.text(node, "Name") or called),
            "description": xml.text(operation, "OpDescription"),
        }
        template = self.templates.get(called)
        changed = overrides(body, template.body) if template else None
        if template is None or changed is None:
            return Block(id=name, body=body, **naming)
        return Block(id=name, body=template.body, template=called, overrides=changed, **naming)

    def _matrix(self, structure: text.Element, depth: int) -> Matrix:
        """Each column holds one cell for each step, from the top."""
        infos = structure.findall("StepInfo")
        cells: list[dict[str, Cell]] = [{} for _ in infos]
        columns = []
        for number, node in enumerate(structure.iterfind("Column"), 1):
            name, own = element_id(xml.text(node, "ChartId") or f"c{number}"), node.findall("Cell")
            if len(own) > len(infos):
                raise BadInput(
                    error("invalid", xml.line(node), "This column has more cells than there are steps.")
                )
            unit = xml.text(node, "Unit") or xml.text(node, "ObjectName").rpartition(".")[0]
            filled = [
                each
                for each in (node, *own)
                if each.find("Phase") is not None or each.find("Operation") is not None
            ]
            column = self._step(name, filled[0] if filled else node, depth, unit)
            if filled[0] is not node and isinstance(column, PhaseStep):
                column = column.model_copy(update={"settings": {}, "durations": {}, "strategy": None})
            columns.append(column)
            for row, each in zip(cells, own, strict=False):
                if each in filled or codes.truth(each, "CellActive"):
                    row[name] = self._cell(each, column, depth)
        self.place = xml.line(structure)
        rows = (
            Row(
                id=element_id(xml.text(each, "ChartId") or f"r{number}"),
                name=xml.text(each, "StepDescr")[:100],
                cells=row,
            )
            for number, (each, row) in enumerate(zip(infos, cells, strict=True), 1)
        )
        return Matrix(columns=tuple(columns), rows=tuple(rows))

    def _cell(self, node: text.Element, column: PhaseStep | Block, depth: int) -> Cell:
        self.reading.count(node, parts=1)
        active, phase, operation = codes.truth(node, "CellActive"), node.find("Phase"), node.find("Operation")
        if isinstance(column, Block) and operation is not None:
            changed = overrides(self._body(operation, depth + 1), column.body)
            if changed is None:
                raise BadInput(
                    error("invalid", xml.line(node), "This cell's operation is not that of its column.")
                )
            return Cell(active=active, overrides=changed)
        self.place = xml.line(node)
        return Cell(active=active, **({} if phase is None else phases.read_overrides(phase, node)))
