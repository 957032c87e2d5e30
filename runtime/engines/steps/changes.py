"""The differences between two step programs, in plain words."""

from runtime.core.documents import Change
from runtime.engines.sheets import Row, compare_rows
from runtime.engines.steps.conditions import describe
from runtime.engines.steps.model import Step, StepProgram


def _step(step: Step) -> dict[str, str]:
    fields = {"jump target": step.jump_to}
    for role, condition in (("step condition", step.condition), ("jump condition", step.jump)):
        fields[role] = describe(condition)
        fields[f"exit outputs on the {role}"] = "written" if condition.write_on_exit else "not written"
    for side, outputs in (("entry", step.entry), ("exit", step.exit)):
        fields |= {f"{side} {output.alias}": output.value for output in outputs}
    return fields


def _rows(program: StepProgram) -> list[Row]:
    head = {
        "name": program.name,
        "description": program.description,
        "initial step": program.initial_step,
        "final step": program.final_step,
        "template": program.template,
        "locks": ", ".join(sorted(program.locks)),
        **{name.replace("_", " "): str(value) for name, value in program.settings},
        **{f"alarm {each.flag}": f"priority {each.priority}" for each in program.alarms},
        **{f"published {each.attribute}": each.reference for each in program.published},
    }
    return [
        Row("program", "", head),
        *(Row("step", step.name, _step(step)) for step in program.steps),
        *(Row("alias", alias.name, {"reference": alias.reference}) for alias in program.aliases),
    ]


def compare(old: StepProgram, new: StepProgram) -> list[Change]:
    changes = compare_rows(_rows(old), _rows(new))
    before = {step.name: step for step in old.steps}
    for step in new.steps:
        for side in ("entry", "exit") if step.name in before else ():
            was, now = ([each.alias for each in getattr(one, side)] for one in (before[step.name], step))
            if [name for name in was if name in now] != [name for name in now if name in was]:
                changes.append(
                    Change(
                        change="changed",
                        where=f"step {step.name}",
                        element=f"step:{step.name}",
                        field=f"order of {side} outputs",
                        old=", ".join(was),
                        new=", ".join(now),
                    )
                )
    return changes
