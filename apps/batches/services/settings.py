"""The plant's settings for batches."""

from typing import Any

from django.db import transaction

from apps.accounts.problems import Forbidden, Invalid
from apps.accounts.rights import require
from apps.batches.models import Settings
from apps.batches.permissions import CONFIGURE
from apps.batches.services.guards import has_parallel
from apps.journal.actors import SYSTEM, Actor
from apps.journal.services import audit
from apps.sequencer.models import Run, RunStatus
from apps.sequencer.services import submit_command
from apps.units.models import Tag


def require_whole_plant(actor: Actor, right: str = CONFIGURE) -> None:
    require(actor, right)
    if actor.areas is not None:
        raise Forbidden("This holds for the whole plant, and your account is limited to some areas.")


@transaction.atomic
def change_settings(actor: Actor, **changes: Any) -> Settings:
    require_whole_plant(actor)
    settings = Settings.objects.select_for_update().filter(pk=1).first() or Settings(pk=1)
    after = {name: value for name, value in changes.items() if getattr(settings, name) != value}
    if after.get("job_tag") and not Tag.objects.filter(name=after["job_tag"]).exists():
        raise Invalid.at("job_tag", f"There is no tag {after['job_tag']}.")
    if not after:
        return settings
    before = {name: getattr(settings, name) for name in after}
    for name, value in after.items():
        setattr(settings, name, value)
    settings.save()
    audit(actor, "batch.settings", settings, before=before, after=after)
    for run in (
        Run.objects.filter(kind="recipe", status=RunStatus.RUNNING) if after.get("disallow_parallel") else ()
    ):
        if has_parallel((spec := run.parsed()).document, spec.context):
            submit_command(SYSTEM, run, "Abort", reason=f"{actor} has disallowed parallel branches.")
    return settings
