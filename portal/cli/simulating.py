"""Running documents in virtual time. No database or server is needed."""

import json
import math
import re
from datetime import UTC, datetime
from pathlib import Path

import click
from lxml import etree

from portal.cli.files import FILE, show
from runtime.controller.program.importing import from_source
from runtime.core.documents import Document
from runtime.core.findings import BadInput, error, errors
from runtime.engines.kinds import kind_named
from runtime.formats import registry
from runtime.formats.base import Bundle
from runtime.formats.text import parse_json
from runtime.simulation.replay import Replay
from runtime.simulation.runner import ScanResult
from runtime.simulation.scenario import Playback, parse_scenario


@click.command()
@click.argument("file", type=FILE)
@click.option("--scenario", "scenarios", required=True, multiple=True, type=FILE, help="Give one or several.")
@click.option("--pou", metavar="NAME", help="The document to run, if the file holds several.")
@click.option("--json", "as_json", is_flag=True, help="One line of JSON for each scan.")
@click.option("--last", is_flag=True, help="Print the last scan only.")
@click.option("--junit", type=FILE, help="Also write the results to this file as JUnit XML.")
def simulate(
    file: Path, scenarios: tuple[Path, ...], pou: str | None, as_json: bool, last: bool, junit: Path | None
) -> None:
    """Run a document against a scenario, with no plant."""
    bundle = registry.read(registry.source_at(file))
    document = _choose(bundle, pou)
    if faults := errors(kind_named(document.kind).faults_for_rehearsal(document, bundle.context)):
        click.echo(f"{document.name} cannot run:", err=True)
        show(faults, err=True)
        raise SystemExit(1)
    results = {}
    for path in scenarios:
        scenario = parse_scenario(parse_json(registry.source_at(path).data))
        playback = Playback.of(document, bundle.context, scenario)
        for result in [playback.finish()] if last else playback.play():
            print(_as_json(result) if as_json else _as_text(result))
        for failure in playback.failures:
            click.echo(f"Failed: {path.name}, {failure}", err=True)
        results[str(path)] = playback.failures
    if junit:
        junit.write_bytes(_as_junit(document.name, results))
    raise SystemExit(1 if any(results.values()) else 0)


def _choose(bundle: Bundle, name: str | None) -> Document:
    names = ", ".join(document.name for document in bundle.documents)
    if not bundle.documents:
        raise BadInput(
            *errors(bundle.findings) or [error("empty-file", "file", "It holds nothing that can run.")]
        )
    if name:
        for document in bundle.documents:
            if document.name.casefold() == name.casefold():
                return document
        declared = re.compile(rf"\b(FUNCTION_BLOCK|PROGRAM)\s+{re.escape(name)}\b", re.IGNORECASE)
        for document in bundle.documents:
            if declared.search(text := getattr(document, "source", "") or getattr(document, "library", "")):
                return from_source(name, text)
        raise click.UsageError(f"The file has no {name}, only: {names}.")
    needed = {each for d in bundle.documents for each in kind_named(d.kind).references(d, bundle.plant)}
    tops = [d for d in bundle.documents if (d.kind, d.name) not in needed and d.kind != "formula"]
    return (tops or bundle.documents)[0]


def _as_json(result: ScanResult) -> str:
    line = result.to_json()
    try:
        return json.dumps(line, allow_nan=False)
    except ValueError:  # JSON has no infinity.
        line["values"] = {name: _finite(value) for name, value in result.values.items()}
        line["writes"] = [(name, _finite(value)) for name, value in result.writes]
        return json.dumps(line)


def _finite(value: object) -> object:
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _as_text(result: ScanResult) -> str:
    parts = [f"{result.scan:>5}  {result.state:<12} {', '.join(result.active)}"]
    parts += [f"{name} := {value!r}" for name, value in result.writes]
    parts += [f"[{flag}]" for flag in result.flags]
    parts += [
        f"{name} refused: {reason}" for name, reason in zip(result.refused, result.reasons, strict=True)
    ]
    return "  ".join(parts)


def _as_junit(document: str, results: dict[str, list[str]]) -> bytes:
    def text(words: str) -> str:
        return "".join(char if char.isprintable() or char == "\n" else " " for char in words)

    failed = sum(map(bool, results.values()))
    suite = etree.Element("testsuite", name=text(document), tests=str(len(results)), failures=str(failed))
    for name, failures in results.items():
        case = etree.SubElement(suite, "testcase", classname=text(document), name=text(name))
        if failures:
            etree.SubElement(case, "failure", message=text(failures[0])).text = text("\n".join(failures))
    return etree.tostring(suite, xml_declaration=True, encoding="utf-8", pretty_print=True)


@click.command()
@click.argument("file", type=FILE)
def replay(file: Path) -> None:
    """Run a recorded run again, and name the first difference."""
    recorded = Replay(parse_json(registry.source_at(file).data))
    difference, name = recorded.first_difference(), recorded.spec.name
    if difference is None:
        click.echo(
            f"{name}: identical in all {len(recorded.frames)} frames; it ends {recorded.engine.state}."
        )
        return
    time = datetime.fromtimestamp(difference.time_ms / 1000, UTC).isoformat(timespec="milliseconds")
    click.echo(f"{name}: the first difference is in frame {difference.frame}, at {time}: {difference.what}")
    click.echo(
        f"  recorded: {json.dumps(difference.recorded)}\n  replayed: {json.dumps(difference.replayed)}"
    )
    raise SystemExit(1)
