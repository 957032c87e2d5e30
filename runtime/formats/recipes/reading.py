"""What reading one file has found and counted so far."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from runtime.core import limits
from runtime.core.findings import BadInput, Finding, Severity, error
from runtime.engines.batch.model import Parameter
from runtime.engines.batch.names import identifier
from runtime.formats.text import Element

DEEPEST = 40  # Blocks within blocks; as JSON, each takes three of the levels of nesting allowed.
PARTS = 20 * limits.STEPS  # A block that is used many times is copied each time.


@dataclass
class Reading:
    findings: list[Finding] = field(default_factory=list)
    steps: int = 0
    parts: int = 0
    file: str = ""  # Set while a further file is read.

    def note(self, severity: Severity, code: str, at: Element, message: str) -> None:
        line: int | None = at.sourceline  # type: ignore[assignment]
        where = f"{self.file}, line {line}" if self.file else f"line {line}"
        self.findings.append(Finding(severity=severity, code=code, where=where, message=message, line=line))

    def error(self, code: str, at: Element, message: str) -> None:
        self.note(Severity.ERROR, code, at, message)

    def warn(self, code: str, at: Element, message: str) -> None:
        self.note(Severity.WARNING, code, at, message)

    def count(self, at: Element, *, steps: int = 0, parts: int = 0, depth: int = 0) -> None:
        self.steps += steps
        self.parts += parts
        where = f"line {at.sourceline}"
        if self.steps > limits.STEPS:
            raise BadInput(
                error("step-limit", where, f"It has more than the limit of {limits.STEPS:,} steps.")
            )
        if self.parts > PARTS:
            raise BadInput(error("step-limit", where, f"It has more than the limit of {PARTS:,} parts."))
        if depth > DEEPEST:
            raise BadInput(
                error("nesting-limit", where, f"Blocks are nested deeper than the limit of {DEEPEST}.")
            )

    def distinct(self) -> list[Finding]:
        return list(dict.fromkeys(self.findings))


def element_id(given: str) -> str:
    """A slash would read as a path."""
    return given.replace("/", "_")[:250] or "?"


def short(name: str) -> str:
    return " ".join(name.split())[:256]


def unique(name: str, taken: Container[str]) -> str:
    """`taken` holds names in lower case."""
    name = short(name.replace("`", "'"))[:240] or "Parameter"
    free, number = name, 1
    while free.casefold() in taken:
        number += 1
        free = f"{name} {number}"
    return free


def distinctly_named(parameters: Iterable[Parameter]) -> list[Parameter]:
    """Expressions also know a parameter by its name as an identifier, so that must not clash either."""
    taken: set[str] = set()
    named = []
    for each in parameters:
        name = unique(each.name, taken)
        taken |= {name.casefold(), identifier(name).casefold()}
        named.append(each.model_copy(update={"name": name}))
    return named
