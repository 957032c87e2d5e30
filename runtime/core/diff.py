"""What differs between two versions of a document, in words for the person who approves it."""

import json
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from typing import Any, Literal

from runtime.core.documents import Change
from runtime.core.model import Model, canonical
from runtime.core.values import Json

IDENTITIES = ("id", "name")
SEPARATOR = " › "
Label = Callable[[str, Json], str | None]


def compare(
    old: Model,
    new: Model,
    *,
    ignore: Collection[str] = (),
    unordered: Collection[str] = (),
    label: Label | None = None,
) -> list[Change]:
    """Items of a list are matched by `id`, else by `name`, else by content.

    `ignore` names fields that are no logic, as `layout` is; `unordered` names lists whose order means
    nothing; `label(list name, item)` may word an item, such as "transition after Fill".
    """
    walk = _Walk({"layout", *ignore}, set(unordered), label or (lambda key, item: None))
    walk.fields(_Place(), old.to_json(), new.to_json())
    return walk.finish()


def describe(change: Change) -> str:
    """One line, as `phaseline diff` and the audit trail show it."""
    place = f"{change.where}, {change.field}" if change.field else change.where
    if change.change in ("changed", "moved") and (change.old or change.new):
        return f"{place}: {change.change} from {change.old or '(empty)'} to {change.new or '(empty)'}"
    detail = change.new or change.old
    return f"{place}: {change.change}" + (f" ({detail})" if detail else "")


def worded(value: Any) -> str:
    """A value in full: an approver must not sign what was cut off."""
    if isinstance(value, dict):
        return ", ".join(
            f"{_spaced(key)}: " + (f"({worded(each)})" if isinstance(each, dict | list) else worded(each))
            for key, each in value.items()
            if each not in (None, "", [], {}) and key != "layout"
        )
    if isinstance(value, list):
        return "; ".join(map(worded, value))
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)


def _spaced(key: str) -> str:
    return key.replace("_", " ") if key.islower() else key


def _singular(key: str) -> str:
    word = _spaced(key)
    if word.endswith("ies"):
        return word[:-3] + "y"
    if word.endswith(("ches", "sses", "aliases")):
        return word[:-2]
    return word.removesuffix("s")


def _alike(old: Any, new: Any) -> bool:
    # Python holds True equal to 1; a PLC does not.
    return bool(old == new) and (
        canonical(old) == canonical(new) or (type(old) in (int, float) and type(new) in (int, float))
    )


@dataclass(frozen=True)
class _Place:
    parts: tuple[str, ...] = ()
    element: str | None = None
    fields: tuple[str, ...] = ()

    @property
    def where(self) -> str:
        return SEPARATOR.join(self.parts) or "document"

    def change(self, what: Literal["added", "removed", "changed", "moved"], old: Any, new: Any) -> Change:
        return Change(
            change=what,
            where=self.where,
            element=self.element,
            field=SEPARATOR.join(map(_spaced, self.fields)),
            old=None if old is None else worded(old),
            new=None if new is None else worded(new),
        )


