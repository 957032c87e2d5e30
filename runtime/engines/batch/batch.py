"""What the elements of one batch share: its state, values, units and the present scan."""

from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from pydantic_core import from_json, to_json

from runtime.core.values import MISSING, Json, Quality, Reading, Value
from runtime.engines.batch.equipment import Slot, tags_of, to_tag
from runtime.engines.batch.formulas import scale
from runtime.engines.batch.model import Formula, PhaseStep, Recipe
from runtime.engines.batch.names import Bound, Source
from runtime.engines.batch.options import Options
from runtime.engines.batch.plan import Node
from runtime.engines.batch.slots import Layout, slot_value
from runtime.engines.batch.states import ON_COMMAND, State
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Criterion, Read
from runtime.engines.scan import NEVER, Scan

if TYPE_CHECKING:
    from runtime.engines.batch.elements.base import Active
    from runtime.engines.batch.elements.step import StepRun


def copied(data: Json) -> Json:
    copy: Json = from_json(to_json(data))
    return copy


@dataclass
class Token:
    """A path on its way from one step to the next."""

    at: str
    via: str  # The element that it comes from.
    behind: list[int]  # Finished elements, which stay active until the next step begins.
    inside: list[int] = field(default_factory=list)  # The elements that it waits in.
    gate: bool = False  # An execution position: it waits for the operator.


class Unknown(Exception):
    """An expression's operand has no valid value yet."""

    def __init__(self, bound: Bound, slot: Slot) -> None:
        self.bound, self.slot = bound, slot


