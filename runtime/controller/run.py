"""One run as its controller holds it."""

from dataclasses import dataclass, field
from typing import Literal

from runtime.controller.recording import Recorder, command_from_json, command_to_json
from runtime.core.values import Json, Value
from runtime.engines.kinds import RunSpec, create_engine
from runtime.engines.looks import by_name
from runtime.engines.protocol import Alarm, Command, Event, Read, Restart

CHECKPOINT_FORMAT = 1

Ending = Literal["finished", "removed", "failed"]


@dataclass(slots=True)
class RunOutput:
    """What one scan of one run has to report."""

    writes: list[tuple[str, Value]] = field(default_factory=list)  # By the document's own names.
    events: list[Event] = field(default_factory=list)
    alarms: list[Alarm] = field(default_factory=list)  # Only those that changed.
    answers: list[tuple[Command, str | None]] = field(default_factory=list)
    checkpoint: bool = False  # Must be committed before this scan's writes go out.
    new_spec: bool = False
    ended: Ending | None = None


class Run:
    def __init__(self, spec: RunSpec, recorded: bool = False) -> None:
        self.spec = spec
        self.engine = create_engine(spec)
        self.state = str(self.engine.state)
        self.recorder = Recorder() if recorded else None
        self.inbox: list[Command] = []
        self.unanswered: dict[str, tuple[str, int]] = {}  # Command ID to its name and when it was taken.
        self.failed_writes: dict[str, str] = {}
        self.alarms: dict[str, Alarm] = {}
        self.shown: Json | None = None
        self.forces_seen: set[str] = set()
        self.wake_ms = 0
        self.watched: set[str] = set()
        self.asked = False  # About units or peers, in its last scan.
        self.protecting = False  # Under a Hold, Stop or Abort given while the controller is stopped.
        self.faults = 0
        self.last_snapshot: Json | None = None

    @property
    def id(self) -> str:
        return self.spec.id

    def reader(self, read_tag: Read) -> Read:
        return by_name(self.spec.bindings, read_tag)

    def set_alarm(self, alarm: Alarm, report: RunOutput) -> None:
        if alarm.active == (alarm.key in self.alarms):
            return
        if alarm.active:
            self.alarms[alarm.key] = alarm
        else:
            alarm = self.alarms.pop(alarm.key).model_copy(update={"active": False})
        report.alarms.append(alarm)
        report.checkpoint = True

    def checkpoint(self) -> Json:
        self.last_snapshot = self.engine.snapshot()
        return {
            "format": CHECKPOINT_FORMAT,
            "engine": self.last_snapshot,
            # Stored commands are handed over again by the store; those from other runs exist only here.
            "inbox": [command_to_json(command) for command in self.inbox if not command.id],
            "unanswered": {key: list(taken) for key, taken in self.unanswered.items()},
            "alarms": [alarm.to_json() for alarm in self.alarms.values()],
            "shown": self.shown,
            "forces_seen": sorted(self.forces_seen),
        }

    def restore(self, checkpoint: Json, restart: Restart | None) -> None:
        self.inbox = [command_from_json(each) for each in checkpoint["inbox"]]
        self.unanswered = {key: (name, since) for key, (name, since) in checkpoint["unanswered"].items()}
        self.alarms = {each["key"]: Alarm.model_validate(each) for each in checkpoint["alarms"]}
        self.shown = checkpoint["shown"]
        self.forces_seen = set(checkpoint["forces_seen"])
        self.engine.restore(checkpoint["engine"])
        self.state = str(self.engine.state)  # As saved, so that what the restart changes is journalled.
        self.revive(checkpoint["engine"], restart)

    def revive(self, snapshot: Json, restart: Restart | None) -> None:
        self.last_snapshot = snapshot
        self.engine = create_engine(self.spec)
        self.engine.restore(snapshot, restart)
        self.wake_ms = 0
        if restart and self.recorder:
            self.recorder.notes.setdefault("restarts", []).append([restart.cause, restart.now_ms])
