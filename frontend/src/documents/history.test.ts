import { expect, test } from "vitest";
import { begin, edit, redo, undo } from "./history";

test("undo and redo walk the edits, and a new edit ends what could be redone", () => {
  const twice = edit(edit(begin("a"), "b", 0), "c", 1);
  expect(undo(undo(undo(twice))).present).toBe("a");
  expect(redo(undo(undo(twice))).present).toBe("b");
  expect(redo(edit(undo(twice), "d", 2)).present).toBe("d");
});

test("typing in one field is one step, until a pause or another field", () => {
  const typed = edit(edit(begin(""), "4", 0, "amount"), "40", 200, "amount");
  expect(undo(typed).present).toBe("");
  expect(undo(edit(typed, "400", 5000, "amount")).present).toBe("40");
  expect(undo(edit(typed, "40x", 300, "name")).present).toBe("40");
});
