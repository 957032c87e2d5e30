"""What the routes for trends, limit alarms and destinations share."""

import math
from typing import Any

from rest_framework import mixins, serializers

from apps.accounts.api.base import GuardedViewSet
from apps.units.models import Tag


class TagName(serializers.SlugRelatedField):
    def __init__(self, **options: Any) -> None:
        super().__init__("name", queryset=Tag.objects.select_related("controller"), **options)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class Finite(serializers.ModelSerializer[Any]):
    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name, value in attrs.items():
            if isinstance(value, float) and not math.isfinite(value):
                raise serializers.ValidationError({name: "This is not a finite number."})
        return attrs


class SettingViewSet(mixins.ListModelMixin, mixins.CreateModelMixin, mixins.UpdateModelMixin, GuardedViewSet):
    http_method_names = ["get", "head", "post", "patch", "delete"]

    def save(self, row: Any, changes: dict[str, Any]) -> None:
        raise NotImplementedError

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = serializer.Meta.model()
        self.perform_update(serializer)

    def perform_update(self, serializer: Any) -> None:
        self.save(serializer.instance, serializer.validated_data)
