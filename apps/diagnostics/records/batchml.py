"""The record as a BatchML V0700 batch production record. The schema fixes the order of elements."""

import re
from datetime import UTC, datetime
from typing import Any

from lxml import etree

from apps.diagnostics.events import wording
from apps.diagnostics.records.model import RecordEvent, RunRecord
from apps.diagnostics.trends.history import history, span_of
from apps.journal.encoding import instant
from apps.sequencer.models import Run

NAMESPACE = "http://www.mesa.org/xml/B2MML"
NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# The beginning of an action, and the standard's type and subtype for it. The first match counts.
EVENT_TYPES = (
    (("alarm.", "limit."), "Alarm", "Process"),
    (("command.",), "Operator", "State Command"),
    (("prompt.",), "Operator", "Prompt Response"),
    (("material.",), "Material", "Consume"),
    (("value.",), "Control Recipe", "Modification"),
    (("phase.started", "phase.values_written"), "Procedural Execution", "Parameter Data"),
    (("phase.reported",), "Procedural Execution", "Process Data"),
    (("phase.", "step.", "run.state"), "Procedural Execution", "State Change"),
    (("signature.", "record."), "General", "Security"),
    (("",), "General", "Message"),
)
Element = Any


def _add(parent: Element, name: str, text: object = None) -> Element:
    child = etree.SubElement(parent, f"{{{NAMESPACE}}}{name}")
    if text is not None:
        spelt = (
            instant(text)
            if isinstance(text, datetime)
            else text
            if isinstance(text, str)
            else wording.spelt(text)
        )
        child.text = NOT_IN_XML.sub(lambda odd: f"[U+{ord(odd[0]):04X}]", spelt)
    return child


def _fill(parent: Element, **children: object) -> Element:
    for name, text in children.items():
        if text is not None and text != "":
            _add(parent, name, text)
    return parent


def _entry(parent: Element, name: str, entry_id: str, kind: str, time: datetime | None) -> Element:
    return _fill(_add(parent, name), EntryID=entry_id, ObjectType=kind, TimeStamp=time)


def _value(parent: Element, name: str, value: object, unit: object = "", key: str = "") -> None:
    element = _add(parent, name)
    _add(element, "ValueString", repr(value) if isinstance(value, float) else "" if value is None else value)
    kind = {bool: "boolean", int: "integer", float: "double"}.get(type(value), "string")
    _fill(element, DataType=kind, UnitOfMeasure=unit, Key=key)


def render(run: Run, record: RunRecord) -> bytes:
    root = etree.Element(f"{{{NAMESPACE}}}BatchProductionRecord", nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    document = record.document
    _fill(
        root,
        ID=record.id,
        EntryID="record",
        ObjectType="Batch Production Record",
        TimeStamp=record.finished_at,
    )
    _add(
        root,
        "Description",
        f"{document.name}, version {document.version}, SHA-256 {document.content_hash}: {record.state}",
    )
    _fill(root, EquipmentScope=record.controller, CreationDate=record.created_at, BatchID=record.name)
    _add(root, "ChangeIndication", record.content_hash)
    for unit in record.units:
        _add(root, "EquipmentID", unit)
    for lot in dict.fromkeys(each.lot for each in record.materials if each.lot):
        _add(root, "LotID", lot)
    status = "altered" if record.altered_entries else "test" if record.test else record.review.status
    _fill(root, RecordStatus=status, Version=document.version)
    _comments(_add(root, "Comments"), record)
    _trends(_add(root, "DataSets"), run, record)
    events = _add(root, "Events")
    for event in record.events:
        _event(events, event)
    _signatures(_add(root, "PersonnelIdentification"), record)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _comments(parent: Element, record: RunRecord) -> None:
    for event in record.events:
        for number, remark in enumerate(event.remarks, 1):
            comment = _entry(parent, "Comment", f"comment-{event.id}-{number}", "Comment", remark.time)
            by = wording.person(remark.actor, remark.actor_name)
            _fill(comment, RecordReference=f"event-{event.id}", CommentText=remark.text, PersonID=by)


def _trends(parent: Element, run: Run, record: RunRecord) -> None:
    span = span_of(run, record.since, record.until)
    for number, tag in enumerate(record.trend_tags, 1):
        series = history(tag, *span, points=5000)
        data_set = _entry(parent, "DataSet", f"trend-{number}", "Data Set", None)
        described = _fill(_add(data_set, "TagSpecification"), TagIndex=1, DataType="double")
        _add(described, "UnitOfMeasure", series.unit)
        _fill(described, DataSource=tag, DataCompression="minimum and maximum" if series.thinned else None)
        for time_ms, value, quality in zip(series.time, series.value, series.quality, strict=True):
            point = _fill(
                _add(data_set, "OrderedData"), TimeValue=datetime.fromtimestamp(time_ms / 1000, UTC)
            )
            sample = _fill(_add(point, "DataValue"), TagIndex=1)
            _add(sample, "Value", "" if value is None else repr(value))
            _add(sample, "Quality", quality)


def _event(parent: Element, event: RecordEvent) -> None:
    data = event.data if isinstance(event.data, dict) else {}
    _, kind, subtype = next(each for each in EVENT_TYPES if event.action.startswith(each[0]))
    element = _entry(parent, "Event", f"event-{event.id}", "Event", event.time)
    _fill(
        element, ExternalReference=event.hash, Description=event.object, EventType=kind, EventSubType=subtype
    )
    if event.action == "phase.activated":
        _fill(element, EquipmentID=data.get("unit"))
    for group in ("values", "setpoints", "actuals"):
        for name, given in data[group].items() if isinstance(data.get(group), dict) else ():
            value, unit = (given.get("value"), given.get("unit")) if isinstance(given, dict) else (given, "")
            _value(element, "Value", value, unit, name if group == "values" else f"{group}.{name}")
    if event.action == "material.added":
        for key in ("material", "lot", "set", "actual"):
            _value(element, "Value", data.get(key), data.get("unit") if key in ("set", "actual") else "", key)
    for name, value in (
        ("Value", data.get("new", event.after)),
        ("PreviousValue", data.get("old", event.before)),
    ):
        if value is not None:
            _value(element, name, value)
    said = [wording.title(event.action), wording.details(event.before, event.after, event.data), event.reason]
    _fill(
        element,
        MessageText=". ".join(filter(None, said)),
        PersonID=wording.person(event.actor, event.actor_name),
    )
    _fill(element, ProceduralElementReference=event.element, Category=event.action)
    if event.exception:
        _add(element, "Category", "exception")
    if kind == "Alarm":
        _fill(
            _add(element, "AlarmData"),
            AlarmEvent=event.action.partition(".")[2],
            AlarmType="Process",
            Priority=data.get("priority"),
        )


def _signatures(parent: Element, record: RunRecord) -> None:
    for number, each in enumerate(record.signatures, 1):
        kind = "Personnel Identification Manifest"
        manifest = _entry(parent, "PersonnelIdentificationManifest", f"signature-{number}", kind, each.time)
        _fill(
            manifest,
            Description=each.comment,
            RecordReference=each.of,
            Name=wording.person(each.username, each.full_name),
            ChangeIndication=each.content_hash,
            Reason=each.meaning + ("" if each.valid else " (invalid)"),
        )
