"""Commands: which are refused and why, which wins a cycle, and what each does."""

import math
from dataclasses import dataclass, field

from runtime.core.values import Json, Value
from runtime.engines.protocol import PROTECTIVE, Command
from runtime.engines.scan import Scan
from runtime.engines.unit.runner import Runner, setpoint_key
from runtime.engines.unit.states import FROM_ANY_SOURCE, ON_COMMAND, State
from runtime.engines.unit.visit import Visit

# Those that may move the unit, by rank. All others are taken before them, in order of arrival.
MOVES = ("EmergencyReset", *ON_COMMAND, "Jump", "ManualEnd")
OTHERS = ("Manual", "Automatic", "SingleStep", "Acknowledge", "SetSetpoint", "SetBatchId")
WITHOUT_CONNECTION = PROTECTIVE | {"EmergencyReset", "Reset", "Manual", "Automatic"}


@dataclass(slots=True)
class Control:
    """What a unit keeps between its runs. Plain values only, as this is part of the checkpoint."""

    automatic: bool = False
    single_step: bool = False
    enabled: bool = True
    holds_unit: bool = False
    lost_since_ms: int | None = None
    settling: int | None = None  # The cycles of good connection still to wait for after a restart.
    write_failed: bool = False
    archive_failed: bool = False  # The host has held the unit because the journal takes no records.
    levels: dict[str, float | None] = field(default_factory=dict)  # Of the tags whose edges count.
    published: dict[str, Value] = field(default_factory=dict)
    phase_goal: str = ""
    phase_due: bool = False


