from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedView
from apps.units.api.editions import IF_MATCH, edition_in
from apps.units.models import OpcUaServer
from apps.units.permissions import SERVE
from apps.units.services import server


class OpcUaStatusSerializer(serializers.Serializer[Any]):
    listening = serializers.BooleanField()
    clients = serializers.IntegerField()
    problem = serializers.CharField()


def patterns(text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.CharField(max_length=256), max_length=500, required=False, help_text=text
    )


class OpcUaServerSerializer(serializers.ModelSerializer[OpcUaServer]):
    shown_tags = patterns("Names, with * and ? as wildcards.")
    writable_tags = patterns("Likewise, of memory tags and of a program's variables.")
    status = serializers.SerializerMethodField()

    class Meta:
        model = OpcUaServer
        fields = ["enabled", "host", "port", "shown_tags", "writable_tags", "edition", "status"]
        read_only_fields = ["edition"]
        extra_kwargs = {"port": {"min_value": 1, "max_value": 65535}}

    @extend_schema_field(OpcUaStatusSerializer)
    def get_status(self, row: OpcUaServer) -> dict[str, Any]:
        return server.status()


class ServerView(GuardedView):
    permissions = {"GET": "plant.view", "PATCH": SERVE}
    serializer_class = OpcUaServerSerializer

    def get(self, request: Request) -> Response:
        """The settings and state of Phaseline's own OPC UA server."""
        row = server.settings()
        return Response(OpcUaServerSerializer(row).data, headers={"ETag": f'"{row.edition}"'})

    @extend_schema(parameters=[IF_MATCH])
    def patch(self, request: Request) -> Response:
        fields = self.validated(OpcUaServerSerializer, partial=True)
        server.configure(self.actor, fields, edition_in(request, required=True))
        return self.get(request)
