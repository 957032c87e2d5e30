"""What documents of every kind have in common."""

from typing import Literal

from pydantic import Field

from runtime.core.model import Model, digest
from runtime.core.values import Json


class Document(Model):
    format: Literal[1] = 1
    kind: str
    name: str = Field(min_length=1, max_length=256)
    description: str = ""
    layout: Json = {}  # How it is drawn. Not logic, so outside the hash and the diff.

    def content_hash(self) -> str:
        return content_hash(self.to_json())


def content_hash(content: Json) -> str:
    """Of a document as stored. Verify against the stored JSON: a later release may parse in more fields."""
    return digest({key: value for key, value in content.items() if key != "layout"})


class Change(Model):
    """One difference between two versions of a document."""

    change: Literal["added", "removed", "changed", "moved"]
    where: str
    element: str | None = None  # The ID of the element to mark in the drawing.
    field: str = ""
    old: str | None = None
    new: str | None = None
