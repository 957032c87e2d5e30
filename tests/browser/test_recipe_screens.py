"""Matrices, templates and formulas in the editor; people and manual mode in the live view."""

import pytest
from playwright.sync_api import expect

from runtime.engines.batch.building import chart
from runtime.engines.batch.model import Addition, Instruction, PhaseStep, Prompt, Recipe, Setting, Timer
from tests.fixtures.screens import RecipeEditor, button, choose, element, state_of

pytestmark = pytest.mark.timeout(900)

# Notes the elements of the drawing that are changed, and None for anything else in it. Panning is no change.
WATCH = """(viewport) => {
  window.redrawn = new Set();
  new MutationObserver((records) => {
    for (const { target, type } of records) {
      if (target === viewport && type === "attributes") continue;
      const node = (target.closest ? target : target.parentElement)?.closest(".react-flow__node");
      if (target.isConnected) redrawn.add(node?.querySelector("[data-element]")?.dataset.element ?? null);
    }
  }).observe(viewport, { subtree: true, childList: true, attributes: true, characterData: true });
}"""


def draft(api, kind, name):
    return api.create("documents/", {"kind": kind, "name": name})["id"]


def saved(page, api, version):
    button(page, "Save").click()
    expect(page.get_by_text("Not saved")).to_have_count(0)
    return api.read(f"documents/{version}/")["content"]


@pytest.mark.covers("BAT-66", "BAT-67", "BAT-82", "BAT-104")
def test_a_matrix_with_a_template_whose_value_is_overridden(demo, page_as):
    api = demo.api("engineer")
    version = draft(api, "recipe", "Matrix by hand")
    page = page_as("engineer", f"/documents/{version}")
    editor = RecipeEditor(page)
    editor.choose("Unit", "Reactor 1")
    editor.pane.get_by_label("Written as").select_option("matrix")

    def cell(row, column):
        return page.get_by_role("grid").get_by_role("row").nth(row).get_by_role("gridcell").nth(column)

    editor.add_phase("Fill")
    button(page, "From a template…").click()
    choose(page, page.get_by_role("dialog"), "Template", "Heat and stir · Operation · Released")
    button(page, "Insert").click()
    button(page, "Step").click()
    cell(1, 2).click()
    cell(1, 3).click()
    page.keyboard.type("5000\n")
    expect(page.get_by_role("alert").filter(has_text="Amount: Must be 0 to 1,000 l.")).to_be_visible()
    page.keyboard.press("Escape")
    editor.type("Amount", "120")
    expect(cell(1, 3)).to_have_text("120")

    cell(2, 4).click()
    button(page, "Open its steps").click()
    element(page, "Phase Stir").click()
    expect(button(page, "Transition")).to_have_count(0)
    editor.type("Speed", "80")
    expect(element(page, "Phase Stir")).to_contain_text("80 rpm")
    button(page, "Reset Speed").click()
    expect(element(page, "Phase Stir")).to_contain_text("120 rpm")
    editor.type("Speed", "90")

    matrix = saved(page, api, version)["body"]["matrix"]
    fill, operation = (column["id"] for column in matrix["columns"])
    first, second = (row["cells"] for row in matrix["rows"])
    assert first[fill]["settings"]["Amount"]["value"] == 120
    assert second[operation]["overrides"]["stir"]["Speed"]["value"] == 90
    assert api.read(f"documents/{version}/findings/")["findings"] == []


def test_a_formula_takes_its_items_from_the_recipe(demo, page_as):
    api = demo.api("engineer")
    version = draft(api, "formula", "Plain syrup")
    page = page_as("engineer", f"/documents/{version}")
    choose(page, page, "Recipe", "Syrup")
    page.get_by_label("Written for a size of").fill("200")
    page.get_by_label("Largest batch").fill("900")
    button(page, "Add all of the recipe's parameters").click()
    expect(page.get_by_text("At size 900: 900 is above the maximum of 450 l.").first).to_be_visible()
    page.get_by_label("Largest batch").fill("400")

    water = saved(page, api, version)["items"][0]
    assert (water["parameter"], water["value"], water["scaling"]) == ("Water", 200, "linear")


