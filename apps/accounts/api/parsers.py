"""Reading a request's JSON, and refusing by name what could not be stored or handled."""

import json
import math
import re
from collections.abc import Mapping
from typing import IO, Any

from rest_framework.parsers import BaseParser

from apps.accounts.problems import Invalid, TooLarge
from runtime.core import limits

UNSTORABLE = re.compile("[\0\ud800-\udfff]")
TOO_DEEP = f"The JSON is nested deeper than the limit of {limits.NESTING}."
TOO_LARGE = f"The request is larger than the limit of {limits.FILE_BYTES // 2**20} MB."


def check_values(body: Any) -> None:
    waiting: list[tuple[Any, tuple[Any, ...]]] = [(body, ())]
    while waiting:
        container, path = waiting.pop()
        if len(path) >= limits.NESTING:
            raise Invalid(TOO_DEEP)
        for key, value in container.items() if isinstance(container, dict) else enumerate(container):
            if isinstance(key, str) and UNSTORABLE.search(key):
                raise Invalid("A field's name holds a NUL or half a Unicode character.")
            if isinstance(value, dict | list):
                waiting.append((value, (*path, key)))
            elif isinstance(value, str) and UNSTORABLE.search(value):
                raise Invalid.at(_place(*path, key), "Text cannot hold a NUL or half a Unicode character.")
            elif isinstance(value, float) and not math.isfinite(value):
                raise Invalid.at(_place(*path, key), "This is not a finite number.")


def _place(*path: Any) -> str:
    return ".".join(map(str, path))


class JsonParser(BaseParser):
    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        raw = stream.read(limits.FILE_BYTES + 1)
        if len(raw) > limits.FILE_BYTES:
            raise TooLarge(TOO_LARGE)
        try:
            body = json.loads(raw)
        except RecursionError:
            raise Invalid(TOO_DEEP) from None
        except json.JSONDecodeError as failure:
            where = f"line {failure.lineno}, column {failure.colno}"
            raise Invalid(f"The request is not valid JSON: {failure.msg} ({where}).") from None
        except UnicodeDecodeError as failure:
            raise Invalid(f"The request is not UTF-8 (byte {failure.start}).") from None
        except ValueError:
            raise Invalid("The request holds a number with too many digits.") from None
        if not isinstance(body, dict):
            raise Invalid("The request must be a JSON object.")
        check_values(body)
        return body
