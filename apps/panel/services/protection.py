"""A controller's own protection, on top of the portal's rights."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.hashers import check_password, make_password
from django.db import transaction
from django.utils import timezone

from apps.accounts.problems import Forbidden, Problem
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.journal.models import Entry
from apps.journal.services import audit
from apps.panel.models import Level, Panel, Pass
from apps.sequencer.models import Command
from apps.units.models import Controller

MODE_CHANGES = frozenset(
    {"Select", "Start", "EnterStop", "Resume", "Step", "MemoryReset", "Shutdown", "PowerOn"}
)
NEED_PASSWORD = MODE_CHANGES | {"Tune", "Update", "Deploy", "Remove", "SetBreakpoints", "StartWithWorker"}
ONCE = timedelta(minutes=1)  # For the one action that a password with no validity is good for.
MOST_TRIES, TRIES_WINDOW = 5, timedelta(minutes=5)


class Protected(Problem):
    status = 403


def panel_of(controller: Controller) -> Panel:
    return Panel.objects.filter(controller=controller).first() or Panel(controller=controller)


def demand_password(actor: Actor, controller: Controller) -> None:
    """Call this in the transaction of the action, so that a refused action does not use up a pass."""
    if panel_of(controller).level != Level.PASSWORD:
        return
    passes = Pass.objects.filter(controller=controller, username=actor.username, until__gt=timezone.now())
    if not passes.filter(once=False).exists() and not passes.delete()[0]:
        detail = f"This needs the password of {controller.name}."
        raise Protected(detail, code="controller-password", controller=controller.pk)


def guard_command(actor: Actor, command: Command) -> None:
    if command.run is None or command.run.kind != "program":
        return
    if command.name in NEED_PASSWORD:
        demand_password(actor, command.controller)
    unconfirmed = command.name in MODE_CHANGES and command.args.get("confirmed") is not True
    if unconfirmed and panel_of(command.controller).level == Level.CONFIRMATION:
        raise Protected(
            "A change of mode must be confirmed: send confirmed as true.", code="controller-confirmation"
        )


def _verify(actor: Actor, panel: Panel, password: str) -> None:
    """Outside any transaction, so that the entry of a wrong password stays."""
    wrong = Entry.objects.filter(action="controller.wrong_password", actor=actor.username)
    if wrong.filter(time__gt=timezone.now() - TRIES_WINDOW).count() >= MOST_TRIES:
        raise Forbidden("Too many wrong passwords. Try again in five minutes.")
    if not (check_password(password, panel.password) if panel.password else password == ""):
        audit(actor, "controller.wrong_password", panel.controller, outcome="refused")
        raise Forbidden(errors={"password": "This is not the controller's password."})


def unlock(actor: Actor, controller: Controller, password: str) -> Pass:
    panel = panel_of(controller)
    _verify(actor, panel, password)
    with transaction.atomic():
        Pass.objects.filter(controller=controller, username=actor.username).delete()
        audit(actor, "controller.unlocked", controller)
        until = timezone.now() + (timedelta(minutes=panel.valid_minutes) or ONCE)
        return Pass.objects.create(
            controller=controller, username=actor.username, until=until, once=not panel.valid_minutes
        )


def protect(
    actor: Actor,
    controller: Controller,
    *,
    password: str,
    level: str,
    valid_minutes: int,
    new_password: str | None = None,
) -> Panel:
    require(actor, "controller.protect", controller.area_id)
    panel = panel_of(controller)
    _verify(actor, panel, password)
    before = {"level": str(panel.level), "valid_minutes": panel.valid_minutes}
    after = {"level": level, "valid_minutes": valid_minutes}
    secret = {} if new_password is None else {"password": make_password(new_password) if new_password else ""}
    with transaction.atomic():
        panel, _ = Panel.objects.update_or_create(controller=controller, defaults=after | secret)
        Pass.objects.filter(controller=controller).delete()
        audit(
            actor,
            "controller.protected",
            controller,
            before=before,
            after=after,
            data={"new_password": bool(secret)},
        )
    return panel


def end_passes(user: Any = None, **_: object) -> None:
    if user is not None:
        Pass.objects.filter(username=user.get_username()).delete()
