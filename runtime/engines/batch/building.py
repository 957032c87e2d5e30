"""Writing a procedure function chart in code, as nested parts instead of elements and links."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeAlias

from runtime.engines.batch.model import Connector, Element, Link, Node, Procedure, Transition


@dataclass(frozen=True)
class Parallel:
    branches: Sequence[Sequence["Part"]]


@dataclass(frozen=True)
class Either:
    """Each path begins with its transition."""

    paths: Sequence[Sequence["Part"]]


@dataclass(frozen=True)
class Loop:
    """Runs `body`, and again by `again` until `leave` passes."""

    body: Sequence["Part"]
    leave: Transition
    again: Transition


Part: TypeAlias = Element | Parallel | Either | Loop


def chart(*parts: Part, **more: Any) -> Procedure:
    """`parts` in a row between a begin and an end."""
    drawing = _Drawing()
    drawing.row(None, [Connector(id="begin", type="begin"), *parts, Connector(id="end", type="end")])
    return Procedure(elements=tuple(drawing.elements), links=tuple(drawing.links), **more)


class _Drawing:
    def __init__(self) -> None:
        self.elements: list[Element] = []
        self.links: list[Link] = []
        self._numbers = count(1)

    def add(self, element: Element, *sources: str | None) -> str:
        self.elements.append(element)
        self.links += [Link(source=source, target=element.id) for source in sources if source]
        return element.id

    def connector(self, kind: Any, *sources: str | None) -> str:
        return self.add(Connector(id=f"{kind}{next(self._numbers)}", type=kind), *sources)

    def row(self, last: str | None, parts: Sequence[Part]) -> str | None:
        for part in parts:
            if isinstance(part, Node):
                last = self.add(part, last)
            elif isinstance(part, Parallel):
                split = self.connector("split", last)
                last = self.connector("join", *[self.row(split, branch) for branch in part.branches])
            elif isinstance(part, Either):
                branch = self.connector("branch", last)
                last = self.connector("merge", *[self.row(branch, path) for path in part.paths])
            else:
                target = self.connector("target", last)
                branch = self.connector("branch", self.row(target, part.body))
                last = self.add(part.leave, branch)
                self.links.append(Link(source=self.add(part.again, branch), target=target))
        return last
