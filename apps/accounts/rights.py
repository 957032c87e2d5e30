"""Named rights, and the roles that hold them. Each app declares its own in `permissions.py`."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db import models

from apps.accounts.problems import Forbidden
from apps.journal.actors import Actor


class Role(models.TextChoices):
    VIEWER = "viewer"
    OPERATOR = "operator"
    SUPERVISOR = "supervisor"
    ENGINEER = "engineer"
    APPROVER = "approver"
    REVIEWER = "reviewer"  # Releases batches, which is a role of its own.
    ADMINISTRATOR = "administrator"


ROLES: tuple[str, ...] = tuple(Role.values)
# Who manages accounts must not be able to act under one: no operating and no approving.
NOT_FOR_ADMINISTRATORS = frozenset({"operator", "supervisor", "approver", "reviewer"})

PUBLIC = "public"  # Not a right: marks a route that needs no sign-in.
SIGNED_IN = "account.own"


@dataclass(frozen=True)
class Right:
    name: str
    title: str
    roles: frozenset[str]


RIGHTS: dict[str, Right] = {}


def declare(name: str, title: str, roles: Iterable[str]) -> str:
    RIGHTS[name] = Right(name, title, frozenset(Role(role).value for role in roles))
    return name


def allowed(actor: Actor, permission: str, area_id: int | None = None) -> bool:
    """A right that nobody declared is held by nobody."""
    if actor.kind == "system":
        return True
    right = RIGHTS.get(permission)
    return right is not None and not right.roles.isdisjoint(actor.roles) and actor.in_area(area_id)


def require(actor: Actor, permission: str, area_id: int | None = None) -> None:
    if not allowed(actor, permission):
        title = RIGHTS[permission].title if permission in RIGHTS else permission
        raise Forbidden(f"Your role lacks the right “{title}”.", permission=permission)
    require_area(actor, area_id)


def require_area(actor: Actor, area_id: int | None) -> None:
    if not actor.in_area(area_id):
        raise Forbidden("This belongs to a plant area that is not yours.")


def rights_of(actor: Actor) -> list[str]:
    return sorted(name for name in RIGHTS if allowed(actor, name))


def in_areas(actor: Actor, field: str = "area_id") -> models.Q:
    """A filter for the rows that `actor` may see; `field` leads from a row to its area."""
    if actor.areas is None:
        return models.Q()
    return models.Q(**{f"{field}__in": sorted(actor.areas)}) | models.Q(**{f"{field}__isnull": True})
