"""Batches on the real processes and the demo plant."""

import pytest

from portal.demo import CONTROLLER
from runtime.equipment.phases import Reaction
from runtime.equipment.plant import Unit
from runtime.formats import native
from runtime.formats.base import Bundle
from tests.batch.rig import phase, plant_of, recipe
from tests.fixtures.stack import wait_for

pytestmark = pytest.mark.stack


@pytest.mark.covers("BAT-2", "BAT-100", "BAT-101", "BAT-108", "PLI-14")
def test_three_queued_batches_share_two_reactors_and_the_dosing_station(demo):
    api = demo.api("operator")
    formulas = {each["name"]: each["id"] for each in api.all("documents/", kind="formula", status="released")}
    orders = [("Cherry syrup", 100), ("Lemon syrup", 100), ("Cherry syrup", 120)]
    batches = [api.batch("Syrup", formula=formulas[name], size=size) for name, size in orders]

    def change(**more):
        body = {"command": "SetValue", "name": "Temperature", "value": 35, **more}
        route = f"commands/{api.create(f'batches/{batches[2]}/commands/', body)['id']}/"
        return wait_for(lambda: (now := api.read(route))["status"] != "pending" and now)

    assert "needs a reason" in change()["reason"]
    assert change(reason="A trial")["status"] == "done"
    assert api.patch(f"batches/{batches[2]}/", json={"name": f"Trial {batches[2]}"}).status_code == 200
    wait_for(lambda: api.read(f"runs/{batches[2]}/spec/")["name"].startswith("Trial"))
    for batch in batches:
        api.create(f"batches/{batch}/enqueue/", {})
    for batch in batches:
        api.until(batch, state="Complete")

    def added(batch):
        events = (
            each["data"] for each in api.all("events/", batch=batch) if each["action"] == "material.added"
        )
        return {each["material"]: (each["set"], pytest.approx(each["actual"], abs=0.02)) for each in events}

    assert [added(batch) for batch in batches] == [
        {"Water": (80, 80), "Sugar": (18, 18), "Cherry concentrate": (4.8, 4.8)},
        {"Water": (88, 88), "Sugar": (12, 12), "Lemon concentrate": (7.2, 7.2)},
        {"Water": (96, 96), "Sugar": (21.6, 21.6), "Cherry concentrate": (5.76, 5.76)},
    ]
    assert [each["value"] for each in api.read(f"batches/{batches[2]}/values/") if each["changed"]] == [35]
    bars = [bar for bar in api.read("batches/timeline/")["bars"] if bar["batch"] in batches]
    dosing = sorted((bar["since"], bar["until"]) for bar in bars if bar["unit"] == "Dosing station")
    assert (len(bars), len(dosing)) == (6, 3)
    assert dosing[0][1] <= dosing[1][0] <= dosing[1][1] <= dosing[2][0]


@pytest.mark.covers("BAT-56", "BAT-91", "BAT-129")
def test_a_reaction_in_a_test_run_creates_the_next_batch(demo):
    api = demo.api("engineer")
    settings = {
        "function": "create",
        "selector": {"name": "Quick rinse", "status": ["released"]},
        "name": "After",
    }
    api.create("reaction-actions/", {"name": "Rinse next", "kind": "function", "settings": settings})
    bell = Unit(
        name="Bell", phases=(phase("Ring", reactions=(Reaction(event="done", function="Rinse next"),)),)
    )
    file = native.write(Bundle([recipe("Ring", unit="Bell", name="Ringing")], plant_of(bell))).data
    [cell] = [each["id"] for each in api.all("controllers/") if each["name"] == CONTROLLER]
    assert api.post("imports/", files={"files": ("ring.json", file)}, data={"controller": cell}).ok
    [version] = api.all("recipes/", name="Ringing")
    assert api.post(f"documents/{version['id']}/test/", json={}).ok
    batch = api.create("batches/", {"recipe": version["id"], "test": True})["id"]
    assert api.command(batch, "Start")["status"] == "done"
    [made] = wait_for(lambda: api.all("batches/", name="After"))
    assert (made["created_by"], api.read(f"batches/{batch}/")["state"]) == ("System", "Complete")
    demo.api("operator").create(f"batches/{made['id']}/hide/", {})
    api.until(made["id"], status="removed")
