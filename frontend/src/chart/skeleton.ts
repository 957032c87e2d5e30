/**
 * The first half of the layout: cuts any directed graph into vertical lanes.
 *
 * Afterwards only bars have several links, each loop ends in a `turn`, and `order` gives lanes and loops
 * from left to right. The walks keep their own stacks, since a chart may have 10,000 steps in a row.
 */
import { type Graph, type GraphEdge, type GraphNode, isBar, type Shape } from "./model";

export interface Item {
  /** Absent for what the layout adds itself: implied bars, turns and jump arrows. */
  node?: GraphNode;
  shape: Shape | "turn" | "jump";
  /** Of a jump arrow: where it leads. */
  to?: GraphNode;
  ins: Link[];
  outs: Link[];
  lane?: Lane;
}

export interface Link {
  from: Item;
  to: Item;
  edge?: GraphEdge;
  lane?: Lane;
}

export interface Lane {
  type: "lane";
  items: Item[];
  links: Link[];
  x: number;
}

export interface Loop {
  type: "loop";
  turn: Item;
  target: Item;
}

export interface Skeleton {
  /** Each item stands after all that lead to it. */
  items: Item[];
  loops: Loop[];
  order: (Lane | Loop)[];
}

/** Bars and turns are horizontal lines, which run between the rows of boxes. */
export const isFlat = (item: Item) => item.shape === "turn" || isBar(item.shape);

function connect(from: Item, to: Item, edge?: GraphEdge): void {
  const link = { from, to, edge };
  from.outs.push(link);
  to.ins.push(link);
}

interface Visitor {
  enter?: (item: Item) => void;
  link?: (link: Link, seen: boolean, above: boolean) => void;
  leave?: (item: Item) => void;
}

/** Depth first, leftmost first. `above` says that the link leads back to an item on the way here. */
function walk(roots: Item[], visitor: Visitor): void {
  const open = new Map<Item, boolean>();
  for (const root of roots) {
    if (open.has(root)) continue;
    const stack = [{ item: root, next: 0 }];
    open.set(root, true);
    visitor.enter?.(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const link = top.item.outs[top.next++];
      if (!link) {
        open.set(top.item, false);
        visitor.leave?.(top.item);
        stack.pop();
        continue;
      }
      visitor.link?.(link, open.has(link.to), open.get(link.to) === true);
      if (open.has(link.to)) continue;
      open.set(link.to, true);
      visitor.enter?.(link.to);
      stack.push({ item: link.to, next: 0 });
    }
  }
}

export function skeleton(graph: Graph): Skeleton {
  const make = (shape: Item["shape"], more: Partial<Item> = {}): Item => ({
    shape,
    ins: [],
    outs: [],
    ...more,
  });
  const byId = new Map(graph.nodes.map((node) => [node.id, make(node.shape, { node })]));
  for (const edge of graph.edges) {
    const [from, to] = [byId.get(edge.source), byId.get(edge.target)];
    if (from && to) connect(from, edge.jump ? make("jump", { to: to.node }) : to, edge);
  }
  const given = [...byId.values()];
  const rank = (item: Item) =>
    item.shape === "begin" || item.shape === "initial" ? 0 : item.ins.length === 0 ? 1 : 2;
  const starts = given.toSorted((a, b) => rank(a) - rank(b));

  const back = new Set<Link>();
  walk(starts, { link: (link, _, above) => above && back.add(link) });

  const entry = new Map<Item, Item>();
  for (const item of given.filter((each) => !isFlat(each))) {
    const parallel = item.shape === "transition";
    if (item.ins.length > 1 || item.ins.some((link) => back.has(link))) {
      const bar = make(parallel && item.ins.length > 1 ? "join" : "merge", { ins: item.ins });
      for (const link of bar.ins) link.to = bar;
      item.ins = [];
      connect(bar, item);
      entry.set(item, bar);
    }
    if (item.outs.length > 1) {
      const bar = make(parallel ? "split" : "branch", { outs: item.outs });
      for (const link of bar.outs) link.from = bar;
      item.outs = [];
      connect(item, bar);
    }
  }

  const loops = [...back].map((link): Loop => {
    const target = link.to;
    target.ins = target.ins.filter((each) => each !== link);
    link.to = make("turn", { ins: [link] });
    return { type: "loop", turn: link.to, target };
  });
  const loopsTo = Map.groupBy(loops, (loop) => loop.target);

  const items: Item[] = [];
  const order: (Lane | Loop)[] = [];
  function newLane(): Lane {
    const lane: Lane = { type: "lane", items: [], links: [], x: 0 };
    order.push(lane);
    return lane;
  }
  walk(
    starts.map((item) => entry.get(item) ?? item).filter((item) => item.ins.length === 0),
    {
      enter(item) {
        item.lane ??= newLane();
        item.lane.items.push(item);
      },
      link(link, seen) {
        link.lane = (link === link.from.outs[0] && link.from.lane) || newLane();
        link.lane.links.push(link);
        if (!seen) link.to.lane = link.lane;
      },
      leave(item) {
        items.push(item);
        // Only now has all that the loop encloses found its place.
        order.push(...(loopsTo.get(item) ?? []));
      },
    },
  );
  return { items: items.reverse(), loops, order };
}
