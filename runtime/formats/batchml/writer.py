"""From our recipe to BatchML's. What was read from BatchML and has not changed is written as it came."""

from collections.abc import Iterator

from lxml import etree

from runtime.engines.batch.model import (
    Addition,
    Allocation,
    Block,
    Connector,
    Element,
    Instruction,
    Link,
    Parameter,
    PhaseStep,
    Procedure,
    Prompt,
    Recipe,
    Setting,
    Sync,
    Timer,
    Transition,
    UnitNeed,
)
from runtime.engines.batch.plan import Level, Plan
from runtime.equipment.phases import Phase
from runtime.equipment.plant import Plant
from runtime.formats import text
from runtime.formats.base import Record
from runtime.formats.batchml import parameters
from runtime.formats.batchml.kept import kept_list, kept_of, wiring
from runtime.formats.batchml.reader import STRUCTURED_TEXT, naming, recipe_naming
from runtime.formats.batchml.wiring import CONNECTORS
from runtime.formats.recipes import xml
from runtime.formats.recipes.mapping import as_parameter, source_setting

LINK_TYPES = {ours: theirs for theirs, ours in CONNECTORS.items()} | {"target": "SerialConvergent"}
ELEMENT_TYPES = {
    "begin": "Begin",
    "end": "End",
    "allocation": "Allocation",
    "procedure": "Procedure",
    "unit-procedure": "UnitProcedure",
    "operation": "Operation",
}


def _restored(kept: object, tag: str) -> text.Element:
    node = xml.restore(kept, tag)
    return etree.Element(tag) if node is None else node


def _sentences(pieces: object) -> list[str]:
    return [str(each) for each in pieces] if isinstance(pieces, list) else []


