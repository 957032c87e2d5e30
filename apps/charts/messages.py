"""Timeout messages: the journal's entries about timeouts, with their criteria, on screen and as files."""

from collections.abc import Iterable, Iterator
from io import BytesIO

from django.db.models import OuterRef, QuerySet, Subquery

from apps.accounts.problems import Invalid
from apps.journal.actors import Actor
from apps.journal.models import Entry
from apps.journal.printing.pdf import Pdf, cell_text, local_time
from apps.journal.printing.sheets import write_workbook
from apps.journal.services import audit
from apps.languages.printouts import say
from apps.sequencer.models import Run
from runtime.core.values import Json
from runtime.formats.tables import csv_chunks

CAME, CLEARED = "chart.timeout", "chart.timeout_cleared"
MOST_EXPORTED = 20_000
HEADER = ("Time", "Controller", "Chart", "Mode", "Step", "Following", "Kind", "Message", "Criteria")


def entries() -> QuerySet[Entry]:
    run = Run.objects.filter(pk=OuterRef("run_id"))
    found: QuerySet[Entry] = Entry.objects.filter(action__in=(CAME, CLEARED)).annotate(
        controller=Subquery(run.values("controller__name"))
    )
    return found.order_by("-id")


def message(entry: Entry) -> Json:
    return {
        "id": entry.pk,
        "time": entry.time,
        "run": entry.run_id,
        "controller": getattr(entry, "controller", None) or "",
        "element": entry.element,
        "step": entry.object,
        "cleared": entry.action == CLEARED,
        **{key: entry.data[key] for key in ("chart", "mode", "number", "title", "transitions", "kind")},
        "analysis": entry.data.get("analysis"),
    }


def _criteria(analysis: Json | None) -> Iterator[str]:
    if not analysis:
        return
    groups = [(each["name"], each["criteria"]) for each in analysis["transitions"]]
    groups += [("Interlock", analysis["interlock"])]
    groups += [(each["target"], each["criteria"]) for each in analysis["assignments"]]
    for name, criteria in groups:
        for each in criteria:
            value = cell_text(each["value"]) if each["quality"] == "good" else each["quality"]
            about = ", ".join(filter(None, (each["comment"], each["tag"], each["address"])))
            seen = f" ({each['name']} = {value})" if each["name"] else ""
            yield f"{name}: {each['text']}{seen} {about}".strip()
    if analysis["cut"]:
        yield "(The list is cut at the chart's limit.)"


def _row(entry: Entry) -> list[object]:
    each = message(entry)
    return [
        local_time(each["time"]),
        each["controller"],
        each["chart"],
        each["mode"],
        f"S{each['number']} {each['title'] or each['step']}",
        ", ".join(each["transitions"]),
        each["kind"],
        "Cleared" if each["cleared"] else "Timeout",
        "\n".join(_criteria(each["analysis"])),
    ]


def export(actor: Actor, chosen: QuerySet[Entry], form: str) -> bytes | Iterable[bytes]:
    if (count := chosen.count()) > MOST_EXPORTED:
        raise Invalid(
            f"These are {count:,} messages, and a file holds {MOST_EXPORTED:,}. Choose a shorter period."
        )
    rows = [_row(each) for each in chosen]
    audit(actor, "record.log_exported", "Timeout messages", data={"format": form, "entries": count})
    if form == "csv":
        return csv_chunks([HEADER, *rows])
    if form == "xlsx":
        write_workbook(file := BytesIO(), "Timeout messages", HEADER, rows)
        return file.getvalue()
    pdf = Pdf(say("Timeout messages"), printed_by=actor.username, landscape=True)
    pdf.table(HEADER, rows, (2.2, 1.3, 1.6, 0.9, 1.8, 1, 1.2, 1, 6))
    return pdf.finish()
