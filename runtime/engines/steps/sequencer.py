"""Moving through a program's steps: entering, evaluating, leaving and halting."""

from dataclasses import dataclass, field
from typing import cast
from zoneinfo import ZoneInfo

from runtime.core.values import Json, Value
from runtime.engines.kinds import RunSpec
from runtime.engines.scan import Scan
from runtime.engines.steps.model import Flag, Output, Step, StepProgram
from runtime.engines.steps.outputs import Copy, convert, parse_value
from runtime.engines.steps.states import EVALUATING, State
from runtime.engines.steps.watch import FAULTS, Memory, Watch, trigger_fault

END = -1  # As a target: the program completes.


@dataclass(slots=True)
class Progress:
    """Where a sequencer stands. Plain values only, as this is its checkpoint."""

    state: str = State.STOPPED
    resume_to: str = State.RUNNING
    step: int = 0
    pending: int | None = None  # The target of a transition that has fired.
    visiting: bool = False  # The current step has been entered and not yet left.
    entered_wall_ms: int = 0
    last_ms: int = 0
    last_wall_ms: int = 0
    faults: dict[str, str] = field(default_factory=dict)  # Each flag that is set, with its text.
    written_by: dict[str, str] = field(default_factory=dict)  # Alias to the flag of its latest write.
    written: list[Json] = field(default_factory=list)  # The latest exit and entry outputs.


