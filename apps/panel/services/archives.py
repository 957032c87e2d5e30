"""Archives: a controller's program and the values of its variables, in one file."""

import json
from dataclasses import replace
from typing import Literal
from uuid import uuid4

from django.db import transaction
from pydantic import ValidationError

from apps.accounts.problems import Conflict, Invalid, TooLarge
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.panel.services import programs
from apps.panel.services.protection import demand_password
from apps.recipes import services as documents
from apps.recipes.choices import Verdict
from apps.recipes.models import Version
from apps.recipes.services import names
from apps.sequencer.models import Command, Run
from apps.sequencer.services import prepare
from apps.sequencer.services.commands import store_command
from apps.units.models import Controller
from runtime.controller.program.model import Program
from runtime.core import limits
from runtime.core.model import Model, digest
from runtime.core.values import Json, Value


class Archive(Model):
    phaseline_archive: Literal[1]
    program: Program
    values: dict[str, Value]
    stored: dict[str, Value]


def _stopped(actor: Actor, controller: Controller) -> Run:
    require(actor, "controller.engineer", controller.area_id)
    run = programs.required(controller)
    state = run.checkpoint["engine"]
    if (state["mode"], state["selector"]) != ("STOP", "STOP"):
        raise Conflict(
            f"The mode and the selector must be STOP. They are {state['mode']} and {state['selector']}."
        )
    return run


@transaction.atomic
def archive(actor: Actor, controller: Controller) -> bytes:
    run = _stopped(actor, controller)
    demand_password(actor, controller)
    state = run.checkpoint["engine"]
    if not state["loaded"]:
        raise Conflict(f"{controller.name} has no program.")
    content = {
        "phaseline_archive": 1,
        "program": run.spec["document"],
        "values": state["values"],
        "stored": state["stored"],
    }
    audit(actor, "controller.archived", controller, data={"checksum": digest(content)})
    return json.dumps(content | {"checksum": digest(content)}, indent=1).encode()


def read(data: bytes) -> Archive:
    if len(data) > limits.FILE_BYTES:
        raise TooLarge("The file is larger than the limit of 32 MB.")
    try:
        content = json.loads(data)
        intact = "phaseline_archive" in content and content.pop("checksum", None) == digest(content)
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise Invalid.at("file", "This is not a controller's archive, or it is damaged.") from None
    if not intact:
        foreign = "phaseline_archive" not in content
        raise Invalid.at(
            "file", "This is not a controller's archive." if foreign else "The archive is damaged."
        )
    try:
        return Archive.model_validate(content)
    except ValidationError as failure:
        first = failure.errors()[0]
        raise Invalid.at("file", f"{'.'.join(map(str, first['loc']))}: {first['msg']}.") from None


def _trusted(version: Version) -> bool:
    """Released here, now or before, and never withdrawn."""
    return (
        version.released_at is not None and not version.decisions.filter(verdict=Verdict.WITHDRAWN).exists()
    )


def _version_of(actor: Actor, program: Program) -> Version:
    """The version with the same logic, approved if possible. An unknown program becomes a draft."""
    candidates = Version.objects.filter(document__kind="program").order_by("-pk")
    same = [
        each
        for each in candidates
        if program.model_copy(update={"name": each.name}).content_hash() == each.content_hash
    ]
    if same:
        return next((each for each in same if _trusted(each)), same[0])
    return documents.create_draft(
        actor, program.model_copy(update={"name": names.free("program", program.name)})
    )


def restore(actor: Actor, controller: Controller, data: bytes) -> Command:
    """An archive is no way round approval: a program that is new here only becomes a draft."""
    run, content = _stopped(actor, controller), read(data)
    version = _version_of(actor, content.program)
    if not _trusted(version):
        detail = f"The archive's program is {version}, which is not released. Release it, then restore again."
        raise Conflict(detail, code="not-released", version=version.pk)
    documents.require_intact(version)
    options: Json = {"archive": {"id": uuid4().hex, "values": content.values, "stored": content.stored}}
    spec, _ = prepare(version, name=run.name, unit=run.unit, options=options, controller=controller)
    args = {"spec": replace(spec, id=str(run.pk)).to_json(), "version": version.pk, "number": version.number}
    return store_command(actor, controller, run, "Update", args, reason="Restored from an archive")
