"""The engine of a chart: one scan from inputs to outputs, and how it is kept over a restart."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

from runtime.core.findings import BadInput, error, errors
from runtime.core.values import Json, Quality, TagType, Value, fit
from runtime.engines.chart import evolution, reporting, updating
from runtime.engines.chart.checks import check
from runtime.engines.chart.commands import Refused
from runtime.engines.chart.compiled import compiled
from runtime.engines.chart.link import Link
from runtime.engines.chart.model import Chart, SharedBlock, Step
from runtime.engines.chart.operating import Operator
from runtime.engines.chart.panel import SHARED_EDGES, Inputs, Panel
from runtime.engines.chart.sequence import MOVING, Call, Sequence
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Command, PhaseLogic, PhaseState, Read, Restart, Wait
from runtime.engines.scan import NEVER, Scan

CHECKPOINT_MS = 1000


def _sequence(spec: RunSpec) -> Sequence:
    assert isinstance(spec.document, Chart)
    main = Sequence(compiled(spec.document))
    callers: list[Step | SharedBlock] = [*main.chart.steps, *main.chart.blocks]
    for caller in (each for each in callers if each.calls):
        document = spec.context.find("chart", caller.calls)
        assert isinstance(document, Chart)
        sub = Sequence(compiled(document))
        shared = [
            (main.code.module.slot(cell.path), cell.slot)
            for cell in sub.code.own_cells()
            if cell.variable.name.casefold() in sub.code.module.fields
            and cell.variable.section not in ("VAR", "VAR_TEMP")
        ]
        steps = main.positions((caller.id,) if isinstance(caller, Step) else caller.steps)
        main.calls[caller.id] = Call(sub, steps, shared)
    return main


class ChartEngine(PhaseLogic):
    def __init__(self, spec: RunSpec) -> None:
        assert isinstance(spec.document, Chart)
        if spec.document.options.sub_chart:
            raise BadInput(error("sub-chart", spec.document.name, "A sub-chart cannot run alone."))
        if faults := errors(check(spec.document, spec.context)):
            raise BadInput(*faults)
        self._build(spec)

    def _build(self, spec: RunSpec) -> None:
        self.spec = spec
        self.main = main = _sequence(spec)
        self.sequences = [main, *(call.sub for call in main.calls.values())]
        self.link = Link(main.code, main.machine, spec, tuple(each.code for each in self.sequences[1:]))
        self.operator = Operator(main, Panel(main.code, wired=not spec.as_phase), spec)
        self.downtime = 0  # The chart's clock stands still while its controller is down.
        self.alarms: set[str] = set()
        self.restarted = ""
        self.scan_ms = 0
        self._wake = NEVER
        self._quiet: list[list[Any]] | None = None
        self._flags = [
            main.code.formulas.get(("options", key)) for key in ("init_when", "reset_when", "pause_when")
        ]
        self._plain = not (main.calls or any(self._flags) or spec.as_phase)
        main.actions.rewrite |= spec.as_phase

    # The protocol

    @property
    def state(self) -> str:
        return self.main.mode

    @property
    def active(self) -> list[str]:
        main = self.main
        names = [main.chart.steps[step].name for step in sorted(main.visits)]
        for sub in self.sequences[1:]:
            names += [f"{sub.chart.name}.{sub.chart.steps[step].name}" for step in sorted(sub.visits)]
        return sorted(names) if main.iec else names

    @property
    def flags(self) -> list[str]:
        outputs = self.main.outputs()
        marks = ("Timeout",) if self.main.iec else ("Timeout", "AtS0", "AtEnd", "SyncUnique", "SyncDone")
        return [name for name in marks if outputs[name]] + ["Fault"] * bool(self.faults())

    @property
    def at_rest(self) -> bool:
        main = self.main
        return main.mode not in MOVING and not main.visits and not main.actions.live

    @property
    def phase_state(self) -> PhaseState:
        return self.operator.phase

    def faults(self) -> dict[str, str]:
        return {
            f"{reporting.prefix(self.main, each)}{element}": cause
            for each in self.sequences
            for element, cause in each.faults.items()
        }

    def command(self, command: Command, scan: Scan) -> None:
        self._set_clock(scan)
        self._quiet = None
        try:
            self.operator.take(command, scan)
        except Refused as refusal:
            scan.refuse(command, str(refusal))

    def drive(self, command: str, scan: Scan) -> None:
        self._set_clock(scan)
        self._quiet = None
        self.operator.drive(command)

    def allowed(self) -> list[str]:
        return self.operator.allowed()

    def explain(self, read: Read) -> list[Wait]:
        return reporting.waits(self)

    def view(self, read: Read) -> Json:
        return reporting.view(self)

    def variables(self) -> Mapping[str, Value]:
        values: dict[str, Value] = {}
        if not self.main.iec and not self.spec.as_phase:
            panel = self.operator.panel
            values = {**panel.inputs.levels, **panel.held, "StepNo": panel.inputs.step_number}
            values |= self.main.outputs()
            own = {each.name.casefold() for each in self.main.chart.variables}
            values = {name: value for name, value in values.items() if name.casefold() not in own}
        for each in self.sequences:
            prefix, memory = "" if each is self.main else f"{each.chart.name}.", each.memory
            cells = (cell for cell in each.code.own_cells() if not cell.hidden)
            values |= {prefix + cell.path: cell.type.export(memory[cell.slot]) for cell in cells}
        return values

    def set_variable(self, name: str, value: Value) -> None:
        self._quiet = None
        panel = self.operator.panel
        for each in self.sequences:
            path = name if each is self.main else name.removeprefix(f"{each.chart.name}.")
            if (cell := each.code.module.cells.get(path)) and not cell.variable.read_only:
                each.machine.set(path, value)
                return
        if name not in (*panel.inputs.levels, *panel.held, "StepNo"):
            raise ValueError(f"{name} is an output of the runtime")
        if panel.source == "wired":
            raise ValueError("the chart obeys its wired inputs")
        panel.put(name, int(fit(value, TagType.DINT if name == "StepNo" else TagType.BOOL)))
        self.operator.unsettled = True

    # One scan

    def _set_clock(self, scan: Scan) -> None:
        self.scan_ms = scan.now_ms
        for each in self.sequences:
            each.now = each.machine.now_ms = scan.now_ms - self.downtime
            each.machine.clock_read = False

    def scan(self, scan: Scan) -> None:
        main, operator, link = self.main, self.operator, self.link
        self._set_clock(scan)
        self._wake = NEVER
        link.load(scan, operator.in_charge)
        if link.outgoing and (scan.failed_writes or link.failed):
            self._follow_failed_writes(scan)
        busy = main.clocked and main.show_times()
        if operator.unsettled or main.mode != "AUTO":
            busy |= operator.settle(scan)
        inputs = operator.panel.inputs
        if self._plain and main.mode == "AUTO" and main.visits and not (inputs.edges or main.timeouts):
            evolution.advance(main)
            acts = True
        else:
            acts = self._evolve(inputs)
        if not main.visits and main.left and main.mode == "AUTO":
            operator.reached_end()
        if main.monitored:
            self._watch_times(main, main.mode)
        if link.recovered:  # Only now: this scan's conditions still saw results of the doubtful values.
            link.recovered, busy = False, True
            for each in self.sequences:
                each.trust_again()
        if main.entered or main.left:
            main.show_steps()
        if main.acts and acts:
            main.actions.rewrite |= link.changed and not main.iec
            link.changed = False
            main.act(operator.drives, self._call)
        self._finish(scan, busy)

    def _evolve(self, inputs: Inputs) -> bool:
        """Returns whether the actions run in this scan."""
        main, operator = self.main, self.operator
        if main.iec and main.mode == "AUTO":
            init, reset, pause = (each is not None and each.met(main.machine) for each in self._flags)
            if pause:
                return False
            if init or reset:
                main.actions.clear()
                if sorted(main.visits) != main.code.structure.initial:
                    main.leave_all()
                    evolution.begin(main)
                    operator.begun = True
                return not init
            if not operator.begun:
                # The initial steps are active before the first scan, whose transitions can end them.
                evolution.begin(main)
                main.show_steps()
                main.enabled, operator.begun = set(main.entered), True
                operator.started, main.entered = list(main.entered), []
        if operator.phase is PhaseState.PAUSED:
            return True
        if main.visits or main.iec or main.mode not in MOVING:
            operator.done |= evolution.evolve(main, inputs, main.mode)
        elif main.mode == "AUTO" or "Next" in inputs.edges:
            evolution.begin(main)
            operator.done |= {"Next"} if main.mode == "STEP" else set()
        if operator.started:
            main.entered += [
                step for step in operator.started if step in main.visits and step not in main.entered
            ]
        if main.iec and self.spec.as_phase and main.mode == "AUTO":
            # With no S0, its phase is over when it is back at the start, or has nowhere left to go.
            structure = main.code.structure
            back = bool(main.left) and sorted(main.visits) == structure.initial
            if back or not any(structure.following[step] or step in main.entered for step in main.visits):
                main.leave_all()
        return True

    def _watch_times(self, sequence: Sequence, mode: str) -> None:
        if self.operator.phase is PhaseState.PAUSED:
            mode = "STEP"
        if mode == "AUTO":
            evolution.detect_timeouts(sequence)
        self._wake = min(self._wake, sequence.run_timers(mode))

    def _call(self, call: Call, driving: bool) -> None:
        main, sub, operator = self.main, call.sub, self.operator
        for ours, its in call.shared:
            sub.memory[its] = main.memory[ours]
            if ours in main.machine.quality:
                sub.machine.quality[its] = main.machine.quality[ours]
            elif its not in sub.derived:
                sub.machine.quality.pop(its, None)
        if sub.clocked and sub.show_times():
            self._wake = 0
        if not call.steps.isdisjoint(main.left) and (
            call.steps.isdisjoint(main.visits) or len(call.steps) == 1
        ):
            sub.leave_all()
            call.started = False
        inputs = operator.sub_inputs[sub.chart.name]
        inputs.edges |= operator.panel.inputs.edges & SHARED_EDGES
        inputs.levels["NoCondition"] = operator.panel.inputs.levels["NoCondition"]
        mode = main.mode if driving or main.mode not in MOVING else "IDLE"
        if driving and not call.started:
            evolution.begin(sub)
        elif not call.steps.isdisjoint(main.visits) and operator.phase is not PhaseState.PAUSED:
            operator.done |= evolution.evolve(sub, inputs, mode)
        call.started |= bool(sub.visits)
        self._watch_times(sub, mode)
        sub.show_steps()
        sub.act(driving, self._call)
        for ours, its in call.shared:
            main.memory[ours] = sub.memory[its]
            if its in sub.derived and ours not in main.machine.quality:
                main.machine.quality[ours] = sub.machine.quality.get(its, Quality.BAD)
                main.derived.add(ours)

    def _follow_failed_writes(self, scan: Scan) -> None:
        for name, reason in scan.failed_writes.items():
            self.main.fail(f"write/{name}", f"{name} could not be written: {reason}")
            self.operator.halt()
        self.link.refused(scan.failed_writes, self.main.now)
        for name in self.link.retry(self.main.now):
            if self.main.mode != "IDLE":  # In IDLE the fault stays, to say why the chart has halted.
                self.main.faults.pop(f"write/{name}", None)
        self._wake = min([self._wake, *self.link.failed.values()])

    def _finish(self, scan: Scan, busy: bool) -> None:
        main, operator, link = self.main, self.operator, self.link
        if link.outgoing and (pending := link.pending()) and operator.may_write(scan):
            link.store(scan, pending)
            busy = True
        for each in self.sequences:
            if each.entered or each.left or each.raised or each.cleared:
                reporting.report(self, each, scan)
                busy = True
            busy |= each.machine.clock_read or each.actions.moved
            if each.faults or self.alarms:
                busy |= reporting.report_faults(self, scan)
        if operator.unsettled or operator.phase is not PhaseState.IDLE or main.mode != "AUTO":
            busy |= operator.conclude(scan, self.at_rest)
        if self.restarted:
            scan.emit("chart.restarted", "", main.chart.name, how=self.restarted)
            self.restarted = ""
        if busy:
            self._quiet = None
        else:
            self._sleep(scan)

    def _sleep(self, scan: Scan) -> None:
        """Two scans in a row that leave the same memory show that further ones would too."""
        if self._quiet != [each.memory for each in self.sequences]:
            self._quiet = [each.memory.copy() for each in self.sequences]
            return
        wake = min(self._wake, *(each.actions.wake for each in self.sequences))
        if wake < NEVER and self._keeps_steps:
            wake = min(wake, self.main.now + CHECKPOINT_MS)
        scan.sleep(min(wake + self.downtime, NEVER))

    @property
    def _keeps_steps(self) -> bool:
        return self.spec.as_phase or self.main.options.restart == "warm"

    # Keeping state

    def _qualities(self) -> Iterator[Json]:
        for each in self.sequences:
            paths = {cell.slot: cell.path for cell in each.code.own_cells()} if each.machine.quality else {}
            found = each.machine.quality.items()
            yield {
                paths[slot]: [quality.value, slot in each.derived] for slot, quality in found if slot in paths
            }

    def snapshot(self) -> Json:
        return {
            "chart": deepcopy(self.main.snapshot()),
            "operator": self.operator.snapshot(),
            "link": self.link.snapshot(),
            "quality": list(self._qualities()),
            "alarms": sorted(self.alarms),
            "restarted": self.restarted,
            "downtime": self.downtime,
            "scan_ms": self.scan_ms,
        }

    def restore(self, snapshot: Json, restart: Restart | None = None) -> None:
        self._build(self.spec)
        self.main.restore(deepcopy(snapshot["chart"]))
        self.operator.restore(snapshot["operator"])
        self.alarms, self.restarted = set(snapshot["alarms"]), snapshot["restarted"]
        self.downtime, self.scan_ms = snapshot["downtime"], snapshot["scan_ms"]
        for each, qualities in zip(self.sequences, snapshot["quality"], strict=False):
            each.now = each.machine.now_ms = self.scan_ms - self.downtime
            for path, (quality, derived) in qualities.items():
                if cell := each.code.module.cells.get(path):
                    each.machine.quality[cell.slot] = Quality(quality)
                    each.derived |= {cell.slot} if derived else set()
        if restart and self.scan_ms:
            self.downtime += max(0, restart.now_ms - self.scan_ms)
            self.scan_ms = restart.now_ms
            self.restarted = "warm" if self._keeps_steps else "cold"
            self.operator.restart(warm=self._keeps_steps)
        self.link.restore(snapshot["link"], exactly=restart is None)

    def update(self, spec: RunSpec, scan: Scan) -> str | None:
        if not isinstance(spec.document, Chart):
            return "A chart can be replaced only by a chart."
        try:
            new = ChartEngine(replace(spec, as_phase=self.spec.as_phase))
        except BadInput as failure:
            return f"The new version cannot run: {failure}"
        if reason := updating.obstacle(self, new):
            return reason
        still_written = {each.name for each in new.link.outgoing}
        orphans = [each for each in self.link.outgoing if each.owned and each.name not in still_written]
        self.main.switch_off(frozenset(each.cell.slot for each in orphans))
        if self.operator.may_write(scan):
            self.link.store(scan, [each for each in self.link.pending() if each in orphans])
        saved = self.snapshot()
        rebound = {name for name, tag in self.spec.bindings.items() if spec.bindings.get(name) != tag}
        for name in rebound:
            saved["link"]["channels"].pop(name, None)
        self.spec = new.spec
        self.restore(saved)
        for each in self.sequences:
            each.actions.rewrite = not each.iec
        return None
