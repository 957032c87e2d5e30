"""Runs, their commands, and who hosts them. Only the host under its lease writes a run's state."""

from django.db import models

from apps.journal.encoding import JsonText
from apps.recipes.models import Version
from apps.units.models import Controller
from runtime.engines.kinds import RunSpec


class RunStatus(models.TextChoices):
    PREPARED = "prepared"
    RUNNING = "running"
    FINISHED = "finished"
    FAILED = "failed"  # Its engine failed, or it could not be restored.
    REMOVED = "removed"


EMPTY = "{}"  # A JsonText that is not set yet, as a filter sees it.
OPEN = (RunStatus.PREPARED, RunStatus.RUNNING)


class Run(models.Model):
    """A batch, or a document deployed on a unit or controller."""

    kind = models.CharField(max_length=32)
    name = models.CharField(max_length=256)
    version = models.ForeignKey(Version, models.PROTECT, related_name="runs")
    controller = models.ForeignKey(Controller, models.PROTECT, related_name="runs")
    unit = models.CharField(max_length=256, blank=True, help_text="Where it stands, unless it is a batch.")
    test = models.BooleanField(default=False, help_text="Of a version that was not released.")
    spec = JsonText(help_text="The document and equipment as they are in force for this run.")
    first_spec = JsonText(default=dict, help_text="As it began, if it has changed since.")
    equipment = models.JSONField(default=dict, help_text="The names of the tags and units it can use.")

    status = models.CharField(max_length=16, choices=RunStatus, default=RunStatus.PREPARED, db_index=True)
    state = models.CharField(max_length=64)
    # As text: PostgreSQL refuses JSON with a NUL, which a PLC may send, and that would fail every commit.
    active = JsonText(default=list)
    flags = JsonText(default=list)
    allowed = JsonText(default=list)
    waiting = JsonText(default=list)
    units = JsonText(default=list, help_text="Those it holds.")
    at_rest = models.BooleanField(default=True)
    clock_offset = models.BigIntegerField(default=0, help_text="Add to a time of the run's clock for UTC.")
    view = JsonText(default=dict)
    checkpoint = JsonText(default=dict)

    created_at = models.DateTimeField()
    created_by = models.CharField(max_length=256)
    started_at = models.DateTimeField(null=True, blank=True)
    started_by = models.CharField(max_length=256, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    # What the host reports at each checkpoint, and the columns that lists should not load.
    LIVE = (
        "status",
        "state",
        "active",
        "flags",
        "allowed",
        "waiting",
        "units",
        "at_rest",
        "clock_offset",
        "view",
    )
    HEAVY = ("spec", "first_spec", "equipment", "view", "checkpoint")

    def __str__(self) -> str:
        return self.name

    @property
    def area_id(self) -> int | None:
        return self.controller.area_id

    def parsed(self) -> RunSpec:
        return RunSpec.from_json(self.spec)


class CommandStatus(models.TextChoices):
    PENDING = "pending"
    DONE = "done"
    REFUSED = "refused"


class Command(models.Model):
    controller = models.ForeignKey(Controller, models.PROTECT, related_name="commands")
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="commands")
    name = models.CharField(max_length=64)
    args = JsonText(default=dict)
    actor = models.CharField(max_length=256)
    source = models.CharField(max_length=16, default="operator")
    key = models.CharField(max_length=256, blank=True, help_text="The caller's Idempotency-Key.")
    status = models.CharField(max_length=16, choices=CommandStatus, default=CommandStatus.PENDING)
    reason = models.TextField(blank=True, help_text="Why it was refused.")
    created_at = models.DateTimeField()
    answered_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=["actor", "key"], condition=~models.Q(key=""), name="one_command_a_key"
            ),
        )
        indexes = (
            models.Index(
                fields=["controller"], condition=models.Q(status="pending"), name="pending_commands"
            ),
        )

    def __str__(self) -> str:
        return f"{self.name} {self.run or self.controller}"

    @property
    def area_id(self) -> int | None:
        return self.controller.area_id


class Recording(models.Model):
    """The frames of a run between two checkpoints, for replay."""

    append_only = True

    run = models.ForeignKey(Run, models.PROTECT, related_name="recordings")
    frames = JsonText()

    def __str__(self) -> str:
        return f"Recording {self.pk}"


class Worker(models.Model):
    """An engine worker, for as long as it reports."""

    name = models.CharField(max_length=64, unique=True)
    host = models.CharField(max_length=256)
    pid = models.PositiveIntegerField()
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()
    draining = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.host}, process {self.pid}"


class Lease(models.Model):
    """The right to host one controller, and that controller's own checkpoint."""

    controller = models.OneToOneField(Controller, models.PROTECT, primary_key=True, related_name="lease")
    token = models.PositiveBigIntegerField(
        default=0, help_text="Rises with each host; every commit checks it."
    )
    worker = models.ForeignKey(Worker, models.SET_NULL, null=True, related_name="leases")
    renewed_at = models.DateTimeField(null=True, help_text="By the database's clock. Empty: free.")
    committed = models.PositiveBigIntegerField(default=0, help_text="The last scan stored under this token.")
    mode = models.CharField(max_length=16, default="RUN")
    checkpoint = JsonText(default=dict)
    parked = models.BooleanField(default=False, help_text="Restored from a backup: no worker may take it.")

    def __str__(self) -> str:
        return f"Lease of {self.controller}"
