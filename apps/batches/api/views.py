from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.recipes.models import Version
from apps.sequencer.api.runs import RunBase
from apps.sequencer.api.serializers import RunSerializer
from apps.sequencer.services import create_run


class NewBatchSerializer(serializers.Serializer[Any]):
    recipe = serializers.PrimaryKeyRelatedField(
        source="version", queryset=Version.objects.filter(document__kind="recipe")
    )
    name = serializers.CharField(max_length=256)


class BatchViewSet(RunBase):
    queryset = RunBase.queryset.filter(kind="recipe")
    permissions = {**RunBase.permissions, "create": ("runs.operate", "runs.test")}

    @extend_schema(request=NewBatchSerializer, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        run = create_run(self.actor, **self.validated(NewBatchSerializer))
        return Response(self.get_serializer(run).data, 201)
