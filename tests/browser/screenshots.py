"""Walks through docs/first-batch.md, and makes its pictures."""

import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.fixtures.screens import RecipeEditor, button, element, new_batch, state_of
from tests.fixtures.stack import ROOT, Stack, launch, sign_in


def walk(browser, demo):
    def page_as(role, path):
        context = browser.new_context(
            base_url=demo.url, locale="en-GB", timezone_id="UTC", viewport={"width": 1440, "height": 900}
        )
        sign_in(context, demo.accounts[role])
        page = context.new_page()
        page.goto(path)
        return page

    def picture(page, name):
        page.mouse.move(0, 0)
        expect(page.locator(".mantine-Notification-root, .mantine-Loader-root")).to_have_count(0)
        page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png", animations="disabled")

    page = page_as("engineer", "/documents?kind=recipe")
    page.get_by_role("link", name="Quick rinse").click()
    button(page, "New version").click()
    expect(button(page, "Submit")).to_be_visible()
    element(page, "Phase Fill").click()
    RecipeEditor(page).type("Amount", "200")
    picture(page, "editor")
    button(page, "Submit").click()
    button(page.get_by_role("dialog"), "Submit for approval").click()
    expect(page.get_by_text("In review", exact=True).first).to_be_visible()

    page = page_as("approver", "/approvals")
    page.get_by_role("link", name="Quick rinse").click()
    expect(element(page, "Phase Fill")).to_contain_text("Changed")
    picture(page, "approval")
    button(page, "Approve").click()
    page.get_by_label("User ID").fill("approver")
    page.get_by_label("Password", exact=True).fill(demo.accounts["approver"]["password"])
    button(page, "Sign and approve").click()
    expect(page.get_by_text("Released", exact=True).first).to_be_visible()

    page = page_as("operator", "/batches")
    button(new_batch(page, "Quick rinse v2", "B-1"), "Create").click()
    button(page, "Start").click()
    expect(page.get_by_role("list", name="Waiting for")).to_contain_text("Stirred = 1")
    picture(page, "batch")
    button(page, "Hold").click()
    button(page, "Restart").click()
    expect(state_of(page)).to_have_text("Complete")
    page.get_by_role("tab", name="Record").click()
    expect(button(page, "PDF")).to_be_visible()
    picture(page, "record")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        Stack(Path(folder) / "data") as demo,
        sync_playwright() as playwright,
    ):
        walk(launch(playwright), demo)
