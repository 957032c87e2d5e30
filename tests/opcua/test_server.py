"""Phaseline's own server in the running demo, read and commanded by node-opcua's client."""

import asyncio
import json
import socket
from contextlib import AsyncExitStack

import pytest
from asyncua import Client, ua

from runtime.equipment.stations import Station
from runtime.opcua import browsing
from runtime.opcua.session import connected
from tests.fixtures.opcua import PEER, Peer, child, free_port
from tests.fixtures.stack import Api, wait_for

SETTINGS = "plant/opcua-server/"


def configure(demo, **changes):
    engineer = demo.api("engineer")
    edition = str(engineer.read(SETTINGS)["edition"])
    response = engineer.patch(SETTINGS, json=changes, headers={"If-Match": edition})
    assert response.status_code == 200, response.text


def signed_in(demo, role):
    """As a person, since a token cannot issue tokens."""
    person = Api(demo.url)

    def with_csrf(request):
        request.headers["X-CSRFToken"] = next(
            (each.value for each in person.cookies if "csrf" in each.name), ""
        )
        return request

    person.auth = with_csrf
    person.get("session/")
    person.create("session/", demo.accounts[role])
    return person


def status(demo):
    return demo.api("viewer").read(SETTINGS)["status"]


@pytest.fixture(scope="module")
def address(demo, node):
    assert demo.api("viewer").read(SETTINGS)["enabled"] is False
    port = free_port()
    configure(demo, enabled=True, port=port, shown_tags=["R?.*", "Scada.*"], writable_tags=["*"])
    try:
        wait_for(lambda: status(demo)["listening"], lambda: status(demo), 180)
        yield f"opc.tcp://127.0.0.1:{port}"
    finally:
        configure(demo, enabled=False)


@pytest.fixture(scope="module")
def scada(node, tmp_path_factory):
    with child(node, PEER / "client.mjs", tmp_path_factory.mktemp("scada")) as process:
        yield Peer(process)


@pytest.fixture
def log_in(demo, scada, address):
    def as_role(role, secret="token"):
        account = demo.accounts[role]
        assert (
            scada("connect", address=address, userName=account["username"], password=account[secret])
            == "connected"
        )

    return as_role


@pytest.fixture
def shows(scada):
    def until(name, *wanted):
        wait_for(
            lambda: scada("read", name=name) == list(wanted), lambda: f"{name}: {scada('read', name=name)}"
        )

    return until


@pytest.mark.covers("CTL-79", "CTL-81")
def test_a_client_browses_and_reads_the_plant(scada, log_in, shows):
    log_in("viewer", "password")
    assert {"Controllers", "Units", "Runs", "Tags"} <= set(scada("browse"))
    assert set(scada("browse", name="Tags")) <= {"R1", "R2", "Scada"}
    assert {"State", "Hold", "Command"} <= set(scada("browse", name="Units/Reactor 1"))
    shows("Tags/R2.Capacity", "Good", 600)
    shows("Tags/T1.Capacity", "BadNodeIdUnknown", None)
    shows("Controllers/Demo cell/Stations/Demo plant/Connected", "Good", True)
    shows("Controllers/Utilities/Mode", "Good", "RUN")
    shows("Controllers/Utilities/Program/selector", "Good", "RUN-P")
    shows("Controllers/Utilities/Program/tasks/CYCLIC_2/interval_ms", "Good", 500)
    entries = json.loads(scada("read", name="Controllers/Utilities/Diagnostics/Entries")[1])
    assert any("RUN" in each["text"] for each in entries)


@pytest.mark.covers("CTL-79", "OPC-11")
def test_a_client_runs_a_batch_with_its_own_rights_and_name(demo, scada, log_in, shows):
    log_in("operator")
    assert scada("call", name="Runs", method="CreateBatch", inputs=["Nothing", ""])[:3] == [
        "Good",
        False,
        "There is no recipe Nothing.",
    ]
    *answer, (_, number) = scada(
        "call", name="Runs", method="CreateBatch", inputs=["Quick rinse", "From SCADA"]
    )
    run = f"Runs/{number}"
    assert answer == ["Good", True, ""]
    shows(f"{run}/State", "Good", "Idle")
    # It must not end before the Hold, nor leave water in the reactor for the next test.
    demo.api("operator").set_value(number, "fill", Amount=1)
    demo.api("operator").set_value(number, "stir", Duration=3600)
    log_in("viewer")
    assert scada("call", name=run, method="Start") == ["BadUserAccessDenied"]
    log_in("operator")
    scada("watch", name=f"{run}/State")
    wait_for(lambda: scada("heard", name=f"{run}/State"))
    refused = scada("call", name=run, method="Restart")
    assert (refused[:2], "Idle" in refused[2]) == (["Good", False], True)
    assert scada("call", name=run, method="Command", inputs=["Start", "[1]"])[:2] == ["Good", False]
    assert scada("call", name=run, method="Start") == ["Good", True, ""]
    wait_for(lambda: demo.api("viewer").read(f"runs/{number}/")["units"])
    unit = f"Units/{demo.api('viewer').read(f'runs/{number}/')['units'][0]}"
    shows(f"{unit}/Name", "Good", "From SCADA")
    assert scada("call", name=unit, method="Hold") == ["Good", True, ""]
    shows(f"{unit}/State", "Good", "Held")
    wait_for(lambda: "Held" in scada("heard", name=f"{run}/State"))
    assert scada("call", name=run, method="Command", inputs=["Abort", '{"reason": "A test"}']) == [
        "Good",
        True,
        "",
    ]
    wait_for(lambda: "Aborted" in scada("heard", name=f"{run}/State"))
    shows(f"{unit}/Holders", "Good", 0)
    given = demo.api("viewer").all("events/", batch=number)
    assert {each["actor"] for each in given if each["action"] == "command.given"} == {"operator"}


