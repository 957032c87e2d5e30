from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone


def _within(lowest: int, highest: int, default: int, meaning: str = "") -> Any:
    limits = [MinValueValidator(lowest), MaxValueValidator(highest)]
    return models.PositiveIntegerField(default=default, validators=limits, help_text=meaning)


class AccountManager(BaseUserManager["Account"]):
    def get_by_natural_key(self, username: str | None) -> "Account":
        return self.get(username__iexact=username)


class Account(AbstractBaseUser):
    """A person, or a service. Accounts are disabled and never deleted, so no user ID is used twice."""

    username = models.CharField(max_length=150, unique=True)
    full_name = models.CharField(max_length=200)
    email = models.EmailField(blank=True)
    roles = models.JSONField(default=list)
    areas = models.JSONField(null=True, default=None)  # Area IDs; null is the whole plant.
    is_active = models.BooleanField(default=True)
    service = models.BooleanField(default=False)  # Has tokens only, and cannot sign.
    created_at = models.DateTimeField(default=timezone.now)
    password_set_at = models.DateTimeField(default=timezone.now)
    password_temporary = models.BooleanField(default=False)
    earlier_passwords = models.JSONField(default=list)  # Hashes, newest first.
    # The administrator who reset its credentials; until someone else vouches for it, it cannot sign.
    reset_by = models.CharField(max_length=150, blank=True)
    sso_subject = models.CharField(max_length=255, blank=True)

    objects: ClassVar[AccountManager] = AccountManager()

    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["full_name"]

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(Lower("username"), name="account_username_any_case"),
            models.UniqueConstraint(
                fields=["sso_subject"], condition=~models.Q(sso_subject=""), name="account_sso_subject"
            ),
        ]


class Token(models.Model):
    """Only the hash is kept: the secret is shown once."""

    account = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.account})"


class Signature(models.Model):
    append_only = True

    account = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    username = models.CharField(max_length=150)
    full_name = models.CharField(max_length=200)
    time = models.DateTimeField()
    meaning = models.CharField(max_length=200)
    comment = models.TextField(blank=True)
    object_type = models.CharField(max_length=100)
    object_id = models.CharField(max_length=100)
    content_hash = models.CharField(max_length=64)
    run_id = models.BigIntegerField(null=True, db_index=True)
    # The entry holds a digest of all the above, which ties the signature into the hash chain.
    entry = models.OneToOneField("journal.Entry", models.DO_NOTHING, related_name="+", db_constraint=False)

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["object_type", "object_id"], name="signature_object")]

    def __str__(self) -> str:
        return f"{self.meaning}: {self.full_name}"


class Grant(models.Model):
    """Proof, good for one use, that a person has just authenticated."""

    is_record = False

    account = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()
    used = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.account)


class Policy(models.Model):
    """One row; until an administrator saves it, these defaults hold."""

    password_length = _within(8, 128, 12)
    password_history = _within(0, 24, 5, "How many earlier passwords cannot be used again.")
    password_days = _within(0, 3650, 0, "After how many days a password must be changed; 0 is never.")
    second_factor_required = models.BooleanField(default=False)
    lockout_failures = _within(1, 100, 5)
    lockout_minutes = _within(1, 10_080, 15)
    idle_minutes = _within(0, 1440, 15, "After how long without input a screen locks; 0 is never.")
    shelve_hours = _within(1, 168, 8, "The longest time for which an alarm can be shelved.")
    storage_percent = _within(1, 100, 80, "How full the disk may get before an alarm is raised.")
    release_signers = _within(1, 5, 1, "How many reviewers must sign a batch off.")
    signed_commands = models.JSONField(default=list)

    def __str__(self) -> str:
        return "Policy"

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(pk=1)


class SavedFilter(models.Model):
    """A named set of a list's query parameters."""

    is_record = False

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    list = models.CharField(max_length=100)
    name = models.CharField(max_length=100)
    query = models.JSONField()
    shared = models.BooleanField(default=False)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["owner", "list", "name"], name="saved_filter_name")]

    def __str__(self) -> str:
        return self.name
