from typing import Any

from hypothesis import given
from hypothesis import strategies as st

from runtime.core.diff import compare, describe
from runtime.core.documents import Document


class Sketch(Document):
    kind: str = "sketch"
    name: str = "Sketch"
    steps: Any = ()


def lines(old, new, **options):
    return [describe(each) for each in compare(Sketch(steps=old), Sketch(steps=new), **options)]


FILL = {"id": "s1", "name": "Fill", "values": {"Amount": 40}}
HEAT = {"id": "s2", "name": "Heat"}
DRAIN = {"id": "s3", "name": "Drain"}


def test_moving_a_box_is_no_change():
    assert compare(Sketch(layout={"s1": [0, 0]}), Sketch(layout={"s1": [5, 5]})) == []


def test_a_value_is_named_by_its_step_and_marks_it():
    (change,) = compare(Sketch(steps=[FILL]), Sketch(steps=[{**FILL, "values": {"Amount": 15}}]))
    assert describe(change) == "step Fill, values › Amount: changed from 40 to 15"
    assert change.element == "s1"


def test_a_renamed_step_is_the_same_step():
    assert lines([HEAT], [{**HEAT, "name": "Warm"}]) == ["step Warm, name: changed from Heat to Warm"]


def test_an_inserted_step_moves_no_other():
    assert lines([HEAT, DRAIN], [FILL, HEAT, DRAIN]) == ["step Fill: added (values: (Amount: 40))"]


def test_reordering_counts_unless_the_order_means_nothing():
    old, new = [FILL, HEAT, DRAIN], [DRAIN, FILL, HEAT]
    assert lines(old, new) == ["step Drain: moved from place 3 to place 1"]
    assert lines(old, new, unordered=["steps"]) == []


def test_a_step_put_into_another_branch_has_moved():
    old = [{"id": "a", "steps": [HEAT]}, {"id": "b", "steps": []}]
    new = [{"id": "a", "steps": []}, {"id": "b", "steps": [HEAT]}]
    assert lines(old, new) == ["step b › step Heat: moved from step a › step Heat to step b › step Heat"]


def test_items_with_no_name_are_matched_by_content():
    old = [{"when": "A"}, {"when": "B"}]
    assert lines(old, [{"when": "A"}, {"when": "C"}]) == ["step 2, when: changed from B to C"]


def test_true_is_not_one():
    assert lines([{"id": "a", "value": True}], [{"id": "a", "value": 1}]) != []


KEYS = st.sampled_from(["id", "name", "items", "x"])
TREES = st.recursive(
    st.sampled_from(["a", "b", 1, 2]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)


@given(TREES, TREES)
def test_every_difference_is_seen(old, new):
    assert bool(lines(old, new)) == (old != new)
