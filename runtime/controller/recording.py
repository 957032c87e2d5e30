"""Every input that a run acted on, and what it did: enough to run it again.

A frame is one scan. It holds only what differs from the frames before it, and scans in which nothing
came in or went out are folded into a count.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from runtime.core.values import Json, Reading
from runtime.engines.protocol import Command, Engine
from runtime.engines.scan import Effects


def question_key(question: str, args: Sequence[Any]) -> str:
    return json.dumps([question, *args], ensure_ascii=False)


def command_to_json(command: Command) -> Json:
    plain = {"id": command.id, "actor": command.actor, "source": command.source}
    return {"command": command.name, "args": command.args, **plain}


def command_from_json(data: Json) -> Command:
    plain = {key: data[key] for key in ("args", "id", "actor", "source") if key in data}
    return Command(data["command"], **plain)


def outcome(engine: Engine, effects: Effects) -> Json:
    """What a replay compares."""
    return {
        "state": str(engine.state),
        "active": list(engine.active),
        "writes": [[name, value] for name, _, value in effects.writes],
        "events": [[event.action, event.element] for event in effects.events],
        "refused": [command.name for command, reason in effects.answers if reason is not None],
    }


STANDING = ("state", "active")  # Parts of an outcome that last until a frame changes them.


class Recorder:
    def __init__(self) -> None:
        self.frames: list[Json] = []
        self.notes: Json = {}  # For the next frame: a restart, a new spec.
        self._inputs: dict[str, list[Any]] = {}
        self._seen: dict[str, list[Any]] = {}
        self._answers: dict[str, list[Any]] = {}
        self._standing: Json = {}
        self._skew: int | None = None

    def record(
        self,
        now_ms: int,
        wall_ms: int,
        inputs: Mapping[str, Reading],
        answers: Mapping[str, list[Any]],
        commands: Sequence[Command],
        failed: Mapping[str, str],
        result: Json,
    ) -> None:
        changed = _news(self._inputs, _plain(inputs))
        self._seen |= changed
        parts = {
            "inputs": changed,
            "answers": _news(self._answers, answers),
            "commands": [command_to_json(command) for command in commands],
            "failed_writes": dict(failed),
            **{key: value for key, value in result.items() if key not in STANDING},
        }
        frame = {**self.notes, **{key: value for key, value in parts.items() if value}}
        frame |= _news(self._standing, {key: result[key] for key in STANDING})
        self.notes = {}
        if wall_ms - now_ms != self._skew:
            frame["clock_skew_ms"] = self._skew = wall_ms - now_ms
        if frame or not self._fold(now_ms):
            self.frames.append({"time_ms": now_ms, **frame})

    def see(self, readings: Mapping[str, Reading]) -> None:
        """What screens showed with the last frame: for display only, as the engine did not act on it."""
        if self.frames and (news := _news(self._seen, _plain(readings))):
            self.frames[-1]["seen"] = news

    def take(self) -> list[Json]:
        frames, self.frames = self.frames, []
        return frames

    def _fold(self, now_ms: int) -> bool:
        """Count this scan as one of the idle ones that follow the last frame at even intervals."""
        if not self.frames:
            return False
        last = self.frames[-1]
        count, every = last.get("idle", (0, now_ms - last["time_ms"]))
        if now_ms != last["time_ms"] + (count + 1) * every:
            return False
        last["idle"] = [count + 1, every]
        return True


def _plain(readings: Mapping[str, Reading]) -> dict[str, list[Any]]:
    return {tag: [reading.value, reading.quality.value] for tag, reading in readings.items()}


def _news(known: Json, present: Mapping[str, Any]) -> Json:
    # By repr, since True equals 1 and 1 equals 1.0.
    news = {
        key: value for key, value in present.items() if key not in known or repr(known[key]) != repr(value)
    }
    known.update(news)
    return news
