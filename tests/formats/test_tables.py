import io
import zipfile

import pytest
from openpyxl import Workbook, load_workbook

from runtime.core.findings import BadInput
from runtime.formats.tables import csv_chunks, read_tables, sheet_value

COLUMNS = {"name": ["Tag name"], "limit": []}
TEXTS = ["=1+1", "+49", "@home", "'quoted", "#N/A", "a\x01b", "_x0041_", "two\nlines"]


def rows_of(data):
    (table,) = read_tables(data)
    return [(row["name"].text, row["limit"].number()) for row in table.records(COLUMNS, ["name"])], table


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        "Name,Limit\nKühler,1234.5\n".encode(),
        "NAME;limit\r\nKühler;1234,5\r\n".encode("cp1252"),
        "Limits, as of today\n\n;\nTag  name;Limit\n\n Kühler ;1.234,5\n;\n".encode("utf-8-sig"),
        "Limit\tName\n1 234,5\tKühler".encode("utf-16"),
        'sep=,\nName,Limit\n"Kühler", "1,234.5"\n'.encode(),
    ],
)
def test_the_same_table_however_it_is_saved(data):
    assert rows_of(data)[0] == [("Kühler", 1234.5)]


def test_an_ambiguous_number_is_refused_unless_the_table_gives_its_decimal_mark_away():
    rows, table = rows_of(b"Name;Limit\nA;1.250\nB;many")
    assert rows == [("A", None), ("B", None)]
    assert [each.where for each in table.findings] == ["cell B2", "cell B3"]
    assert "may mean 1.25 or 1250" in table.findings[0].message
    assert rows_of(b"Name;Limit\nA;1.250\nB;0,5")[0] == [("A", 1250), ("B", 0.5)]
    assert rows_of(b"Name,Limit\nA,1.250")[0] == [("A", 1.25)]


def test_text_never_becomes_a_formula():
    data = b"".join(csv_chunks([TEXTS, TEXTS]))
    assert data.decode("utf-8-sig").startswith("'=1+1,'+49,'@home")
    assert read_tables(data)[0].rows[0] == TEXTS
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append([sheet_value(sheet, text) for text in TEXTS])
    data = saved(book)
    assert {cell.data_type for cell in load_workbook(io.BytesIO(data)).active[1]} == {"s"}
    assert read_tables(data)[0].rows[0] == TEXTS


def test_merged_cells_repeat_and_a_formula_without_a_value_is_refused():
    book = Workbook()
    for row in (["Name", "Limit"], ["A", 5], ["B"], ["C", "=B2*2"]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    rows, table = rows_of(saved(book))
    assert rows == [("A", 5), ("B", 5), ("C", None)]
    assert [each.where for each in table.findings] == ["Sheet!B4"]


def test_what_cannot_be_read_is_refused_by_name():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(33 * 1024 * 1024))
    for data, cause in (
        (file.getvalue(), "32 MB"),
        (saved(Workbook())[:900], "damaged"),
        (b'Name,Limit\n"A,1\nB,2\n', "quotes"),
        (b"a,b\n1,2", "headings: name"),
    ):
        with pytest.raises(BadInput, match=cause):
            rows_of(data)
