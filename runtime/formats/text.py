"""Turning a file's bytes into text, XML or JSON, safely and in one place."""

import codecs
import json
import re
from typing import Any

from lxml import etree

from runtime.core import limits
from runtime.core.findings import BadInput, error

Element = etree._Element

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]+)["']""")
# A word of foreign letters, a byte that Windows-1252 lacks, or a piece of UTF-8.
NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}"
)
DECLARATION = re.compile(r"\A(\s*)<\?xml\s.*?\?>", re.DOTALL)
PROLOG = re.compile(r"\s+|<\?.*?\?>|<!--.*?-->", re.DOTALL)
DOCTYPE = re.compile(r"<!DOCTYPE\s+(?:[\w.-]+:)?([\w.-]+)")
ROOT = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that the file itself gives away, if any."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if declared := DECLARED.match(head):
        name = declared[1].decode().lower()
        # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        return None if name.startswith("utf") else name
    return None


def decode(data: bytes) -> str:
    """Text with Unix line ends. Unmarked files are UTF-8 if they can be, else Windows-1252."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise BadInput(error("encoding", "line 1", f"The encoding {encoding} is unknown.")) from None
    except UnicodeError as failure:
        if encoding:
            raise BadInput(
                error("encoding", "file", f"The file is not valid {encoding}: {failure}.")
            ) from None
        text = _as_western(data)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _as_western(data: bytes) -> str:
    """Other code pages decode as Windows-1252 too, into nonsense, so their signs are refused."""
    if foreign := NOT_WESTERN.search(data):
        line = data.count(b"\n", 0, foreign.start()) + 1
        message = "The text is neither UTF-8 nor Western European, and names no encoding. Save it as UTF-8."
        raise BadInput(error("encoding", f"line {line}", message))
    return data.decode("cp1252")


def _after_prolog(text: str) -> int:
    position = 0
    while skipped := PROLOG.match(text, position):
        position = skipped.end()
    return position


def xml_root(data: bytes) -> str | None:
    """The local name of the root element, without parsing the file."""
    try:
        text = data[:65536].decode(marked_encoding(data) or "utf-8", errors="replace").lstrip("\ufeff")
    except (LookupError, UnicodeError):
        text = data[:65536].decode("latin-1")
    start = _after_prolog(text)
    match = DOCTYPE.match(text, start) or ROOT.match(text, start)
    return match[1] if match else None


def parse_xml(content: bytes | str, code: str | int = "ill-formed") -> Element:
    """Parse with no entities, no network and bounded depth. Elements keep their `sourceline`."""
    text = decode(content) if isinstance(content, bytes) else content
    if text.startswith("<!DOCTYPE", start := _after_prolog(text)):
        line = text.count("\n", 0, start) + 1
        raise BadInput(error(code, f"line {line}", "A DOCTYPE is not accepted."))
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    too_deep = f"Elements are nested deeper than the limit of {limits.NESTING}."
    try:
        bare = DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text, count=1)
        root = etree.fromstring(bare.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as failure:
        cause = re.sub(r", line \d+, column \d+$", "", failure.msg or "")
        message = too_deep if "depth" in cause else f"The XML is ill-formed: {cause}."
        finding = error(code, f"line {failure.lineno}", message)
        raise BadInput(finding.model_copy(update={"line": failure.lineno})) from None
    could_be_deep = text.count("</") >= limits.NESTING
    if could_be_deep and (deep := root.find("/".join("*" * limits.NESTING))) is not None:
        raise BadInput(error(code, f"line {deep.sourceline}", too_deep))
    return root


def parse_json(content: bytes | str) -> Any:
    text = decode(content) if isinstance(content, bytes) else content
    too_deep = error("nesting-limit", "file", f"Values are nested deeper than the limit of {limits.NESTING}.")
    try:
        value = json.loads(text, parse_constant=_not_a_number)
    except json.JSONDecodeError as failure:
        where = f"line {failure.lineno}, column {failure.colno}"
        raise BadInput(error("ill-formed", where, f"The JSON is ill-formed: {failure.msg}.")) from None
    except ValueError as failure:
        raise BadInput(error("ill-formed", "file", f"The JSON is ill-formed: {failure}.")) from None
    except RecursionError:
        raise BadInput(too_deep) from None
    level = [value]
    for _ in range(limits.NESTING):
        inner = (
            each.values() if isinstance(each, dict) else each
            for each in level
            if isinstance(each, dict | list)
        )
        if not (level := [each for values in inner for each in values if isinstance(each, dict | list)]):
            return value
    raise BadInput(too_deep)


def _not_a_number(word: str) -> None:
    raise ValueError(f"{word} is not a number")
