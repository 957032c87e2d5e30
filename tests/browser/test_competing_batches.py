"""Three batches of two formulas on two reactors and one dosing station."""

from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.fixtures.screens import button, choose, new_batch

# The formulas are written for 250 l.
ORDERS = {
    "Order A": ("Cherry syrup v1", 100, {"Water": 80, "Sugar": 18, "Cherry concentrate": 4.8}),
    "Order B": ("Lemon syrup v1", 100, {"Water": 88, "Sugar": 12, "Lemon concentrate": 7.2}),
    "Order C": ("Cherry syrup v1", 125, {"Water": 100, "Sugar": 22.5, "Cherry concentrate": 6}),
}


@pytest.mark.timeout(900)
@pytest.mark.covers("BAT-84", "BAT-85", "BAT-98", "BAT-128", "BAT-129", "REC-11", "REC-12")
def test_three_batches_compete_and_all_get_the_right_amounts(demo, page_as):
    page, api = page_as("operator", "/batches"), demo.api("operator")
    ids = {}
    for name, (formula, size, amounts) in ORDERS.items():
        dialog = new_batch(page, "Syrup v1", name)
        choose(page, dialog, "Formula", formula)
        if not ids:
            dialog.get_by_label("Size").fill("900")
            expect(dialog.get_by_text("above the maximum of 500 l")).to_be_visible()
        dialog.get_by_label("Size").fill(str(size))
        expect(dialog.get_by_role("row", name="Water")).to_contain_text(f"{amounts['Water']} l")
        dialog.get_by_label("Lot of Water").fill(f"W-{name}")
        button(dialog, "Create").click()
        expect(page.get_by_role("heading", name=name)).to_be_visible()
        ids[name] = int(page.url.rsplit("/", 1)[1])
        page.get_by_role("navigation", name="Main").get_by_role("link", name="Batches").click()

    # All at once, so that they do compete.
    page.get_by_role("link", name="Recipe functions").click()
    page.get_by_label("Function", exact=True).select_option("command")
    page.get_by_label("Command", exact=True).select_option("Start")
    page.get_by_label("Batch name", exact=True).fill("Order ?")
    expect(page.get_by_role("table", name="What the selector finds").get_by_role("link")).to_have_text(
        list(ORDERS)
    )
    button(page, "Carry out…").click()
    button(page, "Carry out").click()
    expect(page.get_by_role("table", name="Outcomes").get_by_text("Accepted")).to_have_count(3)
    page.go_back()
    for name in ORDERS:
        row = page.get_by_role("row").filter(has=page.get_by_role("link", name=name, exact=True))
        expect(row.get_by_text("Complete", exact=True)).to_be_visible(timeout=300_000)

    for name, (_, _, amounts) in ORDERS.items():
        materials = api.read(f"batches/{ids[name]}/record.json")["materials"]
        assert {each["material"]: each["set"] for each in materials} == pytest.approx(amounts)
        assert {each["material"]: each["actual"] for each in materials} == pytest.approx(amounts, rel=0.01)
        assert [each["lot"] for each in materials if each["material"] == "Water"] == [f"W-{name}"]

    bars = [bar for bar in api.read("batches/timeline/")["bars"] if bar["batch"] in ids.values()]
    for unit in ("Reactor 1", "Reactor 2", "Dosing station"):
        turns = sorted((bar["since"], bar["until"]) for bar in bars if bar["unit"] == unit)
        assert turns, unit
        assert all(first[1] <= second[0] for first, second in pairwise(turns)), unit

    events = [event for batch in ids.values() for event in api.all("events/", batch=batch)]
    assert "phase.alloc_blocked" in {event["action"] for event in events}

    page.get_by_role("link", name="Queue", exact=True).click()
    for name in ORDERS:
        expect(page.get_by_role("list", name="Dosing station").get_by_title(name).first).to_be_visible()
    page.get_by_role("radio", name="Drawing").press("ArrowRight")
    rows = page.get_by_role("table", name="Units against time").get_by_role("row", name="Dosing station")
    for name in ORDERS:
        expect(rows.get_by_role("link", name=name).first).to_be_visible()
