from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from runtime.engines.steps.conditions import CODES, describe, preset_seconds
from runtime.engines.steps.cyclic import next_instant
from runtime.engines.steps.model import Condition
from runtime.simulation.runner import Simulation
from tests.steps.programs import after, completes_in, condition, program, seen, simulate, step

# Scan 1 is on Saturday 31 July 2027 at 23:59:57, so scan 4 begins a minute, hour, day, week and month.
# With a preset of 3 s the simple timer is true from scan 4, and each cyclic one in scan 7 alone.
START_MS = int(datetime(2027, 7, 31, 23, 59, 57, tzinfo=UTC).timestamp() * 1000)
PATTERNS = ({3, 4}, {1, 2, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14}, set(), set(range(1, 15)))
N = None
# The scan that completes, for each of the four patterns of X.
FIRES = {
    "111": (2, 2, 2, 2),
    "000": (N, N, N, N),
    "T--": (3, 2, N, 2),
    "F--": (2, 3, 2, N),
    "t--": (3, 5, N, N),
    "f--": (5, 3, N, N),
    "c--": (3, 3, N, N),
    "--S": (4, 4, 4, 4),
    "TOS": (3, 2, 4, 2),
    "FOS": (2, 3, 2, 4),
    "tOS": (3, 4, 4, 4),
    "fOS": (4, 3, 4, 4),
    "cOS": (3, 3, 4, 4),
    "TAS": (4, 5, N, 4),
    "FAS": (5, 4, 4, N),
    "tAS": (N, 5, N, N),
    "fAS": (5, N, N, N),
    "cAS": (5, 5, N, N),
    "TDS": (6, 5, N, 5),
    "FDS": (5, 6, 5, N),
    "tDS": (6, 8, N, N),
    "fDS": (8, 6, N, N),
    "cDS": (6, 6, N, N),
    "TDR": (N, 8, N, 5),
    "FDR": (8, N, 5, N),
    "TDN": (N, 8, N, 5),
    "FDN": (8, N, 5, N),
}
for cyclic in "MWdhm":
    FIRES |= {
        f"--{cyclic}": (7, 7, 7, 7),
        f"TO{cyclic}": (3, 2, 7, 2),
        f"FO{cyclic}": (2, 3, 2, 7),
        f"tO{cyclic}": (3, 5, 7, 7),
        f"fO{cyclic}": (5, 3, 7, 7),
        f"cO{cyclic}": (3, 3, 7, 7),
        f"TA{cyclic}": (N, 7, N, 7),
        f"FA{cyclic}": (7, N, 7, N),
    }


@pytest.mark.covers("STP-21")
def test_there_are_exactly_these_67_codes():
    assert set(FIRES) == CODES
    assert len(CODES) == 67


@pytest.mark.covers("STP-21", "STP-23", "STP-24", "STP-25", "STP-26", "STP-27", "STP-30")
@pytest.mark.parametrize("code", FIRES)
def test_each_code_fires_in_its_scan(code):
    document = program(step("A", f"{code} 3 X"), step("Unused", "T-- X"), final_step="A")
    runs = (Simulation(document, cycle_ms=1000, start_ms=START_MS) for _ in PATTERNS)
    assert tuple(map(completes_in, runs, PATTERNS)) == FIRES[code]


@pytest.mark.covers("STP-26", "STP-27")
@pytest.mark.parametrize(("code", "scan"), [("TDS", 5), ("TDR", 7), ("TDN", 9), ("FDR", None)])
def test_delays_differ_when_the_trigger_drops(code, scan):
    assert completes_in(simulate(step("A", f"{code} 3 X"), final_step="A"), {2, 3, 4, *range(6, 15)}) == scan


@pytest.mark.covers("STP-22")
def test_a_numeric_trigger_counts_by_its_truth():
    run = simulate(step("A", "c-- X"), final_step="A")
    run.set(X=5)
    run.scan(2)
    run.set(X=7)
    assert run.scan().state == "Running"
    run.set(X=0.0)
    assert run.scan().state == "StoppedComplete"


