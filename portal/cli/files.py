"""Checking, converting and comparing files. No database or server is needed."""

import json
from collections.abc import Iterable
from pathlib import Path

import click

from runtime.core.diff import describe
from runtime.core.documents import Change, Document
from runtime.core.findings import BadInput, Finding, errors
from runtime.core.values import Json
from runtime.engines.kinds import kind_named
from runtime.formats import registry
from runtime.formats.base import Bundle

FILE = click.Path(path_type=Path)


def show(findings: Iterable[Finding], err: bool = False) -> None:
    for finding in findings:
        click.echo(f"  {finding.severity} {finding.code}: {finding.where}: {finding.message}", err=err)


@click.command()
@click.argument("files", nargs=-1, required=True, type=FILE)
@click.option("--json", "as_json", is_flag=True, help="One line of JSON for each file.")
def check(files: tuple[Path, ...], as_json: bool) -> None:
    """Validate and verify files of any known format."""
    failed = False
    for path in files:
        found, documents, findings = _check(path)
        failed |= bool(errors(findings))
        if as_json:
            listed = [finding.model_dump(mode="json", exclude_defaults=True) for finding in findings]
            click.echo(
                json.dumps({"file": str(path), "format": found, "documents": documents, "findings": listed})
            )
            continue
        held = (
            "{kind} {name} ({steps} steps, {transitions} transitions)".format(**each) for each in documents
        )
        verdict = f"{len(errors(findings))} error(s)" if errors(findings) else "fine"
        click.echo(f"{path}: {', '.join([found or 'unknown format', *held])}: {verdict}")
        show(findings)
    raise SystemExit(int(failed))


def _check(path: Path) -> tuple[str | None, list[Json], list[Finding]]:
    found = None
    try:
        source = registry.source_at(path)
        found = registry.recognise(source).name
        bundle = registry.read(source)
    except BadInput as failure:
        return found, [], failure.findings
    documents = []
    for document in bundle.documents:
        steps, transitions = kind_named(document.kind).counts(document)
        documents.append(
            {"kind": document.kind, "name": document.name, "steps": steps, "transitions": transitions}
        )
    findings = registry.check(bundle)
    return found, documents, findings + _verify(bundle, findings)


def _verify(bundle: Bundle, known: list[Finding]) -> list[Finding]:
    from runtime.verification import verify  # It loads every engine, which the other commands need not.

    found = []
    for document in bundle.documents:
        if errors(known) and errors(kind_named(document.kind).validate(document, bundle.context)):
            continue
        for finding in verify(document, bundle.context):
            where = f"{document.name}: {finding.where}" if len(bundle.documents) > 1 else finding.where
            found.append(finding.model_copy(update={"where": where}))
    return found


@click.command()
@click.argument("source", metavar="IN", type=FILE)
@click.argument("target", metavar="OUT", type=FILE)
@click.option("--to", "name", metavar="FORMAT", help="json, plcopen, batchml, seq-prg, xlsx and others.")
def convert(source: Path, target: Path, name: str | None) -> None:
    """Convert a file, and list whatever is lost.

    Without --to, the ending of OUT chooses the format.
    """
    writable = [each for each in registry.formats().values() if each.write]
    names = ", ".join(each.name for each in writable)
    if name and name not in [each.name for each in writable]:
        raise click.UsageError(f"--to must be one of: {names}.")
    bundle = registry.read(registry.source_at(source))
    if not name:
        fitting = [each for each in writable if target.suffix.lower() in each.extensions]
        holding = [
            each for each in fitting if any(document.kind in each.kinds for document in bundle.documents)
        ]
        if not fitting:
            raise click.UsageError(f"The ending of {target} names no format; add --to with one of: {names}.")
        name = (holding or fitting)[0].name
    export = registry.write(bundle, name)
    target.write_bytes(export.data)
    click.echo(f"Wrote {target} as {name}.")
    show(bundle.findings)
    for lost in export.lost:
        click.echo(f"  lost: {lost}")


@click.command()
@click.argument("old", type=FILE)
@click.argument("new", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="One line of JSON for each difference.")
def diff(old: Path, new: Path, as_json: bool) -> None:
    """Compare the logic of two files; layout does not count."""
    before, after = (registry.read(registry.source_at(path)).documents for path in (old, new))
    found = list(_differences(before, after))
    for document, change in found:
        click.echo(
            json.dumps({"document": document, **change.to_json()})
            if as_json
            else f"{document}: {describe(change)}"
        )
    if not found and not as_json:
        click.echo("No differences.")
    raise SystemExit(1 if found else 0)


def _differences(before: list[Document], after: list[Document]) -> Iterable[tuple[str, Change]]:
    single = len(before) == len(after) == 1
    old, new = ({(each.kind, "" if single else each.name): each for each in side} for side in (before, after))
    for key in {**old, **new}:
        if key in old and key in new:
            yield from ((new[key].name, change) for change in kind_named(key[0]).diff(old[key], new[key]))
        else:
            change = Change(change="added" if key in new else "removed", where=f"the whole {key[0]}")
            yield (new.get(key) or old[key]).name, change
