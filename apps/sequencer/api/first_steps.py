"""How far a new install is on the way to its first batch."""

from apps.accounts.models import Account
from apps.accounts.rights import in_areas
from apps.journal.actors import Actor
from apps.recipes.models import Status, Version
from apps.sequencer.models import Run
from apps.units.models import Controller, Station, Tag, Unit

STEPS = ("controller", "station", "tags", "unit", "phases", "recipe", "approval", "batch")
NEEDED_ROLES = ("engineer", "approver", "operator", "reviewer")


def next_step(actor: Actor) -> tuple[str | None, int | None]:
    """The step after the furthest one done, since an import skips several; and the row to go on with."""
    if Run.objects.filter(test=False, started_at__isnull=False).exists():
        return None, None
    mine = in_areas(actor, "controller__area")
    units = Unit.objects.filter(mine)
    recipes = Version.objects.filter(in_areas(actor, "document__area"), document__kind="recipe")
    if units.exclude(phases=[]).exists():
        if recipes.filter(status=Status.RELEASED).exists():
            return "batch", None
        if submitted := recipes.filter(status__in=[Status.IN_REVIEW, Status.APPROVED]).only("pk").last():
            return "approval", submitted.pk
        draft = recipes.filter(status__in=[Status.DRAFT, Status.TEST]).only("pk").last()
        return "recipe", draft.pk if draft else None
    if Tag.objects.filter(mine).exists():
        unit = units.first()
        return ("phases", unit.pk) if unit else ("unit", None)
    if station := Station.objects.filter(mine).first():
        return "tags", station.pk
    return "station" if Controller.objects.filter(in_areas(actor, "area")).exists() else "controller", None


def missing_roles() -> list[str]:
    people = Account.objects.filter(is_active=True, service=False)
    held = {role for roles in people.values_list("roles", flat=True) for role in roles}
    if "supervisor" in held:
        held.add("operator")
    return [role for role in NEEDED_ROLES if role not in held]
