/** Enough of the rules of structure to refuse an edit at once. The server's check has the last word. */
import type { Chart, Transition } from "./types";

const START = "start";
type Lane = [opening: string, branch: number][];

export function followers(chart: Chart): Map<string, Transition[]> {
  const after = new Map<string, Transition[]>(chart.steps.map((step) => [step.id, []]));
  for (const transition of chart.transitions) {
    for (const source of transition.sources) after.get(source)?.push(transition);
  }
  return after;
}

export const initialSteps = (chart: Chart) =>
  chart.steps.filter((step) => step.kind === "initial").map((step) => step.id);

const same = (a: Lane, b: Lane) => JSON.stringify(a) === JSON.stringify(b);

function fills(outer: Lane, lanes: Lane[], width: (opening: string) => number): boolean {
  if (lanes.length === 0 || lanes.some((lane) => !same(lane.slice(0, outer.length), outer))) return false;
  if (lanes.some((lane) => lane.length === outer.length)) return lanes.length === 1;
  const [opening = ""] = lanes[0]?.[outer.length] ?? [];
  return (
    lanes.every((lane) => lane[outer.length]?.[0] === opening) &&
    Array.from({ length: width(opening) }).every((_, branch) =>
      fills(
        [...outer, [opening, branch]],
        lanes.filter((lane) => lane[outer.length]?.[1] === branch),
        width,
      ),
    )
  );
}

function spread(chart: Chart, seeds: [string, Lane][]) {
  const after = followers(chart);
  const lanes = new Map(seeds);
  const widths = new Map([[START, seeds.length]]);
  const width = (opening: string) => widths.get(opening) ?? 0;
  const passed = new Set<Transition>();
  const open = new Set(seeds.some(([, lane]) => lane.length > 0) ? [START] : []);
  let faults = 0;
  // A Map's iterator also visits what is added on the way.
  for (const step of lanes.keys()) {
    for (const transition of after.get(step) ?? []) {
      const { id, sources, targets } = transition;
      if (passed.has(transition) || !sources.every((source) => lanes.has(source))) continue;
      passed.add(transition);
      const from = sources.map((source) => lanes.get(source) ?? []);
      const shortest = from.reduce((a, b) => (b.length < a.length ? b : a));
      const outer = sources.length > 1 ? shortest.slice(0, -1) : shortest;
      if (sources.length > 1) {
        const closed = new Set(from.flatMap((lane) => lane.slice(outer.length).map(([opening]) => opening)));
        const fine = fills(outer, from, width) && [...closed].every((opening) => open.delete(opening));
        faults += Number(!fine || targets.length > 1);
      }
      if (targets.length > 1) open.add(id);
      widths.set(id, targets.length);
      targets.forEach((target, branch) => {
        const lane: Lane = targets.length > 1 ? [...outer, [id, branch]] : outer;
        const known = lanes.get(target);
        if (known) faults += Number(!same(known, lane));
        else lanes.set(target, lane);
      });
    }
  }
  return { lanes, faults: faults + open.size, width };
}

/** How many rules the chart breaks. The IEC profile asks only that every step can be reached. */
export function faultsOf(chart: Chart): number {
  const initial = initialSteps(chart);
  const lost = (lanes: Map<string, Lane>) => chart.steps.filter((step) => !lanes.has(step.id)).length;
  const apart = initial.length > 1 && chart.profile === "graph";
  let found = spread(
    chart,
    initial.map((id, branch) => [id, apart ? [[START, branch]] : []]),
  );
  if (chart.profile === "iec") return lost(found.lanes);
  const outside = apart && [...found.lanes].find(([, lane]) => lane.length === 0);
  const again = outside && spread(chart, [outside]);
  if (again && initial.every((id) => again.lanes.has(id))) found = again;
  const starts = fills(
    [],
    initial.map((id) => found.lanes.get(id) ?? []),
    found.width,
  );
  return found.faults + lost(found.lanes) + Number(!starts);
}

/** The steps that can be reached from these. Jumps count only if asked for. */
export function reachable(chart: Chart, from: string[], jumps = true): Set<string> {
  const after = followers(chart);
  const reached = new Set(from);
  for (const step of reached) {
    for (const transition of after.get(step) ?? []) {
      if (jumps || !transition.jump) for (const target of transition.targets) reached.add(target);
    }
  }
  return reached;
}
