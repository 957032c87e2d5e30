"""The steps that wait for a person, for time, or for another part of the recipe."""

from runtime.core.values import Json
from runtime.engines.batch.batch import Batch
from runtime.engines.batch.elements.step import StepRun
from runtime.engines.batch.equipment import Slot
from runtime.engines.batch.model import Addition, Prompt, Sync, Timer
from runtime.engines.batch.plan import Node
from runtime.engines.batch.states import UNDER_WAY, State
from runtime.engines.protocol import Command, Read, Restart, Wait

LONGEST_ANSWER = 1000


class PlainStep(StepRun):
    """Takes its values, then waits until it is `over`."""

    def slots(self) -> list[Slot]:
        return self.batch.layout.slots(self.node, None)

    def work(self) -> None:
        if self.stage == "values" and self.take_values(self.slots()):
            self.move("running")
            self.start()
        elif self.stage == "running" and (self.skipped() or self.over()):
            self.move("recipe")
        else:
            super().work()

    def start(self) -> None:
        pass

    def over(self) -> bool:
        raise NotImplementedError

    def pending(self) -> list[Wait]:
        raise NotImplementedError

    def waits(self, read: Read) -> list[Wait]:
        if self.state == State.RUNNING and self.stage == "running":
            return self.pending()
        if self.state == State.RUNNING and self.stage == "values":
            return self.value_waits(self.slots(), read)
        return super().waits(read)


class InstructionRun(PlainStep):
    """Answers are taken in a held batch too: what a person has done must get into the record."""

    def __init__(self, batch: Batch, node: Node) -> None:
        super().__init__(batch, node)
        self.draft: Json | None = None  # An answer that waits for the second person.
        self.answered = False

    @property
    def text(self) -> str:
        return str(getattr(self.node.element, "text", "") or self.node.name)

    def start(self) -> None:
        self.emit("prompt.asked", text=self.text)

    def over(self) -> bool:
        return self.answered

    def asked(self) -> Json:
        return {"kind": "instruction", "text": self.text}

    def question(self) -> Json | None:
        if self.stage != "running" or self.answered or self.state not in UNDER_WAY:
            return None
        return {**self.asked(), "kind": "confirm", **self.draft} if self.draft else self.asked()

    def pending(self) -> list[Wait]:
        reason = f"A second person must confirm: {self.text}" if self.draft else self.text
        return [] if self.answered else self.wait(reason, operator=True, authored=not self.draft)

    def entry(self, args: Json) -> Json:
        """The checked answer. Raises ValueError."""
        return {"value": None}

    def answer(self, command: Command) -> str | None:
        if self.question() is None:
            return super().answer(command)
        if self.draft and "value" not in command.args:
            if command.actor == self.draft["by"]:
                return "Another person must confirm this."
            self.emit("prompt.confirmed", actor=command.actor, text=self.text, value=self.draft["value"])
            self.record(self.draft, command.actor)
            return None
        try:
            entry = {**self.entry(command.args), "by": command.actor}
        except ValueError as fault:
            return f"{self.node.name}: {fault}."
        if getattr(self.node.element, "second_person", False):
            self.draft = entry
            self.emit("prompt.entered", actor=command.actor, text=self.text, value=entry["value"])
        else:
            self.record(entry, None)
        return None

    def record(self, entry: Json, checker: str | None) -> None:
        self.answered, self.draft = True, None
        unit = getattr(self.node.element, "unit", "")
        self.emit(
            "prompt.answered",
            actor=entry["by"],
            text=self.text,
            value=entry["value"],
            unit=unit,
            confirmed_by=checker,
        )


class PromptRun(InstructionRun):
    @property
    def prompt(self) -> Prompt:
        assert isinstance(self.node.element, Prompt)
        return self.node.element

    def asked(self) -> Json:
        shown = self.prompt.model_dump(mode="json", include={"unit", "minimum", "maximum", "choices"})
        return {"kind": "prompt", "text": self.text, "type": self.prompt.value_type, **shown}

    def entry(self, args: Json) -> Json:
        prompt = self.prompt
        value = Slot("", prompt.value_type, None, "", prompt.unit, prompt.minimum, prompt.maximum).accept(
            args.get("value")
        )
        if prompt.choices and value not in prompt.choices:
            raise ValueError(f"the answer must be one of {', '.join(prompt.choices)}")
        return {"value": _text(value, "the answer") if isinstance(value, str) else value}

    def record(self, entry: Json, checker: str | None) -> None:
        super().record(entry, checker)
        self.reports = {"Value": entry["value"]}


