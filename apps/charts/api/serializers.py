from typing import Any

from rest_framework import serializers

from apps.recipes.api.fields import ContentField
from apps.sequencer.models import Run


def version_ids(**options: Any) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**53), max_length=1000, **options
    )


class RunningChartSerializer(serializers.ModelSerializer[Run]):
    controller = serializers.CharField(source="controller.name", read_only=True)
    comment = serializers.CharField(source="version.description", read_only=True)
    mode = serializers.CharField(source="state", read_only=True)
    active = serializers.ListField(child=serializers.CharField(), read_only=True)
    timeout = serializers.SerializerMethodField()

    class Meta:
        model = Run
        fields = ["id", "name", "controller", "unit", "version", "comment", "mode", "active", "timeout"]
        read_only_fields = fields

    def get_timeout(self, run: Run) -> bool:
        return "Timeout" in run.flags


class StepAnalysisSerializer(serializers.Serializer[Any]):
    element = serializers.CharField()
    timeout = serializers.CharField(allow_null=True, help_text="monitoring or early.")
    first = serializers.JSONField(allow_null=True, help_text="Frozen in the scan that found the timeout.")
    current = serializers.JSONField()


class RungSerializer(serializers.Serializer[Any]):
    role = serializers.CharField(help_text="condition, interlock or assignment.")
    target = serializers.CharField()
    tree = serializers.JSONField()


class TimeoutMessageSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    time = serializers.DateTimeField()
    run = serializers.IntegerField()
    controller = serializers.CharField()
    chart = serializers.CharField()
    mode = serializers.CharField()
    element = serializers.CharField()
    number = serializers.IntegerField()
    step = serializers.CharField()
    title = serializers.CharField()
    transitions = serializers.ListField(child=serializers.CharField())
    kind = serializers.CharField(help_text="monitoring or early.")
    cleared = serializers.BooleanField()
    analysis = serializers.JSONField(allow_null=True)


class PlaceSerializer(serializers.Serializer[Any]):
    chart = serializers.CharField()
    version = serializers.IntegerField(required=False)
    element = serializers.CharField()
    where = serializers.CharField()
    part = serializers.CharField()
    line = serializers.IntegerField()


class ChartReferenceSerializer(PlaceSerializer):
    variable = serializers.CharField()
    access = serializers.CharField(help_text="read or write.")
    column = serializers.IntegerField()


class ChartReplacementSerializer(PlaceSerializer):
    old = serializers.CharField()
    new = serializers.CharField()


class ReferenceQuerySerializer(serializers.Serializer[Any]):
    version = version_ids(default=list, help_text="Without it, the newest version of every chart.")
    variable = serializers.CharField(default="", allow_blank=True)


class RewiringSerializer(serializers.Serializer[Any]):
    versions = version_ids(allow_empty=False)
    names = serializers.DictField(
        child=serializers.CharField(max_length=256), allow_empty=False, help_text="Old to new."
    )
    preview = serializers.BooleanField(default=False)


class InspectionSerializer(serializers.Serializer[Any]):
    content = ContentField(write_only=True)
    element = serializers.CharField(default="", allow_blank=True, write_only=True)
    references = ChartReferenceSerializer(many=True, read_only=True)
    generated = serializers.DictField(child=serializers.CharField(), allow_null=True, read_only=True)
    logic = RungSerializer(many=True, read_only=True)
