"""The program that stands on a controller."""

from django.db.models import QuerySet

from apps.accounts.problems import Conflict
from apps.sequencer.models import OPEN, Run
from apps.units.models import Controller
from runtime.controller.program.engine import ProgramEngine
from runtime.core.values import Json


def standing(controller: Controller) -> QuerySet[Run]:
    return Run.objects.filter(controller=controller, kind="program", status__in=OPEN)


def required(controller: Controller) -> Run:
    run = standing(controller).first()
    if run is None or not run.checkpoint:
        raise Conflict(f"{controller.name} has no program.")
    return run


def variables(controller: Controller) -> list[Json]:
    """Every scalar as the last checkpoint has it, which is at most a second old."""
    run = required(controller)
    engine = ProgramEngine(run.parsed())
    engine.machine.restore(run.checkpoint["engine"]["values"])
    return [
        {
            "name": cell.path,
            "type": cell.type.name,
            "value": engine.machine.get(cell.path),
            "retain": cell.retain,
            "constant": cell.constant,
            "tag": point.tag.name if (point := engine.images.at_slot.get(cell.slot)) else None,
            "direction": point.direction if point else None,
        }
        for cell in (engine.built.visible.values() if run.checkpoint["engine"]["loaded"] else ())
    ]
