"""Every error of the API as an RFC 9457 problem."""

import logging
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

import pydantic
from django.core import exceptions as django
from django.db import DataError, IntegrityError, InterfaceError, OperationalError
from django.db.models import ProtectedError, RestrictedError
from django.http import Http404
from rest_framework import exceptions as drf
from rest_framework.response import Response

from apps.accounts.api.parsers import TOO_LARGE
from apps.accounts.problems import Conflict, Forbidden, Invalid, NotFound, Problem, TooLarge, Unavailable
from runtime.core.findings import BadInput

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"


def problem_body(status: int, detail: str, code: str, **more: Any) -> dict[str, Any]:
    title = HTTPStatus(status).phrase
    return {"type": "about:blank", "title": title, "status": status, "detail": detail, "code": code, **more}


def _flattened(detail: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for key, value in detail.items():
            whole = key in ("non_field_errors", django.NON_FIELD_ERRORS)
            yield from _flattened(value, path if whole else f"{path}.{key}".lstrip("."))
    elif isinstance(detail, list):
        for index, value in enumerate(detail):
            yield from _flattened(value, path if isinstance(value, str) else f"{path}.{index}".lstrip("."))
    else:
        yield path, str(detail)


def _invalid(detail: Any) -> Invalid:
    errors: dict[str, list[str]] = {}
    for place, message in _flattened(detail):
        errors.setdefault(place, []).append(message)
    return Invalid(" ".join(errors.pop("", [])), errors)


def as_problem(failure: BaseException) -> Problem | None:
    """None for a fault of ours, which must stay loud."""
    match failure:
        case Problem():
            return failure
        case pydantic.ValidationError():
            return as_problem(BadInput.from_validation(failure))
        case BadInput():
            errors: dict[str, list[str]] = {}
            for finding in failure.findings:
                errors.setdefault(finding.where, []).append(finding.message)
            return Invalid(str(failure)[:2000], errors, failure.findings)
        case drf.ValidationError():
            return _invalid(failure.detail)
        case django.ValidationError():
            return _invalid(failure.message_dict if hasattr(failure, "error_dict") else failure.messages)
        case drf.APIException():
            problem = Problem(str(failure.detail), code=failure.default_code.replace("_", "-"))
            problem.status = failure.status_code
            return problem
        case Http404() | django.ObjectDoesNotExist():
            return NotFound("There is no such thing here.")
        case django.PermissionDenied():
            return Forbidden(str(failure) or "This is not allowed.")
        case django.RequestDataTooBig():
            return TooLarge(TOO_LARGE)
        case django.SuspiciousOperation():
            return Invalid(str(failure))
        case OverflowError() | DataError():
            return Invalid("A number, date or text in the request is out of range.")
        case ProtectedError() | RestrictedError():
            return Conflict("This is still in use.")
        case IntegrityError():
            log.warning("A change broke a constraint", exc_info=failure)
            return Conflict("This clashes with another record, so nothing was changed.")
        case OperationalError() | InterfaceError():
            log.error("The database failed: %s", failure)
            return Unavailable("The database cannot be reached or written, so nothing was changed.")
    return None


def handle(failure: Exception, context: dict[str, Any]) -> Response | None:
    problem = as_problem(failure)
    if problem is None:
        return None
    body = problem_body(problem.status, problem.detail, problem.code, **problem.more)
    if problem.errors:
        body["errors"] = problem.errors
    if problem.findings:
        body["findings"] = [finding.to_json() for finding in problem.findings]
    headers = {}
    if problem.status == HTTPStatus.UNAUTHORIZED:
        headers["WWW-Authenticate"] = "Bearer"
    if wait := getattr(failure, "wait", None):
        headers["Retry-After"] = str(wait)
    return Response(body, problem.status, headers=headers, content_type=MEDIA_TYPE)
