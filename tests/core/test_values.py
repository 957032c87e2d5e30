import pytest

from runtime.core.values import TagType, fit
from runtime.equipment.tags import Tag


@pytest.mark.parametrize(
    ("value", "kind", "fitted"),
    [(1, "BOOL", True), (300.0, "INT", 300), (True, "INT", 1), (72, "REAL", 72.0), ("a", "STRING", "a")],
)
def test_a_value_that_keeps_its_meaning_is_converted(value, kind, fitted):
    result = fit(value, TagType(kind))
    assert (result, type(result)) == (fitted, type(fitted))


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        (2, "BOOL"),
        (40000, "INT"),
        (-1, "UINT"),
        (1.5, "DINT"),
        (1e39, "REAL"),
        (float("nan"), "LREAL"),
        ("1", "INT"),
    ],
)
def test_a_value_that_would_change_is_refused(value, kind):
    with pytest.raises(ValueError, match=r"not"):
        fit(value, TagType(kind))


def test_a_tag_takes_its_bounds_and_nothing_beyond():
    tag = Tag(name="Speed", type="REAL", minimum=0, maximum=100)
    assert tag.accept(100) == 100.0
    with pytest.raises(ValueError, match="above the maximum of 100"):
        tag.accept(100.5)
