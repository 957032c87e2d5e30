"""The functions that only a controller's program can call. Those that give an INT give 0 on success."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from runtime.controller.program.executive import AccessFault
from runtime.controller.program.memory import MOST_JOBS
from runtime.controller.program.model import Mode, Repeat
from runtime.controller.program.scheduler import Consume, Job, Wait
from runtime.controller.program.timetable import Timetable
from runtime.engines.scan import NEVER
from runtime.st import Native, StFault
from runtime.st.literals import moment_of
from runtime.st.natives import VARIABLE

if TYPE_CHECKING:
    from runtime.controller.program.engine import ProgramEngine
    from runtime.controller.program.images import Point

Engine: TypeAlias = "ProgramEngine"
Function = Callable[..., Any]

SYSTEM_FUNCTIONS: list[Native] = []
REFUSED, NO_ROOM = -1, -2
METERS = 8
_CLOCK_PERIODS_MS = (100, 200, 400, 500, 800, 1000, 1600, 2000)


def system(
    returns: str = "", /, *, pauses: bool = False, whole: bool = False, **parameters: str
) -> Callable[[Function], Function]:
    def register(call: Function) -> Function:
        name, about = call.__name__.upper(), call.__doc__ or ""
        SYSTEM_FUNCTIONS.append(
            Native(name, parameters, returns, call, pauses, takes_structures=whole, help=about)
        )
        return call

    return register


def _job(engine: Engine) -> Job:
    assert engine.scheduler.current is not None
    return engine.scheduler.current


def _within(value: int, low: int, high: int, what: str) -> int:
    if not low <= value <= high:
        raise StFault(f"The {what} {value} is outside {low}..{high}.")
    return value


# Execution


@system(pauses=True)
def stp(engine: Engine) -> Iterator[None]:
    """Stops the controller at once."""
    engine.stop(f"STP() was called in {_job(engine).task}.", fault=True)
    yield


@system()
def re_trigr(engine: Engine) -> None:
    """Starts the watchdog's time again."""
    engine.scheduler.retrigger()


