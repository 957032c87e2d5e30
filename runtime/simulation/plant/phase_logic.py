"""The PLC's side of a phase: the ISA-88 state machine behind Phaseline's handshake or behind PackML."""

from abc import ABC, abstractmethod
from enum import IntEnum

from runtime.core.values import TagType
from runtime.equipment.handshakes import PROFILES, PlcState
from runtime.equipment.handshakes import Signal as Role
from runtime.simulation.plant.skid import Io, Signal

WATCHDOG_S = 10.0
UNDER_WAY: tuple[PlcState, ...] = ("Running", "Pausing", "Paused", "Restarting")
Moves = dict[str, tuple[tuple[PlcState, ...], PlcState]]  # By command: from where, and to where.
MOVES: Moves = {
    "Start": (("Idle",), "Running"),
    "Pause": (("Running",), "Pausing"),
    "Resume": (("Pausing", "Paused"), "Running"),
    "Hold": (UNDER_WAY, "Holding"),
    "Restart": (("Held",), "Restarting"),
    "Stop": ((*UNDER_WAY, "Holding", "Held"), "Stopping"),
    "Abort": ((*UNDER_WAY, "Holding", "Held", "Stopping", "Stopped"), "Aborting"),
    "Reset": (("Complete", "Stopped", "Aborted"), "Resetting"),
}
# PackML leaves Aborted only by Clear, which leads to Stopped.
PACKML_MOVES: Moves = MOVES | {
    "Reset": (("Complete", "Stopped"), "Resetting"),
    "Clear": (("Aborted",), "Stopped"),
}
ONCE_AT_REST: dict[PlcState, PlcState] = {
    "Pausing": "Paused",
    "Holding": "Held",
    "Restarting": "Running",
    "Stopping": "Stopped",
    "Aborting": "Aborted",
    "Resetting": "Idle",
}
ROLES: dict[str, dict[Role, Signal]] = {
    "phaseline": {
        "command": Signal("Command", TagType.INT, "Command code", writable=True),
        "sequence": Signal("Sequence", TagType.DINT, "Number of the command", writable=True),
        "watchdog": Signal("Watchdog", TagType.DINT, "Beat of the engine", writable=True),
        "state": Signal("State", TagType.INT, "State code", initial=PROFILES["phaseline"].code_of("Idle")),
        "echo": Signal("Echo", TagType.DINT, "Number of the last command taken"),
        "failure": Signal("Failure", TagType.INT, "Why the phase held by itself"),
        "watchdog_echo": Signal("WatchdogEcho", TagType.DINT, "Copy of the beat"),
    },
    "packml": {
        "command": Signal("CntrlCmd", TagType.DINT, "PackML command", writable=True),
        "trigger": Signal("CmdChangeRequest", TagType.BOOL, "Take the command", writable=True),
        "state": Signal(
            "StateCurrent", TagType.DINT, "PackML state", initial=PROFILES["packml"].code_of("Idle")
        ),
        "failure": Signal("Failure", TagType.INT, "Why the phase held by itself"),
    },
}


class Failure(IntEnum):
    WATCHDOG = 1
    VALVE_STUCK = 2
    VESSEL_FULL = 3
    AGITATOR_TRIPPED = 4
    NO_STEAM = 5
    SENSOR_FAILED = 6
    BAD_PARAMETER = 7
    NO_MATERIAL = 8


class PhaseLogic(ABC):
    """`unit` is the skid's memory and `own` the phase's. Parameters are latched at Start as `set.<name>`."""

    name: str
    description: str
    parameters: tuple[Signal, ...] = ()
    reports: tuple[Signal, ...] = ()
    actuals: dict[str, str] = {}  # Report to the parameter whose actual value it is.
    lots: dict[str, str] = {}

    def __init__(self, profile: str = "phaseline") -> None:
        self.profile = profile
        self.roles = ROLES[profile]

    @abstractmethod
    def work(self, unit: Io, own: Io, dt_s: float) -> bool:
        """Drive the equipment for one cycle. True when the work is done."""

    def failure(self, unit: Io, own: Io) -> Failure | None:
        return None

    def at_rest(self, unit: Io) -> bool:
        return True

    def signals(self) -> list[Signal]:
        own = (*self.roles.values(), *self.parameters, *self.reports)
        starts = Signal("Starts", TagType.DINT, "Starts that the PLC has carried out")
        return [Signal(**{**vars(each), "name": f"{self.name}.{each.name}"}) for each in (*own, starts)]

    def step(self, unit: Io, dt_s: float) -> None:
        own = unit.within(self.name)
        state: PlcState = own["state"] or "Idle"
        if state in ONCE_AT_REST and self.at_rest(unit):
            state = ONCE_AT_REST[state]
        state = self._obey(own, state)
        silent = self._watchdog_expired(own, dt_s)
        if unit.fault("EmergencyStop") and state not in ("Idle", "Complete", "Stopped", "Resetting"):
            state = "Aborted"
        elif state in UNDER_WAY and silent:
            state, own["Failure"] = "Holding", int(Failure.WATCHDOG)
        elif state == "Running" and not own["done"] and (failure := self.failure(unit, own)):
            state, own["Failure"] = "Holding", int(failure)
        elif state == "Running" and not own["done"]:
            own["done"] = self.work(unit, own, dt_s)
        elif state == "Running" and self.at_rest(unit):
            state = "Complete"
        own["state"] = state
        own[self.roles["state"].name] = PROFILES[self.profile].code_of(state) or 0

    def _obey(self, own: Io, state: PlcState) -> PlcState:
        if self.profile == "packml":
            asked, own["CmdChangeRequest"] = own["CmdChangeRequest"], False
        else:
            asked, own["Echo"] = own["Sequence"] != own["Echo"], own["Sequence"]
        if not asked:
            return state
        own["silent_s"] = 0
        code = own[self.roles["command"].name]
        command = next((name for name, each in PROFILES[self.profile].commands.items() if each == code), "")
        moves = PACKML_MOVES if self.profile == "packml" else MOVES
        if command not in moves or state not in moves[command][0]:
            return state
        if command in ("Start", "Restart", "Reset"):
            own["Failure"] = 0
        if command == "Start":
            own["Starts"] += 1
            own["done"] = False
            for each in self.parameters:
                own[f"set.{each.name}"] = own[each.name]
            for each in self.reports:
                own[each.name] = each.type.zero
        return moves[command][1]

    def _watchdog_expired(self, own: Io, dt_s: float) -> bool:
        if "watchdog" not in self.roles:
            return False
        own["silent_s"] = own["silent_s"] + dt_s if own["Watchdog"] == own["WatchdogEcho"] else 0
        own["WatchdogEcho"] = own["Watchdog"]
        return bool(own["silent_s"] > WATCHDOG_S)
