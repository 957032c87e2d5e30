"""Commands and values that the policy lets pass only with a signature: done by, and checked by."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from django.db import models
from pydantic import Field, ValidationError

from apps.accounts.models import Policy
from apps.accounts.problems import Forbidden, Problem
from apps.accounts.rights import allowed
from apps.accounts.signing import Signing, confirm, sign
from apps.journal.actors import Actor
from runtime.core.findings import BadInput
from runtime.core.model import Model, digest
from runtime.core.values import Json
from runtime.engines.protocol import PROTECTIVE

MEANINGS = {"done": "Done by", "checked": "Checked by"}


class SignatureRequired(Problem):
    status = 428
    code = "signature-required"


class Credentials(Model):
    username: str = Field(min_length=1, max_length=150)
    password: str = Field(max_length=1000)


class Given(Model):
    done: Credentials | None = None
    checked: Credentials | None = None


@dataclass(frozen=True)
class Signed:
    actor: Actor
    content: Json
    area_id: int | None
    signings: dict[str, Signing] = field(default_factory=dict)

    def record(self, command: models.Model, run_id: int | None = None) -> None:
        """Call this in the transaction that stores the command."""
        for part, signing in self.signings.items():
            sign(
                self.actor,
                command,
                signing,
                meaning=f"{MEANINGS[part]}: {self.content['command']}",
                content_hash=digest({**self.content, "run": run_id}),
                run_id=run_id,
                area_id=self.area_id,
            )


def _fits(pattern: str, text: str) -> bool:
    return fnmatchcase(text.lower(), pattern.lower().replace("[", "[[]"))


def _names(value: Any) -> Iterator[str]:
    """Whatever an argument can name: a tag, a parameter, a step, or a part of an element's path."""
    if isinstance(value, str):
        yield from (value, *value.split("/"))
    elif isinstance(value, dict | list):
        for each in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _names(each)


def demand(actor: Actor, command: str, args: Json, area_id: int | None = None) -> Signed:
    """Take `signatures` out of `args` and check them against the policy. Call it outside any transaction."""
    offered = args.pop("signatures", None) or {}
    signed = Signed(actor, {"command": command, "args": dict(args)}, area_id)
    if command in PROTECTIVE or actor.kind == "system":
        return signed
    rules = [
        rule
        for rule in Policy.current().signed_commands
        if _fits(rule["command"], command)
        and (not rule["target"] or any(_fits(rule["target"], name) for name in _names(args)))
    ]
    if not rules:
        return signed
    if actor.kind == "token":
        raise Forbidden(f"{command} needs a signature here, and an API token cannot sign.")
    try:
        given = Given.model_validate(offered)
    except ValidationError as failure:
        raise BadInput.from_validation(failure, "signatures") from None
    checks = [rule for rule in rules if rule["checked"]]
    roles = sorted({rule["checker_role"] for rule in checks} - {""})
    if given.done is None or (checks and given.checked is None):
        needs = ["done", "checked"] if checks else ["done"]
        raise SignatureRequired(f"{command} must be signed.", needs=needs, checker_roles=roles)
    signed.signings["done"] = confirm(actor, given.done.username, given.done.password)
    if checks and given.checked:
        signing = confirm(actor, given.checked.username, given.checked.password, anyone=True)
        checker = signing.signer
        if checker.account_id == actor.account_id:
            raise Forbidden("Whoever checks must be another person than whoever does it.")
        entitled = checker.roles >= set(roles) if roles else allowed(checker, "runs.operate")
        if not entitled or not checker.in_area(area_id):
            raise Forbidden(
                f"The check needs the role {' and '.join(roles) or 'operator'} in this plant area."
            )
        signed.signings["checked"] = signing
    return signed
