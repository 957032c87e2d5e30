"""Recipe XML with the element names of zenon Batch Control: units, masters, templates and control recipes.

No schema of it is published, so the nesting and the spelling of times are our own.
"""

import json
from typing import Any

from lxml import etree
from pydantic import ValidationError

from runtime.core.findings import BadInput, error
from runtime.core.values import Json
from runtime.engines.batch.model import Recipe
from runtime.equipment.plant import Plant
from runtime.formats.base import Bundle, Export, Format, Source
from runtime.formats.recipe_xml import control
from runtime.formats.recipe_xml.reader import Reader
from runtime.formats.recipe_xml.writer import write_recipes
from runtime.formats.recipes import extras, xml
from runtime.formats.text import Element, parse_json, parse_xml, xml_root

EXTENSION = "Phaseline"


def recognises(source: Source) -> bool:
    return xml_root(source.data) == "Recipes"


def read(source: Source) -> Bundle:
    root = xml.unqualified(parse_xml(source.data))
    bundle = _read(root)
    if not (bundle.documents or bundle.plant.units or bundle.batches):
        raise BadInput(error("empty-file", source.name, "The file holds no recipe, template or unit."))
    if root.find(EXTENSION) is None:
        return bundle
    try:
        ours = parse_json(xml.text(root, EXTENSION))
        written, now = _as_json(_through_xml(_from_json(ours))), _as_json(bundle)
        merged, findings = extras.merge(written, now, ours)
        result = _from_json(merged)
    except (BadInput, ValidationError, KeyError, TypeError):
        bundle.findings.append(extras.damaged(source.name))
        return bundle
    # Our own steps have no counterpart in the plain elements, and reading those says so.
    result.findings = findings + ([] if written == now else bundle.findings)
    result.batches = bundle.batches
    return result


def _read(root: Element) -> Bundle:
    reader = Reader()
    try:
        recipes, plant = reader.read(root)
    except ValidationError as failure:
        raise BadInput.from_validation(failure, reader.place) from None
    batches = [control.read(each) for each in root.iterfind("ControlRecipe")]
    return Bundle([*recipes], plant, reader.reading.distinct(), batches=batches)


def _as_json(bundle: Bundle) -> Json:
    return {"recipes": [each.to_json() for each in bundle.documents], "plant": bundle.plant.to_json()}


def _from_json(data: Any) -> Bundle:
    return Bundle(
        [Recipe.model_validate(each) for each in data["recipes"]], Plant.model_validate(data["plant"])
    )


def _through_xml(bundle: Bundle) -> Bundle:
    return _read(parse_xml(etree.tostring(write_recipes(bundle), encoding="unicode")))


def write(bundle: Bundle) -> Export:
    root = write_recipes(bundle)
    root.extend(control.write(each, bundle) for each in bundle.batches)
    if _as_json(_through_xml(bundle)) != _as_json(bundle):
        xml.add(root, EXTENSION, json.dumps(_as_json(bundle), separators=(",", ":")))
    return Export(xml.serialised(root))


FORMAT = Format("recipe-xml", "Recipe XML", (".xml",), ("recipe",), recognises, read, write, signed=True)
