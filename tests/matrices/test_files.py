import contextlib
import io
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from runtime.core.diff import describe
from runtime.core.findings import BadInput
from runtime.engines.kinds import Context
from runtime.engines.unit.kind import KIND
from runtime.engines.unit.merging import lay_over
from runtime.engines.unit.model import Sequence
from runtime.formats import registry
from runtime.formats.base import Bundle, Source
from tests.matrices.units import parameter, step, unit

CSV = (Path(__file__).parents[2] / "examples" / "unit-sequences" / "pasteuriser.csv").read_text(
    encoding="utf-8"
)
FULL = unit(
    step("=Fill()", "V1=SC1 Step=O0:0.125 Füllstand=SO1:1234.5", request="+49 anrufen\nund warten", sync=2),
    step("Input", "V1=S0 Next=S1:3", jumps={"3": "=Fill()", "RB2": "Input"}, minimum_s=0, hidden=True),
    step("=Fill()", "V1=SC1 Step=O0:7 Füllstand=SO1:-1", request="+49 anrufen\nund warten", sync=2),
    special={"aborting": [step("12", "V2=C0", monitoring_s=2.5, description="#N/A")]},
    parameters=[
        parameter("Step", 5, module="V1", unit="s"),
        parameter("Füllstand", 6, input="T.Level", low=-5, high=2000, hysteresis=0.5, setpoint="T.Set"),
        parameter("Next", 10, successor="B"),
    ],
    signals="event_3 event_rb2 heartbeat",
    partners=["B", "C"],
    translations={"de": {"Input": "Eingabe"}, "fr": {"Input": "Entrée", "V1": "Vanne"}},
    description="@all",
    output_mode="latch",
    archive=False,
)


def read(data):
    (document,) = registry.read(Source(data.encode() if isinstance(data, str) else data)).documents
    return document


def refusals(data):
    with pytest.raises(BadInput) as failure:
        read(data)
    return [(each.where, each.message) for each in failure.value.findings]


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.fixture
def book():
    return load_workbook(io.BytesIO(registry.write(Bundle([FULL]), "xlsx").data))


@pytest.mark.covers("SEQ-1", "SEQ-3", "SEQ-77", "SEQ-78")
def test_a_workbook_gives_back_an_equal_document(book):
    export = registry.write(Bundle([FULL]), "xlsx")
    assert (read(export.data), export.lost) == (FULL, [])
    assert read(export.data).content_hash() == FULL.content_hash()
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type in "fe"]


def test_a_workbook_that_a_person_has_rearranged_gives_the_same(book):
    for sheet in book:
        sheet.title = f"{sheet.title.upper()} "
        sheet.insert_rows(2)
        sheet.insert_rows(1, 2)
        sheet["A1"] = "Dairy, line 2"
    for row in book["MATRIX "].iter_rows(min_row=3):
        for cell in row:
            if isinstance(cell.value, str) and not cell.value.startswith("="):
                cell.value = f" {cell.value.lower()} "
    for row in book["POSITIONS "]:
        for cell in row:
            if isinstance(cell.value, float):
                cell.value = str(cell.value).replace(".", ",")
    assert read(saved(book)) == FULL


@pytest.mark.covers("SEQ-78")
def test_what_is_ambiguous_is_refused_by_sheet_and_cell(book):
    book["Matrix"]["C2"] = "maybe"
    book["Matrix"]["A3"] = "V9"
    book["Positions"]["C2"] = "1,250"
    book["Steps"]["D2"] = -1
    book["Unit"]["B6"] = "sticky"
    assert [where for where, _ in refusals(saved(book))] == [
        "Matrix!C2",
        "Matrix!A3",
        "Positions!C2",
        "Steps!D2",
        "Unit!B6",
    ]


@pytest.mark.parametrize(
    "data",
    [
        CSV.encode("utf-16"),
        CSV.replace("\n", "\r\n").encode("cp1252"),
        CSV.replace(",", ";").replace("72.5", "72,5").replace(" 2.5", " 2,5"),
        CSV.replace(",", "\t"),
        "Pasteuriser 1, rev. 4\n\n,,,\n" + CSV.replace("\nV2", "\n\n,,\nV2"),
        CSV.replace("SC1", "sc1")
        .replace("Module,Description", "MODULE, description")
        .replace("At least", "AT LEAST"),
        CSV.replace("SC1 15", "15").replace(",S1,", ",x,").replace("SC1,C0", "Set and check 1,C0"),
        "".join(
            f"{n or 'No.'},{line},{'ok' if n else 'Remarks'}\n" for n, line in enumerate(CSV.splitlines())
        ),
        CSV.replace("inlet,,", "inlet,Valve,") + "-----\n",
    ],
    ids=range(9),
)
def test_the_same_matrix_however_it_is_saved(data):
    assert read(data) == read(CSV)


def test_a_plain_matrix_is_one_sequence_and_comes_back_from_csv_and_from_a_sheet():
    document = read(CSV)
    assert KIND.validate(document, Context()) == []
    assert document.sequences[0].positions[2].setpoints == {"Temperature": 72, "Time": 15}
    assert [(each.name, each.module) for each in document.parameters][:2] == [
        ("Level", "V1"),
        ("Temperature", "V2"),
    ]
    export = registry.write(Bundle([document]), "csv")
    assert (read(export.data), export.lost) == (document, [])
    book = Workbook()
    for line in CSV.splitlines():
        book.active.append(line.split(","))
    assert read(saved(book)) == document
    assert "part of step Input" in registry.write(Bundle([FULL]), "csv").lost


