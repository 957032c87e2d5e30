import pytest
from hypothesis import given
from hypothesis import strategies as st

from runtime.opcua import browsing
from runtime.opcua.addresses import Address, Unusable, member_text, parse_member, parse_node

pytestmark = pytest.mark.covers("OPC-3")


def test_browsing_follows_continuation_points(station):
    entries = browsing.children(station(), "nsu=urn:peer:plc;s=Many")
    assert {each.name for each in entries} == {f"N{number}" for number in range(520)}


def test_browsing_gives_types_access_and_members(station):
    entries = {each.name: each for each in browsing.children(station(), "nsu=urn:peer:plc;s=PLC")}
    fixed = entries["Fixed"]
    assert (fixed.node, fixed.type, fixed.writable, fixed.value) == (
        "nsu=urn:peer:plc;s=Fixed",
        "DINT",
        False,
        7,
    )
    assert {name for name, each in entries.items() if each.expandable} == {"Many", "Motor", "Setpoints"}
    members = browsing.variables_below(station(), entries["Motor"].node)
    assert {each.member: each.type for each in members} == {
        "Name": "STRING",
        "On": "BOOL",
        "Limits.Low": "REAL",
        "Limits.High": "REAL",
        **{f"Steps[{index}]": "INT" for index in range(3)},
    }


@pytest.mark.covers("PLI-14")
def test_a_check_names_what_is_wrong_with_each_tag(station, tag):
    cases = [
        (tag("Speed", "LREAL"), ""),
        (tag("Fixed", "DINT", writable=False), ""),
        (tag("Fixed", "DINT"), "The tag is writable, but the station's login may not write this node."),
        (tag("Speed", "BOOL"), "The node holds a Float, but the tag is a BOOL."),
        (tag("Nope", "BOOL"), "The server has no such node."),
        (tag("PLC", "BOOL"), "The node is not a variable."),
        (tag("Setpoints", "INT"), "This is an array or a structure. Name one member, such as [0]."),
        (
            tag("Motor", "INT", member="Rpm"),
            "The structure has no member Rpm: it has Name, Steps, Limits, On.",
        ),
        (tag("Speed", "REAL", member="[0]"), "The value has no member [0]."),
        (tag("A", "BOOL").model_copy(update={"node": "nsu=urn:x;i=1"}), "The server has no namespace urn:x."),
    ]
    verdicts = browsing.check(station(), [each for each, _ in cases])
    assert [each.problem for each in verdicts] == [problem for _, problem in cases]


@given(
    st.text(min_size=1), st.integers(0, 2**32 - 1) | st.text(min_size=1) | st.uuids() | st.binary(min_size=1)
)
def test_every_node_survives_being_written_down(uri, identifier):
    assert parse_node(str(Address(uri, identifier))) == Address(uri, identifier)


@given(st.lists(st.integers(0, 10**6) | st.text(st.characters(exclude_characters='"'), min_size=1)))
def test_every_member_survives_being_written_down(path):
    assert parse_member(member_text(tuple(path))) == tuple(path)


@pytest.mark.parametrize(
    "text", ["", "Level", "ns=2", "ns=70000;i=1", "i=-1", "i=x", "g=1", "b=?", "nsu=;s=A"]
)
def test_what_is_no_node_is_refused(text):
    with pytest.raises(Unusable):
        parse_node(text)
