"""Scenario tests: stored with a version, run at each save, and demanded by policy."""

from django.db import transaction
from django.utils import timezone

from apps.accounts.problems import Conflict
from apps.accounts.rights import require
from apps.journal.actors import SYSTEM, Actor
from apps.journal.services import audit
from apps.proving.models import Demand, ScenarioTest, Verdict
from apps.proving.permissions import DEMAND
from apps.recipes.choices import OPEN
from apps.recipes.models import Version
from apps.recipes.services import context_for
from apps.recipes.services.storing import credit, lock
from runtime.core.model import digest
from runtime.core.values import Json
from runtime.simulation.proof import Proof, prove
from runtime.simulation.scenario import parse_scenario

SECONDS = 10.0  # For all tests of a version.


def tests_of(version: Version) -> list[ScenarioTest]:
    return list(ScenarioTest.objects.filter(version=version, hidden=False).order_by("name"))


def scenarios_of(version: Version) -> dict[str, Json]:
    return {test.name: test.scenario for test in tests_of(version)}


def _subject(version: Version, tests: list[ScenarioTest]) -> str:
    return digest([version.content_hash, [[test.name, test.scenario] for test in tests]])


def verdict_on(version: Version) -> Verdict | None:
    """The last one, unless the content or the tests have changed since."""
    last = Verdict.objects.filter(version=version).order_by("pk").last()
    return last if last and last.subject == _subject(version, tests_of(version)) else None


def run_tests(version: Version, actor: Actor = SYSTEM) -> None:
    """Outside any transaction, as they may take seconds."""
    if not (tests := tests_of(version)):
        return
    scenarios = {test.name: parse_scenario(test.scenario) for test in tests}
    proof = prove(version.parsed(), context_for(version), scenarios, SECONDS)
    with transaction.atomic():
        Verdict.objects.create(
            version=version, subject=_subject(version, tests), time=timezone.now(), proof=proof.to_json()
        )
        counts = {
            "tests": len(tests),
            "failed": sum(bool(each.failures) for each in proof.results),
            "not_covered": len(proof.missed),
        }
        audit(actor, "document.tested", version, data=counts)


def run_after_commit(version: Version) -> None:
    def run() -> None:
        if tests_of(version) and not verdict_on(version):
            run_tests(version)

    transaction.on_commit(run, robust=True)


def inherit(version: Version) -> None:
    for test in tests_of(version.source) if version.source else ():
        ScenarioTest.objects.create(version=version, name=test.name, scenario=test.scenario)
    run_after_commit(version)


def _open_for(actor: Actor, version: Version) -> None:
    require(actor, "documents.edit", version.area_id)
    lock(version)
    if version.status not in OPEN:
        raise Conflict(f"The tests of {version} were fixed when it was submitted.")
    credit(actor, version)
    version.save(update_fields=["authors"])  # Not its edition: an open editor has lost nothing.
    run_after_commit(version)


@transaction.atomic
def save_test(actor: Actor, version: Version, name: str, scenario: Json) -> None:
    """A test of the same name is replaced."""
    parse_scenario(scenario)
    _open_for(actor, version)
    old = ScenarioTest.objects.filter(version=version, name=name, hidden=False)
    before = old.values_list("scenario", flat=True).first()
    old.update(hidden=True)
    test = ScenarioTest.objects.create(version=version, name=name, scenario=scenario)
    audit(actor, "document.test_saved", test, before=before, after=scenario)


@transaction.atomic
def hide_test(actor: Actor, test: ScenarioTest) -> None:
    _open_for(actor, test.version)
    test.hidden = True
    test.save(update_fields=["hidden"])
    audit(actor, "document.test_removed", test, before=test.scenario)


def demand_for(kind: str) -> Demand:
    return Demand.objects.filter(kind=kind).first() or Demand(kind=kind)


@transaction.atomic
def set_demand(actor: Actor, kind: str, passing_tests: bool, full_coverage: bool) -> Demand:
    require(actor, DEMAND)
    demand, _ = Demand.objects.select_for_update().get_or_create(kind=kind)
    before = {"passing_tests": demand.passing_tests, "full_coverage": demand.full_coverage}
    after = {"passing_tests": passing_tests or full_coverage, "full_coverage": full_coverage}
    vars(demand).update(after)
    demand.save()
    audit(actor, "policy.tests_changed", demand, before=before, after=after)
    return demand


def unmet_demand(version: Version, action: str) -> str | None:
    if action != "submit" or not (demand := demand_for(version.kind)).passing_tests:
        return None
    if not tests_of(version):
        return "The policy demands passing tests, and this version has none. Make one in the simulator."
    if (verdict := verdict_on(version)) is None:
        return "Its tests have not run since the last change. Run them under Tests."
    proof = Proof.model_validate(verdict.proof)
    if failed := [result.name for result in proof.results if result.failures]:
        return f"The policy demands passing tests, but these fail: {', '.join(failed)}."
    if demand.full_coverage and proof.missed:
        missed = f"{proof.missed[0].where} ({len(proof.missed)} in all)"
        return f"The policy demands full coverage, but no test passes {missed}."
    return None
