"""`approval-policies/`: who must sign each kind of document."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import GuardedViewSet
from apps.recipes.api.fields import KINDS
from apps.recipes.api.serializers import ApprovalPolicySerializer, SignerSerializer
from apps.recipes.models import Policy
from apps.recipes.services import policies
from apps.units.api.editions import IF_MATCH, edition_in


class PolicyViewSet(GuardedViewSet):
    queryset = Policy.objects.none()
    serializer_class = ApprovalPolicySerializer
    lookup_field = "kind"
    lookup_value_regex = "[a-z0-9-]+"
    filter_backends = ()
    permissions = {"list": "documents.view", "update": "documents.policy", "signers": "documents.policy"}

    def paged(self, serializer: Any, rows: Any) -> Response:
        return self.get_paginated_response(serializer(self.paginate_queryset(rows), many=True).data)

    def list(self, request: Request) -> Response:
        return self.paged(ApprovalPolicySerializer, [policies.policy_for(kind) for kind in KINDS])

    @extend_schema(parameters=[IF_MATCH])
    def update(self, request: Request, kind: str) -> Response:
        if kind not in KINDS:
            raise Http404
        given = self.validated(ApprovalPolicySerializer)
        policy = policies.set_policy(
            self.actor, kind, given, reason=given["reason"], edition=edition_in(request)
        )
        return Response(ApprovalPolicySerializer(policy).data)

    @extend_schema(responses=SignerSerializer(many=True))
    @action(["GET"], detail=False)
    def signers(self, request: Request) -> Response:
        """The people whom a step can name."""
        return self.paged(SignerSerializer, policies.possible_signers())