@pytest.mark.covers("CTL-80")
def test_writes_reach_memory_only_all_together_and_in_the_right_type(demo, scada, log_in, shows):
    engineer = demo.api("engineer")
    controller = engineer.all("tags/", name="R1.Level")[0]["controller"]
    made = [
        engineer.create(
            "tags/", {"name": f"Scada.{name}", "type": "INT", "maximum": 10, "controller": controller}
        )
        for name in "AB"
    ]
    a, b = "Tags/Scada.A", "Tags/Scada.B"
    log_in("operator")
    shows(b, "Good", 0)
    assert scada("write", values=[[a, "Int16", 1]]) == ["BadUserAccessDenied"]
    log_in("engineer")
    assert scada("write", values=[[a, "Int16", 1], [b, "Int16", 2]]) == ["Good", "Good"]
    assert scada("write", values=[[a, "Int16", 3], [b, "Double", 4]]) == [
        "BadOperationAbandoned",
        "BadTypeMismatch",
    ]
    assert scada("write", values=[[a, "Int16", 5], [b, "Int16", 11]]) == ["BadOutOfRange"] * 2
    variables = "Controllers/Utilities/Variables/"
    images = [["Tags/R1.Fill.Amount", "Float", 1], [f"{variables}Steam", "Double", 100]]
    assert scada("write", values=images) == ["BadNotWritable"] * 2
    for gain in (5, 6):
        assert scada("write", values=[[f"{variables}TemperatureLoop.Gain", "Double", gain]]) == ["Good"]
        shows(f"{variables}TemperatureLoop.Gain", "Good", gain)
    shows(a, "Good", 1)
    scada("watch", name=b)
    wait_for(lambda: scada("heard", name=b))
    for tag in made:
        assert engineer.delete(f"tags/{tag['id']}/").status_code == 204
    wait_for(lambda: scada("heard", name=b) == [2, None], lambda: scada("heard", name=b))


@pytest.mark.covers("OPC-11")
def test_a_client_sees_only_its_areas_and_is_put_out_when_its_account_ends(demo, scada, address, shows):
    area = demo.api("engineer").create("areas/", {"name": "Elsewhere"})
    administrator = signed_in(demo, "administrator")
    account = administrator.create(
        "accounts/",
        {
            "username": "scada",
            "full_name": "SCADA",
            "roles": ["operator"],
            "areas": [area["id"]],
            "service": True,
        },
    )
    secret = administrator.create("tokens/", {"account": account["id"], "name": "SCADA"})["secret"]
    assert scada("connect", address=address, userName="scada", password=secret) == "connected"
    assert [scada("browse", name=each) for each in ("Units", "Tags", "Controllers")] == [[], [], []]
    assert scada("read", name="Tags/R2.Capacity") == ["BadNodeIdUnknown", None]
    assert scada("call", name="Units/Reactor 1", method="Abort") == ["BadNodeIdUnknown"]
    wait_for(lambda: status(demo)["clients"] == 1)
    assert administrator.patch(f"accounts/{account['id']}/", json={"is_active": False, "reason": "A test"}).ok
    wait_for(lambda: status(demo)["clients"] == 0)
    assert "BadUserAccessDenied" in scada("connect", address=address, userName="scada", password=secret)


@pytest.mark.covers("OPC-11")
def test_nobody_gets_in_without_a_secret_or_without_encryption(demo, scada, address):
    assert scada("connect", address=address).startswith("failed")
    assert "BadUserAccessDenied" in scada("connect", address=address, userName="nobody", password="wrong")

    async def unencrypted():
        client = Client(address, timeout=20)
        await client.connect_sessionless()
        try:
            await client.uaclient.create_session(ua.CreateSessionParameters(RequestedSessionTimeout=10_000))
            await client.activate_session("operator", demo.accounts["operator"]["token"])
        finally:
            await client.disconnect_sessionless()

    with pytest.raises(ua.uaerrors.BadSecurityModeRejected):
        asyncio.run(unencrypted())


@pytest.mark.covers("CTL-79")
def test_there_is_room_for_64_clients(demo, address, our_identity):
    account = demo.accounts["viewer"]
    station = Station(
        name="Phaseline",
        address=address,
        identity=our_identity,
        trusted_certificate=browsing.offer(
            Station(name="Phaseline", address=address, timeout_ms=60_000)
        ).certificate,
        login="password",
        username=account["username"],
        password=account["token"],
        timeout_ms=60_000,
    )
    wait_for(lambda: status(demo)["clients"] == 0)

    async def crowd():
        async with AsyncExitStack() as sessions:
            for _ in range(64):
                await sessions.enter_async_context(connected(station))
            with pytest.raises(ua.uaerrors.BadMaxConnectionsReached):
                await sessions.enter_async_context(connected(station))

    asyncio.run(crowd())


@pytest.mark.covers("OPC-11")
def test_a_port_that_is_taken_is_reported(demo, address):
    """Last, as it leaves the server on another port."""
    with socket.create_server(("127.0.0.1", 0)) as taken:
        configure(demo, port=taken.getsockname()[1])
        wait_for(lambda: "cannot listen" in status(demo)["problem"], lambda: status(demo))
