"""The machine that hosts a controller: the load of its processors, and the priority of the scan."""

import os
import sys
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass

import psutil
from django.db import transaction

from apps.accounts.rights import require
from apps.feed.publish import publish
from apps.journal.actors import Actor
from apps.journal.services import audit
from apps.panel.models import Panel
from apps.panel.services.protection import demand_password, panel_of
from apps.units.models import Controller
from runtime.core.values import Reading

NORMAL = 8
SUPPORTED = (*range(1, 14), *range(17, 30))
LOOK_S = 2.0


@dataclass
class _Seen(threading.local):
    """Each host calls from a thread of its own."""

    at: float = 0.0
    priority: int = NORMAL
    refused: str = ""


_seen = _Seen()


@transaction.atomic
def set_priority(actor: Actor, controller: Controller, wanted: int) -> Panel:
    require(actor, "controller.engineer", controller.area_id)
    demand_password(actor, controller)
    before, priority = panel_of(controller).priority, max(each for each in SUPPORTED if each <= wanted)
    panel, _ = Panel.objects.update_or_create(controller=controller, defaults={"priority": priority})
    audit(
        actor,
        "controller.priority_set",
        controller,
        before={"priority": before},
        after={"priority": priority},
    )
    return panel


def apply_priority(thread_name: str, priority: int) -> str:
    """Each step from the normal priority is one step of niceness. Returns why the host refuses."""
    thread = next((each for each in threading.enumerate() if each.name == thread_name), None)
    if sys.platform != "linux" or thread is None or thread.native_id is None:
        return "This host cannot set the priority of one controller."
    try:
        os.setpriority(os.PRIO_PROCESS, thread.native_id, max(NORMAL - priority, -20))
    except OSError as failure:
        return f"The host refuses this priority: {failure.strerror}."
    return ""


def attend(controller_id: int, readings: Mapping[str, Reading], wall_ms: int) -> None:
    if time.monotonic() - _seen.at < LOOK_S:
        return
    _seen.at = time.monotonic()
    priority = Panel.objects.filter(pk=controller_id).values_list("priority", flat=True).first() or NORMAL
    if priority != _seen.priority:
        _seen.priority, _seen.refused = priority, apply_priority(f"scan-{controller_id}", priority)
    facts = {"processors": psutil.cpu_percent(percpu=True), "priority_refused": _seen.refused}
    publish(f"controllers/{controller_id}/host", facts, keep=True)
