"""Stations as seen over the network. These calls block, so none is made inside a transaction.

The OPC UA library is imported late: it costs 25 MB and half a second, and most processes never ask a station.
"""

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from django.db import transaction
from django.db.models import F

from apps.accounts.problems import Conflict, Forbidden, Invalid, Problem
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.units import models, vault
from apps.units.services import changes, reading
from runtime.equipment.tags import Tag
from runtime.opcua import certificates
from runtime.opcua.addresses import Unusable

if TYPE_CHECKING:
    from runtime.opcua.browsing import Verdict

Answer = TypeVar("Answer")


class StationAway(Problem):
    """The request is sound, but the station cannot serve it."""

    status = 424
    code = "station-away"


def ask(row: models.Station, question: Callable[..., Answer], *arguments: Any) -> Answer:
    """`question` is a function of `runtime.opcua.browsing`."""
    from runtime.opcua.session import Unreachable

    try:
        return question(reading.connection(row, reading.identity()), *arguments)
    except Unreachable as failure:
        raise StationAway(f"{row}: {failure}") from None
    except Unusable as failure:
        raise Invalid.at("node", str(failure)) from None


def verdicts(row: models.Station, tags: list[Tag]) -> list["Verdict"]:
    from runtime.opcua import browsing

    return ask(row, browsing.check, tags)


def sealed(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A station's fields as given, with its secrets as they are stored."""
    stored = dict(fields)
    if "password" in stored:
        stored["sealed_password"] = vault.seal(stored.pop("password"))
    certificate, key = stored.pop("user_certificate", None), stored.pop("user_key", None)
    if certificate or key:
        try:
            pair = certificates.key_pair(certificate or "", key or "")
        except ValueError as failure:
            raise Invalid.at(
                "user_key" if "key" in str(failure) else "user_certificate", str(failure)
            ) from None
        stored |= {
            "user_certificate": pair.certificate,
            "sealed_user_key": vault.seal(pair.key.get_secret_value()),
        }
    elif certificate is not None:
        stored |= {"user_certificate": "", "sealed_user_key": ""}
    return stored


def trust(actor: Actor, row: models.Station, sha256: str) -> models.Station:
    """Pin the certificate that the user has inspected, and no other that the server shows meanwhile."""
    from runtime.opcua import browsing

    require(actor, changes.EDIT, row.area_id)
    shown = ask(row, browsing.offer).certificate
    if not shown or certificates.describe(shown).sha256 != sha256.replace(":", "").replace(" ", "").upper():
        raise Conflict("The server does not show the certificate with this fingerprint. Inspect it again.")
    return changes.update(actor, row, {"trusted_certificate": shown}, verb="trusted")


def check_tags(names: Collection[str]) -> dict[str, str]:
    """Tag name to problem, for each whose node is missing, of another type, or not open to our login."""
    by_station: dict[models.Station, list[models.Tag]] = {}
    for row in reading.tags_named(names):
        if row.station:
            by_station.setdefault(row.station, []).append(row)
    problems: dict[str, str] = {}
    for station, rows in by_station.items():
        try:
            found = [each.problem for each in verdicts(station, [row.parsed() for row in rows])]
        except StationAway as failure:
            found = [failure.detail] * len(rows)
        problems |= {row.name: problem for row, problem in zip(rows, found, strict=True) if problem}
    return problems


@transaction.atomic
def replace_identity(actor: Actor, certificate: str = "", key: str = "") -> None:
    """Take an issued certificate, or make a new one. Every station connects again, and must trust it."""
    require(actor, changes.EDIT)
    if actor.areas is not None:
        raise Forbidden("The certificate serves the whole plant, and your account is limited to some areas.")
    try:
        pair = certificates.key_pair(certificate, key) if certificate or key else reading.new_identity()
    except ValueError as failure:
        raise Invalid.at("key" if "key" in str(failure) else "certificate", str(failure)) from None
    new = certificates.describe(pair.certificate)
    if not new.application_uri:
        raise Invalid.at(
            "certificate", "OPC UA needs an application URI among the certificate's alternative names."
        )
    old = certificates.describe(reading.identity().certificate)
    models.Identity.objects.update(
        certificate=pair.certificate, sealed_key=vault.seal(pair.key.get_secret_value())
    )
    models.Controller.objects.update(revision=F("revision") + 1)
    audit(actor, "identity.replaced", models.Identity.objects.get(), before=old.sha256, after=new.sha256)
