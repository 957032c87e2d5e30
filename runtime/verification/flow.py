"""The faults of a net: what can never happen, and what must not happen at once."""

from collections import ChainMap, defaultdict
from collections.abc import Iterator

from runtime.core.findings import Finding
from runtime.verification.budget import Budget
from runtime.verification.conditions import Judge
from runtime.verification.net import Move, Net, Reach


def check(net: Net, budget: Budget) -> Iterator[Finding]:
    dead = dict(_dead_moves(net, Judge(budget)))
    reach = Reach(net, [move for move in net.moves if move not in dead], budget)
    for move in net.moves:
        arrived = [source for source in move.sources if source in reach]
        if move in dead and arrived:
            yield move.warning(*dead[move], reach.way_to(arrived[0]))
        elif arrived and move not in reach.fired:
            missing = [net.places[key].name for key in move.sources if key not in arrived]
            cause = f"{missing[0]} is never reached" if missing else "its branches are never active together"
            yield move.warning(
                "join-never", f"This join can never complete: {cause}.", reach.way_to(arrived[0])
            )
    yield from _unreachable(net, reach)
    yield from _clashes(net, reach, budget)


def _dead_moves(net: Net, judge: Judge) -> Iterator[tuple[Move, tuple[str, str]]]:
    earlier: defaultdict[str, list[Move]] = defaultdict(list)
    for move in net.moves:
        if not move.sources:
            continue
        before = {each: None for key in move.sources for each in earlier[key]}
        rivals = [each for each in before if move.competes and set(each.sources) <= set(move.sources)]
        operands = ChainMap(*(each.operands for each in (move, *rivals)))
        if not judge.can_hold(move.condition, operands, move.where):
            yield move, ("never-true", "Its condition can never hold.")
        elif rivals and not judge.can_hold(
            move.condition, operands, move.where, [each.condition for each in rivals]
        ):
            names = " or ".join(each.name for each in rivals)
            yield (
                move,
                ("hidden", f"It is never taken: whenever it holds, so does {names}, which comes first."),
            )
        elif move.competes:
            for key in move.sources:
                earlier[key].append(move)


def _unreachable(net: Net, reach: Reach) -> Iterator[Finding]:
    """Each with the way to the last step before it that is reached."""
    last: dict[str, str] = {}
    following: defaultdict[str, list[str]] = defaultdict(list)
    for move in net.moves:
        for source in move.sources:
            following[source] += move.targets
    due = [(key, key) for key in net.places if key in reach]
    for key, origin in due:
        for target in following[key]:
            if target not in reach and target not in last:
                last[target] = origin
                due.append((target, origin))
    for key, place in net.places.items():
        if place.shown and key not in reach:
            way = reach.way_to(last.get(key))
            message = (
                f"It is never reached: no run gets on from {way[-1]}." if way else "It is never reached."
            )
            yield place.warning("never-reached", message, way)


def _clashes(net: Net, reach: Reach, budget: Budget) -> Iterator[Finding]:
    order = {key: index for index, key in enumerate(net.places)}
    for key, place in net.places.items():
        budget.spend()
        for other_key in reach.together_with(key) if place.writes else ():
            other = net.places[other_key]
            shared = [tag for tag, writer in place.writes.items() if other.writes.get(tag, writer) != writer]
            if shared and order[other_key] < order[key]:
                message = f"It writes {shared[0]}, and so does {other.name} in a parallel branch."
                yield place.warning("parallel-write", message, reach.way_to(key))
                break
