from typing import Any

import pydantic
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.units import models
from runtime.core.values import TagType, fit
from runtime.equipment.phases import Phase
from runtime.opcua import certificates

ITEM = ["id", "name", "description", "edition"]
EQUIPMENT = [*ITEM, "controller", "controller_name"]
PEM_LIMIT = 20_000
PLAINER = {
    "string_too_short": "It cannot be empty.",
    "string_pattern_mismatch": "It cannot be blank or hold a dot.",
}


def component(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/Core_{name}"}


@extend_schema_field({"oneOf": [{"type": "boolean"}, {"type": "number"}, {"type": "string"}]})
class ValueField(serializers.Field[Any, Any, Any, Any]):
    def to_representation(self, value: Any) -> Any:
        return value

    def to_internal_value(self, data: Any) -> Any:
        try:
            return fit(data, TagType.ANY)
        except ValueError:
            raise serializers.ValidationError("Give a number, a text, true or false.") from None


@extend_schema_field(component("Phase"))
class PhaseField(serializers.Field[Any, Any, Any, Any]):
    def to_representation(self, value: Any) -> Any:
        return Phase.model_validate(value).to_json()

    def to_internal_value(self, data: Any) -> Any:
        try:
            return Phase.model_validate(data).to_json()
        except pydantic.ValidationError as failure:
            errors = {
                ".".join(map(str, each["loc"])): [
                    PLAINER.get(each["type"], each["msg"].removeprefix("Value error, "))
                ]
                for each in failure.errors()
            }
            raise serializers.ValidationError(errors) from None


@extend_schema_field({"type": "array", "items": component("Finding")})
class FindingsField(serializers.ReadOnlyField):
    def to_representation(self, value: Any) -> Any:
        return [each.to_json() for each in value]


class ItemSerializer(serializers.ModelSerializer[Any]):
    # Declared, so that uniqueness is checked once: by the service.
    name = serializers.CharField(max_length=256)
    description = serializers.CharField(max_length=4000, allow_blank=True, required=False)
    edition = serializers.IntegerField(read_only=True)


class EquipmentSerializer(ItemSerializer):
    controller_name = serializers.CharField(source="controller.name", read_only=True)


class AreaSerializer(ItemSerializer):
    class Meta:
        model = models.Area
        fields = ITEM


class PlantControllerSerializer(ItemSerializer):
    area_name = serializers.CharField(source="area.name", read_only=True, allow_null=True, default=None)

    class Meta:
        model = models.Controller
        fields = [*ITEM, "area", "area_name", "cycle_ms", "revision"]
        read_only_fields = ["revision"]


class CertificateSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    issuer = serializers.CharField()
    application_uri = serializers.CharField()
    hosts = serializers.ListField(child=serializers.CharField())
    valid_from = serializers.DateTimeField()
    valid_until = serializers.DateTimeField()
    sha1 = serializers.CharField()
    sha256 = serializers.CharField()


@extend_schema_field(CertificateSerializer(allow_null=True))
class DescribedField(serializers.ReadOnlyField):
    def to_representation(self, value: Any) -> Any:
        return CertificateSerializer(certificates.describe(value)).data if value else None


def secret(**options: Any) -> serializers.CharField:
    return serializers.CharField(
        write_only=True, required=False, allow_blank=True, trim_whitespace=False, **options
    )


class StationSerializer(EquipmentSerializer):
    password = secret(max_length=1000)
    user_certificate = secret(max_length=PEM_LIMIT, help_text="PEM. Empty: log in with Phaseline's own.")
    user_key = secret(max_length=PEM_LIMIT, help_text="PEM, without a passphrase.")
    has_password = serializers.BooleanField(source="sealed_password", read_only=True)
    trusted = DescribedField(source="trusted_certificate")
    user = DescribedField(source="user_certificate")
    tag_count = serializers.IntegerField(read_only=True)

    class Meta:
        model = models.Station
        fields = [
            *EQUIPMENT,
            *("address", "enabled", "security", "login", "username", "timeout_ms", "sampling_ms"),
            *("password", "user_certificate", "user_key", "has_password", "trusted", "user", "tag_count"),
        ]


class TagSerializer(EquipmentSerializer):
    station_name = serializers.CharField(source="station.name", read_only=True, allow_null=True, default=None)
    initial = ValueField(required=False, allow_null=True)
    substitute = ValueField(required=False, allow_null=True)
    safe = ValueField(required=False, allow_null=True)

    class Meta:
        model = models.Tag
        fields = [
            *EQUIPMENT,
            *(
                "type",
                "unit",
                "minimum",
                "maximum",
                "max_length",
                "station",
                "station_name",
                "node",
                "member",
            ),
            *("writable", "initial", "substitute", "safe", "hold_when_stopped"),
        ]
        extra_kwargs = {"max_length": {"max_value": 1_000_000}}


class UnitClassSerializer(ItemSerializer):
    attributes = serializers.DictField(
        child=serializers.CharField(allow_blank=True, max_length=32),
        required=False,
        help_text="Name to unit of measure.",
    )

    class Meta:
        model = models.UnitClass
        fields = [*ITEM, "attributes"]


class UnitSerializer(EquipmentSerializer):
    unit_class_name = serializers.CharField(
        source="unit_class.name", read_only=True, allow_null=True, default=None
    )
    attributes = serializers.DictField(child=ValueField(), required=False)
    aliases = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="Alias to tag name."
    )
    published = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="Item to tag name."
    )
    phases = serializers.ListField(child=PhaseField(), required=False, max_length=1000)

    class Meta:
        model = models.Unit
        fields = [
            *EQUIPMENT,
            "unit_class",
            "unit_class_name",
            "attributes",
            "shared",
            "aliases",
            "published",
            "phases",
        ]