class Sequencer:
    def __init__(self, spec: RunSpec) -> None:
        self.spec = spec
        self.program = cast(StepProgram, spec.document)
        self.zone = ZoneInfo(spec.zone)
        self._index = self.program.step_index()
        self._aliases = {alias.name.casefold(): alias.name for alias in self.program.aliases}
        self.at = Progress(step=self.first)
        self.watch()

    @property
    def state(self) -> State:
        return State(self.at.state)

    @property
    def step(self) -> Step:
        return self.program.steps[self.at.step]

    @property
    def first(self) -> int:
        return self._index.get(self.program.initial_step.casefold(), 0)

    @property
    def following(self) -> int:
        if self.at.step == self._index.get(self.program.final_step.casefold()):
            return END
        if self.at.step + 1 < len(self.program.steps):
            return self.at.step + 1
        return self.first if self.program.final_step else 0

    def alias(self, name: str) -> str:
        """As the alias list spells it."""
        return self._aliases.get(name.casefold(), name)

    def watch(self, *memories: Memory) -> None:
        """Watch the current step's two conditions, afresh unless given what they remember."""
        pairs = zip((self.step.condition, self.step.jump), memories or (Memory(), Memory()), strict=True)
        self.watches = [Watch(each, self.alias(each.trigger), self.zone, memory) for each, memory in pairs]

    def select(self, index: int) -> None:
        self.at.step, self.at.pending = index, None
        self.watch()

    def enter(self, index: int, scan: Scan) -> None:
        """An entry scan; or the end of the program."""
        self.leave("normal", scan)
        if index == END:
            self.at.state, self.at.pending = State.COMPLETE, None
            return
        self.select(index)
        self.at.visiting, self.at.entered_wall_ms = True, scan.wall_ms
        self.at.faults.pop(Flag.TRIGGER, None)
        scan.emit("step.entered", self.step.name, self.step.name, number=index + 1)
        self.sample(scan)
        self._write(self.step.entry, Flag.ENTRY, scan)

    def leave(self, reason: str, scan: Scan) -> None:
        if self.at.visiting:
            self.at.visiting = False
            scan.emit("step.left", self.step.name, self.step.name, reason=reason, number=self.at.step + 1)

    def sample(self, scan: Scan) -> None:
        for watch in self.watches:
            if watch.alias:
                watch.sample(scan.read(watch.alias))

    def catch_up(self, until_ms: int) -> None:
        """Account for the scans that were slept through, in which no trigger changed."""
        slept = max(0, until_ms - self.at.last_ms)
        self.at.last_ms += slept
        if self.at.state not in EVALUATING:
            self.at.last_wall_ms += slept  # Cyclic instants in that time are lost.
            return
        for watch in self.watches:
            if watch.counting:
                watch.memory.total_ms += slept

    def evaluate(self, scan: Scan) -> None:
        """A body scan."""
        at, faults = self.at, []
        for watch in self.watches:
            holds = False
            if watch.alias:
                reading = scan.read(watch.alias)
                holds = watch.sample(reading)
                if fault := trigger_fault(reading):
                    faults.append(f"Trigger {watch.alias} of step {self.step.name} {fault}.")
            watch.evaluate(holds, scan.now_ms - at.last_ms, at.last_wall_ms, scan.wall_ms)
        if not faults:
            at.faults.pop(Flag.TRIGGER, None)
        else:
            at.faults[Flag.TRIGGER] = faults[0]
            if self.program.settings.halt_on_condition_error:
                self.halt(faults[0], scan)
                return
        if self.watches[0].memory.true:
            self._fire(self.following, self.step.condition.write_on_exit, scan)
        elif self.watches[1].memory.true:
            self._fire(self._index[self.step.jump_to.casefold()], self.step.jump.write_on_exit, scan)

    def _fire(self, target: int, write_on_exit: bool, scan: Scan) -> None:
        scan.touch()
        if write_on_exit and not self._write(self.step.exit, Flag.EXIT, scan):
            return
        self.at.pending = target
        if self.at.state == State.SINGLE:
            self.at.state = State.READY
        elif target == END:
            self.enter(END, scan)

    def force(self, target: int, write_on_exit: bool, scan: Scan) -> None:
        held_at_end = target == END and self.at.state == State.HELD
        if write_on_exit and self.at.pending is None and not held_at_end:
            if not self._write(self.step.exit, Flag.EXIT, scan):
                return
            self.leave("forced", scan)
            if target != END:
                self.at.pending = target
                return
        self.leave("forced", scan)
        self.enter(target, scan)

    def halt(self, cause: str, scan: Scan) -> None:
        self.leave("error", scan)
        self.at.state, self.at.pending = State.ERROR, None
        self.flag_halted(cause)

    def flag_halted(self, cause: str) -> None:
        self.at.faults[Flag.HALTED] = f"{self.program.name} halted: {cause}"

    def _write(self, outputs: tuple[Output, ...], flag: Flag, scan: Scan) -> bool:
        """Write a list. False if a fault in it halted the program."""
        side = "entry" if flag is Flag.ENTRY else "exit"
        faults, written = [], []
        for output in outputs:
            alias = self.alias(output.alias)
            try:
                value = self._value(alias, output.value, scan)
            except ValueError as fault:
                faults.append(f"The {side} output {alias} of step {self.step.name} failed: {fault}.")
                continue
            if value is not None:
                scan.write(alias, value)
                self.at.written_by[alias] = flag
                written.append({"alias": alias, "value": value, "side": side, "step": self.step.name})
        kept = [each for each in self.at.written if each["side"] != side]
        self.at.written = kept + written
        if not faults:
            self.at.faults.pop(flag, None)
            return True
        self.at.faults[flag] = faults[0]
        if self.program.settings.halt_on_output_error:
            self.halt(faults[0], scan)
        return not self.program.settings.halt_on_output_error

    def _value(self, alias: str, text: str, scan: Scan) -> Value | None:
        value = parse_value(text)
        if value is None:
            return None
        tag, target = self.spec.tag(alias), scan.read(alias)
        if scan.tag_of(alias) is None or not target.good:
            raise ValueError(f"{alias} {FAULTS.get(target.quality, 'is a constant')}")
        if isinstance(value, Copy):
            source = scan.read(self.alias(value.alias))
            if not source.good or source.value is None:
                raise ValueError(f"{value.alias} {FAULTS.get(source.quality, 'has no value')}")
            value = source.value
        return tag.accept(convert(value, tag.type, self.zone)) if tag else value
