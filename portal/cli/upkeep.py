"""Looking after an install."""

import json
from pathlib import Path

import click

from portal.cli.files import FILE
from portal.cli.install import data_option, start_django, use_folder
from runtime.formats.text import parse_json


@click.command("create-admin")
@click.argument("username")
@click.option("--full-name", help="As signatures and the audit trail show it.")
@click.password_option(
    envvar="PHASELINE_ADMIN_PASSWORD", help="Asked for, unless PHASELINE_ADMIN_PASSWORD is set."
)
@data_option()
def create_admin(username: str, full_name: str | None, password: str, data: Path) -> None:
    """Make an administrator, who then makes the other accounts."""
    use_folder(data)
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
    click.echo(f"{username} is now an administrator.")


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
