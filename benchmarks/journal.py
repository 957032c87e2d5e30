"""A journal of a million entries: appending, filtered pages, export and verification."""

import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from statistics import median

import psutil

from benchmarks._install import empty_install

ENTRIES, A_BATCH = 1_000_000, 250
START = datetime(2025, 1, 1, tzinfo=UTC)
ACTIONS = ["phase.activated", "phase.values_written", "phase.reported", "phase.deactivated", "command.given"]
PAGES = {
    "newest": "",
    "of one batch": "batch=1000",
    "of one person": "actor=operator-7",
    "of a person who did nothing": "actor=nobody",
    "of one object": "object_type=run&object_id=1000",
    "of two actions": "action=command.given,phase.reported",
    "of one group in one batch": "group=Commands&batch=10",
    "of one person and one group": "actor=operator-7&group=Commands",
    "of exceptions": "exception=true",
    "of one day": "since=2025-01-10T00:00:00Z&until=2025-01-11T00:00:00Z",
    "up to a day": "until=2025-10-01T00:00:00Z",
    "of a word in one batch": "batch=1000&search=step 3",
    "of a word that is nowhere": "search=nowhere",
}


def fill(count: int) -> None:
    from apps.journal.services import NewEntry, append

    for batch in range(count // A_BATCH):
        entries = [
            NewEntry(
                ACTIONS[number % 5],
                f"Step {number // 5}",
                f"operator-{batch % 20}" if number % 5 == 4 else "System",
                START + timedelta(seconds=30 * (batch * A_BATCH + number)),
                "run",
                batch + 1,
                run_id=batch + 1,
                exception=number == 100,
                data={"values": {"Amount": {"value": number / 7, "unit": "l"}}},
            )
            for number in range(A_BATCH)
        ]
        append(f"controller-{batch % 4}", entries)


def pages(token: str) -> None:
    from django.test import Client

    client = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})
    for name, query in PAGES.items():
        wall, cpu = [], []
        for _ in range(5):
            began = time.perf_counter(), time.process_time()
            response = client.get(f"/api/v1/events/?ordering=-time&{query}")
            wall.append(time.perf_counter() - began[0])
            cpu.append(time.process_time() - began[1])
        rows = len(response.json()["results"])
        print(f"Page {name} ({rows} rows): {median(wall) * 1000:.0f} ms, CPU {median(cpu) * 1000:.0f} ms")


def with_memory(name: str, work: Callable[[], object]) -> None:
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def sample() -> None:
        while not done.wait(0.1):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=sample).start()
    began = time.process_time()
    try:
        result = work()
    finally:
        done.set()
    early, whole = ((max(some) - sizes[0]) / 2**20 for some in (sizes[: len(sizes) // 10 + 1], sizes))
    print(
        f"{name}: {time.process_time() - began:.0f} CPU s; memory grew by {early:.0f} MB in the first tenth, "
        f"{whole:.0f} MB in all ({result})"
    )


def measure() -> None:
    from apps.accounts.services import create_account, issue_token
    from apps.diagnostics.events.export import export
    from apps.diagnostics.housekeeping import tidy
    from apps.journal.actors import SYSTEM
    from apps.journal.verify import verify

    began = time.process_time()
    fill(ENTRIES)
    print(f"Appending: {ENTRIES / (time.process_time() - began):,.0f} entries a CPU second")
    tidy()
    pages(issue_token(SYSTEM, create_account(SYSTEM, "viewer", roles=["viewer"])))

    def exported(form: str, **query: str) -> str:
        return f"{sum(map(len, export(SYSTEM, query, form))) / 2**20:.0f} MB"

    with_memory("Verifying", verify)
    with_memory("CSV of all", lambda: exported("csv"))
    until = (START + timedelta(seconds=30 * ENTRIES // 20)).isoformat()
    with_memory("Workbook of 50,000", lambda: exported("xlsx", until=until))


def main() -> None:
    with empty_install():
        measure()


if __name__ == "__main__":
    main()