@dataclass
class _Walk:
    ignore: set[str]
    unordered: set[str]
    label: Label
    changes: list[Change] = field(default_factory=list)
    # Items with an ID that left one list or joined another: the same ID in both has only moved.
    left: dict[str, tuple[Change, _Place, Json]] = field(default_factory=dict)
    joined: dict[str, tuple[Change, _Place, Json]] = field(default_factory=dict)

    def fields(self, place: _Place, old: Json, new: Json) -> None:
        # Keys in only one of the two are users' names, whatever they are spelt like.
        for key in {**old, **new}:
            if key not in self.ignore or key not in old or key not in new:
                self.value(replace(place, fields=(*place.fields, key)), old.get(key), new.get(key))

    def value(self, place: _Place, old: Any, new: Any) -> None:
        if _alike(old, new):
            return
        if isinstance(old, dict) and isinstance(new, dict):
            self.fields(place, old, new)
        elif isinstance(old, list) and isinstance(new, list):
            if all(isinstance(each, dict | list) for each in old + new):
                self.items(place, old, new)
            elif place.fields[-1:] and place.fields[-1] in self.unordered:
                if sorted(map(canonical, old)) != sorted(map(canonical, new)):
                    self.changes.append(place.change("changed", old, new))
            else:
                self.changes.append(place.change("changed", old, new))
        else:
            what: Any = "added" if old is None else "removed" if new is None else "changed"
            self.changes.append(place.change(what, old, new))

    def items(self, place: _Place, old: list[Any], new: list[Any]) -> None:
        ordered = not place.fields or place.fields[-1] not in self.unordered
        pairs = list(_pairs(old, new))
        kept = [before for before, after in pairs if before is not None and after is not None]
        in_order = _longest_rise(kept) if ordered else set(kept)
        for before, after in pairs:
            if after is None:
                assert before is not None
                self.one_sided(place, old[before], before, "removed")
            elif before is None:
                self.one_sided(place, new[after], after, "added")
            else:
                inner = self.enter(place, new[after], after)
                if before not in in_order:
                    self.changes.append(inner.change("moved", f"place {before + 1}", f"place {after + 1}"))
                self.value(inner, old[before], new[after])

    def one_sided(self, place: _Place, item: Any, index: int, what: Literal["added", "removed"]) -> None:
        inner = self.enter(place, item, index)
        detail = item
        if isinstance(item, dict):
            detail = {key: each for key, each in item.items() if key not in (*IDENTITIES, *self.ignore)}
        change = inner.change(what, *((None, detail) if what == "added" else (detail, None)))
        self.changes.append(change)
        if isinstance(item, dict) and isinstance(item.get("id"), str):
            (self.joined if what == "added" else self.left)[item["id"]] = change, inner, item

    def enter(self, place: _Place, item: Any, index: int) -> _Place:
        *through, key = place.fields or ("items",)
        known = item if isinstance(item, dict) else {}
        name = known.get("name") or known.get("id") or index + 1
        words = self.label(key, known) or f"{_singular(key)} {name}"
        parts = (*place.parts, *map(_spaced, through), words)
        if known.get("id") is not None:
            return _Place(parts, str(known["id"]))
        return _Place(parts, place.element or (worded(known["name"]) if known.get("name") else None))

    def finish(self) -> list[Change]:
        while both := [key for key in self.joined if key in self.left]:
            (gone, source, before), (come, target, after) = self.left.pop(both[0]), self.joined.pop(both[0])
            self.changes = [each for each in self.changes if each is not gone and each is not come]
            self.changes.append(target.change("moved", source.where, target.where))
            self.fields(target, before, after)
        return self.changes


def _pairs(old: list[Any], new: list[Any]) -> Iterator[tuple[int | None, int | None]]:
    """Indexes of the same item before and after, in the new order; None where it is absent."""
    for key in IDENTITIES:
        before, after = _indexed(old, key), _indexed(new, key)
        if before is not None and after is not None:
            yield from ((index, None) for name, index in before.items() if name not in after)
            yield from ((before.get(name), index) for name, index in after.items())
            return
    yield from _pairs_by_content([canonical(each) for each in old], [canonical(each) for each in new])


def _indexed(items: list[Any], key: str) -> dict[str | int, int] | None:
    found = {
        each[key]: index
        for index, each in enumerate(items)
        if isinstance(each, dict) and isinstance(each.get(key), str | int) and each[key] != ""
    }
    return found if len(found) == len(items) else None


def _pairs_by_content(old: list[bytes], new: list[bytes]) -> Iterator[tuple[int | None, int | None]]:
    blocks = SequenceMatcher(None, old, new).get_opcodes()
    source = {j1 + n: i1 + n for tag, i1, i2, j1, _ in blocks if tag == "equal" for n in range(i2 - i1)}
    free: dict[bytes, list[int]] = {}
    for index in sorted(set(range(len(old))) - set(source.values())):
        free.setdefault(old[index], []).append(index)
    for index, content in enumerate(new):
        if index not in source and free.get(content):
            source[index] = free[content].pop(0)
    # What is left in the same stretch of both lists was edited in place.
    taken = set(source.values())
    for _, i1, i2, j1, j2 in blocks:
        edited = [index for index in range(j1, j2) if index not in source]
        source.update(zip(edited, (index for index in range(i1, i2) if index not in taken), strict=False))
    yield from ((index, None) for index in sorted(set(range(len(old))) - set(source.values())))
    yield from ((source.get(index), index) for index in range(len(new)))


def _longest_rise(numbers: Sequence[int]) -> set[int]:
    """The most items that kept their order; the others moved."""
    tails: list[int] = []
    previous: dict[int, int | None] = {}
    for number in numbers:
        at = bisect_left(tails, number)
        previous[number] = tails[at - 1] if at else None
        tails[at : at + 1] = [number]
    kept = set()
    last = tails[-1] if tails else None
    while last is not None:
        kept.add(last)
        last = previous[last]
    return kept
