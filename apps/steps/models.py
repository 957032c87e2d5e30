from django.db import models

from apps.sequencer.models import Command, Run


class Transfer(models.Model):
    """One load, update or save of a deployed step program."""

    class Action(models.TextChoices):
        LOAD = "Loading"
        UPDATE = "Updating"
        SAVE = "Saving"

    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    action = models.CharField(max_length=16, choices=Action)
    file_name = models.TextField(blank=True)
    code = models.PositiveSmallIntegerField(
        default=0, help_text="1000: locked parts skipped. From 2000: refused."
    )
    description = models.TextField(blank=True)
    command = models.ForeignKey(Command, models.PROTECT, null=True, related_name="+")
    matches = models.CharField(
        max_length=64, blank=True, help_text="The hash of the program that the file holds."
    )

    def __str__(self) -> str:
        return f"{self.action} {self.file_name}".strip()
