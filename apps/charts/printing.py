"""The printout of a chart."""

from collections.abc import Iterator

from apps.accounts.problems import Invalid
from apps.charts.drawing import overview
from apps.charts.services import chart_of
from apps.journal.actors import Actor
from apps.journal.printing.pdf import Pdf, outline
from apps.journal.services import audit
from apps.languages.printouts import say
from apps.recipes.choices import Status
from apps.recipes.models import Version
from runtime.engines.chart.model import Chart
from runtime.engines.chart.references import cross_reference

Facts = list[tuple[str, object]]


@outline("chart")
def draw(pdf: Pdf, chart: Chart) -> None:
    for sheet in overview(chart):
        pdf.drawing(sheet)


def _settings(chart: Chart) -> Facts:
    options = chart.options.to_json()
    wiring = [(f"Wired input {name}", text) for name, text in options.pop("wiring").items()]
    named = [(key.replace("_", " ").capitalize(), value) for key, value in options.items()]
    return [("Profile", "IEC 61131-3" if chart.profile == "iec" else say("Operating modes")), *named, *wiring]


def _names(chart: Chart, ids: tuple[str, ...]) -> str:
    return ", ".join(chart.step_names.get(each, each) for each in ids)


def _ends(chart: Chart, targets: tuple[str, ...]) -> str:
    return _names(chart, targets) or ("S0" if chart.profile == "graph" else say("the end"))


def _contents(chart: Chart) -> Iterator[tuple[str, str, Facts]]:
    """The ID, heading and contents of each element."""
    for number, step in enumerate(chart.steps, 1):
        actions = "\n".join(" ".join(filter(None, (a.qualifier, a.duration, a.action))) for a in step.actions)
        facts: Facts = [
            ("Comment", step.comment),
            ("Kind", say(step.kind)),
            ("TW", step.waiting_time),
            ("TM", step.monitoring_time),
        ]
        facts += [
            ("Interlock", step.interlock),
            ("Body", step.body),
            ("Actions", actions),
            ("Calls", step.calls),
        ]
        facts += [("Positive condition", step.sync_positive), ("Negative condition", step.sync_negative)]
        yield step.id, f"{say('Step')} S{number} {step.name}" + (step.title and f": {step.title}"), facts
    for position, each in enumerate(chart.transitions):
        facts = [
            ("Comment", each.comment),
            ("From", _names(chart, each.sources)),
            ("To", _ends(chart, each.targets)),
        ]
        yield (
            each.id,
            f"{say('Transition')} {chart.label(position)} {each.title}",
            [*facts, ("Condition", each.condition or "TRUE")],
        )
    for block in chart.blocks:
        steps = say("all steps") if block.all_steps else _names(chart, block.steps)
        facts = [("Comment", block.comment), ("Steps", steps), ("Body", block.body), ("Calls", block.calls)]
        yield block.id, f"{say('Shared block')} {block.letter} {block.title}", facts
    for action in chart.actions:
        yield (
            action.id,
            f"{say('Action')} {action.name}",
            [("Comment", action.comment), ("Body", action.body or "(empty)")],
        )


def _lists(pdf: Pdf, chart: Chart) -> None:
    pdf.heading("Settings")
    pdf.facts(_settings(chart))
    pdf.heading("Overview", room=next((sheet.height for sheet in overview(chart)), 0))
    draw(pdf, chart)
    pdf.heading("Transitions")
    links = (
        (chart.label(position), each.title, _names(chart, each.sources), _ends(chart, each.targets))
        for position, each in enumerate(chart.transitions)
    )
    pdf.table(("Transition", "Title", "From", "To"), links, (1, 3, 2, 2))
    pdf.heading("Steps")
    steps = (
        (f"S{number}", each.name, each.title, say(each.kind), each.waiting_time, each.monitoring_time)
        for number, each in enumerate(chart.steps, 1)
    )
    pdf.table(("Step", "Name", "Title", "Kind", "TW", "TM"), steps, (0.7, 2, 3, 1.2, 1.2, 1.2))


def printout(actor: Actor, version: Version, elements: list[str]) -> bytes:
    """With `elements`, only the contents of those."""
    chart = chart_of(version)
    contents = list(_contents(chart))
    if unknown := set(elements) - {key for key, _, _ in contents}:
        raise Invalid.at("element", f"{version} has no element {min(unknown)}.")
    mark = "" if version.status == Status.RELEASED else Status(version.status).label
    pdf = Pdf(f"{say('Chart')} {version}", chart.description, printed_by=actor.username, mark=say(str(mark)))
    if not elements:
        _lists(pdf, chart)
    pdf.heading("Contents")
    variables = {each.name: each for each in chart.variables}
    used: dict[str, dict[str, set[str]]] = {}
    for each in cross_reference(chart):
        used.setdefault(each.element, {}).setdefault(each.variable, set()).add(each.access)
    for key, heading, facts in contents:
        if key in elements or not elements:
            pdf.heading(heading.strip(), level=2)
            pdf.facts(facts)
            rows = [
                (
                    name,
                    ", ".join(map(say, sorted(access))),
                    *(
                        (v.type, v.tag or v.address, v.comment)
                        if (v := variables.get(name))
                        else ("", "", "global")
                    ),
                )
                for name, access in used.get(key, {}).items()
            ]
            pdf.table(("Variable", "Access", "Type", "Tag", "Comment"), rows, (2, 1, 1, 2, 4), empty="")
    if chart.library and not elements:
        pdf.heading("Library")
        pdf.paragraph(chart.library, size=7.5)
    audit(actor, "document.printed", version, data={"elements": elements})
    return pdf.finish()
