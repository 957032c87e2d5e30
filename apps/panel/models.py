from django.db import models

from apps.units.models import Controller


class Level(models.TextChoices):
    NONE = "none"
    CONFIRMATION = "confirmation"
    PASSWORD = "password"


class Panel(models.Model):
    """A controller's settings that are no part of its program, and outlast a memory reset."""

    controller = models.OneToOneField(Controller, models.CASCADE, primary_key=True, related_name="panel")
    level = models.CharField(max_length=16, choices=Level, default=Level.NONE)
    password = models.CharField(max_length=256, blank=True, help_text="Hashed. Empty: the empty password.")
    valid_minutes = models.PositiveSmallIntegerField(default=0)
    priority = models.PositiveSmallIntegerField(default=8)

    def __str__(self) -> str:
        return str(self.controller)

    @property
    def area_id(self) -> int | None:
        return self.controller.area_id


class Pass(models.Model):
    """One person has given a controller's password."""

    is_record = False

    controller = models.ForeignKey(Controller, models.CASCADE, related_name="+")
    username = models.CharField(max_length=150)
    until = models.DateTimeField()
    once = models.BooleanField()

    def __str__(self) -> str:
        return f"{self.username} at {self.controller}"


class WatchTable(models.Model):
    controller = models.ForeignKey(Controller, models.CASCADE, related_name="watch_tables")
    name = models.CharField(max_length=100)
    rows = models.JSONField(default=list)
    edition = models.PositiveIntegerField(default=1)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["controller", "name"], name="one_watch_table_a_name"),)

    def __str__(self) -> str:
        return self.name

    @property
    def area_id(self) -> int | None:
        return self.controller.area_id
