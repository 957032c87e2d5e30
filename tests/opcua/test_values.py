"""Reading and writing, against node-opcua."""

import pytest

from runtime.core.values import Quality
from runtime.equipment.tags import Tag

pytestmark = pytest.mark.covers("OPC-4")


@pytest.mark.covers("OPC-5")
def test_values_go_in_the_nodes_own_type_and_one_that_does_not_fit_is_refused(connect, tag, peer):
    plc = connect(tag("Speed", "LREAL"), tag("Count", "DINT"), tag("Text", "STRING"), tag("Delay", "TIME"))
    peer("writes")
    plc.write(("Speed", 72.5), ("Count", 300), ("Count", 40000), ("Text", "Süß ☕"), ("Delay", 250))
    assert plc.refusals(1) == [("Count", "40000 does not fit INT (-32768 to 32767)")]
    plc.until_values(Speed=72.5, Count=300, Text="Süß ☕", Delay=250)
    assert peer("get", name="Count") == 300
    assert [(each["node"], each["stamped"]) for each in peer("writes")] == [
        (name, False) for name in ("Speed", "Count", "Text", "Delay")
    ]
    plc.write(("Speed", 0.1))
    plc.until_values(Speed=0.1)


@pytest.mark.covers("OPC-5")
def test_a_server_that_refuses_timestamps_takes_our_first_write(watched, lone_plant, our_identity):
    setpoint = Tag(
        name="Set",
        type="LREAL",
        station="Demo plant",
        node="nsu=urn:phaseline:demo-plant;s=Mixer.LevelSetpoint",
    )
    watched.field.configure([lone_plant.model_copy(update={"identity": our_identity})], [setpoint])
    watched.until_link(True, "Demo plant")
    watched.write(("Set", 12.5))
    watched.until_values(Set=12.5)
    assert watched.failed == []


@pytest.mark.covers("OPC-6")
def test_writes_keep_their_order_across_requests_and_none_is_merged(connect, tag, peer):
    names = [f"N{number}" for number in (109, 103, 103, 107, 101, 105, 108, 102, 103)]
    plc = connect(*(tag(name, "DINT") for name in set(names)))
    peer("writes")
    plc.write(*((name, -place) for place, name in enumerate(names)))
    plc.until_values(N103=-8)
    assert [each["node"] for each in peer("writes")] == names


@pytest.mark.covers("OPC-6", "CTL-57")
def test_a_refusal_names_its_tag_and_spares_the_others(connect, tag, peer):
    plc = connect(tag("Fixed", "DINT"), tag("Gone", "DINT"), tag("N110", "DINT"))
    plc.write(("Fixed", 1), ("Gone", 1), ("Elsewhere", 1), ("N110", -1))
    assert dict(plc.refusals(3)) == {
        "Fixed": "the station answers BadNotWritable",
        "Gone": "The server has no such node.",
        "Elsewhere": "the tag is on no station of this controller",
    }
    plc.until_values(N110=-1, Fixed=7)
    assert plc.readings["Gone"].quality is Quality.BAD


@pytest.mark.covers("OPC-6")
def test_nothing_is_sent_without_permission(connect, tag, peer):
    plc = connect(tag("N111", "DINT"))
    peer("writes")
    plc.write(("N111", -1), permitted=lambda: False)
    assert plc.refusals(1) == [("N111", "this worker no longer runs the controller")]
    assert peer("writes") == []


@pytest.mark.covers("OPC-6")
def test_closing_sends_what_is_queued_and_frees_the_session(connect, tag, peer):
    plc = connect(tag("N112", "DINT"))
    sessions = peer("sessions")
    plc.write(("N112", -1))
    plc.field.close()
    assert peer("get", name="N112") == -1
    assert peer("sessions") < sessions


def test_a_write_that_the_plc_undoes_between_two_samples_does_not_stand(connect, tag, peer):
    plc = connect(tag("Command", "INT"), tag("N113", "DINT"), sampling_ms=300)
    plc.write(("Command", 100), ("N113", -1))
    plc.until_values(N113=-1)
    plc.until_values(Command=0)


@pytest.mark.covers("OPC-7")
def test_tags_beyond_the_servers_limits_all_update(connect, tag, peer):
    """It takes 10 monitored items a call and 20 in all, so the last 5 are polled."""
    names = [f"N{number}" for number in range(25)]
    plc = connect(*(tag(name, "DINT") for name in names))
    fresh = {name: 1000 + place for place, name in enumerate(names)}
    peer.set(**fresh)
    plc.until_values(**fresh)


@pytest.mark.covers("CTL-57")
def test_a_bad_status_shows_as_bad_while_other_values_flow(connect, tag, peer):
    peer.set(Busy=True, Level=5)
    plc = connect(tag("Busy", "BOOL"), tag("Level", "REAL"))
    peer.set(Busy=None, Level=6)
    plc.until_values(Level=6)
    plc.until(lambda: plc.readings["Busy"].quality is Quality.BAD)
    assert plc.readings["Busy"].value is True
    peer.set(Busy=False)
    plc.until_values(Busy=False)


def test_a_value_that_the_tag_cannot_hold_is_bad(connect, tag, peer):
    peer.set(N114=70_000, Level=2.5)
    plc = connect(tag("N114", "INT"), tag("Level", "DINT"), tag("Text", "BOOL"), tag("Setpoints", "INT"))
    assert {each.quality for each in plc.readings.values()} == {Quality.BAD}


@pytest.mark.covers("OPC-8")
def test_an_array_element_is_written_alone(connect, tag, peer):
    plc = connect(*(tag(f"S{index}", "INT", "Setpoints", f"[{index}]") for index in (1, 2, 4)))
    peer("writes")
    plc.write(("S2", 99), ("S4", 1))
    assert plc.refusals(1) == [("S4", "There is no element [4]: the array has 4.")]
    plc.until_values(S1=11, S2=99)
    assert peer("get", name="Setpoints") == [10, 11, 99, 13]
    assert [each["range"] for each in peer("writes")] == ["2"]


@pytest.mark.covers("OPC-8")
def test_members_of_a_structure_are_read_and_written(connect, tag, peer):
    members = {"Name": "STRING", "Steps[1]": "INT", "Limits.High": "REAL", "On": "BOOL"}
    plc = connect(*(tag(name, kind, "Motor", name) for name, kind in members.items()))
    plc.write(("Name", "A longer name"), ("Steps[1]", -2), ("On", True))
    plc.until_values(**{"Name": "A longer name", "Steps[1]": -2, "Limits.High": 9.5, "On": True})
    assert peer("get", name="Motor") == {
        "name": "A longer name",
        "steps": [1, -2, 3],
        "limits": {"low": 0.5, "high": 9.5},
        "on": True,
    }


@pytest.mark.covers("OPC-3")
def test_tags_are_bound_and_rebound_without_leaving_the_session(connect, tag, station, peer):
    plc = connect(tag("A", "DINT", "N120"), tag("B", "DINT", "N121"))
    plc.field.configure([station()], [tag("A", "DINT", "N122"), tag("C", "DINT", "N123")])
    plc.write(("C", -1))
    plc.until_values(A=122, C=-1)
    peer.set(N120=0, N121=0, N122=1)
    plc.until_values(A=1, B=121)
    assert len(plc.history) == 1
