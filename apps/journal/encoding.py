"""The exact form in which entries are stored and hashed. Changing it breaks every existing chain."""

import hashlib
import json
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from pydantic import BaseModel

JSON_FIELDS = ("before", "after", "data")
HASHED_FIELDS = (
    *("chain", "seq", "time", "actor", "actor_name", "actor_kind", "address", "request_id", "action"),
    *("object_type", "object_id", "object", "element", "reason", "outcome", "run_id", "area_id"),
    *("exception", "group", "event_class", *JSON_FIELDS),
)


class _Encoder(DjangoJSONEncoder):
    def default(self, o: Any) -> Any:
        if isinstance(o, BaseModel):
            return o.model_dump(mode="json")
        if isinstance(o, set | frozenset):
            return sorted(o)
        return super().default(o)


_STRICT = _Encoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def storable(text: str) -> str:
    """NUL and lone surrogates fit in no database, so they are spelt out."""
    if not text.isascii():
        text = text.encode("utf-8", "backslashreplace").decode()
    return text.replace("\0", "\\u0000")


def json_text(value: Any) -> str:
    try:
        return storable(_STRICT.encode(value))
    except ValueError:
        # A PLC can report NaN, and its event must not be lost for that.
        return storable(_STRICT.encode(json.loads(json.dumps(value, cls=_Encoder), parse_constant=str)))


def entry_hash(previous: str, values: Sequence[Any]) -> str:
    """`values` follow HASHED_FIELDS, with the JSON fields as their stored text."""
    return hashlib.sha256((previous + _ROW.encode(list(values))).encode()).hexdigest()


def instant(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


_ROW = json.JSONEncoder(
    separators=(",", ":"), default=lambda odd: instant(odd) if isinstance(odd, datetime) else repr(odd)
)


if TYPE_CHECKING:
    _Column = models.JSONField  # What it holds is JSON of any shape, not a string.
else:
    _Column = models.TextField


class JsonText(_Column):
    """JSON kept as the text that was hashed. PostgreSQL's jsonb would rewrite numbers and key order."""

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        try:
            return json.loads(value)
        except ValueError:
            return value  # Damaged from outside: shown as it is, and named by verification.

    def to_python(self, value: Any) -> Any:
        return value

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        return value if hasattr(value, "as_sql") else json_text(value)

    def value_to_string(self, obj: models.Model) -> Any:
        return self.value_from_object(obj)
