"""Everything on one machine."""

import json
import os
import shlex
import socket
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import click

from portal import places, redis_server
from portal.cli.install import (
    address_options,
    data_option,
    listen,
    lock_folder,
    start_django,
    url_of,
    use_folder,
)
from portal.supervisor import Child, Supervisor, python

READY_S = 120
STATIONS_S = 20


@click.command()
@data_option()
@address_options
def serve(data: Path, host: str, port: int) -> None:
    """Run everything on this machine, until Ctrl-C.

    That is the portal, its workers, Redis and SQLite. Other machines reach it only with --host.
    """
    _run(data, host, port, with_demo=False)


@click.command()
@data_option("demo-data")
@address_options
def demo(data: Path, host: str, port: int) -> None:
    """Try Phaseline on a simulated plant, with examples and accounts."""
    _run(data, host, port, with_demo=True)


def _run(data: Path, host: str, port: int, with_demo: bool) -> None:
    folder = use_folder(data)
    with lock_folder(folder), listen(host, port) as listener, Supervisor(_warn) as supervisor:
        if not os.environ.get("PHASELINE_REDIS_URL"):
            socket_path = places.redis_socket(folder)
            try:
                redis = redis_server.command(socket_path)
            except FileNotFoundError as missing:
                raise click.ClickException(str(missing)) from None
            supervisor.start(Child("Redis server", redis, stage=2))
        if with_demo:
            plant_port = _plant_port(folder)
            plant = python(
                "runtime.opcua.demo_plant", "--port", str(plant_port), "--data", str(folder / "plant")
            )
            supervisor.start(Child("demo plant", plant, stage=1))
        start_django(upgrade=True)
        if with_demo:
            from portal.demo.seed import seed

            seed(folder, plant_port)
        advice = _accounts(folder) if with_demo else _first_steps(data)
        _start_portal(supervisor, listener)
        if not supervisor.run_until(lambda: _health(listener).get("controllers_down") == 0, READY_S):
            if supervisor.stopping:
                return
            raise click.ClickException(
                f"Phaseline did not come up within {READY_S} s; see the messages above."
            )
        if with_demo:
            supervisor.run_until(lambda: _has_plant(_health(listener)), STATIONS_S)
        click.echo(f"{advice}Phaseline is ready at {url_of(listener)}")
        _start_extras(supervisor)
        supervisor.run_until()


def _start_portal(supervisor: Supervisor, listener: socket.socket) -> None:
    fd = listener.fileno()
    supervisor.start(Child("engine worker", python("portal", "worker", "--supervised"), stage=0))
    supervisor.start(
        Child("web server", python("portal", "web", "--supervised", "--fd", str(fd)), 1, (fd,), nice=2)
    )


def _start_extras(supervisor: Supervisor) -> None:
    """Last, since nothing waits for them: jobs queue meanwhile."""
    supervisor.start(
        Child("reports worker", python("portal", "worker", "--supervised", "--reports"), 1, nice=10)
    )
    supervisor.start(Child("OPC UA server", python("portal.opcua_server"), stage=1, nice=2))


def _warn(message: str) -> None:
    click.echo(message, err=True)


def _plant_port(folder: Path) -> int:
    """The same from start to start while it is free, since users add stations by this address."""
    kept = folder / "plant-port"
    for wanted in (int(kept.read_text()) if kept.exists() else 0, 0):
        try:
            with socket.create_server(("127.0.0.1", wanted)) as probe:
                port: int = probe.getsockname()[1]
        except OSError:
            continue
        kept.write_text(str(port))
        return port
    raise click.ClickException("No port is free for the demo plant.")


def _health(listener: socket.socket) -> dict[str, object]:
    connection = HTTPConnection(url_of(listener).split("/")[2], timeout=0.5)
    try:
        connection.request("GET", "/healthz")
        health: dict[str, object] = json.load(connection.getresponse())
    except (OSError, HTTPException, ValueError):
        return {}
    finally:
        connection.close()
    return health


def _has_plant(health: dict[str, object]) -> bool:
    return bool(health.get("controllers_parked")) or health.get("stations", 0) != health.get(
        "stations_down", 0
    )


def _accounts(folder: Path) -> str:
    path = folder / places.DEMO_ACCOUNTS
    rows = (f"  {each['username']:<16}{each['password']}\n" for each in json.loads(path.read_text()).values())
    plant = f"The simulated plant is at opc.tcp://127.0.0.1:{(folder / 'plant-port').read_text()}\n"
    return f"Accounts and passwords (their API tokens are in {path}):\n{''.join(rows)}{plant}"


def _first_steps(data: Path) -> str:
    from apps.accounts.models import Account

    if Account.objects.exists():
        return ""
    command = f"phaseline create-admin NAME --data {shlex.quote(str(data.resolve()))}"
    return f"There is no account yet. Make the first, in another terminal, with:\n  {command}\n"
