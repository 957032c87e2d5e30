"""What every active element has."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from runtime.core.values import Json
from runtime.engines.batch.batch import Batch, Unknown, copied
from runtime.engines.batch.equipment import Slot
from runtime.engines.batch.plan import Node
from runtime.engines.batch.states import BY_ITSELF, State
from runtime.engines.protocol import Criterion, Read, Wait

if TYPE_CHECKING:
    from runtime.engines.batch.elements.step import StepRun


class Saved:
    """Its public attributes are its state, as plain JSON or as other such objects."""

    UNSAVED: ClassVar[frozenset[str]] = frozenset({"batch", "node", "step"})

    def save(self) -> Json:
        return {
            name: value.save() if isinstance(value, Saved) else value
            for name, value in vars(self).items()
            if name[0] != "_" and name not in self.UNSAVED
        }

    def load(self, data: Json) -> None:
        for name, value in data.items():
            if isinstance(part := getattr(self, name, None), Saved):
                part.load(value)
            else:
                setattr(self, name, value)


class Active(Saved):
    """One activation of an element. In a loop, an element's last one overlaps with its next."""

    def __init__(self, batch: Batch, node: Node) -> None:
        self.batch = batch
        self.node = node
        self.path = node.path
        self.serial = 0
        self.count = 0
        self.started_ms = 0
        self.asked_ms = 0  # Since when it has wanted its unit.
        self.finished = False
        self.forced = False
        self.skipping = False  # The operator has declared the present wait over.
        self.unit = ""
        self.blockers: list[list[str]] = []  # Each wanted unit, with who holds it.
        self.values: Json = {}
        self.reports: Json = {}
        self.materials: Json = {}  # By value: the material and lot that it is an amount of.
        self.errors: dict[str, str] = {}  # By alarm.

    @property
    def key(self) -> str:
        return f"{self.path}#{self.serial}"

    def as_step(self) -> "StepRun | None":
        return None

    def activate(self) -> None:
        batch = self.batch
        self.count = batch.facts(self.path).get("count", 0) + 1
        batch.serial = self.serial = batch.serial + 1
        self.started_ms = self.asked_ms = batch.now_ms
        batch.active[self.serial] = self
        batch.moved()

    def deactivate(self, complete: bool = True) -> None:
        batch = self.batch
        self.clear_errors()
        facts = self.facts()
        facts.update(
            active=False, ended_ms=batch.now_ms, state=State.COMPLETE if complete else self.last_state()
        )
        del batch.active[self.serial]
        batch.past[self.path] = copied(facts)
        batch.release(self.key)
        batch.moved()

    def shown_state(self) -> str:
        """An element that only waits has the state of its batch, without the transients."""
        state = self.batch.state
        return self.batch.ending or (
            State.RUNNING if state == State.COMPLETE else BY_ITSELF.get(state, state)
        )

    def last_state(self) -> str:
        return self.batch.ending or State.IDLE

    def facts(self) -> Json:
        """What lasts of it once it is deactivated."""
        return {
            "count": self.count,
            "started_ms": self.started_ms,
            "finished": self.finished,
            "forced": self.forced,
            "unit": self.unit,
            "values": self.values,
            "reports": self.reports,
            "materials": self.materials,
        }

    def view(self, read: Read) -> Json:
        return {
            **self.facts(),
            "state": self.shown_state(),
            "active": True,
            "faulty": bool(self.errors),
            "errors": sorted(self.errors.values()),
            "commands": self.commands(),
        }

    def commands(self) -> list[str]:
        return ["Skip"] if self.batch.mode == "manual" and self.skippable() else []

    def skippable(self) -> bool:
        return not self.finished and self.batch.state == State.RUNNING

    def skip(self) -> None:
        self.forced = self.skipping = True

    def skipped(self) -> bool:
        skipping, self.skipping = self.skipping, False
        return skipping

    def waits(self, read: Read) -> list[Wait]:
        return []

    def wait(self, reason: str, criteria: tuple[Criterion, ...] = (), **more: Any) -> list[Wait]:
        node = self.node
        return [Wait(element=node.drawn_path, step=node.name, reason=reason, criteria=criteria, **more)]

    def emit(self, action: str, /, **data: Any) -> None:
        self.batch.io.emit(action, self.path, self.node.name, **data)
        self.batch.moved()

    # Errors

    def complain(self, key: str, message: str, advice: str = "", priority: int = 300) -> None:
        if key not in self.errors:
            self.batch.error_counts[key if key in ("communication", "plc") else "sequence"] += 1
            self.errors[key] = message
            self.batch.io.alarm(f"{self.key}:{key}", True, f"{self.node.name}: {message}", priority, advice)
            self.batch.moved()

    def clear_errors(self, *keys: str) -> None:
        for key in sorted(self.errors.keys() & (keys or self.errors.keys())):
            del self.errors[key]
            self.batch.io.alarm(f"{self.key}:{key}", False)
            self.batch.moved()

    def fail(self, key: str, message: str, advice: str = "") -> None:
        """Tell the operator, and hold the batch."""
        if key not in self.errors:
            self.emit("batch.fault", exception=True, message=message, unit=self.unit)
        self.complain(key, message, advice, priority=200)
        if self.batch.obey("Hold"):
            self.batch.io.protect()
        if step := self.as_step():
            step.obey("Hold")

    # Values

    def take_values(self, slots: list[Slot]) -> bool:
        try:
            self.values = self.batch.work_out(self.node, slots, self.batch.io.read)
        except Unknown:
            return False
        except ValueError as fault:
            self.fail("value", str(fault), "Correct the value or its source, then restart.")
            return False
        traced = ((slot.name, self.batch.material_of(self.node, slot)) for slot in slots)
        self.materials = {name: material for name, material in traced if material}
        self.clear_errors("value")
        return True

    def value_waits(self, slots: list[Slot], read: Read) -> list[Wait]:
        try:
            self.batch.work_out(self.node, slots, read)
        except Unknown as unknown:
            batch, bound = self.batch, unknown.bound
            operands = batch.reader(bound, read)
            criteria = tuple(
                batch.criterion(
                    f"{name} has a valid value", name, batch.tag_behind(bound.sources[name]), operands(name)
                )
                for name in bound.expression.names
                if not operands(name).good
            )
            return self.wait(f"Waiting for the operands of {unknown.slot.name}", criteria)
        except ValueError as fault:
            return self.wait(str(fault), operator=True)
        return []

    # Units

    def take_unit(self, force: bool = False) -> bool:
        batch, name = self.batch, self.node.unit
        if not name:
            return True
        wanted = [unit] if (unit := batch.unit_for(name)) else []
        if not wanted and (force or batch.layout.equipment.needs[name].choice == "first-free"):
            wanted = batch.choices(name)
            wanted = [each for each in wanted if batch.reachable(each)] or wanted
            unit = batch.io.acquire_any(self.key, wanted, self.asked_ms) or (wanted[0] if force else None)
            if unit:
                batch.choose(name, unit)
        if unit:
            self.unit = unit
        got = unit is not None and batch.acquire(self.key, [unit], self.asked_ms, force)
        self.note_blockers([] if got else wanted)
        return got

    def note_blockers(self, units: list[str], within: Sequence[list[str]] = ()) -> None:
        found = list(within) + [
            [unit, each["name"]]
            for unit in units
            for each in self.batch.io.holders(unit)[:1]
            if not each["own"]
        ]
        if found != self.blockers:
            self.blockers = found
            self.batch.moved()

    def unit_waits(self, names: list[str], **more: Any) -> list[Wait]:
        batch = self.batch
        for name in names:
            if batch.unit_for(name) is None and batch.layout.equipment.needs[name].choice != "first-free":
                return self.wait(
                    f"Waiting for an operator to choose the unit for {name}", operator=True, **more
                )
        held = "; ".join(f"{unit} is held by {holder}" for unit, holder in self.blockers)
        wanted = ", ".join(batch.unit_for(name) or name for name in names)
        return self.wait(f"Waiting for unit {wanted}" + (f": {held}" if held else ""), **more)
