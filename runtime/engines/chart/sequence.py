"""One chart under way: its steps, timers and variables. `evolution` moves it; this runs its bodies."""

from collections.abc import Callable
from dataclasses import dataclass

from runtime import st
from runtime.core.values import Json, Value
from runtime.engines.chart.actions import Actions
from runtime.engines.chart.compiled import Compiled
from runtime.engines.chart.timers import Timer, Visit
from runtime.engines.scan import NEVER

MOVING = ("AUTO", "STEP")


@dataclass(slots=True)
class Call:
    """A sub-chart, and the variables that it shares with its caller."""

    sub: "Sequence"
    steps: frozenset[int]
    shared: list[tuple[int, int]]  # Our slot, and its slot.
    started: bool = False


class Sequence:
    def __init__(self, code: Compiled) -> None:
        self.code = code
        self.chart = chart = code.chart
        self.options = chart.options
        self.iec = chart.profile == "iec"
        self.machine = code.module.machine()
        self.memory = self.machine.memory
        self.now = 0
        self.mode = "IDLE"
        self.phase_state = ""
        self.visits: dict[int, Visit] = {}
        self.timeouts: dict[int, str] = {}  # "monitoring" or "early".
        self.analyses: dict[int, Json] = {}  # The first analysis of each timeout.
        self.enabled: set[int] = set()  # The steps whose AutoEn was TRUE in the last action phase.
        self.at_end = False
        self.shown = 0
        self.candidates: list[int] | None = None
        self.synchronised = False
        self.faults: dict[str, str] = {}  # By element. Its body is left out until the next adoption.
        self.derived: set[int] = set()  # Slots that were worked out from values that are not good.
        self.calls: dict[str, Call] = {}  # By the calling element.
        # What happened in this scan.
        self.entered: list[int] = []
        self.left: dict[int, int] = {}  # With the time that it was active.
        self.raised: list[int] = []
        self.cleared: list[tuple[int, str]] = []
        self.actions = Actions(self)
        self.monitored = any(each.waiting or each.monitoring for each in code.steps)
        self.clocked = any(each.t is not None for each in code.steps)
        self._interlocked = any(each.interlock for each in code.steps)
        self._bodies = [
            (position, step.id, each.body, step.kind == "selective")
            for position, (step, each) in enumerate(zip(chart.steps, code.steps, strict=True))
            if each.body or step.calls
        ]
        self._blocks = [
            (block.id, code.bodies.get(block.id), None if block.all_steps else self.positions(block.steps))
            for block in sorted(chart.blocks, key=lambda each: each.letter)
        ]
        self._temporary = [c.slot for c in code.own_cells() if c.variable.section == "VAR_TEMP"]
        self.acts = bool(self._bodies or self._blocks or code.actions or code.outputs)

    def positions(self, ids: tuple[str, ...]) -> frozenset[int]:
        return frozenset(self.code.structure.index[each] for each in ids)

    # Steps

    def enter(self, step: int, *, selected: bool = False) -> None:
        code = self.code.steps[step]
        visit = self.visits[step] = Visit(self.now)
        self.entered.append(step)
        if code.t is not None:
            self.memory[code.t] = 0
        if code.waiting and (preset := self.duration(code.waiting, step)) > 0:
            visit.waiting = Timer(preset, preset, fresh=selected)
        if code.monitoring and (preset := self.duration(code.monitoring, step)) > 0:
            visit.monitoring = Timer(preset, preset, fresh=selected)

    def leave(self, step: int) -> None:
        visit = self.visits.pop(step)
        if step in self.entered:  # It was skipped, so it never counted as active.
            self.entered.remove(step)
        else:
            self.left[step] = self.now - visit.since
        if step in self.timeouts:
            self.clear_timeout(step)

    def leave_all(self) -> None:
        for step in sorted(self.visits):
            self.leave(step)

    def time_out(self, step: int, kind: str) -> None:
        if step not in self.timeouts:
            self.timeouts[step] = kind
            self.raised.append(step)

    def clear_timeout(self, step: int) -> None:
        kind = self.timeouts.pop(step)
        self.analyses.pop(step, None)
        if step in self.raised:
            self.raised.remove(step)
        else:
            self.cleared.append((step, kind))
        if (visit := self.visits.get(step)) and visit.monitoring:
            visit.monitoring.set(visit.monitoring.preset)

    def duration(self, formula: st.Formula | None, step: int) -> int:
        """A time that cannot be trusted stops the chart: to go on might cut a wait short."""
        if formula is None:
            return 0
        reading = formula.evaluate(self.machine)
        if not reading.good:
            self.fail(f"{self.chart.steps[step].id}/time", f"The time {formula.source} is {reading.quality}.")
            return NEVER >> 12
        return int(reading.value or 0)

    def fail(self, element: str, cause: str) -> None:
        self.faults.setdefault(element, cause)

    @property
    def frozen(self) -> bool:
        return bool(self.timeouts) and self.options.timeout_reaction == "ALL_OFF"

    def run_timers(self, mode: str) -> int:
        """Start and pause the timers as `mode` and the policies say. Returns when the next one is due."""
        now, options, wake = self.now, self.options, NEVER
        waiting = not self.frozen and (mode in MOVING or options.waiting_policy == "RUN_ON")
        monitoring = not self.frozen and (mode == "AUTO" or options.monitoring_policy == "RUN_ON")
        for visit in self.visits.values():
            for timer, running in ((visit.waiting, waiting), (visit.monitoring, monitoring)):
                if timer:
                    timer.fresh &= mode not in MOVING
                    timer.run(running and not timer.fresh, now)
                    if timer.due is not None and now < timer.due < wake:
                        wake = timer.due
        return wake

    def show_times(self) -> bool:
        """Bring Step.T up to date. True if a text can see one of them grow."""
        watched = False
        for step, visit in self.visits.items():
            if (slot := self.code.steps[step].t) is not None:
                self.memory[slot], watched = self.now - visit.since, True
        return watched

    def show_steps(self) -> None:
        for step in (*self.left, *self.entered):
            if (slot := self.code.steps[step].x) is not None:
                self.memory[slot] = step in self.visits

    def outputs(self) -> dict[str, Value]:
        numbers = sorted(self.visits)
        shown = self.shown if self.shown in self.visits else min(numbers, default=-1)
        return {
            "Mode": self.mode,
            "ActiveSteps": ",".join(str(step + 1) for step in numbers)[:254],
            "AtS0": not numbers,
            "AtEnd": self.at_end,
            "SeveralActive": len(numbers) > 1,
            "Timeout": bool(self.timeouts) or any(call.sub.timeouts for call in self.calls.values()),
            "ShownStep": shown + 1,
            "ShownTimeout": shown in self.timeouts,
            "SyncUnique": self.candidates is not None and len(self.candidates) == 1,
            "SyncDone": self.synchronised,
            "PhaseState": self.phase_state,
        }

    # The action phase

    def driving(self, allowed: bool) -> set[int]:
        if not allowed or self.frozen:
            return set()
        if self.timeouts and self.options.timeout_reaction == "STEP_OFF":
            return self.visits.keys() - self.timeouts.keys()
        return set(self.visits)

    def act(self, allowed: bool, call: Callable[[Call, bool], None]) -> None:
        """`allowed`: the mode lets active steps drive."""
        code, memory = self.code, self.memory
        driving = enabled = self.driving(allowed)
        if self._interlocked:
            enabled = {
                s for s in driving if (lock := code.steps[s].interlock) is None or lock.met(self.machine)
            }
        was_enabled, self.enabled = self.enabled, enabled
        if code.outputs:
            outputs = self.outputs()
            for name, slot in code.outputs.items():
                memory[slot] = outputs[name]
        if code.man_en is not None:
            memory[code.man_en] = self.mode == "MANUAL"
        for slot in self._temporary:
            memory[slot] = code.module.initial[slot]
        auto_en = code.auto_en
        for step, element, body, selective in self._bodies:
            if body and (step in driving or not selective):
                if auto_en is not None:
                    memory[auto_en] = step in enabled
                self.execute(body, element)
            if element in self.calls:
                call(self.calls[element], step in driving)
        for element, body, steps in self._blocks:
            if body:
                if auto_en is not None:
                    memory[auto_en] = steps is None or not steps.isdisjoint(enabled)
                self.execute(body, element)
            if element in self.calls:
                call(self.calls[element], not driving.isdisjoint(steps or ()))
        if auto_en is not None:
            memory[auto_en] = allowed
        if code.actions:
            # A standard chart that is not running runs no bodies, but for the P0 of steps that it ends.
            self.actions.run(enabled, was_enabled, allowed or not self.iec or bool(self.left))

    def execute(self, body: st.Body, element: str) -> None:
        if self.faults and element in self.faults:
            return
        try:
            body.run(self.machine)
        except st.StFault as fault:
            self.fail(element, str(fault))
            self.switch_off(body.written)
        if quality := self.machine.quality:
            for written, read in body.flows:
                if worst := next((each for slot, each in quality.items() if slot in read), None):
                    self.derived |= written - quality.keys()
                    quality.update(dict.fromkeys(written - quality.keys(), worst))

    def switch_off(self, slots: frozenset[int]) -> None:
        """Nothing is left to turn these outputs off."""
        for cell in self.code.own_cells():
            output = cell.variable.section == "VAR_OUTPUT" or cell.address.startswith("%Q")
            if output and cell.slot in slots and cell.type.name == "BOOL":
                self.memory[cell.slot] = False

    def trust_again(self) -> None:
        for slot in self.derived:
            self.machine.quality.pop(slot, None)
        self.derived.clear()

    # Keeping state. Steps go by ID, so that another version of the chart can take it over.

    def snapshot(self) -> Json:
        ids = [step.id for step in self.chart.steps]
        return {
            "steps": {ids[step]: visit.snapshot() for step, visit in self.visits.items()},
            "timeouts": {ids[step]: [kind, self.analyses.get(step)] for step, kind in self.timeouts.items()},
            "enabled": sorted(ids[step] for step in self.enabled),
            "at_end": self.at_end,
            "shown": self.shown,
            "candidates": self.candidates and [ids[step] for step in self.candidates],
            "synchronised": self.synchronised,
            "faults": dict(self.faults),
            "memory": self.machine.snapshot(),
            "actions": self.actions.snapshot(),
            "rewrite": self.actions.rewrite,
            "calls": {key: [call.started, call.sub.snapshot()] for key, call in self.calls.items()},
        }

    def restore(self, saved: Json) -> None:
        index = self.code.structure.index
        self.machine.restore(saved["memory"])
        self.actions.restore(saved["actions"])
        self.actions.rewrite = saved["rewrite"]
        self.visits = {index[key]: Visit.restored(each) for key, each in saved["steps"].items()}
        self.timeouts = {index[key]: kind for key, (kind, _) in saved["timeouts"].items()}
        self.analyses = {index[key]: first for key, (_, first) in saved["timeouts"].items() if first}
        self.enabled = {index[key] for key in saved["enabled"] if key in index}
        self.candidates = saved["candidates"] and [index[key] for key in saved["candidates"]]
        self.at_end, self.shown, self.synchronised = saved["at_end"], saved["shown"], saved["synchronised"]
        self.faults = dict(saved["faults"])
        for position, step in enumerate(self.code.steps):
            if step.x is not None:
                self.memory[step.x] = position in self.visits
        for key, (started, inner) in saved["calls"].items():
            if call := self.calls.get(key):
                call.started = started
                call.sub.restore(inner)
