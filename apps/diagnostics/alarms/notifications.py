"""Sending alarms to a signed webhook or by e-mail, at least once."""

import secrets
from datetime import timedelta
from smtplib import SMTPException
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import send_mail
from django.core.validators import validate_email
from django.db import transaction
from django.utils import timezone

from apps.accounts.problems import Invalid
from apps.accounts.rights import require
from apps.diagnostics.editing import described, save_audited
from apps.diagnostics.models import Channel, Delivery, Destination
from apps.feed.publish import changed
from apps.journal import webhooks
from apps.journal.actors import SYSTEM, Actor
from apps.journal.encoding import instant
from apps.journal.models import Alarm
from apps.journal.services import audit
from apps.journal.webhooks import NotDelivered
from apps.units.vault import seal, unseal

RIGHT = "alarms.notify"
RETRY_AFTER_S = (5, 30, 120, 600, 1800, 3600, 7200)
CLAIM = timedelta(minutes=1)  # After this, another worker takes over from one that died while sending.


def _check_address(channel: str, address: str) -> None:
    try:
        (validate_email if channel == Channel.EMAIL else webhooks.check_address)(address)
    except ValidationError:
        raise Invalid.at("address", "This is not an e-mail address.") from None
    except ValueError as failure:
        raise Invalid.at("address", str(failure)) from None


@transaction.atomic
def save_destination(actor: Actor, destination: Destination, **changes: Any) -> str:
    """Returns the signing secret of a new webhook, this once."""
    require(actor, RIGHT)
    channel, address = (changes.get(name, getattr(destination, name)) for name in ("channel", "address"))
    _check_address(channel, address)
    secret = secrets.token_urlsafe(32) if channel == Channel.WEBHOOK and not destination.sealed_secret else ""
    destination.sealed_secret = destination.sealed_secret or seal(secret)
    save_audited(actor, "destination", destination, changes)
    return secret


@transaction.atomic
def remove_destination(actor: Actor, destination: Destination) -> None:
    require(actor, RIGHT)
    audit(actor, "destination.removed", destination, before=described(destination))
    destination.delete()


def _content(alarm: Alarm, event: str) -> dict[str, Any]:
    told = {
        name: getattr(alarm, name)
        for name in ("key", "occurrence", "message", "advice", "source", "priority", "level")
    }
    return {"event": event, "time": instant(alarm.raised_at or timezone.now()), "run": alarm.run_id, **told}


@transaction.atomic
def send_test(actor: Actor, destination: Destination) -> None:
    require(actor, RIGHT)
    Delivery.objects.create(
        destination=destination, content=_content(Alarm(message="A test of this destination"), "test")
    )
    audit(actor, "destination.tested", destination)
    changed("delivery")


def enqueue(alarm: Alarm) -> None:
    wanted = Destination.objects.filter(enabled=True, level__gte=alarm.level)
    if Delivery.objects.bulk_create(
        Delivery(destination=each, content=_content(alarm, "alarm")) for each in wanted
    ):
        changed("delivery")


def deliver_due() -> None:
    """A destination that fails is left alone for the rest of the round, so it holds up no other."""
    due = Delivery.objects.filter(due_at__lte=timezone.now(), destination__enabled=True)
    for destination in Destination.objects.filter(pk__in=due.values("destination")):
        for delivery in list(due.filter(destination=destination).order_by("id")[:20]):
            if not due.filter(pk=delivery.pk).update(due_at=timezone.now() + CLAIM):
                continue
            try:
                (_post if destination.channel == Channel.WEBHOOK else _mail)(destination, delivery)
            except NotDelivered as failure:
                _note_failure(destination, delivery, str(failure))
                break
            sent = {
                "due_at": None,
                "sent_at": timezone.now(),
                "attempts": delivery.attempts + 1,
                "failure": "",
            }
            Delivery.objects.filter(pk=delivery.pk).update(**sent)
            changed("delivery")


@transaction.atomic
def _note_failure(destination: Destination, delivery: Delivery, failure: str) -> None:
    again = delivery.attempts < len(RETRY_AFTER_S)
    due_at = timezone.now() + timedelta(seconds=RETRY_AFTER_S[delivery.attempts]) if again else None
    Delivery.objects.filter(pk=delivery.pk).update(
        due_at=due_at, attempts=delivery.attempts + 1, failure=failure
    )
    changed("delivery")
    if not again:
        about = {"alarm": delivery.content["message"]}
        audit(SYSTEM, "notification.given_up", destination, reason=failure, outcome="failed", data=about)


def _post(destination: Destination, delivery: Delivery) -> None:
    webhooks.post(
        destination.address, unseal(destination.sealed_secret), {"id": delivery.pk, **delivery.content}
    )


def _mail(destination: Destination, delivery: Delivery) -> None:
    if not settings.EMAIL_HOST:
        raise NotDelivered("No mail server is set up (PHASELINE_SMTP_HOST).")
    alarm = delivery.content
    subject = " ".join(f"Phaseline alarm, priority {alarm['level']}: {alarm['message']}".split())[:200]
    lines = [
        alarm["message"],
        "",
        f"Time: {alarm['time']}",
        f"Source: {alarm['source']}",
        "",
        alarm["advice"],
    ]
    try:
        send_mail(subject, "\n".join(lines), None, [destination.address])
    except (SMTPException, OSError, ValueError) as failure:
        raise NotDelivered(f"The mail server failed: {failure}") from None
