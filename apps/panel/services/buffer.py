"""The diagnostic buffer: the newest entries of a controller's journal chain that concern the controller."""

from datetime import UTC, datetime
from functools import lru_cache

from django.db.models import QuerySet

from apps.journal.models import Entry
from apps.journal.services import controller_chain
from apps.panel.services.programs import standing
from apps.units.models import Controller
from runtime.controller.program.model import Settings
from runtime.core.values import Json

# Action: its event ID, its class, and the text where the entry brings none.
EVENTS: dict[str, tuple[int, str, str]] = {
    "controller.mode": (100, "mode", ""),
    "controller.restart": (101, "mode", ""),
    "controller.selector": (102, "mode", ""),
    "controller.started": (103, "mode", ""),
    "controller.shutdown": (104, "mode", ""),
    "controller.host_started": (105, "mode", "A worker took the controller: {cause}."),
    "controller.time_error": (200, "error", ""),
    "controller.program_error": (201, "error", ""),
    "controller.access_error": (202, "error", ""),
    "controller.exec_error": (203, "error", ""),
    "controller.unreadable": (204, "error", ""),
    "controller.journal_stalled": (205, "error", "The journal does not answer, so the runs are held."),
    "controller.station_fault": (300, "field", ""),
    "controller.tag_fault": (301, "field", ""),
    "station.lost": (302, "field", "The link to {object} is down: {reason}"),
    "station.connected": (303, "field", "The link to {object} is up."),
    "controller.download": (400, "engineering", ""),
    "controller.restored": (401, "engineering", ""),
    "controller.reset": (402, "engineering", ""),
    "controller.clock_set": (403, "engineering", ""),
    "controller.modified": (404, "engineering", ""),
    "tag.modified": (405, "engineering", "{object} was modified from {old} to {new}."),
    "tag.forced": (406, "engineering", "{object} was forced to {new}."),
    "tag.unforced": (407, "engineering", "The force on {object} was released."),
    "controller.message": (500, "program", ""),
}


class _Blanks(dict[str, object]):
    def __missing__(self, key: str) -> str:
        return ""


def _matching(controller_id: int) -> QuerySet[Entry]:
    return Entry.objects.filter(chain=controller_chain(controller_id), action__in=EVENTS).order_by("-seq")


def _size(controller: Controller) -> int:
    run = standing(controller).only("spec", "view").first()
    loaded = run and run.view.get("loaded", True)
    return int(run.spec["document"]["settings"]["buffer_size"]) if run and loaded else Settings().buffer_size


def entries(controller: Controller) -> QuerySet[Entry]:
    return _matching(controller.pk)[: _size(controller)]


def text_of(entry: Entry) -> str:
    return str(
        entry.data.get("text") or EVENTS[entry.action][2].format_map(_Blanks(entry.data, object=entry.object))
    )


def shown(entry: Entry) -> Json:
    event_id, event_class, _ = EVENTS[entry.action]
    details = {key: value for key, value in entry.data.items() if key not in ("text", "clock", "incoming")}
    return {
        "id": entry.pk,
        "time": entry.data.get("clock") or round(entry.time.timestamp() * 1000),
        "event_id": event_id,
        "event_class": event_class,
        "action": entry.action,
        "text": text_of(entry),
        "incoming": entry.data.get("incoming"),
        "user": "" if entry.actor == "System" else entry.actor,
        "details": {key: value for key, value in details.items() if value not in (None, "")},
    }


def listed(controller: Controller) -> list[Json]:
    return [{"number": number, **shown(entry)} for number, entry in enumerate(entries(controller), 1)]


@lru_cache(maxsize=64)
def _as_of(controller: Controller, newest_hash: str | None) -> Json:
    return {str(entry.pk): shown(entry) for entry in entries(controller)}


def live(controller: Controller) -> Json:
    """Asked for twice a second by each open panel, so it is only built anew after a new entry."""
    return _as_of(controller, _matching(controller.pk).values_list("hash", flat=True).first())


def as_text(controller: Controller) -> str:
    lines = [f"Diagnostic buffer of {controller.name}"]
    for entry in listed(controller):
        time = datetime.fromtimestamp(entry["time"] / 1000, UTC).isoformat(" ", "milliseconds")[:-6]
        state = {True: "incoming", False: "outgoing", None: ""}[entry["incoming"]]
        facts = {"state": state, "user": entry["user"], **entry["details"]}
        lines += ["", f"{entry['number']}  {time}  event {entry['event_id']}  {entry['text']}"]
        lines += [f"    {key}: {value}" for key, value in facts.items() if value != ""]
    return "".join(" ".join(line.splitlines()) + "\n" for line in lines)
