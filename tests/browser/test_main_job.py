"""From a station's address to a batch record, all in the browser, against the real processes."""

import json

import pytest
from playwright.sync_api import expect

from tests.fixtures.screens import RecipeEditor, button, element, new_batch, state_of


def connect_the_mixer(page, address):
    dialog = page.get_by_role("dialog")
    page.get_by_role("link", name="Stations").click()
    button(page, "Add station").click()
    dialog.get_by_label("Name").fill("Line 2")
    dialog.get_by_label("Address").fill(address)
    button(dialog, "Add station").click()
    button(page, "Trust this certificate").click()
    button(page, "Browse its nodes").click()
    page.get_by_role("checkbox", name="Mixer", exact=True).click()
    button(page, "Bind 8 tags").click()
    button(page, "Bind").click()
    expect(page.get_by_role("tab", name="Tags (8)")).to_be_visible()

    page.get_by_role("link", name="Units", exact=True).click()
    button(page, "Add unit").click()
    dialog.get_by_label("Name").fill("Mixer")
    button(dialog, "Add unit").click()
    for phase, quantity, most in (("Fill", "Level", "500"), ("Heat", "Temperature", "95")):
        button(page, "Add phase").click()
        page.get_by_label("Phase name").fill(phase)
        for number, tag in enumerate((f"Mixer.{quantity}Setpoint", f"Mixer.{quantity}"), 1):
            button(page, "Add tag").click()
            page.get_by_role("combobox", name=f"Plant tag {number}", exact=True).fill(tag)
            page.get_by_role("option", name=tag, exact=True).click()
        page.get_by_label("Default 1").fill("30")
        page.get_by_label("Maximum 1").fill(most)
        page.get_by_role("textbox", name="Done when").fill(f"{quantity} = {quantity}Setpoint")
        button(page, "Save phase").click()
        expect(page.get_by_role("heading", name="Mixer", exact=True)).to_be_visible()


def draw_the_recipe(page):
    editor = RecipeEditor.new(page, "Warm water")
    editor.choose("Unit", "Mixer")

    # A loop that adds 50 l at a time.
    editor.add_phase("Fill")
    button(editor.pane, "Take LevelSetpoint from a parameter or an expression").click()
    editor.type("LevelSetpoint", "Mixer.Level + 50")
    button(page, "Loop").click()
    editor.condition("Fill.Levle >= 100")
    expect(editor.pane.get_by_role("list", name="Findings")).to_contain_text("Fill.Levle")
    expect(element(page, "Transition Fill.Levle").get_by_role("img", name="Error")).to_be_visible()
    editor.condition("Fill.Level >= 100")

    # Parallel branches, of which one waits for the other.
    editor.add_phase("Heat")
    editor.type("TemperatureSetpoint", "400")
    expect(editor.pane.get_by_text("Must be at most 95 °C.")).to_be_visible()
    expect(element(page, "Phase Heat").get_by_role("img", name="Error")).to_be_visible()
    editor.type("TemperatureSetpoint", "35")
    button(page, "Parallel").click()
    editor.choose("Phase", "Fill")
    editor.type("LevelSetpoint", "160")
    editor.insert("Instruction")
    editor.type("Name", "Look")
    editor.type("Instruction", "Look through the sight glass.")
    element(page, "Phase Heat").click()
    button(page, "Transition").click()
    editor.condition("Mixer.Level > 450 OR Look.Complete")

    # An alternative that is not taken.
    element(page, "End of parallel branches").click()
    editor.add_phase("Heat")
    editor.type("Name", "Cool down")
    button(page, "Alternative").click()
    editor.condition("Heat.Temperature > 90")

    button(page, "Delete").click()
    expect(element(page, "Transition Heat.Temperature")).to_have_count(0)
    button(page, "Undo").click()
    expect(element(page, "Transition Heat.Temperature")).to_be_visible()

    button(page, "Submit").click()
    button(page.get_by_role("dialog"), "Submit for approval").click()
    expect(page.get_by_text("In review", exact=True).first).to_be_visible()
    expect(button(page, "Approve")).to_have_count(0)


