"""Serializers that other apps use too."""

from rest_framework import serializers

from apps.accounts.models import Signature


class CredentialsSerializer(serializers.Serializer):
    username = serializers.CharField(max_length=150)
    password = serializers.CharField(max_length=1000, trim_whitespace=False, default="", allow_blank=True)
    code = serializers.CharField(
        max_length=20, default="", allow_blank=True, help_text="From the second factor, if one is set up."
    )


class SignatureSerializer(serializers.ModelSerializer[Signature]):
    class Meta:
        model = Signature
        fields = ["id", "username", "full_name", "time", "meaning", "comment", "content_hash"]
        read_only_fields = fields
