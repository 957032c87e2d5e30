"""The engine of step programs: commands, start-up, restarts and alarms around a `Sequencer`."""

from collections import deque
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import asdict, dataclass, field
from typing import cast

from runtime.core.values import Json, Quality, Value
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Command, PhaseLogic, PhaseState, Read, Restart, Wait
from runtime.engines.scan import NEVER, Scan
from runtime.engines.steps import edits, insight
from runtime.engines.steps.model import Flag, StepProgram
from runtime.engines.steps.sequencer import END, Progress, Sequencer
from runtime.engines.steps.states import AFTER_RESET, EVALUATING, ON_COMMAND, RESTING, Move, State
from runtime.engines.steps.watch import Memory

CAUSES = {"crash": "failover", "shutdown": "shutdown", "offscan": "offscan"}
ADVICE = {
    Flag.HALTED: "Remove the cause and check the plant, then start or resume the program.",
    Flag.TRIGGER: "Check the trigger's tag and its station.",
    Flag.ENTRY: "Check the output's tag and its station: the value was not written.",
    Flag.EXIT: "Check the output's tag and its station: the value was not written.",
}
# What carries out a phase's command, where the state allows it. A phase pauses at the end of its step.
FOR_PHASE = {
    "Pause": ("SingleStep", {State.RUNNING}),
    "Resume": ("Start", {State.SINGLE, State.READY}),
    "Hold": ("Hold", EVALUATING),
    "Restart": ("Start", set(ON_COMMAND["Start"])),
    "Stop": ("Stop", set(ON_COMMAND["Stop"])),
    "Abort": ("Stop", set(ON_COMMAND["Stop"])),
}


@dataclass(slots=True)
class Control:
    initializing: bool = True
    init_since_ms: int | None = None
    start_with: str | None = None  # The command that ends Initializing; None after a restart.
    restarted: bool = False  # The next scan only samples.
    parked: bool = False  # A pending entry waits for a command.
    holds_unit: bool = False
    phase_goal: str = ""  # The phase's latest command.
    phase_due: bool = False  # It has yet to be carried out.
    alarmed: dict[str, str] = field(default_factory=dict)
    published: dict[str, Value] = field(default_factory=dict)