class ReplacementSerializer(serializers.Serializer[Any]):
    search = serializers.CharField(max_length=256, trim_whitespace=False)
    replace = serializers.CharField(max_length=256, trim_whitespace=False, allow_blank=True)


class UnitCopySerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=256)
    replacements = serializers.ListField(child=ReplacementSerializer(), default=list, max_length=3)
    make_tags = serializers.BooleanField(default=False, help_text="Also copy the tags that the copy lacks.")


class PhaseCopySerializer(UnitCopySerializer):
    phase = serializers.CharField(trim_whitespace=False)
    target = serializers.PrimaryKeyRelatedField(queryset=models.Unit.objects.all())


class PhaseCheckSerializer(serializers.Serializer[Any]):
    phase = PhaseField()


class PlantFindingsSerializer(serializers.Serializer[Any]):
    findings = FindingsField()


class OfferSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    certificate = DescribedField()
    security = serializers.ListField(child=serializers.CharField())
    logins = serializers.ListField(child=serializers.CharField())


class TrustSerializer(serializers.Serializer[Any]):
    sha256 = serializers.CharField(
        max_length=100, help_text="The fingerprint of the certificate that was inspected."
    )


class KeyPairSerializer(serializers.Serializer[Any]):
    certificate = secret(max_length=PEM_LIMIT, help_text="PEM. Leave both out for a new self-signed one.")
    key = secret(max_length=PEM_LIMIT)


class NodeQuerySerializer(serializers.Serializer[Any]):
    node = serializers.CharField(default="i=85", max_length=4096, trim_whitespace=False)
    member = serializers.CharField(default="", allow_blank=True, max_length=512)
    deep = serializers.BooleanField(
        default=False, help_text="Every variable below it, not only its children."
    )


class NodeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    node = serializers.CharField()
    member = serializers.CharField()
    type = serializers.CharField(allow_null=True)
    expandable = serializers.BooleanField()
    writable = serializers.BooleanField()
    value = ValueField(allow_null=True)
    description = serializers.CharField()
    unit = serializers.CharField()


class NodeListSerializer(serializers.Serializer[Any]):
    results = NodeSerializer(many=True)


class NewBindingSerializer(TagSerializer):
    class Meta(TagSerializer.Meta):
        fields = [each for each in TagSerializer.Meta.fields if each not in ("controller", "station")]
        extra_kwargs = TagSerializer.Meta.extra_kwargs | {
            "type": {"required": False},
            "node": {"required": True, "allow_blank": False},
        }


class BindOptionsSerializer(serializers.Serializer[Any]):
    replace = serializers.BooleanField(
        default=False, help_text="Rebind tags that exist, instead of refusing."
    )
    offline = serializers.BooleanField(default=False, help_text="Do not check the nodes on the station.")


class BindSerializer(BindOptionsSerializer):
    tags = NewBindingSerializer(many=True, allow_empty=False)


class BindFileSerializer(BindOptionsSerializer):
    file = serializers.FileField(help_text="CSV or a workbook, with the columns Name and Node.")


class BoundSerializer(serializers.Serializer[Any]):
    created = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()


class StationCheckSerializer(serializers.Serializer[Any]):
    checked = serializers.IntegerField()
    findings = FindingsField()
