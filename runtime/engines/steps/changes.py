"""The differences between two step programs, in plain words."""

from runtime.core import diff
from runtime.core.documents import Change
from runtime.core.values import Json
from runtime.engines.outline import Outline, entry
from runtime.engines.steps.conditions import describe
from runtime.engines.steps.model import Step, StepProgram


def _step(step: Step) -> Json:
    cells: Json = {"jump target": step.jump_to}
    for role, condition in (("step condition", step.condition), ("jump condition", step.jump)):
        cells[role] = describe(condition)
        cells[f"exit outputs on the {role}"] = "written" if condition.write_on_exit else "not written"
    for side, outputs in (("entry outputs", step.entry), ("exit outputs", step.exit)):
        cells[side] = [{"name": output.alias, "value": output.value} for output in outputs]
    return entry("step", step.name, cells)


def _outline(program: StepProgram) -> Outline:
    aliases = [entry("alias", alias.name, {"reference": alias.reference}) for alias in program.aliases]
    rest = program.model_dump(mode="json", exclude={"steps", "aliases"})
    return Outline(**rest, steps=[_step(step) for step in program.steps], aliases=aliases)


def compare(old: StepProgram, new: StepProgram) -> list[Change]:
    return diff.compare(_outline(old), _outline(new), unordered=("locks", "alarms", "published"))
