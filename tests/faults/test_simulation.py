"""A few hundred seeds of the fault simulation, and proof that it can fail."""

from collections import Counter

import pytest

from runtime.host.host import Host
from runtime.host.lease import Lease
from tests.faults.trial import Trial
from tests.faults.virtual import Broken, Store


@pytest.mark.covers("PLI-13", "BAT-117", "BAT-119", "CTL-9")
@pytest.mark.parametrize("first", [0, 100])
def test_no_seed_breaks_an_invariant(first):
    trials = [Trial(seed).run() for seed in range(first, first + 100)]
    struck = sum((trial.dice.struck for trial in trials), Counter())
    crashes = {f"crash {when} a {what}" for when in ("before", "after") for what in ("commit", "write")}
    assert (
        crashes | {"frozen", "deposed host refused", "clock stepped", "commit's reply lost"} <= struck.keys()
    )
    assert Counter(end for trial in trials for end in trial.outcomes())["Complete"] > 120


def test_a_start_that_waits_for_its_commit_is_not_taken_for_one_that_was_lost():
    """In this seed the station drops and returns while the database holds the Start back."""
    assert max(Trial(1345).run().doses.values()) == 1


class Unfenced(Store):
    def fence(self):
        pass


class Hasty(Host):
    """Writes before the commit."""

    def scan(self, **options):
        super().scan(**options)
        for commit in self.backlog.commits:
            self.field.write(commit.writes, self.lease.valid)
            commit.writes = []


class Timeless(Lease):
    def valid(self):
        return not self.deposed


class Heedless(Host):
    """Never looks at its lease's deadline."""

    def __init__(self, store, field, clock, controller):
        super().__init__(store, field, clock, controller)
        self.lease = Timeless(clock)


@pytest.mark.parametrize(
    ("sabotage", "breach"),
    [
        ({"store_class": Unfenced}, "the commit of deposed host"),
        ({"host_class": Hasty}, "reached the plant without its commit"),
        ({"host_class": Heedless}, r"deposed host \d+ wrote"),
    ],
    ids=["no fencing", "writing before the commit", "no deadline"],
)
def test_sabotage_is_caught_and_its_seed_named(sabotage, breach):
    with pytest.raises(Broken, match=rf"seed \d+: .*{breach}"):
        list(map(Trial.run, (Trial(seed, **sabotage) for seed in range(200))))
