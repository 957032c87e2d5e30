"""What differs between two versions of a recipe: by element, and by what follows what."""

from collections.abc import Iterator

from runtime.core.diff import SEPARATOR, compare
from runtime.core.documents import Change
from runtime.core.values import Json
from runtime.engines.batch.model import Block, Cell, Element, Matrix, Procedure, Recipe
from runtime.engines.batch.templates import members

IGNORED = ("foreign", "body")


def differences(old: Recipe, new: Recipe) -> list[Change]:
    # A draft has taken no phases from engineering yet, which is no change of the recipe.
    ignore = (*IGNORED, *(() if old.frozen and new.frozen else ("frozen",)))
    general = [
        change.model_copy(update={"element": None})
        for change in compare(old, new, ignore=ignore, label=_need)
    ]
    return [*general, *_procedure(old.body, new.body, "", ())]


def _need(key: str, item: Json) -> str | None:
    return f"unit need {item.get('name')}" if key == "units" else None


def _title(element: Element) -> str:
    kind = "step" if element.type == "phase" else getattr(element, "level", element.type)
    name = element.name or getattr(element, "phase", "")
    return kind if not name and element.type in ("begin", "end") else f"{kind} {name or element.id}"


def _procedure(old: Procedure, new: Procedure, prefix: str, above: tuple[str, ...]) -> Iterator[Change]:
    before, after = ({each.id: each for each in members(body)} for body in (old, new))
    known = {**before, **after}

    def label(key: str, item: Json) -> str | None:
        return _title(known[item["id"]]) if key in ("elements", "columns") else None

    for change in compare(
        _bare(old),
        _bare(new),
        ignore=(*IGNORED, "links"),
        unordered=("elements", "parameters", "reports"),
        label=label,
    ):
        own = () if change.where == "document" and above else (change.where,)
        element = prefix + change.element if change.element in known else prefix.rstrip("/") or None
        yield change.model_copy(update={"where": SEPARATOR.join((*above, *own)), "element": element})
    if old.matrix and new.matrix:
        yield from _cells(old.matrix, new.matrix, prefix, above)
    ways = [_followers(body) for body in (old, new)]
    for key, element_now in after.items():
        place = (*above, _title(element_now))
        if key in before and ways[0].get(key) != ways[1].get(key):
            was, now = (
                ", ".join(_title(known[each]) if each in known else each for each in way.get(key, ()))
                for way in ways
            )
            yield Change(
                change="changed",
                where=SEPARATOR.join(place),
                element=prefix + key,
                field="leads to",
                old=was,
                new=now,
            )
        if isinstance(element_now, Block):
            earlier = before.get(key)
            body = earlier.body if isinstance(earlier, Block) else Procedure()
            yield from _procedure(body, element_now.body, f"{prefix}{key}/", place)


def _bare(body: Procedure) -> Procedure:
    if body.matrix is None:
        return body
    rows = tuple(row.model_copy(update={"cells": {}}) for row in body.matrix.rows)
    return body.model_copy(update={"matrix": body.matrix.model_copy(update={"rows": rows})})


def _followers(body: Procedure) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for link in body.links:
        found.setdefault(link.source, []).append(link.target)
    return found


def _cells(old: Matrix, new: Matrix, prefix: str, above: tuple[str, ...]) -> Iterator[Change]:
    rows = {row.id: row.cells for row in old.rows}
    unused = Cell(active=False)
    for number, row in enumerate(new.rows, 1):
        for column in new.columns:
            was, now = rows.get(row.id, {}).get(column.id, unused), row.cells.get(column.id, unused)
            where = SEPARATOR.join((*above, f"row {number}", _title(column)))
            for change in compare(was, now) if was != now else ():
                yield change.model_copy(update={"where": where, "element": f"{prefix}{row.id}.{column.id}"})
