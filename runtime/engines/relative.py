"""References such as Me.Valve, which name a tag of whichever unit a run stands on."""

from collections.abc import Iterable
from dataclasses import replace

from runtime.engines.kinds import Alias, RunSpec


def relative_name(reference: str) -> str | None:
    """The X of Me.X or MyContainer.X."""
    owner, _, name = reference.partition(".")
    return name if name and owner.casefold() in ("me", "mycontainer") else None


def bind_relative(draft: RunSpec, aliases: Iterable[Alias]) -> RunSpec:
    """Bind those of `aliases` that neither the run nor its unit binds."""
    unit = draft.context.plant.unit_named.get(draft.unit or "")
    if unit is None:
        return draft
    taken = {name.casefold() for name in (*draft.bindings, *unit.aliases)}
    relative = {
        alias.name: f"{unit.name}.{member}"
        for alias in aliases
        if (member := relative_name(alias.tag or "")) and alias.name.casefold() not in taken
    }
    return replace(draft, bindings={**relative, **draft.bindings})
