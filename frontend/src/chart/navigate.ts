/** Where a key moves the selection: up and down along the links, sideways to the nearest neighbour. */
import type { Layout, Placed } from "./layout";
import type { Graph } from "./model";

export function moveSelection(
  graph: Graph,
  layout: Layout,
  from: string | null | undefined,
  key: string,
): string | undefined {
  const all = layout.placed.filter((each) => each.node);
  const here = all.find((each) => each.node?.id === from);
  if (key === "End") return all.at(-1)?.node?.id;
  if (key === "Home" || !here) return all[0]?.node?.id;

  const middle = (box: Placed) => box.y + box.height / 2;
  const distance = (box: Placed) => Math.abs(box.axis - here.axis) + 4 * Math.abs(middle(box) - middle(here));
  const nearest = (boxes: Placed[]) => boxes.sort((a, b) => distance(a) - distance(b))[0]?.node?.id;
  switch (key) {
    case "ArrowDown":
      return (
        graph.edges.find((edge) => edge.source === from)?.target ??
        nearest(all.filter((box) => middle(box) > middle(here)))
      );
    case "ArrowUp": {
      const sources = new Set(graph.edges.filter((edge) => edge.target === from).map((edge) => edge.source));
      const above = all.filter((box) => middle(box) < middle(here));
      return nearest(above.filter((box) => sources.has(box.node?.id ?? ""))) ?? nearest(above);
    }
    case "ArrowLeft":
      return nearest(all.filter((box) => box.axis < here.axis));
    case "ArrowRight":
      return nearest(all.filter((box) => box.axis > here.axis));
  }
}

export const MOVE_KEYS = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "Home", "End"];
