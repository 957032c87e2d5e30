from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.accounts.api.serializers import CredentialsSerializer, SignatureSerializer
from apps.accounts.rights import ROLES
from apps.recipes import hooks
from apps.recipes.api.fields import KINDS, ChangesField, ContentField, FindingsField
from apps.recipes.choices import OPEN, OlderVersions, Status
from apps.recipes.models import Decision, Policy, Version
from apps.recipes.services import approval, context
from apps.recipes.services.actions import actions_for
from apps.units.models import Area


def text(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=4000, allow_blank=True, default="", **options)


class VersionLinkSerializer(serializers.ModelSerializer[Version]):
    kind = serializers.CharField(read_only=True)
    name = serializers.CharField(read_only=True)
    version = serializers.IntegerField(source="number", read_only=True)
    status = serializers.CharField(read_only=True, help_text=", ".join(Status.values))

    class Meta:
        model = Version
        fields = ["id", "kind", "name", "version", "status"]
        read_only_fields = fields


class DecisionSerializer(serializers.ModelSerializer[Decision]):
    signature = SignatureSerializer(read_only=True)

    class Meta:
        model = Decision
        fields = ["review", "step", "verdict", "signature"]
        read_only_fields = fields


class ApprovalStepSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100)
    signers = serializers.ListField(
        child=serializers.CharField(max_length=150), default=list, help_text="User IDs; empty: any approver."
    )
    role = serializers.CharField(allow_blank=True, default="", help_text="A role that signers need as well.")
    count = serializers.IntegerField(min_value=1, max_value=10, default=1)

    def validate_role(self, role: str) -> str:
        if role and role not in ROLES:
            raise serializers.ValidationError(f"The roles are: {', '.join(ROLES)}.")
        return role


class ApprovalSerializer(serializers.Serializer[Any]):
    steps = ApprovalStepSerializer(many=True)
    release_on_approval = serializers.BooleanField()
    open_step = serializers.IntegerField(allow_null=True)
    refusal = serializers.CharField(allow_null=True, help_text="Why the caller cannot sign the open step.")


class TrialSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    state = serializers.CharField()
    mode = serializers.CharField()


class VersionSerializer(VersionLinkSerializer):
    area = serializers.IntegerField(source="area_id", allow_null=True, read_only=True)
    source_version = serializers.SerializerMethodField()
    authors = serializers.ListField(child=serializers.CharField(), read_only=True)
    decisions = DecisionSerializer(many=True, read_only=True)
    approval = serializers.SerializerMethodField()
    test_run = serializers.SerializerMethodField(help_text="Of a recipe in test: the running or newest one.")

    class Meta:
        model = Version
        fields = [
            *VersionLinkSerializer.Meta.fields,
            *("document", "description", "type", "level", "steps", "area", "source", "source_version"),
            *("hidden", "edition", "content_hash", "authors", "review", "note", "decisions", "approval"),
            *("created_at", "created_by", "saved_at", "saved_by", "submitted_at", "submitted_by"),
            *("released_at", "released_by", "outdated_at", "outdated_by", "test_run"),
        ]
        read_only_fields = fields

    def get_source_version(self, version: Version) -> int | None:
        source = version.source
        return source.number if source and source.document_id == version.document_id else None

    @extend_schema_field(TrialSerializer(allow_null=True))
    def get_test_run(self, version: Version) -> Any:
        listed = getattr(self.context["view"], "trials", None)
        return (hooks.trials([version]) if listed is None else listed).get(version.pk)

    @extend_schema_field(ApprovalSerializer(allow_null=True))
    def get_approval(self, version: Version) -> Any:
        if version.status in OPEN:
            return None
        refusal = approval.why_not_signing(self.context["view"].actor, version)
        state = {**version.route, "open_step": approval.open_step(version), "refusal": refusal}
        return ApprovalSerializer(state).data


class OriginSerializer(serializers.Serializer[Any]):
    file = serializers.CharField()
    format = serializers.CharField()
    sha256 = serializers.CharField()
    findings = FindingsField()


