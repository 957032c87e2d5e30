"""The base of all stored data, and its hash."""

import hashlib
import json

from pydantic import BaseModel, ConfigDict

from runtime.core.values import Json


class Model(BaseModel):
    """Immutable, and strict about unknown fields so that a typo never drops logic silently."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        json_schema_serialization_defaults_required=True,
    )

    def to_json(self) -> Json:
        return self.model_dump(mode="json")


def canonical(value: object) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False).encode()


def digest(value: object) -> str:
    return hashlib.sha256(canonical(value)).hexdigest()
