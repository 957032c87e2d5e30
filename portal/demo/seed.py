"""Filling an empty install with the demo, through the same services and signatures as any other."""

import json
import pkgutil
import secrets
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import click
from django.db import transaction

from apps.accounts.identity import actor_of
from apps.accounts.models import Account
from apps.accounts.rights import ROLES
from apps.accounts.services import create_account, issue_token
from apps.accounts.signing import confirm
from apps.journal.actors import SYSTEM, Actor
from apps.recipes import services as documents
from apps.recipes.models import Version
from apps.sequencer.services import create_run, submit_command
from apps.units import services as units
from apps.units.models import Controller, Station
from portal import demo, places
from portal.demo import Contribution, cell
from runtime.core.values import Json
from runtime.engines.kinds import kind_named

AREA = "Demo area"


def seed(folder: Path, plant_port: int) -> None:
    """All or nothing, on the first start. Later starts only follow the plant to another port."""
    if Account.objects.exists():
        if not (folder / places.DEMO_ACCOUNTS).exists():
            raise click.ClickException(f"{folder} holds an install that is no demo; choose another --data.")
        _follow_plant(folder, plant_port)
        return
    names = [each.name for each in pkgutil.iter_modules(demo.__path__) if each.name != "seed"]
    modules = [
        import_module(f"portal.demo.{name}") for name in sorted(names, key=lambda name: name != "cell")
    ]
    contributions = [module.contribution() for module in modules if hasattr(module, "contribution")]
    with transaction.atomic():
        accounts = {role: _add_account(role) for role in ROLES}
        for each in contributions:
            _add_plant(each, folder, plant_port)
        released = _add_documents(contributions, accounts["approver"]["password"])
        for each in contributions:
            _deploy(each, released)
        for module in modules:
            if hasattr(module, "furnish"):
                module.furnish()
        stations = dict(Station.objects.values_list("name", "address"))
        places.write_private(folder / places.DEMO_STATIONS, json.dumps(stations))
        places.write_private(folder / places.DEMO_ACCOUNTS, json.dumps(accounts, indent=2) + "\n")


def _add_account(role: str) -> Json:
    password = secrets.token_urlsafe(12)
    account = create_account(SYSTEM, role, roles=[role], password=password, full_name=f"Demo {role}")
    return {"username": role, "password": password, "token": issue_token(SYSTEM, account)}


def _actor(role: str) -> Actor:
    return actor_of(Account.objects.get(username=role))


def _add_plant(contribution: Contribution, folder: Path, port: int) -> None:
    plant = contribution.bundle.plant
    controller = units.ensure_controller(SYSTEM, contribution.controller, AREA)
    for name in sorted({tag.station for tag in plant.tags if tag.station}):
        if not Station.objects.filter(name=name).exists():
            units.ensure_station(SYSTEM, controller, cell.station(port, folder / "plant", name))
    units.import_plant(SYSTEM, controller, plant)


def _add_documents(contributions: list[Contribution], password: str) -> dict[str, Version]:
    engineer, approver, plant = _actor("engineer"), _actor("approver"), units.plant()
    signing = confirm(approver, approver.username, password)
    drafts = {name for each in contributions for name in each.drafts}
    named = {
        (document.kind, document.name): document
        for each in contributions
        for document in each.bundle.documents
    }
    needs = {key: list(kind_named(key[0]).references(document, plant)) for key, document in named.items()}
    released = {}
    for key in TopologicalSorter(needs).static_order():
        version = documents.create_draft(engineer, named[key])
        if version.name not in drafts:
            documents.submit(engineer, version)
            released[version.name] = documents.approve(approver, version, signing)
    return released


def _deploy(contribution: Contribution, released: dict[str, Version]) -> None:
    controller = Controller.objects.get(name=contribution.controller)
    for each in contribution.deployments:
        place: Json = {
            "unit": each.unit,
            "bindings": each.bindings,
            "options": each.options,
            "controller": controller,
        }
        run = create_run(SYSTEM, released[each.document], **place)
        for command in each.commands:
            args = dict(command)
            submit_command(SYSTEM, run, args.pop("command"), args)


def _follow_plant(folder: Path, port: int) -> None:
    """Only stations that still point where the demo put them: a user may have pointed one at a real PLC."""
    placed = json.loads((folder / places.DEMO_STATIONS).read_text())
    for row in Station.objects.filter(name__in=placed):
        station = cell.station(port, folder / "plant", row.name)
        if row.address == placed[row.name] != station.address:
            units.ensure_station(SYSTEM, row.controller, station)
            placed[row.name] = station.address
    places.write_private(folder / places.DEMO_STATIONS, json.dumps(placed))
