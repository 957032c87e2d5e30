import type { Step } from "./model";

export interface Jump {
  from: number;
  to: number;
  lane: number;
}

export const MOST_LANES = 8;

/** Short jumps run nearest to the steps. Past the last lane, jumps share it. */
export function lanesOf(steps: readonly Step[]): Jump[] {
  const index = new Map(steps.map((step, at) => [step.name.toLowerCase(), at]));
  const jumps = steps
    .map((step, from) => ({
      from,
      to: step.jump.code === "000" ? -1 : (index.get(step.jump_to.toLowerCase()) ?? -1),
      lane: 0,
    }))
    .filter(({ to }) => to >= 0)
    .sort((a, b) => Math.abs(a.to - a.from) - Math.abs(b.to - b.from));
  const taken = Array.from({ length: MOST_LANES }, () => new Uint8Array(steps.length));
  for (const jump of jumps) {
    const [top, end] = [Math.min(jump.from, jump.to), Math.max(jump.from, jump.to) + 1];
    const free = taken.findIndex((lane) => !lane.subarray(top, end).includes(1));
    jump.lane = free < 0 ? MOST_LANES - 1 : free;
    taken[jump.lane]?.fill(1, top, end);
  }
  return jumps;
}
