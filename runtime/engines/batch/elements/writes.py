"""Writing a phase's tags: command tags as a confirmed set, and reactions that must get through."""

import math
from typing import TYPE_CHECKING, Any, Literal

from runtime.core.values import Quality, Reading, TagType, Value
from runtime.engines.batch.elements.base import Saved
from runtime.engines.batch.equipment import Slot, to_tag
from runtime.engines.protocol import Criterion, Read
from runtime.equipment.phases import TOGGLE
from runtime.equipment.tags import Tag

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

RETRIES = 3
LAST_WORD_MS = 2000  # Long enough to hear that a station is gone.


def shows(reading: Reading, value: Value, tag: Tag) -> bool:
    if not reading.good:
        return False
    if tag.type is TagType.REAL and isinstance(reading.value, int | float) and not isinstance(value, str):
        return math.isclose(reading.value, value, rel_tol=2e-7, abs_tol=1e-37)
    return reading.value == value


class WriteSet(Saved):
    def __init__(self, step: "PhaseRun") -> None:
        self.step = step
        self.sent: list[list[Any]] = []  # Name, plant tag, value.
        self.sent_ms = 0
        self.deadline_ms: int | None = None
        self.timeouts = 0
        self.refusal = ""

    def reset(self) -> None:
        self.sent, self.deadline_ms, self.timeouts, self.refusal = [], None, 0, ""

    def push(self, slots: list[Slot]) -> Literal["waiting", "confirmed", "failed"]:
        batch = self.step.batch
        if not slots:
            return "confirmed"
        if self.deadline_ms is None:
            self._arm()
        if not self.sent:
            self._compose(slots)
        elif batch.now_ms > self.sent_ms and not self.unconfirmed(batch.io.read):
            return "confirmed"
        refused = batch.io.failed_writes
        self.refusal = next((refused[tag] for _, tag, _ in self.sent if tag in refused), self.refusal)
        if not batch.due(self.deadline_ms or 0):
            return "waiting"
        self.timeouts += 1
        if not self.sent and self.timeouts >= RETRIES:
            self.step.raise_event("value_missing")
        if self.timeouts >= RETRIES + bool(self.sent):
            return "failed"
        self._arm()
        self._send()
        return "waiting"

    def unconfirmed(self, read: Read) -> tuple[Criterion, ...]:
        batch = self.step.batch
        return tuple(
            batch.criterion(f"{name} = {value}", name, tag, read(tag))
            for name, tag, value in self.sent
            if not shows(read(tag), value, batch.plant.tag_named[tag])
        )

    def _arm(self) -> None:
        batch = self.step.batch
        self.deadline_ms = batch.now_ms + round(batch.rules.write_timeout_s * 1000)
        batch.moved()

    def _compose(self, slots: list[Slot]) -> None:
        composed = []
        for slot in slots:
            tag, value = slot.tags[0], self.step.values[slot.name]
            if slot.type == "binary" and value == TOGGLE:
                present = self.step.checked(slot.name)
                if not present.good:
                    return
                value = not present.value
            composed.append([slot.name, tag.name, tag.accept(to_tag(value, slot.type, tag))])
        self.sent = composed
        self._send()

    def _send(self) -> None:
        batch = self.step.batch
        self.sent_ms = batch.now_ms
        for _, tag, value in self.sent:
            batch.io.write(tag, value)
        batch.moved()


class Debts(Saved):
    """What reactions to Hold, Stop and Abort wrote. It is sent again once its station can be reached."""

    def __init__(self, step: "PhaseRun") -> None:
        self.step = step
        self.open: list[dict[str, Any]] = []

    def note(self, tag: str, value: Value) -> None:
        self.open = [debt for debt in self.open if debt["tag"] != tag]
        self.open.append(
            {"tag": tag, "value": value, "sent_ms": self.step.batch.now_ms, "lost": False, "tries": 0}
        )

    def forget(self, tag: str | None = None) -> None:
        self.open = [debt for debt in self.open if tag not in (None, debt["tag"])]

    def doubt(self) -> None:
        """After a crash it is not known whether they went out."""
        for debt in self.open:
            debt["lost"] = True

    def collect(self) -> None:
        batch = self.step.batch
        for debt in list(self.open):
            reading = batch.io.read(debt["tag"])
            cut_off = reading.quality in (Quality.STALE, Quality.MISSING)
            if cut_off or debt["tag"] in batch.io.failed_writes:
                if not debt["lost"]:
                    debt["lost"] = True
                    batch.moved()
            elif batch.now_ms == debt["sent_ms"]:
                continue
            elif shows(reading, debt["value"], batch.plant.tag_named[debt["tag"]]) or debt["tries"] > RETRIES:
                self._settle(debt)
            elif debt["lost"]:
                debt.update(lost=False, sent_ms=batch.now_ms, tries=debt["tries"] + 1)
                batch.io.write(debt["tag"], debt["value"])
                batch.io.protect()
                batch.moved()
            elif batch.due(debt["sent_ms"] + LAST_WORD_MS):
                self._settle(debt)

    def _settle(self, debt: dict[str, Any]) -> None:
        self.open.remove(debt)
        self.step.batch.moved()
