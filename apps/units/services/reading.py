"""The plant as the runtime wants it."""

import socket
from collections.abc import Collection, Iterator
from uuid import uuid4

from django.db import transaction
from pydantic import SecretStr

from apps.journal.actors import SYSTEM
from apps.journal.services import audit
from apps.units import models, vault
from runtime.equipment.plant import Plant
from runtime.equipment.stations import KeyPair, Station
from runtime.opcua import certificates

NAMES_A_QUERY = 5000  # SQLite limits the parameters of a statement.

_last_read: dict[tuple[tuple[int, int], ...], Plant] = {}


def plant(controller: models.Controller | int | None = None) -> Plant:
    """One controller's tags and units, or all; with every unit class."""
    return _whole_plant() if controller is None else plant_of(controller=controller)


def _whole_plant() -> Plant:
    """Reading a large plant takes half a second, and every check of a document needs it."""
    revisions = tuple(models.Controller.with_hidden.order_by("pk").values_list("pk", "revision"))
    if revisions and (known := _last_read.get(revisions)):
        return known
    read = plant_of()

    def remember() -> None:
        _last_read.clear()
        _last_read[revisions] = read

    # Not before the commit: a revision that is rolled back is used again, for another plant.
    transaction.on_commit(remember)
    return read


def plant_of(**scope: object) -> Plant:
    return Plant(
        tags=tuple(each.parsed() for each in models.Tag.objects.filter(**scope).prefetch_related("station")),
        unit_classes=tuple(each.parsed() for each in models.UnitClass.objects.all()),
        units=tuple(
            each.parsed() for each in models.Unit.objects.filter(**scope).select_related("unit_class")
        ),
    )


def tags_named(names: Collection[str]) -> Iterator[models.Tag]:
    wanted = sorted(set(names))
    for first in range(0, len(wanted), NAMES_A_QUERY):
        some = wanted[first : first + NAMES_A_QUERY]
        yield from models.Tag.objects.filter(name__in=some).prefetch_related("station")


def stations(controller: models.Controller | int) -> list[Station]:
    rows = list(models.Station.objects.filter(controller=controller))
    ours = identity() if rows else None
    return [connection(row, ours) for row in rows]


def connection(row: models.Station, ours: KeyPair | None) -> Station:
    user_key = SecretStr(vault.unseal(row.sealed_user_key))
    return Station.model_validate(
        {name: getattr(row, name) for name in Station.model_fields if hasattr(row, name)}
        | {
            "identity": ours,
            "password": SecretStr(vault.unseal(row.sealed_password)),
            "user_identity": KeyPair(certificate=row.user_certificate, key=user_key)
            if row.user_certificate
            else None,
        }
    )


def new_identity() -> KeyPair:
    host = socket.gethostname()
    return certificates.generate(
        f"Phaseline on {host}", f"urn:phaseline:{uuid4()}", [host, "localhost", "127.0.0.1"]
    )


def identity() -> KeyPair:
    """Our application certificate, made on first use."""
    row = models.Identity.objects.filter(pk=1).first()
    if row is None:
        made = new_identity()
        fields = {"certificate": made.certificate, "sealed_key": vault.seal(made.key.get_secret_value())}
        with transaction.atomic():
            row, created = models.Identity.objects.get_or_create(pk=1, defaults=fields)
            if created:
                audit(SYSTEM, "identity.created", row, after=certificates.describe(row.certificate).sha256)
    return KeyPair(certificate=row.certificate, key=SecretStr(vault.unseal(row.sealed_key)))
