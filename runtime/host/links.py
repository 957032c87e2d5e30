"""The state of a controller's stations, and the events and alarms that follow from it."""

from collections.abc import Mapping

from runtime.controller.controller import CELL, Controller
from runtime.core.field import Link
from runtime.engines.protocol import Alarm, Event
from runtime.host.ledger import Ledger
from runtime.host.store import Configuration


class Links:
    def __init__(self, controller: Controller, ledger: Ledger) -> None:
        self._controller, self._ledger = controller, ledger
        self._stations: set[str] = set()
        self.used: set[str] = set()  # A station without tags is still being set up, and raises no alarm.
        self.known: dict[str, Link] = {}  # Replaced, never changed, since other threads read it.

    @property
    def all_heard(self) -> bool:
        return self.used <= self.known.keys()

    def configure(self, configuration: Configuration) -> None:
        before, self._stations = self.used, {station.name for station in configuration.stations}
        self.used = self._stations & {tag.station for tag in configuration.tags}
        self.known = {name: link for name, link in self.known.items() if name in self._stations}
        for name in sorted(before ^ self.used):
            self._set_alarm(name)

    def hear(self, links: Mapping[str, Link]) -> None:
        for name in sorted(links.keys() & self._stations):
            old, new = self.known.get(name), links[name]
            self.known = {**self.known, name: new}
            if name in self.used and (old is None or old.connected != new.connected):
                action = "station.connected" if new.connected else "station.lost"
                data = {"reason": new.reason} if new.reason else {}
                self._ledger.note(CELL).events.append(Event(action, object=name, data=data))
                self._set_alarm(name)
                if not new.connected:
                    self._note_gaps(name)

    def _set_alarm(self, name: str) -> None:
        link = self.known.get(name)
        if link is None and name in self.used:
            return  # An alarm that the last host raised stands until the station answers.
        alarm = Alarm(
            key=f"station/{name}",
            active=name in self.used and link is not None and not link.connected,
            message=f"Station {name} is lost: {link.reason if link else ''}",
            priority=100,
            advice="Check the PLC and its network.",
        )
        self._ledger.note(CELL).alarms.append(alarm)

    def _note_gaps(self, station: str) -> None:
        lost = {name for name, tag in self._controller.tags.tags.items() if tag.station == station}
        for run in self._controller.runs.values():
            if not run.engine.at_rest and not lost.isdisjoint(run.watched):
                self._ledger.note(run.id).events.append(Event("run.data_gap", object=station, exception=True))
