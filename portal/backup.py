"""Backups: a zip of every table as JSON lines, which restores into SQLite and PostgreSQL alike."""

import base64
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models.functions import Cast
from django.utils import timezone

from portal import places
from runtime.core import limits
from runtime.core.findings import BadInput, error

FORMAT = 1
MANIFEST = "manifest.json"
DEMO_FILES = (places.DEMO_ACCOUNTS, places.DEMO_STATIONS)
LEFT_OUT = {"django_session"}  # Whoever was signed in signs in again.
CHUNK = 1000

Migration = tuple[str, str]


def _tables(loader: MigrationLoader, applied: list[Migration]) -> list[type[models.Model]]:
    """As those migrations left them, which may be older than what the code declares."""
    state = loader.project_state(applied)
    found = state.apps.get_models(include_auto_created=True)
    return [each for each in found if each._meta.managed and not each._meta.proxy]


@contextmanager
def _one_moment() -> Iterator[None]:
    """Reads see one state of the database, and keep no writer waiting."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _plain(value: Any) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def write(target: Path) -> int:
    """Returns the number of rows. The file appears only once it is whole, readable by its owner alone."""
    loader = MigrationLoader(connection)
    applied = sorted(loader.applied_migrations)
    handle, draft = tempfile.mkstemp(dir=target.absolute().parent)
    try:
        with os.fdopen(handle, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive, _one_moment():
                kept = [each for each in _tables(loader, applied) if each._meta.db_table not in LEFT_OUT]
                rows = {each._meta.db_table: _write_table(archive, each) for each in kept}
                files = {
                    name: path.read_text()
                    for name in DEMO_FILES
                    if (path := settings.DATA_DIR / name).exists()
                }
                manifest = {
                    "phaseline_backup": FORMAT,
                    "time": timezone.now().isoformat(),
                    "migrations": applied,
                }
                manifest |= {"rows": rows, "files": {places.SECRET: settings.SECRET_KEY, **files}}
                archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
            file.flush()
            os.fsync(handle)
        os.replace(draft, target)
    finally:
        Path(draft).unlink(missing_ok=True)
    return sum(rows.values())


def _write_table(archive: zipfile.ZipFile, model: type[models.Model]) -> int:
    fields = model._meta.local_concrete_fields
    # Text is copied as it is stored, since the journal's hashes cover that.
    columns = [
        Cast(f.attname, models.TextField()) if isinstance(f, models.TextField) else f.attname for f in fields
    ]
    count = 0
    with archive.open(f"{model._meta.db_table}.jsonl", "w", force_zip64=True) as file:
        file.write(json.dumps([field.column for field in fields]).encode() + b"\n")
        for row in model._base_manager.order_by("pk").values_list(*columns).iterator(CHUNK):
            file.write(json.dumps(row, default=_plain).encode() + b"\n")
            count += 1
    return count


def read_manifest(source: Path) -> dict[str, Any]:
    """Also proves the whole file undamaged, before anything is made of it."""
    try:
        with zipfile.ZipFile(source) as archive:
            if archive.getinfo(MANIFEST).file_size > limits.FILE_BYTES:
                raise ValueError("its manifest is larger than the limit of 32 MB")
            manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
            if manifest["phaseline_backup"] != FORMAT:
                raise ValueError(f"it has format {manifest['phaseline_backup']}, from a later Phaseline")
            if damaged := archive.testzip():
                raise ValueError(f"{damaged} in it is damaged")
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError) as failure:
        raise BadInput(error("backup", str(source), f"This is no usable backup: {failure}.")) from None
    return manifest


def restore(source: Path, manifest: dict[str, Any]) -> None:
    """Into an empty database, which is then brought up to this version."""
    executor = MigrationExecutor(connection)
    applied = [(app, name) for app, name in manifest["migrations"]]
    if not set(applied) <= executor.loader.graph.nodes.keys():
        raise BadInput(
            error("backup", str(source), "It comes from a later Phaseline; upgrade this one first.")
        )
    tables = _tables(executor.loader, applied)
    # Of each app the last, as names sort by number.
    executor.migrate(list(dict(sorted(applied)).items()))
    with zipfile.ZipFile(source) as archive, transaction.atomic(), connection.cursor() as cursor:
        for model in tables:
            if (name := model._meta.db_table) not in LEFT_OUT:
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")  # What migrations put there.
                with archive.open(f"{name}.jsonl") as file:
                    if _read_table(file, model, cursor) != manifest["rows"][name]:
                        raise BadInput(error("backup", str(source), f"The table {name} is not whole."))
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)
        _park(cursor)
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


def _read_table(file: IO[bytes], model: type[models.Model], cursor: Any) -> int:
    by_column = {field.column: field for field in model._meta.local_concrete_fields}
    fields = [by_column[column] for column in json.loads(file.readline())]
    quote = connection.ops.quote_name
    columns, marks = ", ".join(quote(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))

    def stored(field: Any, value: Any) -> Any:
        if value is None or isinstance(field, models.TextField):
            return value
        return field.get_db_prep_save(field.to_python(value), connection)

    count = 0
    while lines := list(islice(file, CHUNK)):
        rows = [[stored(*pair) for pair in zip(fields, json.loads(line), strict=True)] for line in lines]
        cursor.executemany(f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({marks})", rows)
        count += len(rows)
    return count


def _park(cursor: Any) -> None:
    """In the same transaction as the rows, so that no worker can take over in between."""
    cursor.execute(
        "INSERT INTO sequencer_lease (controller_id, token, committed, mode, checkpoint, parked)"
        " SELECT id, 0, 0, 'RUN', '{}', TRUE FROM units_controller"
        " WHERE id NOT IN (SELECT controller_id FROM sequencer_lease)"
    )
    cursor.execute("UPDATE sequencer_lease SET parked = TRUE, worker_id = NULL, renewed_at = NULL")
    cursor.execute("DELETE FROM sequencer_worker")
    cursor.execute(
        "UPDATE sequencer_command SET status = 'refused', reason = 'The system was restored from a backup.'"
        " WHERE status = 'pending' AND name NOT IN ('Deploy', 'Hold', 'Stop', 'Abort')"
    )
