"""Rings of batches in which each holds a unit that the next one waits for."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from runtime import st
from runtime.core.findings import BadInput, Finding
from runtime.engines.batch.model import Allocation, Recipe
from runtime.engines.batch.plan import Node
from runtime.engines.batch.slots import Layout
from runtime.engines.batch.validation import lay_out
from runtime.engines.kinds import Context
from runtime.verification.budget import Budget
from runtime.verification.net import Net, Place, Reach
from runtime.verification.outlines import recipe_net


@dataclass(frozen=True)
class HoldAndWait:
    recipe: str
    place: Place
    way: tuple[str, ...]
    held: str
    wanted: str
    certain: frozenset[str]  # The units that the batch is sure to hold then.

    def __str__(self) -> str:
        return f"a batch of {self.recipe} holds {self.held} and waits for {self.wanted} at {self.place.name}"


def check(recipe: Recipe, context: Context, budget: Budget) -> Iterator[Finding]:
    own = list(_waits(lay_out(recipe, context), budget))
    by_held = defaultdict(list)
    for wait in own:
        by_held[wait.held].append(wait)
    for other in context.documents if own else ():
        if isinstance(other, Recipe) and other.level == "master" and other.name != recipe.name:
            with suppress(BadInput, st.StError):  # One that no longer fits the plant cannot run.
                for wait in _waits(lay_out(other, context), budget):
                    by_held[wait.held].append(wait)
    reported: set[frozenset[str]] = set()
    for wait in own:
        budget.spend()
        ring = _ring(wait, by_held)
        if ring and (units := frozenset(each.held for each in ring)) not in reported:
            reported.add(units)
            yield wait.place.warning(
                "deadlock", f"Batches can deadlock: {'; '.join(map(str, ring))}.", wait.way
            )


def _ring(first: HoldAndWait, by_held: dict[str, list[HoldAndWait]]) -> list[HoldAndWait] | None:
    due, seen = [[first]], {first.held, first.wanted}
    for chain in due:
        for wait in by_held.get(chain[-1].wanted, ()):
            # Two batches that must both hold one unit are never there at once.
            if all(wait.certain.isdisjoint(each.certain) for each in chain):
                if wait.wanted == first.held:
                    return [*chain, wait]
                if wait.wanted not in seen:
                    seen.add(wait.wanted)
                    due.append([*chain, wait])
    return None


def _waits(layout: Layout, budget: Budget) -> Iterator[HoldAndWait]:
    net, nodes = recipe_net(layout), layout.plan.nodes
    reach = Reach(net, net.moves, budget)
    maybe, surely = _allocated(layout, net, budget)

    def units(name: str) -> list[str]:
        return [unit.name for unit in layout.equipment.candidates(name)]

    for path, node in nodes.items():
        if path not in reach or not (wanted := _taken_by(node)):
            continue
        sure = surely[path] | {name for block in node.blocks() for name in _taken_by(block)}
        beside = [nodes[key] for key in reach.together_with(path)]
        # A finished phase keeps its unit until the next phase begins, but not while that one waits.
        before = _phases_before(node) if node.type == "allocation" else []
        keeping = [each for other in beside for each in (other, *other.blocks())] + before
        held = (
            sure
            | maybe[path]
            | {name for each in keeping if each.type != "allocation" for name in _taken_by(each)}
        )
        certain = frozenset(units(name)[0] for name in sure if len(units(name)) == 1)
        for want in sorted(wanted - sure):
            for hold in sorted(held - {want}):
                for a, b in ((a, b) for a in units(hold) for b in units(want) if a != b):
                    yield HoldAndWait(
                        layout.recipe.name, net.places[path], reach.way_to(path), a, b, certain | {a}
                    )


def _taken_by(node: Node) -> set[str]:
    element = node.element
    if isinstance(element, Allocation):
        return {name for name, action in element.actions.items() if action == "allocate"}
    name = node.unit if node.type == "phase" else getattr(element, "unit", "") if node.type == "block" else ""
    return {name} if name else set()


def _phases_before(node: Node) -> list[Node]:
    seen, due = {node}, [node]
    for each in due:
        if each is node or not each.is_step:
            due += [source for source in each.inputs if source not in seen]
            seen.update(each.inputs)
    return [each for each in due if each.type == "phase"]


def _allocated(layout: Layout, net: Net, budget: Budget) -> tuple[dict[str, set[str]], dict[str, set[str]]]:
    """What allocation elements may have taken, and what they must have, on arriving at each place."""
    maybe: dict[str, set[str]] = {key: set() for key in net.starts[0]}
    surely = {key: set[str]() for key in maybe}

    def after(key: str, held: dict[str, set[str]]) -> set[str]:
        node = layout.plan.nodes[key]
        actions = node.element.actions if isinstance(node.element, Allocation) else {}
        return held[key] - actions.keys() | {name for name, action in actions.items() if action == "allocate"}

    changed = True
    while changed:
        changed = False
        budget.spend()
        for move in net.moves:
            if all(key in maybe for key in move.sources):
                may, must = (
                    {name for key in move.sources for name in after(key, each)} for each in (maybe, surely)
                )
                for key in move.targets:
                    new = may | maybe.get(key, set()), must & surely.get(key, must)
                    changed |= new != (maybe.get(key), surely.get(key))
                    maybe[key], surely[key] = new
    return maybe, surely
