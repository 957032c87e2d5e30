/**
 * Lays any graph out from top to bottom, with the leftmost path as a straight line.
 *
 * Boxes stand in rows, and horizontal lines run only in the channels between rows, so no line crosses a
 * box. Each lane moves as far left as the lanes before it allow.
 */
import { type Graph, type GraphEdge, type GraphNode, MAX_LINES } from "./model";
import { type Item, isFlat, type Lane, type Loop, skeleton } from "./skeleton";

export type Point = [x: number, y: number];

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Placed extends Box {
  /** Absent for a bar that the graph only implies, and for a jump arrow. */
  node?: GraphNode;
  shape: Exclude<Item["shape"], "turn">;
  /** Of a jump arrow: where it leads. */
  to?: GraphNode;
  /** The x of the line through it. */
  axis: number;
}

export interface Wire {
  points: Point[];
  edge?: GraphEdge;
  /** A loop, which ends in an arrowhead. */
  back?: boolean;
}

export interface Layout {
  placed: Placed[];
  wires: Wire[];
  bounds: Box;
}

const STEP_WIDTH = 208;
const TICK_WIDTH = 32;
const BAR_HEIGHT = 16;
const BAR_OVERHANG = 14;
const LANE_GAP = 28;
const LOOP_GAP = 18;
const ROW_GAP = 22;
const CHARACTER_WIDTH = 7.3;
const LONGEST_LABEL = 250;

interface Size {
  left: number;
  right: number;
  height: number;
}

/** Whether a bar has only one lane, so that there is no line to draw. */
export const isPoint = (box: Placed) => box.width === 2 * BAR_OVERHANG;

function labelWidth(...texts: (string | undefined)[]): number {
  return Math.min(
    LONGEST_LABEL,
    Math.ceil(Math.max(...texts.map((text) => text?.length ?? 0)) * CHARACTER_WIDTH) + 14,
  );
}

function sizeOf({ shape, node, to }: Item): Size {
  const centred = (width: number, height: number) => ({ left: width / 2, right: width / 2, height });
  const tick = TICK_WIDTH / 2;
  switch (shape) {
    case "step":
    case "initial":
    case "block":
    case "oval": {
      const lines = Math.min(node?.lines?.length ?? 0, MAX_LINES + 1);
      return centred(STEP_WIDTH, (node?.subtitle ? 50 : 38) + (lines > 0 ? lines * 16 + 6 : 0));
    }
    case "transition":
      return {
        left: tick,
        right: tick + labelWidth(node?.title, node?.subtitle),
        height: node?.title && node.subtitle ? 34 : 24,
      };
    case "jump":
      return { left: tick, right: tick + labelWidth(to?.title), height: 24 };
    case "begin":
    case "end":
      return centred(TICK_WIDTH, 24);
    default:
      return centred(2 * BAR_OVERHANG, BAR_HEIGHT);
  }
}

/** Numbers the levels from the top: a row of boxes, the bars below it in their order, the next row. */
function levelsOf(items: Item[]): Map<Item, number> {
  const depths = items.length + 1;
  const keys = new Map<Item, number>();
  for (const item of items) {
    const above = item.ins.reduce((most, link) => Math.max(most, keys.get(link.from) ?? 0), 0);
    keys.set(item, isFlat(item) ? above + 1 : (Math.floor(above / depths) + 1) * depths);
  }
  const rank = new Map([...new Set(keys.values())].sort((a, b) => a - b).map((key, index) => [key, index]));
  return new Map([...keys].map(([item, key]) => [item, rank.get(key) ?? 0]));
}

/** Sets each lane's x, and returns the x at which each loop climbs back. */
function placeLanes(order: (Lane | Loop)[], loops: Loop[], level: (item: Item) => number): Map<Loop, number> {
  const skyline: number[] = [];
  const climbs = new Map<Loop, number>();
  // A loop within one lane returns on its left, where it crosses no branch.
  const inLane = Map.groupBy(
    loops.filter((loop) => loop.turn.lane === loop.target.lane),
    (loop) => loop.turn.lane,
  );
  for (const part of order) {
    if (part.type === "loop") {
      if (climbs.has(part)) continue;
      const [top, bottom] = [level(part.target), level(part.turn)];
      const x = skyline.slice(top, bottom + 1).reduce((most, edge) => Math.max(most, edge), 0) + LOOP_GAP;
      for (let at = top; at <= bottom; at++) skyline[at] = x;
      climbs.set(part, x);
      continue;
    }
    const ends = [...part.items, ...part.links.flatMap((link) => [link.from, link.to])].map(level);
    const top = ends.reduce((a, b) => Math.min(a, b));
    const reach = Array.from({ length: ends.reduce((a, b) => Math.max(a, b)) - top + 1 }, () => ({
      left: BAR_OVERHANG,
      right: BAR_OVERHANG,
    }));
    for (const item of part.items) reach[level(item) - top] = sizeOf(item);
    const offsets = (inLane.get(part) ?? []).map((loop): [Loop, number] => {
      const spanned = reach.slice(level(loop.target) - top, level(loop.turn) - top + 1);
      const offset = spanned.reduce((most, each) => Math.max(most, each.left), 0) + LOOP_GAP;
      for (const each of spanned) each.left = offset;
      return [loop, offset];
    });
    part.x = reach.reduce((x, { left }, at) => {
      const edge = skyline[top + at];
      return edge === undefined ? x : Math.max(x, edge + LANE_GAP + left);
    }, 0);
    reach.forEach(({ right }, at) => {
      skyline[top + at] = part.x + right;
    });
    for (const [loop, offset] of offsets) climbs.set(loop, part.x - offset);
  }
  return climbs;
}

