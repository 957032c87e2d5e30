"""A BatchML file as a whole: what it is, its recipes, and our extension."""

from lxml import etree

from runtime.core.findings import BadInput, error
from runtime.engines.batch.model import Recipe
from runtime.equipment.plant import Plant
from runtime.formats.base import Bundle, Export, Source
from runtime.formats.batchml import schema
from runtime.formats.batchml.kept import kept_of
from runtime.formats.batchml.reader import EXTENSION, Reader
from runtime.formats.batchml.writer import Writer
from runtime.formats.merging import merged
from runtime.formats.recipes import extras, xml
from runtime.formats.text import Element, parse_xml

ROOTS = ("BatchInformation", "MasterRecipe")
OTHER_ROOTS = {
    "BatchProductionRecord": "a batch production record",
    "GRecipe": "a general or site recipe",
    "GRecipeInformation": "a collection of general or site recipes",
    "ControlRecipe": "a control recipe",
    "BatchList": "a batch list",
    "EquipmentElement": "a description of equipment",
    "RecipeBuildingBlock": "a recipe building block",
    "EnumerationSet": "an enumeration set",
}


def read(source: Source) -> Bundle:
    root = xml.unqualified(parse_xml(source.data))
    masters = [root] if root.tag == "MasterRecipe" else root.findall("MasterRecipe")
    if not masters:
        held = dict.fromkeys(OTHER_ROOTS[each.tag] for each in (root, *root) if each.tag in OTHER_ROOTS)
        what = f"holds {' and '.join(held)}" if held else "is empty"
        message = f"This BatchML file {what}. Only master recipes can be imported."
        raise BadInput(error("not-a-master-recipe", source.name, message))
    reader, bundle = Reader(root), Bundle([])
    plants: list[Plant] = []
    templates: dict[str, Recipe] = {}
    for master in masters:
        recipe = reader.recipe(master, first=master is masters[0])
        if (extension := _extension(master)) is not None:
            recipe, plant, carried, findings = extras.unpacked(extension, recipe, _through_batchml)
            plants.append(plant)
            templates |= {each.name: each for each in carried}
            reader.reading.findings[reader.first_finding :] = findings or (
                [] if not kept_of(recipe) else reader.reading.findings[reader.first_finding :]
            )
        bundle.documents.append(recipe)
    names = {each.name for each in bundle.documents}
    bundle.documents += [each for each in templates.values() if each.name not in names]
    bundle.plant, bundle.findings = merged(plants), reader.reading.distinct()
    return bundle


def _extension(master: Element) -> str | None:
    ours = (each for each in master.iterfind("OtherInformation") if xml.text(each, "ID") == EXTENSION)
    return next((xml.text(each, "Value/ValueString") for each in ours), None)


def _through_batchml(recipe: Recipe, plant: Plant) -> Recipe:
    writer = Writer(plant)
    root = writer.root([recipe])
    root.append(writer.master(recipe))
    schema.conform(root, [])
    parsed = xml.unqualified(parse_xml(etree.tostring(root, encoding="unicode")))
    return Reader(parsed).recipe(xml.child(parsed, "MasterRecipe"), first=True)


def write(bundle: Bundle, namespace: str) -> Export:
    recipes = [each for each in bundle.documents if isinstance(each, Recipe)]
    # Other programs find a template's steps inside each recipe that uses it.
    masters = [each for each in recipes if each.level == "master"] or recipes
    templates = [each for each in recipes if each not in masters]
    writer = Writer(bundle.plant)
    root = writer.root(masters)
    for recipe in masters:
        master = writer.master(recipe, bundle.record_of(recipe))
        carried = templates if recipe is masters[0] else []
        whole = extras.logic(_through_batchml(recipe, bundle.plant).to_json()) == extras.logic(
            recipe.to_json()
        )
        if carried or not whole:
            other = xml.add(master, "OtherInformation")
            xml.add(other, "ID", EXTENSION)
            value = xml.add(other, "Value")
            xml.add(value, "ValueString", extras.packed(recipe, bundle.plant, carried))
            xml.add(value, "DataType", "string")
            xml.add(other, "Description", "What BatchML has no element for. Other programs can ignore it.")
        root.append(master)
    schema.conform(root, writer.lost)
    return Export(xml.serialised(schema.qualified(root, namespace)), list(dict.fromkeys(writer.lost)))
