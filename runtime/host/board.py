"""What the host has to show, kept until the slower side fetches it."""

import logging
from threading import Event, Lock
from typing import Generic, TypeVar

from runtime.controller.controller import Controller
from runtime.controller.run import Run
from runtime.core.values import Json, Reading
from runtime.engines.looks import close_look, plain_look
from runtime.engines.protocol import PROTECTIVE

log = logging.getLogger(__name__)

T = TypeVar("T")


class Tray(Generic[T]):
    """The latest item under each key. A slow reader misses steps in between, and delays nobody."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._items: dict[str, T] = {}
        self.bell: Event | None = None  # For a reader that waits for news.

    def put(self, items: dict[str, T]) -> None:
        with self._lock:
            self._items.update(items)
        if items and self.bell:
            self.bell.set()

    def take(self) -> dict[str, T]:
        with self._lock:
            items, self._items = self._items, {}
        return items


def look_at(run: Run, controller: Controller, clock_offset: int) -> tuple[Json, set[str]]:
    """A run as screens show it, and the tags that went into that."""
    seen: set[str] = set()

    def read_tag(tag: str) -> Reading:
        seen.add(tag)
        return controller.tags.read(tag)

    engine = run.engine
    live = plain_look(engine) | {
        "status": "prepared" if run.spec.document.kind == "recipe" and engine.state == "Idle" else "running",
        "units": [unit for unit in controller.arbiter.held_by(run.id) if "/" not in unit],
        "clock_offset": clock_offset,
    }
    try:
        return live | close_look(engine, run.spec.bindings, read_tag), seen
    except Exception:
        # A fault in drawing a run must not stop it.
        log.exception("Run %s cannot be shown", run.id)
        return live | {"allowed": sorted(PROTECTIVE), "waiting": [], "view": {}}, seen
