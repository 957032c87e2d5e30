import pytest

from runtime.equipment.stations import normal_address
from runtime.opcua import browsing, certificates
from runtime.opcua.session import Unreachable

pytestmark = pytest.mark.covers("OPC-1")


@pytest.fixture(scope="module")
def stranger():
    return certificates.generate("Stranger", "urn:stranger", ["localhost"])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"trusted_certificate": ""}, "not trusted yet"),
        ({"password": "wrong"}, "refuses the login"),
        ({"login": "anonymous"}, "does not offer the login 'anonymous'"),
        ({"security": "none"}, "It offers: encrypt, sign"),
        ({"enabled": False}, "switched off"),
        ({"address": ""}, "no address yet"),
    ],
)
def test_a_station_says_why_it_cannot_connect(watched, station, changes, reason):
    watched.field.configure([station(**changes)], [])
    assert reason in watched.until_link(False).reason


def test_another_server_at_the_address_is_not_spoken_to(station, stranger):
    with pytest.raises(Unreachable, match="another certificate than the trusted one"):
        browsing.probe(station(trusted_certificate=stranger.certificate))


def test_a_server_that_does_not_trust_us_is_explained(station, stranger):
    with pytest.raises(Unreachable, match="does not accept Phaseline's certificate"):
        browsing.probe(station(identity=stranger))


def test_a_login_by_certificate_and_a_signed_channel_both_work(station, peer):
    user = certificates.generate("Line", "urn:line", [])
    with pytest.raises(Unreachable, match="refuses the login"):
        browsing.probe(station(login="certificate", user_identity=user))
    peer.trust(user, user=True)
    for each in (station(login="certificate", user_identity=user), station(security="sign")):
        assert [entry.name for entry in browsing.children(each)] == ["PLC"]


@pytest.mark.covers("OPC-2")
def test_a_station_prints_no_secret(station):
    for text in (repr(station()), station().model_dump_json()):
        assert "peer secret" not in text
        assert "PRIVATE KEY" not in text


def test_an_address_is_completed():
    assert normal_address(" plc1 ") == "opc.tcp://plc1:4840"
    assert normal_address("opc.tcp://[::1]:48010/ua") == "opc.tcp://[::1]:48010/ua"


@pytest.mark.parametrize(
    "text", ["", "http://plc", "plc:port", "plc:70000", "a b", "opc.tcp://me:secret@plc", "["]
)
def test_what_is_no_address_is_refused(text):
    with pytest.raises(ValueError, match="address"):
        normal_address(text)
