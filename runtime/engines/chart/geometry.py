"""Where each element stands in a printed or exported drawing. The browser lays charts out by itself."""

from collections import defaultdict, deque
from dataclasses import dataclass

from runtime.engines.chart.structure import Structure

Node = tuple[str, int]  # ("step", position) or ("transition", position).


@dataclass
class Geometry:
    places: dict[Node, tuple[int, int]]  # Column and row.
    jumps: set[tuple[int, int]]  # Transition and step, where a line would have to go upwards.


def arrange(structure: Structure) -> Geometry:
    nodes: list[Node] = [("step", step) for step in (*structure.initial, *range(len(structure.following)))]
    nodes += [("transition", each) for each in range(len(structure.targets))]
    below, jumps = _without_loops(structure, nodes)
    rows = _rows(below)
    places: dict[Node, tuple[int, int]] = {}
    taken: dict[int, set[int]] = defaultdict(set)
    for root in nodes:
        pending: list[tuple[Node, Node | None]] = [(root, None)]
        while pending:
            head, left = pending.pop()
            if head in places:
                continue
            chain = [head]
            while (under := below[chain[-1]]) and under[0] not in places:
                chain.append(under[0])
            last = max((rows[each] - 1 for each in below[chain[-1]]), default=rows[chain[-1]] + 1)
            span = range(rows[head], last + 1)
            column = places[left][0] + 1 if left in places else 0
            while not taken[column].isdisjoint(span):
                column += 1
            taken[column].update(span)
            for node in chain:
                places[node] = column, rows[node]
                pending += reversed(list(zip(below[node][1:], below[node], strict=False)))
    return Geometry(places, jumps)


def _without_loops(
    structure: Structure, nodes: list[Node]
) -> tuple[dict[Node, list[Node]], set[tuple[int, int]]]:
    def after(node: Node) -> list[Node]:
        if node[0] == "step":
            return [("transition", each) for each in structure.following[node[1]]]
        return [("step", each) for each in structure.targets[node[1]]]

    below: dict[Node, list[Node]] = {}
    jumps: set[tuple[int, int]] = set()
    for root in nodes:
        if root in below:
            continue
        below[root] = []
        path = {root: iter(after(root))}
        while path:
            node = next(reversed(path))
            child = next(path[node], None)
            if child is None:
                del path[node]
            elif node[0] == "transition" and (child in path or structure.chart.transitions[node[1]].jump):
                jumps.add((node[1], child[1]))
            elif child not in path:
                below[node].append(child)
                if child not in below:
                    below[child] = []
                    path[child] = iter(after(child))
    return below, jumps


def _rows(below: dict[Node, list[Node]]) -> dict[Node, int]:
    waiting = dict.fromkeys(below, 0)
    for children in below.values():
        for child in children:
            waiting[child] += 1
    rows = dict.fromkeys(below, 0)
    ready = deque(node for node, count in waiting.items() if not count)
    while ready:
        node = ready.popleft()
        for child in below[node]:
            rows[child] = max(rows[child], rows[node] + 1)
            waiting[child] -= 1
            if not waiting[child]:
                ready.append(child)
    return rows
