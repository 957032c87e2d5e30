"""What a document holds beyond the standard, carried along in a note that other tools pass over.

The note is the difference between the document and what its file reads as. Each entry applies only
where the file still reads as it did, so an edit made in another tool wins.
"""

import json
from collections.abc import Iterator
from typing import Any

from runtime.core.documents import Document
from runtime.core.findings import BadInput, error
from runtime.core.model import digest
from runtime.core.values import Json
from runtime.engines.kinds import parse_document
from runtime.formats.iec_text.project import Untranslatable

KEYS = {"steps": "id", "transitions": "id", "variables": "name", "actions": "name"}


def _mark(value: object) -> str:
    return digest(value)[:12]


def _differences(read: Json, wanted: Json) -> Json:
    return {key: [_mark(read.get(key)), value] for key, value in wanted.items() if read.get(key) != value}


def between(read: Document, wanted: Document) -> Json:
    before, after = read.to_json(), wanted.to_json()
    note: Json = {}
    for key, identity in KEYS.items():
        old, new = before.get(key), after.get(key)
        if old and new and old != new and len({each[identity] for each in old}) == len(old) == len(new):
            pairs = zip(old, after.pop(key), strict=True)
            note[key] = {a[identity]: _differences(a, b) for a, b in pairs if a != b}
    if fields := _differences(before, after):
        note["document"] = fields
    return note


def _apply(data: Json, changes: Json, place: str) -> Iterator[str]:
    for key, (mark, value) in changes.items():
        if _mark(data.get(key)) == mark:
            data[key] = value
        elif key in ("blocks", "options", "profile", "steps", "transitions"):
            yield f"{key} of {place}"


def restore(document: Document, notes: Any) -> Document:
    try:
        if not (note := notes.get(document.name)):
            return document
        data = document.to_json()
        stale: list[str] = []
        for key, identity in KEYS.items():
            present = {each[identity]: each for each in data.get(key, ())} if key in note else {}
            for name, changes in note.get(key, {}).items():
                if name in present:
                    stale += _apply(present[name], changes, name)
                elif key == "steps" and changes.keys() - {"id", "title"}:
                    stale.append(f"step {name}")
        stale += _apply(data, note.get("document", {}), document.name)
        ids = {step["name"]: step["id"] for step in data.get("steps", ())}
        ids |= {each: each for each in ids.values()}
        for transition in data.get("transitions", ()):
            for end in ("sources", "targets"):
                transition[end] = [ids.get(each, each) for each in transition[end]]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise BadInput(
            error("invalid", document.name, "Phaseline's own data in this file is damaged.")
        ) from None
    if stale and data["kind"] == "chart":
        fault = Untranslatable(f"our own data on {', '.join(stale)}, as the file was edited in another tool")
        data["actions"] = [
            *data["actions"],
            {"name": "Not_translated", "body": fault.stand_in(json.dumps(note))},
        ]
    return parse_document(data)
