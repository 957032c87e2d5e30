"""Selecting master recipes, and batches of them, by patterns that may come from tags."""

import re
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from typing import Annotated, Literal, TypeAlias, TypeVar

from pydantic import Field

from apps.accounts.problems import Conflict
from apps.accounts.rights import in_areas, require
from apps.batches.models import CONTROL_STATUS
from apps.journal.actors import Actor
from apps.recipes.models import Version
from apps.sequencer.models import Run
from apps.units.services import live
from runtime.core.model import Model
from runtime.engines.batch.options import job_text

Row = TypeVar("Row")
Pick: TypeAlias = Literal["all", "oldest", "newest"]
Pattern: TypeAlias = Annotated[str, Field(max_length=300)]
Number: TypeAlias = Annotated[int, Field(ge=0, le=4_294_967_295)]


class FromTag(Model):
    tag: str


class BatchSelector(Model):
    name: Pattern | FromTag = "*"
    id: Number | FromTag | None = None
    job_id: Pattern | FromTag = "*"
    status: tuple[Literal["prepared", "running", "finished", "failed", "outdated"], ...] = ()
    pick: Pick = "all"


class Selector(Model):
    """It narrows in the order of its fields, for each recipe's name on its own."""

    name: Pattern | FromTag = "*"
    case_sensitive: bool = False
    id: Number | FromTag | None = None
    version: Pick | Number | FromTag = "all"
    status: tuple[Literal["draft", "test", "in_review", "approved", "released", "outdated"], ...] = ()
    pick: Pick = "all"
    batches: BatchSelector | None = None


def text_of(actor: Actor, given: str | FromTag) -> str:
    return job_text(live.value_of(actor, given.tag)) if isinstance(given, FromTag) else given


def _number(actor: Actor, given: int | FromTag) -> int:
    if isinstance(given, int):
        return given
    if not re.fullmatch(r"[0-9]{1,10}", text := text_of(actor, given)):
        raise Conflict(f"The tag {given.tag} holds {text!r}, which is no ID or version.")
    return int(text)


def _exactly(text: str, pattern: str) -> bool:
    return fnmatchcase(text, pattern.replace("[", "[[]"))


def _picked(
    rows: Sequence[Row], pick: str, group: Callable[[Row], object], age: Callable[[Row], int]
) -> list[Row]:
    if pick == "all":
        return list(rows)
    last = {group(row): row for row in sorted(rows, key=age, reverse=pick == "oldest")}
    return [row for row in rows if last[group(row)] is row]


def select_masters(actor: Actor, selector: Selector) -> list[Version]:
    require(actor, "documents.view")
    pattern = text_of(actor, selector.name)
    found = Version.objects.filter(in_areas(actor, "document__area"), document__kind="recipe", level="master")
    found = (
        found.filter(document__name__wildcard=pattern).select_related("document").defer("content", "imported")
    )
    if selector.id is not None:
        found = found.filter(pk=_number(actor, selector.id))
    if not isinstance(selector.version, str):
        found = found.filter(number=_number(actor, selector.version))
    rows = [
        each for each in found.order_by("pk") if not selector.case_sensitive or _exactly(each.name, pattern)
    ]
    if isinstance(selector.version, str):
        rows = _picked(rows, selector.version, lambda each: each.name, lambda each: each.number)
    rows = [each for each in rows if each.status in selector.status or not selector.status]
    return _picked(rows, selector.pick, lambda each: each.name, lambda each: each.pk)


def select_batches(actor: Actor, selector: Selector) -> list[Run]:
    require(actor, "runs.view")
    wanted = selector.batches or BatchSelector()
    pattern = text_of(actor, wanted.name)
    found = Run.objects.filter(
        in_areas(actor, "controller__area"), version__in=select_masters(actor, selector)
    )
    found = found.filter(
        batch__hidden=False, name__wildcard=pattern, batch__job_id__wildcard=text_of(actor, wanted.job_id)
    )
    if wanted.id is not None:
        found = found.filter(pk=_number(actor, wanted.id))
    if wanted.status:
        found = found.alias(control_status=CONTROL_STATUS).filter(control_status__in=wanted.status)
    light = found.select_related("version__document", "controller").defer(*Run.HEAVY, "version__content")
    rows = [
        each for each in light.order_by("pk") if not selector.case_sensitive or _exactly(each.name, pattern)
    ]
    return _picked(rows, wanted.pick, lambda each: each.version.document_id, lambda each: each.pk)
