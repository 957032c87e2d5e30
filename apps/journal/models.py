from django.db import models
from django.db.models import Q
from django.utils import timezone

from apps.journal.encoding import JsonText

PORTAL = "portal"


class Chain(models.Model):
    """The head of one hash chain. Its row is the lock that puts writers in order."""

    name = models.CharField(max_length=100, primary_key=True)
    seq = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, default="")

    def __str__(self) -> str:
        return self.name


class Entry(models.Model):
    """Names are copied as text and nothing is a foreign key: history outlives renames."""

    append_only = True

    chain = models.CharField(max_length=100)
    seq = models.BigIntegerField()
    time = models.DateTimeField()
    actor = models.TextField()
    actor_name = models.TextField()
    actor_kind = models.CharField(max_length=10)
    address = models.TextField()
    request_id = models.TextField()
    action = models.TextField()
    object_type = models.TextField()
    object_id = models.TextField()
    object = models.TextField()
    element = models.TextField()
    reason = models.TextField()
    outcome = models.TextField()
    run_id = models.BigIntegerField(null=True)
    area_id = models.BigIntegerField(null=True)
    exception = models.BooleanField()
    group = models.TextField()
    event_class = models.TextField()
    before = JsonText()
    after = JsonText()
    data = JsonText()
    hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["chain", "seq"], name="entry_place")]
        indexes = [
            models.Index(fields=["run_id", "id"], name="entry_run"),
            models.Index(fields=["action", "id"], name="entry_action"),
            models.Index(fields=["actor", "id"], name="entry_actor"),
            models.Index(fields=["object_type", "object_id", "id"], name="entry_object"),
            models.Index(fields=["group", "id"], name="entry_group"),
            models.Index(fields=["event_class", "id"], name="entry_class"),
            models.Index(fields=["time"], name="entry_time"),
            models.Index(fields=["id"], condition=Q(exception=True), name="entry_exception"),
            models.Index(fields=["run_id"], condition=Q(exception=True), name="entry_run_exception"),
        ]

    def __str__(self) -> str:
        return f"{self.chain} #{self.seq}"


class Category(models.Model):
    """The plant's own group and class for new entries of a category."""

    name = models.CharField(max_length=20, primary_key=True)
    group = models.CharField(max_length=100)
    event_class = models.CharField(max_length=100)

    def __str__(self) -> str:
        return self.name


class AlarmState(models.TextChoices):
    NORMAL = "normal"
    UNACKNOWLEDGED = "unacknowledged"
    ACKNOWLEDGED = "acknowledged"
    RETURNED = "returned"
    SHELVED = "shelved"
    SUPPRESSED = "suppressed"
    OUT_OF_SERVICE = "out-of-service"


class Alarm(models.Model):
    """Where an alarm stands now. Its history is in the journal."""

    key = models.TextField(unique=True)
    message = models.TextField()
    advice = models.TextField(blank=True)
    source = models.TextField(blank=True)
    priority = models.PositiveSmallIntegerField(default=500)  # 0 to 999; lower is more urgent.
    run_id = models.BigIntegerField(null=True, db_index=True)
    area_id = models.BigIntegerField(null=True)
    active = models.BooleanField(default=False, db_index=True)
    occurrence = models.PositiveIntegerField(default=0)
    raised_at = models.DateTimeField(null=True)
    cleared_at = models.DateTimeField(null=True)
    acknowledged = models.BooleanField(default=True, db_index=True)
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.TextField(blank=True)
    acknowledgement = models.CharField(max_length=256, blank=True)
    shelved_until = models.DateTimeField(null=True)
    suppressed = models.BooleanField(default=False)
    out_of_service = models.BooleanField(default=False)
    set_aside_by = models.TextField(blank=True)  # Who shelved it or took it out of service.
    set_aside_reason = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.message or self.key

    @property
    def level(self) -> int:
        """The four priorities that operators see: 1 is urgent, 4 is low."""
        return self.priority // 250 + 1

    @property
    def state(self) -> AlarmState:
        if self.out_of_service:
            return AlarmState.OUT_OF_SERVICE
        if self.suppressed:
            return AlarmState.SUPPRESSED
        if self.shelved_until and self.shelved_until > timezone.now():
            return AlarmState.SHELVED
        if self.active:
            return AlarmState.ACKNOWLEDGED if self.acknowledged else AlarmState.UNACKNOWLEDGED
        return AlarmState.NORMAL if self.acknowledged else AlarmState.RETURNED
