"""The chart as a graph: what follows what, which lane each step is in, and what is wrong with that."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator

from runtime.core import limits
from runtime.core.findings import Finding, error, warning
from runtime.engines.chart.model import Chart

# The simultaneous branches around a step, outermost first, as (opening transition, branch).
Lane = tuple[tuple[int, int], ...]
START = -1  # Stands for the opening transition where a chart begins in several lanes.


class Structure:
    """Steps and transitions go by their position. Links to steps that do not exist are left out."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.index = {step.id: position for position, step in enumerate(chart.steps)}
        self.transition_index = {each.id: position for position, each in enumerate(chart.transitions)}
        self.sources = [self._known(each.sources) for each in chart.transitions]
        self.targets = [self._known(each.targets) for each in chart.transitions]
        self.initial = [position for position, step in enumerate(chart.steps) if step.kind == "initial"]
        self.following: list[list[int]] = [[] for _ in chart.steps]
        self.preceding: list[list[int]] = [[] for _ in chart.steps]
        for transition, (sources, targets) in enumerate(zip(self.sources, self.targets, strict=True)):
            for step in sources:
                self.following[step].append(transition)
            for step in targets:
                self.preceding[step].append(transition)
        self.lanes: dict[int, Lane] = {}
        self._faults: dict[tuple[str, int], str] = {}
        self._joins: dict[int, int] = {}  # Opening transition to its join.
        self._assign_lanes()

    def _known(self, ids: Iterable[str]) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self.index[each] for each in ids if each in self.index))

    def width(self, opening: int) -> int:
        return len(self.initial if opening == START else self.targets[opening])

    def _assign_lanes(self) -> None:
        if len(self.initial) == 1 or self.chart.profile == "iec":
            for step in self.initial:
                self._spread({step: ()})
            return
        side_by_side: dict[int, Lane] = {step: ((START, lane),) for lane, step in enumerate(self.initial)}
        self._spread(side_by_side)
        # If the chart comes round to a real opening transition, that one names the lanes.
        outside = next((step for step, lane in self.lanes.items() if not lane), None)
        if outside is not None:
            first_try = self.lanes, self._faults, self._joins
            self.lanes, self._faults, self._joins = {}, {}, {}
            self._spread({outside: ()})
            if not all(step in self.lanes for step in self.initial):
                self.lanes, self._faults, self._joins = first_try

    def _spread(self, seeds: dict[int, Lane]) -> None:
        queue = deque(step for step in seeds if step not in self.lanes)
        self.lanes.update({step: seeds[step] for step in queue})
        passed: set[int] = set()
        while queue:
            for transition in self.following[queue.popleft()]:
                if transition in passed or not all(step in self.lanes for step in self.sources[transition]):
                    continue
                passed.add(transition)
                outer, targets = self._lane_after(transition), self.targets[transition]
                if len(outer) >= limits.NESTING:
                    message = f"Lanes are nested deeper than the limit of {limits.NESTING}."
                    self._faults["nesting-limit", transition] = message
                    continue
                for branch, step in enumerate(targets):
                    lane = (*outer, (transition, branch)) if len(targets) > 1 else outer
                    if step not in self.lanes:
                        self.lanes[step] = lane
                        queue.append(step)
                    elif self.lanes[step] != lane:
                        self._faults["lane-jump", transition] = self._crossing(lane, step)

    def _crossing(self, lane: Lane, step: int) -> str:
        there = self.lanes[step]
        if lane[: len(there)] == there:
            way = "out of a lane"
        else:
            way = "into a lane" if there[: len(lane)] == lane else "from one lane to another"
        return (
            f"It leads {way}, to step {self.chart.steps[step].name}. The chart is unsafe: "
            "an active step could be activated again, or a join could wait for ever."
        )

    def _lane_after(self, transition: int) -> Lane:
        lanes = [self.lanes[step] for step in self.sources[transition]]
        if len(lanes) == 1:
            return lanes[0]
        outer = min(lanes, key=len)[:-1]
        if not self._fills(outer, lanes):
            self._faults["unreachable-join", transition] = (
                "A join takes one step from every lane of one simultaneous section; this one does not, "
                "so it can never be enabled or it leaves a lane behind."
            )
            return outer
        for opening in {each for lane in lanes for each, _ in lane[len(outer) :]}:
            if self._joins.setdefault(opening, transition) != transition:
                other = self.chart.label(self._joins[opening])
                self._faults["second-join", transition] = f"Its lanes are closed by {other} already."
        return outer

    def _fills(self, outer: Lane, lanes: list[Lane]) -> bool:
        """Whether one token put in at `outer` can become one token in each of `lanes`."""
        if not lanes or any(lane[: len(outer)] != outer for lane in lanes):
            return False
        if outer in lanes:
            return len(lanes) == 1
        depth = len(outer)
        opening = lanes[0][depth][0]
        return all(lane[depth][0] == opening for lane in lanes) and all(
            self._fills((*outer, (opening, branch)), [lane for lane in lanes if lane[depth][1] == branch])
            for branch in range(self.width(opening))
        )

    def possible(self, active: Iterable[int]) -> bool:
        """Whether normal evolution can make exactly these steps active."""
        steps = list(active)
        if not all(step in self.lanes for step in steps):
            return False
        return not steps or self._fills((), [self.lanes[step] for step in steps])

    def findings(self) -> Iterator[Finding]:
        chart = self.chart
        yield from self._identity()
        yield from self._links()
        if not self.initial:
            yield error("no-initial-step", "chart", "A chart needs an initial step.")
            return
        strict = chart.profile == "graph"
        report = error if strict else warning
        for (code, transition), message in self._faults.items():
            yield report(code, *self._at(transition, message))
        unjoined = self.lanes[self.initial[0]][:1] == ((START, 0),) and START not in self._joins
        if strict and (unjoined or not self.possible(self.initial)):
            step = chart.steps[self.initial[-1]]
            message = "Several initial steps must lie one in each lane of one simultaneous section."
            yield error("initial-steps", f"step {step.name}", message, step.id)
        for transition, (sources, targets) in enumerate(zip(self.sources, self.targets, strict=True)):
            reached = bool(sources) and all(step in self.lanes for step in sources)
            if len(sources) > 1 and not reached and any(step in self.lanes for step in sources):
                message = "It can never be enabled, as one of its steps is never reached."
                yield report("unreachable-join", *self._at(transition, message))
            if strict and len(sources) > 1 and len(targets) > 1:
                message = "It closes lanes and opens others. Put a step between the two branchings."
                yield error("double-branching", *self._at(transition, message))
            elif strict and reached and len(targets) > 1 and transition not in self._joins:
                yield error("open-lanes", *self._at(transition, "The lanes that it opens are never joined."))
        for position, step in enumerate(chart.steps):
            if position not in self.lanes:
                yield report("unreachable-step", f"step {step.name}", "No path leads to it.", step.id)
            elif strict and not self.following[position]:
                fault = error if self.lanes[position] else warning
                yield fault("dead-end", f"step {step.name}", "No transition follows it.", step.id)

    def _at(self, transition: int, message: str) -> tuple[str, str, str]:
        return f"transition {self.chart.label(transition)}", message, self.chart.transitions[transition].id

    def _identity(self) -> Iterator[Finding]:
        chart = self.chart
        ids = Counter([step.id for step in chart.steps] + [each.id for each in chart.transitions])
        for element, count in ids.items():
            if count > 1:
                yield error("duplicate-id", element, f"{count} elements have this ID.", element)
        names = Counter(step.name.casefold() for step in chart.steps)
        for step in chart.steps:
            if (count := names.pop(step.name.casefold(), 0)) > 1:
                yield error("duplicate-step", f"step {step.name}", f"{count} steps have this name.", step.id)
        for letter, count in Counter(block.letter for block in chart.blocks).items():
            if count > 1:
                message = f"{count} shared blocks have this letter."
                yield error("duplicate-block", f"shared block {letter}", message, f"block:{letter}")

    def _links(self) -> Iterator[Finding]:
        for position, transition in enumerate(self.chart.transitions):
            if not transition.sources:
                yield error("loose-transition", *self._at(position, "No step leads to it."))
            for step in (*transition.sources, *transition.targets):
                if step not in self.index:
                    message = "It leads nowhere." if step == "?" else f"There is no step {step}."
                    yield error("unknown-step", *self._at(position, message))
        for block in self.chart.blocks:
            for step in block.steps:
                if step not in self.index:
                    where = f"shared block {block.letter}"
                    yield error("unknown-step", where, f"There is no step {step}.", block.id)


def concurrent(one: Lane, other: Lane) -> bool:
    """Whether steps in these two lanes can be active together."""
    parting = next(((a, b) for a, b in zip(one, other, strict=False) if a != b), None)
    return parting is not None and parting[0][0] == parting[1][0]
