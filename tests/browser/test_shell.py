"""What every screen has: the banner that names a loss, and access for everyone."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.fixtures.stack import ROOT

pytestmark = pytest.mark.timeout(900)


@contextmanager
def frozen(process):
    """Silent rather than gone, which is the harder loss to notice."""
    process.suspend()
    try:
        yield
    finally:
        process.resume()


@pytest.mark.covers("UI-4", "UI-5")
def test_a_loss_is_named_and_no_value_stays_good(demo, page_as):
    page = page_as("operator", "/tags?search=R1.Level")
    banner, good = page.get_by_test_id("loss-banner"), page.locator("[data-quality=good]")
    for child, named in (("web", "the server is lost"), ("plant", "station Demo plant is lost")):
        expect(good.first).to_be_visible()
        with frozen(demo.child(child)):
            expect(banner).to_contain_text(named)
            expect(good).to_have_count(0)
            expect(page.locator("[data-quality=stale]").first).to_contain_text("Stale")
        expect(banner).to_be_empty(timeout=90_000)
    expect(good.first).to_be_visible()


def serious_faults(page):
    expect(page.get_by_role("heading", level=1)).to_be_visible()
    expect(page.get_by_role("status", name="Loading")).to_have_count(0)
    found = page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
    return [
        f"{page.url}: {fault['id']}: {fault['nodes'][0]['html'][:160]} {fault['nodes'][0]['failureSummary']}"
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


@pytest.mark.covers("UI-14")
@pytest.mark.parametrize(("role", "scheme"), [("engineer", "light"), ("administrator", "dark")])
def test_axe_finds_nothing_serious_on_any_page_of_the_navigation(demo, page_as, role, scheme):
    page = page_as(role, color_scheme=scheme)
    links = page.get_by_role("navigation", name="Main").get_by_role("link")
    expect(links.first).to_be_visible()
    page.evaluate((ROOT / "frontend/node_modules/axe-core/axe.min.js").read_text())
    faults = []
    for address in links.evaluate_all("links => links.map(link => link.getAttribute('href'))"):
        link = page.locator(f"nav a[href='{address}']")
        link.click()
        expect(link).to_have_attribute("aria-current", "page")
        faults += serious_faults(page)
    assert not faults, "\n".join(faults)