@pytest.mark.covers("BAT-42", "BAT-44", "BAT-47", "BAT-49", "BAT-91", "BAT-100", "UI-7", "UI-8")
def test_a_test_run_is_stepped_through_by_hand(demo, page_as):
    body = chart(
        Prompt(id="ph", name="Sample", text="Enter the pH.", minimum=0, maximum=14),
        Addition(
            id="acid",
            name="Acid",
            material="Acid",
            amount=Setting(value=2, changeable=True),
            unit="kg",
            tolerance_percent=10,
        ),
        Timer(id="rest", name="Rest", duration=Setting(value=3600)),
        PhaseStep(id="stir", name="Stir", phase="Stir"),
        Instruction(id="close", name="Close", text="Close the lid."),
    )
    api = demo.api("engineer")
    version = api.create(
        "documents/", {"content": Recipe(name="By hand", unit="Reactor 1", body=body).to_json()}
    )["id"]
    api.create(f"documents/{version}/test/", {})
    page = page_as("engineer", f"/documents/{version}")
    dialog, tasks = page.get_by_role("dialog"), page.get_by_role("list", name="Needs an operator")
    button(page, "Test run").click()
    button(dialog, "Create").click()

    element(page, "Manual addition Acid").click()
    button(page, "Change Amount").click()
    dialog.get_by_label("Amount").fill("3")
    button(dialog, "Change").click()
    expect(element(page, "Manual addition Acid")).to_contain_text("3 kg")

    button(page, "Start").click()
    button(tasks, "Answer").click()
    dialog.get_by_label("Answer").fill("15")
    button(dialog, "Confirm").click()
    expect(dialog).to_contain_text("Must be 0 to 14.")
    page.locator(".react-flow__viewport").evaluate(WATCH)
    dialog.get_by_label("Answer").fill("6.5")
    button(dialog, "Confirm").click()

    button(tasks, "Record the addition").click()
    expect(dialog.get_by_text("Add 3 kg of Acid")).to_have_text("Add 3 kg of Acid.")
    assert set(page.evaluate("[...redrawn]")) == {"ph", "acid"}
    dialog.get_by_label("Actual amount").fill("3.5")
    dialog.get_by_label("Lot").fill("L-7")
    dialog.get_by_label("Reason").fill("The scoop slipped")
    button(dialog, "Confirm").click()

    expect(element(page, "Timer Rest")).to_contain_text("Running")
    page.get_by_label("Mode").select_option("manual")
    expect(page.get_by_text("Not in automatic mode")).to_be_visible()
    element(page, "Timer Rest").click()
    button(page, "Skip the wait").click()
    expect(button(dialog, "Cancel")).to_be_focused()
    button(dialog, "Skip").click()
    expect(element(page, "Timer Rest")).to_contain_text("Forced")

    choose(page, tasks, "Jump from Rest to", "Close")
    expect(dialog).to_contain_text("from Rest to Close")
    button(dialog, "Jump").click()
    button(tasks, "Confirm").click()
    button(dialog, "Confirm").click()
    button(tasks, "Step on from Close").click()
    expect(state_of(page)).to_have_text("Complete")

    record = api.read(f"batches/{page.url.split('?')[0].rsplit('/', 1)[1]}/record.json")
    assert record["test"]
    assert [step["name"] for step in record["steps"]] == [
        "Sample",
        "Acid",
        "Rest",
        "Close",
    ]
    assert [(each["set"], each["actual"], each["lot"]) for each in record["materials"]] == [(3, 3.5, "L-7")]


@pytest.mark.covers("UI-14")
def test_a_chart_is_edited_by_keyboard_and_read_as_a_table(demo, page_as):
    page = page_as("engineer", f"/documents/{draft(demo.api('engineer'), 'recipe', 'By keyboard')}")
    page.get_by_role("application").focus()
    for key, selected in (("Home", "Begin"), ("p", "Phase"), ("t", "Transition"), ("ArrowUp", "Phase")):
        page.keyboard.press(key)
        expect(element(page, selected)).to_have_attribute("aria-pressed", "true")
    page.keyboard.press("Delete")
    page.get_by_role("radio", name="Drawing").press("ArrowRight")
    rows = page.get_by_role("table", name="Procedure function chart").get_by_role("button")
    expect(rows).to_contain_text(["1 Begin", "2 Transition TRUE", "3 End"])


@pytest.mark.covers("BAT-108")
def test_a_stale_save_keeps_what_was_drawn(demo, page_as):
    api = demo.api("engineer")
    version = draft(api, "recipe", "Contested")
    address = f"documents/{version}/"
    page = page_as("engineer", f"/{address}")
    RecipeEditor(page).insert("Timer")

    def save_theirs_first(route):
        if route.request.method == "PUT":
            opened = api.get(address)
            theirs = opened.json()["content"] | {"description": "Theirs"}
            assert api.put(address, json={"content": theirs}, headers={"If-Match": opened.headers["ETag"]}).ok
        route.continue_()

    page.route(f"**/api/v1/{address}", save_theirs_first)
    with page.expect_response(lambda response: response.status == 412):
        button(page, "Save").click()
    page.unroute_all()
    expect(page.get_by_text("Your work is still here")).to_be_visible()
    expect(element(page, "Timer Timer")).to_be_visible()
    assert api.read(address)["content"]["description"] == "Theirs"

    button(page, "Overwrite theirs").click()
    button(page, "Overwrite").click()
    expect(page.get_by_text("Not saved")).to_have_count(0)
    assert "timer" in [each["type"] for each in api.read(address)["content"]["body"]["elements"]]
