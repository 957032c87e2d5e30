"""What the panel and engineering can ask of a controller. Each handler returns why it refuses, or None."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from pydantic import ValidationError

from runtime.controller.program.build import build
from runtime.controller.program.memory import Memory
from runtime.controller.program.model import Mode, Program, Selector
from runtime.controller.program.tuning import Statistics, Tuning
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Command, CommandRule
from runtime.engines.scan import Scan

if TYPE_CHECKING:
    from runtime.controller.program.engine import ProgramEngine

Engine: TypeAlias = "ProgramEngine"

OPERATE, ENGINEER = "controller.operate", "controller.engineer"
_STANDS = "Its outputs take their safe values, and every batch and sequence of this controller stands."
COMMANDS = {
    "Select": CommandRule(OPERATE),
    "MemoryReset": CommandRule(ENGINEER, f"The program and all its values are deleted. {_STANDS}", True),
    "Shutdown": CommandRule(OPERATE, f"The controller goes off. {_STANDS}"),
    "PowerOn": CommandRule(OPERATE),
    "StartWithWorker": CommandRule(ENGINEER),
    "Start": CommandRule(ENGINEER),
    "EnterStop": CommandRule(ENGINEER, f"The controller stops. {_STANDS}"),
    "SetVariables": CommandRule("tags.modify"),
    "SetBreakpoints": CommandRule(ENGINEER),
    "Resume": CommandRule(ENGINEER),
    "Step": CommandRule(ENGINEER),
    "Tune": CommandRule(ENGINEER),
    "ClearStatistics": CommandRule(OPERATE),
    "SetClock": CommandRule(ENGINEER),
}
_LIVE = (Mode.STOP, Mode.STARTUP, Mode.RUN, Mode.HALT)
_MODES = {
    "Shutdown": (*_LIVE, Mode.DEFECT),
    "PowerOn": (Mode.OFF,),
    "StartWithWorker": (Mode.OFF,),
    "Start": (Mode.STOP,),
    "EnterStop": (Mode.STARTUP, Mode.RUN, Mode.HALT),
    "Resume": (Mode.HALT,),
    "Step": (Mode.HALT,),
}
_NEED_RUN_P = ("Start", "EnterStop", "Resume", "Step")
_AT_RUN = "The selector is at RUN. Turn it to RUN-P or STOP first."
_RESET_FIRST = "A memory reset is required first."


def _obstacle(engine: Engine, name: str) -> str | None:
    if engine.mode not in _MODES.get(name, _LIVE):
        return f"The controller is in {engine.mode}."
    if name in _NEED_RUN_P and engine.selector is not Selector.RUN_P:
        return f"The selector is at {engine.selector}. Engineering changes the mode only at RUN-P."
    if name in ("SetVariables", "SetBreakpoints"):
        return (
            _AT_RUN if engine.selector is Selector.RUN else None if engine.loaded else "There is no program."
        )
    return _cannot_start(engine) if name == "Start" else None


def _cannot_start(engine: Engine) -> str | None:
    return _RESET_FIRST if engine.reset_required else None if engine.loaded else "There is no program."


def _select(engine: Engine, command: Command) -> str | None:
    position = command.args.get("position")
    if position not in list(Selector):
        return "The position is STOP, RUN or RUN-P."
    if position != Selector.STOP and engine.stopping:
        return "The controller is stopping."
    starts = position != Selector.STOP and engine.mode is Mode.STOP
    if starts and (reason := _cannot_start(engine)):
        return reason
    if position == Selector.RUN and engine.mode is Mode.HALT:
        return "Resume first."
    if position != engine.selector:
        engine.selector = Selector(str(position))
        engine.log.add(
            "controller.selector", f"The selector was turned to {position}.", engine.clock_ms, command.actor
        )
    if position != Selector.RUN_P:
        engine.machine.watch(set())
    if position == Selector.STOP:
        engine.fault = ""
        engine.request_stop(Mode.STOP, "The selector is at STOP.", command.actor)
    if starts:
        _start(engine, command)
    return None


def _start(engine: Engine, command: Command) -> None:
    engine.restart(command.args.get("cold") is True, "", command.actor)


def _shutdown(engine: Engine, command: Command) -> None:
    engine.resume = engine.executing
    engine.request_stop(Mode.OFF, "Shut down.", command.actor)


def _reset(engine: Engine, command: Command) -> str | None:
    if command.args.get("engineering") and (engine.mode is not Mode.STOP or engine.selector is Selector.RUN):
        return "Engineering resets the memory only in mode STOP, with the selector at STOP or RUN-P."
    engine.stop("Memory reset.", actor=command.actor)
    engine.loaded = engine.reset_required = False
    engine.meters, engine.intf_until, engine.fault, engine.memory.stored = {}, 0, "", {}
    engine.memory.initialise(cold=True)
    engine.machine.watch(set())
    engine.log.add("controller.reset", "The memory was reset.", engine.clock_ms, command.actor)
    return None


def _start_with_worker(engine: Engine, command: Command) -> str | None:
    if not isinstance(enabled := command.args.get("enabled"), bool):
        return "Give enabled as true or false."
    engine.start_with_worker = enabled
    return None


def _set_variables(engine: Engine, command: Command) -> str | None:
    values = command.args.get("values")
    if not isinstance(values, dict) or not values:
        return "Give the values by the names of their variables."
    try:
        cells = {name: engine.built.cell(name) for name in values}
        if taken := [
            name
            for name, cell in cells.items()
            if (point := engine.images.at_slot.get(cell.slot)) and point.direction == "input"
        ]:
            return f"{taken[0]} is an input. Modify or force its tag."
        old = {name: engine.machine.get(cell.path) for name, cell in cells.items()}
        engine.memory.assign(values)
    except ValueError as failure:
        return f"Nothing was changed: {failure}."
    text = f"{', '.join(list(values)[:5])}{'...' * (len(values) > 5)} modified."
    engine.log.add("controller.modified", text, engine.clock_ms, command.actor, old=old, new=values)
    return None


def _set_breakpoints(engine: Engine, command: Command) -> str | None:
    lines, known = command.args.get("lines"), engine.built.lines
    if not isinstance(lines, list) or not all(type(line) is int for line in lines):
        return "Give the lines as a list of numbers."
    if wrong := [line for line in lines if line not in known]:
        return f"No statement begins in line {wrong[0]}."
    engine.machine.watch({(known[line], line) for line in lines})
    return None


def _tune(engine: Engine, command: Command) -> str | None:
    given = {name: value for name, value in command.args.items() if name not in ("reason", "confirmed")}
    try:
        tuning = Tuning.model_validate(engine.tuning.to_json() | given)
    except ValidationError as failure:
        return "; ".join(f"{each['loc'][0]}: {each['msg']}" for each in failure.errors()) + "."
    watchdog_ms = engine.program.settings.watchdog_ms
    if (
        max(
            (given.get(name) and getattr(tuning, name)) or 0
            for name in ("minimum_cycle_ms", "minimum_sleep_ms")
        )
        >= watchdog_ms
    ):
        return f"The minimum cycle and sleep must be shorter than the watchdog's {watchdog_ms} ms."
    engine.tune(tuning)
    return None


def _clear_statistics(engine: Engine, command: Command) -> None:
    engine.scheduler.statistics = Statistics(busy_since=engine.scheduler.now)


def _set_clock(engine: Engine, command: Command) -> str | None:
    """To `time` in milliseconds since 1970, or without one to the host's UTC."""
    time = command.args.get("time")
    if time is not None and type(time) is not int:
        return "Give the time in milliseconds since 1970."
    return engine.set_clock(engine.clock_ms - engine.clock_offset_ms if time is None else time, command.actor)


