"""One visit of a step: its time, its parameters and its checks."""

from dataclasses import dataclass, field

from runtime.core.values import Json, Quality, Reading
from runtime.engines.protocol import Read
from runtime.engines.unit.model import ACTIONS, Action, Module, Parameter, Step
from runtime.engines.unit.model import ParameterType as Type
from runtime.engines.unit.states import UNDER_WAY

COUNTERS = frozenset({Type.COUNT_UP, Type.COUNT_DOWN})
TIMERS = frozenset({Type.UP_TIMER, Type.DOWN_TIMER})
INTEGRATORS = frozenset({Type.INTEGRATOR, Type.INTEGRATOR_WITH_HOLD})
DOWNWARD = frozenset({Type.COUNT_DOWN, Type.DOWN_TIMER})
FOLLOWERS = frozenset({Type.FUNCTION_OFF, Type.HYSTERESIS, Type.AT_LEAST, Type.AT_MOST})


def number(reading: Reading) -> float | None:
    good = reading.good and isinstance(reading.value, int | float)
    return float(reading.value or 0) if good else None


def truth(reading: Reading) -> bool | None:
    value = number(reading)
    return None if value is None else value != 0


@dataclass(slots=True)
class Memory:
    """Plain values only, as this is part of the checkpoint."""

    serial: int
    position: int  # From 0.
    started_wall_ms: int
    last_ms: int
    step_ms: int = 0
    counted_ms: int = 0  # The step time that the parameters have been told of.
    setpoints: dict[str, float] = field(default_factory=dict)
    actuals: dict[str, float | None] = field(default_factory=dict)
    levels: dict[str, bool | None] = field(default_factory=dict)  # Each counter's input in the last cycle.
    results: dict[str, bool | None] = field(default_factory=dict)  # Of the successors.
    synced: bool = False
    acknowledged: bool = False
    sent: list[str] = field(default_factory=list)  # The parameters whose successor was told to start.
    overruns: list[str] = field(default_factory=list)


class Visit:
    def __init__(self, step: Step, ports: list[Module | Parameter], minimum_s: float, memory: Memory) -> None:
        self.step = step
        self.memory = memory
        self.minimum_ms = round((minimum_s if step.minimum_s is None else step.minimum_s) * 1000)
        self.actions = [
            (port, ACTIONS[step.commands[port.name]]) for port in ports if port.name in step.commands
        ]
        self.parameters = [port for port, _ in self.actions if isinstance(port, Parameter)]
        self.checks = [(port, action) for port, action in self.actions if action.check]

    def sets(self, port: Module | Parameter) -> bool:
        return self.step.commands.get(port.name) in ("S1", "SC1", "SO1")

    def begin(self, read: Read) -> None:
        memory = self.memory
        for each in self.parameters:
            if each.type is not Type.SEQUENCE:
                memory.actuals.setdefault(
                    each.name, memory.setpoints.get(each.name, 0) if each.type in DOWNWARD else 0
                )
        self.advance(read)

    def advance(self, read: Read) -> None:
        """Bring the parameters up to the step time."""
        memory = self.memory
        for each in self.parameters:
            if each.type is Type.SEQUENCE:
                continue
            source = read(f"{each.name}.input")
            if each.type in FOLLOWERS:
                memory.actuals[each.name] = number(source)
                continue
            gain, actual = self._gain(each, source), memory.actuals[each.name] or 0
            actual = max(0, actual - gain) if each.type in DOWNWARD else actual + gain
            if each.type in INTEGRATORS and gain:
                actual = max(actual, actual if each.low is None else each.low)
                actual = min(actual, actual if each.high is None else each.high)
            # Rounded, so that ten times 0.1 reaches a setpoint of 1; bounded, so that it can be stored.
            memory.actuals[each.name] = round(max(-1e300, min(actual, 1e300)), 9)
        memory.counted_ms = memory.step_ms

    def _gain(self, parameter: Parameter, source: Reading) -> float:
        memory = self.memory
        if parameter.type in TIMERS:
            return (memory.step_ms - memory.counted_ms) / 1000
        if parameter.type in COUNTERS:
            before, memory.levels[parameter.name] = memory.levels.get(parameter.name), truth(source)
            return parameter.increment if before and truth(source) is False else 0
        seconds = memory.step_ms // 1000 - memory.counted_ms // 1000
        return seconds and seconds * parameter.increment * ((number(source) or 0) if parameter.input else 1)

    def watch_successors(self, peers: dict[str, Json | None], batch: int) -> None:
        for name, peer in peers.items():
            self.memory.results[name] = (
                None if peer is None else peer["state"] in UNDER_WAY and peer["batch"] == batch
            )

    def feedback(self, port: Module | Parameter, read: Read) -> bool | None:
        """None where it is not known, which meets no check."""
        if isinstance(port, Module) or port.type is Type.FUNCTION_OFF:
            return truth(read(f"{port.name}.feedback"))
        if port.type is Type.SEQUENCE:
            return self.memory.results.get(port.name)
        actual, setpoint = self.memory.actuals.get(port.name), self.memory.setpoints.get(port.name)
        if actual is None or setpoint is None:
            return None
        if port.type in DOWNWARD:
            return actual <= 0
        if port.type is Type.HYSTERESIS:
            return round(abs(actual - setpoint), 9) <= port.hysteresis
        return actual <= setpoint if port.type is Type.AT_MOST else actual >= setpoint

    def unmet(self, read: Read) -> list[tuple[Module | Parameter, Action]]:
        """The checks that keep the step from ending."""
        failing = [
            (port, action) for port, action in self.checks if self.feedback(port, read) != action.value
        ]
        if sum(action.any_of for _, action in failing) < sum(action.any_of for _, action in self.checks):
            return [(port, action) for port, action in failing if not action.any_of]
        return failing

    @property
    def requesting(self) -> bool:
        return bool(self.step.request) and not self.memory.acknowledged

    def can_end(self, read: Read) -> bool:
        # The checks come first: reading their tags is what wakes a sleeping engine.
        met = not self.unmet(read) and self.memory.step_ms >= self.minimum_ms
        return met and not self.requesting and (self.memory.synced or not self.step.sync)

    def misconfigured(self, read: Read) -> bool:
        for each in self.parameters:
            for role in ("input", "setpoint"):
                reading = read(f"{each.name}.{role}") if getattr(each, role) else Reading(0)
                if reading.quality is not Quality.STALE and not isinstance(reading.value, int | float):
                    return True
        return False

    def record(self) -> Json:
        memory = self.memory
        return {
            "setpoints": {
                each.name: {"value": memory.setpoints[each.name], "unit": each.unit}
                for each in self.parameters
                if each.name in memory.setpoints
            },
            "actuals": {
                each.name: {
                    "value": memory.actuals[each.name],
                    "unit": each.unit,
                    "of": each.name if each.name in memory.setpoints else None,
                }
                for each in self.parameters
                if each.name in memory.actuals
            },
        }
