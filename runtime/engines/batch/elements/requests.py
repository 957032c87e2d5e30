"""What a PLC phase may ask for by number: parameters, an upload of reports, messages and prompts."""

from typing import TYPE_CHECKING, TypeVar

from runtime.core.values import Json
from runtime.engines.batch.elements.base import Saved
from runtime.engines.batch.elements.reporting import read_actuals
from runtime.engines.batch.equipment import Slot, to_tag
from runtime.engines.batch.states import UNDER_WAY
from runtime.engines.protocol import Command

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

T = TypeVar("T")
DOWNLOAD, UPLOAD, MESSAGE, CLEAR_MESSAGE, WHOLE_PROMPT, REAL_PROMPT, CANCEL = 10, 20, 30, 31, 32, 33, 60


class Requests(Saved):
    def __init__(self, step: "PhaseRun") -> None:
        self.step = step
        assert step.phase.handshake
        self._handshake = step.phase.handshake
        self.served = 0  # The request that we have zeroed, until the zero is read back.
        self.served_ms = 0
        self.asking = 0
        self.message = ""

    def serve(self) -> None:
        step, tag = self.step, self._handshake.signals.get("request")
        reading = step.batch.io.read(tag) if tag else None
        if reading is None or not reading.good or not isinstance(reading.value, int | float):
            return
        code = int(reading.value)
        patience_ms = round(self._handshake.rules.timeout_s * 1000)
        if code and (
            code == self.asking or (code == self.served and not step.batch.due(self.served_ms + patience_ms))
        ):
            return
        if self.served or self.asking:
            self.served = self.asking = 0
            step.batch.moved()
        if code:
            self._take(code)

    def _take(self, code: int) -> None:
        step = self.step
        group, number = divmod(code, 100)
        if DOWNLOAD <= group <= DOWNLOAD + 2:
            for slot in _part([slot for slot in step.slots() if slot.tags], group - DOWNLOAD, number):
                step.batch.io.write(
                    slot.tags[0].name, to_tag(step.values[slot.name], slot.type, slot.tags[0])
                )
        elif UPLOAD <= group <= UPLOAD + 2:
            actuals = read_actuals(step)
            step.emit(
                "plc.uploaded",
                values={name: actuals[name] for name in _part(list(actuals), group - UPLOAD, number)},
            )
        elif group in (MESSAGE, CLEAR_MESSAGE):
            self.message = self._text(number, "Message") if group == MESSAGE else ""
            step.emit("plc.message", text=self.message)
        elif group in (WHOLE_PROMPT, REAL_PROMPT) and "answer" in self._handshake.signals:
            self.asking = code
            step.emit("prompt.asked", text=self._text(number, "Prompt"))
            return
        elif group != CANCEL:
            if "request" not in step.errors:
                step.fail("request", f"The PLC made request {code}, which is not served.")
            return
        self._acknowledge(code)

    def _acknowledge(self, code: int) -> None:
        batch = self.step.batch
        batch.io.write(self._handshake.signals["request"], 0)
        self.served, self.served_ms, self.asking = code, batch.now_ms, 0
        batch.moved()

    def _text(self, number: int, what: str) -> str:
        return self._handshake.messages.get(str(number), f"{what} {number}")

    def question(self) -> Json | None:
        if not self.asking or self.step.state not in UNDER_WAY:
            return None
        tag = self.step.batch.plant.tag_named[self._handshake.signals["answer"]]
        text = self._text(self.asking % 100, "Prompt")
        return {
            "kind": "prompt",
            "text": text,
            "type": "numeric",
            "unit": tag.unit,
            "minimum": tag.minimum,
            "maximum": tag.maximum,
            "choices": [],
        }

    def answer(self, command: Command) -> str | None:
        step, question = self.step, self.question()
        if question is None:
            return f"{step.node.name} asks nothing."
        tag = step.batch.plant.tag_named[self._handshake.signals["answer"]]
        try:
            value = Slot("", "numeric", tags=(tag,)).accept(command.args.get("value"))
            if self.asking // 100 == WHOLE_PROMPT and float(value) % 1:
                raise ValueError(f"{value} is not a whole number")
        except ValueError as fault:
            return f"{step.node.name}: {fault}."
        step.batch.io.write(tag.name, value)
        step.emit("prompt.answered", actor=command.actor, text=question["text"], value=value, unit=tag.unit)
        self._acknowledge(self.asking)
        return None


def _part(items: list[T], which: int, number: int) -> list[T]:
    """All (0), those from `number` on (1), or that one alone (2), counted from 1."""
    first = max(number - 1, 0)
    return (items, items[first:], items[first : first + 1])[which]
