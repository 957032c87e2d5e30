"""Everything that can be wrong with a program before it is downloaded."""

from collections import Counter
from collections.abc import Iterator

from runtime.controller.program.build import Executable, build
from runtime.controller.program.model import (
    ERROR_TASKS,
    PRIORITIES,
    Connection,
    Program,
    Repeat,
    Task,
    TaskName,
)
from runtime.core.findings import Finding, error, warning
from runtime.core.values import TagType
from runtime.engines.binding import mismatch
from runtime.engines.kinds import Alias
from runtime.equipment.plant import Plant


def alias_of(connection: Connection, built: Executable) -> Alias:
    """Raises ValueError if the variable does not exist."""
    writes = connection.direction != "input"
    if connection.direction == "heartbeat":
        return Alias(name=connection.name, tag=connection.tag, writes=True)
    cell = built.cell(connection.variable)
    initial = cell.type.export(built.module.initial[cell.slot])
    return Alias(name=connection.name, type=cell.type.tag, tag=connection.tag, writes=writes, initial=initial)


def _task_faults(task: Task, program: Program, built: Executable) -> Iterator[str]:
    _, lowest, highest = PRIORITIES[task.name]
    if not lowest <= task.rank <= highest and not (task.rank == 0 and lowest == 2):
        allowed = f"from {lowest} to {highest}" if lowest < highest else "fixed"
        yield f"Its priority is {allowed}{', or 0 to turn it off' * (lowest == 2)}."
    if task.name is TaskName.TIME_OF_DAY:
        if task.armed and (task.start is None or task.repeat is Repeat.NONE):
            yield "It is armed, but has no start time or no repetition."
        if task.start and task.repeat is Repeat.MONTH and task.start.utctimetuple().tm_mday > 28:
            yield "Not every month has this day. Choose day 1 to 28, or the month's end."
    if task.name is TaskName.INPUT_EVENT and not built.findings:
        inputs = [each.variable.casefold() for each in program.connections if each.direction == "input"]
        try:
            fits = task.trigger.casefold() in inputs and built.cell(task.trigger).type.tag is TagType.BOOL
        except ValueError:
            fits = False
        if not fits:
            yield "Its trigger must be a BOOL variable that is connected as an input."


def _connection_findings(program: Program, built: Executable, plant: Plant) -> Iterator[Finding]:
    slots: set[int] = set()
    driven: set[str | None] = set()
    names: set[str] = set()
    for number, each in enumerate(program.connections):
        where, element = f"connection {each.name or number + 1}", f"connection/{number}"
        try:
            if not (each.tag if each.direction == "heartbeat" else each.variable):
                raise ValueError("it needs a " + ("tag" if each.direction == "heartbeat" else "variable"))
            alias = alias_of(each, built)
            cell = None if each.direction == "heartbeat" else built.cell(each.variable)
            if each.name in names or (cell and cell.slot in slots):
                raise ValueError("it is connected twice")
            if cell and cell.constant:
                raise ValueError("a constant cannot be connected")
        except ValueError as failure:
            yield error("connection", where, f"{str(failure)[0].upper()}{str(failure)[1:]}.", element)
            continue
        names.add(each.name)
        slots.update([cell.slot] if cell else [])
        tag = plant.tag_named.get(each.tag or "")
        if tag is None:
            if each.tag:
                yield warning("unbound-alias", where, f"There is no tag {each.tag}.", element)
            continue
        if cause := mismatch(alias, tag):
            yield error("alias-type", where, cause, element)
        elif alias.writes and each.tag in driven:
            yield error("connection", where, f"Another output also drives {each.tag}.", element)
        elif each.direction == "heartbeat" and tag.type is TagType.STRING:
            yield error("alias-type", where, "A heartbeat needs a BOOL or a number.", element)
        elif each.direction == "output" and not tag.hold_when_stopped:
            try:
                tag.accept(tag.type.zero if tag.safe is None else tag.safe)
            except ValueError as failure:
                yield error(
                    "safe-value", where, f"The safe value of {tag.name} cannot be sent: {failure}.", element
                )
        driven.update([each.tag] if alias.writes else [])


def validate(program: Program, plant: Plant) -> list[Finding]:
    built, settings = build(program), program.settings
    findings = list(built.findings)
    for name, count in Counter(task.name for task in program.tasks).items():
        if count > 1:
            findings.append(error("duplicate-task", f"task {name}", "It is listed twice.", name))
    for task in program.tasks:
        findings += [
            error("task", f"task {task.name}", cause, task.name)
            for cause in _task_faults(task, program, built)
        ]
    if max(settings.minimum_cycle_ms, settings.minimum_sleep_ms) >= settings.watchdog_ms:
        cause = "The minimum cycle and the minimum sleep must be shorter than the watchdog's time."
        findings.append(error("watchdog", "settings", cause, "settings"))
    if not built.findings:
        findings += _connection_findings(program, built, plant)
    on_stations = any(
        tag.station for each in program.connections if (tag := plant.tag_named.get(each.tag or ""))
    )
    if on_stations and (absent := [name for name in ERROR_TASKS[:3] if not program.task(name)]):
        cause = f"Without {', '.join(absent)}, a fault in the field stops the controller and all its runs."
        findings.append(warning("no-error-task", "tasks", cause, "tasks"))
    return findings
