"""A plant of twenty dosing stations. Run, it serves them; `seed` engineers them in an empty install."""

import json
import sys
from pathlib import Path

from runtime.simulation.plant.skids.cell import Dose, DosingStation, Vessel

COUNT = 20
DOSES = (150.0, 90.0)
GATE = "last-doses-wait"


class GatedDose(Dose):
    """While the gate's file exists, the last dose does not flow, and so no batch can end."""

    gate = None

    def flow(self, unit, own, amount):
        if not (own["set.Amount"] == DOSES[-1] and self.gate.exists()):
            super().flow(unit, own, amount)


def skids():
    stations = [DosingStation() for _ in range(COUNT)]
    for number, station in enumerate(stations):
        station.name, station.phases = f"DS{number}", (GatedDose(),)
    return [Vessel("R1", 1_000_000, []), *stations]


def release(*recipes):
    """Makes the people who release them, and returns everyone's tokens."""
    from apps.accounts.identity import actor_of
    from apps.accounts.services import create_account, issue_token
    from apps.accounts.signing import confirm
    from apps.journal.actors import SYSTEM
    from apps.recipes import services as documents

    password = "only for this test"
    people = {
        role: create_account(SYSTEM, role, roles=[role], password=password, full_name=role)
        for role in ("engineer", "approver", "supervisor", "administrator")
    }
    engineer, approver = actor_of(people["engineer"]), actor_of(people["approver"])
    signing = confirm(approver, "approver", password)
    for recipe in recipes:
        documents.approve(
            approver, documents.submit(engineer, documents.create_draft(engineer, recipe)), signing
        )
    return {role: issue_token(SYSTEM, account) for role, account in people.items()}


def seed(folder, port):
    from portal.cli.install import start_django

    start_django(upgrade=True)
    from apps.journal.actors import SYSTEM
    from apps.units import services as units
    from portal.demo import STATION, cell
    from runtime.engines.batch.building import chart
    from runtime.engines.batch.model import PhaseStep, Recipe, Setting, UnitNeed
    from runtime.equipment.plant import Plant, UnitClass

    controller = units.ensure_controller(SYSTEM, "Hall")
    units.ensure_station(SYSTEM, controller, cell.station(port, folder))
    stations = skids()[1:]
    plant = Plant(
        tags=tuple(tag for each in stations for tag in each.tags(STATION)),
        unit_classes=(UnitClass(name="Doser"),),
        units=tuple(cell.unit_of(each, each.name, "Doser", "") for each in stations),
    )
    units.import_plant(SYSTEM, controller, plant)
    steps = [
        PhaseStep(id=f"dose{n}", name=f"Dose {n}", phase="Dose", settings={"Amount": Setting(value=kg)})
        for n, kg in enumerate(DOSES)
    ]
    recipe = Recipe(
        name="Two doses", unit="Any", units=(UnitNeed(name="Any", unit_class="Doser"),), body=chart(*steps)
    )
    print(json.dumps(release(recipe)))


if __name__ == "__main__":
    if sys.argv[1] == "seed":
        seed(Path(sys.argv[2]), int(sys.argv[3]))
    else:
        from runtime.opcua import demo_plant

        GatedDose.gate = Path(sys.argv[-1]).with_name(GATE)
        demo_plant.all_skids = skids
        demo_plant.main()
