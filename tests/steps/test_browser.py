import pytest
from playwright.sync_api import expect

from tests.fixtures.grid import cell, release, type_in


@pytest.mark.covers("STP-7", "STP-8", "STP-9", "STP-10", "STP-63")
def test_a_program_is_written_released_run_and_changed(demo, page_as):
    engineer = demo.api("engineer")
    version = engineer.create("documents/", {"kind": "step-program", "name": "Air lance"})["id"]
    page = page_as("engineer", f"/documents/{version}?tab=aliases")
    page.get_by_role("button", name="Add alias").click()
    type_in(page, 0, "name", "Air")
    cell(page, 0, "name").click()
    page.get_by_role("combobox", name="Browse tags").fill("F2.Blower")
    page.get_by_role("option", name="F2.Blower").click()

    page.get_by_role("tab", name="Steps").click()
    type_in(page, 0, "entry:Air", "true")
    type_in(page, 0, "exit:Air", "false")
    form = page.get_by_role("group", name="Goes on")
    form.get_by_label("Kind of condition").select_option(label="On a trigger, with a delay")
    form.get_by_role("combobox", name="Trigger", exact=True).fill("Air")
    form.get_by_label("Minutes").fill("5")
    page.get_by_label("Final step").check()
    expect(cell(page, 0, "condition")).to_have_text("5 min after Air is true")
    page.get_by_role("tab", name="Aliases").click()
    type_in(page, 0, "name", "Blower")
    expect(page.get_by_role("region", name="Blower")).to_contain_text("Written on entry" + "Step1")
    page.get_by_role("button", name="Delete the selected rows").click()
    expect(page.get_by_text("Blower is read in step Step1.")).to_be_visible()
    page.get_by_role("button", name="Clear the aliases").click()
    page.get_by_role("dialog").get_by_role("button", name="Clear").click()
    expect(cell(page, 0, "reference")).to_have_text("")
    page.get_by_role("button", name="Undo").click()
    release(page, page_as, demo, version)

    run = engineer.create("runs/", {"version": version, "unit": "F2"})["id"]
    page = page_as("supervisor", f"/runs/{run}")
    expect(page.get_by_role("button", name="Resume")).to_be_disabled()
    page.get_by_role("button", name="Start").click()
    current = page.get_by_role("region", name="Current step")
    expect(current).to_contain_text("5 min after Blower is true")
    expect(current).to_contain_text("Time remaining" + "4 min")
    page.get_by_role("button", name="Change step Step1").click()
    page.get_by_label("Minutes").fill("0")
    page.get_by_role("button", name="Change", exact=True).click()
    expect(page.get_by_role("status", name="State")).to_have_text("Complete")
    expect(current.get_by_role("row", name="leaving Step1")).to_contain_text("Off" + "Off")
    assert engineer.command(run, "Remove")["status"] == "done"
