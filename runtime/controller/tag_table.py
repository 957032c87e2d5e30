"""The present value of every tag of a controller."""

from collections.abc import Iterable, Mapping

from runtime.core.values import MISSING, Json, Quality, Reading, Value, fit
from runtime.equipment.tags import Tag


class TagTable:
    def __init__(self) -> None:
        self.tags: dict[str, Tag] = {}
        self.actual: dict[str, Reading] = {}
        self.forced: dict[str, Reading] = {}
        self.changed: set[str] = set()  # Since `take_changes`.
        self.unsaved = False
        self._in_memory: list[str] = []

    def configure(self, tags: Iterable[Tag]) -> None:
        before, self.tags = self.tags, {tag.name: tag for tag in tags}
        self._in_memory = [name for name, tag in self.tags.items() if not tag.station]
        for name in before.keys() - self.tags.keys():
            self.actual.pop(name, None)
            self.forced.pop(name, None)
            self.changed.add(name)
        for name, tag in self.tags.items():
            old = before.get(name)
            if old is None or _source(old) != _source(tag):
                self.actual[name] = MISSING if tag.station else Reading(tag.start_value())
                self.changed.add(name)

    def read(self, name: str) -> Reading:
        if self.forced and name in self.forced:
            return self.forced[name]
        return self.actual.get(name, MISSING)

    def update(self, readings: Mapping[str, Reading]) -> None:
        for name, new in readings.items():
            old = self.actual.get(name)
            if old is None:
                continue
            if new.value is None and new.quality is Quality.GOOD:
                new = Reading(None, Quality.BAD, new.time_ms)
            if (
                new.value != old.value
                or new.quality is not old.quality
                or type(new.value) is not type(old.value)
            ):
                self.actual[name] = new
                self.changed.add(name)

    def store(self, name: str, value: Value, wall_ms: int) -> None:
        """Write a tag that is held in memory."""
        old = self.actual[name]
        self.update({name: Reading(value, old.quality, wall_ms)})
        self.unsaved |= self.actual[name] is not old

    def force(self, name: str, value: Value | None, wall_ms: int) -> None:
        if value is None:
            self.forced.pop(name, None)
        else:
            self.forced[name] = Reading(value, Quality.GOOD, wall_ms)
        self.changed.add(name)
        self.unsaved = True

    def take_changes(self) -> set[str]:
        changed, self.changed = self.changed, set()
        return changed

    def snapshot(self) -> Json:
        memory = {name: self.actual[name].value for name in self._in_memory}
        return {
            "memory": memory,
            "forced": {name: [each.value, each.time_ms] for name, each in self.forced.items()},
        }

    def restore(self, snapshot: Json, wall_ms: int) -> None:
        """Values whose tag has gone or changed its type meanwhile are dropped."""
        for name, value in snapshot["memory"].items():
            if self._fits(name, value) and not self.tags[name].station:
                self.store(name, fit(value, self.tags[name].type), wall_ms)
        for name, (value, since_ms) in snapshot["forced"].items():
            if self._fits(name, value):
                self.force(name, value, since_ms)

    def _fits(self, name: str, value: Value) -> bool:
        try:
            fit(value, self.tags[name].type)
        except (KeyError, ValueError):
            return False
        return True


def _source(tag: Tag) -> tuple[object, ...]:
    return tag.station, tag.node, tag.member, tag.type
