"""A controller in real time: 9000 operations a scan, and 512 changing values from three encrypted stations.

The host, its loop and the OPC UA client are the real ones. The store keeps nothing, as a scan never waits
for it.
"""

import asyncio
import logging
import multiprocessing
import socket
import tempfile
import time
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from statistics import mean, quantiles
from threading import Thread
from typing import Any

from benchmarks import structured_text
from portal.demo import cell
from runtime.controller.controller import Controller
from runtime.controller.program.kind import KIND
from runtime.controller.program.model import ERROR_TASKS, Connection, Program, Settings, Task, TaskName
from runtime.controller.program.tuning import Statistics
from runtime.core.values import TagType
from runtime.engines.kinds import Context, RunSpec
from runtime.engines.protocol import Command
from runtime.equipment.plant import Plant
from runtime.host.host import Host
from runtime.host.loop import HostLoop, SystemClock
from runtime.host.store import Commit, Configuration, Order, Saved
from runtime.opcua import certificates, demo_files
from runtime.opcua.demo_plant import DemoPlant
from runtime.opcua.field import OpcUaField
from runtime.simulation.plant.process import Process
from runtime.simulation.plant.skid import Io, Signal, Skid
from runtime.st.declarations import variables_text

CYCLE_MS = 50
CHANGE_S = 0.5
SECONDS = 25


class Values(Skid):
    def __init__(self, name: str, count: int) -> None:
        self.name, self.count = name, count

    def signals(self) -> Iterable[Signal]:
        return [Signal(f"V{number}", TagType.REAL) for number in range(self.count)]

    def step(self, io: Io, dt_s: float) -> None:
        for number in range(self.count):
            io[f"V{number}"] += 1


SKIDS = (Values("A", 171), Values("B", 171), Values("C", 170))


async def _serve(ports: list[int], folder: Path, ready: Any) -> None:
    plants = [DemoPlant(Process([skid])) for skid in SKIDS]
    for plant, port in zip(plants, ports, strict=True):
        await plant.open(port, folder)
    ready.set()
    while True:
        for plant in plants:
            await asyncio.sleep(CHANGE_S / len(plants))
            plant.process.step(CHANGE_S)
            await plant.show()


def serve(ports: list[int], folder: Path, ready: Any) -> None:
    logging.getLogger("asyncua").setLevel(logging.CRITICAL)
    asyncio.run(_serve(ports, folder, ready))


def workload(plant: Plant) -> RunSpec:
    declared = "\n".join(variables_text(structured_text.variables()))
    source = f"""VAR_GLOBAL Field : ARRAY[0..{len(plant.tags) - 1}] OF REAL; END_VAR
        PROGRAM Main {declared} {structured_text.statements()} END_PROGRAM"""
    program = Program(
        name="Workload",
        source=source,
        tasks=(Task(name=TaskName.MAIN, programs=("Main",)), *(Task(name=each) for each in ERROR_TASKS)),
        connections=tuple(
            Connection(variable=f"Field[{n}]", tag=tag.name) for n, tag in enumerate(plant.tags)
        ),
        settings=Settings(minimum_cycle_ms=CYCLE_MS),
    )
    return KIND.prepare(RunSpec("1", program.name, program, Context(plant)))


class Forgetful:
    def __init__(self, configuration: Configuration) -> None:
        self._configuration = configuration

    def load(self) -> Saved:
        return Saved(self._configuration, None, ())

    def configuration(self, unless_revision: int) -> None:
        return None

    def orders(self, without: Collection[str]) -> list[Order]:
        return []

    def commit(self, commits: Sequence[Commit]) -> None:
        pass

    def renew(self) -> None:
        pass

    def release(self) -> None:
        pass


def measure(loop: HostLoop, spec: RunSpec) -> None:
    host, deadline = loop.host, time.monotonic() + 120
    host.deliver(Order(spec.id, Command("Deploy"), spec=spec.to_json()))
    while not (engine := host.controller.tasks) or engine.state != "RUN":
        if time.monotonic() > deadline:
            raise SystemExit("The controller did not reach RUN.")
        time.sleep(0.2)
    time.sleep(2)
    # All the host's scans count, also those between two cycles of the program.
    seconds: list[float] = []
    loop.scan_seconds = seconds  # type: ignore[assignment]
    figures = engine.scheduler.statistics = Statistics()
    first = engine.machine.get("Field[511]")
    time.sleep(SECONDS)
    cycles = sum(figures.counts.values())
    punctual = sum(count for ms, count in figures.counts.items() if abs(ms - CYCLE_MS) < 10)
    if engine.flags or engine.machine.get("Field[511]") == first:
        raise SystemExit(f"The values did not arrive: {engine.flags}")
    print(f"{cycles} cycles of {CYCLE_MS} ms; each of the 512 values changes every {CHANGE_S} s")
    print(f"Scanning for one cycle: {1000 * sum(seconds) / cycles:.2f} ms on average")
    usual, slow = 1000 * mean(seconds), 1000 * quantiles(seconds, n=100)[98]
    print(f"One scan of the host: mean {usual:.2f} ms, 99 % within {slow:.2f} ms")
    print(f"Cycles within 10 ms of their time: {100 * punctual / cycles:.1f} %")


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def main() -> None:
    ports, processes = [_free_port() for _ in SKIDS], multiprocessing.get_context("spawn")
    plant = Plant(tags=tuple(tag for skid in SKIDS for tag in skid.tags(skid.name)))
    spec = workload(plant)
    with tempfile.TemporaryDirectory() as name:
        folder, ready = Path(name), processes.Event()
        demo_files.identity(folder)
        ours = {"identity": certificates.generate("Benchmark", "urn:phaseline:benchmark", ["localhost"])}
        stations = [
            cell.station(port, folder, skid.name).model_copy(update=ours)
            for skid, port in zip(SKIDS, ports, strict=True)
        ]
        servers = processes.Process(target=serve, args=(ports, folder, ready), daemon=True)
        servers.start()
        store = Forgetful(Configuration(1, 100, stations, plant.tags))
        loop = HostLoop(Host(store, OpcUaField(), SystemClock(), Controller()))
        thread = Thread(target=loop.run)
        ready.wait(120)
        thread.start()
        try:
            measure(loop, spec)
        finally:
            loop.stop()
            thread.join()
            servers.kill()


if __name__ == "__main__":
    main()
