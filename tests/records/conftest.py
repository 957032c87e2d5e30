from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from apps.journal.actors import SYSTEM
from apps.journal.services import NewEntry, append, controller_chain
from apps.recipes.services import create_draft
from apps.sequencer.models import Run
from apps.sequencer.services import create_run
from apps.units import services as units
from apps.units.models import Tag
from runtime.core.values import TagType
from runtime.engines.batch.building import chart
from runtime.engines.batch.model import Recipe, Setting, Timer
from runtime.equipment import plant, tags


@pytest.fixture
def cell(actor, released):
    """An area with a unit and a released recipe. Every name in it holds "Secret"."""
    controller = units.ensure_controller(SYSTEM, "Secret controller", "Secret area")
    level = tags.Tag(name="Secret.Level", type=TagType.REAL, unit="l")
    unit = plant.Unit(name="Secret unit", aliases={"Level": level.name})
    units.import_plant(
        SYSTEM,
        controller,
        plant.Plant(tags=(level, tags.Tag(name="Secret.Off", type=TagType.BOOL)), units=(unit,)),
    )
    recipe = Recipe(
        name="Secret recipe", body=chart(Timer(id="wait", name="Wait", duration=Setting(value=1)))
    )
    version = released(create_draft(actor("engineer"), recipe, area=controller.area))

    def journal(run, *entries):
        for entry in entries:
            entry.run_id, entry.area_id = run.pk, controller.area_id
        return append(controller_chain(controller.pk), entries)

    def started(name="Secret batch", **columns):
        """A batch as its controller would leave it, holding the unit."""
        run = create_run(actor("operator"), version, name=name, controller=controller)
        begun = {"status": "running", "state": "Running", "at_rest": False, "units": [unit.name]}
        Run.objects.filter(pk=run.pk).update(
            **begun | {"started_at": timezone.now() - timedelta(minutes=1)} | columns
        )
        journal(
            run,
            NewEntry("phase.activated", "Fill", element="fill", data={"unit": unit.name, "phase": "Fill"}),
        )
        return Run.objects.get(pk=run.pk)

    level_row, off_row = Tag.objects.get(name=level.name), Tag.objects.get(name="Secret.Off")
    return SimpleNamespace(
        controller=controller, version=version, level=level_row, off=off_row, started=started, journal=journal
    )
