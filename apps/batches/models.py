"""What a batch has beyond a run, and the plant's settings for batches."""

from django.db import models

from apps.journal.encoding import JsonText
from apps.recipes.models import Document, Version
from apps.sequencer.models import Command, Run, RunStatus
from runtime.engines.batch.options import Rules


class ControlStatus(models.TextChoices):
    PREPARED = "prepared"
    RUNNING = "running"
    FINISHED = "finished"
    FAILED = "failed"
    OUTDATED = "outdated"
    REMOVED = "removed"


UNSTARTED = (RunStatus.PREPARED, RunStatus.REMOVED)
# For a query on runs.
CONTROL_STATUS = models.Case(
    models.When(batch__outdated=True, status__in=UNSTARTED, then=models.Value(ControlStatus.OUTDATED.value)),
    default=models.F("status"),
    output_field=models.CharField(),
)


class Batch(models.Model):
    """A control recipe. It has the ID of its run."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="batch")
    recipe = models.ForeignKey(Document, models.PROTECT, related_name="+")
    recipe_hash = models.CharField(max_length=64, help_text="A version under test can change afterwards.")
    name = models.CharField(max_length=256)
    description = models.TextField(blank=True)
    job_id = models.CharField(max_length=256, blank=True, db_index=True)
    formula = models.ForeignKey(Version, models.PROTECT, null=True, blank=True, related_name="+")
    size = models.FloatField(null=True, blank=True)
    size_unit = models.CharField(max_length=256, blank=True)
    outdated = models.BooleanField(default=False)
    hidden = models.BooleanField(default=False)

    priority = models.PositiveSmallIntegerField(default=5, help_text="1 goes first, 9 last.")
    earliest_start = models.DateTimeField(null=True, blank=True)
    queued_at = models.DateTimeField(null=True, blank=True, db_index=True)
    queued_by = models.CharField(max_length=256, blank=True)
    first_units = models.JSONField(
        default=dict, help_text="For each unit it begins on, those that can serve."
    )
    start = models.ForeignKey(Command, models.PROTECT, null=True, blank=True, related_name="+")
    problem = models.TextField(blank=True, help_text="Why the queue could not start it.")

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=["recipe", "name"], condition=models.Q(hidden=False), name="one_batch_a_name"
            ),
        )

    def __str__(self) -> str:
        return self.name


class Occupancy(models.Model):
    """A time for which a batch held a unit."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="occupancies")
    unit = models.CharField(max_length=256)
    since = models.DateTimeField()
    until = models.DateTimeField(null=True, blank=True, db_index=True)
    forced = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.unit} from {self.since}"


class Tuning(models.Model):
    """A value that was changed in a test run, until it is saved in the master."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    actor = models.CharField(max_length=256)
    change = JsonText(default=dict)

    def __str__(self) -> str:
        return f"{self.change['name']} by {self.actor}"


class Policy(models.TextChoices):
    PAUSE = "pause"
    HOLD = "hold"
    KEEP = "keep"
    RECONCILE = "reconcile"


class Settings(models.Model):
    """One row. A batch keeps the rules that it was created with."""

    after_shutdown = models.CharField(max_length=16, choices=Policy, default=Policy.PAUSE)
    after_crash = models.CharField(max_length=16, choices=Policy, default=Policy.HOLD)
    on_communication_loss = models.CharField(max_length=16, choices=Policy.choices[:2], default=Policy.HOLD)
    write_timeout_s = models.FloatField(default=20)
    reason_required = models.BooleanField(default=False, help_text="For each change of a batch's values.")
    disallow_parallel = models.BooleanField(
        default=False, help_text="Turning it on aborts batches that have any."
    )
    job_tag = models.CharField(
        max_length=256, blank=True, help_text="The tag that gives each batch its job ID."
    )
    job_at_start = models.BooleanField(default=False, help_text="Read it at Start rather than at creation.")

    def __str__(self) -> str:
        return "Batch settings"

    @classmethod
    def current(cls) -> "Settings":
        return cls.objects.filter(pk=1).first() or cls(pk=1)

    def rules(self) -> Rules:
        return Rules.model_validate({name: getattr(self, name) for name in Rules.model_fields})


class ActionKind(models.TextChoices):
    FUNCTION = "function"
    WEBHOOK = "webhook"
    PLUGIN = "plugin"


class Action(models.Model):
    """What a reaction's function does."""

    name = models.CharField(max_length=256, unique=True)
    description = models.TextField(blank=True)
    kind = models.CharField(max_length=16, choices=ActionKind)
    settings = JsonText(default=dict)
    sealed_secret = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.name


class Call(models.Model):
    """A reaction's call of an action, stored with the scan that made it."""

    action = models.CharField(max_length=256)
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    facts = JsonText(default=dict)
    due_at = models.DateTimeField(null=True, db_index=True, help_text="Empty once it is over.")
    attempts = models.PositiveSmallIntegerField(default=0)

    def __str__(self) -> str:
        return self.action
