"""Phases as engineering defines them on a unit."""

from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from runtime.core.model import Model
from runtime.core.values import Value
from runtime.equipment.handshakes import Handshake

LONGEST_S = 10_000 * 86_400 - 1
TOGGLE = "toggle"  # As the value of a binary tag: the inverse of what it holds when writing begins.

Seconds: TypeAlias = Annotated[float, Field(ge=0, le=LONGEST_S)]
DataType: TypeAlias = Literal["binary", "numeric", "string", "duration"]  # Durations are in seconds.
Mode: TypeAlias = Literal["automatic", "semi-automatic", "manual"]
DurationName: TypeAlias = Literal["allocation", "interlock", "maximum", "minimum", "following"]
PhaseEvent: TypeAlias = Literal[
    "activated", "alloc_blocked", "multiple", "started", "interlock_blocked", "interlock_ok",
    "values_written", "done", "deactivated",
    "alloc_timeout", "interlock_timeout", "max_exceeded", "follow_timeout", "value_missing", "invalid",
    "st_resuming", "st_running", "st_pausing", "st_paused", "st_complete", "st_restarting", "st_holding",
    "st_held", "st_stopping", "st_stopped", "st_aborting", "st_aborted",
    "escape_started", "escape_met", "mode_auto", "mode_semi", "mode_manual", "shutdown", "service_restart",
    "comm_lost", "comm_restored", "comm_acked", "plc_error", "plc_ok", "plc_ok_by_deactivation",
]  # fmt: skip
ReactionCommand: TypeAlias = Literal[
    "Pause", "Resume", "Hold", "Restart", "Stop", "Abort",
    "PausePhase", "ResumePhase", "HoldPhase", "RestartPhase",
]  # fmt: skip


class PhaseTag(Model):
    """A parameter or a report of a phase. The phase's conditions know it by `name`."""

    name: str = Field(min_length=1, max_length=256)
    description: str = ""
    # initial: written before the interlock check. value: written after it. return: only read.
    kind: Literal["initial", "value", "return"] = "value"
    type: DataType = "numeric"
    tag: str | None = None  # The plant tag. A parameter of a phase with `logic` may do without.
    value: Value | None = None  # The default.
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    minimum_tag: str | None = None  # A plant tag, read for the limit when a recipe is synchronised.
    maximum_tag: str | None = None
    changeable: bool = True  # In a master recipe.
    limits_changeable: bool = False
    reason_required: bool = False
    actual_of: str | None = None  # Of a return tag: the command tag whose actual value it reports.
    lot_of: str | None = None  # Of a return tag: the command tag whose material's lot it reports.


class Conditions(Model):
    """ST over the phase's own tags. An empty one counts as met; the last two then never trigger."""

    interlock: str = ""
    done: str = ""
    paused: str = ""
    held: str = ""
    restarted: str = ""
    stopped: str = ""
    aborted: str = ""
    escape: str = ""
    comm_acked: str = ""
    comm_lost: str = ""
    plc_error: str = ""


class Durations(Model):
    """In seconds; 0 is off."""

    allocation: Seconds = 0
    interlock: Seconds = 0
    maximum: Seconds = 0
    minimum: Seconds = 0
    following: Seconds = 0


class Reaction(Model):
    """What follows an event, in the order of the fields."""

    event: PhaseEvent
    priority: int = Field(1, ge=1)
    description: str = ""
    before_start: bool = False
    set_tag: str | None = None
    set_value: Value | None = None
    copy_from: str | None = None
    copy_to: str | None = None
    function: str | None = None  # The name of an action in the batch settings.
    log: str = ""
    log_group: str = ""
    log_class: str = ""
    mode: Mode | None = None
    command: ReactionCommand | None = None


class StrategyLink(Model):
    """What a strategy overrides of a command tag. None inherits."""

    value: Value | None = None
    minimum: float | None = None
    maximum: float | None = None
    changeable: bool | None = None


class Strategy(Model):
    name: str = Field(min_length=1, max_length=256, pattern=r"^[^.]*[^.\s][^.]*$")
    number: int
    description: str = ""
    links: dict[str, StrategyLink] = {}  # By command tag: the only ones that this strategy writes.


class Logic(Model):
    """A document that carries the phase out."""

    kind: Literal["chart", "step-program", "unit-sequence"]
    name: str
    # Its alias to a tag of the phase. Others go by a phase tag of their name, then by the unit's aliases.
    aliases: dict[str, str] = {}


class Phase(Model):
    """Carried out by a `handshake`, by `logic`, or with neither by its tags and conditions alone."""

    name: str = Field(min_length=1, max_length=256)
    description: str = ""
    tags: tuple[PhaseTag, ...] = ()
    conditions: Conditions = Conditions()
    durations: Durations = Durations()
    minimum_reason_required: bool = False
    reactions: tuple[Reaction, ...] = ()
    strategy_tag: str | None = None  # Naming one enables strategies.
    strategies: tuple[Strategy, ...] = ()
    handshake: Handshake | None = None
    logic: Logic | None = None

    @cached_property
    def tag_named(self) -> dict[str, PhaseTag]:
        return {tag.name: tag for tag in self.tags}

    def plant_tags(self) -> list[str]:
        """Every plant tag that the phase names."""
        names = [name for tag in self.tags for name in (tag.tag, tag.minimum_tag, tag.maximum_tag)]
        names += self.handshake.signals.values() if self.handshake else ()
        return list(dict.fromkeys(name for name in names if name))

    def resources(self) -> list[str]:
        """The units that its PLC may request."""
        return [name for name in self.handshake.resources.values() if name] if self.handshake else []

    def relinked(self, rename: Callable[[str], str]) -> "Phase":
        """A copy on other plant tags."""
        data = self.to_json()
        for tag in data["tags"]:
            tag.update({key: rename(tag[key]) for key in ("tag", "minimum_tag", "maximum_tag") if tag[key]})
        if self.handshake:
            data["handshake"]["signals"] = {key: rename(name) for key, name in self.handshake.signals.items()}
        return Phase.model_validate(data)
