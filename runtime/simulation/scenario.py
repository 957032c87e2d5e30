"""Scenarios: stimuli and expectations by scan, for every kind of document."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, ConfigDict, Field, ValidationError, field_validator, model_validator

from runtime.core.documents import Document
from runtime.core.findings import BadInput, error
from runtime.core.model import Model
from runtime.core.values import Quality, Value
from runtime.engines.kinds import Context
from runtime.simulation.runner import START_MS, ScanResult, Simulation

MOST_SCANS = 100_000_000


def _scalar(given: object) -> object:
    """One clear refusal, where the union of types would give four."""
    if not isinstance(given, Value):
        raise ValueError("a value is true, false, a number or a text")
    return given


Scalar = Annotated[Value, BeforeValidator(_scalar)]


class Expectation(Model):
    state: str | None = None
    active: list[str] | None = None
    values: dict[str, Scalar] = {}
    writes: list[tuple[str, Scalar]] | None = None
    flags: list[str] | None = None
    refused: list[str] | None = None


class Stimulus(Model):
    """Any further keys are the arguments of its command."""

    model_config = ConfigDict(extra="allow")

    scan: int = Field(ge=1)
    set: dict[str, Scalar] = {}
    quality: dict[str, Quality] = {}
    command: str | None = None
    restart: bool = False
    expect: Expectation | None = None
    note: str = ""

    @field_validator("quality", mode="before")
    @classmethod
    def _any_case(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        return {name: str(word).lower().replace("uncertain", "bad") for name, word in given.items()}

    @model_validator(mode="after")
    def _arguments_need_a_command(self) -> "Stimulus":
        if self.model_extra and self.command is None:
            raise ValueError(f"the key {min(self.model_extra)!r} is unknown")
        return self


class Scenario(Model):
    name: str = ""
    description: str = ""
    cycle_ms: int = Field(default=100, ge=1, le=86_400_000)
    start: datetime | None = None
    zone: str = "UTC"
    scans: int | None = Field(default=None, ge=1, le=MOST_SCANS)  # Else up to the last stimulus.
    options: dict[str, object] = {}  # The kind's own, such as a batch's formula and size.
    stimuli: list[Stimulus] = []

    @field_validator("zone")
    @classmethod
    def _known_zone(cls, zone: str) -> str:
        try:
            ZoneInfo(zone)
        except (KeyError, OSError, ValueError):
            raise ValueError(f"{zone!r} is no time zone, such as Europe/Berlin") from None
        return zone

    @field_validator("start")
    @classmethod
    def _plausible_start(cls, start: datetime | None) -> datetime | None:
        if start and not 1970 <= start.year <= 9000:
            raise ValueError("the year must be from 1970 to 9000")
        return start

    @model_validator(mode="after")
    def _within_the_run(self) -> "Scenario":
        for stimulus in self.stimuli:
            if stimulus.scan > MOST_SCANS or (stimulus.expect and stimulus.scan > self.length):
                raise ValueError(f"scan {stimulus.scan} lies after the last scan")
        return self

    @property
    def length(self) -> int:
        return self.scans or max((stimulus.scan for stimulus in self.stimuli), default=1)

    @property
    def start_ms(self) -> int:
        if self.start is None:
            return START_MS
        start = self.start if self.start.tzinfo else self.start.replace(tzinfo=ZoneInfo(self.zone))
        return round(start.astimezone(UTC).timestamp() * 1000)


def parse_scenario(data: object) -> Scenario:
    try:
        return Scenario.model_validate(data)
    except ValidationError as failure:
        raise BadInput.from_validation(failure, "scenario") from None


@dataclass
class Playback:
    """One scenario under way."""

    scenario: Scenario
    simulation: Simulation
    failures: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, document: Document, context: Context, scenario: Scenario) -> "Playback":
        simulation = Simulation(
            document,
            context,
            cycle_ms=scenario.cycle_ms,
            start_ms=scenario.start_ms,
            scenario=scenario.model_dump(mode="json", exclude_unset=True),
        )
        return cls(scenario, simulation)

    def play(self, every_scan: bool = True) -> Iterator[ScanResult]:
        """Yield each scan, or only those with a stimulus and the last."""
        due: dict[int, list[Stimulus]] = defaultdict(list)
        for stimulus in self.scenario.stimuli:
            due[stimulus.scan].append(stimulus)
        length = self.scenario.length
        # So that a crash finds the timers as they stand, and not as a sleeping engine last saw them.
        wakes = {stimulus.scan - 1 for stimulus in self.scenario.stimuli if stimulus.restart} - {0}
        for scan in wakes:
            due.setdefault(scan, [])
        stops = (
            range(1, length + 1)
            if every_scan
            else sorted({length, *(scan for scan in due if scan <= length)})
        )
        for scan in stops:
            self.simulation.advance(scan - self.simulation.scans - 1)
            try:
                self._stimulate(due.get(scan, []))
                if scan in wakes:
                    self.simulation.run.wake_ms = 0
                result = self.simulation.scan()
                for stimulus in due.get(scan, ()):
                    if stimulus.expect:
                        self.failures += (
                            f"scan {scan}: {each}" for each in self._unmet(stimulus.expect, result)
                        )
            except BadInput:
                raise
            except ValueError as failure:
                raise BadInput(error("scenario", f"scenario, scan {scan}", f"{failure}.")) from None
            yield result

    def finish(self) -> ScanResult:
        """Play it all, and return the last scan."""
        return deque(self.play(every_scan=False), maxlen=1)[0]

    def _stimulate(self, stimuli: list[Stimulus]) -> None:
        if any(stimulus.restart for stimulus in stimuli):
            self.simulation.restart()
        for stimulus in stimuli:
            for name, value in stimulus.set.items():
                try:
                    self.simulation.set({name: value})
                except ValueError as failure:
                    raise ValueError(f"cannot set {name}: {failure}") from None
            for name, quality in stimulus.quality.items():
                self.simulation.quality(name, quality)
            if stimulus.command:
                self.simulation.command(stimulus.command, **(stimulus.model_extra or {}))

    def _unmet(self, expected: Expectation, result: ScanResult) -> Iterator[str]:
        if expected.state is not None and expected.state != result.state:
            yield f"state is {result.state}, expected {expected.state}"
        for key in ("active", "flags", "refused"):
            wanted, found = getattr(expected, key), getattr(result, key)
            if wanted is not None and sorted(map(str.casefold, wanted)) != sorted(map(str.casefold, found)):
                yield f"{key} is {found}, expected {wanted}"
        if expected.writes is not None:
            pairs = zip(expected.writes, result.writes, strict=False)
            alike = all(a[0].casefold() == b[0].casefold() and _same(a[1], b[1]) for a, b in pairs)
            if not alike or len(expected.writes) != len(result.writes):
                yield f"writes are {result.writes}, expected {expected.writes}"
        for name, value in expected.values.items():
            known = self.simulation.resolve(name)
            actual = (
                result.values[known]
                if known in result.values
                else self.simulation.controller.tags.read(known).value
            )
            if not _same(value, actual):
                yield f"{name} is {actual!r}, expected {value!r}"


def _same(expected: Value, actual: Value | None) -> bool:
    if isinstance(actual, float) and not isinstance(expected, str):
        return math.isclose(expected, actual, rel_tol=1e-6, abs_tol=1e-12)  # A REAL has about seven digits.
    return expected == actual
