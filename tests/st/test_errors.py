import contextlib
import random

import pytest

from runtime import st
from runtime.st.errors import GENERATED
from runtime.st.support import NAMESPACE
from tests.st.running import build, run, value
from tests.st.test_language import LIBRARY, TYPES

DECLARED = "i : INT; d : DINT; b : BOOL; r : REAL; s : STRING; t : TON; a : ARRAY[1..3] OF INT; m : Mode;"


@pytest.mark.parametrize(
    ("body", "place", "cause"),
    [
        ("i := 1\nb := TRUE;", (1, 7), "Expected ';', but found 'b'."),
        ("IF b THEN\n i := 1;", (2, 9), "Expected END_IF for the IF in line 1, but the text ends."),
        ("FOR i := 1 TO 2 DO END_IF", (1, 20), "Expected END_FOR for the FOR in line 1"),
        ("IF b i := 1; END_IF", (1, 6), "Expected THEN"),
        ("i = 1;", (1, 3), "Expected ':='"),
        ("i := (1 + ;", (1, 11), "Expected a value"),
        ("i := 1 ? 2;", (1, 8), "The character '?'"),
        ("s := 'open;", (1, 6), "never closed"),
        ("\n  (* open", (2, 3), "never closed"),
        ("i := 2#102;", (1, 6), "not a number"),
        ("t(PT := T#5x);", (1, 9), "not a duration"),
        ("s := DATE_TO_STRING(D#2023-02-29);", (1, 21), "not a date"),
        ("i := 40000;", (1, 6), "40000 does not fit INT (-32768 to 32767)."),
        ("i := d;", (1, 6), "Convert it with DINT_TO_INT."),
        ("i := r * 2;", (1, 6), "Convert it with REAL_TO_INT."),
        ("b := 2;", (1, 6), "must be a BOOL"),
        ("IF i THEN END_IF", (1, 4), "A condition must be a BOOL, but this is an INT."),
        ("b := t.ET > 5;", (1, 6), "Write a duration such as T#5s."),
        ("i := s + 1;", (1, 6), "+ cannot combine a STRING"),
        ("i := 1 / 0;", (1, 10), "Division by zero."),
        ("r := 9 ** 9 ** 9 ** 9 ** 9;", (1, 6), "too large"),
        ("r := 1e39;", (1, 6), "does not fit REAL"),
        ("i := ii;", (1, 6), "ii is not declared."),
        ("b := t.QQ;", (1, 6), "t is a TON, which has no QQ."),
        ("b := i.16;", (1, 6), "only the bits 0 to 15"),
        ("a[4] := 1;", (1, 3), "outside 1..3"),
        ("t.Q := TRUE;", (1, 1), "is an output"),
        ("t(IM := b);", (1, 3), "TON has no input IM. Its inputs: IN, PT."),
        ("TON(IN := b);", (1, 1), "Declare an instance"),
        ("i := LIMIT(1, 2);", (1, 6), "LIMIT needs a value for MX."),
        ("i := LIMT(1, 2, 3);", (1, 6), "Did you mean LIMIT?"),
        ("Swap(i, 1);", (1, 9), "Expected a variable"),
        ("m := Open;", (1, 6), "must be a Mode, but this is a Door"),
        ("EXIT;", (1, 1), "only possible inside a loop"),
        ("i := __import__('os');", (1, 6), "There is no function or block __import__."),
        ("s := s.__class__;", (1, 6), "has no __class__"),
    ],
)
def test_an_error_gives_its_line_column_and_cause(body, place, cause):
    with pytest.raises(st.StError) as failure:
        build(DECLARED, body, TYPES + LIBRARY)
    assert cause in failure.value.cause
    assert (failure.value.line, failure.value.column) == place


@pytest.mark.parametrize(
    ("declarations", "code", "cause"),
    [
        ("x : MC_Power;", "unknown-block", "x: There is no type or function block MC_Power."),
        ("x : INT; X : BOOL;", "duplicate-name", "declared twice"),
        ("x : ARRAY[0..99999, 0..99999] OF INT;", "limit", "limit of 262144"),
        ("x : ARRAY[1..9999] OF STRING[30000];", "limit", "limit of 262144"),
        ("x : STRING[99999999];", "limit", "1 to 32767"),
        ("x : ARRAY[1..2] OF INT := [999999999999(1)];", "range", "more initial values"),
        ("x : Loop;", "type", "in terms of itself"),
        ("y : INT; x : INT := y;", "type", "must be a constant"),
        ("x : POINTER TO INT;", "syntax", "Pointers"),
    ],
)
def test_a_wrong_declaration_is_refused_by_name(declarations, code, cause):
    with pytest.raises(st.StError, match=cause) as failure:
        build(declarations, "", "TYPE Loop : STRUCT next : Loop; END_STRUCT END_TYPE")
    assert failure.value.code == code


def test_a_fault_in_the_library_counts_only_where_it_is_used():
    library = "FUNCTION Broken : INT\n  Broken := 'a';\nEND_FUNCTION"
    assert run("i : INT;", "i := 1;", library) == {"i": 1}
    with pytest.raises(st.StError, match="Broken, line 2, column 13"):
        build("i : INT;", "i := Broken();", library)


NESTS = {
    "parentheses": lambda n: "x := " + "(1 + " * n + "x" + ")" * n + ";",
    "calls": lambda n: "x := " + "ABS(" * n + "x + 200" + ")" * n + ";",
    "ifs": lambda n: "IF TRUE THEN x := x + 1; " * n + "END_IF " * n,
    "loops": lambda n: "REPEAT x := x + 1; " * n + "RETURN;" + " UNTIL FALSE END_REPEAT" * n,
}


