"""The report of one batch ID across units. It is read from the journal, so no later edit changes it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from django.db.models import QuerySet

from apps.accounts.problems import NotFound
from apps.accounts.rights import in_areas
from apps.journal.actors import Actor
from apps.journal.models import Entry
from apps.journal.printing.pdf import Pdf, cell_text, local_time
from apps.languages.printouts import say
from runtime.core.values import Json

STEP_HEADINGS = ("Started", "Ended", "Unit", "Sequence", "Step", "Left by")
VALUE_HEADINGS = ("Parameter", "Setpoint", "Actual", "Unit of measure")
# What the table of steps or of runs already says.
QUIET = ("step.entered", "step.left", "sequence.started", "sequence.ended")
SAID = ("command", "message", "text", "to")


def starts(actor: Actor) -> QuerySet[Entry]:
    """One entry for each time that a unit ran a sequence."""
    return Entry.objects.filter(in_areas(actor, "area_id"), action="sequence.started")


def runs(started: Sequence[Entry]) -> list[Json]:
    ends = list(Entry.objects.filter(action="sequence.ended", object__in={each.object for each in started}))
    found = []
    for start in started:
        same = (
            each
            for each in ends
            if (each.run_id, each.object, each.element) == (start.run_id, start.object, start.element)
        )
        end = next((each for each in same if each.pk > start.pk), None)
        found.append(
            {
                "id": start.pk,
                "batch_id": start.data["batch_id"],
                "run": start.run_id,
                "unit": start.data["unit"] or "",
                "sequence": start.data["sequence"],
                "started": _instant(start.data["since_ms"]),
                "ended": end and end.time,
                "outcome": end.data["outcome"] if end else "",
            }
        )
    return found


def _instant(time_ms: int) -> datetime:
    return datetime.fromtimestamp(time_ms / 1000, UTC)


def report(actor: Actor, batch_id: int) -> Json:
    started = list(starts(actor).filter(object=str(batch_id)))
    if not started:
        raise NotFound(f"No unit has run with the batch ID {batch_id}.")
    parts, steps, messages = runs(started), [], []
    for start, part in zip(started, parts, strict=True):
        # Inside a batch, the element says which phase an entry belongs to.
        entries = Entry.objects.filter(
            run_id=start.run_id, time__gte=part["started"], element__startswith=start.element
        )
        for entry in entries.filter(time__lte=part["ended"]) if part["ended"] else entries:
            if entry.action == "step.left" and entry.data["batch_id"] == batch_id:
                steps.append(_step(entry, part["unit"]))
            elif entry.action not in QUIET and (entry.action != "command.given" or entry.reason):
                messages.append(_message(entry, part["unit"]))
    steps.sort(key=lambda each: each["started"])
    messages.sort(key=lambda each: each["time"])
    return {"batch_id": batch_id, "runs": parts, "steps": steps, "messages": messages}


def _step(entry: Entry, unit: str) -> Json:
    setpoints, actuals = entry.data["setpoints"], entry.data["actuals"]
    values = [
        {
            "name": name,
            "setpoint": setpoints.get(name, {}).get("value"),
            "actual": actuals.get(name, {}).get("value"),
            "unit": (actuals.get(name) or setpoints[name])["unit"],
        }
        for name in sorted({*setpoints, *actuals})
    ]
    return {
        "started": _instant(entry.data["started_ms"]),
        "ended": entry.time,
        "unit": unit,
        "sequence": entry.data["sequence"],
        "step": entry.object,
        "reason": entry.data["reason"],
        "values": values,
    }


def _message(entry: Entry, unit: str) -> Json:
    data: Json = entry.data if isinstance(entry.data, dict) else {}
    parts = [cell_text(data[key]) for key in SAID if data.get(key)]
    if "new" in data:
        subject = f"{entry.object}: " if entry.action == "value.changed" else ""
        parts.append(f"{subject}{cell_text(data.get('old'))} → {cell_text(data['new'])}")
    return {
        "time": entry.time,
        "unit": unit,
        "actor": entry.actor,
        "action": entry.action,
        "text": "; ".join(filter(None, [*(parts or [entry.object]), entry.reason or data.get("reason")])),
        "exception": entry.exception,
    }


def _step_rows(steps: Iterable[Json]) -> Iterator[tuple[Json, list[object]]]:
    for step in steps:
        for value in step["values"] or [{}]:
            yield step, [value.get(key) for key in ("name", "setpoint", "actual", "unit")]


def csv_rows(found: Json) -> Iterator[Sequence[object]]:
    """Runs, steps and messages in one table, in time order. Times are UTC."""
    yield ("Batch ID", "Record", *STEP_HEADINGS, *VALUE_HEADINGS, "User", "Message")
    blank = [None] * len(VALUE_HEADINGS)
    rows: list[list[Any]] = [
        *(
            ["run", r["started"], r["ended"], r["unit"], r["sequence"], "", r["outcome"], *blank, "", ""]
            for r in found["runs"]
        ),
        *(
            [
                "step",
                s["started"],
                s["ended"],
                s["unit"],
                s["sequence"],
                s["step"],
                s["reason"],
                *values,
                "",
                "",
            ]
            for s, values in _step_rows(found["steps"])
        ),
        *(
            [m["action"], m["time"], None, m["unit"], "", "", "", *blank, m["actor"], m["text"]]
            for m in found["messages"]
        ),
    ]
    for row in sorted(rows, key=lambda row: row[1]):
        yield [
            found["batch_id"],
            *(
                each.isoformat(timespec="milliseconds") if isinstance(each, datetime) else each
                for each in row
            ),
        ]


def pdf(found: Json, actor: Actor) -> bytes:
    def when(moment: datetime | None) -> str:
        return local_time(moment) if moment else ""

    page = Pdf(
        say(f"Batch ID {found['batch_id']}"),
        say("Unit sequence report"),
        printed_by=actor.username,
        landscape=True,
    )
    page.heading("Units")
    page.table(
        ("Unit", "Sequence", "Started", "Ended", "Outcome"),
        (
            (r["unit"], r["sequence"], when(r["started"]), when(r["ended"]), say(r["outcome"] or "Under way"))
            for r in found["runs"]
        ),
    )
    page.heading("Steps")
    page.table(
        (*STEP_HEADINGS, *VALUE_HEADINGS),
        (
            (when(s["started"]), when(s["ended"]), s["unit"], s["sequence"], s["step"], s["reason"], *values)
            for s, values in _step_rows(found["steps"])
        ),
        (2.2, 2.2, 1.5, 1.5, 1.8, 1.1, 1.5, 1, 1, 1),
    )
    page.heading("Messages and operator actions")
    page.table(
        ("Time", "Unit", "User", "Event", "Details"),
        (
            (
                when(m["time"]),
                m["unit"],
                m["actor"],
                m["action"] + f" ({say('exception')})" * m["exception"],
                m["text"],
            )
            for m in found["messages"]
        ),
        (2, 1.5, 1.5, 2.2, 6),
    )
    return page.finish()
