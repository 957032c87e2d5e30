import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from runtime import st
from tests.st.running import build, run, value


def single(number):
    return struct.unpack("f", struct.pack("f", number))[0]


OPERANDS = "i : INT := 32767; n : INT := -7; u : USINT := 200; w : WORD := 16#8001; r : REAL := 0.1; z : INT;"


@pytest.mark.parametrize(
    ("kind", "expression", "expected"),
    [
        ("INT", "i + 1", -32768),
        ("DINT", "i + 1", -32768),
        ("DINT", "i + 100000", 132767),
        ("INT", "(i + 1) / 2", -16384),
        ("USINT", "u + u", 144),
        ("USINT", "u - 201", 255),
        ("INT", "u + n", 193),
        ("INT", "n / 2", -3),
        ("INT", "n MOD 2", -1),
        ("INT", "7 MOD n", 0),
        ("INT", "n MOD z", 0),
        ("INT", "i / n", -4681),
        ("INT", "2 + 3 * 4 - 2 ** 3", 6),
        ("DINT", "DINT#2147483647 + 1", -2147483648),
        ("ULINT", "ULINT#0 - 1", 2**64 - 1),
        ("LWORD", "16#FFFF_FFFF_FFFF_FFFF", 2**64 - 1),
        ("INT", "2#1010 + 8#17 + 16#fF + 1_000", 1280),
        ("REAL", "r + 0.2", single(single(0.1) + single(0.2))),
        ("REAL", "REAL#16777216.0 + 1.0", 16777216.0),
        ("LREAL", "LREAL#16777216.0 + 1.0", 16777217.0),
        ("REAL", "n / 2.0", -3.5),
        ("REAL", "n / 2", -3.0),
        ("LREAL", "1.5e3", 1500.0),
        ("LREAL", "n ** 2", 49.0),
        ("BOOL", "r = 0.1", True),
        ("BOOL", "1", True),
        ("BOOL", "TRUE OR FALSE AND FALSE", True),
        ("BOOL", "TRUE XOR TRUE OR TRUE", True),
        ("BOOL", "NOT FALSE & 1 < 2 = TRUE", True),
        ("BOOL", "w.15 AND w.%X0 AND NOT w.1", True),
        ("WORD", "NOT w", 0x7FFE),
        ("WORD", "w AND NOT 1 OR 16#0F00", 0x8F00),
        ("WORD", "SHL(w, 1)", 2),
        ("WORD", "SHR(w, 99999999)", 0),
        ("WORD", "ROL(w, 1)", 3),
        ("BYTE", "ROL(2#1000_0001, 1)", 3),
        ("WORD", "ROR(IN := w, N := 17)", 0xC000),
        ("TIME", "T#1d2h3m4s5ms", 93_784_005),
        ("TIME", "t#1.5s * 2 - TIME#-500MS / 2", 3250),
        ("TIME", "T#1s * 0.25", 250),
        ("TIME", "DT#2024-03-01-00:00:00 - dt#2024-02-28-12:00:00", 36 * 3_600_000),
        ("TOD", "TOD#23:59:59.5 + T#1s", 500),
        ("STRING", "DT_TO_STRING(CONCAT(D#2024-02-29, TOD#08:15:00))", "DT#2024-02-29-08:15:00"),
        ("DATE", "DT_TO_DATE(DT#1970-01-02-05:00:00)", 86_400_000),
        ("STRING", "'it$'s $$5$N$41'", "it's $5\nA"),
        ("STRING[3]", "CONCAT('ab', \"cd\", 'e')", "abc"),
        ("STRING", "CONCAT(LEFT('ASTR', 2), RIGHT('ASTR', 0), MID('ASTR', 2, 2))", "ASST"),
        ("STRING", "INSERT('ABC', 'XY', 2)", "ABXYC"),
        ("STRING", "DELETE('ABXYC', 2, 3)", "ABC"),
        ("STRING", "REPLACE('ABCDE', 'X', 2, 3)", "ABXE"),
        ("INT", "FIND('ABCBC', 'BC') + LEN('four')", 6),
        ("INT", "REAL_TO_INT(2.5) + REAL_TO_INT(-1.6) + TRUNC(1.9)", 1),
        ("SINT", "INT_TO_SINT(300)", 44),
        ("INT", "WORD_TO_INT(w)", -32767),
        ("STRING", "CONCAT(REAL_TO_STRING(r), TO_STRING(n), TIME_TO_STRING(T#90s))", "0.1-7T#1m30s"),
        ("INT", "STRING_TO_INT(' 42') + STRING_TO_INT('x') + BOOL_TO_INT(TRUE)", 43),
        ("DINT", "TIME_TO_DINT(T#2s)", 2000),
        ("INT", "BCD_TO_INT(16#42)", 42),
        ("BYTE", "INT_TO_BCD(42)", 0x42),
        ("INT", "LIMIT(0, n, 5) + MAX(1, n, 3) + MIN(n, 0) + ABS(n)", 3),
        ("INT", "SEL(TRUE, 1, 2) + MUX(2, 10, 20, 30) + ADD(1, 2, 3)", 38),
        ("BOOL", "GT(3, 2, 1) AND NOT GT(3, 1, 2) AND OR(FALSE, FALSE, TRUE)", True),
        ("REAL", "SQRT(16) + EXPT(2.0, 3) + LOG(100.0)", 14.0),
        ("INT", "(* a (* nested *) b *) 1 /* c */ + {pragma} 2 // d\n", 3),
    ],
)
def test_an_expression_gives_the_value_of_the_standard(kind, expression, expected):
    result = value(kind, expression, OPERANDS)
    assert result == expected
    assert type(result) is type(expected)


