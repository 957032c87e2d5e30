"""The `phaseline` command."""

import logging
import os
import sys
from importlib import import_module

import click

from runtime.core.findings import BadInput

# Loaded on demand, so that the commands for files start quickly and need no Django.
SECTIONS = {
    "Running Phaseline": {"demo": "serving", "serve": "serving", "web": "parts", "worker": "parts"},
    "Looking after an install": {
        "create-admin": "upkeep",
        "audit": "upkeep",
        "backup": "upkeep",
        "restore": "upkeep",
        "config": "configuring",
    },
    "Files, with no server": {
        "check": "files",
        "convert": "files",
        "diff": "files",
        "simulate": "simulating",
        "replay": "simulating",
    },
}
COMMANDS = {name: module for section in SECTIONS.values() for name, module in section.items()}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = import_module(f"portal.cli.{COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, names in SECTIONS.items():
            commands = {name: self.get_command(ctx, name) for name in names}
            with formatter.section(title):
                formatter.write_dl(
                    [
                        (name.ljust(width), each.get_short_help_str(80))
                        for name, each in commands.items()
                        if each
                    ]
                )


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="phaseline")
def phaseline() -> None:
    """Batch and sequence control for process plants.

    \b
    To try it:    phaseline demo
    For a plant:  phaseline create-admin NAME
                  phaseline serve

    Both print the address to open. `phaseline COMMAND --help` says more.

    Exit codes: 0 fine; 1 errors, differences or a failed expectation; 2 wrong usage.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        phaseline(prog_name="phaseline")
    except BadInput as failure:
        for finding in failure.findings:
            click.echo(f"Error: {finding.where}: {finding.message}", err=True)
    except OSError as failure:
        click.echo(f"Error: {failure.filename or 'system'}: {failure.strerror or failure}.", err=True)
    except Exception as failure:
        if os.environ.get("PHASELINE_LOG_LEVEL") == "DEBUG":
            logging.exception("Unexpected failure")
        advice = "Set PHASELINE_LOG_LEVEL=DEBUG for details."
        click.echo(f"Error: Phaseline failed with {type(failure).__name__}: {failure}. {advice}", err=True)
    sys.exit(1)
