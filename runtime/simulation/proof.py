"""Running a document's scenario tests, with their coverage."""

import time
from collections.abc import Mapping

from runtime.core.documents import Document
from runtime.core.findings import BadInput, error, errors
from runtime.core.model import Model
from runtime.engines.kinds import Context, kind_named
from runtime.engines.protocol import Event
from runtime.simulation.scenario import Playback, Scenario
from runtime.verification.coverage import Coverage
from runtime.verification.net import Part
from runtime.verification.outlines import net_of


class Result(Model):
    name: str
    failures: tuple[str, ...]


class Missed(Model):
    element: str
    where: str


class Share(Model):
    passed: int = 0
    total: int = 0


class Proof(Model):
    results: tuple[Result, ...] = ()
    steps: Share = Share()
    transitions: Share = Share()
    missed: tuple[Missed, ...] = ()

    @property
    def passing(self) -> bool:
        return bool(self.results) and not any(result.failures for result in self.results)


def require_runnable(document: Document, context: Context) -> None:
    if faults := errors(kind_named(document.kind).faults_for_rehearsal(document, context)):
        raise BadInput(*faults)


def limit(playback: Playback, seconds: float) -> None:
    """Make a playback give up, since a scenario can ask for any number of scans."""
    end = time.monotonic() + seconds

    def watch(events: list[Event]) -> None:
        if time.monotonic() > end:
            message = f"The simulation was stopped after {seconds:g} s. Use a longer cycle or fewer scans."
            raise BadInput(error("too-long", f"scan {playback.simulation.scans}", message))

    playback.simulation.watchers.append(watch)


def prove(document: Document, context: Context, tests: Mapping[str, Scenario], seconds: float) -> Proof:
    try:
        require_runnable(document, context)
    except BadInput as fault:
        return Proof(
            results=tuple(Result(name=name, failures=(f"It cannot run: {fault}",)) for name in tests)
        )
    coverage, results = Coverage(net_of(document, context)), []
    for name, scenario in tests.items():
        failures: list[str] = []
        try:
            playback = Playback.of(document, context, scenario)
            failures = playback.failures
            limit(playback, seconds / len(tests))
            playback.simulation.watchers.append(coverage.watcher())
            playback.finish()
        except BadInput as fault:
            failures.append(str(fault))
        if not any(stimulus.expect and stimulus.expect.model_fields_set for stimulus in scenario.stimuli):
            failures.append("It expects nothing, so it proves nothing.")
        results.append(Result(name=name, failures=tuple(failures)))

    def share(parts: list[Part]) -> Share:
        return Share(passed=len(coverage.passed.intersection(parts)), total=len(parts))

    missed = tuple(Missed(element=part.element, where=part.where) for part in coverage.missed())
    return Proof(
        results=tuple(results),
        steps=share(coverage.steps),
        transitions=share(coverage.transitions),
        missed=missed,
    )
