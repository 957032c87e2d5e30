"""All that the server shows at one moment, read from the database and from Redis."""

import re
from dataclasses import replace
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from apps.feed.publish import kept
from apps.sequencer import health
from apps.sequencer.models import OPEN, Run
from apps.sequencer.services.commands import rules_of
from apps.units import models
from portal.opcua_server.controllers import controller_nodes
from portal.opcua_server.nodes import (
    ANY_COMMAND,
    CREATE_BATCH,
    Memory,
    Node,
    Nodes,
    matches,
    part,
    with_variables,
)
from runtime.core.values import MISSING, Json, Quality, Reading, TagType

TOP = ("Controllers", "Units", "Runs", "Tags")
ENDED_RUNS_STAY = timedelta(minutes=10)
UNIT_COMMANDS = ("Start", "Pause", "Resume", "Hold", "Restart", "Stop", "Abort")
NO_RUN = Run(pk=0, name="", kind="", state="", status="")


class Painter:
    def __init__(self) -> None:
        self._engineered: object = None
        self._tags: dict[str, Node] = {}
        self._tag_owner: dict[str, int] = {}
        self._units: list[tuple[str, int, str]] = []

    def paint(self, settings: models.OpcUaServer) -> dict[str, Node]:
        controllers = {each.pk: each for each in models.Controller.objects.all()}
        engineered = (settings.edition, [(each.pk, each.revision) for each in controllers.values()])
        if engineered != self._engineered:
            self._engineered = engineered
            self._read_plant(settings)
        vitals = {each["id"]: each for each in health.controllers()[1]}
        alive = {key for key, each in vitals.items() if each["alive"]}
        recent = Q(status__in=OPEN) | Q(finished_at__gt=timezone.now() - ENDED_RUNS_STAY)
        runs = list(Run.objects.filter(recent, controller__in=controllers).defer(*Run.HEAVY).order_by("pk"))
        nodes = {name: Node(name, None, methods=(CREATE_BATCH,) if name == "Runs" else ()) for name in TOP}
        for key, controller in controllers.items():
            program = next(
                (
                    run
                    for run in runs
                    if (run.controller_id, run.kind) == (key, "program") and run.status in OPEN
                ),
                None,
            )
            nodes.update(
                controller_nodes(controller, vitals.get(key, health.SILENT), program, settings.writable_tags)
            )
        for name, key, description in self._units:
            if key in controllers:
                nodes.update(_unit(name, description, controllers[key].area_id, runs, key in alive))
        for run in runs:
            live = run.controller_id in alive or run.status not in OPEN
            place = Node(
                f"{run.name} ({run.pk})", "Runs", controllers[run.controller_id].area_id, run_id=run.pk
            )
            nodes.update(
                with_variables(
                    f"Runs/{run.pk}", replace(place, methods=(ANY_COMMAND, *rules_of(run))), _facts(run), live
                )
            )
        self._refresh_tags(alive)
        return nodes | self._tags

    def _read_plant(self, settings: models.OpcUaServer) -> None:
        self._units = list(models.Unit.objects.values_list("name", "controller", "description"))
        self._tags, self._tag_owner = {}, {}
        for tag in models.Tag.objects.select_related("controller"):
            if not matches(settings.shown_tags, tag.name):
                continue
            writable = tag.writable and tag.station_id is None and matches(settings.writable_tags, tag.name)
            parent = "Tags"
            for dot in re.finditer(r"(?<=[^.])\.(?=[^.])", tag.name):
                # A folder's ID ends in its dot, so that it differs from that of a tag of its name.
                folder = f"Tags/{tag.name[: dot.end()]}"
                label = folder.removeprefix(parent).lstrip("/")[:-1]
                known = self._tags.setdefault(folder, Node(label, parent, tag.area_id))
                if known.area_id != tag.area_id:
                    self._tags[folder] = replace(known, area_id=None)
                parent = folder
            self._tag_owner[tag.name] = tag.controller_id
            self._tags[f"Tags/{tag.name}"] = Node(
                tag.name[len(parent) - len("Tags/") :] if parent != "Tags" else tag.name,
                parent,
                tag.area_id,
                TagType(tag.type),
                description=tag.description,
                unit=tag.unit,
                writes=(Memory(tag.controller_id), tag.name) if writable else None,
            )

    def _refresh_tags(self, alive: set[int]) -> None:
        samples = kept("tags", list(self._tag_owner))
        for name, controller in self._tag_owner.items():
            reading = MISSING
            if sample := samples.get(name):
                quality = Quality(sample["quality"]) if controller in alive else Quality.STALE
                reading = Reading(sample["value"], quality, sample["time"])
            if (node := self._tags[f"Tags/{name}"]).reading != reading:
                self._tags[f"Tags/{name}"] = replace(node, reading=reading)


def _facts(run: Run) -> Json:
    return {
        "Id": run.pk,
        "Name": run.name,
        "Kind": run.kind,
        "Status": str(run.status),
        "State": run.state,
        "Active": ", ".join(run.active),
        "Flags": ", ".join(run.flags),
        "Allowed": ", ".join(run.allowed),
        "Waiting": "; ".join(f"{each['step']}: {each['reason']}" for each in run.waiting),
        "Units": ", ".join(run.units),
    }


def _unit(name: str, description: str, area_id: int | None, runs: list[Run], live: bool) -> Nodes:
    """Shows the run that holds the unit, or else the one that stands on it, at an ID that never changes."""
    holders = [run for run in runs if run.status in OPEN and name in run.units]
    standing = [run for run in runs if run.status in OPEN and run.unit == name]
    candidates = holders or standing
    run = candidates[0] if candidates else NO_RUN
    # With several, a command would be a guess: the client must name the run.
    target = run.pk if len(candidates) == 1 else None
    place = Node(
        name, "Units", area_id, description=description, methods=(ANY_COMMAND, *UNIT_COMMANDS), run_id=target
    )
    return with_variables(f"Units/{part(name)}", place, _facts(run) | {"Holders": len(holders)}, live)
