"""How quickly the OPC UA client connects, reads a write back and notices a loss. Encrypted, on loopback."""

import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import psutil

from portal.demo import STATION, cell
from runtime.core.field import FieldNews, Write
from runtime.core.values import Reading
from runtime.opcua import certificates
from runtime.opcua.field import OpcUaField

WRITES = 200
OUTAGES = 3
WRITTEN = "R1.Fill.Amount"


def milliseconds_until(field: OpcUaField, seen: Callable[[FieldNews], bool]) -> float:
    began = time.perf_counter()
    while not seen(field.poll()):
        if time.perf_counter() - began > 60:
            raise TimeoutError("the field did not report it")
        time.sleep(0.0005)
    return (time.perf_counter() - began) * 1000


def link_is(connected: bool) -> Callable[[FieldNews], bool]:
    return lambda news: STATION in news.links and news.links[STATION].connected == connected


def reads(value: float) -> Callable[[FieldNews], bool]:
    return lambda news: news.readings.get(WRITTEN, Reading(None)).value == value


def measure(field: OpcUaField, plant: psutil.Process) -> None:
    print(
        f"Connect and read {len(cell.plant().tags)} tags: {milliseconds_until(field, link_is(True)):.0f} ms"
    )
    read_back = []
    for number in range(WRITES):
        field.write([Write(WRITTEN, number + 0.5)], lambda: True)
        read_back.append(milliseconds_until(field, reads(number + 0.5)))
    print(
        f"Write until read back: median {median(read_back):.1f} ms, worst {max(read_back):.1f} ms of {WRITES}"
    )
    lost, back = [], []
    for _ in range(OUTAGES):
        plant.suspend()
        lost.append(milliseconds_until(field, link_is(False)))
        plant.resume()
        back.append(milliseconds_until(field, link_is(True)))
    print(f"Frozen station until reported: worst {max(lost):.0f} ms of {OUTAGES}")
    print(f"Thawed station until all tags are read: worst {max(back):.0f} ms of {OUTAGES}")


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        identity = certificates.generate("Benchmark", "urn:phaseline:benchmark", ["localhost"])
        station = cell.station(port, Path(folder)).model_copy(update={"identity": identity})
        command = [sys.executable, "-m", "runtime.opcua.demo_plant", "--port", str(port), "--data", folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as plant:
            field = OpcUaField()
            try:
                assert plant.stdout
                plant.stdout.readline()
                field.configure([station], cell.plant().tags)
                measure(field, psutil.Process(plant.pid))
            finally:
                field.close()
                plant.kill()


if __name__ == "__main__":
    main()
