"""Reading elements leniently: any version of the namespace, any letter case in values."""

import math
from collections.abc import Iterator

from lxml import etree

from runtime.formats.text import Element

NAMESPACE = "http://www.plcopen.org/xml/tc6_0201"
XHTML = "http://www.w3.org/1999/xhtml"
OWN_DATA = "urn:phaseline:documents:1"
KEPT_CHARACTERS = 20_000


def tag(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def find(element: Element | None, path: str) -> Element | None:
    return next(every(element, path), None)


def every(element: Element | None, path: str) -> Iterator[Element]:
    return (
        iter(()) if element is None else element.iterfind("/".join("{*}" + each for each in path.split("/")))
    )


def value(element: Element, name: str) -> str:
    return element.get(name, "").strip()


def flag(element: Element, name: str) -> bool:
    return value(element, name).lower() in ("true", "1")


def number(element: Element | None, name: str) -> float:
    try:
        found = 0.0 if element is None else float(value(element, name))
    except ValueError:
        return 0.0
    return found if math.isfinite(found) else 0.0


def text(element: Element | None) -> str:
    """Formatted text as plain text."""
    if element is None:
        return ""
    parts = []
    for event, each in etree.iterwalk(element, events=("start", "end")):
        if event == "start":
            parts.append("\n" if tag(each) == "br" else each.text or "")
        elif each is not element:
            parts.append(("\n" if tag(each) in ("p", "div") else "") + (each.tail or ""))
    return "".join(parts).replace("\r\n", "\n").strip()


def place(element: Element) -> tuple[float, float]:
    """For sorting from top to bottom, then from left to right."""
    position = find(element, "position")
    return number(position, "y"), number(position, "x")


def described(element: Element) -> str:
    return f"<{tag(element)}> in line {element.sourceline}"


def original(element: Element) -> str:
    whole = etree.tostring(element, encoding="unicode", with_tail=False)
    return (
        whole if len(whole) <= KEPT_CHARACTERS else f"{whole[:KEPT_CHARACTERS]} ... (see the imported file)"
    )
