"""What can go wrong with a text, before it runs and while it runs."""

from runtime.core.findings import Finding, Severity


class StError(ValueError):
    """A text that does not compile. Lines and columns count from 1."""

    def __init__(self, cause: str, line: int = 1, column: int = 1, code: str = "st", pou: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line
        self.column = column
        self.code = code
        self.pou = pou  # The function or block that holds the fault, if it is not the text at hand.

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"

    @property
    def place(self) -> str:
        return f"{self.pou + ', ' if self.pou else ''}line {self.line}, column {self.column}"

    def finding(self, where: str = "", element: str | None = None) -> Finding:
        return Finding(
            severity=Severity.ERROR,
            code=self.code,
            where=f"{where}, {self.place}" if where else self.place,
            message=self.cause,
            element=element,
            line=self.line,
            column=self.column,
        )


class StFault(Exception):
    """A statement that failed while it ran. Its target is unchanged."""

    def __init__(self, cause: str, line: int = 0, pou: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line
        self.pou = pou

    def __str__(self) -> str:
        return f"{self.pou + ', ' if self.pou else ''}line {self.line}: {self.cause}"


class Runaway(StFault):
    """A loop or a chain of calls used up all the work that one run may do."""


# TypeError comes only from names of type ANY, which are checked when they are used.
FAULTS = (StFault, ArithmeticError, ValueError, TypeError)
GENERATED = "<structured text> "


def as_fault(failure: BaseException) -> StFault:
    """Name the cause in our words. Generated code carries the line numbers of its source."""
    if isinstance(failure, StFault):
        fault = failure
    elif isinstance(failure, ZeroDivisionError):
        fault = StFault("Division by zero.")
    elif isinstance(failure, OverflowError):
        fault = StFault("The result is too large for its type.")
    elif isinstance(failure, TypeError):
        fault = StFault("The operands do not fit the operation.")
    else:
        fault = StFault("An argument is outside the range of its function.")
    trace = failure.__traceback__
    while trace is not None:
        file = trace.tb_frame.f_code.co_filename
        if file.startswith(GENERATED):
            fault.line, fault.pou = trace.tb_lineno, file.removeprefix(GENERATED)
        trace = trace.tb_next
    return fault
