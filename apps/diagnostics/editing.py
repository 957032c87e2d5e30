"""Saving a setting together with its audit entry."""

from typing import Any, TypeVar

from django.db import models
from django.forms import model_to_dict

from apps.journal.actors import Actor
from apps.journal.services import audit

Row = TypeVar("Row", bound=models.Model)


def described(row: models.Model) -> dict[str, Any]:
    """Related rows by name, and no secret."""
    values = {name: getattr(row, name) for name in model_to_dict(row, exclude=["id", "sealed_secret"])}
    return {name: str(value) if isinstance(value, models.Model) else value for name, value in values.items()}


def save_audited(actor: Actor, noun: str, row: Row, changes: dict[str, Any]) -> Row:
    before = described(row) if row.pk else None
    for name, value in changes.items():
        setattr(row, name, value)
    row.save()
    after = described(row)
    if before is None:
        audit(actor, f"{noun}.created", row, after=after)
    elif differing := [name for name in after if after[name] != before[name]]:
        old, new = ({name: side[name] for name in differing} for side in (before, after))
        audit(actor, f"{noun}.changed", row, before=old, after=new)
    return row
