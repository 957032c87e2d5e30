"""Running a recorded run again through today's engine."""

import json
from collections.abc import Iterator
from copy import copy, deepcopy
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from runtime.controller.commands import give
from runtime.controller.recording import STANDING, command_from_json, outcome, question_key
from runtime.core.findings import BadInput, error
from runtime.core.values import MISSING, Json, Quality, Reading
from runtime.engines.kinds import RunSpec, create_engine
from runtime.engines.protocol import Restart
from runtime.engines.scan import Scan

FORMAT = 1
MARKED = ("spec", "inputs", "seen", "now_ms", "skew_ms", "_answers", "_standing")
DAMAGE = (AttributeError, LookupError, OverflowError, TypeError, ValueError)


def recording(spec: Json, frames: list[Json]) -> Json:
    return {"phaseline_replay": FORMAT, "spec": spec, "frames": frames}


def _cause(failure: Exception) -> str:
    return f"the key {failure} is missing" if isinstance(failure, KeyError) else str(failure)


@dataclass(frozen=True)
class Difference:
    frame: int  # From 1.
    time_ms: int
    what: str
    recorded: object
    replayed: object


class Replay:
    """The recording stands in for the controller: it is the `World` of the engine."""

    def __init__(self, data: Any) -> None:
        if not isinstance(data, dict) or data.get("phaseline_replay") != FORMAT:
            raise BadInput(error("unknown-format", "file", "This is not the replay.json of a run."))
        try:
            self.spec = RunSpec.from_json(data["spec"])
            self.frames: list[Json] = list(data["frames"])
            self.engine = create_engine(self.spec)
        except BadInput:
            raise
        except ValidationError as failure:
            raise BadInput.from_validation(failure, "spec.plant") from None
        except DAMAGE as failure:
            raise BadInput(
                error("invalid", "file", f"The recording is damaged: {_cause(failure)}.")
            ) from None
        self.inputs: dict[str, Reading] = {}
        self.seen: dict[str, Reading] = {}  # The inputs, and what only screens showed.
        self.now_ms = 0
        self.skew_ms = 0
        self._answers: dict[str, list[Any]] = {}
        self._times_asked: dict[str, int] = {}
        self._standing: Json = {}

    def read(self, tag: str) -> Reading:
        return self.inputs.get(tag, MISSING)

    def last_seen(self, tag: str) -> Reading:
        return self.seen.get(tag, MISSING)

    def mark(self) -> Json:
        """All that `go_to` needs to go on from here."""
        kept = {name: copy(getattr(self, name)) for name in MARKED}
        return kept | {"engine": self.engine.snapshot()}

    def go_to(self, mark: Json) -> None:
        vars(self).update({name: copy(mark[name]) for name in MARKED})
        self.engine = create_engine(self.spec)
        self.engine.restore(deepcopy(mark["engine"]))

    def ask(self, question: str, *args: Any) -> Any:
        key = question_key(question, args)
        turn = self._times_asked[key] = self._times_asked.get(key, -1) + 1
        answers = self._answers.get(key) or [{"holders": [], "next_batch_number": 0}.get(question)]
        return answers[min(turn, len(answers) - 1)]

    def play(self, done: int = 0, last: int | None = None) -> Iterator[Difference | None]:
        """One item for each frame after those `done`: its first difference, if any.

        It ends at the very time of frame `last`, before the idle scans that follow that.
        """
        for number, frame in enumerate(self.frames[done:last], done + 1):
            try:
                found = self._scan(number, frame)
                count, every = frame.get("idle", (0, 0))
                for _ in range(0 if number == last else count):
                    found = found or self._scan(number, {"time_ms": self.now_ms + every})
                    if found:
                        break
            except BadInput:
                raise
            except DAMAGE as failure:
                raise BadInput(
                    error("invalid", f"frame {number}", f"It cannot be run: {_cause(failure)}.")
                ) from None
            yield found

    def first_difference(self) -> Difference | None:
        return next(filter(None, self.play()), None)

    def _scan(self, number: int, frame: Json) -> Difference | None:
        self.now_ms = int(frame["time_ms"])
        self.skew_ms = frame.get("clock_skew_ms", self.skew_ms)
        inputs, seen = (
            {
                tag: Reading(value, Quality(quality), self.now_ms + self.skew_ms)
                for tag, (value, quality) in frame.get(part, {}).items()
            }
            for part in ("inputs", "seen")
        )
        self.inputs |= inputs
        self.seen |= inputs | seen
        self._answers |= frame.get("answers", {})
        self._times_asked = {}
        for cause, at_ms in frame.get("restarts", ()):
            snapshot = json.loads(json.dumps(self.engine.snapshot()))
            self.engine = create_engine(self.spec)
            self.engine.restore(snapshot, Restart(cause, at_ms))
        scan = Scan(
            self, self.spec.bindings, self.now_ms, self.now_ms + self.skew_ms, frame.get("failed_writes")
        )
        for command in frame.get("commands", ()):
            self.spec = give(self.engine, command_from_json(command), scan) or self.spec
        if frame.get("shutdown"):
            self.engine.shutdown(scan)
        else:
            self.engine.scan(scan)
        self._standing |= {key: frame[key] for key in STANDING if key in frame}
        for what, replayed in outcome(self.engine, scan.effects).items():
            recorded = self._standing.get(what) if what in STANDING else frame.get(what, [])
            if recorded != replayed:
                return Difference(number, self.now_ms + self.skew_ms, what, recorded, replayed)
        return None
