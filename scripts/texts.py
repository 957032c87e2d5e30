"""Fails if a language lacks a text of the screens or the server, or holds one that the server has dropped."""

import argparse
import ast
import inspect
import json
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, product
from pathlib import Path
from typing import Any

from django.contrib.auth import password_validation
from pydantic_core._pydantic_core import list_all_errors

ROOT = Path(__file__).parents[1]
CATALOGUES = ROOT / "apps" / "languages"
SOURCES = ("apps", "runtime")
# What these hold is read by programs, or on the command line, or stands for a user's own text.
UNREAD = ("migrations/", "simulation/plant/", "opcua/demo_", "journal/triggers.py", "records/batchml.py")
CALLS_FOR_PROGRAMS = re.compile(
    r"(log|logger|logging|re|cursor)\.\w+|extend_schema\w*|OpenApi\w+|AssertionError|RuntimeError"
    r"|NotImplementedError|.*\.(strftime|startswith|endswith|removeprefix|removesuffix|split|partition|xpath)"
)
KEYWORDS_FOR_PROGRAMS = {"help_text"}
MARKERS = {"say"}  # Their first argument is a text, even if it is one word.
WORD = re.compile(r"(?<![\w.{<\"/-])[A-Za-z][a-z]+(?![\w(=\[\"/])")
CODE = re.compile(
    r"\| None$|; charset=|\brt\.\w|[A-Za-z]+[?*] [A-Z]\w+[?*]|\b(if|while|return|not|from) [A-Ct]\b"
)
MOST_VARIANTS = 16

Pieces = tuple[str | ast.expr, ...]


@dataclass(frozen=True)
class Text:
    template: str
    place: str
    gaps: tuple[str, ...]  # The source of each.


def _is_text(node: ast.expr) -> bool:
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return True
        case ast.IfExp(body=one, orelse=other) | ast.BinOp(op=ast.Add(), left=one, right=other):
            return _is_text(one) or _is_text(other)
        case ast.BoolOp(op=ast.Or(), values=values):
            return _is_text(values[-1])
    return False


def _variants(node: ast.expr) -> list[Pieces]:
    """Each way that a text can come out. A choice within it makes two, so that each is a whole sentence."""
    match node:
        case ast.Constant(value=str(text)):
            return [(text,)]
        case ast.FormattedValue(value=value, conversion=-1, format_spec=None):
            return _variants(value)
        case ast.FormattedValue(value=value):
            return [(value,)]
        case ast.IfExp(body=one, orelse=other) if _is_text(node):
            return _variants(one) + _variants(other)
        case ast.BoolOp(values=values) if _is_text(node):
            return [(values[0],), *_variants(values[-1])]
        case ast.JoinedStr(values=parts):
            return _joined(parts)
        case ast.BinOp(left=left, right=right) if _is_text(node):
            return _joined([left, right])
    return [(node,)]


def _joined(parts: list[ast.expr]) -> list[Pieces]:
    ways = [sum(way, ()) for way in product(*map(_variants, parts))]
    return ways if len(ways) <= MOST_VARIANTS else [tuple(parts)]


def _numbered(text: str) -> str:
    numbers = count()
    return re.sub(r"\{\w+\}", lambda _: f"{{{next(numbers)}}}", text)


def _for_programs(node: ast.AST) -> bool:
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Assert():
            return True
        case ast.Call(func=function):
            return bool(CALLS_FOR_PROGRAMS.fullmatch(ast.unparse(function)))
        case ast.Attribute(value=ast.Constant(), attr="split"):
            return True
        case ast.keyword(arg=name):
            return name in KEYWORDS_FOR_PROGRAMS
    return False


def texts_in(node: ast.AST, file: str, marked: bool = False) -> Iterator[Text]:
    if _for_programs(node):
        return
    if not (isinstance(node, ast.expr) and _is_text(node)):
        first = None
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in MARKERS:
            first = node.args[0]
        for child in ast.iter_child_nodes(node):
            yield from texts_in(child, file, child is first)
        return
    within: dict[ast.expr, None] = {}
    for pieces in _variants(node):
        gaps = [piece for piece in pieces if not isinstance(piece, str)]
        template = _numbered("".join(each if isinstance(each, str) else "{gap}" for each in pieces).strip())
        if WORD.search(template) and (marked or " " in template) and not CODE.search(template):
            yield Text(template, f"{file}:{node.lineno}", tuple(map(ast.unparse, gaps)))
        within |= dict.fromkeys(gaps)
    for gap in within:
        yield from texts_in(gap, file)


def _sources() -> Iterator[tuple[str, str]]:
    for path in sorted(path for folder in SOURCES for path in (ROOT / folder).rglob("*.py")):
        file = path.relative_to(ROOT).as_posix()
        if not any(part in file for part in UNREAD):
            yield file, path.read_text(encoding="utf-8")


def messages() -> dict[str, Text]:
    """By template, in the order of the source."""
    found: dict[str, Text] = {}
    for file, source in _sources():
        for text in texts_in(ast.parse(source), file):
            found.setdefault(text.template, text)
    return found


def stale_among(composed: Iterable[str]) -> list[str]:
    """No one string has a composed text whole, so it counts as alive while some package has all its words."""
    libraries = [each["message_template_python"] for each in list_all_errors()]
    libraries.append(inspect.getsource(password_validation))
    packages = {"": _words(" ".join(libraries))}
    for file, source in _sources():
        packages.setdefault(file.rpartition("/")[0], set()).update(_words(source))
    return [text for text in composed if not any(_words(text) <= words for words in packages.values())]


def _words(text: str) -> set[str]:
    return set(re.findall("[a-z]+", text.lower()))


def _lacking_on_screens(language: str) -> list[str]:
    command = ["node", "texts.js", language]
    return list(json.loads(subprocess.check_output(command, cwd=ROOT / "frontend", encoding="utf-8")))


def _read(file: Path) -> dict[str, Any]:
    return json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}


def check(language: str, update: bool) -> Iterator[str]:
    folder, found = CATALOGUES / language, messages()
    known = _read(folder / "found.json")
    if update:
        known = {template: known.get(template, "") for template in sorted(found)}
        folder.mkdir(exist_ok=True)
        content = json.dumps(known, ensure_ascii=False, indent=2) + "\n"
        (folder / "found.json").write_text(content, encoding="utf-8")
    for template, text in found.items():
        if known.get(template, "") == "":
            gaps = "".join(f"  {{{number}}} is {gap}" for number, gap in enumerate(text.gaps))
            yield f"{text.place}: no translation of {template!r}{gaps}"
    yield from (f"found.json: no longer used: {each!r}" for each in known if each not in found)
    yield from (
        f"composed.json: no longer used: {each!r}" for each in stale_among(_read(folder / "composed.json"))
    )
    yield from (f"frontend: no translation of {each!r}" for each in _lacking_on_screens(language))


def main() -> None:
    parser = argparse.ArgumentParser("scripts/texts", description=__doc__)
    parser.add_argument(
        "languages", nargs="*", default=[each.parent.name for each in CATALOGUES.glob("*/found.json")]
    )
    parser.add_argument("--update", action="store_true", help="add missing texts, empty, and drop stale ones")
    given = parser.parse_args()
    faults = [f"{language}: {each}" for language in given.languages for each in check(language, given.update)]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
