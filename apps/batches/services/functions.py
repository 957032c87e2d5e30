"""Recipe functions: each acts on all that a selector finds, by API or from a reaction."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Literal

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.text import get_valid_filename
from pydantic import Field, model_validator

from apps.accounts.problems import Forbidden, Invalid, Problem
from apps.accounts.rights import require
from apps.accounts.signing import Signing
from apps.batches.services import control, exchange
from apps.batches.services.selectors import FromTag, Selector, select_batches, select_masters, text_of
from apps.journal.actors import Actor
from apps.recipes import services as documents
from apps.recipes.models import Version
from apps.recipes.services import importing
from apps.recipes.services.exporting import ExportedFile
from apps.sequencer.models import CommandStatus, Run
from apps.sequencer.services import submit_command
from runtime.core import limits
from runtime.core.findings import BadInput
from runtime.core.model import Model
from runtime.core.values import Json
from runtime.equipment.phases import Mode

MOST = 500


class RecipeFunction(Model):
    function: Literal["command", "create", "release", "export", "import"]
    selector: Selector = Selector()
    command: Literal["Start", "Pause", "Resume", "Hold", "Restart", "Stop", "Abort"] | None = None
    mode: Mode | None = None
    name: str | FromTag = ""  # Of a new batch. Empty: automatic.
    job_tag: str = ""
    format: Literal["json", "recipe-xml", "batchml"] = "recipe-xml"
    file: str = Field("", pattern=r"^(\w[\w .-]{0,200})?$")  # To import, from the folder `exchange`.
    on_conflict: Literal["skip", "create", "overwrite", "new-version"] = "skip"

    @model_validator(mode="after")
    def _complete(self) -> "RecipeFunction":
        if self.function == "command" and not (self.command or self.mode):
            raise ValueError("give a command, a mode or both")
        if self.function == "import" and not self.file:
            raise ValueError("give the file to import")
        return self


def carry_out(actor: Actor, call: RecipeFunction, signing: Signing | None = None) -> list[Json]:
    """One outcome for each recipe or batch. A refusal of one does not keep the others from their turn."""
    if call.function == "command":
        return _each(select_batches(actor, call.selector), lambda run: _command(actor, run, call))
    if call.function == "create":
        return _each(select_masters(actor, call.selector), lambda version: _create(actor, version, call))
    if call.function == "release":
        if signing is None:
            raise Forbidden("A release takes a person's signature.")
        return _each(select_masters(actor, call.selector), lambda version: _release(actor, version, signing))
    return [_import(actor, call) if call.function == "import" else _export_to_folder(actor, call)]


def _each(found: Iterable[Any], act: Callable[[Any], Json]) -> list[Json]:
    found = list(found)
    if len(found) > MOST:
        raise Invalid.at("selector", f"It finds {len(found)}, and a function acts on at most {MOST}.")
    outcomes = []
    for each in found:
        try:
            outcome = {"done": True, "reason": "", **act(each)}
        except Forbidden:
            raise
        except (Problem, BadInput) as refusal:
            outcome = {"done": False, "reason": str(refusal)}
        outcomes.append({"id": each.pk, "name": str(each), **outcome})
    return outcomes


def _command(actor: Actor, run: Run, call: RecipeFunction) -> Json:
    given = [submit_command(actor, run, "Mode", {"mode": call.mode})] if call.mode else []
    given += [submit_command(actor, run, call.command)] if call.command else []
    refused = [each.reason for each in given if each.status == CommandStatus.REFUSED]
    return {"done": not refused, "reason": " ".join(refused), "commands": [each.pk for each in given]}


def _create(actor: Actor, version: Version, call: RecipeFunction) -> Json:
    name = text_of(actor, call.name)[:256]
    if isinstance(call.name, FromTag) and not name:
        raise Invalid(f"The tag {call.name.tag} holds no name.")
    return {"batch": control.create_batch(actor, version, name=name, job_tag=call.job_tag).pk}


def _release(actor: Actor, version: Version, signing: Signing) -> Json:
    documents.release(actor, version, signing)
    return {}


def export(actor: Actor, call: RecipeFunction) -> ExportedFile:
    runs = select_batches(actor, call.selector)[:MOST] if call.selector.batches else []
    versions = (
        list({run.version for run in runs}) if call.selector.batches else select_masters(actor, call.selector)
    )
    if not versions:
        raise Invalid.at("selector", "It finds nothing.")
    return exchange.export(actor, sorted(versions, key=lambda each: each.pk), runs, call.format)


def _folder() -> Path:
    return Path(settings.DATA_DIR) / "exchange"


def _export_to_folder(actor: Actor, call: RecipeFunction) -> Json:
    file = export(actor, call)
    name = f"{timezone.now():%Y%m%dT%H%M%S%f}-{get_valid_filename(file.name)[-150:]}"
    _folder().mkdir(exist_ok=True)
    (_folder() / name).write_bytes(file.data)
    return {"id": None, "name": name, "done": True, "reason": "; ".join(file.lost)}


@transaction.atomic
def _import(actor: Actor, call: RecipeFunction) -> Json:
    require(actor, "documents.import")
    try:
        with (_folder() / call.file).open("rb") as source:
            data = source.read(limits.FILE_BYTES + 1)
    except OSError as failure:
        raise Invalid.at("file", f"{call.file} cannot be read: {failure.strerror}.") from None
    plan = importing.plan_import(
        actor, importing.read_files([(call.file, data)]), on_conflict=call.on_conflict, equipment=False
    )
    importing.carry_out(actor, plan, equipment=False, on_conflict=call.on_conflict)
    return {"id": None, "name": call.file, "done": True, "reason": ""}
