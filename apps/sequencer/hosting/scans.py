"""What committing a scan changes: the journal, alarms, commands and runs."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from django.db import transaction
from django.db.models import F, Value
from pydantic_core import PydanticSerializationError, to_json

from apps.feed.publish import changed
from apps.journal.alarms import set_alarm
from apps.journal.services import NewEntry, append, controller_chain
from apps.sequencer import hooks, models
from apps.sequencer.models import EMPTY, CommandStatus, Recording, Run, RunStatus
from apps.sequencer.services.runs import equipment_of
from apps.sequencer.wake import UNSTORED
from apps.units.models import Controller
from runtime.core.values import Json
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Command, Event
from runtime.host.store import Commit, RunRecord

log = logging.getLogger(__name__)


def store_scans(controller: Controller, commits: Sequence[Commit]) -> None:
    ids = sorted({int(run_id) for commit in commits for run_id in commit.runs if run_id})
    rows = Run.objects.select_for_update().filter(pk__in=ids).order_by("pk")
    scans = Scans(controller, {run.pk: run for run in rows.only("name", "status", "state", "started_at")})
    for commit in commits:
        time = datetime.fromtimestamp(commit.wall_ms / 1000, UTC)
        for run_id, record in commit.runs.items():
            scans.add(scans.runs.get(int(run_id or 0)), record, time)
    scans.finish()


def _as_text(data: Json) -> object:
    """Several times as fast as the column's own encoder, during which no scan could run."""
    try:
        return Value(to_json(data, inf_nan_mode="strings").decode())
    except PydanticSerializationError:  # A lone surrogate, which the column spells out.
        return data


class Scans:
    def __init__(self, controller: Controller, runs: dict[int, Run]) -> None:
        self.controller, self.runs = controller, runs
        self.chain = controller_chain(controller.pk)
        self.entries: list[NewEntry] = []
        self.columns: defaultdict[int, Json] = defaultdict(dict)
        self.frames: defaultdict[int, list[Json]] = defaultdict(list)
        self.events: defaultdict[int, list[Event]] = defaultdict(list)

    def add(self, run: Run | None, record: RunRecord, time: datetime) -> None:
        for command, reason in record.answers:
            self._answer(run, command, reason, time)
        for event in record.events:
            self._journal(
                run,
                time,
                event.action,
                event.object,
                element=event.element,
                data=event.data,
                actor=event.actor,
                exception=event.exception,
            )
        for alarm in record.alarms:
            self._flush()  # An alarm makes its own entry, which must keep its place.
            set_alarm(
                f"run/{run.pk}/{alarm.key}" if run else f"controller/{self.controller.pk}/{alarm.key}",
                alarm.active,
                message=alarm.message,
                priority=alarm.priority,
                advice=alarm.advice,
                source=(run or self.controller).name,
                run_id=run.pk if run else None,
                area_id=self.controller.area_id,
                chain=self.chain,
                time=time,
            )
        if run:
            self._note_state(run, record, time)

    def finish(self) -> None:
        self._flush()
        for run_id, columns in self.columns.items():
            bulky = {name: _as_text(columns[name]) for name in columns.keys() & {"view", "checkpoint"}}
            Run.objects.filter(pk=run_id).update(**columns | bulky)
            run = self.runs[run_id]
            if (columns.get("status", run.status), columns.get("state", run.state)) != (
                run.status,
                run.state,
            ):
                changed("run")
            if "spec" in columns:
                changed("run", "runspec")
        Recording.objects.bulk_create(
            Recording(run_id=key, frames=frames) for key, frames in self.frames.items()
        )
        for hook in hooks.COMMIT if self.events else ():
            try:
                with transaction.atomic():
                    hook(self.controller.pk, self.events)
            except Exception:
                # A fault there must not keep every run of the controller from being committed.
                log.exception("%s failed", hook.__qualname__)

    def _note_state(self, run: Run, record: RunRecord, time: datetime) -> None:
        columns = self.columns[run.pk]
        columns.update(record.live or {})
        if record.events:
            self.events[run.pk] += record.events
        if record.frames:
            self.frames[run.pk] += record.frames
        if record.checkpoint:
            columns["checkpoint"] = record.checkpoint
        if record.spec:
            Run.objects.filter(pk=run.pk, first_spec=EMPTY).update(first_spec=F("spec"))
            columns |= {"spec": record.spec, "equipment": equipment_of(RunSpec.from_json(record.spec))}
        if record.ended:
            columns |= {
                "status": record.ended,
                "finished_at": time,
                "allowed": [],
                "waiting": [],
                "units": [],
            }
        if run.started_at is None and columns.get("status") in (RunStatus.RUNNING, RunStatus.FINISHED):
            run.started_at = columns["started_at"] = time
            columns.setdefault("started_by", next((each.actor for each, no in record.answers if not no), ""))

    def _answer(self, run: Run | None, command: Command, reason: str | None, time: datetime) -> None:
        status = CommandStatus.DONE if reason is None else CommandStatus.REFUSED
        answer = {"status": status, "reason": reason or "", "answered_at": time}
        key, actor = command.id, command.actor
        if key.startswith(UNSTORED):
            given = {"controller": self.controller, "run": run, "name": command.name, "actor": actor}
            key = str(models.Command.objects.create(**given, created_at=time, **answer).pk)
            data = {"command": command.name, "args": {}, "recorded_late": True}
            self._journal(run, time, "command.given", command.name, actor=actor, data=data, exception=True)
        elif key:
            stored = models.Command.objects.filter(pk=int(key))
            if not stored.filter(status=CommandStatus.PENDING).update(**answer):
                return
            actor = stored.values_list("actor", flat=True).get()
        if run and reason is None and command.name == "Update" and "version" in command.args:
            self.columns[run.pk]["version_id"] = command.args["version"]
        self._journal(
            run,
            time,
            f"command.{status}",
            f"{command.name} {run or self.controller}",
            object_type="command",
            object_id=key,
            actor=actor,
            reason=reason or "",
            outcome=status,
            data={"command": command.name},
        )
        changed("command")

    def _journal(self, run: Run | None, time: datetime, action: str, name: str, **more: Any) -> None:
        about = run or self.controller
        more = {"object_type": about._meta.model_name, "object_id": about.pk, **more}
        run_id, area_id = run.pk if run else None, self.controller.area_id
        self.entries.append(
            NewEntry(action, name or about.name, time=time, run_id=run_id, area_id=area_id, **more)
        )

    def _flush(self) -> None:
        append(self.chain, self.entries)
        self.entries = []
