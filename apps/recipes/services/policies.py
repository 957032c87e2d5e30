"""Who must sign which kind of document."""

from django.db import transaction

from apps.accounts.identity import actor_of
from apps.accounts.models import Account
from apps.accounts.problems import Conflict, Invalid, Stale
from apps.accounts.rights import allowed, require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.recipes.models import Policy, Version
from runtime.core.values import Json

SETTINGS = ("steps", "release_on_approval", "older_versions")


def policy_for(kind: str) -> Policy:
    return Policy.objects.filter(kind=kind).first() or Policy(kind=kind)


def settings_of(policy: Policy) -> Json:
    return {name: getattr(policy, name) for name in SETTINGS}


def route_for(version: Version) -> Json:
    policy = policy_for(version.kind)
    for step in policy.steps:
        if step["signers"] and len(set(step["signers"]) - set(version.authors)) < step["count"]:
            raise Conflict(f"Too few of those who sign “{step['name']}” are not authors of {version}.")
    return settings_of(policy)


def possible_signers() -> list[Account]:
    people = Account.objects.filter(is_active=True, service=False)
    return [each for each in people if allowed(actor_of(each), "documents.approve")]


@transaction.atomic
def set_policy(actor: Actor, kind: str, settings: Json, *, reason: str, edition: int | None = None) -> Policy:
    """Versions that are in review keep the steps that they were submitted under."""
    require(actor, "documents.policy")
    _check_steps(settings["steps"])
    policy, _ = Policy.objects.select_for_update().get_or_create(kind=kind)
    if edition is not None and edition != policy.edition:
        raise Stale("This policy has been changed since you opened it.", edition=policy.edition)
    before = settings_of(policy)
    for name in SETTINGS:
        setattr(policy, name, settings[name])
    policy.edition += 1
    policy.save()
    audit(actor, "approval_policy.changed", policy, before=before, after=settings_of(policy), reason=reason)
    return policy


def _check_steps(steps: list[Json]) -> None:
    roles = {each.username: each.roles for each in possible_signers()}
    faults = {}
    for index, step in enumerate(steps):
        if step["name"] in (each["name"] for each in steps[:index]):
            faults[f"steps.{index}.name"] = "Another step has this name."
        if step["signers"] and len(set(step["signers"])) < step["count"]:
            faults[f"steps.{index}.count"] = "The step needs more signatures than it names signers."
        for name in step["signers"]:
            if name not in roles:
                faults[f"steps.{index}.signers"] = f"{name} is not a person who may approve documents."
            elif step["role"] and step["role"] not in roles[name]:
                faults[f"steps.{index}.signers"] = f"{name} lacks the role {step['role']}."
    if faults:
        raise Invalid(errors=faults)
