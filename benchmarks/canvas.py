"""The recipe editor with 500 steps, in Chromium: opening it, moving the selection and inserting a step."""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from runtime.engines.batch.building import Parallel, chart
from runtime.engines.batch.model import PhaseStep, Recipe
from tests.fixtures.screens import element
from tests.fixtures.stack import Stack, launch, sign_in

STEPS = 500
REPEATS = 15
# Milliseconds from a key to the second frame after it, by which its effect has been painted.
PRESS = """async (key) => {
  const start = performance.now();
  const press = new KeyboardEvent("keydown", { key, bubbles: true });
  document.querySelector("[role=application]").dispatchEvent(press);
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""


def recipe() -> Recipe:
    steps = [PhaseStep(id=f"s{number}", name=f"S{number}", phase="Stir") for number in range(STEPS)]
    groups = (steps[at : at + 5] for at in range(0, STEPS, 5))
    parts = [part for group in groups for part in (group[0], Parallel([group[1:3], group[3:]]))]
    return Recipe(name="Long", unit="Reactor 1", body=chart(*parts))


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Stack(Path(folder, "data")) as stack,
        sync_playwright() as tools,
    ):
        version = stack.api("engineer").create("documents/", {"content": recipe().to_json()})["id"]
        browser = launch(tools)
        context = browser.new_context(
            base_url=stack.url, locale="en-GB", viewport={"width": 1920, "height": 1080}
        )
        sign_in(context, stack.accounts["engineer"])
        page = context.new_page()
        start = time.perf_counter()
        page.goto(f"/documents/{version}")
        element(page, "Phase S0").wait_for()
        print(f"Open a recipe of {STEPS} steps, with an empty cache: {time.perf_counter() - start:.2f} s")
        for action, key in (("Move the selection", "ArrowDown"), ("Insert a step", "p")):
            times = [page.evaluate(PRESS, key) for _ in range(REPEATS)]
            print(f"{action}: median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms")


if __name__ == "__main__":
    main()
