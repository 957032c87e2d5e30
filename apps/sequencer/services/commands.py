"""Storing commands. The database carries them to the host; Redis only wakes it."""

import logging
from typing import Any

from django.db import DatabaseError, IntegrityError, transaction
from django.utils import timezone

from apps.accounts.critical import demand
from apps.accounts.problems import Conflict, Invalid, Unavailable
from apps.accounts.rights import allowed, require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.sequencer import hooks, wake
from apps.sequencer.models import OPEN, Command, CommandStatus, Run
from apps.units.models import Controller
from runtime.core.values import Json
from runtime.engines.kinds import kind_named
from runtime.engines.protocol import PROTECTIVE, CommandRule

log = logging.getLogger(__name__)

REMOVE = CommandRule("runs.deploy", confirm="The run leaves its controller. Its record stays.")
RESERVED = {"spec", "sender"}  # Arguments that only Phaseline itself may give.


def rules_of(run: Run) -> dict[str, CommandRule]:
    rules = dict(kind_named(run.kind).commands)
    rules.pop("Update", None)
    if run.kind != "recipe":
        rules["Remove"] = REMOVE
    return rules


def may_give(actor: Actor, run: Run, rule: CommandRule) -> bool:
    """Whoever may test a version may also give its test run any command."""
    return allowed(
        actor, "runs.test" if run.test and allowed(actor, "runs.test") else rule.permission, run.area_id
    )


def submit_command(
    actor: Actor,
    run: Run,
    name: str,
    args: Json | None = None,
    *,
    key: str = "",
    reason: str = "",
) -> Command:
    """Check and store a command. Where the policy wants them, `args` carries its `signatures`."""
    args = dict(args or {})
    rule = rules_of(run).get(name)
    if rule is None:
        raise Invalid.at("command", f"{name} is none of: {', '.join(rules_of(run))}.")
    if not may_give(actor, run, rule):
        require(actor, rule.permission, run.area_id)
    if taken := RESERVED & args.keys():
        raise Invalid.at(min(taken), "This is no argument of a command.")
    if reason := reason or str(args.get("reason") or ""):
        args["reason"] = reason
    if rule.needs_reason and not reason.strip():
        raise Invalid.at("reason", f"{name} needs a reason.")
    try:
        return store_command(
            actor, run.controller, run, name, args, key=key, reason=reason, exception=rule.exception
        )
    except DatabaseError as failure:
        if name not in PROTECTIVE:
            raise
        log.error("%s of run %s goes out unrecorded: %s", name, run.pk, failure)
        return _bypass(actor, run, name)


def command_controller(actor: Actor, controller: Controller, name: str, args: Json, **more: Any) -> Command:
    """Modify, Force or Unforce tags. The caller checks the right."""
    return store_command(actor, controller, None, name, args, **more)


def store_command(
    actor: Actor,
    controller: Controller,
    run: Run | None,
    name: str,
    args: Json,
    *,
    key: str = "",
    reason: str = "",
    exception: bool = False,
) -> Command:
    """The command, its key and its journal entry, in one transaction. No right is checked here."""
    command = Command(
        controller=controller,
        run=run,
        name=name,
        args={key: value for key, value in args.items() if key != "signatures"},
        actor=actor.username,
        source="outside" if actor.kind == "token" else "operator",
        key=key,
        created_at=timezone.now(),
    )
    if earlier := _repeat_of(command):
        return earlier
    # What the portal gives by itself is covered by the signatures of the version.
    signed = (
        None if "spec" in args or name == "Deploy" else demand(actor, name, dict(args), controller.area_id)
    )
    if run and name not in PROTECTIVE:
        command.reason = next(filter(None, (check(actor, run, name) for check in hooks.BEFORE)), "")
    try:
        with transaction.atomic():
            _record(actor, command, reason, exception)
            if signed:
                signed.record(command, command.run_id)
    except IntegrityError:
        if earlier := _repeat_of(command):
            return earlier
        raise
    transaction.on_commit(lambda: wake.nudge(controller.pk), robust=True)
    return command


def _record(actor: Actor, command: Command, reason: str, exception: bool) -> None:
    if command.run_id:
        status, state = Run.objects.select_for_update().values_list("status", "state").get(pk=command.run_id)
        if status not in OPEN:
            command.reason = f"The run has ended: it is {state}."
    if command.reason:
        command.status, command.answered_at = CommandStatus.REFUSED, command.created_at
    command.save()
    pending = command.status == CommandStatus.PENDING
    if pending and command.name not in PROTECTIVE:
        for hook in hooks.COMMAND:
            hook(actor, command)
    shown = {name: value for name, value in command.args.items() if name not in ("spec", "reason")}
    audit(
        actor,
        "command.given",
        command,
        reason=reason if pending else command.reason,
        outcome="done" if pending else "refused",
        run_id=command.run_id,
        exception=exception and pending,
        data={"command": command.name, "args": shown},
    )


def _repeat_of(command: Command) -> Command | None:
    earlier = Command.objects.filter(actor=command.actor, key=command.key).first() if command.key else None
    if earlier and (earlier.run_id, earlier.name, earlier.args) != (
        command.run_id,
        command.name,
        command.args,
    ):
        raise Conflict("This Idempotency-Key was used for another command.", code="key-reused")
    return earlier


def _bypass(actor: Actor, run: Run, name: str) -> Command:
    """The database takes no writes, so hand the command straight to the host, which records it later."""
    if not wake.hand_over(run.controller_id, run.pk, name, actor.username):
        raise Unavailable(
            f"Neither the database nor Redis can carry {name} to the plant. Act at the equipment."
        )
    return Command(
        controller=run.controller, run=run, name=name, actor=actor.username, created_at=timezone.now()
    )
