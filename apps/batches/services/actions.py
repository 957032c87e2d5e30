"""The functions of reactions: recipe functions, webhooks and installed plug-ins. Never a user's code."""

import logging
import secrets
from collections.abc import Mapping
from datetime import timedelta
from importlib.metadata import entry_points
from typing import Any

from django.db import transaction
from django.utils import timezone
from pydantic import ValidationError

from apps.accounts.problems import Invalid, Problem
from apps.batches.models import Action, ActionKind, Call
from apps.batches.permissions import CONFIGURE, WEBHOOKS
from apps.batches.services.settings import require_whole_plant
from apps.journal import webhooks
from apps.journal.actors import SYSTEM, Actor
from apps.journal.alarms import set_alarm
from apps.journal.encoding import instant
from apps.journal.services import audit
from apps.units.vault import seal, unseal
from runtime.core.findings import BadInput
from runtime.core.values import Json
from runtime.engines.protocol import Event

log = logging.getLogger(__name__)

ENTRY_POINTS = "phaseline.actions"
RETRY_AFTER_S = (5, 30, 120)
CLAIM = timedelta(minutes=1)  # After this, the worker that took a call counts as dead.


def plugins() -> list[str]:
    return sorted(entry_points(group=ENTRY_POINTS).names)


def _checked(kind: str, settings: Json) -> Json:
    from apps.batches.services.functions import RecipeFunction  # An engine worker needs no file formats.

    if kind == ActionKind.WEBHOOK:
        try:
            webhooks.check_address(str(settings.get("url", "")))
        except ValueError as fault:
            raise Invalid.at("settings.url", str(fault)) from None
        return {"url": settings["url"]}
    if kind == ActionKind.PLUGIN:
        if settings.get("plugin") not in plugins():
            raise Invalid.at("settings.plugin", f"Installed are: {', '.join(plugins()) or 'none'}.")
        return settings
    try:
        function = RecipeFunction.model_validate(settings)
    except ValidationError as failure:
        raise BadInput.from_validation(failure, "settings") from None
    if function.function == "release":
        raise Invalid.at(
            "settings.function", "A release takes a person's signature, so no reaction can give it."
        )
    return function.to_json()


def _right(kind: str) -> str:
    return WEBHOOKS if kind == ActionKind.WEBHOOK else CONFIGURE


def described(action: Action) -> Json:
    return {name: getattr(action, name) for name in ("name", "description", "kind", "settings")}


@transaction.atomic
def save_action(actor: Actor, action: Action, **changes: Any) -> str:
    """Returns the signing secret of a new webhook, this once."""
    before = described(action) if action.pk else None
    for name, value in changes.items():
        setattr(action, name, value)
    for kind in {action.kind, before["kind"] if before else action.kind}:
        require_whole_plant(actor, _right(kind))
    action.settings = _checked(action.kind, action.settings)
    secret = (
        secrets.token_urlsafe(32) if action.kind == ActionKind.WEBHOOK and not action.sealed_secret else ""
    )
    action.sealed_secret = action.sealed_secret or seal(secret)
    action.save()
    audit(
        actor,
        "action.changed" if before else "action.created",
        action,
        before=before,
        after=described(action),
    )
    return secret


@transaction.atomic
def remove_action(actor: Actor, action: Action) -> None:
    require_whole_plant(actor, _right(action.kind))
    audit(actor, "action.removed", action, before=described(action))
    action.delete()


def note_calls(controller_id: int, events: Mapping[int, list[Event]]) -> None:
    now = timezone.now()
    for run_id, listed in events.items():
        for event in (each for each in listed if each.action == "reaction.function"):
            facts = {
                "time": instant(now),
                "batch": run_id,
                "element": event.element,
                "step": event.object,
                **event.data,
            }
            Call.objects.create(action=event.data["function"][:256], run_id=run_id, facts=facts, due_at=now)


def wake_worker(controller_id: int) -> None:
    """The calls wait in the database, so none is lost while Redis or the reports worker is away."""
    from apps.batches.tasks import make_calls

    if Call.objects.filter(due_at__lte=timezone.now(), run__controller=controller_id).exists():
        try:
            make_calls.apply_async(retry=False, expires=5)
        except Exception as failure:
            log.info("Reaction functions wait: %s", failure)


def make_due_calls() -> None:
    due = Call.objects.filter(due_at__lte=timezone.now())
    for call in list(due.order_by("pk")[:100]):
        if due.filter(pk=call.pk).update(due_at=timezone.now() + CLAIM, attempts=call.attempts + 1):
            _make(call)


def _make(call: Call) -> None:
    action = Action.objects.filter(name=call.action).first()
    facts = {"id": call.pk, "batch_name": call.run.name, **call.facts}
    try:
        if action is None:
            raise Invalid("There is no action of this name.")
        # Only a webhook can be repeated, as its receiver can tell a repeat by the ID.
        if call.attempts and action.kind != ActionKind.WEBHOOK:
            raise Invalid("The worker ended while it ran, so it may not have been carried out.")
        _conclude(call, _perform(action, facts))
    except webhooks.NotDelivered as failure:
        if call.attempts < len(RETRY_AFTER_S):
            again_at = timezone.now() + timedelta(seconds=RETRY_AFTER_S[call.attempts])
            Call.objects.filter(pk=call.pk).update(due_at=again_at)
        else:
            _conclude(call, str(failure))
    except (Problem, BadInput) as refusal:
        _conclude(call, str(refusal))
    except Exception as fault:
        log.exception("The action %s failed", call.action)
        _conclude(call, f"{type(fault).__name__}: {fault}")


def _perform(action: Action, facts: Json) -> str:
    """What went wrong, or nothing."""
    from apps.batches.services.functions import RecipeFunction, carry_out

    if action.kind == ActionKind.WEBHOOK:
        webhooks.post(action.settings["url"], unseal(action.sealed_secret), facts)
    elif action.kind == ActionKind.PLUGIN:
        entry_points(group=ENTRY_POINTS)[action.settings["plugin"]].load()(facts, action.settings)
    else:
        outcomes = carry_out(SYSTEM, RecipeFunction.model_validate(action.settings))
        return " ".join(f"{each['name']}: {each['reason']}" for each in outcomes if not each["done"])
    return ""


@transaction.atomic
def _conclude(call: Call, failure: str) -> None:
    Call.objects.filter(pk=call.pk).update(due_at=None)
    run, outcome = call.run, "failed" if failure else "done"
    audit(
        SYSTEM,
        "reaction.called",
        run,
        outcome=outcome,
        reason=failure,
        exception=bool(failure),
        element=call.facts["element"],
        data={"function": call.action},
    )
    if failure:
        key, message = f"run/{run.pk}/function/{call.pk}", f"The function {call.action} failed: {failure}"
        set_alarm(key, True, message=message, source=run.name, run_id=run.pk, area_id=run.area_id)
        set_alarm(key, False)
