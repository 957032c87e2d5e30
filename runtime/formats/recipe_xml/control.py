"""A `ControlRecipe` node: a batch, with its master's properties and the values that it changes."""

from lxml import etree

from runtime.core.values import Json
from runtime.engines.batch.model import Recipe
from runtime.formats.base import Bundle
from runtime.formats.recipe_xml import codes
from runtime.formats.recipe_xml.codes import add_all
from runtime.formats.recipe_xml.writer import add_properties
from runtime.formats.recipes import xml
from runtime.formats.text import Element


def read(node: Element) -> Json:
    for name in ("CrName", "MrName"):
        if not xml.text(node, name):
            raise codes.refusal(node, name, "a name")
    changes: dict[str, Json] = {}
    for step in node.iterfind("Structure/ChartObject"):
        for tag in step.iterfind("Phase/Tag"):
            if codes.truth(tag, "TagModified"):
                kind = codes.decoded(tag, "DataType", codes.DATA_TYPES, "2")
                values = changes.setdefault(xml.text(step, "ChartId"), {})
                values[xml.text(tag, "TagName")] = codes.value(tag, "TagValue", kind)
    for tag in node.findall("Structure/Column//Tag") + node.findall("Structure/ChartObject/Operation//Tag"):
        if codes.truth(tag, "TagModified"):
            raise codes.refusal(tag, "TagModified", "FALSE in a control recipe's matrix or operation")
    return {
        "name": xml.text(node, "CrName"),
        "description": xml.text(node, "CrDescription"),
        "recipe": xml.text(node, "MrName"),
        "version": codes.whole(node, "MrVersion", 1),
        "job_id": xml.text(node, "CrJobID"),
        "job_tag": xml.text(node, "CrJobIDVar"),
        "formula": xml.text(node, "CrFormula") or None,
        "size": codes.number(node, "CrSize"),
        "units": {xml.text(each, "Need"): xml.text(each, "Unit") for each in node.iterfind("CrUnit")},
        "changes": changes,
    }


def write(batch: Json, bundle: Bundle) -> Element:
    node = etree.Element("ControlRecipe")
    master = bundle.context.find("recipe", batch["recipe"])
    if isinstance(master, Recipe):
        add_properties(node, master, bundle.record_of(master))
    xml.put(node, "MrName", batch["recipe"])
    xml.put(node, "MrVersion", batch["version"])
    add_all(node, CrId=batch.get("id"), CrName=batch["name"], CrDescription=batch.get("description"))
    add_all(node, CrStatus=codes.CONTROL_STATUSES.get(batch.get("status", "prepared"), 4))
    add_all(node, CrJobID=batch.get("job_id"), CrJobIDVar=batch.get("job_tag"))
    add_all(node, CrFormula=batch.get("formula"), CrSize=batch.get("size"))
    for what, event in (("Creation", batch.get("created")), ("Starting", batch.get("started"))):
        if event:
            add_all(node, **{f"{what}Time": event["time"], f"{what}UserID": event["user"]})
    for need, unit in batch.get("units", {}).items():
        add_all(xml.add(node, "CrUnit"), Need=need, Unit=unit)
    structure = xml.add(node, "Structure")
    # The ID is the step's path, and is absent for the recipe's own parameters.
    for path, values in batch.get("changes", {}).items():
        phase = xml.add(add_all(xml.add(structure, "ChartObject"), ChartId=path), "Phase")
        for name, value in values.items():
            kind = codes.type_of(value)
            tag = add_all(xml.add(phase, "Tag"), TagName=name, DataType=codes.code_of(kind, codes.DATA_TYPES))
            codes.add_value(add_all(tag, TagModified=True), "TagValue", value, kind)
    return node
