from django.db import models

from apps.journal.encoding import JsonText
from apps.recipes.models import Version


class ScenarioTest(models.Model):
    version = models.ForeignKey(Version, models.PROTECT, related_name="tests")
    name = models.CharField(max_length=256)
    scenario = JsonText()
    hidden = models.BooleanField(default=False)

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=["version", "name"], condition=models.Q(hidden=False), name="one_test_a_name"
            ),
        )

    def __str__(self) -> str:
        return f"{self.name} of {self.version}"

    @property
    def area_id(self) -> int | None:
        return self.version.area_id


class Verdict(models.Model):
    """All of a version's tests, run once."""

    append_only = True

    version = models.ForeignKey(Version, models.PROTECT, related_name="verdicts")
    subject = models.CharField(max_length=64, help_text="The hash of the content and tests that were run.")
    time = models.DateTimeField()
    proof = JsonText()

    def __str__(self) -> str:
        return f"Tests of {self.version}"


class Demand(models.Model):
    """What a version of one kind must show before it can be submitted. Without a row, nothing."""

    kind = models.CharField(max_length=32, unique=True)
    passing_tests = models.BooleanField(default=False)
    full_coverage = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Tests of each {self.kind}"
