"""One seeded trial: batches on the real host, controller and engines, while everything around them fails.

Run any number with `scripts/faults`.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from random import Random

from portal.demo import cell
from runtime.controller.controller import Controller
from runtime.engines.batch.model import Connector, Link, PhaseStep, Procedure, Recipe, Setting
from runtime.engines.kinds import Context, RunSpec, kind_named
from runtime.engines.protocol import Command
from runtime.equipment.plant import Plant
from runtime.equipment.stations import Station
from runtime.host.host import Host
from runtime.host.store import Configuration, Deposed, StoreDown
from runtime.simulation.plant.process import Process
from runtime.simulation.plant.skids.cell import Dose, DosingStation, Vessel
from runtime.simulation.plant.vessel_phases import Stir
from runtime.simulation.replay import Replay, recording
from tests.faults.virtual import STATION, Broken, Clock, Crash, Database, Dice, Field, Store

CYCLE_MS = 250
STORM_CYCLES = 110
CALM_CYCLES = 1200
PATIENCE_CYCLES = 140  # After these, the operator aborts a batch that Restart has not brought on.
BATCHES = ("1", "2")


@cache
def equipment(profile):
    doser = DosingStation()
    doser.phases = (Dose(profile),)
    skids = Vessel("R1", 10_000, [Stir(profile)]), doser
    units = tuple(cell.unit_of(skid, skid.name, None, "") for skid in skids)
    return skids, Plant(tags=tuple(tag for skid in skids for tag in skid.tags(STATION)), units=units)


def amounts(run):
    """Each dose of a trial has an amount of its own, by which the plant tells them apart."""
    return [10.0 * int(run) + 5, 10.0 * int(run)]


@cache
def batch(run, profile, policy):
    doses = [
        PhaseStep(
            id=f"dose{number}",
            name=f"Dose {number}",
            unit="DS",
            phase="Dose",
            settings={"Amount": Setting(value=amount)},
        )
        for number, amount in enumerate(amounts(run))
    ]
    stir = PhaseStep(id="stir", name="Stir", unit="R1", phase="Stir", settings={"Duration": Setting(value=1)})
    elements = Connector(id="begin", type="begin"), *doses, stir, Connector(id="end", type="end")
    links = tuple(Link(source=a.id, target=b.id) for a, b in pairwise(elements))
    recipe = Recipe(name="Two doses", body=Procedure(elements=elements, links=links))
    options = {"rules": {"after_crash": policy, "after_shutdown": policy}}
    draft = RunSpec(run, f"Batch {run}", recipe, Context(equipment(profile)[1]), options=options)
    return kind_named("recipe").prepare(draft).to_json()


@dataclass
class Worker:
    host: Host | None = None
    away_until_ms: int = 0  # Frozen, or not yet started again.


class Trial:
    def __init__(self, seed, host_class=Host, store_class=Store):
        self.seed, self.host_class, self.store_class = seed, host_class, store_class
        self.random = Random(seed)
        self.dice, self.clock = Dice(self.random), Clock()
        profile = self.random.choice(["phaseline", "phaseline", "packml"])
        policy = self.random.choice(["hold", "reconcile"])
        skids, plant = equipment(profile)
        self.plant = Process(skids)
        stations = [Station(name=STATION, address="")]
        self.database = Database(self.clock, Configuration(1, CYCLE_MS, stations, plant.tags))
        self.database.specs = {run: batch(run, profile, policy) for run in BATCHES}
        self.workers = [Worker(), Worker()]
        self.plant_away_until_ms = 0
        self.given_up = set()
        self.doses, self.sent = Counter(), Counter()

    def run(self):
        """Raises Broken, which names the seed."""
        try:
            for cycle in range(STORM_CYCLES + CALM_CYCLES):
                self.dice.calm = cycle >= STORM_CYCLES
                self.cycle(cycle)
                if self.settled():
                    self.review()
                    return self
            waits = {run: live["waiting"] for run, live in self.database.live.items()}
            raise Broken(f"not every batch has ended: {waits}")
        except Exception as failure:
            raise Broken(f"seed {self.seed}: {failure}") from failure

    def settled(self):
        database = self.database
        unanswered = [run for key, (run, *_) in database.commands.items() if key not in database.answers]
        return len(database.ended) == len(BATCHES) and not unanswered

    def cycle(self, number):
        self.clock.ms += CYCLE_MS
        self.weather()
        self.operate(number)
        self.random.shuffle(self.workers)
        for worker in self.workers:
            try:
                self.work(worker)
            except (Crash, Deposed):
                worker.host, worker.away_until_ms = None, self.after(200, 3000)
        starts = self.plant.values["DS.Dose.Starts"]
        self.plant.step(CYCLE_MS / 1000)
        if self.plant.values["DS.Dose.Starts"] > starts:
            self.note_dose(self.plant.values["DS.Dose.set.Amount"])
        self.check_owners()

    def after(self, shortest_ms, longest_ms):
        return self.clock.ms + self.random.randint(shortest_ms, longest_ms)

    def weather(self):
        if self.dice("database away", 0.01):
            self.database.down_until_ms = self.after(200, 8000)
        if self.dice("plant away", 0.008):
            self.plant_away_until_ms = self.after(200, 6000)
        if self.dice("clock stepped", 0.01):
            self.clock.skew_ms += self.random.randint(-7_200_000, 7_200_000)

    def work(self, worker):
        if self.clock.ms < worker.away_until_ms:
            return
        if worker.host is None:
            with suppress(StoreDown):
                worker.host = self.take_over()
            return
        host = worker.host
        reachable = self.clock.ms >= self.plant_away_until_ms
        # The threads of a real host run in any order, and a process can freeze between any two steps.
        jobs = [host.fetch, host.scan, host.exchange, host.renew, lambda: host.field.send(reachable)]
        if self.dice("threads out of order", 0.3):
            self.random.shuffle(jobs)
        host.field.receive(reachable)
        for job in jobs:
            if self.dice("frozen", 0.003):
                worker.away_until_ms = self.after(500, 12_000)
                return
            if not self.dice("thread late", 0.05):
                with suppress(StoreDown):
                    job()
        if host.scanned_ms is not None and self.dice("orderly stop", 0.005):
            with suppress(StoreDown):
                host.scan(last=True)
                host.exchange()
                host.field.close()
                host.store.release()
            raise Deposed

    def take_over(self):
        if (token := self.database.acquire()) is None:
            return None
        field = Field(self.plant, self.dice, lambda write: self.check_write(token, write))
        controller = Controller(recorded=True)
        host = self.host_class(
            self.store_class(self.database, token, self.dice), field, self.clock, controller
        )
        host.start()
        return host

    def operate(self, cycle):
        database = self.database
        for run in BATCHES:
            asked = [key for key, (target, *_) in database.commands.items() if target == run]
            if run in database.ended or any(key not in database.answers for key in asked):
                continue
            state = database.live.get(run, {}).get("state", "Idle")
            onward = {"Idle": "Start", "Held": "Restart", "Paused": "Resume"}.get(state)
            view = database.live.get(run, {}).get("view", {})
            held = [
                key.removeprefix("element:")
                for key, each in view.items()
                if "RestartPhase" in each.get("commands", ())
            ]
            if cycle > STORM_CYCLES + PATIENCE_CYCLES and state != "Aborting":
                self.given_up.add(run)
                self.give(run, "Abort")
            elif state == "Running" and held and self.random.random() < 0.3:
                self.give(run, "RestartPhase", elements=held)
            elif onward and self.random.random() < 0.3:
                self.give(run, onward)
            elif state == "Running" and self.dice("operator steps in", 0.008):
                self.give(run, self.random.choice(["Hold", "Hold", "Pause", "Pause", "Stop", "Abort"]))

    def give(self, run, name, **args):
        with suppress(StoreDown):
            self.database.reach()
            key = str(len(self.database.commands) + 1)
            self.database.commands[key] = run, Command(name, args, id=key, actor="operator"), self.clock.ms

    # Invariants

    def check_write(self, token, write):
        if write.urgent:
            return
        if token != self.database.token:
            raise Broken(f"deposed host {token} wrote {write.tag}")
        key = write.run, write.tag, write.value
        self.sent[key] += 1
        if self.sent[key] > self.database.writes[key]:
            raise Broken(f"{write.tag} := {write.value} reached the plant without its commit")

    def note_dose(self, amount):
        self.doses[amount] += 1
        owner = next((run for run in BATCHES if amount in amounts(run)), None)
        if owner is None or self.doses[amount] > 1:
            raise Broken(f"the plant began a dose of {amount} kg for time {self.doses[amount]}")

    def check_owners(self):
        held = Counter(
            unit
            for live in self.database.live.values()
            if live["status"] == "running"
            for unit in live["units"]
        )
        if twice := [unit for unit, owners in held.items() if owners > 1]:
            raise Broken(f"{twice[0]} has two owners")

    def review(self):
        database = self.database
        for run in BATCHES:
            if database.ended[run] != "finished":
                raise Broken(f"batch {run} {database.ended[run]}")
            states = [event.data for event in database.events[run] if event.action == "run.state"]
            if [each["old"] for each in states] != ["Idle", *(each["new"] for each in states[:-1])]:
                raise Broken(f"a change of state of batch {run} was lost or repeated: {states}")
            if states[-1]["new"] == "Complete" and [self.doses[amount] for amount in amounts(run)] != [1, 1]:
                raise Broken(f"batch {run} is Complete without each of its doses: {dict(self.doses)}")
            if difference := Replay(recording(database.specs[run], database.frames[run])).first_difference():
                raise Broken(f"the recording of batch {run} does not replay: {difference}")
        if self.outcomes() == ["Complete"] * len(BATCHES):
            wanted = sum(sum(amounts(run)) for run in BATCHES)
            if abs(self.plant.values["DS.Total"] - wanted) > 0.01:
                raise Broken(f"the plant dosed {self.plant.values['DS.Total']} kg in all, not {wanted}")

    def outcomes(self):
        return ["given up" if run in self.given_up else self.database.live[run]["state"] for run in BATCHES]
