"""Fields that carry the runtime's models."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from runtime.core.documents import Document
from runtime.core.model import Model
from runtime.engines.kinds import MODULES, parse_document

KINDS = tuple(MODULES)


@extend_schema_field({"type": "object", "additionalProperties": True})
class ContentField(serializers.Field):
    """A document of any kind. Its faults are reported by their place in it."""

    def to_internal_value(self, data: Any) -> Document:
        return parse_document(data)

    def to_representation(self, value: Any) -> Any:
        return value.to_json() if isinstance(value, Model) else value


class _ModelList(serializers.Field):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{**options, "read_only": True})

    def to_representation(self, value: Any) -> Any:
        return [each.to_json() if isinstance(each, Model) else each for each in value]


@extend_schema_field({"type": "array", "items": {"$ref": "#/components/schemas/Core_Finding"}})
class FindingsField(_ModelList):
    pass


@extend_schema_field({"type": "array", "items": {"$ref": "#/components/schemas/Core_Change"}})
class ChangesField(_ModelList):
    pass
