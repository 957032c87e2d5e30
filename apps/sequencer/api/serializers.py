from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.recipes.models import Version
from apps.sequencer.models import Command, Run, Worker
from apps.units.models import Controller

ALIASES = {"type": "array", "items": {"$ref": "#/components/schemas/Core_Alias"}}


@extend_schema_field({"type": "array", "items": {"$ref": "#/components/schemas/Core_Wait"}})
class WaitsField(serializers.JSONField):
    pass


def names() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), read_only=True)


class RunSerializer(serializers.ModelSerializer[Run]):
    document = serializers.CharField(source="version.document.name", read_only=True)
    version_number = serializers.IntegerField(source="version.number", read_only=True)
    controller_name = serializers.CharField(source="controller.name", read_only=True)
    active = names()
    flags = names()
    allowed = names()
    units = names()
    waiting = WaitsField(read_only=True)

    class Meta:
        model = Run
        fields = [
            "id", "kind", "name", "document", "version", "version_number", "controller", "controller_name",
            "unit", "test", "status", "state", "active", "flags", "allowed", "waiting", "units", "at_rest",
            "created_at", "created_by", "started_at", "started_by", "finished_at",
        ]  # fmt: skip
        read_only_fields = fields


class DeploySerializer(serializers.Serializer[Any]):
    version = serializers.PrimaryKeyRelatedField(queryset=Version.objects.exclude(document__kind="recipe"))
    name = serializers.CharField(max_length=256, required=False, allow_blank=True)
    unit = serializers.CharField(max_length=256, required=False, allow_blank=True, allow_null=True)
    controller = serializers.PrimaryKeyRelatedField(
        queryset=Controller.objects.all(),
        required=False,
        allow_null=True,
        help_text="If no unit or tag tells.",
    )
    bindings = serializers.DictField(child=serializers.CharField(), required=False, help_text="Alias to tag.")
    options = serializers.DictField(required=False)
    test = serializers.BooleanField(required=False)


class NewCommandSerializer(serializers.Serializer[Any]):
    """Any further keys are the command's arguments."""

    command = serializers.CharField(max_length=64)
    reason = serializers.CharField(max_length=2000, required=False, allow_blank=True)
    expected_state = serializers.CharField(
        max_length=64,
        required=False,
        help_text="Refuse if the state is another by then, except Hold, Stop, Abort.",
    )


class ChosenVersionSerializer(serializers.Serializer[Any]):
    version = serializers.PrimaryKeyRelatedField(queryset=Version.objects.all())


class UpdateSerializer(ChosenVersionSerializer):
    reason = serializers.CharField(max_length=2000, required=False, allow_blank=True)


class CommandSerializer(serializers.ModelSerializer[Command]):
    id = serializers.IntegerField(
        read_only=True,
        allow_null=True,
        help_text="Null for a Hold, Stop or Abort that went out while the journal was down.",
    )
    command = serializers.CharField(source="name", read_only=True)

    class Meta:
        model = Command
        fields = ["id", "run", "command", "actor", "status", "reason", "created_at", "answered_at"]
        read_only_fields = fields


class RuleSerializer(serializers.Serializer[Any]):
    command = serializers.CharField()
    permitted = serializers.BooleanField(help_text="Whether the caller may give it.")
    confirm = serializers.CharField(help_text="Its effect, if it should be confirmed.")
    needs_reason = serializers.BooleanField()


class SpecSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    name = serializers.CharField()
    document = serializers.DictField()
    documents = serializers.ListField(child=serializers.DictField())
    plant = serializers.DictField()
    unit = serializers.CharField(allow_null=True)
    bindings = serializers.DictField(child=serializers.CharField())
    options = serializers.DictField()
    zone = serializers.CharField()


class WorkerSerializer(serializers.ModelSerializer[Worker]):
    class Meta:
        model = Worker
        fields = ["id", "host", "pid", "started_at", "seen_at", "draining"]
        read_only_fields = fields


class HostedControllerSerializer(serializers.ModelSerializer[Controller]):
    mode = serializers.SerializerMethodField(help_text="OFF while no worker hosts it.")
    worker = serializers.SerializerMethodField()
    parked = serializers.BooleanField(source="lease.parked", default=False, read_only=True)

    class Meta:
        model = Controller
        fields = ["id", "name", "description", "area", "cycle_ms", "mode", "worker", "parked"]
        read_only_fields = fields

    def get_mode(self, controller: Any) -> str:
        return str(controller.lease.mode) if controller.hosted else "OFF"

    @extend_schema_field(WorkerSerializer(allow_null=True))
    def get_worker(self, controller: Any) -> Any:
        return WorkerSerializer(controller.lease.worker).data if controller.hosted else None


class ReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)