@pytest.mark.covers("STP-28", "STP-18")
def test_a_jump_to_the_same_step_restarts_both_timers():
    run = simulate(step("A", "--S 3", jump="--S 2", to="a", entry="V=1"), final_step="A")
    assert [bool(run.scan().writes) for _ in range(8)] == [True, False, False] * 2 + [True, False]
    assert run.engine.state == "Running"


@pytest.mark.covers("STP-42")
def test_edges_and_instants_in_held_scans_are_lost():
    run = Simulation(program(step("A", "tOm 3 X"), final_step="A"), cycle_ms=1000, start_ms=START_MS)
    run.scan(2)
    after(run, "Hold")
    run.set(X=True)
    run.scan(4)
    assert after(run, "Resume") == "Running A"
    assert seen(run.scan(58)) == "Running A"
    assert seen(run.scan()) == "StoppedComplete A"


@pytest.mark.covers("STP-30", "STP-42")
def test_an_instant_in_the_scan_that_resumes_fires():
    run = Simulation(program(step("A", "--m 3"), final_step="A"), cycle_ms=1000, start_ms=START_MS)
    run.scan()
    after(run, "Hold")
    run.scan(4)
    assert after(run, "Resume") == "StoppedComplete A"


@pytest.mark.covers("STP-29", "STP-31", "STP-32")
@pytest.mark.parametrize(
    ("period", "preset", "now", "instant"),
    [
        ("M", "11:14:35:07", "2027-01-01T00:00+01:00", "2027-01-12T14:35:07+01:00"),
        ("M", "30:05:15:10", "2027-02-28T05:00+01:00", "2027-02-28T05:15:10+01:00"),
        ("M", "30:05:15:10", "2027-02-28T06:00+01:00", "2027-03-31T05:15:10+02:00"),
        ("M", "00:00:00:00", "2027-12-01T00:00+01:00", "2028-01-01T00:00+01:00"),
        ("W", "01:08:00:00", "2027-01-09T12:00+01:00", "2027-01-11T08:00+01:00"),
        ("W", "06:08:00:00", "2027-01-10T12:00+01:00", "2027-01-16T08:00+01:00"),
        ("d", "09:06:00:00", "2027-01-09T12:00+01:00", "2027-01-10T06:00+01:00"),
        ("h", "09:06:30:00", "2027-01-09T12:30+01:00", "2027-01-09T13:30+01:00"),
        ("m", "09:06:30:15", "2027-01-09T12:00+01:00", "2027-01-09T12:00:15+01:00"),
        ("d", "00:02:30:00", "2027-03-28T01:00+01:00", "2027-03-28T03:00+02:00"),
        ("d", "00:02:30:00", "2027-03-28T03:00+02:00", "2027-03-29T02:30+02:00"),
        ("d", "00:02:30:00", "2027-10-31T02:00+02:00", "2027-10-31T02:30+02:00"),
        ("d", "00:02:30:00", "2027-10-31T02:10+01:00", "2027-11-01T02:30+01:00"),
        ("h", "00:00:30:00", "2027-10-31T02:40+02:00", "2027-10-31T02:30+01:00"),
    ],
)
def test_cyclic_instants_follow_the_plants_clock(period, preset, now, instant):
    now_ms, instant_ms = (int(datetime.fromisoformat(each).timestamp() * 1000) for each in (now, instant))
    assert next_instant(period, preset_seconds(preset), now_ms, ZoneInfo("Europe/Berlin")) == instant_ms


@pytest.mark.covers("STP-32")
def test_an_hourly_timer_follows_a_zone_that_is_off_by_half_an_hour():
    document = program(step("A", "--h 00:00:30:02"), final_step="A")
    run = Simulation(document, cycle_ms=1000, start_ms=START_MS, scenario={"zone": "Asia/Kolkata"})
    assert [run.scan().state for _ in range(6)][-2:] == ["Running", "StoppedComplete"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tDS 5 Full", "5 s after Full turns true"),
        ("FDN 90 Flow", "when Flow is false for 1 min 30 s without a break"),
        ("TAW 01:06:00:00 Idle", "on Monday at 06:00:00, if Idle is true"),
        ("cOS 00:02:00:00 Mode", "when Mode changes, or after 2 h"),
    ],
)
def test_a_condition_is_said_in_plain_words(text, words):
    assert describe(Condition(**condition(text, True))) == words
