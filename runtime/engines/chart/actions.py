"""Action qualifiers: which actions are on in this scan, and carrying them out."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from runtime.core.values import Json
from runtime.engines.chart.compiled import ActionCode, Use
from runtime.engines.scan import NEVER

if TYPE_CHECKING:
    from runtime.engines.chart.sequence import Sequence


@dataclass(slots=True)
class Control:
    on: bool = False
    stored: bool = False
    timing: dict[str, int] = field(default_factory=dict)  # SD, DS and SL: when each is due.
    armed: set[str] = field(default_factory=set)  # Those that have begun in their step's present visit.


class Actions:
    """Looks only at the actions of active steps, and at those that are still on, stored or timing."""

    def __init__(self, sequence: "Sequence") -> None:
        self.sequence = sequence
        self.code = sequence.code.actions
        self.standard = sequence.iec
        self.controls = [Control() for _ in self.code]
        self.live: set[int] = set()
        self.wake = NEVER
        self.moved = False
        self.rewrite = not self.standard  # Every Boolean action is written in the next scan.
        by_bodies = frozenset().union(*(body.written for body in sequence.code.bodies.values()))
        self._contested = {
            number
            for number, each in enumerate(self.code)
            if each.switch and not self.standard and not by_bodies.isdisjoint(each.switch[1].written)
        }

    def clear(self) -> None:
        """Forget what is stored. The actions go off in the next scan."""
        for control in self.controls:
            control.stored = False
            control.timing.clear()

    def forget(self) -> None:
        """As after a cold restart: there is no final scan."""
        self.controls = [Control() for _ in self.code]
        self.live.clear()
        self.rewrite = not self.standard

    def run(self, enabled: set[int], was_enabled: set[int], bodies: bool) -> None:
        """`enabled` are the active steps whose AutoEn is TRUE."""
        sequence, steps = self.sequence, self.sequence.code.steps
        due = self.live | self._contested
        for step in (*sequence.visits, *sequence.left):
            due.update(steps[step].actions)
        if self.rewrite:
            due = set(range(len(self.code)))
        self.wake, self.moved = NEVER, False
        final, running = [], []
        for number in sorted(due):
            action, control = self.code[number], self.controls[number]
            level, pulse, asserted = self._evaluate(action, control, enabled, was_enabled)
            on = level or (pulse and (self.standard or action.switch is not None))
            if action.q is not None:
                sequence.memory[action.q] = on
            if action.switch:
                # Standard charts may write such a variable in a body too, while no step asserts it.
                if asserted or on != control.on or self.rewrite or not self.standard:
                    sequence.execute(action.switch[on], f"action:{action.name}")
            elif on:
                running.append(action)
            elif pulse or (control.on and not self.standard):
                final.append(action)
            self.moved |= pulse or on != control.on
            control.on = on
            if on or control.stored or control.timing:
                self.live.add(number)
            else:
                self.live.discard(number)
        self.rewrite = False
        for action in (*final, *running) if bodies else ():
            if action.body and action.element:
                sequence.execute(action.body, action.element)

    def _evaluate(
        self, action: ActionCode, control: Control, enabled: set[int], was_enabled: set[int]
    ) -> tuple[bool, bool, bool]:
        """Whether it is on, whether P1 or P0 pulses it, and whether an active step has a say."""
        sequence = self.sequence
        level = pulse = reset = asserted = False
        for use in action.uses:
            qualifier, step = use.qualifier, use.step
            if qualifier in ("SD", "DS", "SL"):
                level |= self._timed(action, use, control, step in enabled, step in was_enabled)
            elif qualifier == "P0":
                pulse |= step in sequence.left and step in was_enabled
                asserted |= step in enabled
            elif step not in enabled:
                continue
            elif qualifier == "N":
                level = asserted = True
            elif qualifier in ("L", "D"):
                due = self._due(use)
                if due > sequence.now:
                    self.wake = min(self.wake, due)
                holds = (due > sequence.now) == (qualifier == "L")
                level |= holds
                asserted |= holds or qualifier == "L"
            else:
                asserted = True
                if qualifier == "R":
                    reset = True
                elif qualifier == "S":
                    control.stored = True
                elif step in sequence.entered:
                    level |= qualifier == "P"
                    pulse |= qualifier == "P1"
                    self.moved = True
        if reset:
            control.stored = False
            control.timing.clear()
            return False, False, True
        return level or control.stored, pulse, asserted

    def _due(self, use: Use) -> int:
        sequence = self.sequence
        return sequence.visits[use.step].since + sequence.duration(use.duration, use.step)

    def _timed(
        self, action: ActionCode, use: Use, control: Control, enabled: bool, was_enabled: bool
    ) -> bool:
        sequence, key = self.sequence, use.key
        self._elapse(use, control, enabled or was_enabled)
        if use.step in sequence.left or use.step in sequence.entered:
            control.armed.discard(key)
            if use.qualifier == "DS":
                control.timing.pop(key, None)
        if enabled and key not in control.armed:
            control.armed.add(key)
            rival = {"SD": "/SL", "SL": "/SD"}.get(use.qualifier, "\0")
            if not self.standard and any(each.endswith(rival) for each in control.timing):
                sequence.fail(
                    sequence.chart.steps[use.step].id, f"SD and SL of {action.name} are active together."
                )
            elif self.standard or use.qualifier != "SD" or key not in control.timing:
                control.timing[key] = self._due(use)
                self._elapse(use, control, True)
        if control.timing.get(key, 0) > sequence.now:
            self.wake = min(self.wake, control.timing[key])
        return use.qualifier == "SL" and key in control.timing

    def _elapse(self, use: Use, control: Control, enabled: bool) -> None:
        if control.timing.get(use.key, NEVER) <= self.sequence.now and (enabled or use.qualifier != "DS"):
            del control.timing[use.key]
            control.stored |= use.qualifier != "SL"
            self.moved = True

    def snapshot(self) -> Json:
        return {
            action.name: {"on": c.on, "stored": c.stored, "timing": dict(c.timing), "armed": sorted(c.armed)}
            for action, c in zip(self.code, self.controls, strict=True)
            if c != Control()
        }

    def restore(self, snapshot: Json) -> None:
        for number, action in enumerate(self.code):
            if saved := snapshot.get(action.name):
                keys = {use.key for use in action.uses}
                timing = {key: due for key, due in saved["timing"].items() if key in keys}
                stored = saved["stored"] and any(use.qualifier in ("S", "SD", "DS") for use in action.uses)
                self.controls[number] = Control(saved["on"], stored, timing, keys & set(saved["armed"]))
                self.live.add(number)
