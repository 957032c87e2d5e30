"""What a recipe keeps of the BatchML that it was read from, so that it can be written back."""

from collections.abc import Iterable

from runtime.core.model import digest
from runtime.core.values import Json
from runtime.engines.batch.model import Element, Kept, Link, Recipe
from runtime.formats import text
from runtime.formats.recipes import xml

KEY = "batchml"


def kept(**pieces: object) -> Json:
    return {KEY: {name: piece for name, piece in pieces.items() if piece not in (None, [])}}


def kept_of(part: Kept | Recipe) -> Json:
    pieces = part.foreign.get(KEY)
    return pieces if isinstance(pieces, dict) else {}


def kept_list(part: Kept | Recipe, name: str, tag: str) -> list[text.Element]:
    pieces = kept_of(part).get(name)
    restored = (xml.restore(each, tag) for each in (pieces if isinstance(pieces, list) else ()))
    return [each for each in restored if each is not None]


def wiring(elements: Iterable[Element], links: Iterable[Link]) -> str:
    """While this stays the same, the file's own links still describe the procedure."""
    return digest(
        [sorted([each.id, each.type] for each in elements), [[each.source, each.target] for each in links]]
    )
