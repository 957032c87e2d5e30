"""200 units, 3,000 phases, 10,000 tags of which 1,000 change each second, 50 batches and 25 live clients.

The simulated PLC and the clients share the machine. PHASELINE_BENCH_MINUTES says how long
to measure: 3 unless it is set, and 60 for the hour under load. PHASELINE_BENCH_ROUNDS says how often all
batches are then replaced, to see whether memory levels off.
"""

import asyncio
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from statistics import median, quantiles

import psutil
from websockets.asyncio.client import connect

from benchmarks._large_cell import BATCHES
from tests.fixtures.opcua import free_port
from tests.fixtures.stack import Api, Stack, clean_environment, wait_for

CLIENTS = 25
MINUTES = int(os.environ.get("PHASELINE_BENCH_MINUTES", "3"))
ROUNDS = int(os.environ.get("PHASELINE_BENCH_ROUNDS", "1"))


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


def hold_in_turn(api: Api, batches: list[int], plant_log: Path) -> Iterator[float]:
    """The delay of each Hold. A batch that has ended is replaced by a new one."""
    with plant_log.open() as writes:
        for place in cycle(range(len(batches))):
            writes.read()
            sent = time.time()
            if api.command(batches[place], "Hold")["status"] == "done":
                yield (float(wait_for(writes.readline, "the write").split()[1]) - sent) * 1000
                api.command(batches[place], "Restart")
            elif (run := api.read(f"runs/{batches[place]}/"))["status"] == "finished":
                assert run["state"] == "Complete", run
                batches[place] = api.batch(run["document"])
                api.command(batches[place], "Start")
            time.sleep(0.3)


def for_a_minute(delays: Iterator[float]) -> list[float]:
    end, taken = time.monotonic() + 60, []
    while time.monotonic() < end:
        taken.append(next(delays))
    return taken


def replace_all(api: Api, batches: list[int]) -> None:
    for batch in batches:
        api.command(batch, "Abort")
    for place, batch in enumerate(batches):
        batches[place] = api.batch(api.until(batch, status="finished")["document"])
        assert (answer := api.command(batches[place], "Start"))["status"] == "done", answer


def memory(stack: Stack) -> str:
    def megabytes(*processes: psutil.Process) -> str:
        return f"{sum(each.memory_full_info().pss for each in processes) / 1e6:.0f}"

    top = psutil.Process(stack.process.pid)
    parts = (f"{name} {megabytes(stack.child(name))}" for name in ("engine", "web"))
    return f"{megabytes(top, *top.children())} MB ({', '.join(parts)})"


async def measure(stack: Stack, api: Api, batches: list[int], plant_log: Path) -> None:
    def metric(name: str) -> float:
        return float(
            re.search(rf"^phaseline_{name}\S* (\S+)", api.get(f"{stack.url}metrics").text, re.MULTILINE)[1]
        )

    ages: list[float] = []
    clients = [asyncio.create_task(watch(api, n, batches[n], ages)) for n in range(CLIENTS)]
    await asyncio.sleep(10)
    ages.clear()
    holds, delays, scans = hold_in_turn(api, batches, plant_log), [], []
    overruns = metric("scan_overruns")
    for minute in range(1, MINUTES + 1):
        delays += await asyncio.to_thread(for_a_minute, holds)
        scans.append(await asyncio.to_thread(metric, "scan_p99_seconds") * 1000)
        running = len(await asyncio.to_thread(api.all, "runs/", status="running"))
        size = await asyncio.to_thread(memory, stack)
        print(f"Minute {minute}: {running} batches, scan p99 {scans[-1]:.1f} ms, PSS {size}", flush=True)
    assert not any(client.done() for client in clients), "A client lost its connection."
    print(f"Scan p99 of a minute: median {median(scans):.1f} ms, at worst {max(scans):.1f} ms")
    print(f"Cycles missed, of {MINUTES * 600}: {metric('scan_overruns') - overruns:.0f}")
    spread("Hold by HTTP until the PLC sees the write", delays)
    spread("Change in the PLC until a client has it", ages)
    for number in range(1, ROUNDS + 1):
        await asyncio.to_thread(replace_all, api, batches)
        print(f"Round {number} of new batches: PSS {await asyncio.to_thread(memory, stack)}", flush=True)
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
                asyncio.run(measure(stack, api, batches, folder / "plant.log"))
        finally:
            plant.kill()


if __name__ == "__main__":
    main()
