"""Who hosts what, and what an administrator can do about it."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from apps.accounts.problems import Conflict
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.sequencer.models import Lease, Worker
from apps.units.models import Controller

SILENT = timedelta(seconds=4)


def live_workers() -> QuerySet[Worker]:
    return Worker.objects.filter(seen_at__gt=Now() - SILENT)


@transaction.atomic
def set_draining(actor: Actor, worker: Worker, draining: bool) -> None:
    """A draining worker stops its controllers in good order and takes no others."""
    require(actor, "workers.manage")
    if draining and not live_workers().filter(draining=False).exclude(pk=worker.pk).exists():
        raise Conflict("No other worker could take its controllers. Start one first.")
    Worker.objects.filter(pk=worker.pk).update(draining=draining)
    audit(
        actor,
        "worker.drained" if draining else "worker.resumed",
        worker,
        before=worker.draining,
        after=draining,
    )
    worker.draining = draining


@transaction.atomic
def unpark(actor: Actor, controller: Controller, reason: str) -> None:
    """Let a controller that was restored from a backup drive the plant again."""
    require(actor, "workers.manage", controller.area_id)
    if not Lease.objects.filter(controller=controller, parked=True).update(parked=False):
        raise Conflict(f"{controller} is not parked.")
    audit(actor, "controller.unparked", controller, reason=reason)