class VersionDetailSerializer(VersionSerializer):
    content = serializers.SerializerMethodField()
    actions = serializers.SerializerMethodField()
    imported = serializers.SerializerMethodField()
    uses = serializers.SerializerMethodField()
    used_by = serializers.SerializerMethodField()
    intact = serializers.SerializerMethodField(help_text="Whether the signatures match the stored content.")

    class Meta:
        model = Version
        fields = [
            *VersionSerializer.Meta.fields,
            "content",
            "actions",
            "imported",
            "uses",
            "used_by",
            "intact",
        ]
        read_only_fields = fields

    @extend_schema_field(ContentField)
    def get_content(self, version: Version) -> Any:
        document = version.parsed()
        return (context.followed(document) if version.status in OPEN else document).to_json()

    def get_actions(self, version: Version) -> list[str]:
        return actions_for(self.context["view"].actor, version)

    @extend_schema_field(OriginSerializer(allow_null=True))
    def get_imported(self, version: Version) -> Any:
        return version.imported or None

    @extend_schema_field(VersionLinkSerializer(many=True))
    def get_uses(self, version: Version) -> Any:
        return self._links(context.used_by(version))

    @extend_schema_field(VersionLinkSerializer(many=True))
    def get_used_by(self, version: Version) -> Any:
        users = version.pinned_by.exclude(status=Status.OUTDATED).select_related("document")
        return self._links(users.defer("content").order_by("id"))

    def get_intact(self, version: Version) -> bool:
        return context.is_intact(version)

    def _links(self, versions: Any) -> Any:
        mine = [each for each in versions if self.context["view"].actor.in_area(each.area_id)]
        return VersionLinkSerializer(mine, many=True).data


class AreaChoiceSerializer(serializers.Serializer[Any]):
    area = serializers.PrimaryKeyRelatedField(queryset=Area.objects.all(), allow_null=True, default=None)


class NewDocumentSerializer(AreaChoiceSerializer):
    kind = serializers.CharField(required=False, help_text=", ".join(KINDS))
    name = serializers.CharField(max_length=256, required=False)
    description = text()
    content = ContentField(required=False, help_text="Without it, the draft starts empty.")


class ContentSerializer(serializers.Serializer[Any]):
    content = ContentField()


class RenameSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=256)


class DuplicateSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=256, allow_blank=True, default="")
    content = ContentField(required=False, help_text="Unsaved edits to copy instead of the saved state.")


class SubmissionSerializer(serializers.Serializer[Any]):
    note = text(help_text="For the approvers: what has changed, and why.")


class VersionReasonSerializer(serializers.Serializer[Any]):
    reason = text()


class ReleaseSerializer(CredentialsSerializer):
    comment = text()


class VerdictSerializer(ReleaseSerializer):
    content_hash = serializers.CharField(max_length=64, help_text="Of the content that the signer read.")
    step = serializers.IntegerField(min_value=0, default=None, allow_null=True, help_text="Counted from 0.")
    review = serializers.IntegerField(min_value=0, default=None, allow_null=True)


class WithdrawalSerializer(CredentialsSerializer):
    reason = serializers.CharField(max_length=4000)


class ValidationSerializer(serializers.Serializer[Any]):
    findings = FindingsField()


class ComparisonQuerySerializer(serializers.Serializer[Any]):
    against = serializers.IntegerField(
        min_value=1, required=False, help_text="A version's ID; by default the last one released."
    )


class ComparisonSerializer(serializers.Serializer[Any]):
    against = VersionLinkSerializer(allow_null=True)
    changes = ChangesField()


class ApprovalPolicySerializer(serializers.ModelSerializer[Policy]):
    steps = serializers.ListField(child=ApprovalStepSerializer(), min_length=1, max_length=10)
    release_on_approval = serializers.BooleanField(default=True)
    older_versions = serializers.ChoiceField(OlderVersions.choices, default=OlderVersions.OUTDATE.value)
    reason = serializers.CharField(max_length=4000, write_only=True)

    class Meta:
        model = Policy
        fields = ["kind", "steps", "release_on_approval", "older_versions", "edition", "reason"]
        read_only_fields = ["kind", "edition"]


class SignerSerializer(serializers.Serializer[Any]):
    username = serializers.CharField()
    full_name = serializers.CharField()
    roles = serializers.ListField(child=serializers.CharField())
