"""axe-core on every screen of the navigation, and on each kind's editor and live view."""

import pytest

from tests.fixtures.stack import ROOT, wait_for

AXE = ROOT / "frontend" / "node_modules" / "axe-core" / "axe.min.js"
SETTLED = "!document.querySelector('.mantine-Loader-root') && document.querySelector('main h1')"
SERIOUS = """async () => (await axe.run({resultTypes: ['violations']})).violations
    .filter((each) => ['serious', 'critical'].includes(each.impact))
    .map((each) => `${each.id}: ${each.nodes[0].html.slice(0, 160)}`)"""


def one_of_each_kind(rows):
    return {row["kind"]: row["id"] for row in rows}.values()


@pytest.mark.covers("UI-3", "UI-14")
def test_no_screen_fails_or_has_a_serious_accessibility_fault(demo, page_as):
    api = demo.api("engineer")
    demo.api("operator").batch()
    details = [f"/documents/{key}" for key in one_of_each_kind(api.all("documents/", status="released"))]
    details += [f"/runs/{key}" for key in one_of_each_kind(api.all("runs/"))]
    seen, faults = set(), {}
    for role, scheme in (("engineer", "light"), ("administrator", "dark")):
        page = page_as(role, color_scheme=scheme)
        page.wait_for_selector("main h1")
        page.evaluate(AXE.read_text())
        paths = page.locator("nav a[href]").evaluate_all(
            "(links) => links.map((link) => link.getAttribute('href'))"
        )
        for path in [each for each in (*paths, *details) if each not in seen]:
            seen.add(path)
            page.evaluate(
                "(path) => { history.pushState({}, '', path); dispatchEvent(new PopStateEvent('popstate')) }",
                path,
            )
            page.wait_for_timeout(150)
            wait_for(lambda shown=page: shown.evaluate(f"Boolean({SETTLED})"), path)
            if found := page.evaluate(SERIOUS):
                faults[path] = found
    assert len(seen) > 30
    assert faults == {}
