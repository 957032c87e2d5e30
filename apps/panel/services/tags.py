"""Modifying and forcing tags. The controller checks each value, and takes all of them or none."""

from collections.abc import Collection, Mapping

from apps.accounts.problems import Invalid
from apps.accounts.rights import require
from apps.journal.actors import Actor
from apps.sequencer.models import Command, Lease
from apps.sequencer.services import command_controller
from apps.units.models import Controller, Tag
from runtime.core.values import Json, Value


def _require_own(controller: Controller, names: Collection[str], field: str) -> None:
    own = set(Tag.objects.filter(controller=controller, name__in=list(names)).values_list("name", flat=True))
    if foreign := [name for name in names if name not in own]:
        raise Invalid.at(field, f"{controller.name} has no tag {foreign[0]}.")


def modify(
    actor: Actor, controller: Controller, values: Mapping[str, Value], *, reason: str = "", key: str = ""
) -> Command:
    """Write once. The program or the PLC may overwrite it at once."""
    require(actor, "tags.modify", controller.area_id)
    _require_own(controller, values, "values")
    return command_controller(actor, controller, "Modify", {"values": dict(values)}, reason=reason, key=key)


def force(
    actor: Actor, controller: Controller, values: Mapping[str, Value], *, reason: str, key: str = ""
) -> Command:
    """Hold at a value, whatever the field says and the runs write, until released."""
    require(actor, "tags.force", controller.area_id)
    _require_own(controller, values, "values")
    if not reason.strip():
        raise Invalid.at("reason", "A force needs a reason.")
    args = {"values": dict(values)}
    return command_controller(actor, controller, "Force", args, reason=reason, key=key, exception=True)


def unforce(
    actor: Actor, controller: Controller, tags: Collection[str], *, reason: str = "", key: str = ""
) -> Command:
    require(actor, "tags.force", controller.area_id)
    _require_own(controller, tags, "tags")
    return command_controller(actor, controller, "Unforce", {"tags": list(tags)}, reason=reason, key=key)


def forces(controller: Controller) -> list[Json]:
    saved: Json = (
        Lease.objects.filter(controller=controller).values_list("checkpoint", flat=True).first() or {}
    )
    forced = saved.get("tags", {}).get("forced", {})
    return [
        {"tag": name, "value": value, "since": since_ms} for name, (value, since_ms) in sorted(forced.items())
    ]