class StepEngine(PhaseLogic):
    def __init__(self, spec: RunSpec) -> None:
        self._load(spec)
        self._queue: deque[Command] = deque()

    def _load(self, spec: RunSpec) -> None:
        self.spec = spec
        self.sequencer = Sequencer(spec)
        self._control = Control(start_with=self.program.settings.initial_command)
        self._edits: Json = {}
        self._unbound: dict[str, Value] = {
            alias.name: 0 for alias in self.program.aliases if alias.name not in spec.bindings
        }

    @property
    def program(self) -> StepProgram:
        """With its run-time edits."""
        return self.sequencer.program

    @property
    def state(self) -> State:
        return State.INITIALIZING if self._control.initializing else self.sequencer.state

    @property
    def active(self) -> list[str]:
        return [self.sequencer.step.name]

    @property
    def flags(self) -> list[str]:
        return [flag.value for flag in Flag if flag in self.sequencer.at.faults]

    @property
    def at_rest(self) -> bool:
        return self.sequencer.state in RESTING

    def allowed(self) -> list[str]:
        commands = [name for name, moves in ON_COMMAND.items() if self.state in moves]
        changes = ["SetSetting"] if "program" in self.program.locks else list(edits.EDITS)
        return commands + changes + (["Update"] if self.state in RESTING else [])

    def variables(self) -> Mapping[str, Value]:
        """A scenario may name an unbound alias, though the program cannot read it."""
        return self._unbound if self.spec.options.get("rehearsal") else {}

    def set_variable(self, name: str, value: Value) -> None:
        if name not in self.variables():
            raise ValueError(f"{name} is not an alias")
        self._unbound[name] = value

    # Commands

    def command(self, command: Command, scan: Scan) -> None:
        if command.name in edits.EDITS:
            self._edit(command, scan)
        else:
            self._queue.append(command)
            scan.touch()

    def _edit(self, command: Command, scan: Scan) -> None:
        try:
            edit = edits.apply(self.program, command.name, command.args)
        except ValueError as refusal:
            scan.refuse(command, str(refusal))
            return
        self.sequencer.program = edit.program
        self.sequencer.watch(*(watch.memory for watch in self.sequencer.watches))
        self._edits = edits.overlay(cast(StepProgram, self.spec.document), edit.program)
        change = {"field": edit.field, "before": edit.old, "after": edit.new}
        scan.emit("program.edited", edit.step, edit.step, exception=True, actor=command.actor, **change)
        scan.accept(command)

    def _take(self, scan: Scan) -> bool:
        """Take one command. True if it has used up the scan."""
        if self._control.phase_due:
            self._control.phase_due = False
            name, states = FOR_PHASE.get(self._control.phase_goal, ("", set()))
            return self.state in states and self._carry_out(name, END, scan)
        if not self._queue:
            return False
        command = self._queue.popleft()
        try:
            target = self._admit(command, scan)
        except ValueError as refusal:
            scan.refuse(command, str(refusal))
            return False
        scan.accept(command)
        return self._carry_out(command.name, target, scan)

    def _admit(self, command: Command, scan: Scan) -> int:
        """The step that the command leads to, if it moves. Raises ValueError to refuse it."""
        if command.name not in ON_COMMAND:
            raise ValueError(f"A step program has no command {command.name}.")
        if self.state not in ON_COMMAND[command.name]:
            raise ValueError(f"{command.name} is not allowed in {self.state}.")
        move = ON_COMMAND[command.name][self.state][1]
        starts = move is Move.RESET and self.program.settings.initial_command != "Stop"
        if (starts or move is Move.ENTER) and (refusal := self._take_unit(scan)):
            raise ValueError(refusal)
        if command.name == "GoTo":
            return edits.find_step(self.program, command.args.get("step"))
        return self.sequencer.following

    def _carry_out(self, name: str, target: int, scan: Scan) -> bool:
        sequencer, at, before = self.sequencer, self.sequencer.at, self.sequencer.state
        at.state, move = ON_COMMAND[name][before]
        at.faults.pop(Flag.HALTED, None)
        self._control.parked = False
        if name in ("Hold", "Stop"):
            scan.protect()
        if name == "Hold":
            at.resume_to = State.SINGLE if before is State.READY else before
        match move:
            case Move.GO_ON:
                return False
            case Move.RESUME:
                at.state = at.resume_to
                return False
            case Move.ENTER:
                sequencer.enter(at.step, scan)
            case Move.FORCE:
                flag = sequencer.step.jump if name == "GoTo" else sequencer.step.condition
                sequencer.force(target, flag.write_on_exit, scan)
            case Move.SELECT:
                sequencer.select(at.step if target == END else target)
            case Move.STOP:
                sequencer.leave("command", scan)
                sequencer.select(at.step if at.pending is None or before is State.READY else at.pending)
            case Move.RESET:
                self._reset(self.program.settings.initial_command, scan)
        return True

    def _reset(self, initial_command: str, scan: Scan) -> None:
        sequencer = self.sequencer
        sequencer.leave("command", scan)
        sequencer.at.faults.clear()
        sequencer.at.state, sequencer.at.resume_to = AFTER_RESET[initial_command], State.RUNNING
        sequencer.select(sequencer.first)
        if initial_command != "Stop":
            sequencer.enter(sequencer.first, scan)

    def _take_unit(self, scan: Scan) -> str | None:
        unit = self.spec.unit
        if unit is None or self.spec.as_phase or self._control.holds_unit:
            return None
        others = [each["name"] for each in scan.holders(unit) if not each["own"]]
        if others or not scan.acquire("run", [unit], scan.now_ms):
            return f"Unit {unit} is in use by {', '.join(others) or 'another run'}."
        self._control.holds_unit = True
        return None

    # Scanning

    def scan(self, scan: Scan) -> None:
        sequencer, at, control = self.sequencer, self.sequencer.at, self._control
        if self.spec.as_phase and not control.phase_goal:
            scan.sleep()
            return
        settled = False
        if control.initializing:
            self._initialize(scan)
        elif control.restarted:
            self._sample_after_restart(scan)
        else:
            sequencer.catch_up(scan.previous_ms)
            settled = self._run(scan)
        at.last_ms, at.last_wall_ms = scan.now_ms, scan.wall_ms
        if at.state in RESTING:
            sequencer.leave("command", scan)
        # After an error the plant is in an unknown state, so the unit stays ours until someone acts.
        if control.holds_unit and at.state in (State.STOPPED, State.COMPLETE):
            scan.release("run")
            control.holds_unit = False
        self._report(scan)
        if settled and not self._queue and not scan.effects.writes:
            scan.sleep(self._wake_ms(scan))

    def _initialize(self, scan: Scan) -> None:
        control = self._control
        if control.init_since_ms is None:
            control.init_since_ms = scan.now_ms
        silent = self._silent(scan.read)
        if self._queue and (silent or control.start_with):
            scan.refuse(command := self._queue.popleft(), f"{command.name} is not allowed in Initializing.")
        if silent and scan.now_ms - control.init_since_ms <= self.program.settings.initialization_timeout_ms:
            return
        scan.touch()
        control.initializing = False
        if silent:
            control.restarted = False
            self.sequencer.halt(f"initialization timed out, with no value for {', '.join(silent[:5])}.", scan)
        elif control.start_with:
            self._reset(self._first_command(control.start_with, scan), scan)
        else:
            self._sample_after_restart(scan)
        control.start_with = None

    def _silent(self, read: Read) -> list[str]:
        bound = (alias.name for alias in self.program.aliases if alias.name in self.spec.bindings)
        return [name for name in bound if read(name).quality is Quality.MISSING]

    def _first_command(self, wanted: str, scan: Scan) -> str:
        if self.spec.as_phase:
            return "Stop" if self._control.phase_goal in ("Hold", "Stop", "Abort") else "Start"
        if wanted != "Stop" and (refusal := self._take_unit(scan)):
            scan.emit("program.not_started", reason=refusal)
            return "Stop"
        return wanted

    def _sample_after_restart(self, scan: Scan) -> None:
        self._control.restarted = False
        self.sequencer.sample(scan)
        scan.touch()

    def _run(self, scan: Scan) -> bool:
        """A usual scan. True if the next one, with the same inputs, would only add time."""
        sequencer, at = self.sequencer, self.sequencer.at
        refused = {
            at.written_by[alias]: f"The write to {alias} was refused: {reason}."
            for alias, reason in scan.failed_writes.items()
            if alias in at.written_by
        }
        settled = False
        if refused and self.program.settings.halt_on_output_error:
            sequencer.halt(next(iter(refused.values())), scan)
            # A command that was meant for the running program must not restart the halted one.
            if self._queue:
                scan.refuse(self._queue.popleft(), "The program has just halted on a refused write.")
        elif self._take(scan):
            pass
        elif at.pending is not None and at.state != State.READY and not self._control.parked:
            sequencer.enter(at.pending, scan)
        elif at.state in EVALUATING:
            sequencer.evaluate(scan)
            settled = at.pending is None
        else:
            if at.state == State.HELD:
                sequencer.sample(scan)
            settled = True
        if refused:
            at.faults |= refused
            scan.touch()
        return settled

    def _wake_ms(self, scan: Scan) -> int:
        wake = NEVER
        for watch in self.sequencer.watches if self.sequencer.state in EVALUATING else ():
            if watch.cyclic:
                wake = min(wake, scan.now_ms + min(1000, watch.instant_after(scan.wall_ms) - scan.wall_ms))
            elif watch.counting and watch.remaining_ms:
                # A rehearsal keeps totals exact for a restart in any scan.
                longest = 0 if self.spec.options.get("rehearsal") else 1000
                wake = min(wake, scan.now_ms + min(longest, watch.remaining_ms))
        return wake

    def _report(self, scan: Scan) -> None:
        faults, control = self.sequencer.at.faults, self._control
        if faults != control.alarmed:
            priorities = {each.flag: each.priority for each in self.program.alarms}
            for flag in Flag:
                if (active := flag in faults) != (flag in control.alarmed):
                    text = faults.get(flag, "")
                    action = "program.fault" if active else "program.fault_cleared"
                    scan.emit(action, "", flag.value, exception=active, message=text)
                    if flag in priorities:
                        scan.alarm(flag.value, active, text, priorities[flag], ADVICE[flag])
            control.alarmed = dict(faults)
        for each in self.program.published:
            value = insight.published_value(self.sequencer, self.state, each.attribute)
            if control.published.get(each.key) != value and scan.tag_of(each.key):
                control.published[each.key] = value
                scan.write(each.key, value)

    # Checkpoints and updates

    def snapshot(self) -> Json:
        return {
            "progress": asdict(self.sequencer.at),
            "timers": [watch.saved() for watch in self.sequencer.watches],
            "control": asdict(self._control),
            "queue": [asdict(command) for command in self._queue],
            "edits": deepcopy(self._edits),
        }

    def restore(self, snapshot: Json, restart: Restart | None = None) -> None:
        snapshot, sequencer = deepcopy(snapshot), self.sequencer
        self._edits = snapshot["edits"]
        sequencer.program = edits.with_overlay(cast(StepProgram, self.spec.document), self._edits)
        sequencer.at = at = Progress(**snapshot["progress"])
        sequencer.watch(*(Memory(**each) for each in snapshot["timers"]))
        self._control = control = Control(**snapshot["control"])
        self._queue = deque(Command(**each) for each in snapshot["queue"])
        if restart is None:
            return
        # The store hands its unanswered commands over again, or refuses them as too old.
        self._queue = deque(command for command in self._queue if not command.id)
        control.init_since_ms, control.published = None, {}
        if control.start_with:
            return
        control.initializing |= restart.cause != "offscan"
        control.restarted = True
        if not self.program.settings.auto_resume:
            control.parked = True
            if at.state in EVALUATING:
                at.resume_to, at.state = at.state, State.HELD
                sequencer.flag_halted(f"it was interrupted by {CAUSES[restart.cause]}.")

    def update(self, spec: RunSpec, scan: Scan) -> str | None:
        if self.state not in RESTING:
            return "A program can be replaced only in Stopped, StoppedComplete or StoppedError."
        old = self._control
        for flag in old.alarmed:
            scan.alarm(str(flag), False)
        self._load(spec)
        self._control.holds_unit = old.holds_unit
        if spec.options.get("come_up_stopped") == spec.document.content_hash():
            self._control.start_with = "Stop"
        return None

    # For people

    def explain(self, read: Read) -> list[Wait]:
        if self._control.initializing:
            return [insight.waits_for_values(self.sequencer, self._silent(read), read)]
        return insight.explain(self.sequencer, read)

    def view(self, read: Read) -> Json:
        return {**insight.view(self.sequencer, self.state), "edits": deepcopy(self._edits)}

    # As the logic of a phase

    def drive(self, command: str, scan: Scan) -> None:
        self._control.phase_goal, self._control.phase_due = command, command != "Start"
        scan.touch()

    @property
    def phase_state(self) -> PhaseState:
        goal, due, state = self._control.phase_goal, self._control.phase_due, self.sequencer.state
        starting = self._control.start_with is not None
        if not goal:
            return PhaseState.IDLE
        if goal == "Abort":
            return PhaseState.ABORTED if state in RESTING else PhaseState.ABORTING
        if goal == "Stop":
            return PhaseState.STOPPED if state in RESTING else PhaseState.STOPPING
        if state is State.COMPLETE:
            return PhaseState.COMPLETE
        if goal == "Hold":
            return PhaseState.HOLDING if state in EVALUATING else PhaseState.HELD
        if goal == "Restart" and due:
            return PhaseState.RESTARTING
        if state in (State.HELD, State.ERROR, State.STOPPED) and not starting:
            return PhaseState.HELD
        if goal == "Pause":
            return PhaseState.PAUSED if state is State.READY else PhaseState.PAUSING
        return PhaseState.RUNNING
