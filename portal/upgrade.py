"""Bringing the database up to this version at start, after a backup."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from runtime.core.findings import BadInput, error

LOCK = 0x50484C  # Any number will do, as long as all machines use the same.


@contextmanager
def _alone() -> Iterator[None]:
    """Of several machines that start together, one upgrades and the others wait."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [LOCK])


def migrate(say: Callable[[str], None]) -> None:
    with _alone():
        executor = MigrationExecutor(connection)
        loader = executor.loader
        if later := loader.applied_migrations.keys() - loader.graph.nodes.keys():
            message = (
                f"A later Phaseline has upgraded it ({'.'.join(min(later))}). Use that, or restore a backup."
            )
            raise BadInput(error("database", "database", message))
        if not executor.migration_plan(loader.graph.leaf_nodes()):
            return
        if loader.applied_migrations:
            from portal import backup

            target = settings.DATA_DIR / "backups" / f"before-upgrade-{timezone.now():%Y%m%dT%H%M%SZ}.zip"
            target.parent.mkdir(exist_ok=True)
            backup.write(target)
            say(f"Upgrading the database. Its backup is {target}.")
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
