"""Finding the format of a file, and reading or writing it."""

from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path

from runtime.core import limits
from runtime.core.findings import BadInput, Finding, error
from runtime.engines.kinds import kind_named
from runtime.formats.base import Bundle, Export, Format, Source
from runtime.formats.text import xml_root

# Each has a `FORMAT`. Those that recognise a file by loose signs come last.
MODULES = (
    "native",
    "batchml",
    "batchml.v0401",
    "ftbatch",
    "recipe_xml",
    "plcopen",
    "l5x",
    "seq_prg",
    "workbook",
    "iec_text",
    "csv_matrix",
)


@cache
def formats() -> dict[str, Format]:
    found = [import_module(f"runtime.formats.{module}").FORMAT for module in MODULES]
    return {each.name: each for each in found}


def read(source: Source) -> Bundle:
    bundle = (found := recognise(source)).read(source)
    bundle.format = found.name
    for document in bundle.documents:
        if kind_named(document.kind).counts(document)[0] > limits.STEPS:
            raise BadInput(error("step-limit", document.name, f"It has more than {limits.STEPS:,} steps."))
    return bundle


def recognise(source: Source) -> Format:
    _within_limit(source.data, source.name)
    if not source.data.strip():
        raise BadInput(error("empty-file", source.name, "The file is empty."))
    for each in formats().values():
        if each.recognises(source):
            return each
    root = xml_root(source.data)
    what = f"XML with the root element <{root}>" if root else "in no format that Phaseline reads"
    known = ", ".join(each.title for each in formats().values())
    raise BadInput(error("unknown-format", source.name, f"The file is {what}. Known formats: {known}."))


def source_at(path: Path) -> Source:
    def sibling(name: str) -> bytes | None:
        # Looked up among the folder's entries, so that a name from a file cannot leave the folder.
        match = next(
            (each for each in path.parent.iterdir() if each.name.casefold() == name.casefold()), None
        )
        return _bytes_at(match) if match and match.is_file() else None

    return Source(_bytes_at(path), path.name, sibling)


def _within_limit(data: bytes, name: str) -> bytes:
    if len(data) > limits.FILE_BYTES:
        raise BadInput(error("file-limit", name, "The file is larger than the limit of 32 MB."))
    return data


def _bytes_at(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return _within_limit(file.read(limits.FILE_BYTES + 1), path.name)
    except OSError as failure:
        raise BadInput(error("unreadable", str(path), f"{failure.strerror}.")) from None


def check(bundle: Bundle) -> list[Finding]:
    """The findings of reading, and those of validating each document."""
    findings = list(bundle.findings)
    for document in bundle.documents:
        for finding in kind_named(document.kind).validate(document, bundle.context):
            if len(bundle.documents) > 1:
                finding = finding.model_copy(update={"where": f"{document.name}: {finding.where}"})
            findings.append(finding)
    return list(dict.fromkeys(findings))


def write(bundle: Bundle, name: str) -> Export:
    target = formats().get(name)
    if target is None or target.write is None:
        writable = ", ".join(each.name for each in formats().values() if each.write)
        raise BadInput(error("unknown-format", name, f"Phaseline writes only: {writable}."))
    held = [each for each in bundle.documents if each.kind in target.kinds]
    if not held:
        raise BadInput(error("wrong-kind", name, f"{target.title} holds only: {', '.join(target.kinds)}."))
    export = target.write(replace(bundle, documents=held))
    left = [f"the {each.kind} {each.name}" for each in bundle.documents if each.kind not in target.kinds]
    if not target.signed:
        left += [f"the signatures of {each.name}" for each in bundle.records if each.signatures]
    if name != "recipe-xml":
        left += [f"the control recipe {each['name']}" for each in bundle.batches]
    return Export(export.data, left + export.lost)
