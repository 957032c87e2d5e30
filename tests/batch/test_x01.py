import pytest

from runtime import st
from runtime.core.findings import BadInput
from runtime.core.values import Quality, Reading, TagType
from runtime.engines.batch.x01 import translate

OPERANDS = {"X01": "Word", "X02": "Open", "X03": "Level (l)", "X04": "Broken"}
SCOPE = {"Word": TagType.DINT, "Open": TagType.BOOL, "Level (l)": TagType.REAL, "Broken": TagType.INT}
VALUES = {
    "Word": Reading(0x64),
    "Open": Reading(True),
    "Level (l)": Reading(-2.5),
    "Broken": Reading(None, Quality.BAD),
}


@pytest.mark.covers("BAT-12", "BAT-13", "BAT-14")
@pytest.mark.parametrize(
    ("formula", "met"),
    [
        ("X01.Value", True),
        ("X01.Value = 0x64", True),
        ("X01.02", True),
        ("X01.00", False),
        ("X01.Value & 4 = 4", True),
        ("X01.Value | 1 = 101", True),
        ("X02.Value = 1", True),
        ("X02.Value = 0", False),
        ("X02.Value > 0", True),
        ("NOT X01.Value = 5", True),
        ("NOT NOT X01.Value", True),
        ("X03.Value < -2.4", True),
        ("1 OR 0 AND 0", True),
        ("(1 OR 0) AND 0", False),
        ("1 OR 1 XOR 1", False),
        ("NOT 0 AND 0", False),
        ("X04.INVALID", True),
        ("X01.INVALID", False),
        ("X04.Status <> 0", True),
        ("X04.Value = 0 OR 1", False),
    ],
)
def test_a_formula_means_the_same_in_st(formula, met):
    text = translate(formula, OPERANDS, binary=["X02"])
    assert st.compile_expression(text, SCOPE, expected=TagType.BOOL).met(VALUES.__getitem__) is met


@pytest.mark.covers("BAT-12")
@pytest.mark.parametrize(
    "formula",
    [
        "X05.Value",
        "X01.32",
        "X01.Value >",
        "(1",
        "1 1",
        "1 + 1",
        "AND",
        "X01.SPONT",
        "(" * 300 + "1",
        "1 OR " * 900 + "1",
    ],
    ids=lambda formula: formula[:12],
)
def test_a_malformed_formula_is_refused_with_its_column(formula):
    with pytest.raises(BadInput, match="column"):
        translate(formula, OPERANDS)
