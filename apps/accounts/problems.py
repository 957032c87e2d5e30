"""Why a service refuses. The API renders each as an RFC 9457 problem."""

from collections.abc import Iterable, Mapping
from typing import Any

from runtime.core.findings import Finding


class Problem(Exception):
    """`errors` maps a field to its messages; further keywords become members of the problem."""

    status = 400
    code = "invalid"

    def __init__(
        self,
        detail: str = "",
        errors: Mapping[str, str | list[str]] | None = None,
        findings: Iterable[Finding] = (),
        *,
        code: str = "",
        **more: Any,
    ) -> None:
        self.errors = {
            name: [each] if isinstance(each, str) else each for name, each in (errors or {}).items()
        }
        self.detail = detail or " ".join(f"{name}: {' '.join(each)}" for name, each in self.errors.items())
        self.findings = list(findings)
        self.code = code or self.code
        self.more = more
        super().__init__(self.detail)


class Invalid(Problem):
    """The input cannot be used."""

    @classmethod
    def at(cls, field: str, message: str) -> "Invalid":
        return cls(message, {field: message})


class Forbidden(Problem):
    status = 403
    code = "forbidden"


class NotFound(Problem):
    status = 404
    code = "not-found"


class Conflict(Problem):
    """The present state does not allow it."""

    status = 409
    code = "conflict"


class Stale(Problem):
    """Someone else changed it first."""

    status = 412
    code = "stale"


class TooLarge(Problem):
    status = 413
    code = "too-large"


class Locked(Problem):
    status = 423
    code = "locked"


class Unavailable(Problem):
    status = 503
    code = "unavailable"
