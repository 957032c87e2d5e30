"""A step program as it is stored. A draft may hold faults: `validation` finds them."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Literal

from pydantic import Field

from runtime.core.documents import Document
from runtime.core.model import Model

MAX_STEPS = 1000
MAX_ALIASES = 1000
MAX_STEP_OUTPUTS = 250
MAX_OUTPUTS = 10_000
NO_PRESET = "00:00:00:00"

InitialCommand = Literal["Start", "Stop", "Hold", "SingleStep"]
Part = Literal[
    "program",
    "aliases",
    "initial_command",
    "halt_on_condition_error",
    "halt_on_output_error",
    "auto_resume",
    "initialization_timeout_ms",
    "alarms",
]
Published = Literal[
    "ExecutionState",
    "CurrentStepNum",
    "CurrentStepName",
    "ExecutionHalted",
    "ConditionTriggerFailure",
    "OnEntryOutputFailure",
    "OnExitOutputFailure",
]


class Flag(StrEnum):
    HALTED = "ExecutionHalted"
    TRIGGER = "ConditionTriggerFailure"
    ENTRY = "OnEntryOutputFailure"
    EXIT = "OnExitOutputFailure"


class Condition(Model):
    code: str = "000"  # One of `conditions.CODES`.
    preset: str = NO_PRESET  # dd:hh:mm:ss
    trigger: str = ""  # An alias.
    write_on_exit: bool = False


class StepCondition(Condition):
    code: str = "111"
    write_on_exit: bool = True


class Output(Model):
    alias: str
    value: str = ""  # As typed: "text" in quotes, true, 1.5, or an alias to copy.


class Step(Model):
    name: str
    condition: StepCondition = Field(default_factory=StepCondition)
    jump: Condition = Field(default_factory=Condition)
    jump_to: str = ""
    entry: tuple[Output, ...] = ()
    exit: tuple[Output, ...] = ()


class StepAlias(Model):
    name: str
    reference: str = ""  # A tag. "Me.X" is the tag X of the unit that the program runs on.

    @property
    def bound(self) -> bool:
        return bool(self.reference.strip("-. "))


class Settings(Model):
    initial_command: InitialCommand = "Stop"
    halt_on_condition_error: bool = True
    halt_on_output_error: bool = True
    auto_resume: bool = False
    initialization_timeout_ms: int = Field(default=30_000, ge=0, le=86_400_000)


class FlagAlarm(Model):
    flag: Flag
    priority: int = Field(default=500, ge=0, le=999)


class Publication(Model):
    """An attribute that is copied to a tag whenever it changes, for history and for other systems."""

    attribute: Published
    reference: str = Field(min_length=1)

    @property
    def key(self) -> str:
        """Its name among the bindings, which no alias can have."""
        return f"${self.attribute}"


class StepProgram(Document):
    kind: Literal["step-program"] = "step-program"
    steps: tuple[Step, ...] = ()
    initial_step: str = ""
    final_step: str = ""
    aliases: tuple[StepAlias, ...] = ()
    settings: Settings = Field(default_factory=Settings)
    alarms: tuple[FlagAlarm, ...] = ()  # The flags that are enabled as alarms.
    published: tuple[Publication, ...] = ()
    template: str = ""  # The step program that this one derives from.
    locks: tuple[Part, ...] = ()  # What neither a derived program nor a run may change.

    def step_index(self) -> dict[str, int]:
        return {step.name.casefold(): index for index, step in enumerate(self.steps)}

    def outputs(self) -> Iterator[Output]:
        for step in self.steps:
            yield from step.entry
            yield from step.exit


def is_name(text: str, also: str = "") -> bool:
    """Whether `text` can name a step, an alias or (with spaces) a program."""
    return (
        len(text) <= 32
        and not text.startswith(".")
        and any(letter.isalpha() for letter in text)
        and all(letter.isalnum() or letter in "_." or letter in also for letter in text)
    )


def is_alias_name(text: str) -> bool:
    return is_name(text) and text.casefold() not in ("true", "false")
