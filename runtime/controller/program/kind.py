from contextlib import suppress

from runtime.controller.program.build import build
from runtime.controller.program.commands import COMMANDS
from runtime.controller.program.engine import ProgramEngine
from runtime.controller.program.model import ERROR_TASKS, Program, Settings, Task, TaskName
from runtime.controller.program.validation import alias_of, validate
from runtime.core.findings import Finding
from runtime.engines.kinds import Alias, Context, Kind, RunSpec

_FIRST_SOURCE = """PROGRAM Main
VAR
  Scans : UDINT;
END_VAR
Scans := Scans + 1;
END_PROGRAM
"""


class ProgramKind(Kind[Program]):
    name = "program"
    model = Program
    commands = COMMANDS

    def blank(self, name: str) -> Program:
        """With error tasks, so that a lost station holds only its own units."""
        handled = [Task(name=each) for each in ERROR_TASKS if each is not TaskName.TIME_ERROR]
        tasks = (Task(name=TaskName.MAIN, programs=("Main",)), *handled)
        return Program(name=name, source=_FIRST_SOURCE, tasks=tasks, settings=Settings(minimum_cycle_ms=50))

    def validate(self, document: Program, context: Context) -> list[Finding]:
        return validate(document, context.plant)

    def counts(self, document: Program) -> tuple[int, int]:
        return 0, 0

    def aliases(self, document: Program) -> list[Alias]:
        built, found = build(document), []
        for connection in document.connections:
            with suppress(ValueError):
                found.append(alias_of(connection, built))
        return found

    def create(self, spec: RunSpec) -> ProgramEngine:
        return ProgramEngine(spec)


KIND = ProgramKind()
