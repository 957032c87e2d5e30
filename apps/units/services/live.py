"""Present values of tags, as the hosts publish them."""

from apps.accounts.problems import Conflict
from apps.accounts.rights import require_area
from apps.feed.publish import kept
from apps.journal.actors import Actor
from apps.units.models import Tag
from runtime.core.values import Quality, Value


def good_values(names: list[str]) -> dict[str, Value]:
    shown = kept("tags", names)
    return {name: each["value"] for name, each in shown.items() if each["quality"] == Quality.GOOD}


def value_of(actor: Actor, name: str) -> Value:
    tag = Tag.objects.filter(name=name).select_related("controller").first()
    if tag is None:
        raise Conflict(f"There is no tag {name}.")
    require_area(actor, tag.controller.area_id)
    if (value := good_values([name]).get(name)) is None:
        raise Conflict(f"The tag {name} has no valid value.")
    return value
