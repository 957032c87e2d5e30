"""Handshakes: the engine owns a phase's command, the PLC its state. `docs/handshakes.md` has the rules."""

from functools import cached_property
from typing import Literal, TypeAlias

from pydantic import Field, model_validator

from runtime.core.model import Model

PlcCommand: TypeAlias = Literal[
    "Start", "Pause", "Resume", "Hold", "Restart", "Stop", "Abort", "Reset", "Clear"
]
PlcState: TypeAlias = Literal[
    "Idle", "Running", "Complete", "Pausing", "Paused", "Holding", "Held", "Restarting",
    "Stopping", "Stopped", "Aborting", "Aborted", "Resetting",
]  # fmt: skip
Signal: TypeAlias = Literal[
    "command",  # Engine: the command's code.
    "state",  # PLC: the state's code.
    "sequence",  # Engine: a new number for each command, written after it.
    "echo",  # PLC: the number of the last command it took.
    "trigger",  # Engine: true asks the PLC to take the command.
    "failure",  # PLC: why it held by itself; 0 for no reason.
    "watchdog",  # Engine: changes at each beat.
    "watchdog_echo",  # PLC: a copy of the watchdog.
    "paused",  # PLC: for profiles that keep Paused out of the state.
    "owner",  # PLC: not zero while the phase takes commands from the server.
    "request",  # PLC: what it asks for. The engine zeroes it once served.
    "answer",  # Engine: the operator's answer to a requested prompt.
    "data1",  # PLC: the numbers that go with a request.
    "data2",
    "data3",
]
REQUEST_DATA: tuple[Signal, ...] = ("data1", "data2", "data3")
WRITTEN_SIGNALS: frozenset[str] = frozenset(
    {"command", "sequence", "trigger", "watchdog", "request", "answer"}
)


class StateCode(Model):
    code: int
    name: str  # As the PLC's documentation calls it.
    state: PlcState
    reset_by: PlcCommand | None = None  # The command that leads from here towards Idle.


class Profile(Model):
    name: str = Field(min_length=1, max_length=256)
    description: str = ""
    unverified: str = ""  # What of the code map must be checked before plant use.
    # sequence: numbered and echoed. trigger: taken on a rising flag. cleared: the PLC zeroes the command.
    # level: the command stands until the state follows, and the engine then zeroes it.
    delivery: Literal["sequence", "trigger", "cleared", "level"] = "level"
    commands: dict[PlcCommand, int]
    states: tuple[StateCode, ...]
    paused_mask: int = 1  # The bits of the `paused` signal that mean Paused.
    timeout_s: float = Field(5, gt=0, le=3600)  # For the answer to a command.
    watchdog_s: float = Field(2, ge=0.1, le=3600)
    watchdog_misses: int = Field(5, ge=1, le=1000)

    @model_validator(mode="after")
    def _usable(self) -> "Profile":
        if missing := {"Start", "Hold", "Restart", "Stop", "Abort"} - self.commands.keys():
            raise ValueError(f"there is no code for {', '.join(sorted(missing))}")
        if len(set(self.commands.values())) < len(self.commands) or 0 in self.commands.values():
            raise ValueError("each command needs a code of its own, other than 0")
        if len({each.code for each in self.states}) < len(self.states):
            raise ValueError("a state code is listed twice")
        needed = {"Idle", "Running", "Complete", "Held", "Stopped", "Aborted"}
        if lacking := needed - {each.state for each in self.states}:
            raise ValueError(f"no code means {', '.join(sorted(lacking))}")
        if unknown := {each.reset_by for each in self.states if each.reset_by} - self.commands.keys():
            raise ValueError(f"there is no code for {', '.join(sorted(unknown))}")
        return self

    @cached_property
    def state_coded(self) -> dict[int, StateCode]:
        return {each.code: each for each in self.states}

    def code_of(self, state: PlcState) -> int | None:
        return next((each.code for each in self.states if each.state == state), None)

    @property
    def required_signals(self) -> tuple[Signal, ...]:
        if self.delivery == "sequence":
            return ("command", "state", "sequence", "echo")
        return ("command", "state", "trigger") if self.delivery == "trigger" else ("command", "state")


def _states(
    *rows: tuple[int, PlcState] | tuple[int, PlcState, str], clear: bool = False
) -> tuple[StateCode, ...]:
    resets: dict[str, PlcCommand] = {"Complete": "Reset", "Stopped": "Reset"}
    resets["Aborted"] = "Clear" if clear else "Reset"
    return tuple(
        StateCode(code=row[0], state=row[1], name=row[-1], reset_by=resets.get(row[1])) for row in rows
    )


_ROCKWELL_COMMANDS: dict[PlcCommand, int] = {
    "Abort": 10, "Hold": 20, "Stop": 30, "Reset": 40, "Pause": 50, "Resume": 80, "Restart": 90, "Start": 100,
}  # fmt: skip

