"""The recipe editor with 500 steps, in Chromium: opening it, moving the selection and inserting a step."""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from runtime.engines.batch.building import Parallel, chart
from runtime.engines.batch.model import PhaseStep, Recipe
from tests.fixtures.stack import Stack, launch, sign_in

STEPS = 500
REPEATS = 15
RECIPES = 5
# Milliseconds from a key to the second frame after it, by which its effect has been painted.
PRESS = """async (key) => {
  const start = performance.now();
  const press = new KeyboardEvent("keydown", { key, bubbles: true });
  document.querySelector("[role=application]").dispatchEvent(press);
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""
# Milliseconds until the first step is painted: from a click on this link, or else from asking for the page.
OPEN = """async (link) => {
  const start = link ? performance.now() : 0;
  link?.click();
  while (!document.querySelector("[data-element=s0]")) await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""


def recipe(name: str = "Long") -> Recipe:
    steps = [PhaseStep(id=f"s{number}", name=f"S{number}", phase="Stir") for number in range(STEPS)]
    groups = (steps[at : at + 5] for at in range(0, STEPS, 5))
    parts = [part for group in groups for part in (group[0], Parallel([group[1:3], group[3:]]))]
    return Recipe(name=name, unit="Reactor 1", body=chart(*parts))


def open_from_list(page: Page, name: str) -> float:
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Recipes").click()
    link = page.get_by_role("link", name=name, exact=True)
    link.wait_for()
    page.wait_for_timeout(1000)  # As a user would take to find it.
    return float(link.evaluate(OPEN))


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Stack(Path(folder, "data")) as stack,
        sync_playwright() as tools,
    ):
        # Each is opened once, so that no answer of the server comes from the browser's cache.
        names = [f"Long {number}" for number in range(RECIPES + 1)]
        api = stack.api("engineer")
        versions = [api.create("documents/", {"content": recipe(name).to_json()})["id"] for name in names]
        browser = launch(tools)

        def new_page(address: str) -> Page:
            context = browser.new_context(
                base_url=stack.url, locale="en-GB", viewport={"width": 1920, "height": 1080}
            )
            sign_in(context, stack.accounts["engineer"])
            page = context.new_page()
            page.goto(address, wait_until="commit")
            return page

        page = new_page(f"/documents/{versions[0]}")
        cold = page.evaluate(OPEN)
        print(f"Load the portal on a recipe of {STEPS} steps, with an empty cache: {cold:.0f} ms")
        page.context.close()

        page = new_page("/")
        first, *later = (open_from_list(page, name) for name in names[1:])
        print(f"Open such a recipe in the loaded portal, the first: {first:.0f} ms")
        print(f"Open further ones: median {statistics.median(later):.0f} ms, longest {max(later):.0f} ms")
        for action, key in (("Move the selection", "ArrowDown"), ("Insert a step", "p")):
            times = [page.evaluate(PRESS, key) for _ in range(REPEATS)]
            print(f"{action}: median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms")


if __name__ == "__main__":
    main()
