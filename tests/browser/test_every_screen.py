"""Every page of the navigation and the pages behind them: axe-core, the colours, and a tablet's width."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.fixtures.stack import ROOT

GO = "(path) => { history.pushState({}, '', path); dispatchEvent(new PopStateEvent('popstate')) }"
AXE = "axe.run({resultTypes: ['violations'], rules: {'target-size': {enabled: true}}})"
LOOK = """async () => {
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  return Object.entries(looks).flatMap(([fault, find]) => find().map((element) => [fault, element]));
}"""
TABLET = {"width": 820, "height": 1180}


def faults_of(page):
    expect(page.get_by_role("heading", level=1)).to_be_visible()
    expect(page.get_by_role("status", name="Loading")).to_have_count(0)
    found = [
        (fault["id"], f"{fault['nodes'][0]['html'][:160]} {fault['nodes'][0]['failureSummary']}")
        for fault in page.evaluate(AXE)["violations"]
        if fault["impact"] in ("serious", "critical")
    ]
    desk = page.viewport_size
    page.set_viewport_size(TABLET)
    expect(page.get_by_role("navigation", name="Main")).to_have_count(0)
    found += page.evaluate(LOOK)
    page.set_viewport_size(desk)
    return [f"{page.url}: {fault}: {element}" for fault, element in found]


def opened(page_as, role, scheme):
    page = page_as(role, color_scheme=scheme)
    expect(page.get_by_role("navigation", name="Main").get_by_role("link").first).to_be_visible()
    page.evaluate((ROOT / "frontend/node_modules/axe-core/axe.min.js").read_text())
    page.evaluate(Path(__file__).with_name("looks.js").read_text())
    return page


@pytest.mark.covers("UI-1", "UI-3", "UI-14")
def test_each_page_of_the_navigation_is_one_click_away_muted_and_without_fault(demo, page_as):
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
            faults += faults_of(page)
    assert not faults, "\n".join(faults)

    page.locator("#content").evaluate(
        """(content) => {
          const bar = content.appendChild(document.createElement("div"));
          bar.style.cssText = "width: 3000px; height: 9px; background: #c1121f";
          bar.animate({opacity: [0, 1]}, {duration: 500, iterations: Infinity});
        }"""
    )
    assert {fault for fault, _ in page.evaluate(LOOK)} == {"overflowing", "loud", "blinking"}


@pytest.mark.covers("UI-1", "UI-14")
def test_no_editor_live_view_or_detail_page_has_a_fault(demo, page_as):
    page, api, faults = opened(page_as, "engineer", "light"), demo.api("engineer"), []
    demo.api("operator").batch(name="LongAndUnbroken" * 7)
    pages = {
        f"/{route}/{row['id']}": row["name"]
        for route in ("documents", "runs")
        for row in {each["kind"]: each for each in reversed(api.all(f"{route}/"))}.values()
    }
    for address, route, name in (
        ("/units/{}", "units", "Reactor 1"),
        ("/stations/{}", "stations", "Demo plant"),
        ("/panels/{}", "controllers", "Utilities"),
    ):
        [row] = [each for each in api.all(f"{route}/") if each["name"] == name]
        pages[address.format(row["id"])] = name
        if route == "units":
            pages[f"/units/{row['id']}/phase?name=Heat"] = "Heat"
    for address, title in pages.items():
        page.evaluate(GO, address)
        expect(page.get_by_role("heading", level=1)).to_contain_text(title)
        faults += faults_of(page)

    for name, address in (
        ("Reactor 2", "/units/"),
        ("CIP.Flow", "/tags"),
        ("Filter backwash", "/documents/"),
    ):
        page.keyboard.press("Control+k")
        page.keyboard.type(name)
        expect(page.locator("[role=option][data-combobox-selected]")).to_contain_text(name)
        page.keyboard.press("Enter")
        page.wait_for_url(lambda url, address=address: address in url)
        expect(page.locator("#content")).to_be_focused()
    assert not faults, "\n".join(faults)
