"""What the controller shows of itself."""

from typing import TYPE_CHECKING

from runtime.controller.program.model import Mode
from runtime.core.values import Json
from runtime.engines.protocol import Wait

if TYPE_CHECKING:
    from runtime.controller.program.engine import ProgramEngine

FAULT_LIGHTS = ("INTF", "EXTF", "BUSF")


def indicators(engine: "ProgramEngine") -> dict[str, str]:
    """Each is off, on, slow (0.5 Hz) or fast (2 Hz)."""
    mode, images = engine.mode, engine.images
    if mode in (Mode.OFF, Mode.DEFECT):
        return dict.fromkeys(("ON", *FAULT_LIGHTS, "RUN", "STOP"), "off" if mode is Mode.OFF else "fast")
    failed = engine.loaded and bool(images.failed)
    bad = failed or (engine.loaded and any(point.faulty for point in images.points))
    return {
        "ON": "on",
        "INTF": "on" if engine.intf_until > engine.scheduler.now else "off",
        "EXTF": "on" if bad else "off",
        "BUSF": "fast" if failed else "off",
        "RUN": {Mode.RUN: "on", Mode.STARTUP: "fast", Mode.HALT: "slow"}.get(mode, "off"),
        "STOP": "slow" if engine.reset_required else "off" if mode is Mode.RUN else "on",
    }


def waits(engine: "ProgramEngine") -> list[Wait]:
    if engine.starting:
        reason = f"Waiting for {', '.join(engine.images.unready()[0])} to answer"
    elif engine.halted:
        reason = f"At a breakpoint in {engine.halted['unit']}, line {engine.halted['line']}"
    elif engine.fault:
        reason = engine.fault
    else:
        return []
    return [Wait(element="", step=engine.state, reason=reason, operator=not engine.starting)]


def _values(engine: "ProgramEngine") -> Json:
    memory, cells = engine.machine.memory, engine.built.live
    return {f"value.{cell.path}": cell.type.export(memory[cell.slot]) for cell in cells}


def view(engine: "ProgramEngine") -> Json:
    scheduler, tuning, images = engine.scheduler, engine.tuning, engine.images
    in_force = {
        "minimum_cycle_ms": scheduler.minimum_cycle // 1000,
        "minimum_sleep_ms": scheduler.minimum_sleep // 1000,
    }
    shown: Json = {
        "selector": str(engine.selector),
        "indicators": indicators(engine),
        "loaded": engine.loaded,
        "reset_required": engine.reset_required,
        "start_with_worker": engine.start_with_worker,
        "last_change": engine.last_change,
        "fault": engine.fault,
        "clock_offset_ms": engine.clock_offset_ms,
        "tuning": tuning.to_json() | in_force | {"forced_sleep_us": tuning.forced_sleep_us},
        "statistics": scheduler.statistics.figures(tuning.origin_ms),
        "stations": {name: name not in images.failed for name in images.stations},
        "breakpoints": sorted(line for _, line in engine.machine.stops),
        "instances": engine.built.instances,
        "durations": engine.built.durations,
        "halted": engine.halted or False,
    }
    return shown | _values(engine) if engine.loaded else shown
