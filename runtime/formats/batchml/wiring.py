"""Reading the links of one procedure."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from runtime.engines.batch.model import Connector, Element, Link, Transition
from runtime.formats import text
from runtime.formats.batchml.kept import kept
from runtime.formats.recipes import measures, xml
from runtime.formats.recipes.reading import Reading, element_id

CONNECTORS: dict[str, Any] = {
    "ParallelDivergent": "split",
    "ParallelConvergent": "join",
    "SerialDivergent": "branch",
    "SerialConvergent": "merge",
}
NOT_CONTROL = ("TransferLink", "SynchronizationLink", "Other")
Edge = tuple[str, str]


class Wiring:
    def __init__(self, logic: text.Element, reading: Reading) -> None:
        self.reading = reading
        self.ids: dict[tuple[str, str], str] = {}
        self.connectors: list[Element] = []
        self.edges: dict[Edge, text.Element] = {}
        self.left_out: list[str] = []
        # Steps, transitions and links each have IDs of their own, so one ID can name three things.
        taken: set[str] = set()
        for tag in ("Step", "Transition", "Link"):
            given = {xml.text(each, "ID"): None for each in logic.iterfind(tag)}
            for name in given:
                own = element_id(name)
                while own in taken:
                    own = f"{tag} {own}"[-250:] if len(own) < 240 else f"{tag} {len(taken)}"
                self.ids[tag, name] = own
                taken.add(own)
        self.transitions = {self.id_of(each): each for each in logic.iterfind("Transition")}
        found = [each for link in logic.iterfind("Link") for each in self._read(link)]
        for edge, link in sorted(
            found, key=lambda each: measures.number(xml.text(each[1], "EvaluationOrder")) or 0
        ):
            self.edges.setdefault(edge, link)

    def id_of(self, node: text.Element) -> str:
        return self.ids[node.tag, xml.text(node, "ID")]

    def _ends(self, link: text.Element, side: str) -> list[str]:
        ends = []
        for end in link.iterfind(f"{side}ID"):
            name = xml.text(end, f"{side}IDValue")
            # Files often call a transition a step.
            kinds = (xml.text(end, f"{side}Type"), "Step", "Transition", "Link")
            if name:
                ends.append(
                    next(
                        (self.ids[each, name] for each in kinds if (each, name) in self.ids), element_id(name)
                    )
                )
        return ends

    def _read(self, link: text.Element) -> Iterator[tuple[Edge, text.Element]]:
        sources, targets, kind = self._ends(link, "From"), self._ends(link, "To"), xml.text(link, "LinkType")
        own = self.id_of(link)
        self.reading.count(link, parts=1 + len(sources) * len(targets))
        if kind in NOT_CONTROL:
            self.reading.warn(
                "link-type", link, f"The link {own} is a {kind}, which does not steer the batch."
            )
            self.left_out.append(f"the {kind} {own}")
        elif kind in CONNECTORS and (len(sources), len(targets)) != (1, 1):
            self.connectors.append(Connector(id=own, type=CONNECTORS[kind]))
            yield from (((each, own), link) for each in sources)
            yield from (((own, each), link) for each in targets)
        elif kind in CONNECTORS:
            yield from self._shared(link, CONNECTORS[kind], sources[0], targets[0])
        elif not sources or not targets:
            self.reading.warn("open-link", link, f"The link {own} has only one end, and is left out.")
        else:
            yield from (((source, target), link) for source in sources for target in targets)

    def _shared(
        self, link: text.Element, kind: Any, source: str, target: str
    ) -> Iterator[tuple[Edge, text.Element]]:
        """Some programs mark each line of a fork as divergent, instead of drawing the fork."""
        own = f"{kind} {source if kind in ('split', 'branch') else target}"[:256]
        if ("Fork", own) not in self.ids:
            self.ids["Fork", own] = own
            self.connectors.append(Connector(id=own, type=kind))
        yield (source, own), link
        yield (own, target), link

    def before(self) -> dict[str, list[str]]:
        """For each element, what leads to it; connectors are looked through."""
        connectors = {each.id for each in self.connectors}
        inputs = self._neighbours()[0]
        return defaultdict(
            list,
            {
                target: [
                    far
                    for near in sources
                    for far in (inputs.get(near, []) if near in connectors else [near])
                ]
                for target, sources in inputs.items()
            },
        )

    def _neighbours(self) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
        inputs: dict[str, list[str]] = defaultdict(list)
        outputs: dict[str, list[str]] = defaultdict(list)
        for source, target in self.edges:
            outputs[source].append(target)
            inputs[target].append(source)
        return inputs, outputs

    def finish(self, elements: list[Element]) -> tuple[list[Element], list[Link], list[Transition]]:
        """The graph that runs, and the transitions that it does without."""
        elements = [*elements, *self.connectors]
        by_id = {each.id: each for each in elements}
        idle = {
            each.id: each
            for each in elements
            if isinstance(each, Transition) and not each.condition + each.untranslated
        }
        self._drop_defects(by_id, idle)
        inputs, outputs = self._neighbours()
        kinds: dict[str, str] = defaultdict(str, {each.id: each.type for each in elements})
        bypass: dict[str, str] = {}
        for own in idle:
            if not inputs[own] and not outputs[own]:
                message = f"The transition {own} is linked to nothing and has no condition. It is left out."
                self.reading.warn("loose-transition", self.transitions[own], message)
                bypass[own] = own
            if len(inputs[own]) != 1 or len(outputs[own]) != 1 or inputs[own][0] in bypass:
                continue
            (source,), (target,) = inputs[own], outputs[own]
            # Here a transition may not stand, and one that is always true changes nothing.
            chooses = kinds[source] == "branch" or len(outputs[source]) > 1
            if target not in bypass and (
                kinds[source] in ("split", "transition") or (kinds[target] == "transition" and not chooses)
            ):
                bypass[own] = target
        edges = [
            (source, bypass.get(target, target)) for source, target in self.edges if source not in bypass
        ]
        elements = [each for each in elements if each.id not in bypass]
        self._close(elements, edges)
        return (
            elements,
            [Link(source=source, target=target) for source, target in edges],
            [idle[each] for each in bypass],
        )

    def _drop_defects(self, by_id: dict[str, Element], idle: dict[str, Transition]) -> None:
        inputs, outputs = self._neighbours()
        for (source, target), link in list(self.edges.items()):
            step = by_id.get(source)
            if step is None:
                continue
            name = step.name or (f"the {step.type}" if isinstance(step, Connector) else step.id)
            if source == target:
                fault = f"leads from {name} to itself"
            elif (
                target in idle
                and outputs[target] == [source]
                and min(len(outputs[source]), len(inputs[target])) > 1
            ):
                fault = f"leads back to the always true transition before {name}, which would never end"
            else:
                continue
            self.reading.warn("defective-link", link, f"The link {self.id_of(link)} {fault}. It is left out.")
            self.left_out.append(f"the defective link {self.id_of(link)}")
            del self.edges[source, target]

    def _close(self, elements: list[Element], edges: list[Edge]) -> None:
        """A file may leave out begin and end where they are plain to see."""
        taken = {each.id for each in elements}
        kind: Any
        for kind, side in (("begin", 1), ("end", 0)):
            linked = {edge[side] for edge in edges}
            loose = [each.id for each in elements if each.id not in linked]
            if len(loose) == 1 and kind not in taken and all(each.type != kind for each in elements):
                elements.insert(
                    0 if side else len(elements), Connector(id=kind, type=kind, foreign=kept(added=True))
                )
                edges.append((kind, loose[0]) if side else (loose[0], kind))
