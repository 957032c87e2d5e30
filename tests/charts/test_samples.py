"""Files that others wrote, and the traces of an independent compiler."""

import json
import random
from functools import cache

import pytest
from lxml import etree

from runtime.controller.program.importing import from_source
from runtime.core.findings import BadInput, errors
from runtime.engines.chart.kind import KIND
from runtime.formats import registry
from runtime.formats.base import Source
from runtime.simulation.runner import Simulation
from tests.charts.plcopen import read
from tests.fixtures.stack import phaseline

TRACES = ("aqua-washer-urgence", "blocks", "branches", "qualifiers")
# Each has a fault of its own: values outside their ranges, the qualifier A, and links that lead nowhere.
FAULTY = {"Test_SFC", "simpleOnlyActions", "l5x/l5sharp-sfc-routine.L5X"}


@cache
def bundle_at(path):
    return registry.read(registry.source_at(path))


def listed(samples):
    expected = json.loads((samples / "expected.json").read_text())
    return {
        name: each["charts"] for name, each in expected.items() if isinstance(each, dict) and "charts" in each
    }


def charts_in(path):
    return [each for each in bundle_at(path).documents if each.kind == "chart"]


def test_every_chart_is_found_and_all_without_a_fault_run(samples):
    for name, expected in listed(samples).items():
        charts = charts_in(samples / name)
        assert {
            each.name: dict(zip(("steps", "transitions"), KIND.counts(each), strict=True)) for each in charts
        } == expected
        for each in charts:
            faults = errors(KIND.validate(each, bundle_at(samples / name).context))
            assert bool(faults) == bool(FAULTY & {name, each.name}), (name, each.name, faults)
            if not faults:
                assert Simulation(each).scan(10).state == "AUTO"


def test_duplicate_steps_are_refused(samples):
    with pytest.raises(BadInput, match=r"Step B is declared 3 times.*B1.*B2.*B3"):
        bundle_at(samples / "iec-text/verifaps-duplicate-steps.st")


@pytest.mark.parametrize("form", ["plcopen", "st"])
def test_export_and_import_again_gives_equal_documents(samples, form):
    schema = etree.XMLSchema(etree.parse(samples / "schemas/plcopen/tc6_xml_v201.xsd"))
    largest = 450_000 if form == "plcopen" else 120_000  # The larger ones only repeat their kind.
    for name in (each for each in listed(samples) if (samples / each).stat().st_size < largest):
        bundle = bundle_at(samples / name)
        export = registry.write(bundle, form)
        if form == "plcopen":
            schema.assertValid(etree.fromstring(export.data))
        again = registry.read(Source(export.data))
        assert {each.name: each.to_json() for each in again.documents} == {
            each.name: each.to_json() for each in bundle.documents
        }, name


def test_the_same_chart_behaves_alike_from_xml_and_from_text(samples):
    """The text was generated from the XML by other tools, so this checks our translation of ladder."""
    chance = random.Random(1)
    pair = [
        Simulation(next(each for each in bundle_at(samples / name).documents if each.name == "general"))
        for name in ("plcopen/openplc-aqua-washer.xml", "iec-text/openplc-aqua-washer.st")
    ]
    inputs = [each.variable for each in pair[0].run.spec.document.connections if each.direction == "input"]
    seen = set()
    for _ in range(150):
        change = {chance.choice(inputs): chance.random() < 0.6}
        for each in pair:
            each.set(change)
        xml, text = (
            {k: v for k, v in each.scan(8).values.items() if k in each.run.spec.bindings} for each in pair
        )
        assert xml == text
        seen.add(tuple(xml.values()))
    assert len(seen) > 50


def load(samples, name):
    trace = json.loads((samples / "sfc-traces" / f"{name}.json").read_text())
    return trace, samples / "sfc-traces" / trace["program"]


@pytest.mark.parametrize("name", TRACES)
def test_a_trace_is_reproduced_by_the_engine_and_by_the_chart_as_a_function_block(samples, name):
    trace, path = load(samples, name)
    wrapped = read(
        f"{path.read_text()}\nPROGRAM Caller VAR It : {trace['pou']}; END_VAR It(); END_PROGRAM"
    ).documents
    chart = next(each for each in wrapped if each.name == trace["pou"])
    block = from_source(trace["pou"], next(each for each in wrapped if each.name == "Caller").source)
    for document in (chart, block):
        simulation = Simulation(document, cycle_ms=trace["cycle_ms"])
        for number, scan in enumerate(trace["scans"], 1):
            simulation.set(scan["in"])
            result = simulation.scan()
            assert {key: result.values[key] for key in scan["out"]} == scan["out"], (document.kind, number)
            assert document is block or result.active == scan["active"], number


def test_a_trace_from_the_command_line(samples, tmp_path):
    trace, path = load(samples, "qualifiers")
    stimuli = [
        {"scan": n, "set": {k.upper(): v for k, v in each["in"].items()}}
        for n, each in enumerate(trace["scans"], 1)
    ]
    (scenario := tmp_path / "scenario.json").write_text(
        json.dumps({"cycle_ms": trace["cycle_ms"], "stimuli": stimuli})
    )
    lines = phaseline(
        "simulate", path, "--pou", "QUALIFIERS", "--scenario", scenario, "--json"
    ).stdout.splitlines()
    for line, scan in zip(map(json.loads, lines), trace["scans"], strict=True):
        assert (line["active"], line["values"] | scan["out"]) == (scan["active"], line["values"])