_HANDLERS: dict[str, Callable[[Engine, Command], str | None]] = {
    "Select": _select,
    "MemoryReset": _reset,
    "Shutdown": _shutdown,
    "PowerOn": lambda engine, command: engine.power_on(" by command", command.actor),
    "StartWithWorker": _start_with_worker,
    "Start": _start,
    "EnterStop": lambda engine, command: engine.request_stop(
        Mode.STOP, "Stopped by engineering.", command.actor
    ),
    "SetVariables": _set_variables,
    "SetBreakpoints": _set_breakpoints,
    "Resume": lambda engine, command: engine.go_on(False, command.actor),
    "Step": lambda engine, command: engine.go_on(True, command.actor),
    "Tune": _tune,
    "ClearStatistics": _clear_statistics,
    "SetClock": _set_clock,
}


def allowed(engine: Engine) -> list[str]:
    return [name for name in _HANDLERS if _obstacle(engine, name) is None]


def carry_out(engine: Engine, command: Command) -> str | None:
    if command.name not in _HANDLERS:
        return f"A controller has no command {command.name}. It has {', '.join(_HANDLERS)}."
    return _obstacle(engine, command.name) or _HANDLERS[command.name](engine, command)


def download(engine: Engine, spec: RunSpec, scan: Scan) -> str | None:
    """Another version. An archive is a version with the variables' values in the option `archive`."""
    program, archive = spec.document, spec.options.get("archive")
    restoring = bool(archive) and archive != engine.spec.options.get("archive")
    if not isinstance(program, Program):
        return "This is not a program."
    if engine.mode in (Mode.OFF, Mode.DEFECT, Mode.HALT):
        return f"The controller is in {engine.mode}."
    if engine.reset_required or engine.selector is Selector.RUN:
        return _RESET_FIRST if engine.reset_required else _AT_RUN
    if restoring and (engine.mode, engine.selector) != (Mode.STOP, Selector.STOP):
        return "To restore an archive, both the mode and the selector must be STOP."
    if faults := build(program).findings:
        return f"{faults[0].where}: {faults[0].message}"
    if engine.at_rest:
        engine.images.flush(scan)  # Safe values still go to the old tags.
        engine.load(spec, keep=engine.loaded and not restoring)
        engine.loaded = True
        engine.images.make_safe()
    elif program.configured_like(engine.program) and spec.bindings == engine.spec.bindings:
        engine.download = spec
        if not engine.scheduler.jobs:
            engine.between_cycles()
    else:
        return "Its tasks, connections or settings differ. Those are downloaded in mode STOP."
    if restoring and archive:
        _take_values(engine.memory, archive)
    action, verb = ("controller.restored", "restored") if restoring else ("controller.download", "downloaded")
    engine.log.add(action, f"{program.name} was {verb}.", engine.clock_ms)
    return None


def _take_values(memory: Memory, archive: dict[str, dict[str, object]]) -> None:
    memory.stored = dict(archive.get("stored", {}))
    memory.machine.restore(archive.get("values", {}))
