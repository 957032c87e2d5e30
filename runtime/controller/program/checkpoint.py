"""A program's state as JSON. A task in mid-run cannot be saved: its variables are those from before it."""

from typing import TYPE_CHECKING

from runtime.controller.program.model import Mode, Repeat, Selector, TaskName
from runtime.controller.program.timetable import Timetable
from runtime.controller.program.tuning import Tuning
from runtime.core.values import Json
from runtime.engines.protocol import Restart
from runtime.engines.scan import NEVER

if TYPE_CHECKING:
    from runtime.controller.program.engine import ProgramEngine

_PLAIN = {
    "loaded": bool, "reset_required": bool, "start_with_worker": bool, "resume": bool, "fresh": bool,
    "clock_offset_ms": int, "intf_until": int, "restarted_at": int, "last_change": str, "fault": str,
}  # fmt: skip


def save(engine: "ProgramEngine") -> Json:
    executive, scheduler, timetable = engine.executive, engine.scheduler, engine.executive.timetable
    return {
        **{name: getattr(engine, name) for name in _PLAIN},
        "mode": str(engine.stopping[0] if engine.stopping else engine.mode),
        "selector": str(engine.selector),
        "boot": engine.boot,
        "tuning": engine.tuning.to_json(),
        "now": scheduler.now,
        "meters": [[number, *meter] for number, meter in engine.meters.items()],
        "values": engine.memory.values(settled=True) if engine.loaded else {},
        "stored": dict(engine.memory.stored),
        "due": {
            "cyclic": {str(name): due for name, due in executive.cyclic_due.items()},
            "delay": None if executive.delay_due == NEVER else executive.delay_due,
            "time_of_day": [timetable.start_ms, str(timetable.repeat), timetable.due_ms],
        },
    }


def _read(engine: "ProgramEngine", saved: Json) -> None:
    for name, kind in _PLAIN.items():
        setattr(engine, name, kind(saved[name]))
    engine.mode, engine.selector, engine.boot = (
        Mode(saved["mode"]),
        Selector(saved["selector"]),
        saved["boot"],
    )
    engine.tune(Tuning.model_validate(saved["tuning"]))
    engine.scheduler.now = int(saved["now"])
    engine.meters = {int(number): (int(total), since) for number, total, since in saved["meters"]}
    engine.memory.stored = dict(saved["stored"])
    engine.machine.restore(saved["values"])
    if engine.mode is Mode.RUN:
        executive, due = engine.executive, saved["due"]
        executive.open()
        executive.cyclic_due = {TaskName(name): int(at) for name, at in due["cyclic"].items()}
        executive.delay_due = due["delay"] or NEVER
        start_ms, repeat, due_ms = due["time_of_day"]
        executive.timetable = Timetable(start_ms, Repeat(repeat), due_ms)
        engine.images.patient = False
        engine.scheduler.begin_cycles()


def load(engine: "ProgramEngine", saved: Json, restart: Restart | None) -> None:
    try:
        _read(engine, saved)
    except (KeyError, TypeError, ValueError, AttributeError) as failure:
        engine.mode, engine.selector, engine.loaded, engine.boot = (
            Mode.STOP,
            Selector.STOP,
            False,
            "unreadable",
        )
        engine.resume = False
        engine.fault = (
            f"The saved state cannot be read ({type(failure).__name__}). Download the program again."
        )
        engine.log.add("controller.unreadable", engine.fault, restart.now_ms if restart else 0)
        return
    if engine.boot or (restart is None and engine.mode not in (Mode.STARTUP, Mode.HALT)):
        return
    if engine.mode is Mode.OFF:
        return  # Someone shut it down, and only someone starts it again.
    settings = engine.program.settings
    engine.resume, engine.boot = engine.executing, restart.cause if restart else "crash"
    engine.mode = Mode.STOP if engine.start_with_worker else Mode.OFF
    engine.scheduler.clear()
    engine.executive.closed = True
    engine.fresh = engine.resume and settings.autostart and engine.start_with_worker
    if engine.fresh:
        engine.memory.initialise(settings.restart == "cold")