class AdditionRun(InstructionRun):
    @property
    def addition(self) -> Addition:
        assert isinstance(self.node.element, Addition)
        return self.node.element

    @property
    def material(self) -> str:
        return str(self.addition.material or self.materials.get("Amount", [self.node.name])[0])

    @property
    def text(self) -> str:
        amount = f"{self.values.get('Amount', 0):g} {self.addition.unit}".strip()
        return self.addition.text or f"Add {amount} of {self.material}"

    def band(self) -> tuple[float | None, float | None]:
        amount, percent = self.values["Amount"], self.addition.tolerance_percent
        if percent is None:
            return None, None
        return round(amount * (1 - percent / 100), 9), round(amount * (1 + percent / 100), 9)

    def asked(self) -> Json:
        low, high = self.band()
        return {
            "kind": "addition",
            "text": self.text,
            "note": self.addition.text,
            "type": "numeric",
            "material": self.material,
            "amount": self.values["Amount"],
            "unit": self.addition.unit,
            "minimum": low,
            "maximum": high,
            "lot": self.materials.get("Amount", ["", ""])[1],
        }

    def entry(self, args: Json) -> Json:
        actual = Slot("", "numeric", minimum=0).accept(args.get("value"))
        low, high = self.band()
        outside = low is not None and high is not None and not low <= float(actual) <= high
        reason = ""
        if outside:
            reason = _text(args.get("reason"), f"a reason for an amount outside {low:g} to {high:g}")
        return {"value": actual, "lot": _text(args.get("lot"), "the lot number"), "reason": reason}

    def record(self, entry: Json, checker: str | None) -> None:
        self.answered, self.draft = True, None
        self.reports = {"Actual": entry["value"], "Lot": entry["lot"]}
        self.emit(
            "material.added",
            actor=entry["by"],
            exception=bool(entry["reason"]),
            material=self.material,
            lot=entry["lot"],
            set=self.values["Amount"],
            actual=entry["value"],
            unit=self.addition.unit,
            reason=entry["reason"],
            confirmed_by=checker,
        )


def _text(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{what} is needed")
    if len(value) > LONGEST_ANSWER:
        raise ValueError(f"{what} is longer than {LONGEST_ANSWER} characters")
    return value.strip()


class TimerRun(PlainStep):
    """Downtime of the service counts as running time, since the process went on."""

    def __init__(self, batch: Batch, node: Node) -> None:
        super().__init__(batch, node)
        self.until_ms: int | None = None
        self.left_ms = 0  # While it stands still.

    def start(self) -> None:
        self.until_ms = self.batch.now_ms + round(self.values["Duration"] * 1000)

    def over(self) -> bool:
        return self.until_ms is not None and self.batch.due(self.until_ms)

    def enter(self, state: str) -> None:
        super().enter(state)
        self._follow_state(self.batch.now_ms)

    def come_back(self, state: str, restart: Restart) -> None:
        super().come_back(state, restart)
        self._follow_state(restart.now_ms)

    def _follow_state(self, now_ms: int) -> None:
        assert isinstance(self.node.element, Timer)
        if self.stage != "running" or self.node.element.runs_while_held:
            return
        if self.state == State.RUNNING and self.until_ms is None:
            self.until_ms = now_ms + self.left_ms
        elif self.state != State.RUNNING and self.until_ms is not None:
            self.left_ms, self.until_ms = max(0, self.until_ms - now_ms), None

    def leave(self) -> None:
        duration = {"Duration": {"value": self.values["Duration"], "unit": "s"}} if self.values else {}
        took = {"Elapsed": {"value": self.stage_ms.get("running", 0) / 1000, "unit": "s", "of": "Duration"}}
        self.emit(
            "step.left", type="timer", state=self.state, setpoints=duration, actuals=took if duration else {}
        )

    def pending(self) -> list[Wait]:
        return self.wait(f"Waiting {self.values['Duration']:g} s", until_ms=self.until_ms)

    def view(self, read: Read) -> Json:
        return {**super().view(read), "until_ms": self.until_ms if self.stage == "running" else None}


class SyncRun(PlainStep):
    def __init__(self, batch: Batch, node: Node) -> None:
        super().__init__(batch, node)
        self.met = False
        assert isinstance(node.element, Sync)
        group = node.element.group
        self._group = [
            each
            for each in batch.nodes.values()
            if isinstance(each.element, Sync) and each.element.group == group
        ]

    def _arrived(self) -> dict[str, "SyncRun"]:
        return {
            step.path: step
            for step in self.batch.steps()
            if isinstance(step, SyncRun)
            and step.node in self._group
            and step.stage == "running"
            and not step.met
            and step.state == State.RUNNING
        }

    def over(self) -> bool:
        if not self.met and len(arrived := self._arrived()) == len(self._group):
            for step in arrived.values():
                step.met = True
        return self.met

    def pending(self) -> list[Wait]:
        arrived = self._arrived()
        return self.wait(
            f"Waiting for {', '.join(node.where for node in self._group if node.path not in arrived)}"
        )
