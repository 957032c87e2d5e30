"""How long the demo takes to start, and a standby to take twenty running batches over on PostgreSQL."""

import shutil
import signal
import tempfile
import time
from pathlib import Path

import psycopg

from tests.faults.cluster import Cluster
from tests.fixtures.postgres import Postgres
from tests.fixtures.stack import Stack, wait_for

HOSTS = "SELECT count(*) FROM journal_entry WHERE action = 'controller.host_started'"


def starts(folder: Path) -> None:
    for title in ("First start of the demo", "Second start"):
        began = time.monotonic()
        with Stack(folder / "demo"):
            print(f"{title}: {time.monotonic() - began:.1f} s")


def takeovers(folder: Path, url: str) -> None:
    with Cluster(folder, url) as cluster, psycopg.connect(url, autocommit=True) as database:
        cluster.start()

        def hosts() -> int:
            return database.execute(HOSTS).fetchall()[0][0]

        for how in (signal.SIGKILL, signal.SIGKILL, signal.SIGTERM):
            wait_for(cluster.has_standby)
            batches = cluster.start_batches()
            time.sleep(1)
            before, host, began = hosts(), cluster.host_process(), time.monotonic()
            host.send_signal(how)
            while hosts() == before:  # The new host commits this with its first scan.
                time.sleep(0.02)
            seconds = time.monotonic() - began
            cluster.add_worker()
            held = cluster.finish(batches)
            print(f"{how.name}: first commit after {seconds:.2f} s; {held} of 20 batches needed a Restart")
        print("Doses started and kilograms dosed, of 120 and 14400: {} and {}".format(*cluster.dosed()))


def main() -> None:
    folder = Path(tempfile.mkdtemp())
    starts(folder)
    postgres = Postgres(folder / "postgres")
    try:
        takeovers(folder, postgres.new_database())
    finally:
        postgres.server.cleanup()
        shutil.rmtree(folder)


if __name__ == "__main__":
    main()