class Batch:
    io: Scan

    def __init__(self, spec: RunSpec) -> None:
        assert isinstance(spec.document, Recipe)
        self.spec = spec
        self.options = Options.model_validate(spec.options)
        self.rules = self.options.rules
        self.layout = Layout(spec.document, spec.context.plant)
        self.nodes = self.layout.plan.nodes
        self.plant = spec.context.plant
        self._probes: dict[str, list[str]] = {}  # By unit: one of its tags on each of its stations.

        self.size = self.options.size
        self.given = {
            each.name: each.value for each in spec.document.body.parameters if each.value is not None
        }
        self.materials = {each.name: each.material for each in spec.document.body.parameters if each.material}
        formula = spec.context.find("formula", self.options.formula or "")
        if isinstance(formula, Formula):
            self.size = self.size or formula.size
            self.given.update(scale(formula, spec.document, self.size))
            self.materials.update({item.parameter: item.material for item in formula.items if item.material})

        self.state: str = State.IDLE
        self.origin = ""
        self.ending = ""  # Stopped or Aborted, whichever was commanded first.
        self.mode: str = self.options.mode
        self.job_id = self.options.job_id
        self.changes = {path: dict(values) for path, values in self.options.values.items()}
        self.chosen = dict(self.options.units)
        self.reports: Json = {}
        self.serial = 0
        self.active: dict[int, Active] = {}  # By serial number, in order of activation.
        # How each element looked when it was last deactivated. An entry is replaced, never changed, so
        # snapshots and views share it: copying them all would slow every scan of a long batch.
        self.past: dict[str, Json] = {}
        self.tokens: list[Token] = []
        self.holdings: list[list[str]] = []  # Key and unit, the oldest first.
        self.orders: list[Json] = []  # What reactions have asked for, for the next cycle.
        self.posted: list[list[str]] = []  # Link messages not yet received: link, sender's key and name.
        self.error_counts: Counter[str] = Counter()
        self.wake_ms = NEVER

    # The scan

    @property
    def now_ms(self) -> int:
        return self.io.now_ms

    def moved(self) -> None:
        """Something has changed, so this scan is saved and the next one is not skipped."""
        self.io.touch()
        self.wake_ms = 0

    def due(self, at_ms: int) -> bool:
        """Whether the time has come; if not, the batch wakes when it does."""
        if at_ms > self.io.now_ms:
            self.wake_ms = min(self.wake_ms, at_ms)
        return at_ms <= self.io.now_ms

    # State

    def steps(self) -> list["StepRun"]:
        return [step for each in self.active.values() if (step := each.as_step())]

    def latest(self, path: str) -> "Active | None":
        return next((each for each in reversed(self.active.values()) if each.path == path), None)

    def enter(self, state: str) -> None:
        self.origin, self.state = self.state, state
        self.moved()

    def obey(self, command: str) -> bool:
        """Change the state as `command` says, and pass it to every step that takes it."""
        state = ON_COMMAND.get((self.state, command))
        if state is None:
            return False
        self.enter(state)
        if command in ("Stop", "Abort"):
            self.ending = self.ending or (State.STOPPED if command == "Stop" else State.ABORTED)
        at_position = {serial for token in self.tokens if token.gate for serial in token.behind}
        for step in self.steps():
            if not (command == "Resume" and step.serial in at_position):
                step.obey(command)
        return True

    # Units

    def unit_for(self, name: str) -> str | None:
        return self.chosen.get(name) if name in self.layout.equipment.needs else name

    def choices(self, need: str) -> list[str]:
        """The units that a need can still get, leaving each other need one of its own."""
        equipment = self.layout.equipment
        taken = {unit for other, unit in self.chosen.items() if other != need}
        pools = {
            name: [unit.name for unit in equipment.candidates(name) if unit.name not in taken]
            for name in equipment.needs
            if name == need or name not in self.chosen
        }
        last = {pool[0] for name, pool in pools.items() if name != need and len(pool) == 1}
        return [unit for unit in pools[need] if unit not in last] or pools[need]

    def reachable(self, unit: str) -> bool:
        """False while a station of the unit is away, so that a batch with a choice takes another."""
        if unit not in self._probes:
            own = self.plant.unit_named[unit]
            names = [name for phase in own.phases for name in phase.plant_tags()[:1]]
            names += sorted(tags_of([own], self.spec.context))
            tags = (self.plant.tag_named[name] for name in reversed(names) if name in self.plant.tag_named)
            self._probes[unit] = list({tag.station: tag.name for tag in tags if tag.station}.values())
        absent = (Quality.STALE, Quality.MISSING)
        return all(self.io.read(name).quality not in absent for name in self._probes[unit])

    def choose(self, need: str, unit: str, actor: str = "System") -> None:
        self.chosen[need] = unit
        self.io.emit("unit.chosen", "", need, actor=actor, unit=unit)
        self.moved()

    def acquire(self, key: str, units: list[str], since_ms: int, force: bool = False) -> bool:
        if not self.io.acquire(key, units, since_ms, force=force):
            return False
        for unit in units:
            if not self.holds(unit):
                self.io.emit("unit.allocated", "", unit, exception=force, unit=unit, forced=force)
            if [key, unit] not in self.holdings:
                self.holdings.append([key, unit])
                self.moved()
        return True

    def release(self, key: str, unit: str | None = None) -> None:
        self.io.release(key, unit)
        for holding in [each for each in self.holdings if each[0] == key and unit in (None, each[1])]:
            self.holdings.remove(holding)
            if not self.holds(holding[1]):
                self.io.emit("unit.released", "", holding[1], unit=holding[1])
            self.moved()

    def holds(self, unit: str) -> bool:
        return any(held == unit for _, held in self.holdings)

    def held_units(self) -> list[str]:
        return sorted({unit for _, unit in self.holdings})

    # Values

    def parameters(self) -> dict[str, Value]:
        return {**self.given, **self.changes.get("", {})}

    def facts(self, path: str) -> Json:
        """What an element that is or was active has to show."""
        element = self.latest(path)
        return element.facts() if element else self.past.get(path, {})

    def reader(self, bound: Bound, read: Read, recorded: bool = False) -> Read:
        """`recorded` prefers what a finished step reported to what its tags hold by now."""
        return partial(self._read, bound, read, recorded)

    def _read(self, bound: Bound, read: Read, recorded: bool, name: str) -> Reading:
        source = bound.sources[name]
        if tag := self.tag_behind(source, recorded):
            return read(tag)
        value: Value | None
        if source.kind == "size":
            value = self.size
        elif source.kind == "parameter":
            values = self.facts(source.owner).get("values", {}) if source.owner else self.parameters()
            value = values.get(source.name)
        elif source.kind == "attribute":
            unit = self.plant.unit_named.get(self.unit_for(source.owner) or "")
            value = unit.attributes.get(source.name) if unit else None
        elif source.kind == "complete":
            value = bool(self.facts(source.owner).get("finished"))
        else:
            value = self._result(source)
        if value is None:
            return MISSING
        return Reading(float(value) if source.type == "LREAL" else value)

    def _result(self, source: Source) -> Value | None:
        facts, node = self.facts(source.owner), self.nodes[source.owner]
        value: Value | None = {**facts.get("values", {}), **facts.get("reports", {})}.get(source.name)
        unit = self.plant.unit_named.get(facts.get("unit", ""))
        phase = unit.phase(node.element.phase) if unit and isinstance(node.element, PhaseStep) else None
        if value is not None and phase and (tag := phase.tag_named[source.name]).tag:
            return to_tag(value, tag.type, self.plant.tag_named[tag.tag])
        return value

    def tag_behind(self, source: Source, recorded: bool = False) -> str | None:
        """The plant tag that a name is read from at present, if any."""
        if source.kind == "tag":
            return source.name
        node = self.nodes[source.owner] if source.kind == "step" else None
        if node is None or not isinstance(node.element, PhaseStep):
            return None
        unit = self.plant.unit_named.get(self.unit_for(node.unit) or "")
        phase = unit.phase(node.element.phase) if unit else None
        if phase is None:
            return None
        # Once a PLC phase is reset, its tags may already belong to another batch.
        if (recorded or phase.handshake or phase.logic) and self.facts(node.path).get("finished"):
            return None
        return phase.tag_named[source.name].tag

    def work_out(self, node: Node, slots: list[Slot], read: Read) -> dict[str, Value]:
        """The values that an element begins with. Raises Unknown, or ValueError for one that is refused."""
        values = {}
        changed = self.changes.get(node.path, {})
        for slot in slots:
            try:
                if slot.name in changed or not slot.expression:
                    values[slot.name] = slot.accept(changed.get(slot.name, slot.value))
                    continue
                bound = self.layout.names.bind(slot.expression, node.level)
                operands = self.reader(bound, read)
                result = bound.expression.evaluate(operands)
                if not result.good and not all(operands(name).good for name in bound.expression.names):
                    raise Unknown(bound, slot)
                values[slot.name] = slot_value(slot, bound, result)
            except ValueError as fault:
                raise ValueError(f"{slot.name}: {fault}.") from None
        return values

    def material_of(self, node: Node, slot: Slot) -> list[str] | None:
        """The material and lot that a value is an amount of, traced up through the levels."""
        if not slot.expression:
            return None
        sources = self.layout.names.bind(slot.expression, node.level).sources.values()
        found = []
        for source in (each for each in sources if each.kind == "parameter"):
            if source.owner:
                found.append(self.facts(source.owner).get("materials", {}).get(source.name))
            elif source.name in self.materials:
                found.append([self.materials[source.name], self.options.lots.get(source.name, "")])
        materials = [each for each in found if each]
        return list(materials[0]) if len(materials) == 1 else None

    def criteria(self, bound: Bound, read: Read) -> tuple[Criterion, ...]:
        found = bound.expression.criteria(self.reader(bound, read))
        return tuple(
            self.criterion(
                each.text,
                each.name,
                self.tag_behind(bound.sources[each.name])
                if each.name and each.name in bound.sources
                else None,
                Reading(each.value, each.quality),
            )
            for each in found
        )

    def criterion(self, text: str, name: str | None, tag: str | None, reading: Reading) -> Criterion:
        unit = self.plant.tag_named[tag].unit if tag in self.plant.tag_named else ""
        return Criterion(
            text=text, name=name, tag=tag, value=reading.value, quality=reading.quality, unit=unit
        )
