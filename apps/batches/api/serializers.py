from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.batches.models import Action, ControlStatus, Settings
from apps.recipes.models import Version
from apps.sequencer.api.serializers import RunSerializer, names
from runtime.engines.batch.states import MODE_CODES

Plain = serializers.Serializer[Any]
ID = serializers.IntegerField(min_value=0, max_value=2**62)


@extend_schema_field({"oneOf": [{"type": "boolean"}, {"type": "number"}, {"type": "string"}]})
class ValueField(serializers.JSONField):
    pass


@extend_schema_field({"type": "array", "items": {"$ref": "#/components/schemas/Core_Finding"}})
class FindingsField(serializers.JSONField):
    pass


class VersionField(serializers.PrimaryKeyRelatedField[Version]):
    def __init__(self, kind: str, **options: Any) -> None:
        versions = Version.objects.filter(document__kind=kind).select_related("document")
        super().__init__(queryset=versions, pk_field=ID, **options)

    def to_internal_value(self, data: Any) -> Version:
        ID.run_validation(data)
        return super().to_internal_value(data)


class BatchSerializer(RunSerializer):
    control_status = serializers.ChoiceField(ControlStatus.choices, read_only=True)
    description = serializers.CharField(source="batch.description", read_only=True)
    job_id = serializers.CharField(source="batch.job_id", read_only=True)
    formula = serializers.IntegerField(source="batch.formula_id", read_only=True, allow_null=True)
    formula_name = serializers.CharField(
        source="batch.formula.document.name", read_only=True, allow_null=True
    )
    size = serializers.FloatField(source="batch.size", read_only=True, allow_null=True)
    size_unit = serializers.CharField(source="batch.size_unit", read_only=True)
    priority = serializers.IntegerField(source="batch.priority", read_only=True)
    earliest_start = serializers.DateTimeField(source="batch.earliest_start", read_only=True, allow_null=True)
    queued_at = serializers.DateTimeField(source="batch.queued_at", read_only=True, allow_null=True)
    queued_by = serializers.CharField(source="batch.queued_by", read_only=True)
    first_units = serializers.DictField(source="batch.first_units", child=names(), read_only=True)
    problem = serializers.CharField(source="batch.problem", read_only=True)
    hidden = serializers.BooleanField(source="batch.hidden", read_only=True)

    class Meta(RunSerializer.Meta):
        fields = [
            *RunSerializer.Meta.fields, "control_status", "description", "job_id", "formula", "formula_name",
            "size", "size_unit", "priority", "earliest_start", "queued_at", "queued_by", "first_units",
            "problem", "hidden",
        ]  # fmt: skip


class BatchChoicesSerializer(Plain):
    recipe = VersionField("recipe", source="version")
    formula = VersionField("formula", required=False, allow_null=True)
    size = serializers.FloatField(required=False, allow_null=True, help_text="By default the formula's own.")
    units = serializers.DictField(child=serializers.CharField(), required=False, help_text="By unit need.")
    lots = serializers.DictField(
        child=serializers.CharField(max_length=256), required=False, help_text="By parameter."
    )
    values = serializers.DictField(
        child=serializers.DictField(child=ValueField()),
        required=False,
        help_text='By element ("" for the recipe), then by name.',
    )
    reason = serializers.CharField(
        max_length=2000, required=False, allow_blank=True, help_text="For the values."
    )
    test = serializers.BooleanField(required=False)


class BatchPlaceSerializer(Plain):
    priority = serializers.IntegerField(min_value=1, max_value=9, required=False, help_text="1 goes first.")
    earliest_start = serializers.DateTimeField(required=False, allow_null=True)


class BatchNameSerializer(Plain):
    name = serializers.CharField(max_length=256, required=False, allow_blank=True)


class BatchLabelSerializer(BatchNameSerializer):
    description = serializers.CharField(max_length=2000, required=False, allow_blank=True)


class NewBatchSerializer(BatchChoicesSerializer, BatchLabelSerializer, BatchPlaceSerializer):
    mode = serializers.ChoiceField(list(MODE_CODES), required=False)
    job_id = serializers.CharField(max_length=256, required=False, allow_blank=True)
    job_tag = serializers.CharField(max_length=256, required=False, allow_blank=True)
    queue = serializers.BooleanField(required=False, help_text="It then starts by itself.")


