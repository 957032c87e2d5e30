"""The process images: what the program sees of its tags, and what goes out to them."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from runtime import st
from runtime.controller.program.build import Executable
from runtime.controller.program.model import Program, TaskName
from runtime.controller.program.scheduler import Cause
from runtime.core.values import INTEGER_RANGES, MISSING, Quality, Reading, TagType, Value
from runtime.engines.kinds import RunSpec
from runtime.engines.scan import Scan
from runtime.equipment.tags import Tag

RETRY_MS = 1000
# A station may round or scale what it takes. Writes that nobody refuses for so long count as arrived.
UNREFUSED_MS = 10_000
MOST_UNDER_WAY = 1000


@dataclass(eq=False, slots=True)
class Point:
    """One connection."""

    name: str
    tag: Tag
    direction: str
    partition: int
    cell: st.Cell | None
    reading: Reading = MISSING  # As the scan began.
    taken: Reading | None = None  # The last one that went into the image,
    held: Value | None = None  # and what it became there.
    wanted: Value | None = None  # What the field should have.
    sent: Value | None = None
    refused: str = ""
    # Sent since the refusal. An output that changes in each cycle never reads back its very latest value.
    under_way: deque[Value] = field(default_factory=deque)
    refused_ms: int = 0
    retry_ms: int = 0
    faulty: bool = False

    @property
    def safe(self) -> Value | None:
        tag = self.tag
        return None if tag.hold_when_stopped else tag.type.zero if tag.safe is None else tag.safe

    @property
    def arrived(self) -> bool:
        sent = (self.sent, *self.under_way)
        return self.reading.good and any(_alike(self.reading.value, each) for each in sent)


class Images:
    def __init__(self, spec: RunSpec, program: Program, built: Executable, machine: st.Machine) -> None:
        self.machine = machine
        self.points = [
            Point(
                each.name,
                tag,
                each.direction,
                each.partition,
                None if each.direction == "heartbeat" else built.cell(each.variable),
            )
            for each in program.connections
            if (tag := spec.tag(each.name))
        ]
        self.at_slot = {point.cell.slot: point for point in self.points if point.cell}
        self.inputs: defaultdict[int, list[tuple[Point, st.Cell]]] = defaultdict(list)
        self.outputs: defaultdict[int, list[tuple[Point, st.Cell]]] = defaultdict(list)
        self.stations: dict[str, list[Point]] = {}
        self.stations_in: defaultdict[int, set[str]] = defaultdict(set)
        for point in self.points:
            if point.cell:
                side = self.inputs if point.direction == "input" else self.outputs
                side[point.partition].append((point, point.cell))
            if point.tag.station:
                self.stations.setdefault(point.tag.station, []).append(point)
                self.stations_in[point.partition].add(point.tag.station)
        self._heartbeats = [point for point in self.points if point.direction == "heartbeat"]
        self.failed: set[str] = set()
        self.patient = True  # While a station that has not answered yet does not count as failed.
        self.urgent = False
        self._unsent: dict[Point, None] = {}
        self._direct: list[tuple[str, Value]] = []
        self._doubtful = True

    def carry_over(self, old: "Images") -> None:
        """After a download that left the connections as they were."""
        for point, before in zip(self.points, old.points, strict=True):
            point.reading, point.wanted, point.sent = before.reading, before.wanted, before.sent
            point.refused, point.under_way, point.faulty = before.refused, before.under_way, before.faulty
            point.refused_ms = before.refused_ms
            self._unsent[point] = None
        self.failed, self.patient, self._direct = old.failed, old.patient, old._direct

    # From the field

    def poll(self, scan: Scan) -> list[tuple[TaskName, Cause]]:
        """Look at the tags, and say which stations and tags failed or returned."""
        read, refusals = scan.read, scan.failed_writes
        doubtful = self._doubtful or bool(refusals)
        for point in self.points:
            reading = read(point.name)
            if reading is not point.reading:
                point.reading = reading
                doubtful = doubtful or reading.quality is not Quality.GOOD
                if point.direction == "output" and not point.tag.station and point.name not in refusals:
                    self._follow(point)
        if not doubtful:
            return []
        news = [*self._station_news(), *self._tag_news(refusals, scan.now_ms)]
        self._doubtful = any(point.faulty or not point.reading.good for point in self.points)
        return news

    def _follow(self, point: Point) -> None:
        """A memory tag is shared, so the program takes over what someone else writes to it."""
        value = point.reading.value
        if point.cell and point.sent is not None and value != point.sent and point.reading.good:
            self.machine.take(point.cell.slot, point.cell.type, point.reading)
            point.sent = point.wanted = value

    def unready(self) -> tuple[list[str], bool]:
        """The stations that have not delivered all their values, and whether each has delivered some."""
        absent = (Quality.STALE, Quality.MISSING)
        late = {
            name: each
            for name, each in self.stations.items()
            if any(p.reading.quality in absent for p in each)
        }
        return list(late), all(any(p.reading.quality not in absent for p in each) for each in late.values())

    def _station_news(self) -> Iterator[tuple[TaskName, Cause]]:
        for name, points in self.stations.items():
            qualities = {point.reading.quality for point in points}
            silent = qualities == {Quality.MISSING} and (not self.patient or name in self.failed)
            failed = Quality.STALE in qualities or silent
            if failed != (name in self.failed):
                self.failed ^= {name}
                self.resend(points if not failed else [])
                text = f"Station {name} has {'failed' if failed else 'returned'}."
                yield TaskName.STATION_FAULT, Cause(text, name, incoming=failed)

    def _tag_news(self, refusals: dict[str, str], now_ms: int) -> Iterator[tuple[TaskName, Cause]]:
        for point in self.points:
            reading = point.reading
            if point.tag.station in self.failed:
                point.refused = ""
                continue
            if point.name in refusals:
                point.refused, point.retry_ms = refusals[point.name], now_ms + RETRY_MS
                point.under_way, point.refused_ms = deque(maxlen=MOST_UNDER_WAY), now_ms
            elif point.refused and point.under_way and now_ms >= point.refused_ms + UNREFUSED_MS:
                point.refused = ""
            elif point.refused and now_ms >= point.retry_ms:
                if point.sent is not None:
                    self.resend([point])
                    point.retry_ms = now_ms + RETRY_MS
            elif point.refused and point.arrived:
                point.refused = ""
            bad = not reading.good and not (reading.quality is Quality.MISSING and self.patient)
            if (bad or bool(point.refused)) != point.faulty:
                point.faulty = not point.faulty
                what = f"refused a write: {point.refused}" if point.refused else f"is {reading.quality}."
                text = f"Tag {point.tag.name} {what if point.faulty else 'is good again.'}"
                yield TaskName.TAG_FAULT, Cause(text, point.tag.name, incoming=point.faulty)

    @property
    def retrying(self) -> bool:
        return self._doubtful and any(point.refused for point in self.points)

    def forget_faults(self) -> None:
        """So that a restart reports those that still stand."""
        self.failed, self.patient, self._doubtful = set(), True, True
        for point in self.points:
            point.faulty, point.refused = False, ""

    def read(self, partition: int) -> None:
        machine = self.machine
        memory = machine.memory
        for point, cell in self.inputs.get(partition, ()):
            if point.reading is not point.taken:
                machine.take(cell.slot, cell.type, point.reading)
                point.taken, point.held = point.reading, memory[cell.slot]
            else:
                memory[cell.slot] = point.held

    def prepare(self) -> None:
        """For a restart. An output that declares an initial value, or is retained, keeps that."""
        memory, initial = self.machine.memory, self.machine.module.initial
        for point in self.points:
            point.taken, cell = None, point.cell
            if cell and point.direction == "input":
                memory[cell.slot] = cell.type.initial[0]
            elif cell and not cell.retain and initial[cell.slot] == cell.type.initial[0] == memory[cell.slot]:
                self.machine.take(
                    cell.slot, cell.type, point.reading if point.safe is None else Reading(point.safe)
                )
                self.machine.quality.pop(cell.slot, None)

    # To the field

    def write(self, partition: int) -> None:
        memory = self.machine.memory
        for point, cell in self.outputs.get(partition, ()):
            value = memory[cell.slot]
            if value != point.sent or value != point.wanted:
                point.wanted = cell.type.export(value)
                self._unsent[point] = None

    def write_now(self, point: Point, value: Value) -> None:
        point.wanted = point.sent = value
        self._direct.append((point.name, value))

    def beat(self) -> None:
        for point in self._heartbeats:
            highest = (
                1 if point.tag.type is TagType.BOOL else INTEGER_RANGES.get(point.tag.type, (0, 32767))[1]
            )
            point.wanted = (int(point.wanted or 0) + 1) % (min(highest, 32767) + 1)
            self._unsent[point] = None

    def resend(self, points: list[Point]) -> None:
        for point in points:
            point.sent = None
            self._unsent[point] = None

    def release(self) -> None:
        """On entering RUN: each output is sent with its first write, changed or not."""
        for point in self.points:
            if point.direction == "output":
                point.wanted, point.sent = (point.wanted if point in self._unsent else None), None

    def make_safe(self) -> None:
        self._direct.clear()
        self.urgent = True
        for point in self.points:
            point.wanted = point.safe if point.direction == "output" else None
        self.resend(self.points)

    def flush(self, scan: Scan) -> None:
        for name, value in self._direct:
            scan.write(name, value)
        for point in self._unsent:
            if (
                point.wanted is not None
                and point.wanted != point.sent
                and point.tag.station not in self.failed
            ):
                point.sent = point.wanted
                scan.write(point.name, point.wanted)
                if point.refused:
                    point.under_way.append(point.sent)
        self._direct.clear()
        self._unsent.clear()


def _alike(read: Value | None, sent: Value | None) -> bool:
    """A station may hold a real less exactly than we sent it."""
    if isinstance(read, float) and isinstance(sent, int | float):
        return abs(read - sent) <= 1e-6 * abs(sent)
    return read == sent
