"""Moving a unit through its states and steps. Who may ask for a move is the engine's business."""

from dataclasses import asdict, dataclass, field
from typing import Any, cast

from runtime.core.values import Json, Value
from runtime.engines.kinds import RunSpec
from runtime.engines.scan import Scan
from runtime.engines.unit.model import ParameterType as Type
from runtime.engines.unit.model import Position, Step, UnitSequence, signal_alias
from runtime.engines.unit.states import KEEP_OUTPUTS, THEN, WITH_STEPS, State
from runtime.engines.unit.visit import Memory, Visit, number

BATCH_ID_WAIT_MS = 10_000
OUTCOMES = frozenset({State.COMPLETED, State.STOPPED, State.ABORTED, State.BATCH_ID_ERROR})


@dataclass(slots=True)
class Progress:
    """Where a unit stands. Plain values only, as this is its checkpoint."""

    state: int = State.IDLE
    since_ms: int = 0
    sequence: int = 0
    batch: int = 0
    started_ms: int = 0
    started_wall_ms: int = 0
    recorded: bool = False  # The run has its batch ID, and so a record that must be closed.
    outcome: int = 0
    visits: int = 0
    outputs: list[str] = field(default_factory=list)  # The ports that are 1.
    saved: Json | None = None  # State, visit and outputs at Hold.
    returns: dict[str, str] = field(default_factory=dict)
    changed: dict[str, float] = field(default_factory=dict)  # Online setpoints, by `setpoint_key`.
    recent: list[int] = field(default_factory=list)  # Batch IDs, by which a sender knows that it was obeyed.
    jump_error: bool = False
    due_outputs: list[str] = field(default_factory=list)  # Not yet written.
    due_setpoints: dict[str, float] = field(default_factory=dict)


def setpoint_key(route: str, position: int, parameter: str) -> str:
    return f"{route}/{position + 1}/{parameter}"


