"""Compiling a program's source for its tasks."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from runtime import st
from runtime.controller.program.model import LONGEST_SOURCE, Program, TaskName
from runtime.controller.program.system import SYSTEM_FUNCTIONS
from runtime.core.findings import Finding, error

MOST_INSTANCES = 32
MOST_LIVE_VALUES = 2000
Bodies = tuple[tuple[TaskName, tuple[str, ...]], ...]


@dataclass
class Executable:
    module: st.Module
    bodies: dict[TaskName, st.Body] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    prefix: str = ""  # Of the variables of MAIN's first program, which also go by their bare names.

    def cell(self, name: str) -> st.Cell:
        """Raises ValueError if there is no such variable."""
        with suppress(ValueError):
            return self.module.cell(name)
        with suppress(ValueError):
            return self.module.cell(self.prefix + name)
        raise ValueError(f"there is no variable {name}")

    @cached_property
    def visible(self) -> dict[str, st.Cell]:
        """By the shortest name that means no other variable."""
        cells = self.module.cells
        slots = {path.casefold(): cell.slot for path, cell in cells.items()}
        found: dict[str, st.Cell] = {}
        for path, cell in cells.items():
            bare = path.removeprefix(self.prefix)
            if not cell.hidden:
                found.setdefault(bare if slots.get(bare.casefold(), cell.slot) == cell.slot else path, cell)
        return found

    @cached_property
    def live(self) -> list[st.Cell]:
        """Those that screens follow. Array elements come last, so a table does not crowd out the rest."""
        return sorted(self.visible.values(), key=lambda cell: "[" in cell.path)[:MOST_LIVE_VALUES]

    @cached_property
    def durations(self) -> list[str]:
        return [cell.path.lower() for cell in self.live if cell.type.name == "TIME"]

    @cached_property
    def instances(self) -> dict[str, list[str]]:
        """The first few instances of each of the source's own blocks and programs."""
        found: dict[str, list[str]] = {}
        waiting = deque((each.variable.name, each.type) for each in self.module.layout.globals.values())
        while waiting:
            path, kind = waiting.popleft()
            if kind.element and not kind.element.scalar and len(kind.ranges) == 1:
                indexes = range(kind.ranges[0][0], kind.ranges[0][1] + 1)[:MOST_INSTANCES]
                waiting += [(f"{path}[{index}]", kind.element) for index in indexes]
            elif kind.fields and not kind.standard and len(found.get(kind.name, ())) < MOST_INSTANCES:
                found.setdefault(kind.name, []).append(path)
                own = (each for each in kind.fields.values() if not each.by_reference)
                waiting += [(f"{path}.{each.variable.name}", each.type) for each in own]
        return found

    @cached_property
    def lines(self) -> dict[int, str]:
        """Where a breakpoint can stand, and in which unit."""
        own = {pou.name for pou in self.module.library.pous}
        units = self.module.linker.lines.items()
        return {line: unit for unit, lines in units if unit.partition(".")[0] in own for line in lines}


def _finding(failure: st.StError) -> Finding:
    return failure.finding(element="source")


@lru_cache(maxsize=8)
def _build(text: str, bodies: Bodies) -> Executable:
    if len(text) > LONGEST_SOURCE:
        cause = f"The source is longer than the limit of {LONGEST_SOURCE} characters."
        return Executable(st.Module(), findings=[error("limit", "source", cause, "source")])
    try:
        source = st.parse_source(text)
    except st.StError as failure:
        return Executable(st.Module(), findings=[_finding(failure)])
    units = {pou.name.casefold(): pou for pou in source.pous if pou.kind != "FUNCTION"}
    known = {key: (pou.name, pou) for key, pou in units.items()}
    for each in (instance for one in source.configurations for instance in one.programs):
        if each.type.casefold() in units:
            known[each.name.casefold()] = each.name, units[each.type.casefold()]
    used = {name.casefold(): None for _, names in bodies for name in names}
    instances = [
        st.Variable(name, f"`{pou.name}`", section="VAR_GLOBAL", line=pou.line, column=pou.column)
        for name, pou in (known[key] for key in used if key in known)
    ]
    module = st.Module(instances, source, natives=SYSTEM_FUNCTIONS, pausing=True, traced=True)
    built = Executable(module)
    for task, names in bodies:
        if unknown := [name for name in names if name.casefold() not in known]:
            built.findings.append(
                error("unknown-program", f"task {task}", f"There is no PROGRAM {unknown[0]}.", task)
            )
        elif names and not module.errors:
            try:
                built.bodies[task] = module.body("".join(f"`{name}`();" for name in names), f"task {task}")
            except st.StError as failure:
                module.errors += [] if str(failure) in map(str, module.errors) else [failure]
            built.prefix = f"{known[names[0].casefold()][0]}." if task is TaskName.MAIN else built.prefix
    module.check_library()
    built.findings += map(_finding, module.errors)
    return built


def build(program: Program) -> Executable:
    """Shared by all who ask for the same text, so it must not be changed."""
    return _build(program.source, tuple((task.name, task.programs) for task in program.tasks))
