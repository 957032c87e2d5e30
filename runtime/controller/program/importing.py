"""Programs from plain source files."""

from runtime import st
from runtime.controller.program.build import build
from runtime.controller.program.model import CYCLIC, Connection, Program, Settings, Task, TaskName
from runtime.st.datatypes import Family

_DIRECTIONS = {"VAR_INPUT": "input", "VAR_OUTPUT": "output", "%I": "input", "%Q": "output"}
_TAGGABLE = (Family.BOOL, Family.INTEGER, Family.REAL, Family.TIME, Family.STRING)


def _tasks(name: str, source: st.Source) -> list[Task]:
    instances = [each for one in source.configurations for each in one.programs]
    if any(pou.name.casefold() == name.casefold() and pou.kind != "FUNCTION" for pou in source.pous):
        return [Task(name=TaskName.MAIN, programs=(name,))]
    if not instances:
        return [Task(name=TaskName.MAIN, programs=tuple(p.name for p in source.pous if p.kind == "PROGRAM"))]
    timed = [
        task for one in source.configurations for task in one.tasks if 0 < (task.interval_ms or 0) <= 60_000
    ]
    # In a CONFIGURATION a lower number is more urgent; among the cyclic tasks a higher one is.
    timed = sorted(timed if len(instances) > 1 else [], key=lambda task: -task.priority)[-len(CYCLIC) :]
    tasks = []
    for slot, task in zip(CYCLIC, timed, strict=False):
        own = [each for each in instances if each.task.casefold() == task.name.casefold()]
        instances = [each for each in instances if each not in own]
        tasks.append(Task(name=slot, programs=tuple(each.name for each in own), interval_ms=task.interval_ms))
    return [Task(name=TaskName.MAIN, programs=tuple(each.name for each in instances)), *tasks]


def from_source(name: str, text: str) -> Program:
    """The unit called `name` becomes the main task; failing that, what the file's configuration runs.

    Inputs, outputs and located variables become connections with no tag yet. There are no error tasks.
    """
    try:
        tasks = _tasks(name, st.parse_source(text))
    except st.StError:
        tasks = []  # Validation reports it, and the text is kept.
    program = Program(name=name, source=text, tasks=tuple(tasks), settings=Settings(minimum_sleep_ms=0))
    built = build(program)
    sections = {
        f"{root.variable.name}.{each.variable.name}": each.variable.section
        for root in built.module.fields.values()
        for each in root.type.fields.values()
    }
    connections: dict[int, Connection] = {}
    for short, cell in built.visible.items():
        direction = _DIRECTIONS.get(cell.address[:2].upper() or sections.get(cell.path, ""))
        if direction and cell.type.family in _TAGGABLE and not cell.constant:
            connections.setdefault(
                cell.slot, Connection.model_validate({"variable": short, "direction": direction})
            )
    return program.model_copy(update={"connections": tuple(connections.values())})


def to_source(program: Program) -> str:
    return program.source
