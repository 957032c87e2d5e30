"""The event log as a file. CSV and workbooks take any number of entries in constant memory."""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from typing import Any

from django.db.models import QuerySet

from apps.accounts.problems import TooLarge
from apps.diagnostics.events import wording
from apps.diagnostics.events.selection import EntryFilters, select
from apps.journal.actors import Actor
from apps.journal.encoding import instant
from apps.journal.models import Entry
from apps.journal.printing.pdf import Pdf
from apps.journal.printing.sheets import write_workbook
from apps.journal.services import audit
from apps.languages.printouts import say
from runtime.formats.tables import csv_chunks

Progress = Callable[[float], None]

SLICE = 2000
MOST_IN_A_PDF = 50_000
COLUMNS = {
    "id": "ID",
    "time": "Time (UTC)",
    "actor": "User ID",
    "actor_name": "Name",
    "address": "Address",
    "action": "Action",
    "object": "Object",
    "element": "Element",
    "before": "Old value",
    "after": "New value",
    "data": "Details",
    "reason": "Reason or comment",
    "outcome": "Outcome",
    "run_id": "Run",
    "exception": "Exception",
    "group": "Group",
    "event_class": "Class",
    "chain": "Chain",
    "seq": "Number",
    "hash": "Hash",
}


def export(
    actor: Actor, query: Mapping[str, str], form: str, progress: Progress | None = None
) -> Iterator[bytes]:
    """Checks and records the export at once; the work is done as the result is read."""
    given = {name: query[name] for name in EntryFilters.base_filters if query.get(name)}
    # Entries that arrive meanwhile are left out, or a busy plant would keep the export going.
    entries = select(actor, given).filter(id__lte=Entry.objects.values_list("id", flat=True).last() or 0)
    total = entries.count()
    if form == "pdf" and total > MOST_IN_A_PDF:
        raise TooLarge(
            f"A PDF is limited to {MOST_IN_A_PDF} entries, and these are {total}. Narrow the filter."
        )
    audit(actor, "record.log_exported", "Event log", data={"format": form, "entries": total, "filter": given})
    rows = _sliced(entries, total, progress)
    if form == "csv":
        return csv_chunks(chain([list(COLUMNS.values())], map(_cells, rows)))
    return _workbook(rows) if form == "xlsx" else _pdf(actor, given, total, rows)


def _sliced(entries: QuerySet[Entry], total: int, progress: Progress | None) -> Iterator[dict[str, Any]]:
    last = done = 0
    while rows := list(entries.filter(id__gt=last).order_by("id").values(*COLUMNS)[:SLICE]):
        yield from rows
        last, done = rows[-1]["id"], done + len(rows)
        if progress:
            progress(done / max(total, done))


def _cells(row: dict[str, Any]) -> list[object]:
    for name in ("before", "after", "data"):
        row[name] = wording.spelt(row[name]) if isinstance(row[name], dict | list) else row[name]
    row["time"] = instant(row["time"])
    return list(row.values())


def _workbook(rows: Iterator[dict[str, Any]]) -> Iterator[bytes]:
    with tempfile.TemporaryFile() as file:
        write_workbook(file, "Event log", list(COLUMNS.values()), map(_cells, rows))
        file.seek(0)
        while chunk := file.read(2**20):
            yield chunk


def _pdf(actor: Actor, given: dict[str, str], total: int, rows: Iterator[dict[str, Any]]) -> Iterator[bytes]:
    by = wording.person(actor.username, actor.full_name)
    pdf = Pdf(
        say("Event log"),
        say(f"{total} entries. Filter: {wording.spelt(given) or 'none'}."),
        printed_by=by,
        landscape=True,
    )
    lines = (
        (
            f"{row['chain']} #{row['seq']}",
            row["time"],
            wording.person(row["actor"], row["actor_name"]),
            say(wording.title(row["action"])) + (f" ({say('exception')})" if row["exception"] else ""),
            row["object"],
            wording.details(row["before"], row["after"], row["data"]),
            row["reason"],
        )
        for row in rows
    )
    header = ["Entry", "Time", "User", "Event", "Object", "Details", "Reason or comment"]
    pdf.table(header, lines, (2, 2.5, 2.4, 2.6, 3, 4.5, 3))
    yield pdf.finish()
