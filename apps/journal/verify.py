"""Proving that the journal is as it was written. It reads in slices, so memory use is constant."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db import DatabaseError
from django.db.models import Max, OuterRef, QuerySet, Subquery, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from apps.journal.encoding import HASHED_FIELDS, JSON_FIELDS, entry_hash, instant
from apps.journal.models import Chain, Entry
from runtime.core.findings import BadInput, error

SLICE = 2000
CHECKPOINT_FORMAT = "phaseline-journal-checkpoint-1"
SEQ = HASHED_FIELDS.index("seq")
# The cast keeps the JSON columns as their stored text, which is what was hashed.
STORED = [Cast(name, TextField()) if name in JSON_FIELDS else name for name in HASHED_FIELDS]

# Checks of records that are tied into the journal from other tables. Each yields its faults.
FURTHER_CHECKS: list[Callable[[], Iterable[str]]] = []


@dataclass
class Report:
    chains: int = 0
    entries: int = 0
    faults: list[str] = field(default_factory=list)  # The first of each chain.

    @property
    def ok(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        return (
            "\n".join(self.faults)
            or f"The journal is intact: {self.entries} entries in {self.chains} chains."
        )


class Broken(Exception):
    def __init__(self, chain: str, seq: int, what: str) -> None:
        super().__init__(f"Chain {chain}: entry {seq} {what}.")


def checkpoint() -> dict[str, Any]:
    """The head of each chain. Kept elsewhere, it exposes a journal that was cut short or rewritten."""
    heads = {head.name: {"seq": head.seq, "hash": head.hash} for head in Chain.objects.order_by("name")}
    return {"format": CHECKPOINT_FORMAT, "time": instant(timezone.now()), "chains": heads}


def verify(earlier: object = None) -> Report:
    """Check every chain, and against `earlier`, a `checkpoint()`. It is safe while entries are added."""
    marks = {} if earlier is None else _marks(earlier)
    # Read before the heads, so that an entry beyond its head cannot be one that was just added.
    tails = dict(Entry.objects.order_by().values_list("chain").annotate(Max("seq")))
    heads = {head.name: head for head in Chain.objects.all()}
    report = Report()
    for name in sorted({*tails, *heads, *marks}):
        head = heads.get(name) or Chain(name=name)
        try:
            _check_chain(head, tails.get(name, 0))
            if name in marks:
                _check_mark(head, *marks[name])
        except Broken as fault:
            report.faults.append(str(fault))
        report.chains += 1
        report.entries += head.seq
    for check in FURTHER_CHECKS:
        report.faults.extend(check())
    return report


def _marks(earlier: Any) -> dict[str, tuple[int, str]]:
    try:
        if isinstance(earlier, Mapping) and earlier["format"] == CHECKPOINT_FORMAT:
            return {name: (int(head["seq"]), str(head["hash"])) for name, head in earlier["chains"].items()}
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        pass
    raise BadInput(error("invalid", "checkpoint", "This is not a checkpoint of a Phaseline journal."))


def _rows(chain: str, last: int) -> Iterator[tuple[Any, ...]]:
    rows = Entry.objects.filter(chain=chain, seq__lte=last).order_by("seq").values_list(*STORED, "id", "hash")
    seq, size = 0, SLICE
    while True:
        try:
            found = list(rows.filter(seq__gt=seq)[:size])
        except (ValueError, TypeError, AttributeError, DatabaseError):
            if size == 1:
                raise Broken(chain, seq + 1, "was altered, and cannot be read") from None
            size = 1
            continue
        if not found:
            return
        yield from found
        seq = found[-1][SEQ]


def _check_chain(head: Chain, tail: object) -> None:
    chain, seq, previous_id, previous = head.name, 0, 0, ""
    for *values, entry_id, stored in _rows(chain, head.seq):
        seq += 1
        if values[SEQ] != seq:
            raise Broken(chain, seq, "is missing")
        intact = entry_hash(previous, values) == stored
        if not intact or entry_id < previous_id:
            swapped = intact or Entry.objects.filter(chain=chain, seq__gt=seq, id__lt=entry_id).exists()
            raise Broken(chain, seq, f"(row {entry_id}) {'is out of order' if swapped else 'was altered'}")
        previous_id, previous = entry_id, stored
    if seq < head.seq:
        raise Broken(chain, seq + 1, f"is missing: the tail was cut, up to entry {head.seq}")
    if not isinstance(tail, int) or tail > head.seq:
        raise Broken(
            chain, head.seq + 1, "lies beyond the chain's head: it was added, or the head was altered"
        )
    if Entry.objects.filter(chain=chain, seq__lt=1).exists():
        raise Broken(chain, 0, "was added before the chain's start")
    if previous != head.hash:
        raise Broken(chain, seq, "does not match the chain's head: it or the head was altered")


def _check_mark(head: Chain, seq: int, expected: str) -> None:
    if seq > head.seq:
        raise Broken(
            head.name, head.seq + 1, f"is missing: the tail was cut, as the checkpoint has {seq} entries"
        )
    if seq and not Entry.objects.filter(chain=head.name, seq=seq, hash=expected).exists():
        raise Broken(head.name, seq, "does not match the checkpoint: it or an earlier entry was rewritten")


def altered(entries: QuerySet[Entry]) -> list[int]:
    """The IDs among `entries` whose content does not fit their hash. It cannot see missing ones."""
    before = Entry.objects.filter(chain=OuterRef("chain"), seq=OuterRef("seq") - 1).order_by().values("hash")
    rows = entries.annotate(previous=Subquery(before)).values_list(*STORED, "id", "hash", "previous")
    return [
        entry_id
        for *values, entry_id, stored, previous in rows.iterator()
        if entry_hash(previous or "", values) != stored
    ]
