"""Short ways to write a chart in a test."""

from pathlib import Path

from runtime.engines.chart.kind import KIND
from runtime.engines.chart.model import Chart
from runtime.engines.kinds import Context
from runtime.formats import registry
from runtime.simulation.runner import Simulation

EXAMPLES = Path(__file__).parents[2] / "examples" / "charts"


def chart(links, *, inputs="", outputs="", local="", steps=None, name="Test", **more):
    """`links` is like "A > B C: Go; B C > : Done". The first step is initial; names are BOOL or name:TYPE."""
    transitions, names = [], {}
    for number, link in enumerate(links.split(";"), 1):
        ends, _, condition = link.partition(":")
        sources, jump, targets = ends.partition(">>") if ">>" in ends else ends.partition(">")
        names |= dict.fromkeys([*sources.split(), *targets.split()])
        transitions.append(
            {
                "id": f"T{number}",
                "sources": sources.split(),
                "targets": targets.split(),
                "condition": condition.strip(),
                "jump": jump == ">>",
            }
        )
    variables = [
        {"name": each.partition(":")[0], "type": each.partition(":")[2] or "BOOL", "section": section}
        for section, listed in (("input", inputs), ("output", outputs), ("local", local))
        for each in listed.split()
    ]
    made = [
        {"name": step, "kind": "permanent" if position else "initial", **(steps or {}).get(step, {})}
        for position, step in enumerate(names)
    ]
    return Chart.model_validate(
        {"name": name, "variables": variables, "steps": made, "transitions": transitions, **more}
    )


def uses(*associations):
    """Each is like "Valve L T#1s"."""
    keys = ("action", "qualifier", "duration")
    return {"actions": [dict(zip(keys, each.split(), strict=False)) for each in associations]}


def example(name):
    return registry.read(registry.source_at(EXAMPLES / f"{name}.json")).documents[0]


def changed(document, **options):
    return document.model_copy(update={"options": document.options.model_copy(update=options)})


def run(document, *others):
    return Simulation(document, Context(documents=others))


def trace(simulation, scans):
    return [" ".join(simulation.scan().active) for _ in range(scans)]


def give(simulation, command, **args):
    simulation.command(command, **args)
    return simulation.scan()


def faults(document, *others, severity="error"):
    found = KIND.validate(document, Context(documents=others))
    return {(each.code, each.element) for each in found if each.severity == severity}
