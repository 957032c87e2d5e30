"""Phases as engineering defines them on a unit."""

from pydantic import Field

from runtime.core.model import Model


class Phase(Model):
    name: str = Field(min_length=1, max_length=256)
    description: str = ""
