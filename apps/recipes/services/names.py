"""The rules for a document's name."""

import re

from apps.accounts.problems import Conflict, Invalid
from apps.recipes.models import Document

LONGEST = 256
CONTROL = re.compile("[\0-\x1f\x7f\ud800-\udfff]")
WILD = re.compile(r"[.?@*]")  # They have a meaning in recipe selectors.
NUMBERED = re.compile(r"(.*?)([0-9]{1,9})")


def taken(kind: str, name: str) -> bool:
    return Document.objects.filter(kind=kind, name=name).exists()


def check(kind: str, name: str) -> None:
    if not name.strip() or name != name.strip() or len(name) > LONGEST or CONTROL.search(name):
        rule = f"A name is one line of 1 to {LONGEST} characters, with no space at either end."
        raise Invalid.at("name", rule)
    if kind == "recipe" and WILD.search(name):
        raise Invalid.at("name", "A recipe's name cannot hold any of . ? @ *")
    if taken(kind, name):
        message = f"There is already a {kind.replace('-', ' ')} named {name}."
        raise Conflict(message, {"name": message})


def fitting(kind: str, name: str) -> str:
    """The nearest name to one from a file that follows the rules."""
    name = CONTROL.sub(" ", WILD.sub("_", name) if kind == "recipe" else name)
    return name[:LONGEST].strip() or "Unnamed"


def raised(name: str) -> str:
    """With the number at its end one higher."""
    if numbered := NUMBERED.fullmatch(name):
        stem, number = numbered[1], str(int(numbered[2]) + 1).zfill(len(numbered[2]))
    else:
        stem, number = name, " 2"
    return stem[: LONGEST - len(number)] + number


def free(kind: str, name: str, also_taken: frozenset[str] = frozenset()) -> str:
    while name in also_taken or taken(kind, name):
        name = raised(name)
    return name


def for_copy(kind: str, name: str) -> str:
    return free(kind, f"Copy of {name}"[:LONGEST].strip())