REALS = some.floats(width=32, min_value=2.0**-50, max_value=2.0**50)
_SUMS = build("a, b, sum, product, ratio : REAL;", "sum := a - b; product := a * b; ratio := a / b;")


@settings(max_examples=200, derandomize=True, deadline=None)
@given(REALS, REALS)
def test_real_arithmetic_is_that_of_single_precision(a, b):
    code, machine = _SUMS
    machine.set("a", a)
    machine.set("b", b)
    code.run(machine)
    assert machine.memory[2:] == [single(a - b), single(a * b), single(a / b)]


@pytest.mark.parametrize(
    ("header", "passes"),
    [("2 TO 3 BY -1", 0), ("3 TO 3 BY -1", 1), ("3 TO 1 BY -1", 3), ("1 TO 0", 0), ("32765 TO 32767", 3)],
)
def test_for_makes_the_passes_of_its_range(header, passes):
    assert run("i, n : INT;", f"FOR i := {header} DO n := n + 1; END_FOR;")["n"] == passes


def test_loops_exit_continue_and_return():
    body = """
        for I := 1 to 10 do if i mod 2 = 0 then continue; elsif i > 7 then exit; end_if a := a + i; end_for
        WHILE b < 5 DO b := b + 2; END_WHILE;
        REPEAT c := c + 1; IF c < 3 THEN CONTINUE; END_IF; d := d + 1; UNTIL c >= 4 END_REPEAT;
        RETURN; a := 0;"""
    assert run("i, a, b, c, d : INT;", body) == {"i": 9, "a": 16, "b": 6, "c": 4, "d": 2}


@pytest.mark.parametrize(("n", "expected"), [(1, 10), (3, 20), (7, 20), (-2, 30), (11, 50), (99, 0)])
def test_case_takes_lists_ranges_and_constants(n, expected):
    body = "CASE n OF 1: x := 10; 2..4, 7: x := 20; -2: x := 30; 8: ; K: x := 50; ELSE x := 0; END_CASE"
    library = "VAR_GLOBAL CONSTANT K : INT := 11; END_VAR"
    assert run(f"n : INT := {n}; x : INT := -1;", body, library)["x"] == expected


TYPES = """TYPE
    Mode : (Off, Slow := 5, Fast) := Slow;  Door : INT (Open := 0, Off);  Percent : INT(0..100);
    Point : STRUCT x : INT := 1; y : ARRAY[0..1] OF REAL; END_STRUCT;
END_TYPE"""


def test_arrays_structures_and_enumerations_are_values():
    values = run(
        "p, q : Point := (y := [2(1.5)]); t : ARRAY[1..2, -1..0] OF INT := [1, 2, 3]; m, k : Mode;"
        "i : INT := 2; ps : ARRAY[1..2] OF Point; w : WORD;",
        "q := p; p.x := t[i, -1]; ps[i] := p; ps[i].y[i - 1] := 9; m := Off; w.3 := TRUE;"
        "CASE k OF Mode#Fast: i := 0; Slow: k := Mode.Fast; END_CASE",
        TYPES,
    )
    assert (values["q.x"], values["p.x"], values["ps[2].x"], values["ps[1].x"]) == (1, 3, 3, 1)
    assert (values["ps[2].y[1]"], values["p.y[1]"], values["t[2,0]"]) == (9.0, 1.5, 0)
    assert (values["m"], values["k"], values["w"]) == ("Off", "Fast", 8)


