"""What a PLC phase may ask for by number. `docs/handshakes.md` lists the codes."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar

from runtime.core.values import Json
from runtime.engines.batch.elements import links, resources
from runtime.engines.batch.elements.base import Saved
from runtime.engines.batch.elements.reporting import read_actuals
from runtime.engines.batch.equipment import Slot, to_tag
from runtime.engines.batch.states import UNDER_WAY, State
from runtime.engines.protocol import Command, Wait
from runtime.equipment.handshakes import REQUEST_DATA, Signal

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

T = TypeVar("T")
# A code's hundreds.
DOWNLOAD, UPLOAD, MESSAGE, CLEAR_MESSAGE, WHOLE_PROMPT, REAL_PROMPT = 10, 20, 30, 31, 32, 33
ACQUIRE, ACQUIRE_MANY, RELEASE, RELEASE_MANY, RELEASE_ALL = 40, 41, 42, 43, 44
POST, SEND_MANY, SEND, WITHDRAW, WITHDRAW_ALL, RECEIVE, CANCEL = 50, 51, 52, 53, 54, 55, 60
UNREPEATABLE = (POST, SEND_MANY, SEND, RECEIVE)
AT_REST = (State.PAUSED, State.HELD, State.STOPPED, State.ABORTED)
DATA_MS = 200  # A request may arrive a sample ahead of its data.


class Unserved(Exception):
    """Why a request cannot be served."""


class Requests(Saved):
    def __init__(self, step: "PhaseRun") -> None:
        self.step = step
        assert step.phase.handshake
        self._handshake = step.phase.handshake
        self.seen = 0  # The request that stands, unserved.
        self.seen_ms = 0
        self.served = 0  # The request that we have zeroed, until the zero is read back.
        self.served_ms = 0
        self.asking = 0
        self.prompt = ""
        self.message = ""
        self.wanted: list[str] = []  # The resources that it waits for.
        self.link = ""  # The link that it waits on.
        self.receivers = 0  # How many it waits for there, as the sender.

    def serve(self) -> None:
        batch, code = self.step.batch, self._number("request")
        if code is None or (code and code == self.asking):
            return
        if code and code == self.served and not self._stands_again(code):
            return
        if code != self.seen or self.served or self.asking:
            self._forget()
            self.seen, self.seen_ms = code, batch.now_ms
        if not code or ("data1" in self._handshake.signals and not batch.due(self.seen_ms + DATA_MS)):
            return
        try:
            if self._take(*divmod(code, 100)):
                self.acknowledge()
        except Unserved as why:
            self._refuse(f"The PLC made request {code}, which is not served. {why}")

    def _stands_again(self, code: int) -> bool:
        """Our zero was lost, or the PLC has asked again between two samples. Nothing tells which."""
        step = self.step
        if not step.batch.due(self.served_ms + round(self._handshake.rules.timeout_s * 1000)):
            return False
        if code // 100 not in UNREPEATABLE:
            return True
        self._forget()
        step.fail(
            "request",
            f"Request {code} still stands after it was served.",
            "If the PLC has not asked anew, zero its request. Then restart.",
        )
        return False

    def _refuse(self, message: str) -> None:
        if "request" not in self.step.errors:
            self.step.fail("request", message, "Correct the PLC's phase or the handshake.")

    def _forget(self) -> None:
        self.seen = self.served = self.asking = self.receivers = 0
        self.wanted, self.link = [], ""
        self.step.batch.moved()

    def acknowledge(self) -> None:
        batch, code = self.step.batch, self.seen or self.asking
        batch.io.write(self._handshake.signals["request"], 0)
        self._forget()
        self.served, self.served_ms = code, batch.now_ms

    def _number(self, signal: Signal) -> int | None:
        tag = self._handshake.signals.get(signal)
        reading = self.step.batch.io.read(tag) if tag else None
        if reading is None or not reading.good or not isinstance(reading.value, int | float):
            return None
        return int(reading.value)

    def _data(self, place: int) -> int:
        if place > len(REQUEST_DATA):
            raise Unserved(f"A request carries at most {len(REQUEST_DATA)} numbers.")
        signal = REQUEST_DATA[place - 1]
        if (value := self._number(signal)) is None:
            raise Unserved(f"It needs a valid value in the signal {signal}.")
        return value

    @property
    def open(self) -> bool:
        """Its PLC still asks, and its phase may go on."""
        step = self.step
        resting = step.state in AT_REST or "request" in step.errors or step.watch.blocked
        return not resting and self._number("request") == self.seen

    # The requests. Each says whether it is served by now.

    def _take(self, group: int, number: int) -> bool:
        serving: Mapping[range, Callable[[int, int], bool]] = {
            range(DOWNLOAD, DOWNLOAD + 3): self._download,
            range(UPLOAD, UPLOAD + 3): self._upload,
            range(MESSAGE, CLEAR_MESSAGE + 1): self._show,
            range(WHOLE_PROMPT, REAL_PROMPT + 1): self._ask,
            range(ACQUIRE, RELEASE_ALL + 1): self._resources,
            range(POST, RECEIVE + 1): self._links,
        }
        for groups, serve in serving.items():
            if group in groups:
                return serve(group, number)
        if group != CANCEL:
            raise Unserved("The code is unknown.")
        return True

    def _part(self, items: list[T], which: int, number: int) -> list[T]:
        """All (0), a range of `number` (1), or that one alone (2), counted from 1."""
        if which == 0:
            return items
        first, size = (self._data(1), number or self._data(2)) if which == 1 else (number or self._data(1), 1)
        if first < 1 or size < 1 or first + size - 1 > len(items):
            raise Unserved(f"It asks for {size} from number {first} on, and the phase has {len(items)}.")
        return items[first - 1 : first - 1 + size]

    def _download(self, group: int, number: int) -> bool:
        step = self.step
        for slot in self._part([slot for slot in step.slots() if slot.tags], group - DOWNLOAD, number):
            step.batch.io.write(slot.tags[0].name, to_tag(step.values[slot.name], slot.type, slot.tags[0]))
        return True

    def _upload(self, group: int, number: int) -> bool:
        actuals = list(read_actuals(self.step).items())
        self.step.emit("plc.uploaded", values=dict(self._part(actuals, group - UPLOAD, number)))
        return True

    def _show(self, group: int, number: int) -> bool:
        self.message = self._text(number, "Message") if group == MESSAGE else ""
        self.step.emit("plc.message", text=self.message)
        return True

    def _ask(self, group: int, number: int) -> bool:
        if "answer" not in self._handshake.signals:
            raise Unserved("The signal answer is bound to no plant tag.")
        self.prompt, self.asking = self._text(number, "Prompt"), self.seen
        self.step.emit("prompt.asked", text=self.prompt)
        return False

    def _text(self, number: int, what: str) -> str:
        number = number or self._data(1)
        return self._handshake.messages.get(str(number), f"{what} {number}")

    def _resources(self, group: int, number: int) -> bool:
        if group == RELEASE_ALL:
            resources.release(self.step)
            return True
        if group in (ACQUIRE, RELEASE):
            numbers = [number or self._data(1)]
        else:
            numbers = [self._data(place + 1) for place in range(max(number, 1))]
        units = [_named(self._handshake.resources, each, "resource") for each in numbers]
        if group in (RELEASE, RELEASE_MANY):
            resources.release(self.step, units)
            return True
        self._note(wanted=units)
        return self.open and resources.acquire(self.step, units, self.seen_ms)

    def _links(self, group: int, number: int) -> bool:
        step = self.step
        if group == WITHDRAW_ALL:
            links.withdraw(step)
            return True
        link = _named(self._handshake.links, number or self._data(1), "link")
        if group == WITHDRAW:
            links.withdraw(step, link)
            return True
        if group == POST:
            return self.open and links.post(step, link)
        receivers = self._data(2) if group == SEND_MANY else int(group == SEND)
        if group == SEND_MANY and receivers < 1:
            raise Unserved("The signal data2 must give the number of receivers.")
        self._note(link=link, receivers=receivers)
        return self.open and (links.send(step, link, receivers) if receivers else links.collect(step, link))

    def _note(self, **facts: object) -> None:
        for name, value in facts.items():
            if getattr(self, name) != value:
                setattr(self, name, value)
                self.step.batch.moved()

    # For people

    def waits(self) -> list[Wait]:
        step = self.step
        if self.wanted:
            return step.unit_waits(self.wanted)
        if self.link:
            partner = "receive" if self.receivers else "send"
            return step.wait(f"Waiting for another phase to {partner} {self.link}")
        return []

    def question(self) -> Json | None:
        if not self.asking or self.step.state not in UNDER_WAY:
            return None
        tag = self.step.batch.plant.tag_named[self._handshake.signals["answer"]]
        return {
            "kind": "prompt",
            "text": self.prompt or self._text(self.asking % 100, "Prompt"),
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
        self.acknowledge()
        return None


def _named(names: Mapping[str, str], number: int, what: str) -> str:
    if not names.get(str(number)):
        raise Unserved(f"The handshake has no {what} {number}.")
    return names[str(number)]
