"""What a check has to say about a document or a file."""

from collections.abc import Iterable
from enum import StrEnum

from pydantic import ValidationError

from runtime.core.model import Model


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"


class Finding(Model):
    severity: Severity
    code: str | int  # Step programs use the numbers of the product they replace.
    where: str  # For people: "step Fill", "line 12", "Steps!C4".
    message: str
    element: str | None = None  # For editors: the ID of the element to mark.
    line: int | None = None
    column: int | None = None
    path: tuple[str, ...] = ()  # The elements that lead to the fault, where a search found it.


def error(code: str | int, where: str, message: str, element: str | None = None) -> Finding:
    return Finding(severity=Severity.ERROR, code=code, where=where, message=message, element=element)


def warning(code: str | int, where: str, message: str, element: str | None = None) -> Finding:
    return Finding(severity=Severity.WARNING, code=code, where=where, message=message, element=element)


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity is Severity.ERROR]


class BadInput(ValueError):
    """Input that cannot be used at all. The findings name each place and cause."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__("; ".join(f"{each.where}: {each.message}" for each in findings))
        self.findings = list(findings)

    @classmethod
    def from_validation(cls, failure: ValidationError, within: str = "") -> "BadInput":
        def place(location: tuple[int | str, ...]) -> str:
            return ".".join(str(part) for part in (within, *location) if part != "") or "top level"

        return cls(*(error("invalid", place(each["loc"]), each["msg"]) for each in failure.errors()))
