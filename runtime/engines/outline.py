"""A document put into words, so that `compare` speaks of "Set 1" or "after 5 s" and not of codes."""

from pydantic import ConfigDict

from runtime.core.model import Model
from runtime.core.values import Json


class Outline(Model):
    model_config = ConfigDict(extra="allow")


def entry(table: str, name: str, cells: Json) -> Json:
    """One item of a list. Its ID is what findings call its element."""
    return {**cells, "id": f"{table}:{name}", "name": name}
