import { expect, test } from "vitest";
import { align } from "./curves";

const curve = (time: number[], value: (number | null)[], end: number) => ({
  tag: "",
  label: "",
  unit: "",
  time,
  value,
  end,
});

test("a value holds up to a gap and up to its curve's end, and no further", () => {
  expect(align([curve([0, 10, 20], [1, null, 3], 30), curve([5], [7], 20)])).toEqual([
    [0, 5, 9, 10, 20, 30],
    [1, 1, 1, null, 3, 3],
    [null, 7, 7, 7, 7, null],
  ]);
});
