"""Proving a draft in the editor, and replaying a batch."""

import re

from playwright.sync_api import expect

from tests.fixtures.screens import element


def test_a_draft_is_simulated_saved_as_a_test_and_its_coverage_drawn(demo, page_as):
    engineer = demo.api("engineer")
    [rinse] = [each for each in engineer.all("recipes/", status="released") if each["name"] == "Quick rinse"]
    draft = engineer.create(f"documents/{rinse['id']}/duplicate/", {"name": "Rinse on trial"})
    page = page_as("engineer", f"/documents/{draft['id']}?panel=tests")
    page.get_by_role("button", name="Simulate", exact=True).click()
    simulator = page.get_by_role("dialog", name="Simulating")
    expect(simulator.get_by_role("list", name="Waiting for")).to_contain_text("Empty")
    simulator.get_by_role("button", name="Hold", exact=True).click()
    simulator.get_by_role("button", name="+ 1 s").click()
    expect(simulator.get_by_role("button", name="Restart", exact=True).first).to_be_visible()
    simulator.get_by_role("button", name="Save as test").click()
    page.get_by_role("textbox", name="Name").fill("Held at once")
    page.get_by_role("dialog", name="Save as test").get_by_role("button", name="Save").click()
    expect(page.get_by_role("dialog", name="Save as test")).to_have_count(0)
    page.goto(f"/documents/{draft['id']}?panel=tests")
    expect(page.get_by_role("row", name="Held at once")).to_contain_text("Passed")
    expect(page.get_by_text("1/5 steps")).to_be_visible()
    page.get_by_role("button", name="Show coverage").click()
    expect(page.get_by_role("dialog").locator("[data-uncovered]")).to_have_count(4)


def test_the_slider_shows_a_past_batch_and_offers_no_command(demo, page_as):
    operator = demo.api("operator")
    batch = operator.batch()
    operator.command(batch, "Start")
    operator.until(batch, active=["Fill"])
    operator.command(batch, "Abort")
    operator.until(batch, state="Aborted")
    page = page_as("viewer", f"/batches/{batch}?tab=replay")
    expect(page.get_by_text("Start by operator")).to_be_visible()
    expect(page.get_by_role("list", name="Waiting for")).to_contain_text("Empty")
    page.get_by_role("slider").press("End")
    expect(element(page, "Phase Fill")).to_contain_text(re.compile("Aborted"))
