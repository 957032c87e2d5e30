"""Charts in the portal: what the shared life cycle and the sequencer do not cover."""

from django.db import transaction

from apps.accounts.problems import Conflict, Invalid, NotFound
from apps.accounts.rights import in_areas, require
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.recipes import services as documents
from apps.recipes.choices import Status
from apps.recipes.models import Version
from apps.sequencer.models import Run
from runtime.core.values import Json
from runtime.engines.chart import references, reporting
from runtime.engines.chart.analysis import Analyst
from runtime.engines.chart.compiled import compiled
from runtime.engines.chart.engine import ChartEngine
from runtime.engines.chart.model import Chart
from runtime.engines.chart.synchronisation import generated


def chart_of(version: Version) -> Chart:
    document = version.parsed()
    assert isinstance(document, Chart)
    return document


def versions(actor: Actor, ids: list[int]) -> list[Version]:
    """Those with these IDs; with none given, the newest version of every chart."""
    charts = Version.objects.filter(document__kind="chart").select_related("document")
    if not ids:
        newest: dict[int, int] = dict(
            charts.filter(in_areas(actor, "document__area")).order_by("number").values_list("document", "pk")
        )
        return list(charts.filter(pk__in=newest.values()).order_by("document__name"))
    found = charts.in_bulk(ids)
    for each in ids:
        if each not in found:
            raise NotFound(f"There is no version {each} of a chart.")
        require(actor, "documents.view", found[each].area_id)
    return [found[each] for each in dict.fromkeys(ids)]


def cross_reference(actor: Actor, ids: list[int]) -> list[Json]:
    rows = [
        {**each.to_json(), "version": version.pk}
        for version in versions(actor, ids)
        for each in references.cross_reference(chart_of(version))
    ]
    return sorted(rows, key=lambda row: row["variable"].casefold())


@transaction.atomic
def rewire(actor: Actor, ids: list[int], names: dict[str, str], *, preview: bool = False) -> list[Json]:
    chosen = versions(actor, ids)
    if len({each.document_id for each in chosen}) < len(chosen):
        raise Invalid.at("versions", "Choose one version of each chart.")
    for version in chosen:
        require(actor, "documents.edit", version.area_id)
        if version.status != Status.DRAFT:
            raise Conflict(f"{version} is no draft. Start a new version of it first.")
    rewired, report = references.rewire([chart_of(each) for each in chosen], names)
    for version, chart in zip(chosen, rewired, strict=True):
        places = sum(each.chart == chart.name for each in report)
        if places and not preview:
            documents.save_draft(actor, version, chart, edition=version.edition, reason="Rewired")
            audit(actor, "document.rewired", version, data={"names": names, "places": places})
    named = {each.name: each.pk for each in chosen}
    return [{**each.to_json(), "version": named[each.chart]} for each in report]


def inspect(chart: Chart, element: str) -> Json:
    """What an editor cannot work out by itself."""
    code = compiled(chart)
    step = code.structure.index.get(element)
    conditions = None if step is None else generated(code)[step]
    rungs = [
        {"role": role, "target": "", "tree": formula.explain()}
        for role in ("condition", "interlock")
        if (formula := code.formulas.get((element, role)))
    ]
    rungs += [
        {"role": "assignment", "target": target, "tree": value.explain()}
        for target, value in code.assignments(element)
    ]
    return {
        "references": [each.to_json() for each in references.cross_reference(chart)],
        "generated": conditions and vars(conditions),
        "logic": rungs,
    }


def logic(run: Run, element: str) -> list[Json]:
    """An element's logic with the values of the run's last checkpoint."""
    engine = ChartEngine(run.parsed())
    if run.checkpoint:
        engine.restore(run.checkpoint["engine"])
    for sequence in reversed(engine.sequences):
        within = reporting.prefix(engine.main, sequence)
        own = element.removeprefix(within)
        chart = sequence.chart
        groups = (chart.steps, chart.transitions, chart.blocks, chart.actions)
        if element.startswith(within) and any(each.id == own for group in groups for each in group):
            return Analyst(sequence, engine.spec.tag).logic(own)
    raise NotFound(f"{run.name} has no element {element}.")


def analyses(run: Run) -> list[Json]:
    """For each active step: the analysis that was frozen at its timeout, if any, and the current one."""
    keys = (key.removeprefix("step:") for key in run.view if key.startswith("step:"))
    return [
        {
            "element": key,
            "timeout": run.view[f"step:{key}"]["timeout"],
            "first": run.view.get(f"first:{key}"),
            "current": run.view[f"current:{key}"],
        }
        for key in keys
    ]
