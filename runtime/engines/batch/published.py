"""What a unit shows in its tags about the batch that owns it."""

from runtime.core.values import Json, TagType, Value
from runtime.engines.batch.batch import Batch
from runtime.engines.batch.elements.base import Saved
from runtime.engines.batch.elements.phase import PhaseRun
from runtime.engines.batch.states import ARRIVED, MODE_CODES, STATE_CODES, state_word

ERROR_KINDS = ("sequence", "communication", "plc")


def active_errors(batch: Batch, unit: str | None = None) -> dict[str, int]:
    keys = [key for each in batch.active.values() if unit in (None, each.unit) for key in each.errors]
    kinds = [key if key in ERROR_KINDS else "sequence" for key in keys]
    return {kind: kinds.count(kind) for kind in ERROR_KINDS}


def matrix_step(batch: Batch) -> int:
    return max((each.node.row for each in batch.active.values() if not each.node.level.block), default=0)


def batch_word(batch: Batch) -> int:
    steps = batch.steps()
    apart = any(step.state != batch.state for step in steps)
    delayed = batch.state in ARRIVED and any(step.delays(ARRIVED[batch.state]) for step in steps)
    return state_word(STATE_CODES[batch.state], apart + 2 * delayed, 1)


class Publisher(Saved):
    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._units = [unit for unit in batch.plant.units if unit.published]
        self.shown: dict[str, Json] = {}  # By unit, then by item.

    def serve(self) -> None:
        batch = self.batch
        for unit in self._units:
            holders = batch.io.holders(unit.name) if batch.holds(unit.name) else []
            owned = bool(holders) and holders[0]["own"]
            if not owned and unit.name not in self.shown:
                continue
            facts = self._facts(unit.name, len(holders)) if owned else {}
            shown = self.shown.setdefault(unit.name, {})
            for item, name in sorted(unit.published.items()):
                value = self._fitted(facts.get(item), name)
                if value is not None and shown.get(item) != value:
                    shown[item] = value
                    batch.io.write(name, value)
            if not owned:
                del self.shown[unit.name]

    def _fitted(self, value: Value | None, name: str) -> Value | None:
        tag = self.batch.plant.tag_named.get(name)
        if tag is None:
            return None
        if tag.type is TagType.STRING:
            return ("" if value is None else str(value))[: tag.max_length]
        try:
            return tag.accept(value or 0)
        except ValueError:
            return None

    def _facts(self, unit: str, holders: int) -> dict[str, Value]:
        batch = self.batch
        recipe = batch.layout.recipe
        phases = (step for step in batch.steps() if isinstance(step, PhaseRun) and step.unit == unit)
        return {
            "recipe_name": recipe.name,
            "recipe_description": recipe.description,
            "batch_id": int(batch.spec.id) if batch.spec.id.isdecimal() else batch.spec.id,
            "batch_name": batch.spec.name,
            **batch.options.about,
            "job_id": batch.job_id,
            "state": batch_word(batch),
            "state_text": str(batch.state),
            "mode": MODE_CODES[batch.mode],
            "mode_text": batch.mode,
            "active_phases": ", ".join(map(_label, phases)),
            "matrix_step": matrix_step(batch),
            "holders": holders,
            **{f"{kind}_errors": count for kind, count in active_errors(batch, unit).items()},
            **{f"past_{kind}_errors": batch.error_counts[kind] for kind in ERROR_KINDS},
        }


def _label(step: PhaseRun) -> str:
    name = ".".join(filter(None, (step.element.phase, step.element.strategy)))
    block = step.node.level.block
    return f"{name} ({block.name})" if block else name