const axisOf = (part: { lane?: Lane }) => part.lane?.x ?? 0;

/** From where to where an item reaches sideways, without the lines of loops. */
function spanOf(item: Item): [number, number] {
  const { left, right } = sizeOf(item);
  const lanes = [item, ...item.ins, ...item.outs].map(axisOf);
  const [first, last] = [lanes.reduce((a, b) => Math.min(a, b)), lanes.reduce((a, b) => Math.max(a, b))];
  const single = item.shape !== "split" && item.shape !== "join" && isFlat(item) && first < last;
  return single ? [first, last] : [first - left, last + right];
}

/** The y of each item's middle. Bars of one level whose lines would meet get a track each. */
function placeRows(
  items: Item[],
  level: (item: Item) => number,
  sideLines: Map<Item, number[]>,
): Map<Item, number> {
  const middles = new Map<Item, number>();
  let y = 0;
  for (const [, row] of [...Map.groupBy(items, level)].sort(([a], [b]) => a - b)) {
    if (!row.some(isFlat)) {
      const height = row.reduce((most, item) => Math.max(most, sizeOf(item).height), 0);
      for (const item of row) middles.set(item, y + height / 2);
      y += height + ROW_GAP;
      continue;
    }
    const spans = row.map((item) => ({ item, xs: [...spanOf(item), ...(sideLines.get(item) ?? [])] }));
    const tracks: number[] = [];
    for (const { item, xs } of spans.sort((a, b) => Math.min(...a.xs) - Math.min(...b.xs))) {
      const free = tracks.findIndex((end) => end < Math.min(...xs));
      const track = free < 0 ? tracks.length : free;
      tracks[track] = Math.max(...xs);
      middles.set(item, y + 2 + track * BAR_HEIGHT);
    }
    y += (tracks.length - 1) * BAR_HEIGHT + 4 + ROW_GAP;
  }
  return middles;
}

function boundsOf(placed: Box[], wires: Wire[]): Box {
  const corners = placed.flatMap((box): Point[] => [
    [box.x, box.y],
    [box.x + box.width, box.y + box.height],
  ]);
  let [x, y, right, bottom] = [0, 0, 0, 0];
  for (const point of [...corners, ...wires.flatMap((wire) => wire.points)]) {
    [x, right] = [Math.min(x, point[0]), Math.max(right, point[0])];
    [y, bottom] = [Math.min(y, point[1]), Math.max(bottom, point[1])];
  }
  return { x, y, width: right - x, height: bottom - y };
}

export function layOut(graph: Graph): Layout {
  const { items, loops, order } = skeleton(graph);
  const levels = levelsOf(items);
  const level = (item: Item) => levels.get(item) ?? 0;
  const climbs = placeLanes(order, loops, level);
  const sideLines = new Map<Item, number[]>();
  for (const [loop, x] of climbs) {
    for (const item of [loop.turn, loop.target]) sideLines.set(item, [...(sideLines.get(item) ?? []), x]);
  }
  const middles = placeRows(items, level, sideLines);
  const middle = (item: Item) => middles.get(item) ?? 0;
  const half = (item: Item) => (isFlat(item) ? 0 : sizeOf(item).height / 2);

  const placed = items.flatMap((item): Placed[] => {
    const { shape, node, to } = item;
    if (shape === "turn") return [];
    const [x, right] = spanOf(item);
    const { height } = sizeOf(item);
    return [
      { shape, node, to, axis: axisOf(item), x, y: middle(item) - height / 2, width: right - x, height },
    ];
  });
  const wires = items.flatMap((item) =>
    item.outs.map(
      (link): Wire => ({
        edge: link.edge,
        points: [
          [axisOf(link), middle(item) + half(item)],
          [axisOf(link), middle(link.to) - half(link.to)],
        ],
      }),
    ),
  );
  for (const [{ turn, target }, x] of climbs) {
    const [bottom, top] = [middle(turn), middle(target)];
    const lanes = [target, ...target.ins, ...target.outs].map(axisOf);
    const arrival = x < axisOf(target) ? Math.min(...lanes) : Math.max(...lanes);
    wires.push({
      back: true,
      points: [
        [axisOf(turn), bottom],
        [x, bottom],
        [x, top],
        [arrival, top],
      ],
    });
  }
  placed.sort((a, b) => a.y + a.height / 2 - (b.y + b.height / 2) || a.x - b.x);
  return { placed, wires, bounds: boundsOf(placed, wires) };
}
