"""The record that a quality department files. What a reviewer needs first comes first."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from apps.diagnostics.events import wording
from apps.diagnostics.events.export import Progress
from apps.diagnostics.records import drawings
from apps.diagnostics.records.model import RecordEvent, RecordStep, RunRecord
from apps.diagnostics.trends.history import history, milliseconds, span_of
from apps.journal.printing.pdf import MUTED, Pdf, local_time, outline_of
from apps.languages.printouts import decimal, say
from apps.sequencer.models import Run
from runtime.engines.kinds import parse_document

LANES_A_DRAWING = 55
STATUS = {
    "unfinished": "Not finished",
    "open": "Not signed off: exceptions await review",
    "reviewed": "Not signed off",
    "released": "Signed off",
}
UNPRINTED = ("rules", "about", "job_tag")  # Settings rather than facts of the batch; the JSON has them.
SIGNED = {"document": "Document", "command": "Command", "record": "This record"}


def duration(ms: float | None) -> str:
    if ms is None:
        return ""
    minutes, seconds = divmod(round(ms / 1000), 60)
    return (
        f"{decimal(round(ms / 1000, 1))} s"
        if ms < 60_000
        else f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    )


def render(run: Run, record: RunRecord, printed_by: str, progress: Progress) -> bytes:
    marks = ["TEST RUN" if record.test else "", "ALTERED" if record.altered_entries else ""]
    marks += ["Excerpt" if record.since or record.until else "", STATUS[record.review.status]]
    pdf = Pdf(
        f"{say('Batch record' if record.kind == 'recipe' else 'Run record')}: {record.name}",
        _version(record),
        printed_by=printed_by,
        mark=" · ".join(say(mark) for mark in marks if mark),
    )
    sheet = Sheet(pdf, run, record)
    parts = (sheet.summary, sheet.signatures, sheet.exceptions, sheet.values, sheet.steps, sheet.materials)
    for number, part in enumerate((*parts, sheet.actions, sheet.alarms, sheet.trends, sheet.document)):
        part()
        progress(0.05 * (number + 1))
    pdf.heading("Event log")
    pdf.table(
        ["Time", "User", "Event", "Object", "Details"],
        sheet.log(record.events, lambda done: progress(0.5 + done / 2)),
        (2.5, 1.5, 2.4, 2.2, 4),
        size=7,
    )
    pdf.paragraph(say("End of the record."), colour=MUTED)
    return pdf.finish()


class Sheet:
    def __init__(self, pdf: Pdf, run: Run, record: RunRecord) -> None:
        self.pdf, self.run, self.record = pdf, run, record
        self.span = span_of(run, record.since, record.until)

    def at(self, moment: datetime | None, by: str = "") -> str:
        return "" if moment is None else local_time(moment, self.record.zone) + (by and f" {say('by')} {by}")

    def summary(self) -> None:
        record, ended = self.record, self.record.finished_at
        period = f"{self.at(record.since) or say('the start')} – {self.at(record.until) or say('the end')}"
        altered = ", ".join(map(str, record.altered_entries))
        self.pdf.facts(
            [
                ("Number", record.id),
                ("State", say(record.state)),
                (record.kind.replace("-", " ").capitalize(), _version(record)),
                ("Its hash", record.document.content_hash),
                *(
                    (name.replace("_", " ").capitalize(), wording.spelt(value))
                    for name, value in record.options.items()
                    if name not in UNPRINTED
                ),
                ("Controller", record.controller),
                ("Units used", ", ".join(record.units)),
                ("Created", self.at(record.created_at, record.created_by)),
                ("Started", self.at(record.started_at, record.started_by)),
                ("Ended", self.at(ended)),
                (
                    "Duration",
                    ended
                    and record.started_at
                    and duration(milliseconds(ended) - milliseconds(record.started_at)),
                ),
                ("Period shown", period if record.since or record.until else ""),
                (
                    "Exceptions",
                    f"{len(record.exceptions)}; {say('not reviewed')}: {record.review.unreviewed}",
                ),
                ("Record hash", record.content_hash),
                (
                    "Integrity",
                    say(
                        f"ALTERED entries: {altered}"
                        if altered
                        else f"All {record.event_count} entries fit their hashes"
                    ),
                ),
            ]
        )

    def signatures(self) -> None:
        self.pdf.heading("Signatures")
        rows = (
            (
                say(SIGNED[each.of]),
                each.meaning
                + ("" if each.valid else f" ({say('INVALID: it does not fit what was signed')})"),
                wording.person(each.username, each.full_name),
                self.at(each.time),
                each.comment,
                each.content_hash,
            )
            for each in self.record.signatures
        )
        self.pdf.table(
            ["Of", "Meaning", "Signed by", "Time", "Comment", "Hash signed"],
            rows,
            (1.4, 2.4, 2.4, 2.8, 2.2, 2.8),
        )

    def _said(self, event: RecordEvent) -> str:
        return "\n".join(filter(None, [wording.details(event.before, event.after, event.data), event.reason]))

    def _remarks(self, event: RecordEvent) -> str:
        return "\n".join(
            f"{each.text}\n({say('Reviewed' if each.review else 'Comment')} "
            f"{self.at(each.time, wording.person(each.actor, each.actor_name))})"
            for each in event.remarks
        )

    def exceptions(self) -> None:
        self.pdf.heading("Exceptions")
        rows = (
            (
                self.at(each.time),
                f"{say(wording.title(each.action))}\n{each.object}",
                each.actor,
                self._said(each),
                ("" if each.reviewed else say("NOT REVIEWED") + "\n") + self._remarks(each),
            )
            for each in self.record.exceptions
        )
        header = ["Time", "Exception", "User", "Details", "Review"]
        self.pdf.table(header, rows, (2.6, 3, 1.4, 3, 3.2), empty="None: nothing departed from the document.")

    def values(self) -> None:
        record = self.record
        self.pdf.heading("Set and actual values")
        lines = [("", each) for each in record.parameters]
        lines += [(step.name, each) for step in record.steps for each in step.values]
        rows = (
            (
                step or f"({say('Recipe')})",
                each.name,
                _short(each.set),
                _short(each.actual),
                each.unit,
                say("Changed") * each.changed,
            )
            for step, each in lines
        )
        self.pdf.table(["Step", "Value", "Set", "Actual", "Measure", "Note"], rows, (3, 3, 2, 2, 1.2, 1.2))
        if record.changes:
            self.pdf.heading(say("Values changed since entry"), level=2)
            changes = (
                (self.at(each.time), each.actor, each.object, self._said(each)) for each in record.changes
            )
            self.pdf.table(["Time", "User", "Of", "Change"], changes, (2.5, 1.5, 3, 5.5))

    def steps(self) -> None:
        steps = self.record.steps
        lanes: dict[str, list[RecordStep]] = {}
        for step in steps:
            lanes.setdefault(step.element, []).append(step)
        self.pdf.heading("Steps", room=drawings.LANE * min(len(lanes), LANES_A_DRAWING) + 40)
        for first in range(0, len(lanes), LANES_A_DRAWING):
            some = list(lanes.values())[first : first + LANES_A_DRAWING]
            self.pdf.drawing(drawings.timeline(some, self.span, self.record.zone, self.pdf.width))
        rows = (
            (
                each.name,
                each.unit,
                self.at(each.started),
                self.at(each.ended),
                duration(each.duration_ms),
                say(each.outcome),
            )
            for each in steps
        )
        self.pdf.table(
            ["Step", "Unit", "Started", "Ended", "Duration", "Outcome"], rows, (3, 1.7, 2.6, 2.6, 1.2, 1.3)
        )

    def materials(self) -> None:
        self.pdf.heading("Materials and lots")
        rows = (
            (
                self.at(each.time),
                each.material,
                each.lot,
                _short(each.set),
                _short(each.actual),
                each.unit,
                each.by,
            )
            for each in self.record.materials
        )
        self.pdf.table(
            ["Time", "Material", "Lot", "Set", "Actual", "Measure", "By"], rows, (2.6, 2.4, 2, 1, 1, 1.1, 2.3)
        )

    def actions(self) -> None:
        self.pdf.heading("Operator actions")
        commands = (
            (
                self.at(each.time),
                each.by,
                f"{say(each.command)} {wording.spelt(each.args)}",
                each.reason,
                f"{say(each.status.capitalize())} {say(each.refusal)}",
            )
            for each in self.record.commands
        )
        self.pdf.table(["Time", "By", "Command", "Reason", "Result"], commands, (2.6, 2.6, 3, 2.4, 2))
        if self.record.prompts:
            self.pdf.heading(say("Prompts and instructions"), level=2)
            prompts = (
                (self.at(each.time), each.by, each.step, each.text, each.value)
                for each in self.record.prompts
            )
            self.pdf.table(["Time", "By", "Step", "Text", "Answer"], prompts, (2.6, 2.6, 2, 3.8, 1.6))

    def alarms(self) -> None:
        self.pdf.heading("Alarms")
        rows = (
            (
                self.at(each.raised),
                each.message,
                each.priority // 250 + 1,
                self.at(each.cleared),
                self.at(each.acknowledged, each.acknowledged_by),
            )
            for each in self.record.alarms
        )
        self.pdf.table(
            ["Raised", "Alarm", "Priority", "Cleared", "Acknowledged"], rows, (2.6, 3.8, 1, 2.6, 2.6)
        )

    def trends(self) -> None:
        record = self.record
        self.pdf.heading("Trends", room=150 if record.trend_tags else 20)
        note = "Dotted lines mark where steps began. Shaded times have no trustworthy value."
        self.pdf.paragraph(
            say(note if record.trend_tags else "No tag of this run was recorded."), size=8, colour=MUTED
        )
        marks = [milliseconds(step.started) for step in record.steps]
        for series in (history(tag, *self.span, points=600) for tag in record.trend_tags):
            self.pdf.heading(
                f"{series.tag} [{series.unit}]" if series.unit else series.tag, level=2, room=100
            )
            self.pdf.drawing(drawings.trend(series, marks, self.span, record.zone, self.pdf.width))

    def document(self) -> None:
        if draw := outline_of(self.record.kind):
            self.pdf.page_break()
            self.pdf.heading(f"{self.record.document.name}, as it ran")
            draw(self.pdf, parse_document(self.run.spec["document"]))

    def log(self, events: Sequence[RecordEvent], progress: Progress) -> Iterator[tuple[str, ...]]:
        for number, each in enumerate(events):
            if number % 500 == 0:
                progress(number / len(events))
            said = "\n".join(filter(None, [self._said(each), "" if each.exception else self._remarks(each)]))
            yield self.at(each.time), each.actor, say(wording.title(each.action)), each.object, said


def _version(record: RunRecord) -> str:
    return f"{record.document.name}, {say('version')} {record.document.version}"


def _short(value: object) -> str:
    """A REAL from a PLC has seven digits; any more are noise."""
    return decimal(value, 7) if isinstance(value, float) and abs(value) < 1e7 else wording.spelt(value)