@system(pauses=True, US="DINT")
def wait(engine: Engine, us: int) -> Iterator[Wait]:
    """Holds this task, and all that are not more urgent, for so many microseconds."""
    yield Wait(-(-max(us, 1) // 1000) * 1000)


@system(pauses=True, US="DINT")
def consume(engine: Engine, us: int) -> Iterator[Consume]:
    """Counts as so many microseconds of execution, for trying out timing."""
    yield Consume(max(us, 0))


@system()
def dis_irt(engine: Engine) -> None:
    """Discards new starts of tasks until EN_IRT."""
    engine.executive.discarding = True


@system()
def en_irt(engine: Engine) -> None:
    """Lets tasks start again."""
    engine.executive.discarding = False


@system()
def dis_airt(engine: Engine) -> None:
    """Makes more urgent tasks wait until EN_AIRT, or the end of this task."""
    _job(engine).deferring += 1
    engine.scheduler.sort()


@system(pauses=True)
def en_airt(engine: Engine) -> Iterator[None]:
    """Ends one DIS_AIRT."""
    _job(engine).deferring = max(_job(engine).deferring - 1, 0)
    engine.scheduler.sort()
    yield


@system("INT", DELAY="TIME")
def srt_dint(engine: Engine, delay_ms: int) -> int:
    """Runs the DELAY task once, after 1 ms to 60 s. A second call replaces the first."""
    if not 1 <= delay_ms <= 60_000:
        return REFUSED
    engine.executive.delay_due = engine.scheduler.now + delay_ms * 1000
    engine.machine.fuel = 0  # So that the scheduler hears of it.
    return 0


@system()
def can_dint(engine: Engine) -> None:
    """Cancels the delay."""
    engine.executive.delay_due = NEVER


@system("BOOL")
def qry_dint(engine: Engine) -> bool:
    """Whether a delay is running."""
    return engine.executive.delay_due != NEVER


@system("INT", START="DT", PERIOD="STRING")
def set_tint(engine: Engine, start_ms: int, period: str) -> int:
    """Sets TIME_OF_DAY: 'once', 'minute', 'hour', 'day', 'week', 'month', 'month-end' or 'year'."""
    if period.lower() not in list(Repeat) or (
        period.lower() == Repeat.MONTH and moment_of(start_ms).day > 28
    ):
        return REFUSED
    engine.executive.timetable = Timetable(start_ms, Repeat(period.lower()))
    return 0


@system("INT")
def act_tint(engine: Engine) -> int:
    """Arms TIME_OF_DAY."""
    return 0 if engine.executive.timetable.arm(engine.clock_ms) else REFUSED


@system()
def can_tint(engine: Engine) -> None:
    """Disarms TIME_OF_DAY."""
    engine.executive.timetable.due_ms = None


@system("BOOL")
def qry_tint(engine: Engine) -> bool:
    """Whether TIME_OF_DAY is armed."""
    return engine.executive.timetable.due_ms is not None


# Start information and diagnosis


@system("STRING")
def task_cause(engine: Engine) -> str:
    """Why this task was started."""
    return _job(engine).cause.text[:254]


@system("STRING")
def task_source(engine: Engine) -> str:
    """The station, tag, task or program unit that this start is about."""
    return str(_job(engine).cause.source)[:254]


@system("DINT")
def task_line(engine: Engine) -> int:
    """The line of the statement that failed."""
    return _job(engine).cause.line


@system("BOOL")
def task_incoming(engine: Engine) -> bool:
    """TRUE when a fault comes, FALSE when it goes."""
    return _job(engine).cause.incoming


@system("DT")
def task_time(engine: Engine) -> int:
    """When this task was started."""
    return _job(engine).clock_ms


@system(ID="DINT", TEXT="STRING")
def wr_usmg(engine: Engine, number: int, text: str) -> None:
    """Adds an entry to the diagnostic buffer."""
    shown = "".join(each if each.isprintable() else " " for each in text)
    engine.log.add_recurring(
        ("message", number), engine.steady_ms, "controller.message", shown, engine.clock_ms, id=number
    )


@system("STRING", ITEM="STRING")
def controller_info(engine: Engine, item: str) -> str:
    """'name', 'mode', 'selector', 'last change', an indicator such as 'EXTF', or '1' to '16' for an entry."""
    facts = {"name": engine.program.name, "mode": engine.mode, "selector": engine.selector}
    facts |= {"last change": engine.last_change, **engine.indicators()}
    facts |= {str(number): text for number, text in enumerate(engine.log.recent, 1)}
    return next((str(text)[:254] for key, text in facts.items() if key.casefold() == item.casefold()), "")


@system("BOOL", STATION="STRING")
def station_ok(engine: Engine, name: str) -> bool:
    """Whether a station that the program is connected to answers."""
    return name in engine.images.stations and name not in engine.images.failed


@system("TIME")
def cycle_time(engine: Engine) -> int:
    """The length of the last cycle."""
    return engine.scheduler.statistics.cycle // 1000


# Images


@system(pauses=True, PART="INT")
def updat_pi(engine: Engine, partition: int) -> Iterator[None]:
    """Reads the inputs of a partition. 0 is the image of MAIN."""
    engine.executive.refresh(_within(partition, 0, 15, "partition"), inputs=True)
    yield


@system(pauses=True, PART="INT")
def updat_po(engine: Engine, partition: int) -> Iterator[None]:
    """Writes the outputs of a partition."""
    engine.executive.refresh(_within(partition, 0, 15, "partition"), inputs=False)
    yield


def _reachable(engine: Engine, slots: range) -> "Point":
    point = engine.images.at_slot.get(slots.start)
    if point is None:
        raise AccessFault("This variable is connected to no tag.")
    if not point.reading.good:
        raise AccessFault(f"Tag {point.tag.name} is {point.reading.quality}.")
    return point


@system("IN", IN=VARIABLE)
def read_direct(engine: Engine, slots: range) -> Any:
    """The newest value of the tag that a variable is connected to. The image stays as it is."""
    point = _reachable(engine, slots)
    assert point.cell is not None
    try:
        return point.cell.type.accept(point.reading.value)
    except ValueError as failure:
        raise AccessFault(f"Tag {point.tag.name}: {failure}.") from None


@system(OUT=VARIABLE, VALUE="OUT")
def write_direct(engine: Engine, slots: range, value: Any) -> None:
    """Sends a value to an output's tag without waiting for the task's end."""
    point = _reachable(engine, slots)
    if point.cell is None or point.direction != "output":
        raise AccessFault(f"Tag {point.tag.name} is an input.")
    engine.machine.memory[slots.start] = value
    if engine.mode is Mode.RUN and point.cell.type.export(value) != point.sent:
        engine.images.write_now(point, point.cell.type.export(value))


# Stored initial values


def _has_room(engine: Engine) -> bool:
    engine.memory.jobs += engine.mode is Mode.RUN
    return engine.memory.jobs <= MOST_JOBS


@system("INT", whole=True, IN=VARIABLE)
def writ_dbl(engine: Engine, slots: range) -> int:
    """Makes a variable's present value its initial value, which also outlasts a cold restart."""
    if not _has_room(engine):
        return NO_ROOM
    engine.unsaved |= engine.memory.store(slots)
    return 0


@system("INT", whole=True, OUT=VARIABLE)
def read_dbl(engine: Engine, slots: range) -> int:
    """Gives a variable its stored initial value."""
    if not _has_room(engine):
        return NO_ROOM
    engine.memory.recall(slots)
    return 0


# Clocks


@system("DT")
def read_clk(engine: Engine) -> int:
    """The controller's date and time."""
    return engine.clock_ms


@system("INT", NOW="DT")
def set_clk(engine: Engine, clock_ms: int) -> int:
    """Sets the controller's clock. Timers, delays and cyclic tasks are not affected."""
    return REFUSED if engine.set_clock(clock_ms) else 0


@system("TIME")
def time_tck(engine: Engine) -> int:
    """The time since the restart. After 2147483647 ms it starts again from 0."""
    return (engine.scheduler.now - engine.restarted_at) // 1000 % (1 << 31)


@system("BOOL", N="INT")
def clock_bit(engine: Engine, number: int) -> bool:
    """Bits 0 to 7 flash at 10, 5, 2.5, 2, 1.25, 1, 0.625 and 0.5 Hz."""
    period = _CLOCK_PERIODS_MS[_within(number, 0, 7, "clock bit")]
    return bool(time_tck(engine) % period >= period // 2)


@system("TIME", N="INT")
def read_rtm(engine: Engine, number: int) -> int:
    """The reading of run-time meter 0 to 7."""
    total_ms, since_ms = engine.meters.get(_within(number, 0, METERS - 1, "meter"), (0, None))
    return total_ms if since_ms is None else total_ms + engine.scheduler.now // 1000 - since_ms


@system(N="INT", RUN="BOOL")
def ctrl_rtm(engine: Engine, number: int, run: bool) -> None:
    """Starts or stops a run-time meter."""
    engine.meters[number] = read_rtm(engine, number), engine.scheduler.now // 1000 if run else None


@system(N="INT", VALUE="TIME")
def set_rtm(engine: Engine, number: int, total_ms: int) -> None:
    """Sets a run-time meter."""
    since_ms = engine.meters.get(_within(number, 0, METERS - 1, "meter"), (0, None))[1]
    engine.meters[number] = total_ms, None if since_ms is None else engine.scheduler.now // 1000
