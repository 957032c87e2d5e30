import { expect, test } from "vitest";
import { matches, selectRows } from "./rows";

test.each([
  ["rin", "Quick Rinse", true],
  ["Test*", "test 12", true],
  ["Test*", "A test", false],
  ["R?", "R1", true],
  ["R?", "R12", false],
  ["*a*b", "xaxbxb", true],
  ["a.*", "ab", false],
  ["*a".repeat(40), `${"a".repeat(200)}b`, false],
])("the pattern %s on %s", (pattern, text, expected) => {
  expect(matches(pattern, text)).toBe(expected);
});

test("rows are filtered, and sorted with numbers in their order", () => {
  const rows = ["R10", "R2", "Tank"].map((name) => ({ name }));
  const columns = [{ key: "name", title: "", filter: true as const }];
  expect(selectRows(rows, columns, { name: "R*", ordering: "name" })).toEqual([
    { name: "R2" },
    { name: "R10" },
  ]);
  expect(selectRows(rows, columns, { ordering: "-name" })[0]).toEqual({ name: "Tank" });
});