class Writer:
    """Its elements have no namespace and no particular order: `schema.conform` sees to that."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.lost: list[str] = []
        self.recipe = Recipe(name="?")

    def root(self, recipes: list[Recipe]) -> text.Element:
        root = etree.Element("BatchInformation")
        for shell in dict.fromkeys(str(kept_of(each).get("root")) for each in recipes):
            root.extend(_restored(shell, "BatchInformation"))
        return root

    def master(self, recipe: Recipe, record: Record | None = None) -> text.Element:
        self.recipe = recipe
        self.lost += _sentences(kept_of(recipe).get("lost"))
        master = _restored(kept_of(recipe).get("recipe"), "MasterRecipe")
        name, description = recipe_naming(master)
        if name != recipe.name or master.find("ID") is None:
            xml.put(master, "ID", recipe.name)
        if description != recipe.description:
            xml.put(master, "Description", *filter(None, [recipe.description]))
        known = xml.texts(master, "EquipmentRequirement/ID")
        master.extend(_requirement(each) for each in recipe.units if each.name not in known)
        if record:
            _write_record(master, record)
        xml.add(master, "Formula").extend(
            parameters.write(each, Setting(value=each.value)) for each in recipe.body.parameters
        )
        self._procedure(master, Plan(recipe).top)
        return master

    def _procedure(self, owner: text.Element, level: Level) -> None:
        body = _unfolded(level) if level.body.matrix else level.body
        pieces = kept_of(body)
        as_read = pieces.get("wiring") == wiring(body.elements, body.links)
        logic = _restored(pieces.get("rest"), "ProcedureLogic")
        owner.append(logic)
        if as_read:
            logic.extend(kept_list(body, "links", "Link") + kept_list(body, "bypassed", "Transition"))
        else:
            logic.extend(_links(body))
            self.lost += _sentences(pieces.get("left_out"))
        written: dict[str, bytes] = {}
        for element in body.elements:
            if element.type in LINK_TYPES or (as_read and kept_of(element).get("added")):
                continue
            if isinstance(element, Transition):
                node = _transition(element)
            else:
                node, definition = self._step(element, level)
                if definition is not None:
                    _share(owner, node, definition, element, written)
            if not as_read or node.find("ID") is None:
                xml.put(node, "ID", element.id)
            logic.append(node)
        owner.extend(kept_list(body, "unused", "RecipeElement"))

    def _step(self, element: Element, level: Level) -> tuple[text.Element, text.Element | None]:
        planned = level.nodes.get(element.id)
        element = planned.element if planned else element  # With what blocks around it override.
        pieces = kept_of(element)
        step, definition = (
            _restored(pieces.get("step"), "Step"),
            _restored(pieces.get("element"), "RecipeElement"),
        )
        if len(step) and not len(definition) and isinstance(element, PhaseStep) and not element.phase:
            return step, None
        if definition.find("ID") is None:
            xml.put(definition, "ID", planned.path if planned else element.id)
        if not xml.text(definition, "RecipeElementType"):
            kind = element.level if isinstance(element, Block) else element.type
            xml.put(definition, "RecipeElementType", ELEMENT_TYPES.get(kind, "Phase"))
        xml.put(step, "RecipeElementID", xml.text(definition, "ID"))
        if isinstance(element, Connector):
            return step, definition
        name = element.name or getattr(element, "phase", "") or element.id
        if naming(step, definition) != (name, element.description) or not pieces:
            xml.put(step, "Description", name)
            xml.put(definition, "Description", name, *filter(None, [element.description]))
        unit = planned.unit if planned else ""
        if isinstance(element, PhaseStep | Block):
            self._equipment(definition, element, unit)
        if isinstance(element, Block) and planned and planned.inner:
            definition.extend(
                parameters.write(each, element.settings.get(each.name) or Setting(value=each.value))
                for each in element.body.parameters
            )
            self._procedure(definition, planned.inner)
        elif isinstance(element, PhaseStep):
            definition.extend(_step_parameters(element, self._phase(element, unit)))
        else:
            xml.put(definition, "BuildingBlockElementID", element.type.title())
            definition.extend(parameters.write(as_parameter(*each), each[1]) for each in _own_values(element))
        return step, definition

    def _equipment(self, definition: text.Element, element: PhaseStep | Block, unit: str) -> None:
        if isinstance(element, PhaseStep) and (element.phase or not kept_of(element)):
            xml.put(definition, "BuildingBlockElementID", element.phase or element.imported_phase)
        if any(need.name == unit for need in self.recipe.units):
            xml.put(definition, "ActualEquipmentID")
            xml.put(definition, "EquipmentRequirement")
            xml.add(xml.add(definition, "EquipmentRequirement"), "ID", unit)
        elif unit or not kept_of(element):
            xml.put(definition, "ActualEquipmentID", *filter(None, [unit or element.imported_unit]))

    def _phase(self, step: PhaseStep, unit: str) -> Phase | None:
        classes = [need.unit_class for need in self.recipe.units if need.name == unit]
        units = (each for each in self.plant.units if each.name == unit or each.unit_class in classes)
        phases = (*self.recipe.frozen.get(unit, ()), *(phase for each in units for phase in each.phases))
        return next((each for each in phases if each.name == step.phase), None)


def _share(
    owner: text.Element,
    step: text.Element,
    definition: text.Element,
    element: Element,
    written: dict[str, bytes],
) -> None:
    """Steps that used one recipe element go on sharing it for as long as they are alike."""
    name, content = xml.text(definition, "ID"), etree.tostring(definition)
    if written.get(name) == content:
        return
    if name in written:
        name = f"{name} {element.id}"
        xml.put(definition, "ID", name)
        xml.put(step, "RecipeElementID", name)
    written[name] = content
    owner.append(definition)


def _step_parameters(step: PhaseStep, phase: Phase | None) -> Iterator[text.Element]:
    tags = phase.tag_named if phase else {}
    for parameter in step.imported_parameters:
        tag = step.parameter_map.get(parameter.name, "")
        if tag in tags:
            parameter = parameter.model_copy(update={"type": tags[tag].type, "unit": tags[tag].unit})
        yield parameters.write(parameter, step.settings.get(tag) or source_setting(parameter))
    defaults = {
        name: Setting(value=tag.value)
        for name, tag in tags.items()
        if tag.kind != "return" and tag.value is not None and not step.strategy and not step.imported_phase
    }
    for name, setting in {**defaults, **step.settings}.items():
        if name not in step.parameter_map.values():
            parameter = as_parameter(name, setting)
            if tag_of := tags.get(name):
                parameter = Parameter(
                    name=name, type=tag_of.type, unit=tag_of.unit, description=tag_of.description
                )
            given = setting.expression or setting.value is not None
            yield parameters.write(parameter, setting if given else defaults.get(name, setting))


def _own_values(element: Element) -> Iterator[tuple[str, Setting]]:
    """The steps that Phaseline carries out itself appear to other programs as phases with these values."""
    if isinstance(element, Instruction | Prompt | Addition):
        yield "Text", Setting(value=element.text)
    if isinstance(element, Addition):
        yield from (("Material", Setting(value=element.material)), ("Amount", element.amount))
    elif isinstance(element, Timer):
        yield "Seconds", element.duration
    elif isinstance(element, Sync):
        yield "Group", Setting(value=element.group)
    elif isinstance(element, Allocation):
        yield from ((unit[:256] or "?", Setting(value=action)) for unit, action in element.actions.items())


def _transition(element: Transition) -> text.Element:
    pieces = kept_of(element)
    node = _restored(pieces.get("xml"), "Transition")
    now = [element.condition, element.untranslated, element.description]
    read_as = pieces.get("read_as") if len(node) and isinstance(pieces.get("read_as"), list) else []
    assert isinstance(read_as, list)
    if read_as[:2] != now[:2]:
        condition = element.condition.strip()
        xml.put(node, "Condition", condition or element.untranslated or "TRUE")
        xml.put(node, "ConditionAnnotation", *([STRUCTURED_TEXT] if condition else []))
    if read_as[2:] != now[2:]:
        xml.put(node, "Description", *filter(None, [element.description]))
    return node


def _links(body: Procedure) -> Iterator[text.Element]:
    kinds = {
        each.id: "Link" if each.type in LINK_TYPES else "Transition" if each.type == "transition" else "Step"
        for each in body.elements
    }
    for element in body.elements:
        if element.type in LINK_TYPES:
            yield _link(element.id, LINK_TYPES[element.type], "None")
    number = 0
    for order, link in enumerate(body.links, 1):
        while f"L{(number := number + 1)}" in kinds:
            pass
        node = _link(f"L{number}", "ControlLink", "LineAndArrow")
        for side, end in (("From", link.source), ("To", link.target)):
            holder = xml.add(node, f"{side}ID")
            xml.add(holder, f"{side}IDValue", end)
            xml.add(holder, f"{side}Type", kinds.get(end, "Other"))
        xml.add(node, "EvaluationOrder", order)
        yield node


def _link(name: str, kind: str, depiction: str) -> text.Element:
    node = etree.Element("Link")
    for tag, value in (("ID", name), ("LinkType", kind), ("Depiction", depiction)):
        xml.add(node, tag, value)
    return node


def _unfolded(level: Level) -> Procedure:
    """A matrix as the chart that it stands for."""
    nodes = level.nodes.values()
    links = (
        Link(source=each.element.id, target=after.element.id) for each in nodes for after in each.outputs
    )
    return level.body.model_copy(
        update={"elements": tuple(each.element for each in nodes), "links": tuple(links)}
    )


def _requirement(need: UnitNeed) -> text.Element:
    node = etree.Element("EquipmentRequirement")
    xml.add(node, "ID", need.name)
    conditions = [f"Class = {need.unit_class}"] if need.unit_class else []
    for each in need.demands:
        bounds = ((">=", each.minimum), ("<=", each.maximum), ("=", each.equals))
        conditions += [
            f"{each.attribute} {sign} {xml.spelt(bound)}" for sign, bound in bounds if bound is not None
        ]
    for condition in conditions:
        xml.add(xml.add(node, "Constraint"), "Condition", condition)
    return node


def _write_record(master: text.Element, record: Record) -> None:
    xml.put(master, "Version", record.version)
    if not record.signatures:
        return
    history = xml.add(xml.child(master, "Header"), "ApprovalHistory")
    xml.add(history, "Version", record.version)
    xml.add(history, "Description", f"Status {record.status}; content hash {record.content_hash}")
    for signature in record.signatures:
        approval = xml.add(history, "IndividualApproval")
        xml.add(approval, "ApprovedBy", signature.full_name)
        xml.add(approval, "ApprovalDate", signature.time)
        xml.add(approval, "Description", signature.meaning)
