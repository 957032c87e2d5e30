import { expect, test } from "vitest";
import { type Box, type Layout, layOut, type Point } from "./layout";
import { type Graph, isBar, type Shape } from "./model";
import { moveSelection } from "./navigate";

const SHAPES: Record<string, Shape> = {
  t: "transition",
  b: "branch",
  m: "merge",
  p: "split",
  j: "join",
  l: "target",
};

/** "A t1 B; t1 C": paths, in which a name's first letter gives its shape. */
function graph(paths: string): Graph {
  const chains = paths.split(";").map((path) => path.trim().split(" "));
  return {
    notation: "pfc",
    nodes: [...new Set(chains.flat())].map((id) => ({
      id,
      shape: SHAPES[id.charAt(0)] ?? "step",
      kind: "",
      title: id,
    })),
    edges: chains.flatMap((chain) => chain.slice(1).map((target, at) => ({ source: chain[at], target }))),
  };
}

const at = (layout: Layout, id: string) =>
  layout.placed.find((each) => each.node?.id === id) as Box & { axis: number };
const overlap = (a: Box, b: Box) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const segment = ([x1, y1]: Point, [x2, y2]: Point): Box => ({
  x: Math.min(x1, x2),
  y: Math.min(y1, y2),
  width: Math.abs(x1 - x2),
  height: Math.abs(y1 - y2),
});

function segments(layout: Layout): Box[] {
  const wires = layout.wires.flatMap(({ points }) =>
    points.slice(1).map((point, index) => segment(points[index], point)),
  );
  const bars = layout.placed
    .filter((each) => isBar(each.shape))
    .map((bar) => ({ ...bar, y: bar.y + bar.height / 2, height: 0 }));
  return [...wires, ...bars];
}

function crossings(layout: Layout): number {
  const all = segments(layout);
  return all.filter((a) => a.width === 0 && all.some((b) => b.height === 0 && overlap(a, b))).length;
}

test("a sequence is one straight line", () => {
  const layout = layOut(graph("A t1 B C"));
  expect(layout.placed.map((each) => [each.node?.id, each.axis])).toEqual([
    ["A", 0],
    ["t1", 0],
    ["B", 0],
    ["C", 0],
  ]);
});

test("alternatives stand in their order, and the line goes on below the leftmost", () => {
  const layout = layOut(graph("A b t1 B m D; b t2 C m; b t3 m"));
  expect(at(layout, "t1").axis).toBeLessThan(at(layout, "t2").axis);
  expect(at(layout, "t2").axis).toBeLessThan(at(layout, "t3").axis);
  expect(at(layout, "D").axis).toBe(at(layout, "A").axis);
  expect(at(layout, "b").width).toBe(at(layout, "t3").axis);
});

test("bars are implied: double at a transition, single at a step", () => {
  const implied = (paths: string) =>
    layOut(graph(paths))
      .placed.filter((each) => !each.node)
      .map((each) => each.shape);
  expect(implied("A t1 B t2 D; t1 C t2")).toEqual(["split", "join"]);
  expect(implied("A t1 B; A t2 B")).toEqual(["branch", "merge"]);
});

test("a jump is an arrow that names its target", () => {
  const chart = graph("A t1 B t2 A");
  chart.edges[3].jump = true;
  const layout = layOut(chart);
  expect(layout.placed.at(-1)).toMatchObject({ shape: "jump", to: { id: "A" } });
  expect(layout.wires.some((wire) => wire.back)).toBe(false);
});

test.each([
  ["a loop around parallel branches", "S l p A j b t1 E; p B C j; b t2 l"],
  ["a loop as the left alternative", "S l A b t1 l; b t2 E"],
  ["a loop inside the left of two branches", "S p l A b t1 j E; b t2 l; p B C D F j"],
  ["nested loops", "S l1 A l2 B b1 t1 C b2 t2 E; b1 t3 l2; b2 t4 l1"],
  ["nested alternatives", "S b1 t1 A b2 t2 B m2 m1 E; b2 t3 C m2; b1 t4 D m1"],
  ["a chart that starts over", "A t1 B t2 D t3 A; t1 C t2"],
])("no lines cross in %s", (_, paths) => {
  expect(crossings(layOut(graph(paths)))).toBe(0);
});

test("crossings are noticed where they cannot be avoided", () => {
  expect(crossings(layOut(graph("A D; A E; A F; B D; B E; B F; C D; C E; C F")))).toBeGreaterThan(0);
});

test("in any graph, all is placed, no boxes overlap and no line touches a box", () => {
  let seed = 7;
  const below = (limit: number) => {
    seed = (seed * 48271) % 2147483647;
    return seed % limit;
  };
  for (let round = 0; round < 200; round++) {
    const ids = Array.from({ length: 1 + below(14) }, (_, index) => "SSSttbmpjl"[below(10)] + index);
    const links = Array.from(
      { length: below(22) },
      () => `${ids[below(ids.length)]} ${ids[below(ids.length)]}`,
    );
    const given = graph([...ids, ...links].join(";"));
    const layout = layOut(given);
    const boxes = layout.placed.filter((each) => !isBar(each.shape));
    const lines = segments(layout);
    expect(layout.placed.filter((each) => each.node)).toHaveLength(ids.length);
    expect(layout.wires.filter((wire) => wire.edge)).toHaveLength(given.edges.length);
    expect(lines.filter((line) => line.width > 0 && line.height > 0)).toEqual([]);
    const ends = new Set(layout.wires.flatMap((wire) => wire.points).map(String));
    const reached = boxes.filter((box) => given.edges.some((edge) => edge.target === box.node?.id));
    expect(reached.filter((box) => !ends.has(`${box.axis},${box.y}`))).toEqual([]);
    const touched = boxes.filter((box) =>
      [...boxes, ...lines].some((other) => other !== box && overlap(box, other)),
    );
    expect(
      touched.map((box) => box.node?.id),
      links.join(";"),
    ).toEqual([]);
  }
});

test("the longest chart allowed does not overflow the stack", () => {
  const path = Array.from({ length: 10_000 }, (_, index) => `S${index} t${index}`).join(" ");
  expect(layOut(graph(`${path} S0`)).placed).toHaveLength(20_001);
});

test("the arrow keys follow the links and cross to the next branch", () => {
  const given = graph("A p B j D; p C j");
  const move = (from: string | null, key: string) => moveSelection(given, layOut(given), from, key);
  expect(move(null, "ArrowDown")).toBe("A");
  expect(move("p", "ArrowDown")).toBe("B");
  expect(move("B", "ArrowRight")).toBe("C");
  expect(move("C", "ArrowUp")).toBe("p");
  expect(move("C", "ArrowRight")).toBeUndefined();
  expect(move("A", "End")).toBe("D");
});
