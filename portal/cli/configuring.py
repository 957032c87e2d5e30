"""Moving a plant's configuration between installs, by way of a folder that can live in git."""

from pathlib import Path

import click

from portal.cli.install import data_option, start_django, use_folder
from runtime.core.diff import describe
from runtime.formats import folder


@click.group()
def config() -> None:
    """Export or import the plant with its documents."""


@config.command("export")
@click.argument("target", metavar="FOLDER", type=click.Path(file_okay=False, path_type=Path))
@data_option()
def export(target: Path, data: Path) -> None:
    """Write the configuration to FOLDER, replacing an earlier export there."""
    use_folder(data, existing=True)
    start_django()
    from apps.journal.actors import COMMAND_LINE
    from apps.recipes.services.configuration import export_configuration

    files = export_configuration(COMMAND_LINE)
    folder.store(files, target)
    click.echo(f"Wrote {len(files)} files to {target}.")


@config.command("import")
@click.argument("source", metavar="FOLDER", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--apply", is_flag=True, help="Make the changes. Without it, they are only listed.")
@data_option()
def import_(source: Path, apply: bool, data: Path) -> None:
    """List what FOLDER would change. Documents arrive as drafts, and nothing is removed."""
    use_folder(data, existing=True)
    start_django()
    from apps.accounts.problems import Problem
    from apps.journal.actors import COMMAND_LINE
    from apps.recipes.services.configuration import import_configuration, plan_configuration

    try:
        plan = plan_configuration(COMMAND_LINE, folder.load(source))
        for change in plan.changes:
            click.echo(
                describe(change.model_copy(update={"new": None}) if change.change == "added" else change)
            )
        for item in plan.items:
            click.echo(
                f"{item.document.kind} {item.document.name}: {'new version' if item.existing else 'added'}"
            )
            for change in item.changes:
                click.echo(f"  {describe(change)}")
        if apply:
            import_configuration(COMMAND_LINE, plan)
    except Problem as problem:
        raise click.ClickException(f"{problem.detail} Nothing was changed.") from None
    for finding in plan.findings:
        click.echo(f"{finding.severity}: {finding.where}: {finding.message}")
    if not (plan.changes or plan.items):
        click.echo("Nothing differs.")
    else:
        click.echo("Imported." if apply else "Nothing was changed. Add --apply to import this.")
