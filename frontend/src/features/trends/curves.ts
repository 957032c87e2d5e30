/** Histories as a plot needs them. Each value holds until the next; null is a gap. */
export interface Curve {
  tag: string;
  label: string;
  unit: string;
  low?: number | null;
  high?: number | null;
  time: number[];
  value: (number | null)[];
  /** Where the last value stops holding. */
  end: number;
}

/** One row of times, and for each curve its value at every one of them. */
export function align(curves: Curve[]): [number[], ...(number | null)[][]] {
  // A point just before each gap, or the line would stop at the last change instead of at the gap.
  const edges = (curve: Curve) =>
    curve.time.filter((_, at) => at > 0 && curve.value[at] === null).map((time) => time - 1);
  const times = [...new Set(curves.flatMap((curve) => [...curve.time, ...edges(curve), curve.end]))].sort(
    (a, b) => a - b,
  );
  const held = (curve: Curve) => {
    let at = -1;
    return times.map((time) => {
      while ((curve.time[at + 1] ?? Infinity) <= time) at += 1;
      return time > curve.end ? null : (curve.value[at] ?? null);
    });
  };
  return [times, ...curves.map(held)];
}

export function byUnit(curves: Curve[]): [string, Curve[]][] {
  const units = [...new Set(curves.map((curve) => curve.unit))];
  return units.map((unit) => [unit, curves.filter((curve) => curve.unit === unit)]);
}
