"""Comparing documents that people read as tables: named rows whose cells are already in words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from runtime.core.documents import Change


@dataclass(frozen=True)
class Row:
    table: str  # "step"
    name: str
    cells: Mapping[str, str]

    def change(
        self,
        change: Literal["added", "removed", "changed", "moved"],
        field: str = "",
        old: str | None = None,
        new: str | None = None,
    ) -> Change:
        where, element = f"{self.table} {self.name}".strip(), self.name and f"{self.table}:{self.name}"
        return Change(change=change, where=where, element=element or None, field=field, old=old, new=new)

    @property
    def summary(self) -> str:
        return "; ".join(f"{field}: {text}" for field, text in self.cells.items() if text)


def compare_rows(old: Sequence[Row], new: Sequence[Row]) -> list[Change]:
    changes: list[Change] = []
    for table in dict.fromkeys(row.table for row in (*new, *old)):
        changes += _compare(*({row.name: row for row in rows if row.table == table} for rows in (old, new)))
    return changes


def _compare(old: dict[str, Row], new: dict[str, Row]) -> Iterator[Change]:
    was, now = list(old), list(new)
    blocks = SequenceMatcher(None, was, now, autojunk=False).get_matching_blocks()
    in_place = {name for block in blocks for name in now[block.b : block.b + block.size]}
    yield from (row.change("removed", old=row.summary) for name, row in old.items() if name not in new)
    for position, (name, row) in enumerate(new.items(), 1):
        if name not in old:
            yield row.change("added", new=row.summary)
            continue
        if name not in in_place:
            yield row.change("moved", "position", str(was.index(name) + 1), str(position))
        for field in dict.fromkeys((*old[name].cells, *row.cells)):
            before, after = old[name].cells.get(field), row.cells.get(field)
            if before != after:
                yield row.change("changed", field, before, after)
