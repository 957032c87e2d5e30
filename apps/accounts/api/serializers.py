"""Serializers that other apps use too."""

from typing import Any

from rest_framework import serializers

from apps.accounts.models import Signature


def id_field(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**53, **options)


def password_field(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=1000, trim_whitespace=False, write_only=True, **options)


class CredentialsSerializer(serializers.Serializer):
    username = serializers.CharField(max_length=150)
    password = password_field()
    code = serializers.CharField(
        max_length=20, default="", allow_blank=True, help_text="From the second factor, if one is set up."
    )


class SignatureSerializer(serializers.ModelSerializer[Signature]):
    class Meta:
        model = Signature
        fields = ["id", "username", "full_name", "time", "meaning", "comment", "content_hash"]
        read_only_fields = fields
