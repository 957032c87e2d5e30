"""Carrying through another program's format what it has no element for.

The file holds the recipe twice: in the format's own elements, and as our JSON in an extension. Another
program may edit the first and pass the second along, so the first always wins where the two differ.
"""

import json
from collections.abc import Callable
from typing import Any

from pydantic import ValidationError

from runtime.core.findings import BadInput, Finding, warning
from runtime.core.values import Json
from runtime.engines.batch.model import Recipe
from runtime.engines.kinds import parse_document
from runtime.equipment.plant import Plant
from runtime.formats.text import parse_json

ABSENT: Any = object()
# An element that differs in one of these is another thing, and takes over none of our details.
IDENTITY = ("type", "imported_unit", "imported_phase")
# What a reader adds for the mapping screen; a step of ours does without.
READERS_NOTES = ("imported_parameters",)


def packed(recipe: Recipe, plant: Plant, templates: list[Recipe]) -> str:
    data = {
        "recipe": recipe.to_json(),
        "plant": plant.to_json(),
        "templates": [each.to_json() for each in templates],
    }
    return json.dumps(data, separators=(",", ":"))


def unpacked(
    extension: str, as_read: Recipe, through_format: Callable[[Recipe, Plant], Recipe]
) -> tuple[Recipe, Plant, list[Recipe], list[Finding]]:
    """`through_format` writes a recipe in the format's own elements and reads it back."""
    try:
        data = parse_json(extension)
        ours, plant = Recipe.model_validate(data["recipe"]), Plant.model_validate(data["plant"])
        templates = [each for each in map(parse_document, data["templates"]) if isinstance(each, Recipe)]
        merged, findings = merge(through_format(ours, plant).to_json(), as_read.to_json(), ours.to_json())
        return Recipe.model_validate(merged), plant, templates, findings
    except (BadInput, ValidationError, KeyError, TypeError):
        return as_read, Plant(), [], [damaged(as_read.name)]


def damaged(where: str) -> Finding:
    return warning("damaged-extension", where, "Phaseline's own details in it are damaged, and are left out.")


def merge(written: Json, read: Json, ours: Json) -> tuple[Json, list[Finding]]:
    """`written` is what became of `ours` in the file; `read` is what the file says now."""
    replaced: list[str] = []
    merged = _merge(written, read, ours, replaced)
    message = "Another program has changed it, so the details that only Phaseline keeps are left out."
    return merged, [warning("changed-elsewhere", each, message) for each in replaced]


def logic(value: Any) -> Any:
    """Without what is only kept for writing back."""
    if isinstance(value, dict):
        return {key: logic(each) for key, each in value.items() if key != "foreign"}
    return [logic(each) for each in value] if isinstance(value, list) else value


def _merge(written: Any, read: Any, ours: Any, replaced: list[str]) -> Any:
    if read == written:
        return ours
    if all(isinstance(each, dict) for each in (written, read, ours)):
        return _merge_fields(written, read, ours, replaced)
    if all(isinstance(each, list) for each in (written, read, ours)):
        for key in ("id", "name"):
            sides: list[Any] = [
                {each.get(key): each for each in side if isinstance(each, dict)}
                for side in (written, read, ours)
            ]
            if all(
                None not in side and len(side) == len(items)
                for side, items in zip(sides, (written, read, ours), strict=True)
            ):
                return list(_merge_keys(*sides, replaced=replaced).values())
    return read


def _merge_fields(written: Json, read: Json, ours: Json, replaced: list[str]) -> Json:
    if logic(read) == logic(written):
        return ours
    reshaped = written.get("type") != ours.get("type") or bool(written.get("matrix")) != bool(
        ours.get("matrix")
    )
    if reshaped or any(read.get(key) != written.get(key) for key in IDENTITY):
        replaced.append(str(ours.get("name") or ours.get("id") or "procedure"))
        return read
    merged = _merge_keys(written, read, ours, replaced=replaced)
    if "foreign" in read:
        merged["foreign"] = read["foreign"] if ours.get("foreign") else {}
    if ours.get("template") and logic(read["body"]) != logic(written["body"]):
        merged["template"] = None  # Or the template would undo the change.
    if ours.get("phase") and read.get("imported_phase"):
        merged |= {key: ours[key] for key in READERS_NOTES} | {
            "settings": _changed_settings(written, read, ours)
        }
    return merged


def _changed_settings(written: Json, read: Json, ours: Json) -> Json:
    """A mapped step is read as an unmapped one; values that were changed in it go to their tags."""
    before, after = ({each["name"]: each for each in side["imported_parameters"]} for side in (written, read))
    settings = dict(ours["settings"])
    for name in {**before, **after}:
        tag = ours["parameter_map"].get(name) or name
        if name not in after:
            settings.pop(tag, None)
        elif name not in before or _given(after[name]) != _given(before[name]):
            settings[tag] = {**settings.get(tag, {}), **_given(after[name])}
    return settings


def _given(parameter: Json) -> Json:
    expression = parameter["foreign"].get("expression", "")
    return {"value": None if expression else parameter["value"], "expression": expression}


def _merge_keys(written: Json, read: Json, ours: Json, *, replaced: list[str]) -> Json:
    merged = {
        key: read.get(key, ABSENT)
        if key == "foreign"
        else _merge(written.get(key, ABSENT), read.get(key, ABSENT), ours.get(key, ABSENT), replaced)
        for key in {**ours, **read}
    }
    return {key: value for key, value in merged.items() if value is not ABSENT}
