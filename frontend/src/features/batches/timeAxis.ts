const MINUTE = 60_000;
const STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map((minutes) => minutes * MINUTE);
const MOST_TICKS = 10;

/** Round times of day in the user's zone, from `start` to `end`. */
export function ticksBetween(start: number, end: number): { ticks: number[]; daily: boolean } {
  const step = STEPS.find((each) => (end - start) / each <= MOST_TICKS) ?? (STEPS.at(-1) as number);
  const offset = new Date(start).getTimezoneOffset() * MINUTE;
  const first = Math.ceil((start - offset) / step) * step + offset;
  const ticks = Array.from(
    { length: Math.floor((end - first) / step) + 1 },
    (_, index) => first + index * step,
  );
  return { ticks, daily: step === STEPS.at(-1) };
}

/** Bars that overlap, as when a unit is forced, go onto tracks of their own. */
export function onTracks<Bar extends { start: number; end: number }>(
  bars: Bar[],
): (Bar & { track: number })[] {
  const ends: number[] = [];
  return bars
    .toSorted((a, b) => a.start - b.start)
    .map((bar) => {
      const free = ends.findIndex((end) => end <= bar.start);
      const track = free < 0 ? ends.length : free;
      ends[track] = bar.end;
      return { ...bar, track };
    });
}
