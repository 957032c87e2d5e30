import { expect, test } from "vitest";
import { linesOf, naturalWidth, textWidth } from "./sizing";

const column = (title: string, more = {}) => ({
  key: "",
  title,
  width: 70,
  cell: (text: string) => ({ text }),
  ...more,
});

test("a long title wraps over three lines at most, and no word of it is cut", () => {
  const title = "Intermediate rinse with cold water no 01";
  const width = naturalWidth(column(title), []);
  expect(linesOf(title, width)).toBe(3);
  expect(width).toBeLessThan(150);
  expect(naturalWidth(column("Überwachungszeit"), [])).toBe(textWidth("Überwachungszeit"));
});

test("only a column that is told to fit grows with its cells", () => {
  const rows = ["V1", "Double seat valve of the transfer line"];
  expect(naturalWidth(column("Name"), rows)).toBe(70);
  expect(naturalWidth(column("Name", { fit: true }), rows)).toBe(286);
});
