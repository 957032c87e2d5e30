"""Phaseline as on several machines: a web server and two workers on PostgreSQL and a Redis server."""

import json
import subprocess
import sys
from contextlib import ExitStack, suppress

import psutil
import requests

from portal import places, redis_server
from tests.faults import dosing_hall
from tests.fixtures.opcua import free_port
from tests.fixtures.stack import Api, clean_environment, ended, plant_memory, wait_for


class Cluster(ExitStack):
    def __init__(self, folder, database_url):
        super().__init__()
        self.folder, self.socket = folder, places.redis_socket(folder)
        self.workers = []
        self.settings = {
            "PHASELINE_DATABASE_URL": database_url,
            "PHASELINE_REDIS_URL": f"unix://{self.socket}",
            "PHASELINE_DATA": str(folder),
        }

    def start(self):
        plant_port, port = free_port(), free_port()
        hall, plant = [sys.executable, "-m", "tests.faults.dosing_hall"], self.folder / "plant"
        self.spawn(redis_server.command(self.socket))
        self.spawn([*hall, "--port", str(plant_port), "--data", plant])
        seeded = subprocess.check_output(
            [*hall, "seed", plant, str(plant_port)], env=clean_environment(**self.settings)
        )
        self.spawn([sys.executable, "-m", "portal", "web", "--port", str(port)])
        self.add_worker()
        self.add_worker()
        url = f"http://127.0.0.1:{port}/"
        self.api = {role: Api(url, token) for role, token in json.loads(seeded).items()}

        def connected():
            with suppress(requests.ConnectionError):
                health = self.api["engineer"].get(f"{url}healthz").json()
                return health["status"] == "ok" and health["stations"] == 1 and self.has_standby()
            return False

        wait_for(connected, "the cluster", 180)
        assert (
            self.api["engineer"]
            .patch("batch-settings/", json={"after_crash": "reconcile", "after_shutdown": "reconcile"})
            .ok
        )
        return self

    def spawn(self, command):
        process = subprocess.Popen(command, env=clean_environment(**self.settings), stdout=subprocess.DEVNULL)
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def add_worker(self):
        self.workers.append(psutil.Process(self.spawn([sys.executable, "-m", "portal", "worker"]).pid))

    def has_standby(self):
        """A worker that was killed stays listed for some seconds."""
        living = {each.pid for each in self.workers if not ended(each)}
        return len(living & {each["pid"] for each in self.api["engineer"].all("workers/")}) == 2

    def host(self):
        """The worker that hosts the one controller, if any does."""
        return self.api["engineer"].all("controllers/")[0]["worker"]

    def host_process(self):
        return psutil.Process(wait_for(self.host)["pid"])

    def start_batches(self):
        """Returns with a batch running on every station."""
        operator = self.api["supervisor"]
        batches = [operator.batch("Two doses") for _ in range(dosing_hall.COUNT)]
        gate = self.folder / dosing_hall.GATE
        gate.touch()  # Or on a busy machine the first would be over before the last has begun.
        try:
            for batch in batches:
                operator.create(f"batches/{batch}/commands/", {"command": "Start"})
            wait_for(lambda: {run["state"] for run in self.runs(batches)} == {"Running"}, "all to run")
        finally:
            gate.unlink()
        return batches

    def runs(self, batches):
        return [run for run in self.api["supervisor"].all("runs/") if run["id"] in batches]

    def finish(self, batches):
        """Restart what could not be reconciled, as an operator would. Returns how many that were."""
        helped = set()

        def complete():
            runs = self.runs(batches)
            for run in runs:
                held = [wait["element"] for wait in run["waiting"] if wait["operator"]]
                if run["state"] == "Held" or (held and run["state"] == "Running"):
                    helped.add(run["id"])
                    command = (
                        {"command": "Restart"}
                        if run["state"] == "Held"
                        else {"command": "RestartPhase", "elements": held}
                    )
                    self.api["supervisor"].create(f"runs/{run['id']}/commands/", command)
            return all(run["state"] == "Complete" for run in runs)

        wait_for(complete, lambda: [run for run in self.runs(batches) if run["state"] != "Complete"], 150)
        return len(helped)

    def dosed(self):
        """Starts and kilograms in all, as the plant has counted them."""
        memory, stations = plant_memory(self.folder / "plant"), range(dosing_hall.COUNT)
        return tuple(
            round(sum(memory.get(f"DS{n}.{name}", 0) for n in stations)) for name in ("Dose.Starts", "Total")
        )
