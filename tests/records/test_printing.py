import io

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from apps.journal.printing.downloads import download
from apps.journal.printing.pdf import Pdf
from apps.journal.printing.sheets import write_workbook

TEXTS = [
    "<b>bold</b> &amp;",
    "\"double\" 'single'",
    "=1+1",
    "#N/A",
    "Größe",
    "Реактор",
    "反应釜",
    "two\nlines",
]


def pages(pdf):
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf.finish())).pages]


def test_text_stays_text_in_a_pdf():
    pdf = Pdf("Title")
    pdf.table(["Text"], [[text] for text in [*TEXTS, "🧪"]])
    [page] = pages(pdf)
    assert [text for text in [*TEXTS, "[U+1F9EA]"] if text not in page] == []


def test_a_long_row_runs_over_numbered_pages_under_its_header():
    pdf = Pdf("Title", mark="Test run")
    pdf.table(["Header"], [["\n".join(f"line {number}." for number in range(200))]])
    printed = pages(pdf)
    assert len(printed) == 3
    for number, page in enumerate(printed, 1):
        assert all(part in page for part in (f"Page {number} of 3", "Header", "Test run"))
    assert all(f"line {number}." in "".join(printed) for number in range(200))


def test_text_stays_text_in_a_workbook():
    file = io.BytesIO()
    write_workbook(file, "Log", ["Text"], [[text] for text in [*TEXTS, "bell\a"]])
    cells = [cell for (cell,) in load_workbook(file).active.iter_rows(min_row=2)]
    assert [cell.value for cell in cells[:-1]] == TEXTS
    assert {cell.data_type for cell in cells} == {"s"}


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ('a"b\r\nX: y.pdf', 'attachment; filename="a\\"b X: y.pdf"'),
        ("../Ж.pdf", "attachment; filename*=utf-8''%D0%96.pdf"),
    ],
)
def test_a_name_cannot_break_out_of_its_header(name, header):
    assert download(b"", name, "application/pdf")["Content-Disposition"] == header
