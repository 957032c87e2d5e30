"""The controller as one run sees it during one scan."""

from typing import TYPE_CHECKING, Any

from runtime.controller.arbiter import Request
from runtime.controller.recording import question_key
from runtime.controller.run import Run
from runtime.core.values import Json, Reading

if TYPE_CHECKING:
    from runtime.controller.controller import Controller


class RunWorld:
    """Answers the questions of `Scan`, and notes them: for waking the run, and for replay."""

    def __init__(self, controller: "Controller", run: Run) -> None:
        self._controller = controller
        self._arbiter = controller.arbiter
        self._read = controller.tags.read
        self._run = run
        self.inputs: dict[str, Reading] = {}
        self.answers: dict[str, list[Any]] = {}
        self.asked = False

    def read(self, tag: str) -> Reading:
        reading = self.inputs[tag] = self._read(tag)
        return reading

    def ask(self, question: str, *args: Any) -> Any:
        answer = getattr(self, f"_{question}")(*args)
        if question != "release":
            self.asked |= question != "cycle_ms"
            if self._run.recorder:
                self.answers.setdefault(question_key(question, args), []).append(answer)
        return answer

    def _cycle_ms(self) -> int:
        return self._controller.cycle_ms

    def _acquire(self, key: str, units: list[str], since_ms: int, force: bool) -> bool:
        return (
            self._arbiter.take(Request(since_ms, self._run.id, key, tuple(units), "all"), force) is not None
        )

    def _acquire_any(self, key: str, units: list[str], since_ms: int) -> str | None:
        granted = self._arbiter.take(Request(since_ms, self._run.id, key, tuple(units), "any"))
        return granted[0] if granted else None

    def _claim(self, key: str, resource: str, since_ms: int) -> bool:
        return self._arbiter.take(Request(since_ms, self._run.id, key, (resource,), "alone")) is not None

    def _release(self, key: str, unit: str | None) -> None:
        self._arbiter.release(self._run.id, key, unit)

    def _holders(self, unit: str) -> list[Json]:
        return [
            {"id": each, "name": self._controller.name_of(each), "own": each == self._run.id}
            for each in self._arbiter.holders(unit)
        ]

    def _peer(self, unit: str) -> Json | None:
        run = self._controller.standing_on(unit)
        return run.shown if run else None

    def _next_batch_number(self) -> int:
        return self._controller.next_batch_number()
