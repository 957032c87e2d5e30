"""Writing a PLCopen TC6 project, version 2.01."""

import json
from itertools import count

from lxml import etree

from runtime import st
from runtime.engines.chart.geometry import arrange
from runtime.engines.chart.model import QUALIFIERS, Chart, Step
from runtime.engines.chart.structure import Structure
from runtime.formats.iec_text.project import Project
from runtime.formats.plcopen.declarations import add, add_text, add_typed, add_variables
from runtime.formats.plcopen.elements import NAMESPACE, OWN_DATA, XHTML
from runtime.formats.text import Element

POU_TYPES = {"PROGRAM": "program", "FUNCTION_BLOCK": "functionBlock", "FUNCTION": "function"}
METHOD = "http://www.3s-software.com/plcopenxml/method"
INHERITANCE = "http://www.3s-software.com/plcopenxml/pouinheritance"
# The schema wants a date. A fixed one keeps the exports of equal documents equal.
CREATED = "2000-01-01T00:00:00"
COLUMN, ROW, MARGIN = 420, 70, 80
STEP_WIDTH, STEP_HEIGHT = 120, 30


def to_bytes(project: Project) -> bytes:
    source = project.source
    root = etree.Element(f"{{{NAMESPACE}}}project", nsmap={None: NAMESPACE, "xhtml": XHTML})  # type: ignore[dict-item]
    add(
        root,
        "fileHeader",
        companyName="",
        productName="Phaseline",
        productVersion="1",
        creationDateTime=CREATED,
    )
    coordinates = add(add(root, "contentHeader", name=next(iter(project.descriptions), "")), "coordinateInfo")
    for language in ("fbd", "ld", "sfc"):
        add(add(coordinates, language), "scaling", x=0, y=0)
    types = add(root, "types")
    data_types, pous = add(types, "dataTypes"), add(types, "pous")
    for each in source.types:
        add_typed(add(data_types, "dataType", name=each.name), "baseType", each.type, each.initial)
    for pou in source.pous:
        _add_pou(pous, pou, project)
    configurations = add(add(root, "instances"), "configurations")
    owners = source.configurations or ((st.Configuration("Configuration"),) if source.globals else ())
    for position, configuration in enumerate(owners):
        element = _add_configuration(configurations, configuration)
        add_variables(element, () if position else source.globals)
    if project.extras:
        data = add(add(root, "addData"), "data", name=OWN_DATA, handleUnknown="preserve")
        etree.SubElement(data, f"{{{OWN_DATA}}}documents").text = json.dumps(project.extras)
    written: bytes = etree.tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True)
    return written


def _add_configuration(parent: Element, configuration: st.Configuration) -> Element:
    element = add(parent, "configuration", name=configuration.name)
    resource = add(element, "resource", name="Controller")
    tasks = {
        task.name.casefold(): add(
            resource,
            "task",
            name=task.name,
            priority=min(max(task.priority, 0), 65535),
            single=task.single or None,
            interval=None if task.interval_ms is None else f"T#{task.interval_ms}ms",
        )
        for task in configuration.tasks
    }
    for each in configuration.programs:
        add(tasks.get(each.task.casefold(), resource), "pouInstance", name=each.name, typeName=each.type)
    return element


def _add_interface(parent: Element, pou: st.Pou) -> None:
    interface = add(parent, "interface")
    if pou.returns:
        add_typed(interface, "returnType", pou.returns, "")
    add_variables(interface, pou.variables)
    if pou.extends:
        data = add(add(interface, "addData"), "data", name=INHERITANCE, handleUnknown="implementation")
        add(add(data, "Inheritance"), "Extends").text = pou.extends


def _add_pou(parent: Element, pou: st.Pou, project: Project) -> None:
    element = add(parent, "pou", name=pou.name, pouType=POU_TYPES[pou.kind])
    _add_interface(element, pou)
    if actions := [each for each in pou.members if each.kind == "ACTION"]:
        holder = add(element, "actions")
        for each in actions:
            add_text(add(add(holder, "action", name=each.name), "body"), "ST", each.body.text)
    if pou.name in project.charts:
        _Drawing(add(add(element, "body"), "SFC"), project.charts[pou.name]).draw()
    else:
        add_text(add(element, "body"), "IL" if pou.language == "IL" else "ST", pou.body.text)
    if methods := [each for each in pou.members if each.kind == "METHOD"]:
        holder = add(element, "addData")
        for each in methods:
            method = add(
                add(holder, "data", name=METHOD, handleUnknown="implementation"), "Method", name=each.name
            )
            _add_interface(method, each)
            add_text(add(method, "body"), "ST", each.body.text)
    if description := project.descriptions.get(pou.name):
        add_text(element, "documentation", description)


