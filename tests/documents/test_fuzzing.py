"""Files that were damaged at random are refused by name or read; what is read can be checked and written."""

import os
import random
from copy import deepcopy

import pytest
from lxml import etree

from portal.demo import cell
from portal.demo.recipes import contribution
from runtime.core.findings import BadInput
from runtime.formats import registry
from runtime.formats.base import Bundle, Source
from runtime.formats.recipes import mapping, suggesting
from tests.documents import builders, test_batchml, test_recipe_xml

ROUNDS = int(os.environ.get("PHASELINE_FUZZ_ROUNDS", "25"))
ODD = [
    "",
    " ",
    "0",
    "-1",
    "1e999",
    "1e308",
    "2.5",
    "9" * 40,
    "TRUE",
    "a/b",
    "`",
    "Ж" * 300,
    "{}",
    "[]",
    "<&>",
    "\n",
]


def own(name, which):
    recipes = [each for each in contribution().bundle.documents if each.name in which]
    return registry.write(Bundle(recipes, builders.plant()), name).data


SEEDS = {
    "batchml": lambda request: test_batchml.after_heat("Heat Complete and Limit &gt; 3").encode(),
    "batchml-public": lambda request: (
        request.getfixturevalue("samples") / "batchml/rwth-wabe10.xml"
    ).read_bytes(),
    "batchml-own": lambda request: own("batchml", ["Citrate buffer"]),
    "recipe-xml": lambda request: test_recipe_xml.LOOP.encode(),
    "recipe-xml-own": lambda request: own("recipe-xml", ["Clean in place"]),
    "ftbatch": lambda request: (
        request.getfixturevalue("samples") / "ftbatch/OP_IVTP_PROCESS.OXML"
    ).read_bytes(),
}


def damaged(root, dice):
    root = deepcopy(root)
    for _ in range(dice.randint(1, 4)):
        # By kind of element first, so that rare ones are hit as often as common ones.
        nodes = list(root.iterdescendants(etree.Element)) or [etree.SubElement(root, "Empty")]
        tag = dice.choice(sorted({each.tag for each in nodes}))
        node, other = dice.choice([each for each in nodes if each.tag == tag]), dice.choice(nodes)
        match dice.randrange(6):
            case 0:
                node.getparent().remove(node)
            case 1:
                node.addnext(deepcopy(node))
            case 2:
                node.append(deepcopy(other))
            case 3:
                node.text = dice.choice([each.text for each in nodes if each.tag == tag])
            case _:
                node.text = dice.choice(ODD)
    return etree.tostring(root)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_file_never_crashes_a_reader_or_a_writer(seed, request):
    root, plant, read = etree.fromstring(SEEDS[seed](request)), cell.plant(), 0
    for number in range(ROUNDS):
        try:
            bundle = registry.read(Source(damaged(root, random.Random(f"{seed} {number}"))))
        except BadInput:
            continue
        read += 1
        registry.check(bundle)
        for recipe in bundle.documents[:1]:
            rows = mapping.rows(recipe, plant)
            suggesting.new_phase_names(recipe, rows)
            mapping.apply(recipe, plant, suggesting.suggest(rows, plant).values())
            written = registry.write(bundle, ("batchml", "recipe-xml", "json")[number % 3]).data
            assert registry.read(Source(written)).documents[0].name == recipe.name
    assert read
