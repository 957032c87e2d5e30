"""Which steps and transitions a run has passed, as its events tell."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from runtime.engines.protocol import Event
from runtime.verification.net import Move, Net, Part

BY_ITSELF = (None, "normal", "jump")  # A step that a command ends proves nothing of its condition.


class Coverage:
    def __init__(self, net: Net) -> None:
        self._net = net
        self.steps: list[Part] = [place for place in net.places.values() if place.shown]
        self.transitions: list[Part] = [move for move in net.moves if move.shown]
        self.passed: set[Part] = set()
        self._leaving: defaultdict[str, list[Move]] = defaultdict(list)
        self._named: defaultdict[str, list[Move]] = defaultdict(list)
        for move in net.moves:
            if move.shown and move.sources:
                self._named[move.element].append(move)
                # A recipe's transitions have places of their own, and say when they pass.
                if all(net.places[key].shown for key in move.targets):
                    self._leaving[move.sources[0]].append(move)

    def watcher(self) -> Callable[[Sequence[Event]], None]:
        """Takes the events of one run, scan by scan."""
        return partial(self._note, set())

    def _note(self, jumping: set[str], events: Sequence[Event]) -> None:
        """A step program enters a jump's target a scan after it left its source."""
        entered, left = set[str](), set[str]()
        for event in events:
            if event.action in ("step.entered", "phase.activated"):
                entered.add(self._net.place_of(event))
            elif event.action == "step.left" and event.data.get("reason") in BY_ITSELF:
                (jumping if event.data.get("reason") == "jump" else left).add(self._net.place_of(event))
            elif event.action == "transition.passed":
                self.passed.update(self._named.get(event.element, ()))
        if entered:
            left |= jumping
            jumping.clear()
        entered &= self._net.places.keys()
        self.passed.update(self._net.places[key] for key in entered)
        for move in (move for key in left for move in self._leaving.get(key, ())):
            onward = any(entered.intersection(each.targets) for each in self._leaving[move.sources[0]])
            if left.issuperset(move.sources) and (
                entered.issuperset(move.targets) if move.targets else not onward
            ):
                self.passed.add(move)

    def missed(self) -> list[Part]:
        return [part for part in (*self.steps, *self.transitions) if part not in self.passed]
