"""Where batches and the life cycle of their recipes meet, and what is checked before a start."""

import time
from collections.abc import Collection, Mapping

from django.db.models import Q

from apps.batches.models import Batch, Settings, Tuning
from apps.batches.services import stations
from apps.batches.services.control import withdraw
from apps.journal.actors import SYSTEM, Actor
from apps.journal.services import audit
from apps.recipes.choices import Status
from apps.recipes.hooks import Action
from apps.recipes.models import Version
from apps.recipes.services import context_for
from apps.sequencer.models import Run, RunStatus
from apps.units import services as units
from apps.units.models import Tag
from apps.units.services import live
from runtime.core.documents import Document
from runtime.core.findings import BadInput
from runtime.engines.batch.model import Recipe
from runtime.engines.batch.preparing import parallel_splits
from runtime.engines.batch.validation import lay_out
from runtime.engines.kinds import Context

TRUSTED_S = 300
# Tags that their station has confirmed, by controller revision, so that a row of starts asks it once.
_confirmed: dict[tuple[int, str], tuple[int, float]] = {}


def has_parallel(recipe: Document, context: Context) -> bool:
    try:
        return isinstance(recipe, Recipe) and bool(parallel_splits(lay_out(recipe, context)))
    except BadInput:
        return False


def guard_recipe(version: Version, action: Action) -> str | None:
    if version.kind not in ("recipe", "formula"):
        return None
    batches = Batch.objects.filter(Q(run__version=version) | Q(formula=version), hidden=False)
    if running := batches.filter(run__test=True, run__status=RunStatus.RUNNING).first():
        return f"The test run {running} is under way."
    if Tuning.objects.filter(run__version=version).exists():
        return "A value from a test run is still being saved in it."
    if action == "hide" and (batch := batches.filter(run__test=False).first()):
        return f"It has batches, such as {batch}."
    forbidden = action == "submit" and Settings.current().disallow_parallel
    if forbidden and has_parallel(version.parsed(), context_for(version)):
        return "The batch settings disallow parallel branches."
    return None


def outdate(actor: Actor, version: Version) -> None:
    of_version = Q(run__version=version) | Q(formula=version)
    for batch in Batch.objects.filter(
        of_version, run__status=RunStatus.PREPARED, hidden=False, outdated=False
    ):
        Batch.objects.filter(pk=batch.pk).update(outdated=True)
        withdraw(SYSTEM, batch.run, f"{version} is outdated.")
        audit(actor, "batch.outdated", batch.run, reason=f"{version} is outdated.")


def read_limits(document: Document, context: Context) -> Document:
    """A limit whose tag has no valid value keeps the one that was read last."""
    if not isinstance(document, Recipe):
        return document
    try:
        used = lay_out(document, context).equipment.used()
    except BadInput:
        return document
    tags = (tag for unit in used for phase in unit.phases for tag in phase.tags)
    names = sorted({name for tag in tags for name in (tag.minimum_tag, tag.maximum_tag) if name})
    known = {**document.limits, **live.good_values(names)}
    limits = {name: float(known[name]) for name in names if isinstance(known.get(name), int | float)}
    return document.model_copy(update={"limits": limits})


def guard_start(actor: Actor, run: Run, command: str) -> str | None:
    """Why a batch must not start. It may ask the stations, so it runs outside any transaction."""
    if command != "Start" or run.kind != "recipe" or run.status != RunStatus.PREPARED:
        return None
    batch = Batch.objects.filter(pk=run.pk).select_related("run__version__document").first()
    if batch is None:
        return None
    version = batch.run.version
    if batch.hidden or batch.outdated:
        return "The batch has been deleted." if batch.hidden else "Its recipe or formula is outdated."
    if run.test and (version.status, version.content_hash) != (Status.TEST, batch.recipe_hash):
        return f"{version} has changed, or is no longer in test. Create a new test run."
    if Settings.current().disallow_parallel and has_parallel(
        (spec := batch.run.parsed()).document, spec.context
    ):
        return "The batch settings disallow parallel branches."
    links = stations.links(run.controller_id)
    if outage := stations.outage(batch.run, {name for name, connected in links.items() if not connected}):
        return f"{outage} A batch starts only once its tags have been checked."
    problems = _tag_problems(batch.run, links)
    listed = " ".join(f"{name}: {problem}" for name, problem in sorted(problems.items())[:5])
    return f"{len(problems)} of its tags cannot be used. {listed}" if problems else None


def _tag_problems(run: Run, links: Mapping[str, bool]) -> dict[str, str]:
    copied = {tag["name"]: tag for tag in run.spec["plant"]["tags"]}
    present = {
        name: rest
        for name, *rest in Tag.objects.filter(controller=run.controller).values_list(
            "name", "type", "writable"
        )
    }
    problems = {}
    for name, tag in copied.items():
        if name not in present:
            problems[name] = "It has been removed."
        elif present[name][0] != tag["type"] or (tag["writable"] and not present[name][1]):
            problems[name] = "Its type or access has changed since the batch was created."
    # A station that is away by now serves only units that the batch can avoid. One that the host says
    # nothing of is asked, whatever it answered before.
    asked = [name for name, tag in copied.items() if tag["station"] and links.get(tag["station"], True)]
    for name in (each for each in asked if copied[each]["station"] not in links):
        _confirmed.pop((run.controller_id, name), None)
    return problems or _ask_stations(run, asked)


def _ask_stations(run: Run, names: Collection[str]) -> dict[str, str]:
    controller, now = run.controller, time.monotonic()

    def trusted(name: str) -> bool:
        revision, until = _confirmed.get((controller.pk, name), (-1, 0))
        return revision == controller.revision and now < until

    unknown = [name for name in names if not trusted(name)]
    problems = units.check_tags(unknown) if unknown else {}
    sound = (name for name in unknown if name not in problems)
    _confirmed.update({(controller.pk, name): (controller.revision, now + TRUSTED_S) for name in sound})
    return problems
