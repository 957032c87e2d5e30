import pytest
from django.db import transaction

from apps.accounts.problems import Forbidden, Invalid
from apps.journal.actors import SYSTEM
from apps.units import models, services
from portal.demo import cell
from runtime.equipment.phases import Phase
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag

LEVEL = Tag(name="Level", type="REAL")


def test_the_demo_cell_comes_back_as_it_went_in_and_a_repeat_changes_nothing(controller, tmp_path):
    services.ensure_station(SYSTEM, controller, cell.station(4840, tmp_path))
    assert services.import_plant(SYSTEM, controller, cell.plant()) == []
    stored, revision = services.plant(controller), controller.revision
    assert (stored.tag_named, stored.unit_named) == (cell.plant().tag_named, cell.plant().unit_named)
    assert services.import_plant(SYSTEM, controller, cell.plant()) == []
    assert controller.revision == revision


def test_a_known_unit_gains_phases_and_aliases_but_keeps_its_own(controller):
    first = Unit(name="U", phases=(Phase(name="Heat", description="old"),))
    second = Unit(
        name="U", aliases={"L": "Level"}, phases=(Phase(name="Heat", description="new"), Phase(name="Mix"))
    )
    services.import_plant(SYSTEM, controller, Plant(units=(first,)))
    findings = services.import_plant(SYSTEM, controller, Plant(tags=(LEVEL,), units=(second,)))
    unit = services.plant().unit_named["U"]
    assert [each.where for each in findings] == ["unit U, phase Heat"]
    assert (unit.aliases, [(each.name, each.description) for each in unit.phases]) == (
        {"L": "Level"},
        [("Heat", "old"), ("Mix", "")],
    )
    services.import_plant(SYSTEM, controller, Plant(units=(second,)), replace=True)
    assert services.plant().unit_named["U"] == second


def test_a_tag_of_an_unknown_station_does_not_become_a_memory_tag(controller):
    bound = Tag(name="Valve", type="BOOL", station="PLC", node="nsu=urn:x;s=Valve")
    (finding,) = services.import_plant(SYSTEM, controller, Plant(tags=(bound,)))
    assert (finding.where, services.plant().tags) == ("station PLC", (bound,))
    assert [each.address for each in services.stations(controller)] == [""]


def test_a_faulty_import_leaves_nothing(controller):
    plant = Plant(tags=(LEVEL,), units=(Unit(name="U", aliases={"A": "Nowhere"}),))
    with pytest.raises(Invalid, match="U: A: There is no tag Nowhere"):
        services.import_plant(SYSTEM, controller, plant)
    assert not models.Tag.with_hidden.exists()


def test_an_import_needs_the_right_and_the_area(controller, actor):
    for who in (actor("operator"), actor("engineer", areas=[controller.area_id + 1])):
        with pytest.raises(Forbidden):
            services.import_plant(who, controller, Plant(tags=(LEVEL,)))


@pytest.mark.django_db(transaction=True)
def test_the_plant_that_is_kept_in_memory_follows_changes_and_rollbacks():
    controller = services.ensure_controller(SYSTEM, "Kept")

    def add(name):
        services.import_plant(SYSTEM, controller, Plant(tags=(Tag(name=name, type="BOOL"),)))

    add("First")
    assert services.plant() is services.plant()
    with transaction.atomic():
        add("Undone")
        assert "Undone" in services.plant().tag_named
        transaction.set_rollback(True)
    add("Second")
    assert set(services.plant().tag_named) == {"First", "Second"}
