"""Looking after an install."""

import json
import os
from pathlib import Path

import click

from portal import places
from portal.cli.files import FILE
from portal.cli.install import data_option, lock_folder, start_django, use_folder
from runtime.formats.text import parse_json


@click.command("create-admin")
@click.argument("username")
@click.option("--full-name", help="As signatures and the audit trail show it.")
@click.password_option(
    envvar="PHASELINE_ADMIN_PASSWORD",
    help="12 characters or more by default. Asked for, unless PHASELINE_ADMIN_PASSWORD is set.",
)
@data_option()
def create_admin(username: str, full_name: str | None, password: str, data: Path) -> None:
    """Make an administrator, who then makes the other accounts."""
    folder = use_folder(data)
    start_django(upgrade=True)
    from apps.accounts.problems import Problem
    from apps.accounts.services import create_account
    from apps.journal.actors import COMMAND_LINE

    try:
        create_account(
            COMMAND_LINE,
            username,
            roles=["administrator"],
            password=password,
            full_name=full_name or username,
        )
    except Problem as problem:
        raise click.ClickException(problem.detail) from None
    click.echo(f"{username} is now an administrator of the install in {folder}.")
    click.echo("Sign in at the address that `phaseline serve` prints. The overview leads through the set-up.")


@click.group()
def audit() -> None:
    """Verify the journal."""


@audit.command()
@data_option()
@click.option("--checkpoint", type=FILE, help="Also prove that nothing up to this checkpoint is gone.")
def verify(data: Path, checkpoint: Path | None) -> None:
    """Name the first entry that is altered, missing or out of order."""
    use_folder(data, existing=True)
    start_django()
    from apps.journal import verify as journal

    report = journal.verify(parse_json(checkpoint.read_bytes()) if checkpoint else None)
    click.echo(report)
    raise SystemExit(0 if report.ok else 1)


@audit.command()
@click.argument("file", type=FILE)
@data_option()
def checkpoint(file: Path, data: Path) -> None:
    """Write the chains' present ends to FILE, to be kept elsewhere."""
    use_folder(data, existing=True)
    start_django()
    from apps.journal import verify as journal

    file.write_text(json.dumps(journal.checkpoint(), indent=2) + "\n")
    click.echo(f"Wrote {file}.")


@click.command()
@click.argument("file", type=FILE)
@data_option()
def backup(file: Path, data: Path) -> None:
    """Write everything to FILE, also while Phaseline runs.

    FILE holds the key to the stored passwords of stations, so keep it as safe as the data folder.
    """
    use_folder(data, existing=True)
    start_django()
    from portal.backup import write

    click.echo(f"Wrote {write(file):,} rows to {file}.")


@click.command()
@click.argument("file", type=FILE)
@data_option()
def restore(file: Path, data: Path) -> None:
    """Fill an empty install from a backup. It drives no plant until told to.

    With PHASELINE_DATABASE_URL set, this moves an install to PostgreSQL.
    """
    from portal import backup as archive

    manifest = archive.read_manifest(file)
    folder = use_folder(data)
    with lock_folder(folder):
        start_django()
        from django.db import connection

        if connection.introspection.table_names():
            raise click.ClickException(
                "The database is not empty, and nothing is ever overwritten; restore into a new one."
            )
        key = manifest["files"][places.SECRET]
        if os.environ.get("PHASELINE_SECRET_KEY", key) != key:
            raise click.ClickException(
                "PHASELINE_SECRET_KEY is not this backup's key; unset it while you restore."
            )
        for name in {places.SECRET, *archive.DEMO_FILES} & manifest["files"].keys():
            places.write_private(folder / name, manifest["files"][name])
        archive.restore(file, manifest)
        from apps.journal import verify as journal
        from apps.journal.actors import COMMAND_LINE
        from apps.journal.services import audit as record

        report = journal.verify(None)
        record(
            COMMAND_LINE,
            "system.restored",
            file.name,
            data={"backup_time": manifest["time"], "verified": report.ok},
        )
    click.echo(f"Restored the backup of {manifest['time']}.\n{report}")
    click.echo(
        "Its controllers are parked. An administrator lets them drive the plant under Plant > Workers."
    )
    raise SystemExit(0 if report.ok else 1)
