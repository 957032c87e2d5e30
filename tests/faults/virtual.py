"""A clock, a store and a field that a seed can make fail."""

import json
from collections import Counter, defaultdict, deque

from runtime.core.field import FailedWrite, FieldNews, Link
from runtime.core.values import Quality, Reading
from runtime.host.store import LEASE_MS, Deposed, Order, Saved, StoreDown

STATION = "PLC"


class Crash(BaseException):
    """The host's process ends here."""


class Broken(AssertionError):
    """An invariant does not hold."""


def stored(value):
    return json.loads(json.dumps(value, sort_keys=True))


class Clock:
    def __init__(self):
        self.ms = 1_000_000
        self.skew_ms = 1_767_225_600_000

    def steady_ms(self):
        return self.ms

    def wall_ms(self):
        return self.ms + self.skew_ms


class Dice:
    """Faults strike until `calm`."""

    def __init__(self, random):
        self.random = random
        self.calm = False
        self.struck = Counter()
        # Each seed leaves some faults out and makes others common, which finds more than an even mix.
        self._weights = defaultdict(lambda: random.choice([0, 0.3, 1, 1, 3]))

    def __call__(self, fault, chance):
        hit = not self.calm and self.random.random() < chance * self._weights[fault]
        self.struck[fault] += hit
        return hit

    def crash(self, where, chance):
        if self(f"crash {where}", chance):
            raise Crash


class Database:
    """What the hosts share."""

    def __init__(self, clock, configuration):
        self.clock, self.configuration = clock, configuration
        self.token = self.committed = 0
        self.renewed_ms = None
        self.down_until_ms = 0
        self.controller = None
        self.specs, self.checkpoints, self.live, self.ended = {}, {}, {}, {}
        self.commands, self.answers = {}, {}
        self.events, self.frames = defaultdict(list), defaultdict(list)
        self.writes = Counter()

    def reach(self):
        if self.clock.ms < self.down_until_ms:
            raise StoreDown("no answer")

    def acquire(self):
        self.reach()
        if self.renewed_ms is not None and self.clock.ms - self.renewed_ms < LEASE_MS:
            return None
        self.token, self.committed, self.renewed_ms = self.token + 1, 0, self.clock.ms
        return self.token

    def apply(self, token, commit):
        if token != self.token:
            raise Broken(f"the commit of deposed host {token} was taken while {self.token} holds the lease")
        self.committed = commit.number
        self.controller = stored(commit.controller) or self.controller
        for run, record in commit.runs.items():
            self.events[run] += record.events
            self.frames[run] += stored(record.frames)
            for frame in record.frames:
                self.writes.update(
                    (run, self.specs[run]["bindings"][name], value) for name, value in frame.get("writes", ())
                )
            for command, reason in record.answers:
                if command.id and command.id in self.answers:
                    raise Broken(f"{command.name} of run {run} was answered twice")
                self.answers[command.id] = reason
            if record.checkpoint:
                self.checkpoints[run], self.live[run] = stored(record.checkpoint), record.live
            if record.ended:
                self.ended[run] = record.ended


class Store:
    """One host's connection."""

    def __init__(self, database, token, dice):
        self.database, self.token, self.dice = database, token, dice

    def fence(self):
        if self.token != self.database.token:
            self.dice.struck["deposed host refused"] += 1
            raise Deposed

    def renew(self):
        self.database.reach()
        if self.token != self.database.token:
            raise Deposed
        self.database.renewed_ms = self.database.clock.ms

    def release(self):
        if self.token == self.database.token:
            self.database.renewed_ms = None

    def load(self):
        database = self.database
        database.reach()
        runs = [
            (database.specs[run], stored(each))
            for run, each in sorted(database.checkpoints.items())
            if run not in database.ended
        ]
        return Saved(database.configuration, stored(database.controller), runs)

    def configuration(self, unless_revision):
        return None

    def orders(self, without):
        database = self.database
        database.reach()
        return [
            Order(
                run,
                command,
                database.clock.ms - at_ms,
                None if run in database.checkpoints else database.specs[run],
            )
            for key, (run, command, at_ms) in database.commands.items()
            if key not in database.answers and key not in without
        ]

    def commit(self, commits):
        self.dice.crash("before a commit", 0.012)
        self.database.reach()
        self.fence()
        for commit in commits:
            if commit.number > self.database.committed or self.token != self.database.token:
                self.database.apply(self.token, commit)
        self.database.renewed_ms = self.database.clock.ms
        self.dice.crash("after a commit", 0.012)
        if self.dice("commit's reply lost", 0.03):
            raise StoreDown("the reply was lost")


class Field:
    """One host's connection to the plant. Requests and replies keep their order, but can be late or lost."""

    def __init__(self, plant, dice, on_write):
        self.plant, self.dice, self.on_write = plant, dice, on_write
        self.connected = None
        self.queue = deque()
        self.news = FieldNews()
        self.known = {}

    def configure(self, stations, tags):
        self.names = [tag.name for tag in tags]

    def poll(self):
        news, self.news = self.news, FieldNews()
        return news

    def write(self, writes, permitted):
        self.queue.extend((write, permitted) for write in writes)

    def close(self):
        self.send(reachable=bool(self.connected))

    def send(self, reachable):
        while self.queue and not self.dice("write delayed", 0.08):
            write, permitted = self.queue.popleft()
            if not reachable or not permitted():
                self.news.failed.append(FailedWrite(write, "Not sent."))
                continue
            self.dice.crash("before a write", 0.006)
            self.on_write(write)
            self.plant.write(write.tag, write.value)
            self.dice.crash("after a write", 0.006)
            if self.dice("write's reply lost", 0.005):
                self.news.failed.append(FailedWrite(write, "No reply."))

    def receive(self, reachable):
        if reachable != self.connected:
            self.connected = reachable
            self.news.links[STATION] = Link(reachable, 0)
            if not reachable:
                self.news.readings = {
                    name: Reading(value, Quality.STALE) for name, value in self.known.items()
                }
                self.known = {}
        elif self.dice("values delayed", 0.15):
            return
        if reachable:
            values = self.plant.values
            for name in [name for name in self.names if self.known.get(name) != values[name]]:
                self.known[name] = values[name]
                self.news.readings[name] = self.plant.read(name)