# fmt: off
PROFILES: dict[str, Profile] = {
    "phaseline": Profile(
        name="Phaseline",
        description="Numbered commands that the PLC echoes, and a watchdog both ways.",
        delivery="sequence",
        commands={"Start": 1, "Pause": 2, "Resume": 3, "Hold": 4, "Restart": 5, "Stop": 6, "Abort": 7,
                  "Reset": 8},
        states=_states(
            (1, "Idle"), (2, "Running"), (3, "Complete"), (4, "Pausing"), (5, "Paused"), (6, "Holding"),
            (7, "Held"), (8, "Restarting"), (9, "Stopping"), (10, "Stopped"), (11, "Aborting"),
            (12, "Aborted"), (13, "Resetting"),
        ),
    ),
    "packml": Profile(
        name="PackML",
        description="CntrlCmd, CmdChangeRequest and StateCurrent of the PackTags.",
        delivery="trigger",
        commands={"Reset": 1, "Start": 2, "Stop": 3, "Hold": 4, "Restart": 5, "Pause": 6, "Resume": 7,
                  "Abort": 8, "Clear": 9},
        states=_states(
            (4, "Idle"), (6, "Running", "Execute"), (3, "Running", "Starting"),
            (14, "Running", "Unsuspending"), (16, "Running", "Completing"), (17, "Complete"),
            (13, "Pausing", "Suspending"), (5, "Paused", "Suspended"), (10, "Holding"), (11, "Held"),
            (12, "Restarting", "Unholding"), (7, "Stopping"), (2, "Stopped"), (8, "Aborting"), (9, "Aborted"),
            (15, "Resetting"), (1, "Resetting", "Clearing"),
            clear=True,
        ),
    ),
    "mtp": Profile(
        name="MTP",
        description="A service of VDI/VDE/NAMUR 2658: CommandExt and StateCur.",
        unverified="That Restart is sent as Unhold was not checked against the standard.",
        commands={"Reset": 2, "Start": 4, "Stop": 8, "Hold": 16, "Restart": 32, "Pause": 64, "Resume": 128,
                  "Abort": 256},
        states=_states(
            (16, "Idle"), (64, "Running", "Execute"), (8, "Running", "Starting"),
            (16384, "Running", "Resuming"), (65536, "Running", "Completing"),
            (131072, "Complete", "Completed"), (8192, "Pausing"), (32, "Paused"), (1024, "Holding"),
            (2048, "Held"), (4096, "Restarting", "Unholding"), (128, "Stopping"), (4, "Stopped"),
            (256, "Aborting"), (512, "Aborted"), (32768, "Resetting"),
        ),
    ),
    "sepasoft": Profile(
        name="Sepasoft",
        description="The command and state numbers of Sepasoft's batch module.",
        commands={"Start": 1, "Pause": 2, "Resume": 3, "Hold": 4, "Restart": 5, "Stop": 6, "Reset": 7,
                  "Abort": 8},
        states=_states(
            (1, "Idle"), (2, "Running"), (3, "Complete"), (4, "Restarting"), (5, "Resetting"), (6, "Pausing"),
            (7, "Paused"), (8, "Holding"), (9, "Held"), (10, "Stopping"), (11, "Stopped"), (12, "Aborting"),
            (13, "Aborted"),
        ),
    ),
    "rockwell": Profile(
        name="Rockwell PLI",
        description="The phase logic interface of FactoryTalk Batch: _OC, _ST, _F, _W, _PD and _RQ.",
        unverified="The command codes were not checked. Compare them with BATCH-RM004.",
        delivery="cleared",
        commands=_ROCKWELL_COMMANDS,
        states=_states(
            (10, "Aborting"), (20, "Holding"), (30, "Stopping"), (40, "Restarting"), (50, "Running"),
            (60, "Held"), (70, "Complete"), (80, "Stopped"), (90, "Aborted"), (100, "Idle"),
        ),
        watchdog_s=10,
    ),
    "phasemanager": Profile(
        name="Rockwell PhaseManager",
        description="State and Substate of a PHASE tag. Adapter logic in the PLC turns commands into PCMD.",
        unverified="Neither the state bits nor the command codes were checked.",
        delivery="cleared",
        commands=_ROCKWELL_COMMANDS,
        states=_states(
            (1, "Running"), (2, "Holding"), (4, "Restarting"), (8, "Stopping"), (16, "Aborting"),
            (32, "Resetting"), (64, "Idle"), (128, "Held"), (256, "Complete"), (512, "Stopped"),
            (1024, "Aborted"),
        ),
        paused_mask=2,
        watchdog_s=10,
    ),
}
# fmt: on


class Handshake(Model):
    profile: str = "phaseline"  # A key of `PROFILES`.
    custom: Profile | None = None  # An edited copy, which then applies instead.
    signals: dict[Signal, str] = {}  # To plant tags.
    messages: dict[str, str] = {}  # The texts of the messages and prompts that the PLC requests, by number.
    resources: dict[str, str] = {}  # The units that it may request, by number.
    links: dict[str, str] = {}  # The names of the messages that it exchanges with other phases, by number.

    @model_validator(mode="after")
    def _known(self) -> "Handshake":
        if self.custom is None and self.profile not in PROFILES:
            raise ValueError(f"the profile {self.profile!r} is none of {', '.join(PROFILES)}")
        return self

    @property
    def rules(self) -> Profile:
        return self.custom or PROFILES[self.profile]
