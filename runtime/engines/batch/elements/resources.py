"""The units that a PLC phase asks for while it runs, such as a pump or a header. It has them to itself."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

SUFFIX = ":request"


def acquire(step: "PhaseRun", units: list[str], since_ms: int) -> bool:
    """All at once, or none."""
    batch, own = step.batch, step.key + SUFFIX
    # The controller lets the steps of one batch share a unit.
    rivals = {each.key + SUFFIX: each.node.name for each in batch.steps() if each.key != step.key}
    within = [[unit, rivals[key]] for key, unit in batch.holdings if unit in units and key in rivals]
    got = not within and batch.acquire(own, units, since_ms)
    step.note_blockers([] if got else units, within)
    return got


def release(step: "PhaseRun", units: Iterable[str] | None = None) -> None:
    batch, own = step.batch, step.key + SUFFIX
    for key, unit in list(batch.holdings):
        if key == own and (units is None or unit in units):
            batch.release(own, unit)
