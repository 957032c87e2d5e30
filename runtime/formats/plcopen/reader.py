"""Reading a PLCopen TC6 project."""

import re
from dataclasses import replace

from pydantic import ValidationError

from runtime import st
from runtime.core.findings import BadInput, error
from runtime.core.values import TagType
from runtime.formats.base import Bundle, Source
from runtime.formats.iec_text.documents import to_bundle
from runtime.formats.iec_text.project import Names, Project
from runtime.formats.plcopen import elements as xml
from runtime.formats.plcopen.bodies import Bodies, language
from runtime.formats.plcopen.charts import ChartReader
from runtime.formats.plcopen.declarations import SECTIONS, read_type, read_value, read_variables
from runtime.formats.text import Element, parse_json, parse_xml

KINDS = {"program": "PROGRAM", "functionblock": "FUNCTION_BLOCK", "function": "FUNCTION"}
ISO_DURATION = re.compile(r"PT(?=\d)", re.IGNORECASE)
TIME_OF_DAY = re.compile(r"(\d{1,2}):(\d\d):(\d\d(?:\.\d{1,9})?)")


def read(source: Source) -> Bundle:
    root = parse_xml(source.data)
    project = Project()
    # TwinCAT keeps POUs, types and globals in `addData`, so they are looked for everywhere.
    elements = list(root.iter("{*}pou"))
    heads: dict[str, st.Pou] = {}
    for element in elements:
        head = _head(element)
        if heads.setdefault(head.name.casefold(), head) is not head:
            raise BadInput(
                error("duplicate-pou", f"line {element.sourceline}", f"{head.name} is declared twice.")
            )
    shared: dict[str, st.Variable] = {}
    for group in root.iter("{*}globalVars"):
        if next(group.iterancestors("{*}interface"), None) is None:
            variables = list(read_variables(group, "VAR_GLOBAL"))
            shared |= {each.name.casefold(): each for each in variables}
            if name := xml.value(group, "name"):
                project.lists[name] = [each.name for each in variables]
    try:
        pous = tuple(
            _pou(each, head, heads, project) for each, head in zip(elements, heads.values(), strict=True)
        )
    except ValidationError as failure:
        raise BadInput.from_validation(failure, source.name) from None
    types = tuple(
        st.TypeDef(
            xml.value(each, "name"),
            read_type(xml.find(each, "baseType")),
            read_value(xml.find(each, "initialValue")),
        )
        for each in root.iter("{*}dataType")
    )
    owners = [*root.iter("{*}configuration"), *xml.every(root, "addData/data/resource")]
    configurations = tuple(each for each in map(_configuration, owners) if each.programs)
    project.source = st.Source(types, pous, tuple(shared.values()), configurations)
    for data in xml.every(root, "addData/data"):
        if xml.value(data, "name") == xml.OWN_DATA:
            project.extras = parse_json(xml.text(data))
    return to_bundle(project, source.name)


def _head(element: Element, kind: str = "") -> st.Pou:
    name = xml.value(element, "name")
    kind = kind or KINDS.get(xml.value(element, "pouType").lower(), "")
    if not kind or not name or "." in name:
        message = "A POU needs a name without dots, and a pouType of program, functionBlock or function."
        raise BadInput(error("invalid", f"line {element.sourceline}", message))
    interface = xml.find(element, "interface")
    groups = [] if interface is None else [each for each in interface if xml.tag(each) in SECTIONS]
    variables = tuple(each for group in groups for each in read_variables(group, SECTIONS[xml.tag(group)]))
    returns = xml.find(interface, "returnType")
    extends = xml.text(xml.find(interface, "addData/data/Inheritance/Extends"))
    return st.Pou(kind, name, "" if returns is None else read_type(returns), variables, extends=extends)


def _pou(element: Element, head: st.Pou, heads: dict[str, st.Pou], project: Project) -> st.Pou:
    actions = list(xml.every(element, "actions/action"))
    bodies = Bodies(Names(head.variables, [xml.value(each, "name") for each in actions]), heads)
    named = {
        xml.value(each, "name").casefold(): each for each in xml.every(element, "transitions/transition")
    }
    charts: list[tuple[str, Element]] = []

    def body_of(owner: Element, name: str) -> st.Text:
        texts = []
        for body in xml.every(owner, "body"):
            if (logic := language(body)) is not None and xml.tag(logic) == "SFC":
                charts.append((name, logic))
            else:
                texts.append(bodies.statements(body, name.rpartition(".")[2]))
        if sum(each == name for each, _ in charts) + any(texts) > 1:
            message = f"{name} has a chart and further worksheets. Put them into one."
            raise BadInput(error("invalid", f"line {owner.sourceline}", message))
        return st.Text("\n".join(texts))

    for each in actions:
        name = xml.value(each, "name")
        bodies.actions.append(st.Pou("ACTION", name, body=body_of(each, f"{head.name}.{name}")))
    body = body_of(element, head.name)
    description = project.descriptions[head.name] = xml.text(xml.find(element, "documentation"))
    for name, logic in charts:
        chart = ChartReader(logic, name, bodies, named).chart()
        notes = "\n\n".join(filter(None, (description if name == head.name else "", chart.description)))
        project.charts[name] = chart.model_copy(update={"description": notes})
    methods = [_method(each, heads) for each in xml.every(element, "addData/data/Method")]
    return replace(
        head, variables=tuple(bodies.names.variables), body=body, members=(*bodies.actions, *methods)
    )


def _method(element: Element, heads: dict[str, st.Pou]) -> st.Pou:
    head = _head(element, "METHOD")
    bodies = Bodies(Names(head.variables), heads)
    body = st.Text(bodies.statements(xml.find(element, "body"), head.name))
    return replace(head, variables=tuple(bodies.names.variables), body=body)


def _interval_ms(text: str) -> int | None:
    if clock := TIME_OF_DAY.fullmatch(text):
        return round((int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3])) * 1000) or None
    try:
        return (
            int(st.constant(text if "#" in text else f"T#{ISO_DURATION.sub('', text)}", TagType.TIME)) or None
        )
    except (st.StError, ValueError):
        return None


def _configuration(element: Element) -> st.Configuration:
    tasks = tuple(
        st.Task(
            xml.value(each, "name"),
            _interval_ms(xml.value(each, "interval")),
            int(xml.number(each, "priority")),
            xml.value(each, "single"),
        )
        for each in element.iter("{*}task")
    )
    programs = []
    for each in element.iter("{*}pouInstance"):
        task = next(each.iterancestors("{*}task"), None)
        name = xml.value(each, "name")
        type_ = xml.value(each, "typeName") or xml.value(each, "type") or name
        programs.append(st.Instance(name, type_, "" if task is None else xml.value(task, "name")))
    return st.Configuration(xml.value(element, "name") or "Configuration", (), tasks, tuple(programs))
