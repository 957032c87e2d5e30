import pytest

from runtime.core.field import Write
from runtime.core.values import MISSING
from runtime.equipment.stations import Station
from runtime.equipment.tags import Tag
from runtime.opcua import browsing
from runtime.opcua.field import OpcUaField
from tests.fixtures.stack import wait_for


class Watched:
    """A field, and all that it has reported."""

    def __init__(self):
        self.field = OpcUaField()
        self.readings, self.links, self.failed, self.history = {}, {}, [], []

    def poll(self):
        news = self.field.poll()
        self.readings.update(news.readings)
        self.links.update(news.links)
        self.failed += news.failed
        if news.links:
            self.history.append(news)

    def until(self, condition):
        return wait_for(
            lambda: self.poll() or condition(),
            lambda: f"news; so far {self.links}, {self.failed}",
            longest_pause_s=0.01,  # A poll shows only the latest news, and an outage can be over in 0.2 s.
        )

    def until_values(self, **wanted):
        def seen():
            return {name: each.value for name in wanted if (each := self.readings.get(name, MISSING)).good}

        self.until(lambda: seen() == wanted)

    def until_link(self, connected, station="PLC"):
        self.until(lambda: station in self.links and self.links[station].connected == connected)
        return self.links[station]

    def write(self, *pairs, permitted=lambda: True):
        self.field.write([Write(tag, value) for tag, value in pairs], permitted)

    def refusals(self, count):
        self.until(lambda: len(self.failed) >= count)
        return [(each.write.tag, each.reason) for each in self.failed]


@pytest.fixture
def watched():
    seen = Watched()
    yield seen
    seen.field.close()


@pytest.fixture
def tag():
    def on_peer(name, kind, node=None, member="", **more):
        return Tag(
            name=name,
            type=kind,
            station="PLC",
            node=f"nsu=urn:peer:plc;s={node or name}",
            member=member,
            **more,
        )

    return on_peer


@pytest.fixture(scope="session")
def peer_certificate(peer):
    return browsing.offer(
        Station(name="PLC", address=f"opc.tcp://127.0.0.1:{peer.port}", timeout_ms=20_000)
    ).certificate


@pytest.fixture
def station(proxy, our_identity, peer_certificate):
    """The peer, encrypted and through the proxy. Patient by default, so that a busy machine is no outage."""

    def make(**changes):
        settings = {
            "name": "PLC",
            "address": f"opc.tcp://127.0.0.1:{proxy.port}",
            "identity": our_identity,
            "trusted_certificate": peer_certificate,
            "login": "password",
            "username": "line",
            "password": "peer secret",
            "timeout_ms": 20_000,
        }
        return Station(**settings | changes)

    return make


@pytest.fixture
def connect(watched, station):
    def to_peer(*tags, **changes):
        watched.field.configure([station(**changes)], tags)
        watched.until(lambda: "PLC" in watched.links)
        assert watched.links["PLC"].connected or "timeout_ms" in changes, watched.links
        watched.until_link(True)
        return watched

    return to_peer