def test_a_description_right_of_the_steps_is_no_step():
    document = read("Module,Fill,Drain,Description\nV1,1,0,Inlet\n")
    assert ([each.name for each in document.steps], document.modules[0].description) == (
        ["Fill", "Drain"],
        "Inlet",
    )


def test_a_workbook_tells_of_a_lost_row_and_takes_a_no_break_space_for_a_space():
    data = registry.write(Bundle([unit(step("Fill up", "V1=S1 V2=S1"))]), "xlsx").data
    book = load_workbook(io.BytesIO(data))
    [heading] = [cell for cell in book["Matrix"][1] if cell.value == "Fill up"]
    heading.value = "Fill\xa0up"
    book["Matrix"].delete_rows(3)
    bundle = registry.read(Source(saved(book)))
    assert bundle.documents[0].steps[0].commands == {"V1": "S1"}
    assert [each.message for each in bundle.findings] == ["V2 has no row here, so no step commands it."]


def test_a_matrix_needs_no_heading_for_its_modules():
    document = read(";Fill;Drain\nV1;1;0\nV2;;open\n")
    assert [step.commands for step in document.steps] == [{"V1": "S1"}, {"V1": "S0", "V2": "S1"}]
    assert document.modules[0].output == "Me.V1"


def test_a_plain_matrix_lists_every_faulty_cell():
    found = refusals("Valve;Type;Fill;fill\nV1;;-1;S1;S1\nv1;;;\n;;S1;\nT;Up timer;1.500;\n")
    assert [where for where, _ in found] == [f"cell {name}" for name in ("D1", "E2", "C2", "A3", "A4", "C5")]


def test_a_foreign_code_page_and_steps_left_of_the_names_are_named():
    assert "Save it as UTF-8" in refusals("Module,Fill\nКлапан,1\n".encode("cp1251"))[0][1]
    assert refusals("Fill,Module,Drain\n1,V1,0\n") == [
        ("cell A1", "Steps must stand right of the modules' names.")
    ]


@settings(max_examples=150)
@given(st.integers(0, len(CSV)), st.integers(0, 30), st.text(',;"\n\t-1e.S\x00é', max_size=4))
def test_a_damaged_file_is_refused_or_read(start, length, junk):
    with contextlib.suppress(BadInput):
        document = read(CSV[:start] + junk + CSV[start + length :])
        assert all(each.where for each in KIND.validate(document, Context()))


@pytest.mark.covers("SEQ-2", "SEQ-4", "SEQ-21", "SEQ-73")
@pytest.mark.parametrize(
    ("document", "found"),
    [
        (unit(), ["empty-sequence"]),
        (unit(step("A", "T=SC1"), parameters=[parameter("T", 4)]), ["missing-setpoint"]),
        (unit(step("A", "T=SC1:9"), parameters=[parameter("T", 4, high=5)]), ["setpoint"]),
        (unit(step("A", "L=C1:9"), parameters=[parameter("L", 7, module="V9")]), ["unknown", "unbound"]),
        (unit(step("A", "V=O1")), ["lone-or"]),
        (unit(step("A", sync=1, jumps={"1": "Z"})), ["unknown", "unbound"]),
        (unit(step("A"), step("a")), ["duplicate", "duplicate"]),
        (unit(step("A", " ".join(f"V{n}=S1" for n in range(161)))), ["limit", "range"]),
        (unit(*(step(f"S{n}") for n in range(201))), ["limit", "limit"]),
        (
            FULL.model_copy(update={"sequences": (*FULL.sequences, Sequence(name="B", number=1))}),
            ["duplicate", "empty-sequence"],
        ),
    ],
    ids=range(10),
)
def test_what_keeps_a_matrix_from_release(document, found):
    assert [each.code for each in KIND.validate(document, Context())] == found


def test_a_diff_speaks_plain_words():
    changes = KIND.diff(read(CSV), read(CSV.replace("SC1,S1", "SC1,SC1").replace("72.5", "74")))
    assert [describe(each) for each in changes] == [
        "step Hold, commands › V2: changed from Set 1 to Set and check 1",
        "sequence Main › position Heat, setpoints › Temperature: changed from 72.5 to 74",
    ]


@pytest.mark.parametrize("name", ["Zulauf\u00a0Süd", "zulauf  Süd", "Zulauf Su\u0308d"])
def test_a_name_that_only_looks_alike_reaches_the_same_valve_and_step(name):
    def matrix(*rows):
        return registry.read(Source("\n".join(rows).encode(), "matrix.csv")).documents[0]

    mine = matrix("Module,Output,Zulauf Süd", "Zulauf Süd,T1.V1,S1")
    merged = lay_over(mine, matrix(f"Module,{name}", f"{name},S0"))
    assert merged.modules == mine.modules
    assert [(each.name, each.commands) for each in merged.steps] == [("Zulauf Süd", {"Zulauf Süd": "S0"})]
    with pytest.raises(BadInput, match="A second row is called"):
        matrix("Module,Fill", "Zulauf Süd,S1", f"{name},S0")
