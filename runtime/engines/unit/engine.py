"""The engine of unit sequences: one cycle, from reading the inputs to writing the outputs."""

from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict
from typing import Any

from runtime.core.values import Json, Quality, Value
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Command, PhaseLogic, PhaseState, Read, Restart, Wait
from runtime.engines.scan import NEVER, Scan
from runtime.engines.unit import insight, signals
from runtime.engines.unit.model import ParameterType as Type
from runtime.engines.unit.orders import MOVES, OTHERS, Control, Orders
from runtime.engines.unit.runner import Progress, Runner
from runtime.engines.unit.states import AT_REST, ON_COMMAND, THEN, State
from runtime.engines.unit.visit import DOWNWARD, INTEGRATORS, TIMERS, Memory, Visit

PHASE_STATES = {
    State.COMPLETED: PhaseState.COMPLETE,
    State.HOLDING: PhaseState.HOLDING,
    State.HELD: PhaseState.HELD,
    State.RESUMING: PhaseState.RESTARTING,
    State.STOPPING: PhaseState.STOPPING,
    State.STOPPED: PhaseState.STOPPED,
    State.ABORTING: PhaseState.ABORTING,
    State.ABORTED: PhaseState.ABORTED,
}


class UnitEngine(PhaseLogic):
    def __init__(self, spec: RunSpec) -> None:
        self._load(spec)
        self.control = Control(automatic=self.runner.unit.settings.automatic and not spec.as_phase)
        self._commands: list[Command] = []
        self._misconfigured = False

    def _load(self, spec: RunSpec) -> None:
        self.spec = spec
        self.runner = Runner(spec)
        # All tags of a station turn stale together, so one of each tells whether the plant is there.
        tags = {name: spec.tag(name) for name in sorted(spec.bindings, reverse=True)}
        self._sentinels = {tag.station: name for name, tag in tags.items() if tag}

    @property
    def orders(self) -> Orders:
        return Orders(self.runner, self.control)

    @property
    def state(self) -> str:
        return self.orders.state.words

    @property
    def active(self) -> list[str]:
        return [self.runner.visit.step.name] if self.runner.visit else []

    @property
    def flags(self) -> list[str]:
        control, visit = self.control, self.runner.visit
        flags = {
            "Automatic": control.automatic,
            "SingleStep": control.single_step,
            "Request": visit and visit.requesting,
            "JumpError": self.runner.at.jump_error,
            "ArchiveError": control.archive_failed,
            "ParameterError": self._misconfigured,
            "ConnectionLost": control.lost_since_ms is not None,
        }
        return [flag for flag, on in flags.items() if on] + (visit.memory.overruns if visit else [])

    @property
    def at_rest(self) -> bool:
        return self.runner.state in AT_REST and not self.runner.at.due_outputs

    def allowed(self) -> list[str]:
        orders = self.orders
        present = "Automatic" if self.control.automatic else "Manual"
        commands = [name for name in (*MOVES, *OTHERS) if name != present and not orders.refusal(name)]
        return commands + ["Update"] * self.at_rest

    def variables(self) -> Mapping[str, Value]:
        visit = self.runner.visit
        actuals = visit.memory.actuals if visit else {}
        return {
            "unit.state": int(self.orders.state),
            "unit.status": signals.status_word(self.orders, self.flags),
            "unit.batch": self.runner.at.batch,
            **{f"{each.name}.actual": actuals.get(each.name) or 0 for each in self.runner.unit.parameters},
        }

    def command(self, command: Command, scan: Scan) -> None:
        self._commands.append(command)

    # One cycle

    def scan(self, scan: Scan) -> None:
        runner, control, orders = self.runner, self.control, self.orders
        commands, self._commands = self._commands, []
        before = runner.at.state, runner.at.visits
        moved = self._follow_connection(scan)
        if orders.frozen:
            control.levels = {}
            moved = orders.take(commands, scan) or self._follow_phase(scan)
        else:
            from_plant, events = signals.sample(orders, scan)
            if not moved:
                self._advance(scan)
            moved |= self._follow_failed_writes(scan)
            # A restart's own move must not cost an Abort its cycle.
            moved |= orders.take(commands + from_plant, scan) or self._follow_phase(scan)
            if not moved and not self._jump(events, scan):
                self._end_step(scan)
        # What protects the plant goes to whichever station can still be reached.
        if not orders.frozen or (moved and scan.effects.urgent):
            runner.write(scan)
        self._report(scan)
        if before == (runner.at.state, runner.at.visits) and not (
            orders.frozen or commands or control.phase_due
        ):
            scan.sleep(self._wake_ms(scan))

    def _follow_connection(self, scan: Scan) -> bool:
        """Freeze while the plant cannot be reached, and take up work after. True if that moved the unit."""
        runner, control, visit = self.runner, self.control, self.runner.visit
        settings, was_frozen = runner.unit.settings, self.orders.frozen
        qualities = {station: scan.read(name).quality for station, name in self._sentinels.items()}
        lost = Quality.STALE in qualities.values()
        if any(station and quality is Quality.MISSING for station, quality in qualities.items()):
            control.settling, was_frozen = settings.restart_cycles + 1, True  # It has yet to connect.
        if visit:
            ran_until = visit.memory.last_ms if was_frozen else scan.previous_ms if lost else scan.now_ms
            visit.memory.step_ms += max(0, ran_until - visit.memory.last_ms)
            visit.memory.last_ms = scan.now_ms
        if lost:
            if control.lost_since_ms is None:
                control.lost_since_ms = scan.now_ms
                message = f"{self.spec.unit or self.spec.name} has lost its connection to the plant."
                scan.alarm(
                    "ConnectionLost", True, message, 200, "Its step stands still until the link is back."
                )
                runner.emit("unit.connection_lost", scan, exception=not self.at_rest)
            if control.settling is not None:
                control.settling = settings.restart_cycles
            return False
        if control.lost_since_ms is not None:
            if scan.now_ms - control.lost_since_ms > settings.longest_gap_s * 1000:
                control.settling = settings.restart_cycles
            control.lost_since_ms = None
            scan.alarm("ConnectionLost", False)
            runner.emit("unit.connection_back", scan)
        if not was_frozen:
            return False
        if control.settling:
            control.settling -= 1
            return False
        restarted, control.settling, control.published = control.settling == 0, None, {}
        if restarted and settings.hold_on_restart and runner.state in ON_COMMAND["Hold"]:
            runner.emit("unit.held_by_restart", scan, exception=True)
            runner.hold("restart", scan)
        elif restarted:
            runner.at.since_ms = scan.now_ms
            runner.reenter(scan)
        if visit:
            visit.memory.levels = {}
        # An idle unit's valves may belong to a batch by now.
        if runner.state not in AT_REST or control.holds_unit:
            runner.rewrite_outputs()
        return restarted and (visit is not None or runner.state is State.HOLDING)

    def _advance(self, scan: Scan) -> None:
        runner, visit = self.runner, self.runner.visit
        if visit is None:
            return
        memory, step, unit = visit.memory, visit.step, runner.unit
        visit.advance(scan.read)
        successors = (each for each in visit.parameters if each.type is Type.SEQUENCE)
        visit.watch_successors({each.name: scan.peer(each.successor) for each in successors}, runner.at.batch)
        if step.sync and not memory.synced:
            if unit.signals.get("sync"):
                memory.synced = signals.read_signal("sync", scan) == step.sync
            else:
                memory.synced = all(
                    (scan.peer(name) or {}).get("sync") == step.sync for name in unit.partners
                )
            if memory.synced:
                scan.touch()
        for flag, limit_s in self._monitoring(visit):
            if memory.step_ms > limit_s * 1000:
                memory.overruns.append(flag)
                message = f"Step {step.name} has taken longer than {limit_s:g} s."
                scan.alarm(flag, True, message, 600, "The matrix shows which checks are not met.")
                runner.emit("step.overrun", scan, exception=True, message=message)

    def _monitoring(self, visit: Visit) -> list[tuple[str, float]]:
        limits = {
            "StepOverrun": visit.step.monitoring_s,
            "UnitOverrun": self.runner.unit.settings.monitoring_s,
        }
        return [
            (flag, limit_s)
            for flag, limit_s in limits.items()
            if limit_s and flag not in visit.memory.overruns
        ]

    def _follow_failed_writes(self, scan: Scan) -> bool:
        runner, failed = self.runner, scan.failed_writes
        if not failed:
            return False
        name = min(failed)
        message = f"The write to {name} was refused: {failed[name]}"
        scan.alarm("WriteRefused", True, message, 200, "Check the tag and the equipment, then resume.")
        holds = runner.state in ON_COMMAND["Hold"]
        if holds or not self.control.write_failed:
            runner.emit("unit.write_refused", scan, exception=True, message=message)
        self.control.write_failed = True
        if holds:
            scan.protect()
            runner.hold("command", scan)
        return holds

    def _jump(self, events: list[str], scan: Scan) -> bool:
        runner = self.runner
        if runner.state is not State.RUNNING or runner.visit is None:
            return False
        for event in events:
            if event != "EXT":
                table: Mapping[Any, str] = (
                    runner.at.returns if event.startswith("RB") else runner.visit.step.jumps
                )
                if name := table.get(event):
                    return runner.jump(event, runner.steps.get(name), name, scan)
            elif wanted := signals.read_signal("jump_step", scan):
                step = next((each for each in runner.unit.steps if each.number == wanted), None)
                return runner.jump(event, step, step.name if step else f"{wanted:g}", scan)
        return False

    def _end_step(self, scan: Scan) -> None:
        runner, state = self.runner, self.runner.state
        if state is State.WAIT_FOR_BATCH_ID:
            runner.take_batch_id(scan)
        elif runner.visit:
            if runner.visit.can_end(scan.read) and not (self.control.single_step and state is State.RUNNING):
                runner.go_on("normal", scan)
        elif state in THEN or state is State.RESUMING:
            runner.go_on("normal", scan)

    def _report(self, scan: Scan) -> None:
        runner, control, visit, state = self.runner, self.control, self.runner.visit, self.orders.state
        self._misconfigured = bool(visit and visit.misconfigured(scan.read))
        if control.write_failed and state in (State.RESUMING, State.WAIT_FOR_BATCH_ID):
            control.write_failed = False
            scan.alarm("WriteRefused", False)
            runner.rewrite_outputs()
            runner.write(scan)
        if control.holds_unit and self.at_rest:
            control.holds_unit = False
            scan.release("run")
        faulty = state in (State.BATCH_ID_ERROR, State.SEQUENCE_ERROR)
        scan.alarm("StartFailed", faulty, f"The unit could not start: {state.words}.", 300, "Reset the unit.")
        if not self.orders.frozen:
            signals.publish(self.orders, self.flags, scan)
        facts = {"state": int(state), "batch": runner.at.batch, "sync": visit.step.sync if visit else 0}
        scan.show({**facts, "recent": list(runner.at.recent)})

    def _wake_ms(self, scan: Scan) -> int:
        runner, visit, bound = self.runner, self.runner.visit, self.runner.unit.signals
        if "heartbeat" in bound or not (visit or runner.state in AT_REST or runner.state is State.HELD):
            return 0
        waits = []
        if "total_time" in bound and runner.at.sequence:
            waits.append(1000 - (scan.now_ms - runner.at.started_ms) % 1000)
        if visit:
            memory = visit.memory
            deadlines = [
                visit.minimum_ms,
                *(int(limit_s * 1000) + 1 for _, limit_s in self._monitoring(visit)),
            ]
            waits += [deadline - memory.step_ms for deadline in deadlines]
            for each in visit.parameters:
                actual = memory.actuals.get(each.name) or 0
                if each.type in TIMERS:
                    left_s = actual if each.type in DOWNWARD else memory.setpoints.get(each.name, 0) - actual
                    waits.append(max(1, int(min(left_s, 1) * 1000)) if left_s > 0 else 0)
            if "step_time" in bound or any(each.type in TIMERS | INTEGRATORS for each in visit.parameters):
                # A rehearsal shows actual values in every scan.
                waits.append(1 if self.spec.options.get("rehearsal") else 1000 - memory.step_ms % 1000)
        return min((scan.now_ms + wait for wait in waits if wait > 0), default=NEVER)

    # Checkpoints and updates

    def snapshot(self) -> Json:
        visit = self.runner.visit
        return {
            "progress": asdict(self.runner.at),
            "visit": asdict(visit.memory) if visit else None,
            "control": asdict(self.control),
            "misconfigured": self._misconfigured,
        }

    def restore(self, snapshot: Json, restart: Restart | None = None) -> None:
        snapshot, runner = deepcopy(snapshot), self.runner
        runner.at = Progress(**snapshot["progress"])
        runner.visit = runner.revisit(Memory(**snapshot["visit"])) if snapshot["visit"] else None
        self.control = Control(**snapshot["control"])
        self._misconfigured = snapshot["misconfigured"]
        if restart:
            self.control.settling = runner.unit.settings.restart_cycles

    def update(self, spec: RunSpec, scan: Scan) -> str | None:
        if not self.at_rest:
            return "A run keeps the release that it started with: wait until the unit is idle."
        at = self.runner.at
        self._load(spec)
        self.runner.at = at
        self.control.enabled, self.control.levels, self.control.published = True, {}, {}
        return None

    # For people

    def explain(self, read: Read) -> list[Wait]:
        return insight.explain(self.orders, read)

    def view(self, read: Read) -> Json:
        status = signals.status_word(self.orders, self.flags)
        return {**insight.view(self.orders, read), "status": status}

    # As the logic of a phase

    def drive(self, command: str, scan: Scan) -> None:
        control = self.control
        if command in ("Pause", "Resume", "Restart"):
            control.single_step = command == "Pause"
        if command not in ("Pause", "Resume"):
            control.phase_goal, control.phase_due = command, True
        scan.touch()

    def _follow_phase(self, scan: Scan) -> bool:
        """Carry out the phase's latest command as soon as the state allows it."""
        control, runner, orders = self.control, self.runner, self.orders
        if not control.phase_due:
            return False
        name = "Resume" if control.phase_goal == "Restart" else control.phase_goal
        reached = {"Hold": (State.HOLDING, State.HELD), "Resume": set(State) - {State.HOLDING, State.HELD}}
        if runner.state is State.IDLE and not runner.at.outcome and name == "Resume":
            name = "Start"  # It was held before it could start.
        if runner.state in reached.get(name, ()) or (runner.state is State.IDLE and name != "Start"):
            control.phase_due = False
        elif not orders.refusal(name):
            control.phase_due = False
            wanted = signals.read_signal("sequence_id", scan) or runner.unit.sequences[0].number
            with suppress(ValueError):
                orders.carry_out(Command(name, {"sequence": wanted}), scan)
                return True
            scan.alarm("NoSequence", True, f"{runner.unit.name} has no sequence {wanted:g}.", 300)
            control.phase_goal = "Hold"
        return False

    @property
    def phase_state(self) -> PhaseState:
        control, runner = self.control, self.runner
        goal, state = control.phase_goal, State(runner.at.outcome or runner.state)
        if not goal:
            return PhaseState.IDLE
        if goal in ("Stop", "Abort"):
            over = state in (State.IDLE, State.COMPLETED, State.STOPPED, State.ABORTED)
            ending = (PhaseState.STOPPING, PhaseState.STOPPED), (PhaseState.ABORTING, PhaseState.ABORTED)
            return ending[goal == "Abort"][over]
        if state is State.IDLE and (goal == "Hold" or not control.phase_due):
            return PhaseState.HELD
        if control.phase_due and goal != "Start" and state is not State.COMPLETED:
            return PhaseState.HOLDING if goal == "Hold" else PhaseState.RESTARTING
        if control.single_step and state not in PHASE_STATES:
            return PhaseState.PAUSED if state is State.RUNNING else PhaseState.PAUSING
        return PHASE_STATES.get(state, PhaseState.RUNNING)
