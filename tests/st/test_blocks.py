import pytest

from runtime import st
from tests.st.running import build


def trace(kind, call, steps, *outputs):
    """`steps` are the time in ms and the inputs a, b. The clock does not start at 0."""
    code, machine = build(f"x : {kind}; a, b : BOOL;", f"x({call});")
    seen = []
    for now_ms, *inputs in steps:
        machine.now_ms = 1_700_000_000_000 + now_ms
        for name, given in zip("ab", inputs, strict=False):
            machine.set(name, given)
        code.run(machine)
        seen.append(tuple(machine.get(f"x.{name}") for name in outputs))
    return [each[0] for each in seen] if len(outputs) == 1 else seen


def test_a_new_ton_counts_from_its_first_call():
    steps = [(0, 1), (2900, 1), (3000, 1), (9000, 1), (9100, 0)]
    seen = trace("TON", "IN := a, PT := T#3s", steps, "Q", "ET")
    assert seen == [(False, 0), (False, 2900), (True, 3000), (True, 3000), (False, 0)]


def test_tof_runs_on_and_tp_cannot_be_retriggered():
    steps = [(0, 0), (100, 1), (200, 0), (300, 1), (350, 0), (400, 0), (650, 0)]
    assert trace("TOF", "IN := a, PT := T#300ms", steps, "Q") == [False, True, True, True, True, True, False]
    assert trace("TP", "IN := a, PT := T#300ms", steps, "ET") == [0, 0, 100, 200, 250, 0, 0]


@pytest.mark.parametrize(
    ("kind", "expected"), [("TON", [0, 1, 0, 0]), ("TOF", [1, 1, 1, 0]), ("TP", [1, 0, 0, 0])]
)
def test_no_timer_ends_in_the_call_that_starts_it(kind, expected):
    assert trace(kind, "IN := a, PT := T#0s", [(0, 1), (1, 1), (2, 0), (3, 0)], "Q") == expected


def test_a_timer_at_rest_does_not_read_the_clock():
    code, machine = build("x : TON; a : BOOL;", "x(IN := a, PT := T#1s);")
    code.run(machine)
    assert not machine.clock_read
    machine.set("a", True)
    code.run(machine)
    assert machine.clock_read


INPUTS = [(0, 0, 0), (0, 1, 0), (0, 1, 0), (0, 0, 0), (0, 1, 1), (0, 0, 1), (0, 1, 0)]


@pytest.mark.parametrize(
    ("kind", "call", "output", "expected"),
    [
        ("R_TRIG", "CLK := a", "Q", [0, 1, 0, 0, 1, 0, 1]),
        ("F_TRIG", "CLK := a", "Q", [1, 0, 0, 1, 0, 1, 0]),
        ("SR", "S1 := a, R := b", "Q1", [0, 1, 1, 1, 1, 0, 1]),
        ("RS", "SET := a, RESET1 := b", "Q1", [0, 1, 1, 1, 0, 0, 1]),
        ("CTU", "CU := a, R := b, PV := 1", "CV", [0, 1, 1, 1, 0, 0, 1]),
        ("CTD_DINT", "CD := a, LOAD := b, PV := 70000", "CV", [0, 0, 0, 0, 70000, 70000, 69999]),
        ("CTUD", "CU := a, CD := b", "CV", [0, 1, 1, 1, 1, 1, 2]),
    ],
)
def test_edges_bistables_and_counters(kind, call, output, expected):
    assert trace(kind, call, INPUTS, output) == expected


def test_a_counter_stops_at_the_end_of_its_type():
    code, machine = build("x : CTU;", "x(CU := FALSE); x(CU := TRUE);")
    machine.set("x.CV", 32767)
    code.run(machine)
    assert machine.get("x.CV") == 32767


def test_pid_integrates_in_time_and_does_not_wind_up():
    call = "SP := SEL(a, 10.0, -1.0), PV := 0.0, KP := 2.0, TI := T#10s"
    steps = [(0, 0), (5000, 0), (10_000, 0), (999_000, 0), (999_000, 1)]
    assert trace("PID", call, steps, "OUT", "LIMITED") == [
        (20, False),
        (30, False),
        (40, False),
        (100, True),
        (78, False),
    ]


def test_pid_changes_to_automatic_without_a_bump_and_damps_a_rising_value():
    call = """AUTO := a, MANUAL := 35.0, SP := 50.0, PV := SEL(b, 40.0, 41.0),
        KP := 2.0, TI := T#1000h, TD := T#10s"""
    seen = trace("PID", call, [(0, 0, 0), (1000, 1, 0), (2000, 1, 1)], "OUT")
    assert seen == pytest.approx([35, 35, 23], abs=0.001)


def test_every_real_source_file_prints_back_equal(samples):
    files = sorted(samples.glob("*/*.st"))
    assert files
    for file in files:
        source = st.parse_source(file.read_text(encoding="latin-1"))
        assert source.pous
        assert st.parse_source(st.to_text(source)) == source
