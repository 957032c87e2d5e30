"""Values that are changed in a test run are saved in its master."""

from collections.abc import Mapping

from django.db import transaction

from apps.accounts.identity import actor_of
from apps.accounts.models import Account
from apps.accounts.problems import Conflict, Problem
from apps.accounts.rights import require
from apps.batches.models import Batch, Tuning
from apps.journal.actors import Actor
from apps.journal.alarms import set_alarm
from apps.journal.services import audit
from apps.recipes.choices import Status
from apps.recipes.services.context import followed
from apps.recipes.services.storing import credit, lock, set_content, store
from apps.sequencer.models import Command, RunStatus
from runtime.core.diff import describe
from runtime.core.findings import BadInput
from runtime.engines.batch.differences import differences
from runtime.engines.batch.model import Formula, Recipe
from runtime.engines.batch.tuning import tuned
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Event


def require_editing(actor: Actor, command: Command) -> None:
    run = command.run
    if command.name == "SetValue" and run and run.test and run.kind == "recipe":
        require(actor, "documents.edit", run.version.area_id)


def note_changes(controller_id: int, events: Mapping[int, list[Event]]) -> None:
    """Stored with the scan, so that none is lost, and saved beside it, so that no write waits."""
    for run_id, listed in events.items():
        changes = [each for each in listed if each.action == "value.changed"]
        if changes and Batch.objects.filter(pk=run_id, run__test=True).exists():
            for each in changes:
                Tuning.objects.create(
                    run_id=run_id, actor=each.actor, change={**each.data, "element": each.element}
                )


def save_changes(controller_id: int) -> None:
    for tuning in list(Tuning.objects.filter(run__controller=controller_id).order_by("pk")):
        account = Account.objects.filter(username=tuning.actor).first()
        actor = actor_of(account, "person", "") if account else Actor(tuning.actor)
        try:
            _save(actor, tuning)
        except (Problem, BadInput, ValueError) as refusal:
            _give_up(actor, tuning, str(refusal))


def _is_the_masters(spec: RunSpec, name: str) -> bool:
    """Not so a parameter that the master leaves to each batch, or that the run's formula gives."""
    assert isinstance(spec.document, Recipe)
    formula = spec.context.find("formula", spec.options.get("formula") or "")
    if isinstance(formula, Formula) and any(item.parameter == name for item in formula.items):
        return False
    return any(each.name == name and each.value is not None for each in spec.document.body.parameters)


@transaction.atomic
def _save(actor: Actor, tuning: Tuning) -> None:
    run, change = tuning.run, tuning.change
    version, spec = run.version, run.parsed()
    lock(version)
    if not Tuning.objects.filter(pk=tuning.pk).delete()[0]:
        return
    if not change["element"] and not _is_the_masters(spec, change["name"]):
        return
    before = version.content_hash
    in_step = Batch.objects.filter(pk=run.pk, recipe_hash=before)
    if version.status != Status.TEST or (run.status == RunStatus.PREPARED and not in_step.exists()):
        raise Conflict(f"{version} has changed, or is no longer in test.")
    master = followed(version.parsed())
    assert isinstance(master, Recipe)
    assert isinstance(spec.document, Recipe)
    value = None if change["reset"] else change["new"]
    saved = Recipe.model_validate(
        tuned(master, spec.document, change["element"], change["name"], value).to_json()
    )
    listed = [describe(each) for each in differences(master, saved)]
    if not listed:
        return
    set_content(version, saved)
    credit(actor, version)
    store(version)
    in_step.update(recipe_hash=version.content_hash)
    audit(
        actor,
        "document.saved",
        version,
        before=before,
        after=version.content_hash,
        reason=change["reason"],
        run_id=run.pk,
        data={"kind": version.kind, "changes": listed, "count": len(listed)},
    )


@transaction.atomic
def _give_up(actor: Actor, tuning: Tuning, problem: str) -> None:
    Tuning.objects.filter(pk=tuning.pk).delete()
    run = tuning.run
    message = f"{tuning.change['name']} is changed in this test run, but not in its master. {problem}"
    audit(actor, "document.saved", run.version, reason=message, outcome="refused", run_id=run.pk)
    key = f"run/{run.pk}/tuning/{tuning.pk}"
    set_alarm(key, True, message=message, source=run.name, run_id=run.pk, area_id=run.area_id)
    set_alarm(key, False)
