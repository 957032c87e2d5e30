// What axe-core does not look for. Each function lists the elements at fault.
() => {
  const described = (elements) => elements.slice(0, 3).map((each) => each.outerHTML.slice(0, 160));
  const content = document.querySelector("#content");
  const scrolls = (element) =>
    element &&
    element !== content &&
    (/auto|scroll/.test(getComputedStyle(element).overflowX) || scrolls(element.parentElement));
  const chroma = (element) => {
    const colour = getComputedStyle(element).backgroundColor.match(/^rgb\((\d+), (\d+), (\d+)\)/);
    return colour ? Math.max(...colour.slice(1)) - Math.min(...colour.slice(1)) : 0;
  };
  window.looks = {
    // A list, a grid or a drawing may scroll by itself. The page may not, and nothing may be cut off.
    overflowing: () =>
      described([
        ...[document.documentElement, content].filter((each) => each.scrollWidth > each.clientWidth),
        ...[...document.querySelectorAll("a, button, input, select")].filter(
          (each) =>
            each.getBoundingClientRect().right > innerWidth && !each.closest("[role=application]") && !scrolls(each),
        ),
      ]),
    // The accent has a chroma of 113.
    loud: () =>
      described([...document.querySelectorAll("body *")].filter((each) => chroma(each) > 130 && !each.closest("[data-level], [data-light]"))),
    // Apart from a spinner, the text cursor, and a controller's lamps, whose flashing is a code.
    blinking: () =>
      described(
        document
          .getAnimations()
          .filter(({ effect }) => effect.getTiming().iterations === Infinity)
          .map(({ effect }) => effect.target)
          .filter((each) => !each.closest("[data-state=unacknowledged], .mantine-Loader-root, .cm-editor, [data-light]")),
      ),
  };
};
