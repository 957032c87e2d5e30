"""BatchML's parameters, in both directions."""

import re
from collections.abc import Mapping, Sequence

from lxml import etree

from runtime import st
from runtime.core.values import Value
from runtime.engines.batch.model import Parameter, Setting
from runtime.equipment.phases import DataType
from runtime.formats.batchml.kept import kept, kept_of
from runtime.formats.recipes import measures, xml
from runtime.formats.recipes.conditions import squashed
from runtime.formats.recipes.mapping import source_setting
from runtime.formats.recipes.reading import Reading, distinctly_named, short
from runtime.formats.text import Element

OPAQUE = re.compile(
    r"[\W\d_]*|.*[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-.*|[0-9]{6,}-\w+", re.IGNORECASE | re.DOTALL
)
NUMBERED = re.compile(r"\A[0-9]+:")
TEXTS = frozenset({"string", "text", "enumeration", "code", "identifier", "name", "id", "date", "datetime"})
TRUTHS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
DATA_TYPES = {"binary": "boolean", "numeric": "double", "string": "string", "duration": "duration"}

# The parameters of each procedure around an element, innermost first: ID in the file to parameter.
Scopes = Sequence[Mapping[str, Parameter]]


def is_opaque(name: str) -> bool:
    return bool(OPAQUE.fullmatch(name[:300]))


def read_all(
    holder: Element | None, scopes: Scopes, described: Mapping[str, str], reading: Reading
) -> list[tuple[str, Parameter]]:
    """Each with its ID in the file. One that takes its value from elsewhere has `foreign["expression"]`."""
    nodes = holder.findall("Parameter") if holder is not None else []
    parameters = distinctly_named(_read(each, scopes, described, reading) for each in nodes)
    for node, parameter in zip(nodes, parameters, strict=True):
        reading.count(node, parts=1)
        given = source_setting(parameter)
        parameter.foreign.update(
            kept(xml=xml.keep(node), read_as=[parameter.name, given.value, given.expression])
        )
    return [(xml.text(node, "ID"), each) for node, each in zip(nodes, parameters, strict=True)]


def _read(node: Element, scopes: Scopes, described: Mapping[str, str], reading: Reading) -> Parameter:
    given, description = xml.text(node, "ID"), xml.text(node, "Description")
    value, how = xml.text(node, "Value/ValueString"), xml.text(node, "Value/DataInterpretation").casefold()
    source = (
        _find(value if how == "reference" else given, scopes) if how == "reference" or not value else None
    )
    name = given
    if is_opaque(given):
        name = description or described.get(NUMBERED.sub("", given)) or (source and source.name) or given
    name = short(name) or "Parameter"
    parameter = Parameter(
        name=name, description="" if short(description) == name else description, foreign={}
    )
    if len(node.findall("Value/ValueString")) > 1 or node.find("Parameter") is not None:
        reading.warn("structured-parameter", node, f"Of the parameter {name}, only the first value is used.")
    if xml.text(node, "Scaled").casefold() in ("yes", "true"):
        reading.warn(
            "scaled-parameter", node, f"{name} scales with the batch size. Set that up in a formula."
        )
    if source:
        # A parameter of the same name further in would hide the one that is meant.
        innermost = next(
            each
            for scope in scopes
            for each in scope.values()
            if each.name.casefold() == source.name.casefold()
        )
        foreign = {"expression": st.quote(source.name)} if innermost is source else {}
        taken = {"type": source.type, "value": source.value, "unit": source.unit, "foreign": foreign}
        return parameter.model_copy(update=taken)
    kind, constant, unit = _constant(node, value if how in ("", "constant", "other") else "")
    parameter = parameter.model_copy(update={"type": kind, "value": constant, "unit": unit})
    if value and how not in ("", "constant", "other"):
        reading.warn(
            "equation", node, f"The value of {name} is “{value}”, which is taken as Structured Text."
        )
        parameter.foreign["expression"] = value
    elif value and constant is None:
        reading.warn(
            "parameter-value", node, f"The value of {name}, “{value}”, is not {kind}. It is read as text."
        )
        return parameter.model_copy(update={"type": "string", "value": value})
    return parameter


def _find(wanted: str, scopes: Scopes) -> Parameter | None:
    for scope in scopes:
        if found := scope.get(wanted):
            return found
    key = None if is_opaque(wanted) else squashed(wanted)
    return next((each for scope in scopes for each in scope.values() if squashed(each.name) == key), None)


def _constant(node: Element, text: str) -> tuple[DataType, Value | None, str]:
    declared, unit = xml.text(node, "Value/DataType").casefold(), xml.text(node, "Value/UnitOfMeasure")
    unit = "" if unit.casefold() in ("null", "none") else unit
    if declared in ("boolean", "indicator"):
        return "binary", TRUTHS.get(text.casefold()), ""
    number, measure = measures.number(text), measures.measure(unit)
    if declared in TEXTS or (declared in ("", "other") and text and number is None):
        return "string", text, unit
    if declared == "duration" and (seconds := measures.iso_seconds(text)) is not None:
        return "duration", seconds, "s"
    if (measure and measure[0] == "time") or (declared == "duration" and not unit):
        return "duration", number and measures.scaled(number, measure[1] if measure else 1), "s"
    return "numeric", number, unit


def write(parameter: Parameter, setting: Setting) -> Element:
    """`setting` is the value that it has now."""
    pieces = kept_of(parameter)
    node = xml.restore(pieces.get("xml"), "Parameter")
    read_as = pieces.get("read_as") if node is not None else None
    if node is not None and read_as == [parameter.name, setting.value, setting.expression]:
        return node
    if node is None or not isinstance(read_as, list) or read_as[:1] != [parameter.name]:
        node = etree.Element("Parameter") if node is None else node
        xml.put(node, "ID", parameter.name)
        xml.put(node, "Description", *filter(None, [parameter.description]))
    if node.find("ParameterType") is None:
        xml.add(node, "ParameterType", "ProcessInput" if parameter.material else "ProcessParameter")
    xml.put(node, "Value")
    if setting.expression or setting.value is not None:
        value = xml.add(node, "Value")
        named = re.fullmatch(r"`([^`]+)`|([^\W\d]\w*)", setting.expression)
        how = "Reference" if named else "Equation" if setting.expression else "Constant"
        xml.add(value, "ValueString", (named and named[1]) or setting.expression or setting.value)
        xml.add(value, "DataInterpretation", how)
        xml.add(value, "DataType", DATA_TYPES[parameter.type])
        xml.add(value, "UnitOfMeasure", "s" if parameter.type == "duration" else parameter.unit)
    return node
