"""The elements in which a path only waits: transitions, joins, allocations and blocks."""

from runtime.core.values import Json, TagType
from runtime.engines.batch.batch import Batch
from runtime.engines.batch.elements.base import Active
from runtime.engines.batch.formulas import tidy
from runtime.engines.batch.model import Allocation, Block, Transition
from runtime.engines.batch.plan import Level, Node
from runtime.engines.batch.states import BY_ITSELF, RANKS, STATE_CODES, State, state_word
from runtime.engines.protocol import Read, Wait

ELEMENT_KEY = "allocation#"


class Passage(Active):
    def passes(self) -> bool | None:
        """None while it cannot be told."""
        raise NotImplementedError


class TransitionRun(Passage):
    def passes(self) -> bool | None:
        if self.skipped():
            return True
        element = self.node.element
        assert isinstance(element, Transition)
        if not element.condition.strip():
            return None if element.untranslated else True
        bound = self.batch.layout.names.condition(self.node)
        result = bound.expression.evaluate(self.batch.reader(bound, self.batch.io.read))
        return bool(result.value) if result.good else None

    def waits(self, read: Read) -> list[Wait]:
        if self.finished or self.batch.state != State.RUNNING:
            return []
        bound = self.batch.layout.names.condition(self.node)
        text = getattr(self.node.element, "condition", "") or getattr(self.node.element, "untranslated", "")
        return self.wait(f"Waiting for {text}", self.batch.criteria(bound, read)) if text else []


class JoinRun(Active):
    def skippable(self) -> bool:
        return False


class AllocationRun(Passage):
    @property
    def actions(self) -> list[tuple[str, str]]:
        assert isinstance(self.node.element, Allocation)
        return sorted(self.node.element.actions.items())

    def passes(self) -> bool:
        batch, force = self.batch, self.skipped()
        picked: dict[str, str] = {}
        for name in (name for name, action in self.actions if action == "allocate"):
            unit = batch.unit_for(name)
            if unit is None and not force and batch.layout.equipment.needs[name].choice != "first-free":
                return False
            pool = [unit] if unit else [each for each in batch.choices(name) if each not in picked.values()]
            if not pool:
                return False
            picked[name] = next((each for each in pool if not batch.io.holders(each)), pool[0])
        units = list(picked.values())
        if units and not batch.acquire(f"{ELEMENT_KEY}{self.serial}", units, self.asked_ms, force):
            self.note_blockers(units)
            return False
        for name, action in self.actions:
            unit = batch.unit_for(name)
            if unit is None and name in picked:
                batch.choose(name, picked[name])
            keys = [key for key, held in batch.holdings if held == unit and key.startswith(ELEMENT_KEY)]
            for key in {"release-last": keys[-1:], "release-all": keys}.get(action, ()):
                batch.release(key, unit)
        self.blockers = []
        return True

    def waits(self, read: Read) -> list[Wait]:
        if self.finished or self.batch.state != State.RUNNING:
            return []
        return self.unit_waits([name for name, action in self.actions if action == "allocate"])


class BlockRun(Passage):
    def __init__(self, batch: Batch, node: Node) -> None:
        super().__init__(batch, node)
        self.allocated = False
        self.entered = False

    @property
    def block(self) -> Block:
        assert isinstance(self.node.element, Block)
        return self.node.element

    def passes(self) -> bool:
        batch = self.batch
        if self.block.unit and not self.allocated:
            if not self.take_unit(self.skipped()):
                return False
            self.allocated = True
        if not self.take_values(batch.layout.slots(self.node, None)):
            return False
        for parameter in self.block.body.parameters:
            if parameter.material:
                self.materials.setdefault(parameter.name, [parameter.material, ""])
        self.entered = True
        # What an earlier pass through a loop left in here must not count for this one.
        for path in [path for path in batch.past if path.startswith(f"{self.path}/")]:
            batch.past[path] = {"count": batch.past[path]["count"], "state": State.IDLE, "active": False}
        self.emit("step.entered", type=self.block.level, unit=self.unit)
        return True

    def finish(self) -> None:
        assert self.node.inner
        self.reports = work_out_reports(self.batch, self.node.inner)
        self.finished = True

    def deactivate(self, complete: bool = True) -> None:
        if self.entered:
            body = self.block.body
            self.emit(
                "step.left",
                type=self.block.level,
                unit=self.unit,
                state=State.COMPLETE if complete else self.last_state(),
                setpoints={
                    each.name: {"value": self.values[each.name], "unit": each.unit}
                    for each in body.parameters
                },
                actuals=as_actuals(self.node.inner, self.reports),
            )
        super().deactivate(complete)

    def skippable(self) -> bool:
        return bool(self.block.unit) and not self.allocated and super().skippable()

    def shown_state(self) -> str:
        inside = {step.state for step in self.batch.steps() if self.node in step.node.blocks()}
        return next((state for state in RANKS if state in inside), super().shown_state())

    def view(self, read: Read) -> Json:
        state = self.shown_state()
        delayed = 2 if state in BY_ITSELF else 0
        return {
            **super().view(read),
            "inner": 13 if self.finished else 8,
            "state_word": state_word(STATE_CODES[state], delayed, 3),
        }

    def waits(self, read: Read) -> list[Wait]:
        if self.entered:
            return []
        if self.block.unit and not self.allocated:
            return self.unit_waits([self.block.unit]) if self.batch.state == State.RUNNING else []
        return self.value_waits(self.batch.layout.slots(self.node, None), read)


def work_out_reports(batch: Batch, level: Level) -> Json:
    """None stands for a report whose operands have no value, as when a branch was not taken."""
    reports: Json = {}
    for report in (each for each in level.body.reports if each.expression.strip()):
        bound = batch.layout.names.bind(report.expression, level)
        result = bound.expression.evaluate(batch.reader(bound, batch.io.read, recorded=True))
        value = result.value if result.good else None
        if bound.expression.type in (TagType.REAL, TagType.LREAL) and value is not None:
            value = tidy(float(value))
        reports[report.name] = value
    return reports


def as_actuals(level: Level | None, reports: Json) -> Json:
    declared = (each for each in (level.body.reports if level else ()) if each.name in reports)
    return {each.name: {"value": reports[each.name], "unit": each.unit, "of": None} for each in declared}