class HideBatchSerializer(Plain):
    reason = serializers.CharField(max_length=2000, required=False, allow_blank=True)


class BatchValueSerializer(Plain):
    element = serializers.CharField(help_text="Empty for a parameter of the recipe.")
    step = serializers.CharField()
    name = serializers.CharField(help_text="@minimum is a phase's minimum duration.")
    type = serializers.CharField(help_text="binary, numeric, string or duration.")
    unit = serializers.CharField()
    minimum = serializers.FloatField(allow_null=True)
    maximum = serializers.FloatField(allow_null=True)
    expression = serializers.CharField()
    inherited = ValueField(allow_null=True)
    value = ValueField(allow_null=True)
    changed = serializers.BooleanField()
    changeable = serializers.BooleanField()
    editable = serializers.BooleanField(help_text="Changeable, and its step is not active.")
    reason_required = serializers.BooleanField()
    material = serializers.CharField()
    lot = serializers.CharField()


class OfferedFormulaSerializer(Plain):
    id = serializers.IntegerField()
    name = serializers.CharField()
    version = serializers.IntegerField()
    product = serializers.CharField()
    size = serializers.FloatField()
    size_unit = serializers.CharField()
    minimum_size = serializers.FloatField(allow_null=True)
    maximum_size = serializers.FloatField(allow_null=True)


class OfferedNeedSerializer(Plain):
    name = serializers.CharField()
    unit_class = serializers.CharField()
    choice = serializers.CharField(help_text="creation, operator or first-free.")
    candidates = names()


class BatchPreviewSerializer(Plain):
    formulas = OfferedFormulaSerializer(many=True)
    needs = OfferedNeedSerializer(many=True)
    size = serializers.FloatField(allow_null=True)
    values = BatchValueSerializer(many=True)
    findings = FindingsField(help_text="What would keep the batch from being created.")


class TimelineRangeSerializer(Plain):
    since = serializers.DateTimeField(required=False, help_text="By default eight hours ago.")
    until = serializers.DateTimeField(required=False)


class TimelineBarSerializer(Plain):
    unit = serializers.CharField()
    batch = serializers.IntegerField()
    name = serializers.CharField()
    state = serializers.CharField()
    since = serializers.DateTimeField()
    until = serializers.DateTimeField(allow_null=True, help_text="Empty while it is held or only planned.")
    expected_end = serializers.DateTimeField(allow_null=True, help_text="Judged by earlier batches, if any.")
    planned = serializers.BooleanField()
    forced = serializers.BooleanField()


class UnitTimelineSerializer(Plain):
    now = serializers.DateTimeField()
    units = names()
    bars = TimelineBarSerializer(many=True)


class BatchSettingsSerializer(serializers.ModelSerializer[Settings]):
    write_timeout_s = serializers.FloatField(min_value=0.1, max_value=3600)

    class Meta:
        model = Settings
        fields = [
            "after_shutdown", "after_crash", "on_communication_loss", "write_timeout_s", "reason_required",
            "disallow_parallel", "job_tag", "job_at_start",
        ]  # fmt: skip


class ReactionActionSerializer(serializers.ModelSerializer[Action]):
    settings = serializers.DictField(help_text='A RecipeFunction, {"url"}, or {"plugin"} with its own keys.')
    secret = serializers.CharField(read_only=True, default="", help_text="Of a new webhook, shown this once.")

    class Meta:
        model = Action
        fields = ["id", "name", "description", "kind", "settings", "secret"]


class SelectedSerializer(Plain):
    id = serializers.IntegerField()
    name = serializers.CharField()
    version = serializers.IntegerField()
    status = serializers.CharField()


class SelectionSerializer(Plain):
    recipes = SelectedSerializer(many=True)
    batches = SelectedSerializer(many=True)


class FunctionOutcomeSerializer(Plain):
    id = serializers.IntegerField(allow_null=True)
    name = serializers.CharField()
    done = serializers.BooleanField(help_text="For a command: it was stored. See `commands` for the answers.")
    reason = serializers.CharField()
    commands = serializers.ListField(child=serializers.IntegerField(), required=False)
    batch = serializers.IntegerField(required=False, help_text="The one that was created.")
