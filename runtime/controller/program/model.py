"""The document: source text, tasks, connections to tags, and settings."""

from enum import StrEnum
from typing import Literal

from pydantic import AwareDatetime, Field

from runtime.core.documents import Document
from runtime.core.model import Model

LONGEST_SOURCE = 500_000  # About 25,000 statements, which compile in some ten seconds.


class Mode(StrEnum):
    OFF = "OFF"
    STOP = "STOP"
    STARTUP = "STARTUP"
    RUN = "RUN"
    HALT = "HALT"
    DEFECT = "DEFECT"


class Selector(StrEnum):
    STOP = "STOP"
    RUN = "RUN"
    RUN_P = "RUN-P"


class TaskName(StrEnum):
    MAIN = "MAIN"
    TIME_OF_DAY = "TIME_OF_DAY"
    DELAY = "DELAY"
    CYCLIC_1 = "CYCLIC_1"
    CYCLIC_2 = "CYCLIC_2"
    CYCLIC_3 = "CYCLIC_3"
    CYCLIC_4 = "CYCLIC_4"
    CYCLIC_5 = "CYCLIC_5"
    INPUT_EVENT = "INPUT_EVENT"
    TAG_FAULT = "TAG_FAULT"
    EXEC_ERROR = "EXEC_ERROR"
    STATION_FAULT = "STATION_FAULT"
    TIME_ERROR = "TIME_ERROR"
    WARM_START = "WARM_START"
    COLD_START = "COLD_START"
    PROGRAM_ERROR = "PROGRAM_ERROR"
    ACCESS_ERROR = "ACCESS_ERROR"


class Repeat(StrEnum):
    NONE = "none"
    ONCE = "once"
    MINUTE = "minute"
    HOUR = "hour"
    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    MONTH_END = "month-end"
    YEAR = "year"


T = TaskName
CYCLIC = dict(
    zip((T.CYCLIC_1, T.CYCLIC_2, T.CYCLIC_3, T.CYCLIC_4, T.CYCLIC_5), (1000, 500, 200, 100, 50), strict=True)
)
FAULT_TASKS = (T.TAG_FAULT, T.EXEC_ERROR, T.STATION_FAULT)
INLINE_TASKS = (T.PROGRAM_ERROR, T.ACCESS_ERROR)  # They run at the priority of the task that failed.
ERROR_TASKS = (*FAULT_TASKS, T.TIME_ERROR, *INLINE_TASKS)
# The default priority, and the lowest and highest that can be set.
PRIORITIES: dict[TaskName, tuple[int, int, int]] = {
    T.MAIN: (1, 1, 1),
    T.TIME_OF_DAY: (2, 2, 24),
    T.DELAY: (3, 2, 24),
    **{name: (9 + index, 2, 24) for index, name in enumerate(CYCLIC)},
    T.INPUT_EVENT: (16, 2, 24),
    **dict.fromkeys(FAULT_TASKS, (25, 24, 26)),
    T.TIME_ERROR: (26, 26, 26),
    T.WARM_START: (27, 27, 27),
    T.COLD_START: (27, 27, 27),
    **dict.fromkeys(INLINE_TASKS, (1, 1, 1)),
}


class Task(Model):
    """An error task with no programs still keeps the controller running."""

    name: TaskName
    programs: tuple[str, ...] = ()
    priority: int | None = Field(default=None, ge=0, le=28)  # None: the default. 0 turns the task off.
    partition: int = Field(default=0, ge=0, le=15)  # Read before the task, and written after it.
    interval_ms: int | None = Field(default=None, ge=0, le=60_000)  # Of a cyclic task. 0 turns it off.
    phase_ms: int = Field(default=0, ge=0, le=59_999)
    start: AwareDatetime | None = None  # Of TIME_OF_DAY, on the controller's clock.
    repeat: Repeat = Repeat.NONE
    armed: bool = False
    trigger: str = ""  # Of INPUT_EVENT: a BOOL variable that is connected as an input.
    edge: Literal["rising", "falling", "both"] = "rising"

    @property
    def rank(self) -> int:
        return PRIORITIES[self.name][0] if self.priority is None else self.priority

    @property
    def period_ms(self) -> int:
        return CYCLIC.get(self.name, 0) if self.interval_ms is None else self.interval_ms


class Connection(Model):
    """A variable's place in a process image. A heartbeat counts scans, and needs no variable."""

    variable: str = Field(default="", max_length=256)
    tag: str | None = None
    direction: Literal["input", "output", "heartbeat"] = "input"
    partition: int = Field(default=0, ge=0, le=15)  # 0 is the image of MAIN.

    @property
    def name(self) -> str:
        return self.variable or self.tag or ""


class Settings(Model):
    watchdog_ms: int = Field(default=6000, ge=1, le=6000)
    minimum_cycle_ms: int = Field(default=0, ge=0, le=5999)
    minimum_sleep_ms: int = Field(default=10, ge=0, le=5999)
    autostart: bool = True
    restart: Literal["warm", "cold"] = "warm"  # Of an autostart.
    refresh_main_image: bool = True
    image_errors: Literal["never", "change", "always"] = "always"
    connect_ms: int = Field(default=65_000, ge=100, le=65_000)
    subscribe_ms: int = Field(default=10_000, ge=100, le=65_000)
    start_despite_missing: bool = True
    buffer_size: int = Field(default=120, ge=10, le=3200)


class Program(Document):
    kind: Literal["program"] = "program"
    source: str = ""
    tasks: tuple[Task, ...] = ()
    connections: tuple[Connection, ...] = Field(default=(), max_length=131_072)
    settings: Settings = Settings()

    def task(self, name: TaskName) -> Task | None:
        return next((each for each in self.tasks if each.name is name), None)

    def configured_like(self, other: "Program") -> bool:
        return (self.tasks, self.connections, self.settings) == (
            other.tasks,
            other.connections,
            other.settings,
        )