class Runner:
    def __init__(self, spec: RunSpec) -> None:
        self.spec = spec
        self.unit = cast(UnitSequence, spec.document)
        self.ports = self.unit.ports
        self.steps = {step.name: step for step in self.unit.steps}
        self.sequences = {each.number: each for each in self.unit.sequences}
        self.routes = dict(self.unit.routes())
        self.at = Progress()
        self.visit: Visit | None = None

    @property
    def state(self) -> State:
        return State(self.at.state)

    @property
    def sequence_name(self) -> str:
        return self.sequences[self.at.sequence].name if self.at.sequence in self.sequences else ""

    @property
    def route(self) -> str:
        """The name of the sequence that the state runs, special or not."""
        special = self.state in WITH_STEPS and self.state is not State.RUNNING
        return self.state.words if special else self.sequence_name

    @property
    def positions(self) -> tuple[Position, ...]:
        return self.routes[self.route] if self.state in WITH_STEPS else ()

    def emit(self, action: str, scan: Scan, name: str = "", **data: Any) -> None:
        """Every message carries the unit and the batch ID."""
        step = self.visit.step.name if self.visit else ""
        scan.emit(action, step, name or step, unit=self.spec.unit, batch_id=self.at.batch, **data)

    def revisit(self, memory: Memory) -> Visit:
        step = self.steps[self.positions[memory.position].step]
        return Visit(step, self.ports, self.unit.settings.minimum_s, memory)

    # States

    def start(self, sequence: int, batch: int, scan: Scan) -> None:
        at = self.at
        at.sequence, at.batch, at.outcome = sequence, batch, 0
        at.started_ms, at.started_wall_ms = scan.now_ms, scan.wall_ms
        at.recent = [*at.recent[-7:], batch]
        self.go(State.WAIT_FOR_BATCH_ID, "command", scan)
        self.rewrite_outputs()

    def go(self, state: State, reason: str, scan: Scan, position: int = 0, kept: Json | None = None) -> None:
        """Enter a state together with its first step."""
        at = self.at
        self.leave(reason, scan)
        at.state, at.since_ms = state, scan.now_ms
        scan.touch()
        if state in OUTCOMES:
            at.outcome = state
        if self.positions:
            self.enter(position, scan, kept)
        elif state not in KEEP_OUTPUTS and (
            state not in WITH_STEPS or self.unit.settings.output_mode == "reset"
        ):
            self.set_outputs(set())
        if state is State.IDLE:
            if at.recorded:
                outcome = State(at.outcome).words if at.outcome else "Emergency reset"
                self.emit("sequence.ended", scan, str(at.batch), sequence=self.sequence_name, outcome=outcome)
            at.sequence, at.batch, at.recorded, at.saved, at.returns, at.changed = 0, 0, False, None, {}, {}
            self._clear_jump_error(scan)

    def hold(self, reason: str, scan: Scan) -> None:
        at = self.at
        if self.state is not State.RESUMING:
            at.saved = {"state": at.state, "outputs": list(at.outputs), "visit": self._kept()}
        self.go(State.HOLDING, reason, scan)

    def _kept(self) -> Json | None:
        return asdict(self.visit.memory) if self.visit else None

    def _resume(self, reason: str, scan: Scan) -> None:
        saved, self.at.saved = cast(Json, self.at.saved), None
        if self.unit.settings.resume_mode == "from start":
            self.go(State(saved["state"]), reason, scan)
            return
        self.set_outputs(set(saved["outputs"]))
        kept = saved["visit"]
        self.go(State(saved["state"]), reason, scan, kept["position"] if kept else 0, kept)

    def reenter(self, scan: Scan) -> None:
        """Take up an interrupted step, as resuming at step does."""
        if kept := self._kept():
            self.leave("restart", scan)
            self.enter(kept["position"], scan, kept)

    def go_on(self, reason: str, scan: Scan) -> None:
        """End the active step, or a state that has none."""
        if self.visit and (following := self.visit.memory.position + 1) < len(self.positions):
            self.leave(reason, scan)
            self.enter(following, scan)
        elif self.state is State.RESUMING:
            self._resume(reason, scan)
        else:
            self.go(THEN[self.state], reason, scan)

    def take_batch_id(self, scan: Scan) -> None:
        at = self.at
        if not at.batch and (self.unit.settings.batch_source == "internal" or self.spec.as_phase):
            at.batch = scan.next_batch_number()
        elif not at.batch:
            offered = number(scan.read(signal_alias("batch_id"))) if "batch_id" in self.unit.signals else 0
            faulty = offered is None or offered < 0 or not float(offered).is_integer()
            at.batch = 0 if faulty else int(offered or 0)
            if faulty or (not at.batch and scan.now_ms - at.since_ms >= BATCH_ID_WAIT_MS):
                self.go(State.BATCH_ID_ERROR, "normal", scan)
        if at.batch:
            at.recorded = True
            data = {"sequence": self.sequence_name, "since_ms": at.started_wall_ms}
            self.emit("sequence.started", scan, str(at.batch), **data)
            self.go(State.STARTING, "normal", scan)

    # Steps

    def enter(self, position: int, scan: Scan, kept: Json | None = None) -> None:
        at = self.at
        at.visits += 1
        self.visit = visit = self.revisit(memory := Memory(at.visits, position, scan.wall_ms, scan.now_ms))
        self._clear_jump_error(scan)
        for each in visit.parameters:
            if (setpoint := self._setpoint(each.name, position, scan)) is not None:
                memory.setpoints[each.name] = setpoint
                if each.setpoint and visit.sets(each):
                    at.due_setpoints[each.name] = setpoint
            if kept and each.type is Type.INTEGRATOR_WITH_HOLD:
                memory.actuals[each.name] = kept["actuals"][each.name]
        if kept:
            memory.synced, memory.acknowledged = kept["synced"], kept["acknowledged"]
        visit.begin(scan.read)
        driven = {port.name: action.value for port, action in visit.actions if action.drive}
        latched = at.outputs if self.unit.settings.output_mode == "latch" else ()
        self.set_outputs({name for name in (*latched, *driven) if driven.get(name, True)}, *driven)
        self._record("step.entered", scan)
        if visit.requesting:
            self.emit("request.raised", scan, text=visit.step.request)
        self._start_successors(visit, kept["sent"] if kept else [], scan)
        scan.touch()

    def _setpoint(self, name: str, position: int, scan: Scan) -> float | None:
        planned = self.positions[position].setpoints.get(name)
        if planned is not None and self.spec.as_phase and self.state is State.RUNNING:
            from_recipe = number(scan.read(f"{name}.recipe"))
            parameter = next(each for each in self.unit.parameters if each.name == name)
            if from_recipe is not None and (refusal := parameter.refusal(from_recipe)):
                scan.alarm(f"setpoint/{name}", True, f"{refusal} The matrix's {planned:g} is used.", 300)
            elif from_recipe is not None:
                planned = from_recipe
        return self.at.changed.get(setpoint_key(self.route, position, name), planned)

    def _start_successors(self, visit: Visit, sent_before: list[str], scan: Scan) -> None:
        for each in visit.parameters:
            if each.type is Type.SEQUENCE and visit.sets(each):
                visit.memory.sent.append(each.name)
                peer = scan.peer(each.successor)
                if not (each.name in sent_before and peer and self.at.batch in peer["recent"]):
                    sequence = int(visit.memory.setpoints[each.name])
                    scan.send(each.successor, "Start", sequence=sequence, batch=self.at.batch)

    def leave(self, reason: str, scan: Scan) -> None:
        if visit := self.visit:
            self._record(
                "step.left", scan, reason=reason, started_ms=visit.memory.started_wall_ms, **visit.record()
            )
            if visit.requesting:
                self.emit("request.withdrawn", scan, text=visit.step.request)
            for flag in visit.memory.overruns:
                scan.alarm(flag, False)
            self.visit = None

    def _record(self, action: str, scan: Scan, **data: Any) -> None:
        if self.visit and (self.unit.settings.archive or self.spec.as_phase):
            self.emit(action, scan, sequence=self.route, position=self.visit.memory.position + 1, **data)

    def jump(self, event: str, destination: Step | None, wanted: str, scan: Scan) -> bool:
        """False, with an alarm, if the running sequence does not have that step."""
        names = [position.step for position in self.positions]
        if destination is None or destination.name not in names:
            self.at.jump_error = True
            message = f"Event {event} leads to step {wanted}, which sequence {self.route} does not have."
            scan.alarm("JumpError", True, message, 400, "Correct the jump table, or jump by hand.")
            self.emit("step.jump_failed", scan, message=message)
            return False
        if event.isdigit() and self.visit:
            self.at.returns |= {
                key: name for key, name in self.visit.step.jumps.items() if key.startswith("RB")
            }
        self.at.returns.pop(event, None)
        self.emit("step.jumped", scan, event=event, to=destination.name)
        self.leave("jump", scan)
        self.enter(names.index(destination.name), scan)
        return True

    def _clear_jump_error(self, scan: Scan) -> None:
        if self.at.jump_error:
            self.at.jump_error = False
            scan.alarm("JumpError", False)

    # Outputs

    def set_outputs(self, ones: set[str], *also_due: str) -> None:
        at = self.at
        at.due_outputs = sorted({*at.due_outputs, *also_due, *ones.symmetric_difference(at.outputs)})
        at.outputs = sorted(ones)

    def rewrite_outputs(self) -> None:
        self.at.due_outputs = sorted(port.name for port in self.ports)
        if visit := self.visit:
            setpoints = visit.memory.setpoints
            for each in visit.parameters:
                if each.setpoint and visit.sets(each) and each.name in setpoints:
                    self.at.due_setpoints[each.name] = setpoints[each.name]

    def write(self, scan: Scan) -> None:
        """Setpoints first; then what closes, before what opens."""
        at = self.at
        if not at.due_outputs and not at.due_setpoints:
            return
        due, ones = set(at.due_outputs), set(at.outputs)
        writes: list[tuple[str, Value]] = [
            (f"{port.name}.setpoint", at.due_setpoints[port.name])
            for port in self.ports
            if port.name in at.due_setpoints
        ]
        for value in (False, True):
            writes += [
                (port.name, value) for port in self.ports if port.name in due and (port.name in ones) == value
            ]
        for name, written in writes:
            if scan.tag_of(name):
                scan.write(name, written)
        at.due_outputs, at.due_setpoints = [], {}