LIBRARY = """
VAR_GLOBAL Total : DINT; END_VAR
FUNCTION Scale : REAL
  VAR_INPUT x : REAL; gain : REAL := 2.0; END_VAR VAR_OUTPUT high : BOOL; END_VAR VAR calls : INT; END_VAR
  calls := calls + 1; Scale := x * gain * calls; high := Scale > 5;
END_FUNCTION
FUNCTION Swap VAR_IN_OUT a, b : INT; END_VAR VAR t : INT; END_VAR t := a; a := b; b := t; END_FUNCTION
FUNCTION Deep : INT VAR_INPUT n : INT; END_VAR IF n > 1 THEN Deep := Deep(n - 1) + 1; END_IF END_FUNCTION
FUNCTION_BLOCK Adder
  VAR_INPUT by_ : INT := 1; go : BOOL R_EDGE; END_VAR VAR_OUTPUT sum, edges : INT; END_VAR
  VAR_TEMP t : INT; END_VAR VAR_EXTERNAL Total : DINT; END_VAR
  t := t + by_; sum := sum + t; Total := Total + 1; IF go THEN edges := edges + 1; END_IF
  METHOD Twice : INT VAR_INPUT plus : INT; END_VAR Twice := 2 * THIS^.sum + plus; END_METHOD
  ACTION Clear: sum := 0; END_ACTION
END_FUNCTION_BLOCK"""


def test_functions_keep_nothing_and_blocks_keep_their_state():
    values = run(
        "r, s : REAL; h, done : BOOL; a : ARRAY[1..2] OF INT := [1, 2]; one : Adder;"
        "many : ARRAY[1..2] OF Adder; i, out, twice : INT;",
        """r := Scale(1, 3); s := Scale(x := 4, high => h); Swap(a[1], a[2]);
        one(by_ := 5, go := TRUE); one(sum => out); one(EN := FALSE, ENO => done); twice := one.Twice(1);
        FOR i := 1 TO 2 DO many[i](by_ := i); END_FOR many[1].Clear();""",
        LIBRARY,
    )
    wanted = {"r": 3.0, "s": 8.0, "h": True, "a[1]": 2, "a[2]": 1, "out": 10, "done": False, "twice": 21}
    wanted |= {"one.edges": 1, "many[1].sum": 0, "many[2].sum": 2, "Total": 4}
    assert {name: values[name] for name in wanted} == wanted


def test_located_variables_share_their_address():
    values = run("lamp AT %QX0.1 : BOOL; x : WORD;", "%Q0.1 := TRUE; %MW2 := 7; x := %mw2;")
    assert (values["lamp"], values["x"]) == (True, 7)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("x := 1 / z;", "Division by zero."),
        ("x := a[z];", "The index 0 is outside 1..2."),
        ("p := x + 100;", "The value 105 is outside 0..100."),
        ("r := r * r;", "too large"),
        ("r := r ** r;", "too large"),
        ("r := SQRT(-r);", "outside the range"),
        ("x := MUX(x, 1, 2);", "The index 5 is outside 0..1."),
        ("WHILE TRUE DO CONTINUE; END_WHILE", "does not end"),
        ("FOR z := 0 TO 1 BY 0 DO END_FOR", "does not end"),
    ],
)
def test_a_failing_statement_names_its_line_and_changes_nothing(body, cause):
    declarations = "x : INT := 5; z : INT; a : ARRAY[1..2] OF INT; p : Percent; r : REAL := 1e30;"
    code, machine = build(declarations, f"\n\n{body}", TYPES)
    before = machine.values()
    with pytest.raises(st.StFault, match=cause) as fault:
        code.run(machine)
    assert fault.value.line == 3
    assert machine.values() == before


def test_calls_nest_24_deep():
    assert run("x : INT;", "x := Deep(24);", LIBRARY)["x"] == 23
    with pytest.raises(st.StFault, match="deeper than 24"):
        run("x : INT;", "x := Deep(25);", LIBRARY)


def test_a_snapshot_restores_into_a_changed_program():
    code, machine = build(
        "t : TON; m : Mode; n : INT; gone : BOOL;", "t(IN := TRUE, PT := T#1s); m := Fast; n := 300;", TYPES
    )
    machine.now_ms = 500
    code.run(machine)
    code, later = build("new : INT := 4; n : SINT := 1; m : Mode; t : TON;", "t();", TYPES)
    later.restore(machine.snapshot())
    later.now_ms = 1500
    code.run(later)
    assert [later.get(name) for name in ("T.q", "m", "n", "new")] == [True, "Fast", 1, 4]


def test_a_lenient_module_narrows_numbers():
    assert run("i : INT; d : DINT := 65537; b : BOOL;", "i := d; b [:=] d;", lenient=True) == {
        "i": 1, "d": 65537, "b": True,
    }  # fmt: skip
