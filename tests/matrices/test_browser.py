import pytest
from playwright.sync_api import expect

from tests.fixtures.grid import cell, release, type_in


@pytest.mark.covers(
    "SEQ-56", "SEQ-63", "SEQ-71", "SEQ-74", "SEQ-79", "SEQ-80", "SEQ-81", "SEQ-82", "SEQ-83", "SEQ-84"
)
@pytest.mark.covers("SEQ-75", "SEQ-76")
def test_a_sequence_is_edited_released_run_and_reported(demo, page_as):
    engineer = demo.api("engineer")
    runs = {each["unit"]: each for each in engineer.all("runs/", kind="unit-sequence", open=True)}
    station, tank = runs["CIP station"], runs["Storage tank"]
    version = engineer.create(f"documents/{station['version']}/new-version/", {})["id"]

    page = page_as(
        "engineer", f"/documents/{version}?only=Rinse", permissions=["clipboard-read", "clipboard-write"]
    )
    acid = cell(page, 5, "step:Rinse")
    acid.click()
    acid.click()
    acid.click(button="right")
    expect(acid).to_have_text("C0")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("Control+c")
    assert page.evaluate("navigator.clipboard.readText()").split() == ["C0"]
    page.evaluate("navigator.clipboard.writeText('maybe')")
    page.keyboard.press("Control+v")
    expect(page.get_by_role("alert").filter(has_text="Nothing was changed")).to_be_visible()
    page.evaluate("navigator.clipboard.writeText('c0\\tset 0\\r\\n')")
    page.keyboard.press("Control+v")
    expect(cell(page, 5, "step:Take sample")).to_have_text("S0")
    page.keyboard.press("Control+z")
    expect(cell(page, 5, "step:Take sample")).to_have_text("")

    parts = page.get_by_role("navigation", name="Sequences")
    page.get_by_role("tab", name="Sequences").click()
    parts.get_by_role("button", name="Order").click()
    cell(page, 5, "step:Rinse").click()
    expect(cell(page, 5, "step:Rinse")).to_have_text("2")
    cell(page, 5, "step:Rinse").click(button="right")
    page.get_by_role("tab", name="Jumps").click()
    type_in(page, 0, "step:Rinse", "final rinse")
    expect(cell(page, 0, "step:Rinse")).to_have_text("Final rinse")
    page.keyboard.press("Control+z")
    page.get_by_role("tab", name="Sequences").click()
    parts.get_by_role("button", name="All sequences").click()
    type_in(page, 1, "description", "Programme 2")
    page.keyboard.press("Control+d")
    expect(cell(page, 2, "description")).to_have_text("Programme 3")
    type_in(page, 1, "place", "3")
    expect(cell(page, 1, "name")).to_have_text("Acid wash")
    parts.get_by_role("button", name="Rinse").click()
    type_in(page, 2, "setpoint:Volume", "40")
    release(page, page_as, demo, version)
    engineer.create(f"runs/{station['id']}/update/", {"version": version})
    engineer.until(station["id"], version=version)

    page = page_as("operator", f"/runs/{station['id']}")
    state = page.get_by_role("status", name="State")
    page.get_by_role("button", name="Start").click()
    expect(page.locator("[data-mark=unmet]").first).to_be_visible()
    expect(page.get_by_text("Take a sample of the last rinse water.").first).to_be_visible(timeout=60_000)
    assert engineer.read(f"runs/{tank['id']}/")["units"] == ["Storage tank"]
    page.get_by_role("button", name="Hold").click()
    expect(state).to_have_text("Held")
    report = page.get_by_role("link", name="Batch ID").get_attribute("href")
    mode = page.get_by_role("radiogroup", name="Mode")
    mode.get_by_text("Automatic").click()
    expect(page.get_by_role("button", name="Resume")).to_be_disabled()
    expect(mode.get_by_role("radio", name="Automatic")).to_be_checked()
    mode.get_by_text("Manual").click()
    page.get_by_role("button", name="Resume").click()
    # Not the button of that name in the alarm banner.
    page.get_by_role("tabpanel").get_by_role("button", name="Acknowledge", exact=True).click()
    expect(state).to_have_text("Idle")
    engineer.until(tank["id"], state="Idle", units=[])

    page.goto(report)
    expect(page.get_by_role("table", name="Units").get_by_text("Completed")).to_have_count(2)
    rinse = (
        page.get_by_role("table", name="Steps")
        .get_by_role("row")
        .filter(has_text="Volume")
        .get_by_role("cell")
    )
    expect(rinse.nth(6)).to_have_text("40 l")
    assert 40 <= float(rinse.nth(7).inner_text().split()[0]) <= 100
    expect(page.get_by_role("row", name="operator Operator answered Take a sample")).to_be_visible()
