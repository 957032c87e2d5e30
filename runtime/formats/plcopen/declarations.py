"""Types, values and variables, between XML and the text that documents keep."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from lxml import etree

from runtime import st
from runtime.formats.plcopen import elements as xml
from runtime.formats.plcopen.elements import NAMESPACE, XHTML
from runtime.formats.text import Element
from runtime.st import syntax
from runtime.st.parser import parse_value

SECTIONS = {
    "inputVars": "VAR_INPUT",
    "outputVars": "VAR_OUTPUT",
    "inOutVars": "VAR_IN_OUT",
    "localVars": "VAR",
    "tempVars": "VAR_TEMP",
    "externalVars": "VAR_EXTERNAL",
    "globalVars": "VAR_GLOBAL",
}
LISTS = {keyword: name for name, keyword in SECTIONS.items()}
ELEMENTARY = frozenset(
    [
        "BOOL",
        "BYTE",
        "WORD",
        "DWORD",
        "LWORD",
        "SINT",
        "INT",
        "DINT",
        "LINT",
        "USINT",
        "UINT",
        "UDINT",
        "ULINT",
        "REAL",
        "LREAL",
        "TIME",
        "DATE",
        "DT",
        "TOD",
    ]
)


def read_type(holder: Element | None) -> str:
    node = None if holder is None else next(iter(holder), None)
    if node is None:
        return "UNKNOWN_TYPE"
    kind = xml.tag(node)
    if kind == "derived":
        return xml.value(node, "name")
    if kind in ("string", "wstring"):
        return kind.upper() + (f"[{length}]" if (length := xml.value(node, "length")) else "")
    if kind == "array":
        return f"ARRAY[{', '.join(map(_range, xml.every(node, 'dimension')))}] OF {_base(node)}"
    if kind.startswith("subrange"):
        return f"{_base(node)}({''.join(map(_range, xml.every(node, 'range')))})"
    if kind == "enum":
        values = (
            _with_value(xml.value(v, "name"), xml.value(v, "value")) for v in xml.every(node, "values/value")
        )
        return f"({', '.join(values)})"
    if kind == "struct":
        fields = (
            f"{st.quote(v.name)} : {_with_value(v.type, v.initial)};" for v in read_variables(node, "VAR")
        )
        return f"STRUCT {' '.join(fields)} END_STRUCT"
    return f"POINTER_TO_{_base(node)}" if kind == "pointer" else kind


def _base(node: Element) -> str:
    return read_type(xml.find(node, "baseType"))


def _range(node: Element) -> str:
    return f"{xml.value(node, 'lower')}..{xml.value(node, 'upper')}"


def _with_value(text: str, value: str) -> str:
    return f"{text} := {value}" if value else text


def read_value(holder: Element | None) -> str:
    node = None if holder is None else next(iter(holder), None)
    if node is None:
        return ""
    items = list(xml.every(node, "value"))
    if xml.tag(node) == "arrayValue":
        counted = ((xml.value(each, "repetitionValue"), read_value(each)) for each in items)
        return f"[{', '.join(item if count in ('', '1') else f'{count}({item})' for count, item in counted)}]"
    if xml.tag(node) == "structValue":
        return f"({', '.join(_with_value(xml.value(each, 'member'), read_value(each)) for each in items)})"
    return xml.value(node, "value")


def read_variables(group: Element, section: str) -> Iterator[st.Variable]:
    for each in xml.every(group, "variable"):
        type_, initial = read_type(xml.find(each, "type")), read_value(xml.find(each, "initialValue"))
        if type_.startswith(("STRING", "WSTRING")) and initial and not initial.endswith(("'", '"')):
            initial = "'" + initial.replace("$", "$$").replace("'", "$'") + "'"  # As Beremiz leaves it.
        address = xml.value(each, "address")
        yield st.Variable(
            xml.value(each, "name"),
            type_,
            initial,
            section,
            retain=xml.flag(group, "retain") or xml.flag(group, "persistent"),
            constant=xml.flag(group, "constant"),
            address=f"%{address.lstrip('%')}" if address else "",
            description=" ".join(xml.text(xml.find(each, "documentation")).split()),
        )


def _clean(text: str) -> str:
    """XML cannot hold most control characters."""
    return "".join(c if c.isprintable() or c in "\n\t\xa0" else "\ufffd" for c in text)


def add(parent: Element, tag: str, /, **attributes: object) -> Element:
    given = {
        key: "true" if each is True else _clean(str(each))
        for key, each in attributes.items()
        if each is not None
    }
    return etree.SubElement(parent, f"{{{NAMESPACE}}}{tag}", given)


def add_text(parent: Element, tag: str, text: str) -> None:
    paragraph = etree.SubElement(add(parent, tag), f"{{{XHTML}}}p")
    paragraph.text = _clean(text)


def add_typed(parent: Element, tag: str, type_: str, initial: str) -> None:
    holder = add(parent, tag)
    try:
        _add_type(holder, st.parse_type(type_), type_)
    except st.StError:
        add(holder, "derived", name=type_)
    if initial:
        holder = add(parent, "initialValue")
        try:
            _add_value(holder, parse_value(initial), initial)
        except st.StError:
            add(holder, "simpleValue", value=initial)


def _cut(node: syntax.Node | None, text: str) -> str:
    return text[node.at.start : node.at.end] if node else ""


def _add_type(holder: Element, node: syntax.Node, text: str) -> None:
    if isinstance(node, syntax.ArrayType):
        array = add(holder, "array")
        for each in node.ranges:
            add(array, "dimension", lower=_cut(each.low, text), upper=_cut(each.high, text))
        _add_type(add(array, "baseType"), node.element, text)
    elif isinstance(node, syntax.EnumType):
        values = add(add(holder, "enum"), "values")
        for name, given in node.values:
            add(values, "value", name=name, value=_cut(given, text) or None)
    elif isinstance(node, syntax.StructType):
        struct = add(holder, "struct")
        for fields in node.fields:
            for each_name in fields.names:
                variable = add(struct, "variable", name=each_name.name)
                add_typed(variable, "type", _cut(fields.type, text), _cut(fields.initial, text))
    elif isinstance(node, syntax.NamedType):
        name = node.name.upper()
        if node.limits:
            subrange = add(holder, "subrangeUnsigned" if name.startswith("U") else "subrangeSigned")
            add(subrange, "range", lower=_cut(node.limits.low, text), upper=_cut(node.limits.high, text))
            add_typed(subrange, "baseType", node.name, "")
        elif name in ("STRING", "WSTRING"):
            add(holder, name.lower(), length=_cut(node.length, text) or None)
        elif name in ELEMENTARY:
            add(holder, name)
        else:
            add(holder, "derived", name=node.name)


def _add_value(holder: Element, node: syntax.Node | None, text: str) -> None:
    if isinstance(node, syntax.ArrayValue):
        array = add(holder, "arrayValue")
        for item in node.items:
            if isinstance(item, syntax.Repeated):
                _add_value(add(array, "value", repetitionValue=item.count), item.value, text)
            else:
                _add_value(add(array, "value"), item, text)
    elif isinstance(node, syntax.StructValue):
        struct = add(holder, "structValue")
        for member in node.members:
            _add_value(add(struct, "value", member=member.name), member.value, text)
    else:
        add(holder, "simpleValue", value=_cut(node, text))


def add_variables(parent: Element, variables: Iterable[st.Variable]) -> None:
    for (section, constant, retain), group in groupby(variables, lambda v: (v.section, v.constant, v.retain)):
        holder = add(
            parent, LISTS.get(section, "localVars"), constant=constant or None, retain=retain or None
        )
        for each in group:
            variable = add(holder, "variable", name=each.name, address=each.address or None)
            add_typed(variable, "type", each.type, each.initial)
            if each.description:
                add_text(variable, "documentation", each.description)
