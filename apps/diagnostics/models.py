from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from apps.units.models import Tag

DAY_MS = 86_400_000
NOT_NEGATIVE = [MinValueValidator(0)]
UP_TO_A_DAY = [MaxValueValidator(DAY_MS)]


class OnTag(models.Model):
    tag: Tag

    class Meta:
        abstract = True

    @property
    def area_id(self) -> int | None:
        return self.tag.area_id


class Trend(OnTag):
    """A tag whose history is kept."""

    tag = models.OneToOneField(Tag, models.PROTECT, related_name="+")
    enabled = models.BooleanField(default=True)
    deadband = models.FloatField(default=0, validators=NOT_NEGATIVE, help_text="0 stores every change.")
    period_ms = models.PositiveIntegerField(
        default=60_000,
        validators=UP_TO_A_DAY,
        help_text="Store this often even without a change; 0 is never.",
    )
    low = models.FloatField(null=True, blank=True, help_text="Of the plot's scale.")
    high = models.FloatField(null=True, blank=True)

    def __str__(self) -> str:
        return self.tag.name


class Sample(models.Model):
    """It holds until the next one. By the tag's name of the time, which is the name that runs know."""

    append_only = True

    tag = models.CharField(max_length=256)
    time_ms = models.BigIntegerField()
    value = models.FloatField(null=True)  # Null unless the quality is good.
    quality = models.CharField(max_length=8)

    class Meta:
        indexes = [models.Index(fields=["tag", "time_ms"], name="sample_place")]

    def __str__(self) -> str:
        return f"{self.tag} at {self.time_ms}"


class Trigger(models.TextChoices):
    ABOVE = "above"
    BELOW = "below"
    ON = "on"
    OFF = "off"


class LimitAlarm(OnTag):
    tag = models.ForeignKey(Tag, models.PROTECT, related_name="+")
    trigger = models.CharField(max_length=8, choices=Trigger)
    limit = models.FloatField(default=0)
    deadband = models.FloatField(default=0, validators=NOT_NEGATIVE, help_text="How far back it must come.")
    on_delay_ms = models.PositiveIntegerField(default=0, validators=UP_TO_A_DAY)
    off_delay_ms = models.PositiveIntegerField(default=0, validators=UP_TO_A_DAY)
    priority = models.PositiveSmallIntegerField(default=500, validators=[MaxValueValidator(999)])
    message = models.CharField(max_length=256)
    advice = models.CharField(max_length=1000, blank=True)
    suppressor = models.ForeignKey(
        Tag, models.PROTECT, null=True, blank=True, related_name="+", help_text="Suppresses it while true."
    )

    def __str__(self) -> str:
        return self.message

    @property
    def key(self) -> str:
        return f"limit/{self.pk}"


class Channel(models.TextChoices):
    WEBHOOK = "webhook"
    EMAIL = "email"


class Destination(models.Model):
    name = models.CharField(max_length=100)
    channel = models.CharField(max_length=8, choices=Channel)
    address = models.CharField(max_length=1000, help_text="A URL, or an e-mail address.")
    sealed_secret = models.TextField(blank=True)
    level = models.PositiveSmallIntegerField(
        default=4,
        validators=[MinValueValidator(1), MaxValueValidator(4)],
        help_text="The least urgent priority that is sent: 1 is urgent, 4 is low.",
    )
    enabled = models.BooleanField(default=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Delivery(models.Model):
    """Stored in the transaction that raises the alarm, so no crash loses a notification."""

    destination = models.ForeignKey(Destination, models.CASCADE, related_name="deliveries")
    content = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)  # Null: sent, or given up.
    attempts = models.PositiveSmallIntegerField(default=0)
    sent_at = models.DateTimeField(null=True)
    failure = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Notification to {self.destination}"


class ReportStage(models.TextChoices):
    QUEUED = "queued"
    WORKING = "working"
    READY = "ready"
    FAILED = "failed"


class Report(models.Model):
    """A file that a worker makes. It is a copy of the record, not the record, and is kept for a day."""

    is_record = False

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    run_id = models.BigIntegerField(null=True)  # Null: the event log.
    format = models.CharField(max_length=8)
    query = models.JSONField(default=dict)
    stage = models.CharField(max_length=8, choices=ReportStage, default=ReportStage.QUEUED)
    progress = models.FloatField(default=0)
    attempts = models.PositiveSmallIntegerField(default=0)
    failure = models.TextField(blank=True)
    filename = models.TextField(blank=True)
    touched_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.filename


class ReportPart(models.Model):
    """In the database, since the worker and the web server may share no disk."""

    is_record = False

    report = models.ForeignKey(Report, models.CASCADE, related_name="parts")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Part of {self.report}"