class _Drawing:
    """Steps and transitions take the first IDs, so that wires can name them before they are drawn."""

    def __init__(self, sfc: Element, chart: Chart) -> None:
        self.sfc, self.chart = sfc, chart
        self.structure = Structure(chart)
        self.geometry = arrange(self.structure)
        self.ids = count(len(chart.steps) + len(chart.transitions) + 1)
        self.into: dict[int, list[int]] = {step: [] for step in range(len(chart.steps))}
        self.out_of: dict[int, int] = {}

    def at(self, kind: str, position: int) -> tuple[int, int]:
        column, row = self.geometry.places[kind, position]
        return MARGIN + column * COLUMN, MARGIN + row * ROW

    def box(
        self, tag: str, at: tuple[int, int], size: tuple[int, int], sources: list[int], **given: object
    ) -> Element:
        given.setdefault("localId", next(self.ids))
        element = add(self.sfc, tag, width=size[0], height=size[1], **given)
        add(element, "position", x=at[0] - size[0] // 2, y=at[1])
        for source in sources:
            point = add(element, "connectionPointIn")
            add(point, "relPosition", x=size[0] // 2, y=0)
            add(point, "connection", refLocalId=source)
        return element

    def outlet(
        self, element: Element, tag: str = "connectionPointOut", x: int | None = None, **given: object
    ) -> None:
        middle = int(element.get("width", "0")) // 2
        add(add(element, tag, **given), "relPosition", x=middle if x is None else x, y=element.get("height"))

    def branching(self, tag: str, at: tuple[int, int], sources: list[int], ways: int = 0) -> int:
        element = self.box(tag, at, (2, 2), sources)
        element.set("width", str(COLUMN * (max(ways, len(sources)) - 1)))
        for way in range(ways):
            self.outlet(element, x=way * COLUMN, formalParameter="")
        if not ways:
            self.outlet(element, x=1)
        return int(element.get("localId", "0"))

    def draw(self) -> None:
        for step, following in enumerate(self.structure.following):
            x, y = self.at("step", step)
            self.out_of[step] = step + 1
            if len(following) > 1:
                self.out_of[step] = self.branching(
                    "selectionDivergence", (x, y + 45), [step + 1], len(following)
                )
        for position in range(len(self.chart.transitions)):
            self.transition(position)
        for position, each in enumerate(self.chart.steps):
            self.step(position, each)

    def transition(self, position: int) -> None:
        transition, structure = self.chart.transitions[position], self.structure
        x, y = self.at("transition", position)
        sources = [self.out_of[step] for step in structure.sources[position]]
        if len(sources) > 1:
            sources = [self.branching("simultaneousConvergence", (x, y - 12), sources)]
        rivalled = any(len(structure.following[step]) > 1 for step in structure.sources[position])
        own = len(self.chart.steps) + position + 1
        element = self.box(
            "transition", (x, y), (20, 2), sources, localId=own, priority=position + 1 if rivalled else None
        )
        self.outlet(element)
        inline = add(add(element, "condition"), "inline", name=transition.name)
        add_text(inline, "ST", transition.condition.strip() or "TRUE")
        if transition.comment:
            add_text(element, "documentation", transition.comment)
        if len(transition.targets) > 1:
            own = self.branching("simultaneousDivergence", (x, y + 20), [own], len(transition.targets))
        for way, target in enumerate(transition.targets):
            step = structure.index.get(target)
            if step is None or (position, step) in self.geometry.jumps:
                self.box("jumpStep", (x + way * COLUMN, y + 35), (12, 13), [own], targetName=target)
            else:
                self.into[step].append(own)

    def step(self, position: int, step: Step) -> None:
        x, y = self.at("step", position)
        sources = self.into[position]
        if len(sources) > 1:
            sources = [self.branching("selectionConvergence", (x, y - 15), sources)]
        initial = step.kind == "initial" or None
        element = self.box(
            "step",
            (x, y),
            (STEP_WIDTH, STEP_HEIGHT),
            sources,
            localId=position + 1,
            name=step.name,
            initialStep=initial,
        )
        self.outlet(element, formalParameter="")
        if step.actions:
            self.outlet(element, "connectionPointOutAction", STEP_WIDTH, formalParameter="")
            block = self.box(
                "actionBlock", (x + 190, y), (220, STEP_HEIGHT * len(step.actions)), [position + 1]
            )
            for each in step.actions:
                # R in place of a qualifier that the schema lacks: the action must not run by mistake.
                qualifier = each.qualifier if each.qualifier in QUALIFIERS else "R"
                action = add(block, "action", localId=0, qualifier=qualifier, duration=each.duration or None)
                add(action, "relPosition", x=0, y=0)
                add(action, "reference", name=each.action)
        if step.comment:
            add_text(element, "documentation", step.comment)
