"""What the server shows of one thing, as plain data."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from runtime.core.values import MISSING, Quality, Reading, TagType, Value


class Memory(NamedTuple):
    """Where a write goes: a controller's tags, or the variables of its program's run."""

    controller_id: int
    run_id: int | None = None


@dataclass(frozen=True, slots=True)
class Node:
    label: str
    parent: str | None
    area_id: int | None = None
    type: TagType | None = None  # None: an object.
    reading: Reading = MISSING
    description: str = ""
    unit: str = ""
    methods: tuple[str, ...] = ()
    run_id: int | None = None  # The run that its methods command.
    writes: tuple[Memory, str] | None = None


Nodes = Iterator[tuple[str, Node]]  # By node ID, each after its parent.

ANY_COMMAND = "Command"
CREATE_BATCH = "CreateBatch"


def part(name: str) -> str:
    """A name as part of a node ID."""
    return name.replace("%", "%25").replace("/", "%2F")


def matches(patterns: Iterable[str], name: str) -> bool:
    """In any case, with * and ? as the only wildcards."""
    return any(fnmatchcase(name.casefold(), each.casefold().replace("[", "[[]")) for each in patterns)


def with_variables(name: str, node: Node, facts: Mapping[str, Any], live: bool) -> Nodes:
    yield name, node
    yield from variables(name, node.area_id, facts, live)


def variables(parent: str, area_id: int | None, facts: Mapping[str, Any], live: bool) -> Nodes:
    """A mapping becomes an object, and a list its JSON."""
    for label, value in facts.items():
        name = f"{parent}/{part(label)}"
        if isinstance(value, dict):
            yield from with_variables(name, Node(label, parent, area_id), value, live)
        elif value is not None:
            shown: Value = json.dumps(value) if isinstance(value, list) else value
            reading = Reading(shown, Quality.GOOD if live else Quality.STALE)
            yield name, Node(label, parent, area_id, _type_of(shown), reading)


def _type_of(value: Value) -> TagType:
    if isinstance(value, bool | str):
        return TagType.BOOL if isinstance(value, bool) else TagType.STRING
    if isinstance(value, int):
        return TagType.LINT if value < 1 << 63 else TagType.ULINT
    return TagType.LREAL
