"""Looking at a chart's Structured Text word by word, whether or not it compiles."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from lark import Token

from runtime import st
from runtime.engines.chart.model import Chart, Section, Text, Variable

# An import leaves a call of this in place of logic that it could not translate.
UNTRANSLATED = "NOT_TRANSLATED"
_UNTRANSLATED = re.compile(rf"\b{UNTRANSLATED}\('([^']*)'\)")

SECTIONS: dict[Section, str] = {
    "input": "VAR_INPUT",
    "output": "VAR_OUTPUT",
    "in_out": "VAR_IN_OUT",
    "local": "VAR",
    "temporary": "VAR_TEMP",
    "external": "VAR_EXTERNAL",
}
_SECTION_OF = {keyword: section for section, keyword in SECTIONS.items()}


def untranslated(text: str) -> list[str]:
    return _UNTRANSLATED.findall(text)


def words(text: str) -> list[Token]:
    try:
        return st.tokens(text)
    except st.StError:
        return []


def places(text: str) -> Iterator[tuple[list[str], int, int]]:
    """Each name that begins a path, with its members, and where the path starts and ends."""
    found = words(text)
    for index, token in enumerate(found):
        if token.type == "NAME" and not (index and found[index - 1].type == "DOT"):
            last = index
            while last + 2 < len(found) and (found[last + 1].type, found[last + 2].type) == ("DOT", "NAME"):
                last += 2
            path = [str(each.value) for each in found[index : last + 1 : 2]]
            yield path, token.start_pos or 0, found[last].end_pos or 0


@lru_cache(maxsize=4096)
def mentions(text: str) -> frozenset[str]:
    """In lower case: every name that begins a path, alone and with its first member."""
    return frozenset(".".join(path[:size]).casefold() for path, _, _ in places(text) for size in (1, 2))


def declared(variable: Variable) -> st.Variable:
    return st.Variable(
        variable.name,
        variable.type,
        variable.initial,
        SECTIONS[variable.section],
        retain=variable.retain,
        constant=variable.constant,
        address=variable.address,
        description=variable.comment,
    )


def from_declared(variable: st.Variable) -> Variable:
    return Variable(
        name=variable.name,
        type=variable.type,
        section=_SECTION_OF.get(variable.section, "local"),
        initial=variable.initial,
        address=variable.address,
        constant=variable.constant,
        retain=variable.retain,
        comment=variable.description,
    )


def edited(chart: Chart, change: Callable[[Text], str]) -> Chart:
    """The chart with `change` applied to each of its texts."""
    data = chart.to_json()
    owners = {each["id"]: each for each in (*data["steps"], *data["transitions"])}
    owners |= {each.id: item for each, item in zip(chart.blocks, data["blocks"], strict=True)}
    owners |= {each.id: item for each, item in zip(chart.actions, data["actions"], strict=True)}
    for text in chart.texts():
        owner: Any = data["options"] if text.where == "settings" else owners[text.element]
        *through, last = text.field.split(".")
        for key in through:
            owner = owner[int(key) if key.isdigit() else key]
        owner[last] = change(text)
    return Chart.model_validate(data)
