"""A stand-in for the PLC side of handshake phases, so that a recipe can be simulated with no plant."""

from collections.abc import Iterable

from runtime.core.values import Value, fit
from runtime.engines.batch.equipment import from_tag, to_tag
from runtime.engines.batch.states import BY_ITSELF, ON_STEP_COMMAND, State
from runtime.engines.protocol import Read
from runtime.engines.scan import NEVER
from runtime.equipment.phases import Phase
from runtime.equipment.plant import Plant

PHASE_MS = 1000


class PlcPhase:
    """It runs for as long as its first duration parameter says, and then reports what was set."""

    def __init__(self, phase: Phase, plant: Plant) -> None:
        assert phase.handshake
        self.phase = phase
        self.plant = plant
        self.signals = phase.handshake.signals
        self.rules = phase.handshake.rules
        self.starts = 0
        self.left_ms = 0
        self.until_ms = NEVER

    def respond(self, read: Read, now_ms: int) -> dict[str, Value]:
        """The state is taken from its tag, so a scenario can play a PLC that misbehaves."""
        signals, changes = self.signals, dict[str, Value]()
        reading = read(signals["state"])
        code = self.rules.state_coded.get(reading.value) if reading.good else None  # type: ignore[arg-type]
        if code is None:
            return changes
        state: str = code.state
        if state == State.RUNNING and "paused" in signals and read(signals["paused"]).value:
            state = State.PAUSED
        if "watchdog_echo" in signals:
            changes[signals["watchdog_echo"]] = read(signals["watchdog"]).value or 0
        command = self._take_command(read, changes)
        moved = BY_ITSELF.get(state, State.IDLE if state == "Resetting" else state)
        if command and command == code.reset_by:
            moved = State.STOPPED if command == "Clear" else State.IDLE
        elif (state, command) in ON_STEP_COMMAND:
            moved = BY_ITSELF.get(ON_STEP_COMMAND[state, command], ON_STEP_COMMAND[state, command])
            if command == "Start":
                self.starts += 1
                self.left_ms, self.until_ms = self._duration_ms(read), NEVER
        if moved != State.RUNNING and self.until_ms != NEVER:
            self.left_ms, self.until_ms = self.until_ms - now_ms, NEVER
        elif moved == State.RUNNING and self.until_ms == NEVER:
            self.until_ms = now_ms + self.left_ms
        elif moved == State.RUNNING and now_ms >= self.until_ms:
            moved, self.until_ms = State.COMPLETE, NEVER
            changes.update(self._reports(read))
        if moved != state:
            changes.update(self._show(moved))
        return {tag: value for tag, value in changes.items() if read(tag).value != value}

    def _take_command(self, read: Read, changes: dict[str, Value]) -> str:
        signals, delivery = self.signals, self.rules.delivery
        if delivery == "sequence":
            sequence = read(signals["sequence"]).value or 0
            if sequence == read(signals["echo"]).value:
                return ""
            changes[signals["echo"]] = sequence
        elif delivery == "trigger":
            if not read(signals["trigger"]).value:
                return ""
            changes[signals["trigger"]] = False
        elif delivery == "cleared":
            changes[signals["command"]] = 0
        code = read(signals["command"]).value
        return next((name for name, each in self.rules.commands.items() if each == code), "")

    def _show(self, state: str) -> dict[str, Value]:
        shown: dict[str, Value] = {}
        if self.rules.code_of("Paused") is None and "paused" in self.signals:
            tag = self.plant.tag_named[self.signals["paused"]]
            shown[tag.name] = fit(self.rules.paused_mask if state == State.PAUSED else 0, tag.type)
        code = self.rules.code_of(state)  # type: ignore[arg-type]
        return shown if code is None else {**shown, self.signals["state"]: code}

    def _duration_ms(self, read: Read) -> int:
        for tag in self.phase.tags:
            value = (
                read(tag.tag).value if tag.tag and tag.type == "duration" and tag.kind != "return" else None
            )
            if value is not None:
                return round(float(from_tag(value, tag.type, self.plant.tag_named[tag.tag or ""])) * 1000)
        return PHASE_MS

    def _reports(self, read: Read) -> dict[str, Value]:
        reports, tags = {}, self.plant.tag_named
        for tag in self.phase.tags:
            source = self.phase.tag_named.get(tag.actual_of or "")
            if tag.tag and source and source.tag and (value := read(source.tag).value) is not None:
                reports[tag.tag] = to_tag(
                    from_tag(value, source.type, tags[source.tag]), tag.type, tags[tag.tag]
                )
        return reports


class StandIn:
    def __init__(self, plant: Plant) -> None:
        phases = ((unit, phase) for unit in plant.units for phase in unit.phases if phase.handshake)
        self.phases = {f"{unit.name}/{phase.name}": PlcPhase(phase, plant) for unit, phase in phases}

    @property
    def wake_ms(self) -> int:
        return min((phase.until_ms for phase in self.phases.values()), default=NEVER)

    def __call__(self, read: Read, now_ms: int) -> dict[str, Value]:
        return {
            tag: value for phase in self.phases.values() for tag, value in phase.respond(read, now_ms).items()
        }


def at_rest(phases: Iterable[Phase]) -> dict[str, Value]:
    """What the tags of idle PLC phases hold."""
    values: dict[str, Value] = {}
    for handshake in (phase.handshake for phase in phases if phase.handshake):
        if "state" in handshake.signals:
            values[handshake.signals["state"]] = handshake.rules.code_of("Idle") or 0
        if "owner" in handshake.signals:
            values[handshake.signals["owner"]] = 1
    return values