def approve(page, account):
    page.get_by_role("link", name="Warm water").click()
    expect(element(page, "Phase Cool down")).to_be_visible()
    button(page, "Approve").click()
    page.get_by_label("User ID").fill(account["username"])
    page.get_by_label("Password", exact=True).fill(account["password"])
    button(page, "Sign and approve").click()
    expect(page.get_by_text("Released", exact=True).first).to_be_visible()


def run_a_batch(page):
    dialog = new_batch(page, "Warm water v1", "W-1")
    button(dialog, "Create").click()
    button(page, "Start").click()
    expect(element(page, "Phase Fill")).to_contain_text("2×")
    expect(element(page, "Phase Fill")).to_contain_text("Complete")
    expect(page.get_by_role("list", name="Waiting for")).to_contain_text("Mixer.Level = 160 l")

    button(page, "Hold").click()
    expect(state_of(page)).to_have_text("Held")
    expect(element(page, "Instruction Look")).to_contain_text("Held")
    page.get_by_role("link", name="Overview", exact=True).click()
    under_way = page.get_by_role("table", name="Under way").get_by_role("row").filter(has_text="W-1")
    expect(under_way).to_contain_text("Held")
    page.get_by_role("link", name="Mixer", exact=True).click()
    expect(page.get_by_role("table", name="Phases")).to_contain_text("Level 160 l")
    page.get_by_role("link", name="W-1", exact=True).click()
    button(page, "Restart").click()
    expect(state_of(page)).to_have_text("Running")

    button(page.get_by_role("list", name="Needs an operator"), "Confirm").click()
    button(page.get_by_role("dialog"), "Confirm").click()
    expect(state_of(page)).to_have_text("Complete")
    expect(element(page, "Phase Cool down")).not_to_contain_text("Complete")


def download(page, name):
    with page.expect_download() as started:
        button(page, name).click()
    return started.value.path().read_bytes()


@pytest.mark.timeout(900)
@pytest.mark.covers("BAT-6", "BAT-70", "BAT-74", "BAT-138", "REC-9", "REC-12", "REC-19", "UI-8")
def test_from_a_station_to_a_batch_record(demo, page_as):
    engineer = page_as(None)
    engineer.get_by_label("User ID").fill(demo.accounts["engineer"]["username"])
    engineer.get_by_label("Password", exact=True).fill(demo.accounts["engineer"]["password"])
    button(engineer, "Sign in").click()
    connect_the_mixer(engineer, demo.plant_address)
    draw_the_recipe(engineer)
    engineer.close()
    approve(page_as("approver", "/approvals"), demo.accounts["approver"])
    run_a_batch(page_as("operator", "/batches"))

    viewer = page_as("viewer", "/batches")
    viewer.get_by_role("link", name="W-1", exact=True).click()
    viewer.get_by_role("tab", name="Events").click()
    expect(
        viewer.get_by_role("row").filter(has_text="Look").filter(has_text="Operator answered")
    ).to_be_visible()
    viewer.get_by_role("tab", name="Record").click()
    assert download(viewer, "PDF").startswith(b"%PDF")
    record = json.loads(download(viewer, "JSON"))

    assert (record["state"], record["document"]["name"], record["units"]) == (
        "Complete",
        "Warm water",
        ["Mixer"],
    )
    set_points = [
        (step["name"], value["set"])
        for step in record["steps"]
        for value in step["values"]
        if value["name"].endswith("Setpoint")
    ]
    assert set_points == [("Fill", 50), ("Fill", 100), ("Heat", 35), ("Fill 2", 160)]
    assert [each["username"] for each in record["signatures"]] == [demo.accounts["approver"]["username"]]


def test_a_form_cannot_be_sent_before_its_controller_is_known(page_as):
    page = page_as("engineer", "about:blank")
    page.route("**/api/v1/controllers/*", lambda _: None)  # Left unanswered.
    page.goto("/stations")
    button(page, "Add station").click()
    submit = button(page.get_by_role("dialog"), "Add station")
    expect(submit).to_be_disabled()
    page.unroute_all()
    expect(submit).to_be_enabled()
