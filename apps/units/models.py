"""The plant as engineered. Removing hides a row, since the journal and old runs refer to it."""

from typing import Any, ClassVar, Self, TypeVar

from django.db import models

from runtime.core.values import TagType
from runtime.equipment import plant, tags
from runtime.equipment.stations import Login, Security

Row = TypeVar("Row", bound=models.Model)


class Shown(models.Manager[Row]):
    def get_queryset(self) -> models.QuerySet[Row]:
        return super().get_queryset().filter(hidden=False)


class Item(models.Model):
    name = models.CharField(max_length=256)
    description = models.TextField(blank=True)
    hidden = models.BooleanField(default=False)
    edition = models.PositiveIntegerField(default=1, help_text="Rises with each change of this row.")

    objects: ClassVar[Shown[Self]] = Shown()
    with_hidden: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True
        ordering = ("name", "id")
        constraints = (
            models.UniqueConstraint(
                fields=["name"], condition=models.Q(hidden=False), name="one_%(class)s_a_name"
            ),
        )

    def __str__(self) -> str:
        return self.name


class Area(Item):
    """A part of the plant to which accounts can be limited."""

    @property
    def area_id(self) -> int | None:
        return self.pk


class Controller(Item):
    area = models.ForeignKey(Area, models.PROTECT, null=True, blank=True, related_name="controllers")
    cycle_ms = models.PositiveIntegerField(default=100)
    revision = models.PositiveIntegerField(default=1, help_text="Rises with any change of its plant.")


class Equipment(Item):
    """What belongs to one controller."""

    controller = models.ForeignKey(Controller, models.PROTECT, related_name="%(class)ss")

    class Meta(Item.Meta):
        abstract = True

    @property
    def area_id(self) -> int | None:
        return self.controller.area_id


def _choices(names: Any) -> list[tuple[str, str]]:
    return [(each.value, each.value) for each in names if each is not TagType.ANY]


class Station(Equipment):
    address = models.CharField(max_length=512, blank=True)
    enabled = models.BooleanField(default=True)
    security = models.CharField(max_length=16, choices=_choices(Security), default=Security.ENCRYPT.value)
    trusted_certificate = models.TextField(blank=True)
    login = models.CharField(max_length=16, choices=_choices(Login), default=Login.ANONYMOUS.value)
    username = models.CharField(max_length=256, blank=True)
    sealed_password = models.TextField(blank=True)
    user_certificate = models.TextField(blank=True)
    sealed_user_key = models.TextField(blank=True)
    timeout_ms = models.PositiveIntegerField(default=2000)
    sampling_ms = models.PositiveIntegerField(default=50)


class Tag(Equipment):
    type = models.CharField(max_length=8, choices=_choices(TagType))
    unit = models.CharField(max_length=32, blank=True, help_text="Of measure.")
    minimum = models.FloatField(null=True, blank=True)
    maximum = models.FloatField(null=True, blank=True)
    max_length = models.PositiveIntegerField(null=True, blank=True)
    station = models.ForeignKey(Station, models.PROTECT, null=True, blank=True, related_name="tags")
    node = models.CharField(max_length=4096, blank=True)
    member = models.CharField(max_length=512, blank=True)
    writable = models.BooleanField(default=True)
    initial = models.JSONField(null=True, blank=True)
    substitute = models.JSONField(null=True, blank=True)
    safe = models.JSONField(null=True, blank=True)
    hold_when_stopped = models.BooleanField(default=False)

    def parsed(self) -> tags.Tag:
        fields = {name: getattr(self, name) for name in tags.Tag.model_fields}
        return tags.Tag.model_validate(fields | {"station": self.station.name if self.station else None})


class UnitClass(Item):
    attributes = models.JSONField(default=dict, blank=True)

    def parsed(self) -> plant.UnitClass:
        return plant.UnitClass(name=self.name, description=self.description, attributes=self.attributes)


class Unit(Equipment):
    unit_class = models.ForeignKey(UnitClass, models.PROTECT, null=True, blank=True, related_name="units")
    attributes = models.JSONField(default=dict, blank=True)
    shared = models.BooleanField(default=False)
    aliases = models.JSONField(default=dict, blank=True)
    published = models.JSONField(default=dict, blank=True)
    phases = models.JSONField(default=list, blank=True)

    def parsed(self) -> plant.Unit:
        fields = {name: getattr(self, name) for name in plant.Unit.model_fields}
        return plant.Unit.model_validate(
            fields | {"unit_class": self.unit_class.name if self.unit_class else None}
        )


class Identity(models.Model):
    """The install's OPC UA application certificate. In the database, so that every worker shows the same."""

    certificate = models.TextField()
    sealed_key = models.TextField()

    def __str__(self) -> str:
        return "OPC UA certificate"


def every_tag() -> list[str]:
    return ["*"]


class OpcUaServer(models.Model):
    """The settings of Phaseline's own server. There is one row, or none while it was never configured."""

    enabled = models.BooleanField(default=False)
    host = models.GenericIPAddressField(
        default="127.0.0.1", help_text="The address of this machine to listen on."
    )
    port = models.PositiveIntegerField(default=4840)
    shown_tags = models.JSONField(default=every_tag, help_text="Names, with * and ? as wildcards.")
    writable_tags = models.JSONField(default=list, help_text="Likewise, of memory tags and variables.")
    edition = models.PositiveIntegerField(default=1)

    class Meta:
        verbose_name = "OPC UA server"

    def __str__(self) -> str:
        return "OPC UA server"
