"""Reading XML leniently, and keeping pieces of it in a document."""

import re
from collections.abc import Collection
from copy import deepcopy

from lxml import etree

from runtime.core.findings import BadInput
from runtime.formats.text import Element, parse_xml

NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def unqualified(root: Element) -> Element:
    """Take the root's namespace off every element, so that all versions of a format read alike."""
    prefix = root.tag[: root.tag.find("}") + 1]
    for element in root.iter(etree.Element):
        element.tag = element.tag.removeprefix(prefix)
        element.tail = None
        if len(element) and element.text and element.text.isspace():
            element.text = None
    etree.cleanup_namespaces(root)
    return root


def text(element: Element | None, path: str) -> str:
    return (element.findtext(path) or "").strip() if element is not None else ""


def texts(element: Element | None, path: str) -> list[str]:
    found = element.iterfind(path) if element is not None else ()
    return [words for each in found if (words := (each.text or "").strip())]


def line(element: Element) -> str:
    return f"line {element.sourceline}"


def add(parent: Element, tag: str, value: object = None) -> Element:
    child = etree.SubElement(parent, tag)
    if value is not None:
        child.text = NOT_IN_XML.sub("\ufffd", spelt(value))
    return child


def put(parent: Element, tag: str, *values: object) -> None:
    """Replace all children of that name."""
    for old in parent.findall(tag):
        parent.remove(old)
    for value in values:
        add(parent, tag, value)


def child(parent: Element, tag: str) -> Element:
    found = parent.find(tag)
    return add(parent, tag) if found is None else found


def spelt(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value)


def keep(element: Element, without: Collection[str] = ()) -> str:
    shell = etree.Element(element.tag, {str(name): str(value) for name, value in element.items()})
    shell.text = element.text
    shell.extend(deepcopy(each) for each in element if each.tag not in without)
    return etree.tostring(shell, encoding="unicode")


def restore(kept: object, tag: str) -> Element | None:
    """What `keep` made. A document can be edited as JSON, so anything else may stand in its place."""
    if not isinstance(kept, str):
        return None
    try:
        element = parse_xml(kept)
    except BadInput:
        return None
    return element if element.tag == tag else None


def serialised(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
