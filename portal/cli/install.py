"""What the commands that work on an install share: its folder, its port and its database."""

import errno
import os
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import click
from django.core.files import locks

from portal import places


def data_option(default: str = "data") -> Callable[[Any], Any]:
    return click.option(
        "--data",
        type=click.Path(path_type=Path),
        default=default,
        envvar="PHASELINE_DATA",
        show_default=True,
        metavar="DIR",
        help="The folder with the database and keys.",
    )


def address_options(command: Any) -> Any:
    host = click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
    ports = click.IntRange(0, 65535)
    return host(
        click.option("--port", type=ports, default=8000, metavar="N", help="8000; 0 takes a free one.")(
            command
        )
    )


def use_folder(data: Path, *, existing: bool = False) -> Path:
    if existing and not (os.environ.get("PHASELINE_DATABASE_URL") or (data / places.DATABASE).is_file()):
        raise click.ClickException(f"There is no Phaseline database in {data}; name its folder with --data.")
    os.environ["PHASELINE_DATA"] = str(data.resolve())
    try:
        folder = places.data_dir()
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as failure:
        raise click.ClickException(
            f"Cannot write to {data} ({failure.strerror}); choose another with --data."
        ) from None
    return folder


def lock_folder(folder: Path) -> IO[bytes]:
    """Held for as long as the result is open, and by the system for no longer than the process lives."""
    file = (folder / "lock").open("wb")
    try:
        locked = locks.lock(file, locks.LOCK_EX | locks.LOCK_NB)
    except OSError:
        locked = False
    if not locked:
        raise click.ClickException(
            f"Another Phaseline is running on {folder}; stop it, or choose another --data."
        )
    return file


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=512
        )
    except OSError as failure:
        causes = {errno.EADDRINUSE: "it is in use", errno.EACCES: "it is reserved"}
        cause = causes.get(failure.errno or 0, "this machine has no such address")
        option = "--port" if failure.errno in causes else "--host"
        raise click.ClickException(
            f"Cannot listen on port {port} of {host}, as {cause}; choose another with {option}."
        ) from None
    if host not in ("0.0.0.0", "::"):
        os.environ["PHASELINE_HOSTS"] = f"{os.environ.get('PHASELINE_HOSTS', '')} {_in_url(host)}"
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{_in_url({'0.0.0.0': '127.0.0.1', '::': '::1'}.get(host, host))}:{port}/"


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def start_django(*, upgrade: bool = False) -> None:
    import django
    from django.db import Error, connection

    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    django.setup()
    try:
        connection.ensure_connection()
    except Error as failure:
        raise click.ClickException(
            f"The database does not answer: {str(failure).strip().splitlines()[0]}"
        ) from None
    if upgrade:
        from portal.upgrade import migrate

        migrate(click.echo)