@pytest.mark.parametrize("kind", NESTS)
def test_nesting_works_to_200_and_is_refused_beyond(kind):
    assert run("x : INT;", NESTS[kind](200))["x"] == 200
    for depth in (201, 20_000):
        with pytest.raises(st.StError, match="limit of 200"):
            build("x : INT;", NESTS[kind](depth))


def test_exit_and_continue_work_through_deep_nesting():
    inner = "IF i = 2 THEN CONTINUE; ELSIF i = 4 THEN EXIT; END_IF x := x + 10 / i;"
    body = "FOR i := 1 TO 9 DO " + "IF 1 / i < 5 THEN " * 30 + inner + " END_IF" * 30 + " END_FOR"
    code, machine = build("i, x : INT;", body, pausing=True)
    assert list(code.start(machine)) == []
    assert machine.values() == {"i": 4, "x": 13}


def test_long_is_not_deep():
    assert value("INT", " + ".join(["one"] * 2000), "one : INT := 1;") == 2000
    arms = " ".join(f"ELSIF x = {n} THEN x := -{n};" for n in range(1, 600))
    assert run("x : INT := 599;", f"IF FALSE THEN {arms} END_IF")["x"] == -599
    with pytest.raises(st.StError, match="limit of 200"):
        value("BOOL", "NOT " * 5000 + "TRUE")


def test_a_string_cannot_grow_without_bound():
    values = run(
        "s : STRING[32767] := 'ab'; i : INT;", "FOR i := 1 TO 60 DO s := CONCAT(s, s, s) + s; END_FOR"
    )
    assert len(values["s"]) == 32767


def test_branching_recursion_is_stopped():
    library = """FUNCTION F : INT VAR_INPUT n : INT; END_VAR
        IF n > 0 THEN F := F(n-1) + F(n-1) + F(n-1); END_IF END_FUNCTION"""
    with pytest.raises(st.Runaway):
        run("x : INT;", "x := F(20);", library)


def test_generated_code_holds_no_name_of_the_user_and_reaches_no_built_ins():
    code, _ = build("exec, `os.system` : STRING;", "exec := '__import__'; `os.system` := CONCAT(exec, '\"');")
    generated = code._run
    assert generated.__code__.co_filename == GENERATED
    assert generated.__globals__["__builtins__"] == {}
    assert set(generated.__code__.co_names) <= {*NAMESPACE, "join"}


def words(text):
    return text.split()


PIECES = words("""i d b r s t a m t.Q t.ET a[i] i.3 := := ; ; ( ) ( ) [ ] , . .. + - * / ** MOD AND OR XOR NOT
    = < <> => 0 1 -1 2.5 1e308 16#FFFF T#1s D#2024-01-01 TOD#1:2:3 'x' TRUE Fast Mode#Off INT#1 %IX0.0 IF THEN
    ELSE END_IF CASE OF : END_CASE FOR TO DO END_FOR RETURN MAX SEL LEN TO_INT TO_STRING SHL Scale Swap VAR
    END_VAR TYPE (* *) ` \x00 é""")
ATOMS = words("""i d b r s t a m t.ET a[i] i.3 0 1 -3 2.5 1e30 16#FFFF T#1s DT#2024-01-01-1:2:3 TOD#1:2:3 'x'
    TRUE Fast""")
CALLS = words("""ABS SQRT MAX LIMIT SEL MUX SHL ROR LEN MID CONCAT GT EQ TRUNC MOVE EXPT VALID Scale
    BCD_TO_INT TO_BOOL TO_SINT TO_ULINT TO_REAL TO_STRING TO_TIME TO_DATE TO_TOD TO_DT""")


def expression(pick, depth=0):
    shape = pick.randrange(5) if depth < 2 else 0
    if shape < 2:
        return pick.choice(ATOMS)
    if shape == 2:
        arguments = [expression(pick, depth + 1) for _ in range(pick.choice((1, 1, 1, 2, 3)))]
        return f"{pick.choice(CALLS)}({', '.join(arguments)})"
    sign = pick.choice(["+", "-", "*", "/", "**", "MOD", "AND", "XOR", "=", "<"])
    prefix = pick.choice(("", "", "-", "NOT "))
    return f"{prefix}({expression(pick, depth + 1)} {sign} {expression(pick, depth + 1)})"


def fuzz(seed, rounds):
    """Any text compiles or gives an StError, and what compiles leaves only values that fit."""
    pick, compiled = random.Random(seed), 0
    pou = st.parse_source(f"PROGRAM P VAR {DECLARED} END_VAR END_PROGRAM").pous[0]
    modules = [st.Module(pou.variables, TYPES + LIBRARY, lenient=lenient) for lenient in (False, True)]
    for _ in range(rounds):
        module, soup = pick.choice(modules), " ".join(pick.choices(PIECES, k=pick.randrange(9)))
        cut = pick.randrange(len(LIBRARY))
        with contextlib.suppress(st.StError):
            if pick.random() < 0.1:
                st.Module(library=st.parse_source(LIBRARY[:cut] + soup + LIBRARY[cut + 3 :])).check_library()
        for text in (
            soup,
            f"{pick.choice(['i', 'd', 'b', 'r', 's', 't.PT', 'i.15'])} := {expression(pick)};",
        ):
            with contextlib.suppress(st.StError, st.StFault):
                body, machine = module.body(text), module.machine()
                compiled += 1
                body.criteria(machine)
                body.run(machine)
                for cell in module.cells.values():
                    stored = machine.memory[cell.slot]
                    assert repr(cell.type.accept(stored)) == repr(stored), text
    return compiled


def test_fuzzing_finds_no_other_outcome():
    assert fuzz(seed=1, rounds=400) > 100
