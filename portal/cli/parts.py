"""One process each, for an install on several machines. `serve` starts the same commands."""

import socket
from pathlib import Path

import click

from portal.cli.install import address_options, data_option, listen, start_django, url_of, use_folder
from runtime.core import limits

# Set by `serve`, which has done the upgrade already.
supervised = click.option("--supervised", is_flag=True, hidden=True)


@click.command()
@data_option()
@address_options
@click.option("--fd", type=int, hidden=True)
@supervised
def web(data: Path, host: str, port: int, fd: int | None, supervised: bool) -> None:
    """Run only the web server.

    Set PHASELINE_DATABASE_URL, PHASELINE_REDIS_URL and PHASELINE_SECRET_KEY alike on every machine.
    """
    import uvicorn

    use_folder(data)
    listener = listen(host, port) if fd is None else socket.socket(fileno=fd)
    start_django(upgrade=not supervised)
    config = uvicorn.Config(
        "portal.asgi:application",
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        # Above the limit, so that the consumer can refuse a large message by name.
        ws_max_size=4 * limits.SOCKET_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    if not supervised:
        config.load()
        click.echo(f"Phaseline is ready at {url_of(listener)}")
    uvicorn.Server(config).run([listener])


@click.command()
@data_option()
@click.option("--reports", is_flag=True, help="Make reports and send notifications, and host no controller.")
@supervised
def worker(data: Path, reports: bool, supervised: bool) -> None:
    """Run only a worker, which hosts controllers.

    Start one more as a standby, and at least one with --reports. The settings are those of `web`.
    """
    use_folder(data)
    start_django(upgrade=not supervised)
    from portal import celery

    if reports:
        celery.run_reports_worker()
    else:
        celery.run_engine_worker()
