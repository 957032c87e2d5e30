"""Who holds which unit, who waits, and who can never get theirs."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from runtime.core.values import Json


class Request(NamedTuple):
    since_ms: int
    run: str
    key: str
    units: tuple[str, ...]
    # all: every unit at once. any: the first free one. alone: not shared even within the run.
    need: Literal["all", "any", "alone"]


class Arbiter:
    def __init__(self) -> None:
        # Unit, then run, then keys. The first run is the owner; any others forced their way in.
        self.holdings: dict[str, dict[str, list[str]]] = {}
        self.waiting: dict[str, list[Request]] = {}
        self.revision = 0  # Rises with any change, so that sleeping runs can be woken.
        self._asked: list[Request] = []
        self._held: dict[str, list[str]] = {}  # By run, so that a step's end need not search every unit.

    def take(self, request: Request, force: bool = False) -> list[str] | None:
        """The units granted, or None if the run has to wait."""
        granted = list(request.units) if force else self._grant(request, self._promised(request))
        if granted is None:
            self._asked.append(request)
            return None
        for unit in granted:
            keys = self._keys(unit, request.run)
            if request.key not in keys:
                keys.append(request.key)
                self.revision += 1
        return granted

    def release(self, run: str, key: str | None = None, unit: str | None = None) -> None:
        """Without a key, or without a unit: all of them."""
        for name in self.held_by(run) if unit is None else [unit]:
            keys = self.holdings.get(name, {}).get(run)
            if keys is None or (key is not None and key not in keys):
                continue
            keys[:] = [each for each in keys if key not in (None, each)]
            if not keys:
                del self.holdings[name][run]
                self._held[run].remove(name)
            if not self.holdings[name]:
                del self.holdings[name]
            self.revision += 1

    def scanned(self, run: str) -> None:
        """A request lasts until the run's next scan, so one that stops asking stops queueing."""
        if self._asked != self.waiting.get(run, []):
            self.revision += 1
            if self._asked:
                self.waiting[run] = self._asked
            else:
                del self.waiting[run]
        self._asked = []

    def forget(self, run: str) -> None:
        self.release(run)
        self._held.pop(run, None)
        self._asked = []
        self.scanned(run)

    def holders(self, unit: str) -> list[str]:
        return list(self.holdings.get(unit, ()))

    def held_by(self, run: str) -> list[str]:
        return list(self._held.get(run, ()))

    def deadlocked(self) -> dict[str, list[tuple[str, str]]]:
        """For each run in a ring of waits: the units it wants, with the run of the ring that holds each."""
        stuck = set(self.waiting)
        while True:
            blocked = {run: found for run in sorted(stuck) if (found := list(self._blockers(run, stuck)))}
            # A run that only queues behind a ring is not part of it.
            ring = blocked.keys() & {holder for found in blocked.values() for _, holder in found}
            if ring == stuck:
                return blocked
            stuck = ring

    def snapshot(self) -> Json:
        return {
            # Lists, since a database may reorder an object's keys and the order says who the owner is.
            "holdings": [
                [unit, run, list(keys)] for unit, runs in self.holdings.items() for run, keys in runs.items()
            ],
            "waiting": [
                [*each[:3], list(each.units), each.need] for queue in self.waiting.values() for each in queue
            ],
        }

    def restore(self, snapshot: Json) -> None:
        for unit, run, keys in snapshot["holdings"]:
            self._keys(unit, run)[:] = keys
        for since_ms, run, key, units, need in snapshot["waiting"]:
            self.waiting.setdefault(run, []).append(Request(since_ms, run, key, tuple(units), need))

    def _keys(self, unit: str, run: str) -> list[str]:
        """Those under which the run holds the unit, which from now on it does."""
        runs = self.holdings.setdefault(unit, {})
        if run not in runs:
            self._held.setdefault(run, []).append(unit)
        return runs.setdefault(run, [])

    def _blockers(self, run: str, among: set[str]) -> Iterator[tuple[str, str]]:
        for request in self.waiting[run]:
            taken = [
                unit for unit in request.units if unit in self.holdings and run not in self.holdings[unit]
            ]
            found = [(unit, holder) for unit in taken for holder in self.holdings[unit] if holder in among]
            if request.need != "any" or len({unit for unit, _ in found}) == len(request.units):
                yield from found

    def _promised(self, request: Request) -> set[str]:
        """The free units that go to those who have waited longer and can proceed."""
        promised: set[str] = set()
        others = (each for run, queue in self.waiting.items() if run != request.run for each in queue)
        for earlier in sorted(each for each in others if each < request):
            promised.update(self._grant(earlier, promised) or ())
        return promised

    def _grant(self, request: Request, promised: set[str]) -> list[str] | None:
        def has(unit: str) -> bool:
            return request.key in self.holdings.get(unit, {}).get(request.run, ())

        def available(unit: str) -> bool:
            if unit not in self.holdings:
                return unit not in promised
            return has(unit) if request.need == "alone" else request.run in self.holdings[unit]

        if request.need == "any":
            return ([*filter(has, request.units)] or [*filter(available, request.units)])[:1] or None
        return list(request.units) if all(map(available, request.units)) else None
