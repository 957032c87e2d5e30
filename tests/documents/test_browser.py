import re

import pytest
from playwright.sync_api import expect

from tests.fixtures.screens import button, new_batch, state_of
from tests.fixtures.stack import Api


def sign(page, demo, submit):
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("User ID").fill(demo.accounts["approver"]["username"])
    dialog.get_by_label("Password", exact=True).fill(demo.accounts["approver"]["password"])
    button(dialog, submit).click()


def test_a_public_batchml_recipe_goes_from_upload_to_its_record(demo, page_as, samples):
    engineer = page_as("engineer", "/import")
    engineer.locator("input[type=file]").set_input_files(samples / "batchml" / "rwth-master-recipe-hc.xml")
    button(engineer, "Import").click()

    steps = engineer.get_by_role("group", name=re.compile("Continuous_Stirring"))
    expect(steps).to_have_count(3)
    for step in steps.all():
        expect(step.get_by_role("combobox", name="Phase", exact=True)).to_have_value("Stir")
        expect(step.get_by_role("combobox", name="Tag for Stirring Time")).to_have_value("Duration (s)")
    button(engineer, "Apply mapping").click()
    button(engineer, "Submit").click()
    button(engineer, "Submit for approval").click()
    expect(engineer.get_by_text("In review", exact=True)).to_be_visible()

    approver = page_as("approver", "/approvals")
    approver.get_by_role("link", name="MasterRecipeHC").click()
    button(approver, "Approve").click()
    sign(approver, demo, "Sign and approve")
    expect(engineer.get_by_text("Released", exact=True)).to_be_visible()

    operator = page_as("operator", "/batches")
    button(new_batch(operator, "MasterRecipeHC v1", "Honeycomb"), "Create").click()
    button(operator, "Start").click()
    expect(state_of(operator)).to_have_text("Complete", timeout=150_000)

    [batch] = demo.api("viewer").all("batches/", name="Honeycomb")
    record = demo.api("viewer").read(f"batches/{batch['id']}/record.json")
    times = [
        (step["name"][:4], value["set"], value["unit"])
        for step in record["steps"]
        for value in step["values"]
        if value["name"] == "Duration"
    ]
    assert times == [("HC10", 10, "s"), ("HC20", 10, "s"), ("HC30", 10, "s")]


@pytest.mark.covers("BAT-108")
def test_a_stale_save_keeps_the_work_on_the_screen(demo, page_as):
    api = demo.api("engineer")
    version = api.create("documents/", {"kind": "formula", "name": f"Stale {next(Api.names)}"})
    url = f"documents/{version['id']}/"
    page = page_as("engineer", f"/{url[:-1]}")
    product = page.get_by_label("Product", exact=True)
    product.fill("Mine")
    theirs = {"content": {**version["content"], "product": "Theirs"}}
    assert api.put(url, json=theirs, headers={"If-Match": "1"}).status_code == 200

    with page.expect_response(lambda response: response.request.method == "PUT") as saved:
        button(page, "Save").click()
    assert saved.value.status == 412
    expect(page.get_by_text("Your work is still here")).to_be_visible()
    page.on("dialog", lambda question: question.accept())
    page.wait_for_function("() => sessionStorage.length > 0")
    page.reload()
    expect(product).to_have_value("Mine")

    button(page, "Overwrite theirs").click()
    button(page, "Overwrite").click()
    expect(page.get_by_text("Not saved", exact=True)).to_be_hidden()
    assert api.read(url)["content"]["product"] == "Mine"
    button(page, "Undo").click()
    expect(product).to_have_value("Theirs")
    page.get_by_role("link", name="Recipes").click()
    button(page.get_by_role("dialog"), "Cancel").click()
    expect(product).to_have_value("Theirs")
