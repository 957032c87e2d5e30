import json

import pytest

from runtime.controller.arbiter import Arbiter, Request


@pytest.fixture
def arbiter():
    return Arbiter()


def ask(arbiter, run, *units, since=0, need="all", key="k", force=False):
    granted = arbiter.take(Request(since, run, key, units, need), force)
    arbiter.scanned(run)
    return granted


@pytest.mark.covers("BAT-84")
def test_a_unit_is_free_when_its_last_allocation_ends(arbiter):
    assert ask(arbiter, "A", "U", key="one")
    assert ask(arbiter, "A", "U", key="two")
    arbiter.release("A", "one")
    assert ask(arbiter, "B", "U") is None
    arbiter.release("A", "two")
    assert ask(arbiter, "B", "U") == ["U"]


@pytest.mark.covers("BAT-85")
def test_the_longest_wait_is_served_whoever_is_scanned_first(arbiter):
    ask(arbiter, "A", "U")
    ask(arbiter, "late", "U", since=20)
    ask(arbiter, "early", "U", since=10)
    arbiter.release("A")
    assert ask(arbiter, "late", "U", since=20) is None
    assert ask(arbiter, "early", "U", since=10) == ["U"]


@pytest.mark.covers("BAT-85", "BAT-86")
def test_a_wait_that_cannot_proceed_takes_nothing_and_blocks_nobody(arbiter):
    ask(arbiter, "A", "V")
    assert ask(arbiter, "both", "U", "V", since=1) is None
    assert ask(arbiter, "one", "U", since=2) == ["U"]


def test_a_run_that_stops_asking_stops_queueing(arbiter):
    ask(arbiter, "A", "U")
    ask(arbiter, "paused", "U", since=1)
    arbiter.scanned("paused")
    arbiter.release("A")
    assert ask(arbiter, "B", "U", since=2) == ["U"]


def test_a_choice_of_units_is_promised_only_one_of_them(arbiter):
    ask(arbiter, "A", "U", "V")
    ask(arbiter, "early", "U", "V", since=1, need="any")
    arbiter.release("A")
    assert ask(arbiter, "late", "U", "V", since=2, need="any") == ["V"]
    assert ask(arbiter, "early", "U", "V", since=1, need="any") == ["U"]


@pytest.mark.covers("BAT-88", "BAT-117")
def test_the_oldest_forced_allocation_inherits_the_unit_also_after_a_restart(arbiter):
    ask(arbiter, "owner", "U")
    ask(arbiter, "waiting", "U")
    ask(arbiter, "z", "U", force=True)
    ask(arbiter, "a", "U", force=True)
    restored = Arbiter()
    restored.restore(json.loads(json.dumps(arbiter.snapshot(), sort_keys=True)))
    restored.release("owner")
    assert restored.holders("U") == ["z", "a"]
    assert ask(restored, "waiting", "U") is None


@pytest.mark.covers("BAT-24")
def test_a_claim_is_not_shared_within_a_run(arbiter):
    assert ask(arbiter, "A", "U/Heat", key="left", need="alone")
    assert ask(arbiter, "A", "U/Heat", key="right", need="alone") is None


def test_a_deadlock_names_the_ring_and_not_those_behind_it(arbiter):
    ask(arbiter, "A", "U")
    ask(arbiter, "B", "V")
    ask(arbiter, "A", "V")
    ask(arbiter, "behind", "U")
    assert arbiter.deadlocked() == {}
    ask(arbiter, "B", "U")
    assert arbiter.deadlocked() == {"A": [("V", "B")], "B": [("U", "A")]}


def test_a_choice_with_one_unit_outside_the_ring_is_no_deadlock(arbiter):
    for run, unit in (("A", "U"), ("B", "V"), ("busy", "W")):
        ask(arbiter, run, unit)
    ask(arbiter, "A", "V", "W", need="any")
    ask(arbiter, "B", "U")
    assert arbiter.deadlocked() == {}
