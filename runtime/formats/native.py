"""Phaseline's own file: `{"phaseline": 1, "documents": [...], "plant": {...}}`, or one bare document."""

import json

from pydantic import ValidationError

from runtime.core.findings import BadInput, error
from runtime.engines.kinds import MODULES, parse_document
from runtime.equipment.plant import Plant
from runtime.formats.base import Bundle, Export, Format, Source
from runtime.formats.text import marked_encoding, parse_json

VERSION = 1


def recognises(source: Source) -> bool:
    encoding = marked_encoding(source.data) or ""
    head = (
        source.data[:4096]
        .decode(encoding if encoding.startswith("utf") else "ascii", errors="ignore")
        .lstrip()
    )
    # ST may begin with a {pragma}.
    return head[:1] == "{" and head[1:].lstrip()[:1] in ('"', "}", "")


def read(source: Source) -> Bundle:
    data = parse_json(source.data)
    if "kind" in data:
        return Bundle([parse_document(data)])
    if "phaseline" not in data or not isinstance(data.get("documents"), list):
        raise BadInput(error("unknown-format", source.name, 'This JSON has no "phaseline" and "documents".'))
    if data["phaseline"] != VERSION:
        message = f"The file has format {data['phaseline']!r}; this Phaseline reads format {VERSION}."
        raise BadInput(error("format-version", source.name, message))
    if unknown := data.keys() - {"phaseline", "documents", "plant", "records"}:
        raise BadInput(error("invalid", min(unknown), "This key is unknown."))
    try:
        plant = Plant.model_validate(data.get("plant", {}))
    except ValidationError as failure:
        raise BadInput.from_validation(failure, "plant") from None
    return Bundle([parse_document(each) for each in data["documents"]], plant)


def write(bundle: Bundle) -> Export:
    documents = [each.to_json() for each in bundle.documents]
    data = {"phaseline": VERSION, "documents": documents, "plant": bundle.plant.to_json()}
    if bundle.records:
        data["records"] = [each.to_json() for each in bundle.records]
    return Export(json.dumps(data, indent=2, ensure_ascii=False).encode() + b"\n")


FORMAT = Format(
    "json", "Phaseline JSON", (".json",), tuple(MODULES), recognises, read, write, "application/json", True
)
