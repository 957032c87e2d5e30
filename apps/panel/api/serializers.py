import math
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.panel.models import Level, Panel, WatchTable
from apps.panel.services import programs

MOST_ROWS = 1000


@extend_schema_field({"oneOf": [{"type": "boolean"}, {"type": "number"}, {"type": "string"}]})
class ScalarField(serializers.Field[Any, Any, Any, Any]):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, bool | int | float | str) or (
            isinstance(data, float) and not math.isfinite(data)
        ):
            raise serializers.ValidationError("Give true, false, a number or a text.")
        return data

    def to_representation(self, value: Any) -> Any:
        return value


def _password(**more: Any) -> serializers.CharField:
    return serializers.CharField(
        max_length=1000, allow_blank=True, trim_whitespace=False, write_only=True, **more
    )


class PanelSerializer(serializers.ModelSerializer[Panel]):
    run = serializers.SerializerMethodField(help_text="Of the program that stands on the controller.")

    class Meta:
        model = Panel
        fields = ["run", "level", "valid_minutes", "priority"]
        read_only_fields = fields

    def get_run(self, panel: Panel) -> int | None:
        return programs.standing(panel.controller).values_list("pk", flat=True).first()


class UnlockSerializer(serializers.Serializer[Any]):
    password = _password()


class ProtectionSerializer(UnlockSerializer):
    level = serializers.ChoiceField(Level.choices)
    valid_minutes = serializers.IntegerField(min_value=0, max_value=23 * 60 + 59, default=0)
    new_password = _password(required=False)
    new_password_again = _password(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.pop("new_password_again", None) != attrs.get("new_password"):
            raise serializers.ValidationError({"new_password_again": "The two new passwords differ."})
        return attrs


class PrioritySerializer(serializers.Serializer[Any]):
    priority = serializers.IntegerField(min_value=1, max_value=31)


class TagValuesSerializer(serializers.Serializer[Any]):
    values = serializers.DictField(child=ScalarField(), allow_empty=False)
    reason = serializers.CharField(max_length=2000, default="", allow_blank=True)

    def validate_values(self, values: dict[str, Any]) -> dict[str, Any]:
        if len(values) > MOST_ROWS:
            raise serializers.ValidationError(f"Give at most {MOST_ROWS} values at once.")
        return values


class UnforceSerializer(serializers.Serializer[Any]):
    tags = serializers.ListField(
        child=serializers.CharField(max_length=256), min_length=1, max_length=MOST_ROWS
    )
    reason = serializers.CharField(max_length=2000, default="", allow_blank=True)


class ForceSerializer(serializers.Serializer[Any]):
    tag = serializers.CharField()
    value = ScalarField()
    since = serializers.IntegerField()


class ProgramVariableSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    type = serializers.CharField()
    value = ScalarField()
    retain = serializers.BooleanField()
    constant = serializers.BooleanField()
    tag = serializers.CharField(allow_null=True)
    direction = serializers.CharField(allow_null=True)


class BufferEntrySerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField(help_text="1 is the newest.")
    id = serializers.IntegerField(help_text="Of the journal's entry.")
    time = serializers.IntegerField(help_text="Milliseconds since 1970 on the controller's clock.")
    event_id = serializers.IntegerField()
    event_class = serializers.CharField()
    action = serializers.CharField()
    text = serializers.CharField()
    incoming = serializers.BooleanField(allow_null=True)
    user = serializers.CharField()
    details = serializers.DictField()


class ArchiveFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class WatchRowSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=256)
    variable = serializers.BooleanField(default=False, help_text="Of the program, and not a tag.")


class WatchTableSerializer(serializers.ModelSerializer[WatchTable]):
    rows = serializers.ListField(child=WatchRowSerializer(), max_length=MOST_ROWS, required=False)

    class Meta:
        model = WatchTable
        fields = ["id", "controller", "name", "rows", "edition"]
        read_only_fields = ["edition"]
        validators: list[Any] = []


class StNameSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=256)
    type = serializers.CharField(max_length=256)


class StCheckSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(max_length=100_000, allow_blank=True, trim_whitespace=False)
    mode = serializers.RegexField("^(expression|statements|source)$", default="expression")
    names = serializers.ListField(child=StNameSerializer(), max_length=20_000, required=False)
    expected = serializers.CharField(max_length=64, default="", allow_blank=True)


class StFindingsSerializer(serializers.Serializer[Any]):
    findings = serializers.ListField(child=serializers.DictField())


class StWordSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    kind = serializers.CharField(help_text="function, block or system")
    signature = serializers.CharField()
    help = serializers.CharField()
    members = StNameSerializer(many=True)
