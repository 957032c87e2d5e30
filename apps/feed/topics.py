"""The topics of the live feed. Each app declares its own in `topics.py`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Snapshot = Callable[..., dict[str, Any]]


@dataclass(frozen=True)
class Topic:
    pattern: str  # Named groups become keyword arguments: r"runs/(?P<run_id>\d+)".
    permission: str
    # Called as (actor, keys, **groups). It raises the API's errors for a wrong area or a missing object.
    snapshot: Snapshot
    example: str  # A name that matches, for the test that walks every topic.
    # Whether the actor may see one key of a change, where a topic mixes plant areas: (actor, key, value).
    visible: Callable[[Any, str, Any], bool] | None = None
    closed: bool = False  # Only the keys of the snapshot ever follow.
    # Also recompute this often, for state that can end in silence. Those with the same roles and areas
    # share the result, so it must depend on nothing else about the actor.
    refresh_s: float | None = None


TOPICS: list[Topic] = []


def topic(pattern: str, permission: str, example: str = "", **more: Any) -> Callable[[Snapshot], Snapshot]:
    def register(snapshot: Snapshot) -> Snapshot:
        TOPICS.append(Topic(pattern, permission, snapshot, example or pattern, **more))
        return snapshot

    return register


def find(name: str) -> tuple[Topic, dict[str, str]] | None:
    for each in TOPICS:
        if match := re.fullmatch(each.pattern, name):
            return each, match.groupdict()
    return None
