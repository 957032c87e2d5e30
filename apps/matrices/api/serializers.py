from typing import Any

from rest_framework import serializers


class UnitRunSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    batch_id = serializers.IntegerField()
    run = serializers.IntegerField()
    unit = serializers.CharField()
    sequence = serializers.CharField()
    started = serializers.DateTimeField()
    ended = serializers.DateTimeField(allow_null=True)
    outcome = serializers.CharField(help_text="Empty while it runs.")


class UnitValueSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    setpoint = serializers.FloatField(allow_null=True)
    actual = serializers.FloatField(allow_null=True)
    unit = serializers.CharField()


class UnitStepSerializer(serializers.Serializer[Any]):
    started = serializers.DateTimeField()
    ended = serializers.DateTimeField()
    unit = serializers.CharField()
    sequence = serializers.CharField()
    step = serializers.CharField()
    reason = serializers.CharField(help_text="normal, manual end, jump, command or restart.")
    values = UnitValueSerializer(many=True)


class UnitMessageSerializer(serializers.Serializer[Any]):
    time = serializers.DateTimeField()
    unit = serializers.CharField()
    actor = serializers.CharField()
    action = serializers.CharField()
    text = serializers.CharField()
    exception = serializers.BooleanField()


class UnitReportSerializer(serializers.Serializer[Any]):
    batch_id = serializers.IntegerField()
    runs = UnitRunSerializer(many=True)
    steps = UnitStepSerializer(many=True)
    messages = UnitMessageSerializer(many=True)


class UnitReportFilterSerializer(serializers.Serializer[Any]):
    search = serializers.CharField(required=False, help_text="A batch ID.")
    run = serializers.IntegerField(required=False, min_value=1, max_value=2**63 - 1)


class SheetImportSerializer(serializers.Serializer[Any]):
    content = serializers.FileField(help_text="The unit sequence, as JSON.")
    file = serializers.FileField(allow_empty_file=True, help_text="A workbook or a CSV matrix.")
