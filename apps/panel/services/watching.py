"""Watch tables: saved lists of tags and variables."""

from django.db import transaction

from apps.accounts.problems import Invalid, NotFound, Stale
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.panel.models import WatchTable
from apps.units.models import Controller
from runtime.core.values import Json


def _content(table: WatchTable) -> Json:
    return {"name": table.name, "rows": table.rows}


def _lock(actor: Actor, table: WatchTable, edition: int | None) -> WatchTable:
    require(actor, "tags.watch", table.area_id)
    Controller.objects.select_for_update().get(pk=table.controller_id)
    if table.pk is None:
        return table
    now = WatchTable.objects.filter(pk=table.pk).first()
    if now is None:
        raise NotFound("Someone has removed this table.")
    if edition not in (None, now.edition):
        raise Stale("Someone else has changed this table.")
    return now


@transaction.atomic
def save(actor: Actor, table: WatchTable, changes: Json, edition: int | None = None) -> WatchTable:
    table = _lock(actor, table, edition)
    before = _content(table) if table.pk else None
    table.name, table.rows = changes.get("name", table.name), changes.get("rows", table.rows)
    if WatchTable.objects.filter(controller=table.controller, name=table.name).exclude(pk=table.pk).exists():
        raise Invalid.at("name", "This controller already has a table of this name.")
    table.edition += before is not None
    table.save()
    audit(
        actor,
        "watch_table.changed" if before else "watch_table.created",
        table,
        before=before,
        after=_content(table),
    )
    return table


@transaction.atomic
def remove(actor: Actor, table: WatchTable, edition: int | None = None) -> None:
    table = _lock(actor, table, edition)
    audit(actor, "watch_table.removed", table, before=_content(table))
    table.delete()
