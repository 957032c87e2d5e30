"""Losing a station and getting it back, against node-opcua through a proxy."""

import time

import pytest

from runtime.core.values import Quality
from runtime.equipment.tags import Tag

pytestmark = pytest.mark.covers("OPC-9", "CTL-54", "CTL-55")


def lose(plc):
    """The link's news, which must carry every tag as stale in the same poll."""
    plc.until(lambda: not plc.history[-1].links["PLC"].connected)
    assert {each.quality for each in plc.readings.values()} == {Quality.STALE}
    return plc.links["PLC"]


@pytest.mark.covers("OPC-3")
def test_a_restart_that_moves_the_namespace_is_survived(connect, tag, peer, proxy):
    peer.set(Ready=False)
    plc = connect(tag("Ready", "BOOL"), tag("N200", "DINT"))
    peer("stop")
    lose(plc)
    assert plc.readings["N200"].value == 200
    plc.write(("N200", -1))
    assert plc.refusals(1) == [("N200", "station PLC is not connected")]
    peer("start", shift=2)
    peer.set(Ready=True)
    plc.until_values(Ready=True, N200=200)
    assert plc.history[-1].readings.keys() == {"Ready", "N200"}
    assert (proxy.connections, peer("get", name="N200")) == (1, 200)


def test_a_frozen_peer_is_reported_and_spares_other_stations(
    watched, station, tag, proxy, lone_plant, our_identity
):
    other = Tag(
        name="Run", type="BOOL", station="Demo plant", node="nsu=urn:phaseline:demo-plant;s=Mixer.Run"
    )
    stations = [station(timeout_ms=1000), lone_plant.model_copy(update={"identity": our_identity})]
    watched.field.configure(stations, [tag("N201", "DINT"), other])
    watched.until_link(True, "Demo plant")
    watched.until_link(True)
    proxy.flowing.clear()
    watched.write(("N201", -1), ("Run", True))
    watched.until_values(Run=True)
    assert "silent" in watched.until_link(False).reason
    assert "may or may not have arrived" in watched.refusals(1)[0][1]
    assert (watched.readings["N201"].quality, watched.readings["Run"].quality) == (
        Quality.STALE,
        Quality.GOOD,
    )
    proxy.flowing.set()
    watched.until_link(True)


def test_a_half_open_connection_is_replaced_and_its_write_is_not_repeated(connect, tag, peer, proxy):
    plc = connect(tag("N202", "DINT"), tag("N203", "DINT"), timeout_ms=1000)
    proxy.go_half_open()
    plc.write(("N202", -1))
    peer.set(N203=-3)
    lose(plc)
    plc.until_values(N202=202, N203=-3)
    assert [tag for tag, _ in plc.refusals(1)] == ["N202"]
    assert (proxy.connections, peer("get", name="N202")) == (1, 202)


def test_a_dropped_connection_comes_back(connect, tag, peer, proxy):
    plc = connect(tag("N204", "DINT"))
    proxy.drop()
    assert lose(plc).reason == "The connection was closed."
    peer.set(N204=-4)
    plc.until_values(N204=-4)


def test_a_subscription_that_dies_silently_is_made_again(connect, tag, peer):
    plc = connect(tag("N205", "DINT"), timeout_ms=1000)
    peer("muteSubscriptions")
    peer.set(N205=-5)
    lose(plc)
    plc.until_values(N205=-5)


def test_a_slow_line_and_new_channel_keys_are_no_outage(connect, tag, proxy):
    """The peer's keys last 3 s."""
    plc = connect(tag("N206", "DINT"))
    proxy.delay_s, expired, value = 0.1, time.monotonic() + 4, 0
    while time.monotonic() < expired:
        plc.write(("N206", value := value + 1))
        plc.until_values(N206=value)
    assert (len(plc.history), plc.failed) == (1, [])
