"""The settings of Phaseline's own OPC UA server, and what its process says of itself."""

import contextlib
import json
from collections.abc import Mapping
from typing import Any

from django.db import transaction
from redis import RedisError

from apps.accounts.problems import Forbidden, Stale
from apps.accounts.rights import require
from apps.feed.bus import bus
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.units.models import OpcUaServer
from apps.units.permissions import SERVE

PULSE = "phaseline:opcua-server"
PULSE_S = 10


def settings() -> OpcUaServer:
    return OpcUaServer.objects.filter(pk=1).first() or OpcUaServer(pk=1)


@transaction.atomic
def configure(actor: Actor, fields: Mapping[str, Any], edition: int | None = None) -> OpcUaServer:
    require(actor, SERVE)
    if actor.areas is not None:
        raise Forbidden("The server shows the whole plant, and your account is limited to some areas.")
    row = OpcUaServer.objects.select_for_update().filter(pk=1).first() or OpcUaServer(pk=1)
    if edition is not None and edition != row.edition:
        raise Stale("Someone else has changed these settings since you opened them.", edition=row.edition)
    after = {name: value for name, value in fields.items() if value != getattr(row, name)}
    if after:
        audit(
            actor,
            "opcua_server.changed",
            row,
            before={name: getattr(row, name) for name in after},
            after=after,
        )
        for name, value in after.items():
            setattr(row, name, value)
        row.edition += 1
        row.save()
    return row


def report(*, listening: bool, clients: int = 0, problem: str = "") -> None:
    with contextlib.suppress(RedisError):
        bus().set(
            PULSE, json.dumps({"listening": listening, "clients": clients, "problem": problem}), ex=PULSE_S
        )


def status() -> dict[str, Any]:
    with contextlib.suppress(RedisError):
        pulse: Any = bus().get(PULSE)
        if pulse:
            return dict(json.loads(pulse))
    return {"listening": False, "clients": 0, "problem": "Its process does not report."}