def whole(value: object, what: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 2**53 or value % 1:
        raise ValueError(f"The {what} must be a whole number, not {value!r}.")
    return int(value)


class Orders:
    def __init__(self, runner: Runner, control: Control) -> None:
        self.runner = runner
        self.control = control

    @property
    def state(self) -> State:
        idle = self.runner.state is State.IDLE
        return State.NOT_ENABLED if idle and not self.control.enabled else self.runner.state

    @property
    def frozen(self) -> bool:
        return self.control.lost_since_ms is not None or self.control.settling is not None

    def refusal(self, name: str) -> str | None:
        """Why the state and the modes rule a command out, whoever gives it."""
        control, visit, state = self.control, self.runner.visit, self.state
        if name not in MOVES and name not in OTHERS:
            return f"A unit has no command {name}."
        possible = {
            "Jump": state is State.RUNNING,
            "ManualEnd": visit is not None,
            "SetBatchId": state is State.WAIT_FOR_BATCH_ID and not self.runner.at.batch,
            "SetSetpoint": bool(self.runner.sequence_name),
        }
        if not (state in ON_COMMAND[name] if name in ON_COMMAND else possible.get(name, True)):
            return f"{name} is not allowed in {state.words}."
        if self.frozen and name not in WITHOUT_CONNECTION:
            return f"{name} must wait until the connection to the plant is steady."
        if name in ("Jump", "ManualEnd", "SingleStep") and control.automatic:
            return f"{name} needs Manual."
        if name == "Continue" and not control.single_step:
            return "Continue needs single step."
        if name == "Acknowledge" and not (visit and visit.requesting):
            return "No request is open."
        return None

    def take(self, commands: list[Command], scan: Scan) -> bool:
        """Answer all of one cycle's commands. True if one of them has made the cycle's transition."""
        winner = None
        before = self.state
        for command in sorted(
            commands, key=lambda each: MOVES.index(each.name) if each.name in MOVES else -1
        ):
            try:
                if winner:
                    raise ValueError(f"{winner} came in the same cycle, and goes first.")
                self._admit(command)
                self.carry_out(command, scan)
            except ValueError as refusal:
                scan.refuse(command, str(refusal))
            else:
                scan.accept(command)
                winner = command.name if command.name in MOVES else None
        return winner is not None or self.state is not before

    def _admit(self, command: Command) -> None:
        if refusal := self.refusal(command.name):
            raise ValueError(refusal)
        automatic, visit = self.control.automatic, self.runner.visit
        by_mode = command.name in ON_COMMAND and command.name not in FROM_ANY_SOURCE
        if by_mode and automatic != (command.source == "outside"):
            mode, source = ("Automatic", "outside") if automatic else ("Manual", "an operator")
            raise ValueError(f"The unit is in {mode}, so {command.name} must come from {source}.")
        if command.args.get("visit") not in (None, visit and visit.memory.serial):
            raise ValueError("That was meant for a step which has been left since.")

    def carry_out(self, command: Command, scan: Scan) -> None:
        """Raises ValueError if its arguments or the plant rule it out."""
        runner, control, name, args = self.runner, self.control, command.name, command.args
        visit = runner.visit
        control.archive_failed = name == "Hold" and args.get("cause") == "journal" and not command.id
        if name in PROTECTIVE or name == "EmergencyReset":
            scan.protect()
        match name:
            case "Start":
                self._start(command, scan)
            case "Hold":
                runner.hold("command", scan)
            case "EmergencyReset":
                runner.at.outcome = 0
                runner.go(State.IDLE, "command", scan)
                if control.holds_unit:
                    runner.rewrite_outputs()
            case "Continue" if visit:
                if not visit.can_end(scan.read):
                    raise ValueError(f"Step {visit.step.name} cannot end yet.")
                runner.go_on("normal", scan)
            case "ManualEnd":
                runner.emit("manual.end", scan, exception=True, actor=command.actor)
                runner.go_on("manual end", scan)
            case "Jump":
                position = self._position(args, runner.route)
                to = runner.positions[position].step
                runner.emit("manual.jump", scan, exception=True, actor=command.actor, to=to)
                runner.leave("jump", scan)
                runner.enter(position, scan)
            case "Manual" | "Automatic":
                control.automatic = name == "Automatic"
                control.single_step &= not control.automatic
            case "SingleStep":
                if not isinstance(on := args.get("on", True), bool):
                    raise ValueError("Give on as true or false.")
                control.single_step = on
            case "Acknowledge" if visit:
                visit.memory.acknowledged = True
                runner.emit(
                    "prompt.answered",
                    scan,
                    actor=command.actor,
                    text=visit.step.request,
                    value="Acknowledged",
                )
            case "SetSetpoint":
                self._set_setpoint(command, visit, scan)
            case "SetBatchId":
                runner.at.batch = whole(args.get("batch"), "batch ID")
            case _:
                runner.go(ON_COMMAND[name][runner.state], "command", scan)

    def _start(self, command: Command, scan: Scan) -> None:
        runner, wanted = self.runner, command.args.get("sequence")
        batch = whole(command.args.get("batch") or 0, "batch ID")
        if wanted is None and len(runner.sequences) == 1:
            wanted = next(iter(runner.sequences))
        found = (
            each
            for each in runner.unit.sequences
            if wanted in (each.number, each.name) and wanted is not True
        )
        if (sequence := next(found, None)) is None:
            if command.source == "outside":
                runner.go(State.SEQUENCE_ERROR, "command", scan)
            raise ValueError(
                "Say which sequence to start." if wanted is None else f"There is no sequence {wanted}."
            )
        if (unit := runner.spec.unit) and not runner.spec.as_phase:
            others = [each["name"] for each in scan.holders(unit) if not each["own"]]
            if others or not scan.acquire("run", [unit], scan.now_ms):
                raise ValueError(f"Unit {unit} is in use by {', '.join(others) or 'another run'}.")
            self.control.holds_unit = True
        runner.start(sequence.number, batch, scan)

    def _position(self, args: Json, route: str) -> int:
        """By `position`, from 1, or by the name of a `step`."""
        names = [each.step for each in self.runner.routes[route]]
        if "position" not in args and args.get("step") in names:
            return names.index(args["step"])
        if "position" in args and 1 <= (position := whole(args["position"], "position")) <= len(names):
            return position - 1
        raise ValueError(f"Sequence {route} has no such position or step.")

    def _set_setpoint(self, command: Command, visit: Visit | None, scan: Scan) -> None:
        runner, args = self.runner, command.args
        route, name, value = args.get("sequence", runner.route), args.get("parameter"), args.get("value")
        if route not in (runner.sequence_name, *list(runner.routes)[len(runner.sequences) :]):
            raise ValueError(f"Sequence {route} is no part of this run.")
        active = visit.memory.position if visit and route == runner.route else None
        position = (
            active
            if active is not None and not {"position", "step"} & args.keys()
            else self._position(args, route)
        )
        planned = runner.routes[route][position]
        parameter = next((each for each in runner.unit.parameters if each.name == name), None)
        if parameter is None or parameter.name not in planned.setpoints:
            raise ValueError(f"Step {planned.step} has no setpoint for {name}.")
        if (
            isinstance(value, bool)
            or not isinstance(value, int | float)
            or not abs(value) < math.inf
            or abs(value) > 1e300
        ):
            raise ValueError("The setpoint must be a finite number.")
        if refusal := parameter.refusal(value):
            raise ValueError(refusal)
        key = setpoint_key(route, position, parameter.name)
        old = runner.at.changed.get(key, planned.setpoints[parameter.name])
        runner.at.changed[key] = float(value)
        if visit and position == active and parameter.name in visit.memory.setpoints:
            old, visit.memory.setpoints[parameter.name] = visit.memory.setpoints[parameter.name], float(value)
            if parameter.setpoint and visit.sets(parameter):
                runner.at.due_setpoints[parameter.name] = float(value)
        change = {
            "old": old,
            "new": value,
            "reason": args.get("reason", ""),
            "position": position + 1,
            "step": planned.step,
        }
        runner.emit("value.changed", scan, parameter.name, exception=True, actor=command.actor, **change)
