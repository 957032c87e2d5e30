"""A unit's matrix as it is stored. A draft may hold faults: `validation` finds them."""

import unicodedata
from collections.abc import Iterator
from enum import IntEnum
from typing import Literal, NamedTuple, get_args

from pydantic import Field

from runtime.core.documents import Document
from runtime.core.model import Model

MAX_PORTS = 160
MAX_PARAMETERS = 60
MAX_STEPS = 200
MAX_POSITIONS = 200
MAX_SETPOINTS = 1000
YEAR_S = 366 * 86_400

# S sets, C checks, O checks as one of several; the digit is the value.
Code = Literal["S1", "S0", "C1", "C0", "SC1", "SC0", "O1", "O0", "SO1", "SO0"]
JumpEvent = Literal["1", "2", "3", "4", "5", "6", "7", "8", "9", "RB1", "RB2", "EXT"]
TableEvent = Literal["1", "2", "3", "4", "5", "6", "7", "8", "9", "RB1", "RB2"]
Signal = Literal[
    # Read from the plant.
    "enable", "sequence_id", "batch_id", "command", "sync", "jump_step",
    "start", "hold", "resume", "abort", "continue", "complete", "reset", "stop", "ready_to_complete",
    "event_1", "event_2", "event_3", "event_4", "event_5", "event_6", "event_7", "event_8", "event_9",
    "event_rb1", "event_rb2", "event_ext",
    # Written to it.
    "state", "status", "sequence", "step", "batch", "step_time", "total_time", "sync_number", "heartbeat",
]  # fmt: skip
SIGNALS: tuple[Signal, ...] = get_args(Signal)
PUBLISHED = SIGNALS[SIGNALS.index("state") :]


class Action(NamedTuple):
    drive: bool
    check: bool
    any_of: bool
    value: bool

    @property
    def words(self) -> str:
        verb = "Check" if not self.drive else "Set and check" if self.check else "Set"
        return f"{verb}{' (OR)' * self.any_of} {int(self.value)}"


ACTIONS: dict[Code, Action] = {
    code: Action("S" in code, "C" in code or "O" in code, "O" in code, "1" in code) for code in get_args(Code)
}


class ParameterType(IntEnum):
    FUNCTION_OFF = 0
    COUNT_UP = 1
    INTEGRATOR = 2
    COUNT_DOWN = 3
    UP_TIMER = 4
    DOWN_TIMER = 5
    HYSTERESIS = 6
    AT_LEAST = 7
    AT_MOST = 8
    INTEGRATOR_WITH_HOLD = 9
    SEQUENCE = 10

    @property
    def words(self) -> str:
        return self.name.replace("_", " ").capitalize()


class Port(Model):
    """A row of the matrix. Its four references name tags; "Me.X" is the tag X of the run's unit."""

    name: str
    port: int
    description: str = ""
    output: str = ""
    feedback: str = ""
    automatic: str = ""
    interlocked: str = ""


class Module(Port):
    group: str = ""


class Parameter(Port):
    module: str = ""  # Empty: it belongs to the unit as a whole.
    slot: int
    type: ParameterType = ParameterType.UP_TIMER
    unit: str = ""
    increment: float = 1
    hysteresis: float = 1
    low: float | None = None
    high: float | None = None
    input: str = ""
    setpoint: str = ""
    successor: str = ""  # The unit that a parameter of type Sequence starts.

    def refusal(self, setpoint: float) -> str | None:
        if self.low is not None and setpoint < self.low:
            return f"{setpoint:g} is below the low limit of {self.name}, {self.low:g}."
        if self.high is not None and setpoint > self.high:
            return f"{setpoint:g} is above the high limit of {self.name}, {self.high:g}."
        if self.type is ParameterType.SEQUENCE and (setpoint < 1 or setpoint % 1):
            return f"{setpoint:g} is not the number of a sequence."
        return None


class Step(Model):
    name: str
    number: int  # What the plant sees of it; its place in the list is only for display.
    description: str = ""
    commands: dict[str, Code] = {}  # By the name of a module or parameter.
    minimum_s: float | None = Field(default=None, ge=0, le=YEAR_S)  # None: the unit's.
    monitoring_s: float = Field(default=0, ge=0, le=YEAR_S)
    sync: int = Field(default=0, ge=0)
    request: str = ""
    jumps: dict[TableEvent, str] = {}
    hidden: bool = False


class Position(Model):
    step: str
    setpoints: dict[str, float] = {}


class Sequence(Model):
    name: str
    number: int
    description: str = ""
    positions: tuple[Position, ...] = ()
    hidden: bool = False


class Special(Model):
    """The six sequences that run in the state of their name."""

    starting: tuple[Position, ...] = ()
    completing: tuple[Position, ...] = ()
    holding: tuple[Position, ...] = ()
    resuming: tuple[Position, ...] = ()
    stopping: tuple[Position, ...] = ()
    aborting: tuple[Position, ...] = ()


class Settings(Model):
    output_mode: Literal["reset", "latch"] = "reset"
    resume_mode: Literal["at step", "from start"] = "at step"
    batch_source: Literal["internal", "external"] = "internal"
    minimum_s: float = Field(default=1, ge=0, le=YEAR_S)
    monitoring_s: float = Field(default=300, ge=0, le=YEAR_S)
    automatic: bool = False  # The mode when it is deployed.
    archive: bool = True
    hold_on_restart: bool = True
    restart_cycles: int = Field(default=3, ge=0, le=1000)
    longest_gap_s: float = Field(default=5, ge=0, le=YEAR_S)  # A longer loss of connection is a restart.


class UnitSequence(Document):
    kind: Literal["unit-sequence"] = "unit-sequence"
    unit: str = ""  # The plant unit that it is meant for, by which other units name it. Empty: its own name.
    group: str = ""
    modules: tuple[Module, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    steps: tuple[Step, ...] = ()
    sequences: tuple[Sequence, ...] = ()
    special: Special = Field(default_factory=Special)
    settings: Settings = Field(default_factory=Settings)
    partners: tuple[str, ...] = ()  # The units to synchronise with, unless the signal `sync` is bound.
    signals: dict[Signal, str] = {}
    translations: dict[str, dict[str, str]] = {}  # Language, then a name or request to its translation.

    @property
    def ports(self) -> list[Module | Parameter]:
        ports: list[Module | Parameter] = [*self.modules, *self.parameters]
        return sorted(ports, key=lambda each: each.port)

    def routes(self) -> Iterator[tuple[str, tuple[Position, ...]]]:
        """Every sequence by its name, the special ones last."""
        yield from ((each.name, each.positions) for each in self.sequences)
        yield from ((name.capitalize(), positions) for name, positions in self.special)


def name_key(name: str) -> str:
    """For finding a pasted name, which may differ in case, and in spaces and accents that look alike."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def signal_alias(signal: str) -> str:
    return f"unit.{signal}"
