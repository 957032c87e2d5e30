"""200 units, 3,000 phases, 10,000 tags of which 1,000 change each second, 50 batches and 25 live clients.

The simulated PLC and the clients share the machine. An argument gives the seconds to measure for.
"""

import asyncio
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles

import psutil
from websockets.asyncio.client import connect

from benchmarks._large_cell import BATCHES
from tests.fixtures.opcua import free_port
from tests.fixtures.stack import Api, Stack, clean_environment, wait_for

CLIENTS = 25


def spread(title: str, ms: list[float]) -> None:
    p99 = quantiles(ms, n=100, method="inclusive")[98]
    print(f"{title}: median {median(ms):.0f} ms, p99 {p99:.0f} ms, of {len(ms)}")


async def watch(api: Api, number: int, batch: int, ages: list[float]) -> None:
    """An overview, one batch, and forty values."""
    keys = [f"U{unit}.M{n}" for unit in range(8 * number, 8 * number + 8) for n in range(5)]
    url = api.url.replace("http", "ws") + "api/v1/live/"
    async with connect(
        url, additional_headers={"Authorization": api.headers["Authorization"]}, max_size=None, proxy=None
    ) as socket:
        for topic in ("health", "changes", "runs", f"runs/{batch}", "tags"):
            await socket.send(json.dumps({"topic": topic, "keys": keys if topic == "tags" else None}))
        async for text in socket:
            message = json.loads(text)
            if message["type"] == "change" and message["topic"] == "tags":
                ages += [time.time() * 1000 - each["value"] for each in message["data"].values()]


def hold_in_turn(api: Api, batches: list[int], plant_log: Path, seconds: float) -> list[float]:
    delays, end = [], time.monotonic() + seconds
    while time.monotonic() < end:
        batch = batches[1 + len(delays) % (len(batches) - 1)]
        seen, sent = len(plant_log.read_text().splitlines()), time.time()
        if api.command(batch, "Hold")["status"] == "done":
            lines = wait_for(lambda after=seen: plant_log.read_text().splitlines()[after:], "the write")
            delays.append((float(lines[0].split()[1]) - sent) * 1000)
            api.command(batch, "Restart")
        else:  # It has ended.
            batches[batches.index(batch)] = again = api.batch(api.read(f"runs/{batch}/")["document"])
            api.command(again, "Start")
        time.sleep(0.3)
    return delays


def megabytes(stack: Stack) -> float:
    top = psutil.Process(stack.process.pid)
    return sum(each.memory_full_info().pss for each in (top, *top.children())) / 1e6


async def measure(stack: Stack, api: Api, batches: list[int], plant_log: Path, seconds: float) -> None:
    def metric(name: str) -> float:
        return float(
            re.search(rf"^phaseline_{name}\S* (\S+)", api.get(f"{stack.url}metrics").text, re.MULTILINE)[1]
        )

    ages: list[float] = []
    clients = [asyncio.create_task(watch(api, n, batches[n], ages)) for n in range(CLIENTS)]
    await asyncio.sleep(10)
    ages.clear()
    overruns, memory = metric("scan_overruns"), megabytes(stack)
    delays = await asyncio.to_thread(hold_in_turn, api, batches, plant_log, seconds)
    print(f"Scan p99 of the last 600: {metric('scan_p99_seconds') * 1000:.1f} ms")
    print(f"Cycles missed in {seconds:g} s: {metric('scan_overruns') - overruns:.0f}")
    spread("Hold by HTTP until the PLC sees the write", delays)
    spread("Change in the PLC until a client has it", ages)
    print(f"Memory of all our processes (PSS): {memory:.0f} MB before, {megabytes(stack):.0f} MB after")
    for client in clients:
        client.cancel()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, port, cell = Path(name), str(free_port()), [sys.executable, "-m", "benchmarks._large_cell"]
        settings = clean_environment(PHASELINE_DATA=str(folder / "data"))
        tokens = json.loads(subprocess.check_output([*cell, "seed", folder / "plant", port], env=settings))
        with (folder / "plant.log").open("w") as log:
            plant = subprocess.Popen(
                [*cell, "--port", port, "--data", folder / "plant"], env=settings, stdout=log
            )
        try:
            with Stack(folder / "data", "serve") as stack:
                api = Api(stack.url, tokens["supervisor"])
                wait_for(
                    lambda: (
                        (now := api.get(f"{stack.url}healthz").json())["stations"]
                        and not now["stations_down"]
                    ),
                    "the PLC",
                    300,
                )
                began = time.monotonic()
                batches = [api.batch(f"Line {line}") for line in range(BATCHES)]
                for batch in batches:
                    assert (answer := api.command(batch, "Start"))["status"] == "done", answer
                print(f"Creating and starting a batch: {(time.monotonic() - began) / BATCHES:.2f} s")
                asyncio.run(
                    measure(
                        stack, api, batches, folder / "plant.log", float(sys.argv[1]) if sys.argv[1:] else 60
                    )
                )
        finally:
            plant.kill()


if __name__ == "__main__":
    main()
