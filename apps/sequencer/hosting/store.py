"""The host's store in the database. Every write checks the lease's token first."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta

from django.db import Error, connection, transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Now
from django.utils import timezone

from apps.sequencer import models
from apps.sequencer.hosting.scans import store_scans
from apps.sequencer.models import EMPTY, OPEN, CommandStatus, Lease, Run, Worker
from apps.units import services as units
from apps.units.models import Controller, Tag
from runtime.engines.protocol import Command
from runtime.host.store import LEASE_MS, Commit, Configuration, Deposed, Order, Saved, StoreDown


def held() -> Q:
    return Q(renewed_at__gt=Now() - timedelta(milliseconds=LEASE_MS))


@contextmanager
def guarded() -> Iterator[None]:
    try:
        yield
    except Error as failure:
        connection.close()
        raise StoreDown(str(failure).strip()) from failure


class DatabaseStore:
    def __init__(self, controller_id: int, token: int) -> None:
        self.controller_id, self.token = controller_id, token

    @classmethod
    def acquire(cls, controller_id: int, worker: Worker) -> "DatabaseStore | None":
        """The store, if the controller's lease was free."""
        with guarded(), transaction.atomic():
            _bound_locks()
            Lease.objects.get_or_create(controller_id=controller_id)
            lease = Lease.objects.filter(controller_id=controller_id)
            free = lease.filter(parked=False).exclude(held())
            if not free.update(token=F("token") + 1, worker=worker, renewed_at=Now(), committed=0):
                return None
            return cls(controller_id, lease.values_list("token", flat=True).get())

    def renew(self) -> None:
        with guarded():
            if not self._ours().update(renewed_at=Now()):
                raise Deposed

    def release(self) -> None:
        with guarded():
            # A new token, so that a renewal still on its way cannot take the lease back.
            self._ours().update(renewed_at=None, worker=None, token=F("token") + 1)

    def load(self) -> Saved:
        with guarded():
            configuration = self.configuration(unless_revision=-1)
            assert configuration is not None
            runs = Run.objects.filter(controller_id=self.controller_id, status__in=OPEN).exclude(
                checkpoint=EMPTY
            )
            checkpoint = Lease.objects.values_list("checkpoint", flat=True).get(pk=self.controller_id)
            return Saved(
                configuration, checkpoint, list(runs.order_by("pk").values_list("spec", "checkpoint"))
            )

    def configuration(self, unless_revision: int) -> Configuration | None:
        with guarded():
            controller = Controller.with_hidden.get(pk=self.controller_id)
            if controller.revision == unless_revision:
                return None
            tags = [
                tag.parsed() for tag in Tag.objects.filter(controller=controller).select_related("station")
            ]
            stations = [station for station in units.stations(controller) if station.enabled]
            return Configuration(controller.revision, controller.cycle_ms, stations, tags)

    def orders(self, without: Collection[str]) -> list[Order]:
        with guarded():
            pending = models.Command.objects.filter(
                controller_id=self.controller_id, status=CommandStatus.PENDING
            )
            rows = [row for row in pending.order_by("pk") if str(row.pk) not in without]
            if not rows:
                return []
            new = Run.objects.filter(pk__in={row.run_id for row in rows}, status__in=OPEN, checkpoint=EMPTY)
            specs = dict(new.values_list("pk", "spec"))
        now = timezone.now()
        return [
            Order(
                str(row.run_id or ""),
                Command(
                    row.name,
                    row.args,
                    str(row.pk),
                    row.actor,
                    "outside" if row.source == "outside" else "operator",
                ),
                age_ms=(now - row.created_at) // timedelta(milliseconds=1),
                spec=specs.get(row.run_id or 0),
            )
            for row in rows
        ]

    def commit(self, commits: Sequence[Commit]) -> None:
        with guarded(), transaction.atomic():
            _bound_locks()
            stored = self._ours().select_for_update().values_list("committed", flat=True).first()
            if stored is None:
                raise Deposed
            fresh = [commit for commit in commits if commit.number > stored]
            changes: dict[str, object] = {"renewed_at": Now()}
            if fresh:
                store_scans(Controller.with_hidden.get(pk=self.controller_id), fresh)
                changes |= {"committed": fresh[-1].number, "mode": fresh[-1].mode}
                if checkpoints := [commit.controller for commit in fresh if commit.controller]:
                    changes["checkpoint"] = checkpoints[-1]
            self._ours().update(**changes)

    def _ours(self) -> QuerySet[Lease]:
        return Lease.objects.filter(controller_id=self.controller_id, token=self.token)


def _bound_locks() -> None:
    """A host that freezes in mid-transaction must not keep the lease's row from its successor."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT set_config('idle_in_transaction_session_timeout', %s, true)", [str(LEASE_MS)]
            )
