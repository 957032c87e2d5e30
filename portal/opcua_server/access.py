"""What a client does, through the portal's own accounts, services and journal. All of it blocks."""

from dataclasses import dataclass, replace
from uuid import uuid4

from django.utils import timezone

from apps.accounts import credentials, passwords
from apps.accounts.identity import actor_of, find_token
from apps.accounts.models import Account, Policy, Token
from apps.accounts.problems import Forbidden, Invalid
from apps.accounts.rights import allowed
from apps.batches.services import control
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.panel.services import tags
from apps.recipes.services.context import current
from apps.sequencer.models import Command, Run
from apps.sequencer.services import submit_command
from apps.units.models import Controller
from portal.opcua_server.nodes import Memory
from runtime.core.values import Json, Value

VIA = {"via": "OPC UA"}


@dataclass(frozen=True)
class Login:
    actor: Actor  # Of the kind "token" also with a password: a machine cannot sign.
    token_digest: str
    password_hash: str


def log_in(username: str, secret: str, address: str) -> Login | None:
    """`secret` is the account's password, or one of its API tokens."""
    token = find_token(secret)
    if token and token.account.username.lower() == username.lower():
        account = token.account
    else:
        token = None
        try:
            account = credentials.check(username[:150], secret[:1000], address=address, purpose="login")
        except credentials.WrongCredentials:
            return None
    actor = actor_of(account, "token", address)
    owes = token is None and passwords.duty(account, Policy.current())
    if owes or not (allowed(actor, "plant.view") and allowed(actor, "runs.view")):
        reason = (
            "The account must first be set up in the portal."
            if owes
            else "The account may not see the plant."
        )
        audit(actor, "login.failed", account, outcome="refused", reason=reason, data=VIA)
        return None
    audit(actor, "login.succeeded", account, data=VIA)
    return Login(actor, token.digest if token else "", account.password)


def stands(login: Login) -> bool:
    """False once the account, its rights or its secret have changed. The client must then log in again."""
    account = Account.objects.filter(pk=login.actor.account_id or 0, is_active=True).first()
    if account is None:
        return False
    now = actor_of(account)
    if (now.roles, now.areas) != (login.actor.roles, login.actor.areas):
        return False
    if not login.token_digest:
        return bool(account.password == login.password_hash)
    token = Token.objects.filter(digest=login.token_digest, revoked_at=None).first()
    return token is not None and (token.expires_at is None or token.expires_at > timezone.now())


def _acting(login: Login) -> Actor:
    if not stands(login):
        raise Forbidden("The account has changed. Log in again.")
    return replace(login.actor, request_id=uuid4().hex[:16])


def command(login: Login, run_id: int, name: str, args: Json) -> Command:
    return submit_command(_acting(login), Run.objects.select_related("controller").get(pk=run_id), name, args)


def create_batch(login: Login, recipe: str, name: str) -> int:
    version = current("recipe", recipe)
    if version is None:
        raise Invalid(f"There is no recipe {recipe}.")
    return control.create_batch(_acting(login), version, name=name).pk


def write(login: Login, memory: Memory, values: dict[str, Value]) -> Command:
    """The controller takes them between two scans, all or none."""
    if memory.run_id:
        return command(login, memory.run_id, "SetVariables", {"values": values})
    return tags.modify(_acting(login), Controller.objects.get(pk=memory.controller_id), values)


def answer(given: Command) -> tuple[str, str]:
    return Command.objects.values_list("status", "reason").get(pk=given.pk) if given.pk else ("done", "")


def record_refusal(login: Login, what: str, reason: str) -> None:
    audit(login.actor, "request.refused", what[:300], outcome="refused", reason=reason, data=VIA)
