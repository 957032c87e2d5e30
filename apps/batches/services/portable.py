"""The batch settings and reactions' actions in an exported configuration. Webhooks stay with their site."""

from typing import Annotated, Literal

from pydantic import Field

from apps.batches.models import Action, ActionKind, Settings
from apps.batches.services import actions
from apps.batches.services.settings import change_settings
from apps.journal.actors import Actor
from runtime.core.model import Model
from runtime.core.values import Json
from runtime.engines.batch.options import Rules

Name = Annotated[str, Field(max_length=256)]


class _Settings(Rules):
    name: Literal["settings"] = "settings"
    job_tag: Name = ""
    job_at_start: bool = False


class _Action(Model):
    name: Name = Field(min_length=1)
    description: str = ""
    kind: Literal["function", "plugin"]
    settings: Json = {}


def dump_settings() -> list[Json]:
    stored = Settings.objects.values(*_Settings.model_fields.keys() - {"name"})
    return [_Settings.model_validate(row).to_json() for row in stored]


def load_settings(actor: Actor, entries: list[Json]) -> None:
    for entry in entries:
        change_settings(actor, **_Settings.model_validate(entry).model_dump(exclude={"name"}))


def dump_actions() -> list[Json]:
    return [actions.described(action) for action in Action.objects.exclude(kind=ActionKind.WEBHOOK)]


def load_actions(actor: Actor, entries: list[Json]) -> None:
    for entry in (_Action.model_validate(each).to_json() for each in entries):
        action = Action.objects.filter(name=entry["name"]).first() or Action()
        if actions.described(action) != entry:
            actions.save_action(actor, action, **entry)
