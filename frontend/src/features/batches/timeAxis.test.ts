import { expect, test } from "vitest";
import { onTracks, ticksBetween } from "./timeAxis";

test("ticks fall on round minutes within the range", () => {
  const start = new Date(2027, 2, 1, 10, 2, 30).getTime();
  const { ticks } = ticksBetween(start, start + 40 * 60_000);
  expect(ticks.map((each) => new Date(each).getMinutes())).toEqual([5, 10, 15, 20, 25, 30, 35, 40]);
});

test("only bars that overlap get another track", () => {
  const bars = [
    { start: 0, end: 5 },
    { start: 5, end: 9 },
    { start: 6, end: 7 },
  ];
  expect(onTracks(bars).map((each) => each.track)).toEqual([0, 0, 1]);
});
