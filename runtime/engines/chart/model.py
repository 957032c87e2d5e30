"""The chart document. Every condition, time and body in it is Structured Text."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Literal, NamedTuple

from pydantic import Field, model_validator

from runtime.core import limits
from runtime.core.documents import Document
from runtime.core.model import Model

QUALIFIERS = ("N", "S", "R", "L", "D", "P", "P1", "P0", "SD", "DS", "SL")
TIMED = frozenset({"L", "D", "SD", "DS", "SL"})

LevelInput = Literal["Off", "Auto", "StepMode", "SelectMode", "Outputs", "NoCondition", "StopAtEnd", "Sync"]
EdgeInput = Literal[
    "Adopt",
    "Next",
    "Ack",
    "ForceAck",
    "SetStep",
    "AddStep",
    "ClearStep",
    "ShowNext",
    "SyncSearch",
    "SyncApply",
]
Section = Literal["input", "output", "in_out", "local", "temporary", "external"]
TimerPolicy = Literal["RUN_ON", "REMAINING", "RESTART"]


class Variable(Model):
    """Inputs, outputs and located variables are aliases of tags; the chart holds the others itself."""

    name: str = Field(max_length=256)
    type: str = "BOOL"
    section: Section = "local"
    initial: str = ""
    address: str = ""  # "%IX0.1"
    constant: bool = False
    retain: bool = False  # Survives a cold restart.
    tag: str | None = None  # Used unless the unit or the run binds the variable.
    comment: str = ""


class Association(Model):
    action: str  # A BOOL variable, or one of `Chart.actions`.
    qualifier: str = "N"  # Free text, so that an import keeps what it cannot run.
    duration: str = ""


class Element(Model):
    id: str = Field(min_length=1, max_length=1024)  # The name, unless given. It outlives renaming.
    name: str = Field(max_length=256)
    title: str = Field(default="", max_length=256)
    comment: str = ""

    @model_validator(mode="before")
    @classmethod
    def _identify(cls, data: Any) -> Any:
        if isinstance(data, dict) and "id" not in data and "name" in data:
            return {**data, "id": data["name"]}
        return data


class Step(Element):
    kind: Literal["initial", "permanent", "selective"] = "permanent"
    body: str = ""
    interlock: str = ""
    waiting_time: str = ""  # TW
    monitoring_time: str = ""  # TM
    actions: tuple[Association, ...] = ()
    calls: str = ""  # The name of a sub-chart.
    sync_positive: str = ""  # Supplements, which replace the generated conditions.
    sync_negative: str = ""


class Transition(Element):
    name: str = Field(default="", max_length=256)
    sources: tuple[str, ...] = ()  # Step IDs. Several: a join.
    targets: tuple[str, ...] = ()  # Several open lanes. None: S0, or in the IEC profile the end of a path.
    condition: str = ""
    jump: bool = False  # Drawn as a jump, not as a line.


class SharedBlock(Model):
    letter: str = Field(pattern="^[A-Z]$")
    title: str = Field(default="", max_length=256)
    comment: str = ""
    body: str = ""
    steps: tuple[str, ...] = ()
    all_steps: bool = False
    calls: str = ""

    @property
    def id(self) -> str:
        return f"block:{self.letter}"


class Action(Model):
    name: str = Field(max_length=256)
    body: str = ""
    comment: str = ""

    @property
    def id(self) -> str:
        return f"action:{self.name}"


class Options(Model):
    skip_steps: bool = False
    minimum_time: bool = False
    auto_acknowledge: bool = False
    adopt_at_once: bool = False
    timeout_reaction: Literal["KEEP", "STEP_OFF", "ALL_OFF"] = "KEEP"
    waiting_policy: TimerPolicy = "RUN_ON"
    monitoring_policy: TimerPolicy = "REMAINING"
    restart: Literal["cold", "warm"] = "cold"
    sub_chart: bool = False
    synchronisation: Literal["none", "signals", "static", "transitions"] = "none"
    unique_required: bool = False
    criteria_limit: int = Field(default=64, ge=1, le=255)
    source: Literal["panel", "wired"] = "panel"  # Whom a new run obeys.
    wiring: dict[LevelInput | EdgeInput | Literal["StepNo"], str] = {}  # Input to expression.
    # What the editor gives to the steps that are inserted from now on.
    default_kind: Literal["permanent", "selective"] = "permanent"
    default_waiting_time: str = ""
    default_monitoring_time: str = ""
    # IEC profile: the conditions that CODESYS calls SFCInit, SFCReset and SFCPause.
    init_when: str = ""
    reset_when: str = ""
    pause_when: str = ""


class Text(NamedTuple):
    """One piece of ST in a chart."""

    element: str  # Its ID.
    where: str
    field: str
    text: str
    type: str | None  # Of an expression; None for statements.


class Chart(Document):
    """Steps are numbered by their order. Of two alternatives, the earlier transition is the left one."""

    kind: Literal["chart"] = "chart"
    profile: Literal["graph", "iec"] = "graph"
    pou_type: Literal["program", "function_block"] = "program"  # What it is exported as.
    variables: tuple[Variable, ...] = ()
    steps: tuple[Step, ...] = Field(default=(), max_length=limits.STEPS)
    transitions: tuple[Transition, ...] = Field(default=(), max_length=4 * limits.STEPS)
    blocks: tuple[SharedBlock, ...] = Field(default=(), max_length=26)
    actions: tuple[Action, ...] = ()
    library: str = ""  # Types, functions, function blocks and global variables.
    options: Options = Options()

    @cached_property
    def step_names(self) -> dict[str, str]:
        return {step.id: step.name for step in self.steps}

    def label(self, position: int) -> str:
        """What people call the transition at `position`."""
        return self.transitions[position].name or f"T{position + 1}"

    def sub_charts(self) -> list[str]:
        return [each.calls for each in (*self.steps, *self.blocks) if each.calls]  # type: ignore[attr-defined]

    def texts(self) -> Iterator[Text]:
        """Every piece of ST that is not blank, apart from declarations and the library."""
        return (each for each in self._texts() if each.text.strip())

    def _texts(self) -> Iterator[Text]:
        for step in self.steps:
            where = f"step {step.name}"
            yield Text(step.id, where, "body", step.body, None)
            for field in ("interlock", "sync_positive", "sync_negative"):
                yield Text(step.id, where, field, getattr(step, field), "BOOL")
            for field in ("waiting_time", "monitoring_time"):
                yield Text(step.id, where, field, getattr(step, field), "TIME")
            for index, association in enumerate(step.actions):
                yield Text(step.id, where, f"actions.{index}.duration", association.duration, "TIME")
        for position, each in enumerate(self.transitions):
            yield Text(each.id, f"transition {self.label(position)}", "condition", each.condition, "BOOL")
        for block in self.blocks:
            yield Text(block.id, f"shared block {block.letter}", "body", block.body, None)
        for action in self.actions:
            yield Text(action.id, f"action {action.name}", "body", action.body, None)
        for name, text in self.options.wiring.items():
            yield Text("options", "settings", f"wiring.{name}", text, "DINT" if name == "StepNo" else "BOOL")
        for field in ("init_when", "reset_when", "pause_when"):
            yield Text("options", "settings", field, getattr(self.options, field), "BOOL")
