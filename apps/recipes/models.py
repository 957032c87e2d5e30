"""Documents of every kind and their versions. People are kept by user name, which is never reused."""

from typing import Any, ClassVar, Self

from django.db import models

from apps.accounts.models import Signature
from apps.journal.encoding import JsonText
from apps.recipes.choices import OlderVersions, Status, Verdict
from apps.units.models import Area, Shown
from runtime.core import documents
from runtime.engines.kinds import parse_document


class Document(models.Model):
    kind = models.CharField(max_length=32)
    name = models.CharField(max_length=256)
    area = models.ForeignKey(Area, models.PROTECT, null=True, blank=True, related_name="documents")
    hidden = models.BooleanField(default=False, help_text="All its versions are, so its name is free.")

    objects: ClassVar[Shown[Self]] = Shown()
    with_hidden: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=["kind", "name"], condition=models.Q(hidden=False), name="one_document_a_name"
            ),
        )

    def __str__(self) -> str:
        return self.name


class Version(models.Model):
    document = models.ForeignKey(Document, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    source = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="successors")
    status = models.CharField(max_length=16, choices=Status, default=Status.DRAFT, db_index=True)
    hidden = models.BooleanField(default=False)
    edition = models.PositiveIntegerField(default=1, help_text="Rises with each change: the ETag.")

    content = JsonText()
    content_hash = models.CharField(max_length=64)
    # Copied from the content, so that lists need not read it.
    description = models.TextField(blank=True)
    type = models.CharField(max_length=32, blank=True, help_text="Of a recipe: pfc or matrix.")
    level = models.CharField(max_length=32, blank=True, help_text="Of a recipe: master, or a template's.")
    steps = models.PositiveIntegerField(default=0)

    authors = models.JSONField(default=list, help_text="Whoever wrote, edited or submitted it.")
    review = models.PositiveIntegerField(default=0, help_text="How often it has been submitted.")
    route = models.JSONField(default=dict, help_text="The approval policy as it was at submission.")
    note = models.TextField(blank=True, help_text="What its author says has changed, and why.")
    pins = models.ManyToManyField("self", symmetrical=False, related_name="pinned_by", blank=True)
    imported = JsonText(default=dict, blank=True, help_text="The file, and what reading it found.")

    created_at = models.DateTimeField()
    created_by = models.CharField(max_length=256)
    saved_at = models.DateTimeField()
    saved_by = models.CharField(max_length=256)
    submitted_at = models.DateTimeField(null=True, blank=True)
    submitted_by = models.CharField(max_length=256, blank=True)
    released_at = models.DateTimeField(null=True, blank=True)
    released_by = models.CharField(max_length=256, blank=True)
    outdated_at = models.DateTimeField(null=True, blank=True)
    outdated_by = models.CharField(max_length=256, blank=True)

    objects: ClassVar[Shown[Self]] = Shown()
    with_hidden: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["document", "number"], name="one_version_a_number"),)

    def __str__(self) -> str:
        return f"{self.name} v{self.number}"

    @property
    def kind(self) -> str:
        return self.document.kind

    @property
    def name(self) -> str:
        return self.document.name

    @property
    def area_id(self) -> int | None:
        return self.document.area_id

    def parsed(self) -> documents.Document:
        return parse_document(self.content)


class Decision(models.Model):
    """Where in the life cycle a signature was given."""

    append_only = True

    version = models.ForeignKey(Version, models.PROTECT, related_name="decisions")
    review = models.PositiveIntegerField()
    step = models.PositiveIntegerField(null=True, blank=True)
    verdict = models.CharField(max_length=16, choices=Verdict)
    signature = models.OneToOneField(Signature, models.PROTECT, related_name="+")

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return f"{self.version}: {self.verdict}"


def one_approval() -> list[dict[str, Any]]:
    return [{"name": "Approval", "signers": [], "role": "", "count": 1}]


class Policy(models.Model):
    """Who must sign a kind of document. A kind without a row has these defaults."""

    kind = models.CharField(max_length=32, unique=True)
    steps = models.JSONField(default=one_approval)
    release_on_approval = models.BooleanField(default=True)
    older_versions = models.CharField(max_length=16, choices=OlderVersions, default=OlderVersions.OUTDATE)
    edition = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return f"Approval of each {self.kind}"
