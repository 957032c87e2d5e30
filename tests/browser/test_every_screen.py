"""axe-core on every page of the navigation, and on each kind's editor and live view."""

import pytest
from playwright.sync_api import expect

from tests.fixtures.stack import ROOT

GO = "(path) => { history.pushState({}, '', path); dispatchEvent(new PopStateEvent('popstate')) }"


def serious_faults(page):
    expect(page.get_by_role("heading", level=1)).to_be_visible()
    expect(page.get_by_role("status", name="Loading")).to_have_count(0)
    found = page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
    return [
        f"{page.url}: {fault['id']}: {fault['nodes'][0]['html'][:160]} {fault['nodes'][0]['failureSummary']}"
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


def opened(page_as, role, scheme):
    page = page_as(role, color_scheme=scheme)
    expect(page.get_by_role("navigation", name="Main").get_by_role("link").first).to_be_visible()
    page.evaluate((ROOT / "frontend/node_modules/axe-core/axe.min.js").read_text())
    return page


@pytest.mark.covers("UI-3", "UI-14")
def test_each_page_of_the_navigation_is_one_click_away_and_has_no_serious_fault(demo, page_as):
    seen, faults = set(), []
    for role, scheme in (("administrator", "dark"), ("engineer", "light")):
        page = opened(page_as, role, scheme)
        links = page.get_by_role("navigation", name="Main").get_by_role("link")
        for address in sorted(
            set(links.evaluate_all("links => links.map(link => link.getAttribute('href'))")) - seen
        ):
            seen.add(address)
            link = page.locator(f"nav a[href='{address}']")
            link.click()
            expect(link).to_have_attribute("aria-current", "page")
            faults += serious_faults(page)
    assert not faults, "\n".join(faults)


@pytest.mark.covers("UI-14")
def test_no_editor_or_live_view_has_a_serious_fault(demo, page_as):
    page, api, faults = opened(page_as, "engineer", "light"), demo.api("engineer"), []
    demo.api("operator").batch()
    for route in ("documents", "runs"):
        for row in {each["kind"]: each for each in reversed(api.all(f"{route}/"))}.values():
            page.evaluate(GO, f"/{route}/{row['id']}")
            expect(page.get_by_role("heading", level=1)).to_have_text(row["name"])
            faults += serious_faults(page)
    assert not faults, "\n".join(faults)
